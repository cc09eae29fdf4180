#include "trainer/io/text/cell_reader.h"

#include "trainer/core/base/invalid.h"
#include "trainer/core/base/text.h"

namespace reachmon::trainer {

absl::StatusOr<double> CellReader::Read(const Record& row) {
  const absl::string_view cell = CellOf(row);
  if (element_ != kWhole && SplitList(cell, elements_)) {
    if (element_ >= static_cast<int>(elements_.size())) return kNan;
    return ParseCell(elements_[element_], DecimalMark::kPoint).value;
  }
  if (kind_ == Field::kLabel) return kNan;
  const bool may_be_time =
      kind_ != Field::kNumber && kind_ != Field::kMeasurement;
  if (const auto time = may_be_time ? traits_.times.Read(cell) : std::nullopt) {
    column_->unit = "s";
    column_->is_clock = true;
    return *time;
  }
  const CellValue parsed = ParseCell(cell, traits_.mark);
  if (parsed.kind == CellValue::kMissing) return kNan;
  if (element_ != kWhole)
    return Refuse(cell, "is not a list of numbers, as the cells above are");
  if (traits_.mark == DecimalMark::kUnknown) traits_.mark = parsed.mark;
  if (parsed.kind == CellValue::kNumber) return parsed.value;
  if (parsed.kind == CellValue::kAmbiguous) {
    return Refuse(
        cell,
        "is ambiguous, as its mark may part decimals or thousands; save the "
        "file with decimal points and no thousands separators");
  }
  if (may_be_time && TimeReader::Recognises(cell)) {
    met_ambiguous_date_ = kind_ != Field::kTime;
    if (met_ambiguous_date_) return kNan;
    return Refuse(
        cell,
        "leaves the order of day and month in doubt; set log.date_order to "
        "DAY_FIRST, MONTH_FIRST or YEAR_FIRST");
  }
  if (kind_ == Field::kAnything && traits_.wordy) return kNan;
  if (traits_.elements > 0)
    return Refuse(cell, "is a list; add [0], [1] and so on to the name");
  if (kind_ == Field::kTime || column_->is_clock)
    return Refuse(
        cell, "is neither a number nor a time, such as 2026-01-31T12:00:00.5Z");
  return Refuse(cell, "is not a number; correct it, or leave the cell empty");
}

std::string CellReader::Text(const Record& row) const {
  std::vector<absl::string_view> elements;
  if (element_ == kWhole || !SplitList(CellOf(row), elements))
    return CellText(CellOf(row));
  return element_ < static_cast<int>(elements.size())
             ? CellText(elements[element_])
             : "";
}

absl::StatusOr<double> CellReader::Refuse(absl::string_view cell,
                                          absl::string_view cause) const {
  if (kind_ == Field::kSurvey) return kNan;
  constexpr size_t kShown = 60;
  return Invalid("\"", Printable(CellText(cell.substr(0, kShown))),
                 "\" in column \"", Printable(column_->name), "\" ", cause);
}

}  // namespace reachmon::trainer
