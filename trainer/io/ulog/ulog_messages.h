#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "trainer/io/bytes/byte_window.h"

namespace reachmon::trainer {

// A cursor over the messages of a PX4 ULog file. It steps into appended data,
// and past damage to the next synchronisation message.
class UlogMessages {
 public:
  // Reads the flags. `source` allows random access, and outlives every copy of
  // the cursor.
  static absl::StatusOr<UlogMessages> Open(const Source& source);

  // Returns false at the end of the file.
  absl::StatusOr<bool> Next();
  char type() const { return type_; }
  // Valid until the next call of Next().
  absl::string_view payload() const { return payload_; }

  // How often bytes were skipped so far, as damaged or as cut off before
  // appended data.
  int64_t skips() const { return skips_; }
  // The offset of the first damage, or 0.
  int64_t first_damage() const { return first_damage_; }
  // The file ended within a message.
  bool cut_off() const { return cut_off_; }

 private:
  explicit UlogMessages(const Source& source) : window_(source) {}

  // The bytes at `offset_` + `ahead`, or fewer where their section ends.
  absl::StatusOr<absl::string_view> Peek(int64_t size, int64_t ahead = 0);
  absl::StatusOr<bool> LeadsToKnownMessages();
  absl::Status SkipDamage();

  ByteWindow window_;
  // Where the sections that are left end, with the current one last.
  std::vector<int64_t> section_ends_;
  int64_t offset_ = 0;

  char type_ = 0;
  absl::string_view payload_;
  int64_t skips_ = 0;
  int64_t first_damage_ = 0;
  bool cut_off_ = false;
};

}  // namespace reachmon::trainer
