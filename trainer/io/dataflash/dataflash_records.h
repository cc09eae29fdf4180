#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trainer/io/bytes/byte_window.h"
#include "trainer/io/topics/message_log.h"

namespace reachmon::trainer {

// What a FMT record of an ArduPilot log says of one type of record.
struct DataflashFormat {
  struct Member {
    std::string name;
    char code;
    int field;  // An array is one field, of many members.
    size_t offset;

    Value Decode(absl::string_view body) const;
    // Whether Decode() gives other than the number that is stored.
    bool IsScaled() const;
  };

  // Null where there is none.
  const Member* Find(absl::string_view member) const;

  std::string name;
  size_t size = 0;  // Of the body.
  // Empty where the format is not understood.
  std::vector<Member> members;
};

// A cursor over the records of a DataFlash log. It learns the formats as they
// come, and steps over damage to the next record.
class DataflashRecords {
 public:
  // `source` allows random access, and outlives the cursor.
  explicit DataflashRecords(const Source& source);

  // Returns false at the end of the file.
  absl::StatusOr<bool> Next();
  uint8_t type() const { return type_; }
  const DataflashFormat& format() const { return *formats_[type_]; }
  // Valid until the next call of Next().
  absl::string_view body() const { return body_; }

  // The bytes that were skipped so far, before some record.
  int64_t damaged_bytes() const { return damaged_bytes_; }
  bool cut_off() const { return cut_off_; }

 private:
  // Of the record that `bytes` start with, or 0 if they start with none.
  size_t SizeOfRecord(absl::string_view bytes) const;
  bool IsBrokenOff(absl::string_view bytes, size_t size) const;
  void Define(absl::string_view body);

  ByteWindow window_;
  int64_t offset_ = 0;
  std::array<std::optional<DataflashFormat>, 256> formats_;
  uint8_t type_ = 0;
  absl::string_view body_;
  int64_t damaged_bytes_ = 0;
  bool cut_off_ = false;
};

}  // namespace reachmon::trainer
