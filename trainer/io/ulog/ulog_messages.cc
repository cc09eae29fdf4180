#include "trainer/io/ulog/ulog_messages.h"

#include <algorithm>
#include <functional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/bytes/scalar.h"

namespace reachmon::trainer {
namespace {

constexpr int64_t kFileHeaderBytes = 16;
// A 16-bit size, then the type.
constexpr int64_t kMessageHeaderBytes = 3;
constexpr absl::string_view kSyncMagic = "\x2F\x73\x13\x20\x25\x0C\xBB\x12";

}  // namespace

absl::StatusOr<UlogMessages> UlogMessages::Open(const Source& source) {
  if (source.size() < kFileHeaderBytes) {
    return source.Error("the file is cut off within its ULog header");
  }
  UlogMessages messages(source);
  messages.offset_ = kFileHeaderBytes;
  messages.section_ends_ = {source.size()};

  // The flags are 8 bytes that may be ignored, 8 that may not, and 3 offsets.
  UlogMessages first = messages;
  ASSIGN_OR_RETURN(const bool any, first.Next());
  const absl::string_view flags = first.payload();
  if (!any || first.type() != 'B' || flags.size() < 40) return messages;
  constexpr uint64_t kDataAppended = 1;
  const auto required = LoadScalar<uint64_t>(&flags[8]);
  if ((required & ~kDataAppended) != 0) {
    return source.Error(
        "the log sets an incompatible flag of a newer ULog version; export it "
        "as CSV");
  }
  for (int i = 0; i < 3 && required == kDataAppended; ++i) {
    const auto offset = LoadScalar<int64_t>(&flags[16 + 8 * i]);
    if (offset >= first.offset_ && offset < source.size()) {
      messages.section_ends_.push_back(offset);
    }
  }
  std::sort(messages.section_ends_.begin(), messages.section_ends_.end(),
            std::greater<>());
  return messages;
}

absl::StatusOr<absl::string_view> UlogMessages::Peek(int64_t size,
                                                     int64_t ahead) {
  const int64_t left = section_ends_.back() - offset_ - ahead;
  return window_.At(offset_ + ahead, std::clamp<int64_t>(left, 0, size));
}

// A type that is not a letter is more often damage than a new kind of message.
// Its size is trusted if ordinary messages follow it, or the end.
absl::StatusOr<bool> UlogMessages::LeadsToKnownMessages() {
  constexpr int kWitnesses = 3;
  int64_t ahead = 0;
  for (int i = 0; i <= kWitnesses; ++i) {
    ASSIGN_OR_RETURN(const absl::string_view header,
                     Peek(kMessageHeaderBytes, ahead));
    if (header.size() < kMessageHeaderBytes)
      return offset_ + ahead == section_ends_.back();
    const bool is_known = absl::StrContains("ABCDFILMOPQRS", header[2]);
    if (header[2] == '\0' || !(is_known || header[2] == type_)) return false;
    ahead += kMessageHeaderBytes + LoadScalar<uint16_t>(header.data());
  }
  return true;
}

absl::StatusOr<bool> UlogMessages::Next() {
  while (!section_ends_.empty()) {
    ASSIGN_OR_RETURN(const absl::string_view header, Peek(kMessageHeaderBytes));
    if (header.size() == kMessageHeaderBytes) {
      type_ = header[2];
      const size_t size =
          kMessageHeaderBytes + LoadScalar<uint16_t>(header.data());
      bool is_sound = absl::ascii_isalpha(type_);
      if (!is_sound) {
        ASSIGN_OR_RETURN(is_sound, LeadsToKnownMessages());
      }
      if (!is_sound) {
        RETURN_IF_ERROR(SkipDamage());
        continue;
      }
      ASSIGN_OR_RETURN(const absl::string_view message, Peek(size));
      if (message.size() == size) {
        payload_ = message.substr(kMessageHeaderBytes);
        offset_ += static_cast<int64_t>(size);
        return true;
      }
    }
    cut_off_ = offset_ != section_ends_.back();
    skips_ += cut_off_;
    offset_ = section_ends_.back();
    section_ends_.pop_back();
  }
  return false;
}

absl::Status UlogMessages::SkipDamage() {
  ++skips_;
  if (first_damage_ == 0) first_damage_ = offset_;
  constexpr size_t kWindow = 4096;
  while (true) {
    ASSIGN_OR_RETURN(const absl::string_view bytes, Peek(kWindow));
    const size_t magic = bytes.find(kSyncMagic);
    if (magic != bytes.npos || bytes.size() < kWindow) {
      offset_ += static_cast<int64_t>(
          magic == bytes.npos ? bytes.size() : magic + kSyncMagic.size());
      return absl::OkStatus();
    }
    offset_ += static_cast<int64_t>(kWindow - kSyncMagic.size());
  }
}

}  // namespace reachmon::trainer
