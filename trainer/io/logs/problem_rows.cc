#include "trainer/io/logs/problem_rows.h"

#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/problem.h"

namespace reachmon::trainer {

double DeclaredTicksPerSecond(const schema::Log& log) {
  if (log.time_unit() == schema::TIME_UNIT_UNSPECIFIED) return 0;
  return std::pow(1000, log.time_unit() - schema::SECONDS);
}

ProblemRows::ProblemRows(const schema::Problem& problem,
                         std::unique_ptr<Table> table, RowPlan plan,
                         RowRoles roles)
    : problem_(&problem),
      table_(std::move(table)),
      plan_(std::move(plan)),
      program_(plan_.Compile(problem)),
      roles_(std::move(roles)),
      fields_(has_names() ? plan_.fields().size() : 0),
      slots_(program_.slots()),
      values_(has_names() ? roles_.values.size() : plan_.fields().size()),
      held_(roles_.merges_topics ? fields_.size() : 0) {
  if (!has_names()) return;
  int slot = roles_.values[0];
  while (!plan_.slots()[slot].operands.empty())
    slot = plan_.slots()[slot].operands[0];
  leader_ = std::max(0, plan_.slots()[slot].field);
}

bool ProblemRows::is_log() const {
  return static_cast<int>(values_.size()) <=
         StateCount(*problem_) + problem_->input_size();
}

Column ProblemRows::ColumnOf(size_t i) const {
  return plan_.ColumnOf(roles_.values[i]);
}

absl::StatusOr<bool> ProblemRows::Next() {
  after_break_ = false;
  for (bool taken = false; !taken;) {
    ASSIGN_OR_RETURN(const bool more,
                     table_->Next((has_names() ? fields_ : values_).data()));
    if (!more) return false;
    constexpr int kRowsBetweenChecks = 4096;
    if (++rows_read_ % kRowsBetweenChecks == 0) StopIfCancelled();
    ASSIGN_OR_RETURN(taken, TakeRow());
  }
  for (size_t i = 0; i < roles_.values.size(); ++i)
    values_[i] = slots_[roles_.values[i]];
  return true;
}

absl::StatusOr<bool> ProblemRows::AppendNext(std::vector<double>& rows) {
  ASSIGN_OR_RETURN(const bool more, Next());
  if (more) rows.insert(rows.end(), values_.begin(), values_.end());
  return more;
}

absl::StatusOr<bool> ProblemRows::TakeRow() {
  if (table_->AfterBreak()) {
    after_break_ = true;
    tracks_.clear();
    held_.assign(held_.size(), {});
  }
  Compute();
  RETURN_IF_ERROR(FindTimeUnit());
  if (!held_.empty() && !HoldValues()) {
    ++of_other_topics_;
    return false;
  }
  for (const RowRoles::Choice& choice : roles_.select) {
    if (IsChosen(choice)) continue;
    ++unselected_;
    return !roles_.skips_rows;
  }
  if (plan_.most_steps_back() == 0) return true;
  // To forget is safe, and bounds the memory.
  constexpr size_t kMostOpenEpisodes = 4096;
  if (tracks_.size() > kMostOpenEpisodes) tracks_.clear();
  Track& track = tracks_[Episode()];
  const double now =
      has_time() ? stamp() / ticks_per_second() / problem_->log().step_seconds()
                 : track.rows++;
  program_.Run(now, track.history, slots_.data());
  if (BreaksKeep()) track.history.Clear();
  return true;
}

absl::Status ProblemRows::FindTimeUnit() {
  // A stamp of zero, before a clock is set, does not show the unit.
  if (!has_time() || ticks_per_second_ > 0 || !std::isnormal(stamp()))
    return absl::OkStatus();
  const absl::StatusOr<double> ticks =
      TicksPerSecond(plan_.ColumnOf(roles_.time),
                     DeclaredTicksPerSecond(problem_->log()), stamp());
  if (!ticks.ok()) return Invalid(name(), ": ", ticks.status().message());
  ticks_per_second_ = *ticks;
  return absl::OkStatus();
}

bool ProblemRows::HoldValues() {
  if (roles_.episode >= 0 && Episode() &&
      std::exchange(held_episode_, Episode()) != held_episode_)
    held_.assign(held_.size(), {});
  const double now = stamp() / ticks_per_second();
  const auto hold = [&](int field) {
    const bool is_label = plan_.fields()[field].kind == Field::kLabel;
    held_[field].Set(now, fields_[field],
                     is_label ? table_->Text(field) : std::nullopt);
  };
  // A row that says that it is of another sensor must leave no value behind.
  for (const RowRoles::Choice& choice : roles_.select) {
    const int field = plan_.slots()[choice.slot].field;
    if (field < 0 || table_->Omits(field)) continue;
    hold(field);
    if (!IsChosen(choice)) return true;
  }
  bool omits = false;
  for (int field = 0; field < static_cast<int>(fields_.size()); ++field) {
    const Field::Kind kind = plan_.fields()[field].kind;
    if (kind != Field::kTime && table_->Omits(field)) {
      omits = true;
      fields_[field] = held_[field].Get(now, kind == Field::kMeasurement);
    } else {
      hold(field);
    }
  }
  if (omits) Compute();
  return !table_->Omits(leader_);
}

void ProblemRows::Compute() {
  for (size_t s = 0; s < plan_.slots().size(); ++s) {
    const int field = plan_.slots()[s].field;
    if (field >= 0) slots_[s] = fields_[field];
  }
  program_.Run(slots_.data());
}

std::optional<std::string> ProblemRows::TextOf(int slot) const {
  const int field = plan_.slots()[slot].field;
  if (field < 0) return std::nullopt;
  if (!held_.empty() && table_->Omits(field)) return held_[field].text();
  return table_->Text(field);
}

bool ProblemRows::IsChosen(const RowRoles::Choice& choice) const {
  const std::optional<std::string> text = TextOf(choice.slot);
  double value = slots_[choice.slot];
  if (std::isnan(value) && text)
    value = ParseCell(*text, DecimalMark::kPoint).value;
  return std::any_of(choice.equals.begin(), choice.equals.end(),
                     [&](const RowRoles::Word& word) {
                       // A log may hold the number as a float.
                       return text == word.text || value == word.number ||
                              (word.number != std::floor(word.number) &&
                               value == static_cast<float>(word.number));
                     });
}

std::optional<std::string> ProblemRows::Episode() const {
  if (roles_.episode < 0) return "";
  return EpisodeLabel(TextOf(roles_.episode), slots_[roles_.episode]);
}

std::optional<std::string> EpisodeLabel(std::optional<std::string> label,
                                        double number) {
  if (!label) label = absl::StrFormat("%.17g", number);
  if (label->empty() || absl::EqualsIgnoreCase(*label, "nan") ||
      label == "-nan")
    return std::nullopt;
  return label;
}

bool ProblemRows::BreaksKeep() const {
  return std::any_of(roles_.keep.begin(), roles_.keep.end(),
                     [&](const RowRoles::Bound& bound) {
                       return slots_[bound.slot] < bound.min ||
                              slots_[bound.slot] > bound.max;
                     });
}

std::optional<int> ProblemRows::FindMissing(int needed) const {
  if (has_time() && !std::isfinite(stamp())) return roles_.time;
  for (int i = 0; i < needed; ++i) {
    if (!std::isfinite(values_[i])) return has_names() ? roles_.values[i] : i;
  }
  for (const RowRoles::Bound& bound : roles_.keep) {
    if (std::isnan(slots_[bound.slot])) return bound.slot;
  }
  return std::nullopt;
}

}  // namespace reachmon::trainer
