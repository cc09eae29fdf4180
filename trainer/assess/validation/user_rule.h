#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "schema/problem.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/core/formulas/program.h"
#include "trainer/io/table/table_source.h"

namespace reachmon::trainer {

// A user's own rule: a formula over the logs' columns, for which higher is
// safer. Within a fence it may use `clearance` too.
class UserRule {
 public:
  // Without a text it is no rule, and reads no more than the problem does.
  static absl::StatusOr<UserRule> Parse(const std::optional<std::string>& text,
                                        const schema::Problem& problem);

  // As ReadHeldOut(), with what the rule needs in Dataset::signals.
  absl::StatusOr<Dataset> Read(const TableSources& logs,
                               std::optional<double> from,
                               std::optional<double> until,
                               Reporter& reporter) const;

  // At a row of such data. What cannot be computed is the lowest of all.
  double At(const Dataset& data, Index row, double clearance) const;

  // Empty if there is no rule.
  const std::string& text() const { return text_; }

 private:
  UserRule(std::string text, schema::Problem widened, int signals,
           const schema::Formulas& formulas)
      : text_(std::move(text)),
        widened_(std::move(widened)),
        signals_(signals),
        program_(formulas) {}

  std::string text_;
  schema::Problem widened_;  // With a further state for each signal.
  int signals_;
  // Its slots are the clearance, the result and the signals.
  HostProgram program_;
};

}  // namespace reachmon::trainer
