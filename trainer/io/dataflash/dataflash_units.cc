#include "trainer/io/dataflash/dataflash_units.h"

#include <cmath>

#include "absl/strings/str_cat.h"

namespace reachmon::trainer {
namespace {

char LetterOf(const std::string& letters, int field) {
  return field < static_cast<int>(letters.size()) ? letters[field] : '-';
}

}  // namespace

std::optional<uint8_t> DataflashUnits::Learn(const DataflashRecords& record) {
  const DataflashFormat& format = record.format();
  const auto get = [&](const char* name) {
    const DataflashFormat::Member* const member = format.Find(name);
    return member == nullptr ? Value() : record.Get(*member);
  };
  if (format.name == "FMTU") {
    const double type = get("FmtType").number;
    if (type >= 0 && type < static_cast<double>(unit_letters_.size())) {
      unit_letters_[static_cast<int>(type)] = get("UnitIds").text.value_or("");
      factor_letters_[static_cast<int>(type)] =
          get("MultIds").text.value_or("");
      return static_cast<uint8_t>(type);
    }
  } else if (format.name == "UNIT" && std::isfinite(get("Id").number)) {
    units_[get("Id").number] = get("Label").text.value_or("");
  } else if (format.name == "MULT" && std::isfinite(get("Id").number)) {
    factors_[get("Id").number] = get("Mult").number;
  }
  return std::nullopt;
}

bool DataflashUnits::IsInstance(uint8_t type, int field) const {
  return LetterOf(unit_letters_[type], field) == '#';
}

std::string DataflashUnits::Of(uint8_t type,
                               const DataflashFormat::Member& member) const {
  const auto unit = units_.find(LetterOf(unit_letters_[type], member.field));
  if (unit == units_.end() || unit->second.empty() || unit->second == "UNKNOWN")
    return "";
  const auto factor =
      factors_.find(LetterOf(factor_letters_[type], member.field));
  if (member.divisor != 1 || factor == factors_.end() || factor->second == 0 ||
      factor->second == 1) {
    return unit->second;
  }
  return absl::StrCat(factor->second, " ", unit->second);
}

}  // namespace reachmon::trainer
