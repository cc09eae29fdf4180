#include "trainer/io/text/repeated_names.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"
#include "trainer/io/bytes/limits.h"

namespace reachmon::trainer {

bool QualifyRepeatedNames(absl::Span<const std::vector<std::string>> rows_above,
                          std::vector<Column>& columns) {
  std::map<std::string, int> uses;
  for (const Column& column : columns) ++uses[column.name];
  const auto is_repeated = [&](const Column& column) {
    return !column.name.empty() && uses[column.name] > 1;
  };
  if (std::none_of(columns.begin(), columns.end(), is_repeated)) return false;

  std::vector<std::string> prefixes(columns.size());
  for (const std::vector<std::string>& row : rows_above) {
    // Motive labels its rows in the second column, and pads the first.
    const std::string label = row.size() > 1 && row[0].empty() ? row[1] : "";
    if (label == "Type" || label == "ID" || label == "Parent") continue;
    // A title stands once, above the first of its columns.
    absl::string_view title;
    for (size_t i = label == "Name" ? 2 : 0; i < columns.size(); ++i) {
      if (i < row.size() && !row[i].empty()) title = row[i];
      if (!title.empty())
        absl::StrAppend(&prefixes[i], title.substr(0, kMaxTopicNameBytes), ".");
    }
  }
  for (size_t i = 0; i < columns.size(); ++i) {
    Column& column = columns[i];
    if (prefixes[i].empty() || column.name.empty()) continue;
    column.alias = prefixes[i] + column.name;
    if (is_repeated(column)) std::swap(column.name, column.alias);
  }
  return true;
}

}  // namespace reachmon::trainer
