#include "trainer/io/dataflash/dataflash_records.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace reachmon::trainer {
namespace {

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

}  // namespace

// A field without a label has no member.
DataflashFormat DataflashFormat::Of(std::string name, std::string letters,
                                    const std::string& labels) {
  const std::vector<std::string> names = absl::StrSplit(labels, ',');
  DataflashFormat format = {std::move(name), 0, {}, std::move(letters)};
  for (size_t field = 0; field < format.letters.size(); ++field) {
    const Code* const code = FindCode(format.letters[field]);
    if (code == nullptr) return {format.name, 0, {}, format.letters};
    const int count = code->is_text() ? 1 : code->count;
    const size_t bytes = code->type.bytes;
    for (int i = 0; i < count && field < names.size(); ++i) {
      format.members.push_back(
          {count > 1 ? absl::StrCat(names[field], "[", i, "]") : names[field],
           static_cast<int>(field), count > 1 ? i : -1, format.size + i * bytes,
           code->type, code->divisor,
           code->is_text() ? code->count * bytes : 0});
    }
    format.size += code->count * bytes;
  }
  return format;
}

const DataflashFormat::Member* DataflashFormat::Find(
    absl::string_view member) const {
  for (const Member& candidate : members) {
    if (candidate.name == member) return &candidate;
  }
  return nullptr;
}

}  // namespace reachmon::trainer
