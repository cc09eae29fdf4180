#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "trainer/io/bytes/scalar.h"

namespace reachmon::trainer {

// The numbers in a ULog topic's messages.
struct UlogLayout {
  struct Member {
    std::string name;  // Such as "esc[2].rpm".
    ScalarType type;
    size_t offset = 0;
  };
  std::vector<Member> members;
  size_t size = 0;
  // Padding at the end need not be logged.
  size_t size_without_padding = 0;
};

// The format messages of a ULog file.
class UlogFormats {
 public:
  // `definition` reads "name:type field;type[length] field;".
  void Add(absl::string_view definition);

  // Flattens nested formats and arrays. A failure's message is only the cause.
  absl::StatusOr<UlogLayout> Layout(absl::string_view name);

 private:
  absl::Status Append(absl::string_view format, const std::string& prefix,
                      int depth, UlogLayout& layout);

  absl::flat_hash_map<std::string, std::string> fields_by_name_;
  // Over all layouts, so that nested arrays cannot multiply the work.
  int64_t bytes_expanded_ = 0;
};

}  // namespace reachmon::trainer
