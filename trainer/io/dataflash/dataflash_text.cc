// The records of an ArduPilot log as text, a line for each. Its values are
// scaled already.
#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "trainer/io/dataflash/dataflash_records.h"

namespace reachmon::trainer {
namespace {

class TextRecords : public DataflashRecords {
 public:
  using DataflashRecords::DataflashRecords;

  absl::StatusOr<bool> Next() override {
    constexpr int64_t kLongestLine = 4096;
    while (true) {
      ASSIGN_OR_RETURN(const absl::string_view bytes,
                       window_.At(offset_, kLongestLine));
      const size_t end = std::min(bytes.find('\n'), bytes.find('\r'));
      const absl::string_view line =
          absl::StripAsciiWhitespace(bytes.substr(0, end));
      if (end == bytes.npos && bytes.size() < kLongestLine) {
        cut_off_ = line.find_first_not_of('\0') != line.npos;
        return false;
      }
      const auto size =
          static_cast<int64_t>(std::min(end, bytes.size() - 1) + 1);
      offset_ += size;
      if (end != bytes.npos && TakeLine(line)) return true;
      // Old logs begin with a banner.
      if (!line.empty() && !type_of_name_.empty()) damaged_bytes_ += size;
    }
  }

  Value Get(const DataflashFormat::Member& member) const override {
    absl::string_view cell = cells_[1 + member.field];
    if (member.element >= 0) {
      const std::vector<absl::string_view> elements =
          absl::StrSplit(cell, absl::ByAnyChar("[], "), absl::SkipEmpty());
      cell = static_cast<size_t>(member.element) < elements.size()
                 ? elements[member.element]
                 : "nan";
    }
    double number = kNan;
    if (member.text_bytes == 0 && absl::SimpleAtod(cell, &number))
      return {number};
    return {kNan, std::string(cell)};  // A mode is written as its name.
  }

 private:
  // Returns whether it is a sound record.
  bool TakeLine(absl::string_view line) {
    if (absl::StartsWith(line, "\xEF\xBB\xBF")) line.remove_prefix(3);
    const absl::string_view name = line.substr(0, line.find(','));
    if (name == "FMT") return Split(line, "BBnNZ") && Define();
    const auto known = type_of_name_.find(name);
    if (known == type_of_name_.end()) return false;
    type_ = known->second;
    return Split(line, format().letters);
  }

  // An array is in brackets, and a last text may hold commas.
  bool Split(absl::string_view line, absl::string_view letters) {
    cells_.clear();
    for (size_t field = 0; field < letters.size(); ++field) {
      const bool is_array = field > 0 && letters[field - 1] == 'a';
      const size_t comma = line.find(',', is_array ? line.find(']') : 0);
      if (comma == line.npos) return false;
      cells_.push_back(absl::StripAsciiWhitespace(line.substr(0, comma)));
      line.remove_prefix(comma + 1);
    }
    cells_.push_back(absl::StripAsciiWhitespace(line));
    return !absl::StrContains(line, ',') ||
           (!letters.empty() && absl::StrContains("nNZa", letters.back()));
  }

  bool Define() {
    uint32_t type = 0;
    if (!absl::SimpleAtoi(cells_[1], &type) || type > UINT8_MAX) return false;
    if (!formats_[kFormatType]) formats_[kFormatType] = {"FMT", 0, {}};
    type_ = kFormatType;
    if (formats_[type]) return true;
    formats_[type] =
        DataflashFormat::Of(std::string(cells_[3]), std::string(cells_[4]),
                            absl::StrReplaceAll(cells_[5], {{" ", ""}}));
    type_of_name_.emplace(cells_[3], type);
    return true;
  }

  absl::flat_hash_map<std::string, uint8_t> type_of_name_;
  std::vector<absl::string_view> cells_;
};

}  // namespace

std::unique_ptr<DataflashRecords> TextDataflashRecords(const Source& source) {
  return std::make_unique<TextRecords>(source);
}

}  // namespace reachmon::trainer
