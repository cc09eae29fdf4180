// The records of an ArduPilot .bin log.
#include "absl/strings/match.h"
#include "trainer/io/bytes/byte_reader.h"
#include "trainer/io/dataflash/dataflash_records.h"

namespace reachmon::trainer {
namespace {

// A record is these two bytes, its type and its body.
constexpr absl::string_view kRecordMark = "\xA3\x95";
constexpr size_t kRecordHeaderBytes = 3;
constexpr size_t kFormatBytes = 86;

std::string UpToNul(absl::string_view text) {
  return std::string(text.substr(0, text.find('\0')));
}

class BinaryRecords : public DataflashRecords {
 public:
  explicit BinaryRecords(const Source& source) : DataflashRecords(source) {
    formats_[kFormatType] = {"FMT", kFormatBytes, {}};
  }

  absl::StatusOr<bool> Next() override {
    constexpr int64_t kRecordAndMore = 512;
    // A log from a flash chip ends with the rest of its last page.
    constexpr int64_t kLongestPadding = 4096;
    bool is_padding = true;
    for (int64_t skipped = 0;; ++skipped, ++offset_) {
      ASSIGN_OR_RETURN(const absl::string_view bytes,
                       window_.At(offset_, kRecordAndMore));
      const size_t size = SizeOfRecord(bytes);
      cut_off_ = size > bytes.size() ||
                 (!bytes.empty() && absl::StartsWith(kRecordMark, bytes));
      if (bytes.empty() || cut_off_) {
        if (!is_padding || skipped > kLongestPadding) damaged_bytes_ += skipped;
        return false;
      }
      is_padding = is_padding && (bytes[0] == '\0' || bytes[0] == '\xFF');
      if (size == 0 || IsBrokenOff(bytes, size)) continue;
      damaged_bytes_ += skipped;
      offset_ += static_cast<int64_t>(size);
      type_ = bytes[kRecordMark.size()];
      body_ = bytes.substr(kRecordHeaderBytes, size - kRecordHeaderBytes);
      if (type_ == kFormatType) Define(body_);
      return true;
    }
  }

  Value Get(const DataflashFormat::Member& member) const override {
    if (member.text_bytes != 0)
      return {kNan, UpToNul(body_.substr(member.offset, member.text_bytes))};
    return {DecodeScalar(member.type, &body_[member.offset]) / member.divisor};
  }

 private:
  // Of the record that `bytes` start with, or 0 if they start with none.
  size_t SizeOfRecord(absl::string_view bytes) const {
    if (bytes.size() < kRecordHeaderBytes ||
        !absl::StartsWith(bytes, kRecordMark))
      return 0;
    const auto& format = formats_[static_cast<uint8_t>(bytes[2])];
    return format ? kRecordHeaderBytes + format->size : 0;
  }

  // Where bytes were lost, the next record starts within this one.
  bool IsBrokenOff(absl::string_view bytes, size_t size) const {
    if (absl::StartsWith(kRecordMark, bytes.substr(size, kRecordMark.size())))
      return false;
    for (size_t i = 1; i < size; ++i) {
      if (SizeOfRecord(bytes.substr(i)) != 0) return true;
    }
    return false;
  }

  // A type keeps its first format, so that damage cannot redefine it.
  void Define(absl::string_view body) {
    ByteReader reader(body);
    std::optional<DataflashFormat>& format = formats_[reader.Get<uint8_t>()];
    const size_t size = reader.Get<uint8_t>();
    if (format || size < kRecordHeaderBytes) return;
    const std::string name = UpToNul(reader.Take(4));
    const std::string letters = UpToNul(reader.Take(16));
    format = DataflashFormat::Of(name, letters, UpToNul(reader.rest()));
    if (format->size != size - kRecordHeaderBytes)
      format = {name, size - kRecordHeaderBytes, {}};
  }

  absl::string_view body_;
};

}  // namespace

std::unique_ptr<DataflashRecords> BinaryDataflashRecords(const Source& source) {
  return std::make_unique<BinaryRecords>(source);
}

}  // namespace reachmon::trainer
