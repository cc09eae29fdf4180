#include <limits>
#include <map>

#include "google/protobuf/unknown_field_set.h"
#include "gtest/gtest.h"
#include "tests/support/random_model.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::test {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::UnknownField;
using google::protobuf::UnknownFieldSet;
using schema::Model;
using trainer::AsBytes;
using trainer::Rng;
using trainer::SealModel;

// What storage holds after a load, which starts from a pattern.
struct Image {
  explicit Image(absl::string_view file, size_t bytes = 1 << 18)
      : words(bytes / 4, 0xabababab) {
    status = DynamicMonitor(words.data(), bytes).Load(AsBytes(file));
  }
  std::vector<uint32_t> words;
  LoadStatus status;
};

std::string WithChecksum(const std::string& body) {
  Model seal;
  seal.set_checksum(internal::Crc32(AsBytes(body)));
  return body + seal.SerializeAsString();
}

Model Small() {
  Rng rng(4);
  ModelShape shape = {3, 3, 2, 1, /*angles=*/1};
  shape.inputs = 1;
  Model model = RandomModel(shape);
  RandomizeSets(model, rng);
  model.set_format_version(1);
  return model;
}

// Three risks, with heads at 1, 3 and 5 steps left.
Model SmallProduct() {
  Model model = RandomModel(ProductShape(3, 3, 3, /*horizon=*/5, /*heads=*/3));
  model.set_format_version(2);
  return model;
}

std::string Encode(const UnknownFieldSet& fields) {
  std::string bytes;
  fields.SerializeToString(&bytes);
  return bytes;
}

std::string Noise(Rng& rng) {
  UnknownFieldSet noise;
  const int number = 100 + rng.Below(1000);
  switch (rng.Below(8)) {
    case 0:
      noise.AddVarint(number, rng());
      break;
    case 1:
      noise.AddFixed32(number, rng());
      break;
    case 2:
      noise.AddFixed64(number, rng());
      break;
    case 3:
      noise.AddLengthDelimited(number, "\xff\xff");
      break;
    case 4:
      noise.AddGroup(number)->AddGroup(2)->AddVarint(1, 99);
      break;
    default:
      break;
  }
  return Encode(noise);
}

// Another encoding of the same message: fields interleaved in any order, arrays
// unpacked or split, messages split, scalars overwritten, and unknown fields.
// NOLINTNEXTLINE(misc-no-recursion)
std::string Scramble(const std::string& bytes,
                     const google::protobuf::Descriptor& type, Rng& rng) {
  UnknownFieldSet fields;
  fields.ParseFromString(bytes);
  std::map<int, std::vector<std::string>> queues;
  for (int i = 0; i < fields.field_count(); ++i) {
    const UnknownField& field = fields.field(i);
    const FieldDescriptor& known = *type.FindFieldByNumber(field.number());
    const int number = field.number();
    UnknownFieldSet out;
    if (known.message_type() != nullptr) {
      out.AddLengthDelimited(number, Scramble(field.length_delimited(),
                                              *known.message_type(), rng));
      if (!known.is_repeated()) out.AddLengthDelimited(number, Noise(rng));
    } else if (known.is_packed() &&
               known.type() == FieldDescriptor::TYPE_FLOAT) {
      const std::string& packed = field.length_delimited();
      const size_t split = 4 * rng.Below(packed.size() / 4);
      uint32_t lone = 0;
      std::memcpy(&lone, &packed[split], 4);
      out.AddLengthDelimited(number, packed.substr(0, split));
      out.AddFixed32(number, lone);
      out.AddLengthDelimited(number, packed.substr(split + 4));
    } else if (known.is_packed() &&
               known.type() == FieldDescriptor::TYPE_UINT32) {
      for (const char index : field.length_delimited())
        out.AddVarint(number, index);
    } else {
      if (field.type() == UnknownField::TYPE_VARINT) out.AddVarint(number, 77);
      out.AddField(field);
    }
    queues[number].push_back(Encode(out));
  }
  std::string result;
  while (!queues.empty()) {
    const auto queue = std::next(queues.begin(), rng.Below(queues.size()));
    result += Noise(rng) + queue->second.front();
    queue->second.erase(queue->second.begin());
    if (queue->second.empty()) queues.erase(queue);
  }
  return result;
}

TEST(Checksum, IsTheStandardCrc32) {
  EXPECT_EQ(internal::Crc32(AsBytes("123456789")), 0xcbf43926);
  EXPECT_EQ(
      internal::Crc32(AsBytes("The quick brown fox jumps over the lazy dog")),
      0x414fa339u);
}

TEST(Loader, RefusesEveryTruncationAndEveryFlippedBit) {
  for (const std::string& file :
       {SealModel(Small()), SealModel(SmallProduct())}) {
    size_t bytes = 0;
    for (size_t size = 0; size < file.size(); ++size) {
      ASSERT_EQ(MeasureStorage(AsBytes(file.substr(0, size)), bytes),
                LoadStatus::kTruncated)
          << size;
    }
    for (size_t bit = 0; bit < 8 * file.size(); ++bit) {
      std::string flipped = file;
      flipped[bit / 8] ^= 1 << bit % 8;
      ASSERT_EQ(MeasureStorage(AsBytes(flipped), bytes), LoadStatus::kCorrupt)
          << bit;
    }
  }
}

TEST(Loader, ReadsWhatLibprotobufReadsAtAnyAlignment) {
  Rng rng(1);
  for (int trial = 0; trial < 100; ++trial) {
    Model model = RandomModel(RandomShape(rng), trial);
    RandomizeSets(model, rng);
    model.set_format_version(model.link() == schema::PRODUCT ? 2 : 1);
    const std::string other = WithChecksum(
        Scramble(model.SerializeAsString(), *Model::descriptor(), rng));
    Model parsed;
    ASSERT_TRUE(parsed.ParseFromString(other));
    parsed.DiscardUnknownFields();
    ASSERT_EQ(SealModel(parsed), SealModel(model));

    const std::string shifted = std::string(trial % 8, '\0') + other;
    const Image image(absl::string_view(shifted).substr(trial % 8));
    ASSERT_EQ(image.status, LoadStatus::kOk) << trial;
    ASSERT_TRUE(image.words == Image(SealModel(model)).words) << trial;
  }
}

TEST(Loader, NamesEachFaultAndLeavesTheOldModelWorking) {
  static constexpr float kNotANumber = std::numeric_limits<float>::quiet_NaN();
  static constexpr float kUnbounded = std::numeric_limits<float>::infinity();
  using S = LoadStatus;
  const std::pair<LoadStatus, void (*)(Model&)> faults[] = {
      {S::kNewerFormat, [](Model& m) { m.set_format_version(4); }},
      {S::kNewerFormat,
       [](Model& m) { m.set_link(static_cast<schema::Link>(9)); }},
      {S::kInconsistent, [](Model& m) { m.set_features(1 << 27); }},
      {S::kInconsistent, [](Model& m) { m.set_horizon(-1); }},
      {S::kInconsistent, [](Model& m) { m.add_phases(0); }},
      {S::kInconsistent, [](Model& m) { m.mutable_origin()->RemoveLast(); }},
      {S::kInconsistent, [](Model& m) { m.set_angles(0, 3); }},
      {S::kInconsistent, [](Model& m) { m.clear_target(); }},
      {S::kInconsistent, [](Model& m) { m.clear_input_laws(); }},
      {S::kInconsistent, [](Model& m) { m.add_candidates(0); }},
      {S::kInconsistent, [](Model& m) { m.add_denominator(1); }},
      {S::kInconsistent, [](Model& m) { m.set_risks(1); }},
      {S::kInconsistent, [](Model& m) { m.add_head_steps(1); }},
      {S::kInconsistent, [](Model& m) { m.add_gains(1); }},
      {S::kInconsistent, [](Model& m) { m.add_slopes(1); }},
      {S::kInconsistent, [](Model& m) { m.add_tails(0); }},
      {S::kInconsistent, [](Model& m) { m.add_safe()->set_from_step(3); }},
      {S::kInconsistent,
       [](Model& m) {
         AddInterval(*m.mutable_safe(0)->add_any_of(), 3, 0, 1);
       }},
      {S::kInconsistent,
       [](Model& m) {
         m.mutable_support()->mutable_components(0)->add_factor(1);
       }},
      {S::kNotFinite, [](Model& m) { m.set_frequencies(1, kNotANumber); }},
      {S::kNotFinite, [](Model& m) { m.set_phases(2, kUnbounded); }},
      {S::kNotFinite, [](Model& m) { m.set_coefficients(5, -kUnbounded); }},
      {S::kNotFinite, [](Model& m) { m.set_intercepts(1, kNotANumber); }},
      {S::kNotFinite,
       [](Model& m) { m.mutable_input_laws(1)->set_gain(0, kNotANumber); }},
      {S::kNotFinite,
       [](Model& m) { m.mutable_support()->set_upper(0, kNotANumber); }},
      {S::kNotFinite,
       [](Model& m) { m.mutable_certificate()->set_threshold(kNotANumber); }},
      {S::kNotFinite,
       [](Model& m) {
         AddInterval(*m.mutable_safe(0)->add_any_of(), 0, kNotANumber, 1);
       }},
      {S::kWrongStates,
       [](Model& m) {
         m.ParseFromString(SealModel(RandomModel({2, 3, 2})));
       }},
      {S::kTooLarge,
       [](Model& m) {
         m.ParseFromString(SealModel(RandomModel({3, 17, 2})));
       }},
      {S::kTooLarge,
       [](Model& m) {
         m.ParseFromString(SealModel(RandomModel({3, 3, 3})));
       }},
      {S::kTooLarge,
       [](Model& m) {
         m.ParseFromString(SealModel(RandomModel({3, 3, 2, 200})));
       }},
  };
  Monitor<3, 16, 2> monitor;
  ASSERT_EQ(monitor.Load(AsBytes(SealModel(RandomModel({3, 16, 2, 8})))),
            S::kOk);
  const Estimate before = monitor.Evaluate({0.1f, 0.2f, 0.3f});
  ASSERT_EQ(before.status, Status::kOk);
  for (const auto& fault : faults) {
    Model model = Small();
    fault.second(model);
    model.clear_checksum();
    EXPECT_STREQ(StatusName(monitor.Load(
                     AsBytes(WithChecksum(model.SerializeAsString())))),
                 StatusName(fault.first))
        << &fault - faults;
    EXPECT_EQ(monitor.Evaluate({0.1f, 0.2f, 0.3f}).probability,
              before.probability);
  }
  const std::string cut_support = "\xaa\x01\x01\x0a";
  EXPECT_EQ(
      Image(WithChecksum(Small().SerializeAsString() + cut_support)).status,
      S::kMalformed);
}

TEST(Loader, NamesEachFaultOfAProduct) {
  static constexpr float kNotANumber = std::numeric_limits<float>::quiet_NaN();
  static constexpr float kUnbounded = std::numeric_limits<float>::infinity();
  using S = LoadStatus;
  const std::pair<LoadStatus, void (*)(Model&)> faults[] = {
      {S::kOk, [](Model& /*m*/) {}},
      {S::kNewerFormat, [](Model& m) { m.set_format_version(4); }},
      {S::kInconsistent, [](Model& m) { m.set_format_version(1); }},
      {S::kInconsistent, [](Model& m) { m.set_link(schema::LOGISTIC); }},
      {S::kInconsistent, [](Model& m) { m.set_risks(0); }},
      {S::kInconsistent, [](Model& m) { m.set_risks(4); }},
      {S::kInconsistent, [](Model& m) { m.set_risks(1 << 27); }},
      {S::kInconsistent, [](Model& m) { m.set_risks(-1); }},
      {S::kInconsistent, [](Model& m) { m.clear_head_steps(); }},
      {S::kInconsistent, [](Model& m) { m.set_head_steps(0, 0); }},
      {S::kInconsistent, [](Model& m) { m.set_head_steps(0, 2); }},
      {S::kInconsistent, [](Model& m) { m.set_head_steps(1, 1); }},
      {S::kInconsistent, [](Model& m) { m.set_head_steps(1, 6); }},
      {S::kInconsistent, [](Model& m) { m.set_head_steps(2, 4); }},
      {S::kInconsistent, [](Model& m) { m.set_head_steps(2, 6); }},
      {S::kInconsistent,
       [](Model& m) {
         m.clear_head_steps();
         m.set_horizon(1 << 27);
       }},
      {S::kInconsistent, [](Model& m) { m.add_coefficients(0); }},
      {S::kInconsistent, [](Model& m) { m.add_intercepts(0); }},
      {S::kInconsistent, [](Model& m) { m.add_gains(0); }},
      {S::kInconsistent, [](Model& m) { m.mutable_slopes()->RemoveLast(); }},
      {S::kInconsistent, [](Model& m) { m.clear_tails(); }},
      {S::kInconsistent, [](Model& m) { m.set_tails(8, -1e-9f); }},
      {S::kInconsistent, [](Model& m) { m.add_denominator(1); }},
      {S::kNotFinite, [](Model& m) { m.set_coefficients(8, kNotANumber); }},
      {S::kNotFinite, [](Model& m) { m.set_intercepts(8, kUnbounded); }},
      {S::kNotFinite, [](Model& m) { m.set_gains(8, kNotANumber); }},
      {S::kNotFinite, [](Model& m) { m.set_slopes(26, -kUnbounded); }},
      {S::kNotFinite, [](Model& m) { m.set_tails(0, kNotANumber); }},
      {S::kNotFinite, [](Model& m) { m.set_tails(0, kUnbounded); }},
  };
  for (const auto& fault : faults) {
    Model model = SmallProduct();
    fault.second(model);
    EXPECT_STREQ(
        StatusName(Image(WithChecksum(model.SerializeAsString())).status),
        StatusName(fault.first))
        << &fault - faults;
  }
}

TEST(SealModel, WritesTheLowestVersionThatHoldsTheModel) {
  for (const auto& [given, version] :
       {std::pair(Small(), 1u), std::pair(SmallProduct(), 2u)}) {
    Model model = given;
    model.set_format_version(7);
    ASSERT_TRUE(model.ParseFromString(SealModel(model)));
    EXPECT_EQ(model.format_version(), version);
  }
}

TEST(DefaultStorage, HoldsTheLargestDefaultProductWithTwoWholeBoxes) {
  for (const int states : {1, 2, 6, 9, 12, 24, 40}) {
    for (const int horizon : {1, 5, 17, 100}) {
      const int risks = std::clamp(2 * states, 16, 32);
      const int heads = std::min(horizon, 16);
      Model model =
          RandomModel(ProductShape(states, 64, risks, horizon, heads));
      for (int i = 2; i < states; ++i) {
        AddInterval(*model.mutable_safe(0)->mutable_base(), i, -1, 1);
        AddInterval(*model.mutable_target(0)->mutable_base(), i, -1, 1);
      }
      EXPECT_EQ(Image(SealModel(model),
                      internal::DefaultStorageBytes(states, 128, horizon))
                    .status,
                LoadStatus::kOk)
          << states << " states, horizon " << horizon;
    }
  }
  static Monitor<6, 128, 5> monitor;
  EXPECT_EQ(
      monitor.Load(AsBytes(SealModel(RandomModel(ProductShape(6, 64, 16, 5))))),
      LoadStatus::kOk);
}

// The sizes are release 1's.
static_assert(sizeof(Monitor<6, 128, 5>) >= 8768);
static_assert(sizeof(Monitor<2, 1024, 50>) >= 222400);

TEST(ProductWeightBytes, IsWhatLargerWeightsAddToTheStorage) {
  const auto rest = [](int features, int risks, int heads) {
    size_t bytes = 0;
    EXPECT_EQ(MeasureStorage(AsBytes(SealModel(RandomModel(
                                 ProductShape(7, features, risks, 30, heads)))),
                             bytes),
              LoadStatus::kOk);
    return static_cast<double>(bytes) -
           static_cast<double>(
               internal::ProductWeightBytes(7, features, risks, heads));
  };
  EXPECT_NEAR(rest(100, 37, 19), rest(1, 1, 2), internal::kCacheLine - 1);
}

TEST(Loader, NeedsExactlyTheStorageThatItStates) {
  for (const std::string& file :
       {SealModel(Small()), SealModel(SmallProduct())}) {
    size_t bytes = 0;
    ASSERT_EQ(MeasureStorage(AsBytes(file), bytes), LoadStatus::kOk);
    EXPECT_EQ(Image(file, bytes).status, LoadStatus::kOk);
    EXPECT_EQ(Image(file, bytes - 4).status, LoadStatus::kTooLarge);
    EXPECT_EQ(Image(file, bytes + 4).words.back(), 0xabababab);
  }
  EXPECT_EQ(sizeof(Monitor<3, 3, 2, 1024>), 1024u);
}

TEST(Loader, RefusesStorageThatIsNullMisalignedOrHoldsTheFile) {
  const std::string file = SealModel(Small());
  alignas(4) static char storage[8192];
  EXPECT_EQ(DynamicMonitor().Load(AsBytes(file)), LoadStatus::kBadStorage);
  EXPECT_EQ(DynamicMonitor(storage + 1, 8000).Load(AsBytes(file)),
            LoadStatus::kBadStorage);
  DynamicMonitor monitor(storage, sizeof storage);
  file.copy(storage + 256, file.size());
  EXPECT_EQ(monitor.Load(AsBytes({storage + 256, file.size()})),
            LoadStatus::kBadStorage);
}

}  // namespace
}  // namespace reachmon::test
