// Gives any bytes to the parser, and any messages to the rest of `fly`.
#include <fuzzer/FuzzedDataProvider.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "companion/flight/companion.h"
#include "runtime/load/checksum.h"

namespace reachmon::companion {
namespace {

using mavlink::Message;

void Require(bool condition) {
  if (!condition) std::abort();
}

const LiveModel& TheModel() {
  static const LiveModel* const model = [] {
    std::ostringstream file;
    file << std::ifstream(REACHMON_MODEL, std::ios::binary).rdbuf();
    const std::string bytes = file.str();
    const uint32_t checksum = internal::Crc32(
        {reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()});
    std::string error;
    return LiveModel::Load(
               bytes + "\xFD\x7F" + mavlink::LittleEndian(checksum, 4), error)
        .release();
  }();
  Require(model != nullptr);
  return *model;
}

// All that is sent must be sound, and only a hold may set a mode.
struct Inspector : Outlet {
  void Send(std::string_view bytes) override {
    const std::optional<mavlink::Packet> packet = mavlink::ParsePacket(bytes);
    Require(packet && packet->bytes == bytes &&
            (holds || packet->Number("command") != kSetMode));
  }
  bool holds = false;
};

// Checksums and rare numbers would stop the search, so it starts from messages
// that a vehicle might send, and changes some of their fields.
std::string NextMessage(FuzzedDataProvider& input, double seconds) {
  const auto pick = [&](std::initializer_list<const double> values) {
    return input.PickValueInArray(values);
  };
  const auto id = static_cast<mavlink::Id>(
      pick({0, 1, 22, 32, 32, 33, 42, 44, 47, 49, 73, 73, 77, 242, 245}));
  Message message(id);
  message.Set("autopilot", pick({3, 12}))
      .Set("base_mode", 128)
      .Set("type", id == mavlink::kHeartbeat ? pick({2, 1, 10}) : 0)
      .Set("time_boot_ms", 1000 * seconds)
      .Set("mission_type", 1)
      .Set("count", pick({1, 3, 0}))
      .Set("seq", pick({0, 1, 2}))
      .Set("command", pick({5003, 5001, 5002, 5004, 176}))
      .Set("param1", 3)
      .Set("param_value", pick({15, 2, 0}))
      .Set("param_id", input.PickValueInArray({"FENCE_TYPE", "FENCE_OPTIONS",
                                               "FENCE_RADIUS", "FENCE_ALT_MIN",
                                               "GF_MAX_VER_DIST"}));
  for (const char* name : {"lat", "lon", "latitude", "longitude", "x", "y"})
    message.Set(name, pick({1, 900, -900}));
  const auto& fields = mavlink::FindDefinition(id)->fields;
  while (input.ConsumeBool()) {
    const size_t index =
        input.ConsumeIntegralInRange<size_t>(0, fields.size() - 1);
    message.Set(fields[index].name, input.ConsumeBytesAsString(4));
  }
  return message.Encode({1, 1}, input.ConsumeIntegral<uint8_t>(),
                        Message::Form::kVersion2);
}

void Run(FuzzedDataProvider& input) {
  Inspector inspector;
  FlightOptions options;
  options.holds = inspector.holds = input.ConsumeBool();
  if (input.ConsumeIntegral<uint8_t>() == 1) options.key = std::string(32, 'k');
  Companion companion(TheModel(), options, inspector);
  mavlink::Splitter splitter;
  for (double now = 1; input.remaining_bytes() > 0;) {
    const auto choice = input.ConsumeIntegral<uint8_t>();
    now += choice > 250 ? 3 : 0.04;
    splitter.Append(choice % 8 == 1 ? input.ConsumeRandomLengthString(300)
                                    : NextMessage(input, now));
    while (const auto packet = splitter.Next()) companion.Receive(*packet, now);
    companion.Tick(now);
    const float published = companion.report().Trusted();
    Require(published >= 0 && published <= 1);
  }
}

}  // namespace
}  // namespace reachmon::companion

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  FuzzedDataProvider input(data, size);
  reachmon::companion::Run(input);
  return 0;
}
