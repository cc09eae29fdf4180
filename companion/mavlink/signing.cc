#include "companion/mavlink/signing.h"

#include <algorithm>
#include <charconv>

#include "companion/mavlink/sha256.h"

namespace reachmon::mavlink {
namespace {

constexpr size_t kKeyBytes = 32;
constexpr size_t kDigestBytes = 6;
constexpr size_t kSigningStampBytes = 6;
constexpr uint64_t kStampsPerSecond = 100'000;
constexpr char kOurLink = 0;

}  // namespace

std::optional<std::string> ParseKey(std::string_view file) {
  const bool is_text = std::all_of(
      file.begin(), file.end(), [](char c) { return c >= '\t' && c <= '~'; });
  if (file.size() == kKeyBytes || (file.size() == kKeyBytes + 8 && !is_text))
    return std::string(file.substr(0, kKeyBytes));
  if (file.find_last_not_of(" \t\r\n") + 1 != 2 * kKeyBytes)
    return std::nullopt;
  std::string key;
  for (const char* digits = file.data(); key.size() < kKeyBytes; digits += 2) {
    uint8_t byte = 0;
    if (std::from_chars(digits, digits + 2, byte, 16).ptr != digits + 2)
      return std::nullopt;
    key += static_cast<char>(byte);
  }
  return key;
}

Signer::Verdict Signer::Check(const Packet& packet, double now) {
  if (!packet.is_signed) return Verdict::kUnsigned;
  const size_t covered = packet.bytes.size() - kDigestBytes;
  // As numbers, they take the same time to compare whatever they hold.
  if (FromLittleEndian(Signature(packet.bytes.substr(0, covered))) !=
      FromLittleEndian(packet.bytes.substr(covered)))
    return Verdict::kWrongKey;
  const std::string_view tail =
      packet.bytes.substr(packet.bytes.size() - kSignatureBytes);
  const uint32_t stream = packet.sender.system << 16 |
                          packet.sender.component << 8 |
                          static_cast<uint8_t>(tail[0]);
  const uint64_t stamp = FromLittleEndian(tail.substr(1, kSigningStampBytes));
  Advance(now);
  if (const auto known = latest_.find(stream); known != latest_.end()) {
    if (stamp <= known->second) return Verdict::kRepeated;
  } else if (stamp + 60 * kStampsPerSecond < stamp_) {
    return Verdict::kTooOld;
  }
  latest_[stream] = stamp;
  stamp_ = std::max(stamp_, stamp);
  return Verdict::kGood;
}

void Signer::Sign(std::string& packet, double now) {
  Advance(now);
  packet += kOurLink + LittleEndian(++stamp_, kSigningStampBytes);
  packet += Signature(packet);
}

std::string Signer::Signature(std::string_view bytes) const {
  return Sha256(key_ + std::string(bytes)).substr(0, kDigestBytes);
}

void Signer::Advance(double now) {
  constexpr double kStartOf2015 = 1'420'070'400;
  stamp_ =
      std::max(stamp_, static_cast<uint64_t>(std::max(0.0, now - kStartOf2015) *
                                             kStampsPerSecond));
}

}  // namespace reachmon::mavlink
