#include "trainer/io/dataflash/dataflash_records.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "trainer/io/bytes/byte_reader.h"

namespace reachmon::trainer {
namespace {

// A record is these two bytes, its type and its body.
constexpr absl::string_view kRecordMark = "\xA3\x95";
constexpr size_t kRecordHeaderBytes = 3;
constexpr uint8_t kFormatType = 0x80;
constexpr size_t kFormatBytes = 86;

struct Code {
  char letter;
  ScalarType type;
  int count = 1;  // Of numbers in an array, or of characters in text.
  double divisor = 1;

  bool is_text() const { return count > 1 && type.bytes == 1; }
};

constexpr Code kCodes[] = {
    {'b', {ScalarType::kSigned, 1}},
    {'B', {ScalarType::kUnsigned, 1}},
    {'M', {ScalarType::kUnsigned, 1}},
    {'h', {ScalarType::kSigned, 2}},
    {'H', {ScalarType::kUnsigned, 2}},
    {'i', {ScalarType::kSigned, 4}},
    {'I', {ScalarType::kUnsigned, 4}},
    {'q', {ScalarType::kSigned, 8}},
    {'Q', {ScalarType::kUnsigned, 8}},
    {'g', {ScalarType::kFloat, 2}},
    {'f', {ScalarType::kFloat, 4}},
    {'d', {ScalarType::kFloat, 8}},
    {'c', {ScalarType::kSigned, 2}, 1, 100},
    {'C', {ScalarType::kUnsigned, 2}, 1, 100},
    {'e', {ScalarType::kSigned, 4}, 1, 100},
    {'E', {ScalarType::kUnsigned, 4}, 1, 100},
    {'L', {ScalarType::kSigned, 4}, 1, 1e7},
    {'a', {ScalarType::kSigned, 2}, 32},
    {'n', {ScalarType::kUnsigned, 1}, 4},
    {'N', {ScalarType::kUnsigned, 1}, 16},
    {'Z', {ScalarType::kUnsigned, 1}, 64},
};

const Code* FindCode(char letter) {
  for (const Code& code : kCodes) {
    if (code.letter == letter) return &code;
  }
  return nullptr;
}

std::string UpToNul(absl::string_view text) {
  return std::string(text.substr(0, text.find('\0')));
}

// None unless the codes fill the body. A field without a label has no member.
std::vector<DataflashFormat::Member> Members(const std::string& letters,
                                             const std::string& labels,
                                             size_t size) {
  const std::vector<std::string> names = absl::StrSplit(labels, ',');
  std::vector<DataflashFormat::Member> members;
  size_t offset = 0;
  for (int field = 0; field < static_cast<int>(letters.size()); ++field) {
    const Code* const code = FindCode(letters[field]);
    if (code == nullptr) return {};
    const int count = code->is_text() ? 1 : code->count;
    const size_t bytes = code->type.bytes;
    for (int i = 0; i < count && field < static_cast<int>(names.size()); ++i) {
      members.push_back(
          {count > 1 ? absl::StrCat(names[field], "[", i, "]") : names[field],
           code->letter, field, offset + i * bytes});
    }
    offset += code->count * bytes;
  }
  if (offset != size) return {};
  return members;
}

}  // namespace

Value DataflashFormat::Member::Decode(absl::string_view body) const {
  const Code& found = *FindCode(code);
  Value value;
  if (found.is_text()) {
    value.text = UpToNul(body.substr(offset, found.count));
  } else {
    value.number = DecodeScalar(found.type, &body[offset]) / found.divisor;
  }
  return value;
}

bool DataflashFormat::Member::IsScaled() const {
  return FindCode(code)->divisor != 1;
}

const DataflashFormat::Member* DataflashFormat::Find(
    absl::string_view member) const {
  for (const Member& candidate : members) {
    if (candidate.name == member) return &candidate;
  }
  return nullptr;
}

DataflashRecords::DataflashRecords(const Source& source) : window_(source) {
  formats_[kFormatType] = {"FMT", kFormatBytes, {}};
}

absl::StatusOr<bool> DataflashRecords::Next() {
  constexpr int64_t kRecordAndMore = 512;
  for (int64_t skipped = 0;; ++skipped, ++offset_) {
    ASSIGN_OR_RETURN(const absl::string_view bytes,
                     window_.At(offset_, kRecordAndMore));
    const size_t size = SizeOfRecord(bytes);
    cut_off_ = size > bytes.size();
    if (bytes.empty() || cut_off_) return false;
    if (size == 0 || IsBrokenOff(bytes, size)) continue;
    damaged_bytes_ += skipped;
    offset_ += static_cast<int64_t>(size);
    type_ = bytes[kRecordMark.size()];
    body_ = bytes.substr(kRecordHeaderBytes, size - kRecordHeaderBytes);
    if (type_ == kFormatType) Define(body_);
    return true;
  }
}

size_t DataflashRecords::SizeOfRecord(absl::string_view bytes) const {
  if (bytes.size() < kRecordHeaderBytes ||
      !absl::StartsWith(bytes, kRecordMark))
    return 0;
  const auto& format = formats_[static_cast<uint8_t>(bytes[2])];
  return format ? kRecordHeaderBytes + format->size : 0;
}

// Where bytes were lost, the next record starts within this one.
bool DataflashRecords::IsBrokenOff(absl::string_view bytes, size_t size) const {
  if (absl::StartsWith(kRecordMark, bytes.substr(size, kRecordMark.size())))
    return false;
  for (size_t i = 1; i < size; ++i) {
    if (SizeOfRecord(bytes.substr(i)) != 0) return true;
  }
  return false;
}

// A type keeps its first format, so that damage cannot redefine it.
void DataflashRecords::Define(absl::string_view body) {
  ByteReader reader(body);
  std::optional<DataflashFormat>& format = formats_[reader.Get<uint8_t>()];
  const size_t size = reader.Get<uint8_t>();
  if (format || size < kRecordHeaderBytes) return;
  format = {UpToNul(reader.Take(4)), size - kRecordHeaderBytes, {}};
  const std::string letters = UpToNul(reader.Take(16));
  format->members = Members(letters, UpToNul(reader.rest()), format->size);
}

}  // namespace reachmon::trainer
