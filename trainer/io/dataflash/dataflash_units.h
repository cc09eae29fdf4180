#pragma once

#include <array>
#include <map>
#include <string>

#include "trainer/io/dataflash/dataflash_records.h"

namespace reachmon::trainer {

// What the UNIT, MULT and FMTU records say of the fields of other records.
class DataflashUnits {
 public:
  // Ignores any other record. Returns the type that a FMTU describes.
  std::optional<uint8_t> Learn(const DataflashRecords& record);

  // Whether the field tells the instances of a sensor apart.
  bool IsInstance(uint8_t type, int field) const;
  // Such as "m/s" or "0.01 deg", and empty where the log states none.
  std::string Of(uint8_t type, const DataflashFormat::Member& member) const;

 private:
  // For each type, one letter for each field.
  std::array<std::string, 256> unit_letters_;
  std::array<std::string, 256> factor_letters_;
  std::map<double, std::string> units_;  // By the code of their letter.
  std::map<double, double> factors_;
};

}  // namespace reachmon::trainer
