#include "absl/strings/escaping.h"
#include "companion/mavlink/sha256.h"
#include "tests/unit/companion/flight.h"
#include "trainer/core/base/random.h"

namespace reachmon::companion {
namespace {

TEST_F(Flight, StaleSlowOrDelayedDataIsSaidAndCommandsNothing) {
  for (const auto& [setting, why] :
       {std::pair{R"("silent": ["GLOBAL_POSITION_INT"])", "stale"},
        {R"("interval": 0.4)", "slow"},
        {R"("interval": 1)", ""},
        {R"("silent": ["HEARTBEAT"])", "no heartbeat"}}) {
    Begin("copter");
    Set(setting);
    North(12);
    EXPECT_THAT(Texts(), HasSubstr(absl::StrCat("not protecting: ", why)));
    EXPECT_THAT(Modes(), IsEmpty()) << setting;
  }
  Begin("copter");
  for (int i = 0; i < 60; ++i, loop_->down.faults.delay += 0.04) North(0.2);
  EXPECT_THAT(Texts(), HasSubstr("not protecting: delayed data"));
  EXPECT_THAT(Modes(), IsEmpty());
}

TEST_F(Flight, ItRecoversWhenTheLinkReturnsOrTheVehicleReboots) {
  for (const char* manners : {"px4", "copter"}) {
    Begin(manners);
    loop_->down.faults.loss = 1;
    Hover(5);
    EXPECT_EQ(State(), "not protecting: link lost");
    Set(R"("fence": [[5003, 70, 0, 0]])");
    loop_->down.faults.loss = 0;
    Hover(4);
    EXPECT_NEAR(Clearance(), 70, 0.5);
    EXPECT_THAT(Texts(), HasSubstr("6 reachmon: protecting"));
    Set(R"("reboot": true, "fence": [[5003, 60, 0, 0]])");
    Hover(7);
    EXPECT_THAT(loop_->notes, HasSubstr("rebooted"));
    EXPECT_EQ(State(), "protecting");
    North(12);
    EXPECT_NEAR(north(), 43, 4);
  }
}

TEST_F(Flight, NoiseAndLostRepeatedOrReorderedPacketsDoNoHarm) {
  radio_ = {0.05, 0.2, 0.1, 0.2};
  for (seed_ = 0; seed_ < 12; seed_ += 2) {
    Begin(seed_ % 4 == 0 ? "px4" : "copter", kSquare,
          TelemetryModel(InMetres(),
                         R"(time: "LOCAL_POSITION_NED.time_boot_ms")"));
    Hover(15);
    trainer::Rng rng(seed_);
    for (int i = 0; i < 100; ++i) {
      std::string noise = i % 2 == 0 ? "\xFD\xFF" : "\xFE";
      while (noise.size() < 30) noise += static_cast<char>(rng());
      loop_->down.Send(noise, time_);
      North(0.2);
      if (north() < 70) {
        ASSERT_THAT(Modes(), IsEmpty());
      }
    }
    EXPECT_EQ(State(), "holding") << seed_ << "\n" << loop_->notes;
    EXPECT_LT(north(), 100);
    EXPECT_THAT(loop_->notes, Not(HasSubstr("rebooted")));
  }
}

TEST_F(Flight, OnlyItsOwnVehicleIsObeyed) {
  options_.system = 7;
  Begin("copter", absl::StrCat(kSquare, R"(, "system": 7)"));
  mission::StandIn other;
  other.Set(R"("system": 8, "armed": false, "interval": 0.1)");
  for (int i = 0; i < 50; ++i) {
    const mission::Motion outside = {{200, 0, -20}, {10, 0, 0}};
    for (const std::string& packet : other.Step(time_, outside, "").packets)
      loop_->down.Send(packet, time_);
    Hover(0.1);
    ASSERT_EQ(State(), "protecting");
  }
  EXPECT_THAT(loop_->notes, HasSubstr("ignoring the vehicle of system 8"));
  Begin("copter");
  EXPECT_EQ(State(), "not protecting: no vehicle");
}

TEST_F(Flight, WithAKeyOnlyPacketsThatAreSignedAndNewCount) {
  const std::string digits(64, 'a');
  const auto keyed = [](const std::string& key) {
    return absl::StrCat(kSquare, R"(, "key": ")", key, "\"");
  };
  options_.key = mavlink::ParseKey(digits + "\n");
  Begin("px4", keyed(digits));
  const std::string earlier = loop_->record;
  North(12);
  EXPECT_EQ(State(), "holding");
  loop_->down.faults.loss = 1;
  Hover(5);
  mavlink::Splitter splitter;
  mavlink::Signer signer(std::string(32, '\xAA'));
  for (const auto expected :
       {mavlink::Signer::Verdict::kGood, mavlink::Signer::Verdict::kRepeated}) {
    splitter.Append(earlier);
    while (const auto packet = splitter.Next())
      ASSERT_EQ(signer.Check(*packet, stand_in_.epoch), expected);
  }
  for (const auto& [key, why] :
       {std::pair{"", "not signed"},
        {"bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb",
         "another key"}}) {
    Begin("px4", keyed(key));
    EXPECT_EQ(State(), "not protecting: no vehicle");
    EXPECT_THAT(loop_->notes, HasSubstr(why));
  }
}

TEST_F(Flight, AVehicleOfVersion1IsAnsweredInIt) {
  options_.site = {{{{47.4, 8.5}, 100}}};
  Begin("copter", R"("version": 1)");
  North(12);
  EXPECT_EQ(State(), "holding");
  const std::string& record = loop_->record;
  mavlink::Splitter splitter;
  splitter.Append(record);
  while (const auto packet = splitter.Next())
    ASSERT_FALSE(packet->is_version_2);
}

TEST(Signing, TheDigestIsThatOfTheStandard) {
  const auto digest = [](const std::string& text) {
    return absl::BytesToHexString(mavlink::Sha256(text));
  };
  EXPECT_EQ(digest("abc"),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  EXPECT_EQ(digest("abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq"),
            "248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1");
}

}  // namespace
}  // namespace reachmon::companion
