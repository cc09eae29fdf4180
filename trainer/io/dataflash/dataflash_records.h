#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trainer/io/bytes/byte_window.h"
#include "trainer/io/bytes/scalar.h"
#include "trainer/io/topics/message_log.h"

namespace reachmon::trainer {

// What a FMT record of an ArduPilot log says of one type of record.
struct DataflashFormat {
  struct Member {
    std::string name;
    int field;    // An array is one field, of many members.
    int element;  // -1 unless it is in one.
    // How a binary log stores it.
    size_t offset;
    ScalarType type;
    double divisor;
    size_t text_bytes;  // 0 for a number.
  };

  static DataflashFormat Of(std::string name, std::string letters,
                            const std::string& labels);

  // Null where there is none.
  const Member* Find(absl::string_view member) const;

  std::string name;
  size_t size = 0;  // Of a binary record's body.
  // Empty where the format is not understood.
  std::vector<Member> members;
  std::string letters = {};  // One for each field.
};

// A cursor over the records of a DataFlash log. It learns the formats as they
// come, and steps over damage to the next record.
class DataflashRecords {
 public:
  // `source` allows random access, and outlives the cursor.
  explicit DataflashRecords(const Source& source) : window_(source) {}
  virtual ~DataflashRecords() = default;

  // Returns false at the end of the file.
  virtual absl::StatusOr<bool> Next() = 0;
  uint8_t type() const { return type_; }
  const DataflashFormat& format() const { return *formats_[type_]; }
  // For a member of that format.
  virtual Value Get(const DataflashFormat::Member& member) const = 0;

  // Of the record's end.
  int64_t offset() const { return offset_; }
  // The bytes that were skipped so far.
  int64_t damaged_bytes() const { return damaged_bytes_; }
  bool cut_off() const { return cut_off_; }

 protected:
  static constexpr uint8_t kFormatType = 0x80;

  ByteWindow window_;
  int64_t offset_ = 0;
  std::array<std::optional<DataflashFormat>, 256> formats_;
  uint8_t type_ = 0;
  int64_t damaged_bytes_ = 0;
  bool cut_off_ = false;
};

std::unique_ptr<DataflashRecords> BinaryDataflashRecords(const Source& source);
std::unique_ptr<DataflashRecords> TextDataflashRecords(const Source& source);

}  // namespace reachmon::trainer
