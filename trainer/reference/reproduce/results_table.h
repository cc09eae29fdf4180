#pragma once

#include <string>
#include <vector>

namespace reachmon::trainer {

// An aligned Markdown table under a heading.
class ResultsTable {
 public:
  using Row = std::vector<std::string>;

  ResultsTable(std::string heading, Row header);

  // Cells that are left out or empty show as a dash.
  void Add(Row row);
  std::string Text() const;

 private:
  std::string heading_;
  std::vector<Row> rows_;
};

std::string Decimals(double value, int places);

}  // namespace reachmon::trainer
