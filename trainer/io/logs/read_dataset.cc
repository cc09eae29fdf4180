#include "trainer/io/logs/read_dataset.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/logs/collector.h"
#include "trainer/io/logs/duplicates.h"
#include "trainer/io/logs/pairing.h"
#include "trainer/io/logs/row_store.h"
#include "trainer/io/logs/strays.h"

namespace reachmon::trainer {
namespace {

constexpr int32_t kNone = -1;

// The transitions among the rows of a store.
struct Plan {
  Index table_rows = 0;
  // For each stored row of a log, the row where its transition ends, or kNone.
  std::vector<int32_t> partner;
  std::vector<Timing> timing;  // For each file.
  // These three are as in the Dataset.
  std::vector<SourceFile> files;
  std::vector<Episode> episodes;
  std::vector<double> time;
};

// What became of the rows.
struct Tally {
  Collector::Counts counts;
  int64_t thinned = 0;
  int64_t disordered = 0;
  int64_t unpaired = 0;
  int64_t used = 0;
  int64_t gaps = 0;
};

std::string Counted(int64_t count, absl::string_view noun) {
  return absl::StrCat(count, " ", noun, count == 1 ? "" : "s");
}

Plan PairEpisodes(const RowStore& store, const Collector& collector,
                  std::optional<double> step,
                  std::optional<StrayFinder> strays) {
  const std::vector<RowTag>& tags = store.tags();
  Plan plan;
  plan.files = collector.files();
  plan.timing.resize(collector.files().size());
  while (plan.table_rows < store.size() &&
         tags[plan.table_rows].episode == RowTag::kNoEpisode) {
    ++plan.table_rows;
  }
  if (plan.table_rows == store.size()) return plan;
  plan.partner.assign(store.size(), kNone);
  plan.time.reserve(store.size());
  plan.time.resize(plan.table_rows);
  for (Index begin = plan.table_rows, end = begin; begin < store.size();
       begin = end) {
    const int episode = tags[begin].episode;
    while (end < store.size() && tags[end].episode == episode) ++end;
    PairRows(store, begin, end, step, plan.partner,
             plan.timing[collector.episodes().FileOf(episode)]);
    const auto first = static_cast<Index>(plan.time.size());
    double shift = 0;  // Keeps time running on where the clock was set back.
    double previous = -step.value_or(1);
    for (Index row = begin; row < end; ++row) {
      if (plan.partner[row] == kNone) continue;
      if (tags[row].time + shift <= previous) {
        shift = previous + step.value_or(1) - tags[row].time;
      }
      previous = plan.time.emplace_back(tags[row].time + shift);
    }
    const auto last = static_cast<Index>(plan.time.size());
    if (last == first) continue;
    plan.episodes.push_back(
        {collector.episodes().NameOf(episode), first, last});
    if (strays)
      plan.episodes.back().strays =
          strays->Of(begin, end, plan.partner, &plan.time[first]);
  }
  return plan;
}

// `needed` is whether even a short log that gives no pair is at fault.
absl::Status CheckRates(const Plan& plan, const Collector& collector,
                        double step, bool needed) {
  for (size_t file = 0; file < plan.timing.size(); ++file) {
    const Timing& timing = plan.timing[file];
    if (timing.Gives(step) && !(needed && timing.tries > 0)) continue;
    // Stamps in ms, read as seconds, lie a thousand times too far apart.
    const bool unit_in_doubt = timing.period > 4 * step;
    return absl::InvalidArgumentError(absl::StrFormat(
        "%s: the rows are about %.4g s apart, which cannot give steps of %g s; "
        "%smake log.step_seconds a multiple of the log's period",
        collector.files()[file].name, timing.period, step,
        unit_in_doubt ? "if the time is in another unit, set log.time_unit to "
                        "MILLISECONDS, MICROSECONDS or NANOSECONDS, or else "
                      : ""));
  }
  return absl::OkStatus();
}

Tally CountRows(const Plan& plan, const RowStore& store,
                const Collector& collector) {
  Tally tally;
  tally.counts = collector.counts();
  tally.thinned = store.thinned();
  for (const Timing& timing : plan.timing) {
    tally.disordered += timing.disordered;
    tally.gaps += timing.gaps;
  }
  std::vector<bool> used(plan.partner.size());
  for (size_t row = 0; row < used.size(); ++row) {
    if (plan.partner[row] != kNone) used[row] = used[plan.partner[row]] = true;
  }
  tally.used = plan.table_rows + std::count(used.begin(), used.end(), true);
  tally.unpaired = store.size() - tally.used - tally.disordered;
  return tally;
}

std::string DescribeDrops(const Tally& tally) {
  const std::string& column = tally.counts.first_missing;
  const std::pair<int64_t, std::string> reasons[] = {
      {tally.counts.unselected, " outside log.select"},
      {tally.counts.of_other_topics, " of other topics"},
      {tally.counts.out_of_span, " on the other side of the cut in time"},
      {tally.counts.not_kept, " outside log.keep"},
      {tally.counts.missing,
       absl::StrCat(" with a missing or infinite value",
                    column.empty() ? "" : " (first in \"" + column + "\")")},
      {tally.disordered, " at a repeated or backward time stamp"},
      {tally.unpaired, " with no row one step before or after"},
      {tally.thinned, " to stay within the memory budget"}};
  std::vector<std::string> parts;
  for (const auto& [rows, reason] : reasons) {
    if (rows > 0) parts.push_back(absl::StrCat(rows, reason));
  }
  return absl::StrCat("dropped ", tally.counts.read - tally.used,
                      parts.empty() ? "" : ": ", absl::StrJoin(parts, ", "));
}

absl::Status NoTransitions(const Tally& tally, const Collector& collector) {
  const std::vector<SourceFile>& files = collector.files();
  const std::string where =
      files.size() == 1 ? files[0].name
                        : Counted(static_cast<int64_t>(files.size()), "file");
  if (tally.counts.read == 0) {
    return Invalid(where, ": there are no rows of data, so no transitions");
  }
  const char* cure = "";
  if (2 * tally.disordered > tally.counts.read) {
    cure =
        ". Where sensors share a stamp, pick one with log.select. Where the "
        "time is in two columns, add them in a `column`'s formula";
  } else if (tally.counts.not_kept > 0 && tally.unpaired > 0) {
    cure =
        ". No transition crosses a row outside log.keep; to skip rows of other "
        "sensors, use log.select";
  }
  return Invalid(
      where, ": no usable transitions; of ", Counted(tally.counts.read, "row"),
      ", ", DescribeDrops(tally),
      "; check the columns with `reachmon convert`, and the problem's `log`",
      cure);
}

void Report(const Tally& tally, const Dataset& data, double kept_share,
            Reporter& reporter) {
  std::string note = absl::StrCat("Used ", tally.used, " of ",
                                  Counted(tally.counts.read, "row"), " for ",
                                  Counted(data.size(), "transition"));
  if (!data.episodes.empty()) {
    absl::StrAppend(
        &note, " in ",
        Counted(static_cast<int64_t>(data.episodes.size()), "episode"));
  }
  if (tally.gaps > 0) {
    absl::StrAppend(&note, " with ", Counted(tally.gaps, "gap"), " in time");
  }
  reporter.Note(absl::StrCat(note, "; ", DescribeDrops(tally), "."));
  if (tally.thinned > 0) {
    reporter.Note(absl::StrFormat(
        "The data exceeds the memory budget, and was thinned evenly to about "
        "%.2g%%, beside which its rarest shocks are kept.",
        100 * kept_share));
  }
  if (tally.counts.missing + tally.disordered + tally.unpaired >
      tally.used + tally.thinned) {
    reporter.Warn(
        "most rows were dropped for missing values or their timing, so the "
        "rest may not be typical of the system");
  }
}

// Turns the stored rows into transitions in place. A row's partner is always
// later, so it has not been overwritten yet.
Dataset Assemble(Plan plan, Dataset data) {
  Index size = plan.table_rows;
  if (!plan.episodes.empty()) {
    std::vector<int32_t> moved_to(plan.partner.size(), kNone);
    for (size_t row = plan.table_rows; row < plan.partner.size(); ++row) {
      const int32_t partner = plan.partner[row];
      if (partner == kNone) continue;
      data.state.row(size) = data.state.row(static_cast<Index>(row));
      data.input.row(size) = data.input.row(static_cast<Index>(row));
      data.next.row(size) = data.state.row(partner);
      data.source_rows[size] = data.source_rows[row];
      plan.partner[size] = partner;
      moved_to[row] = static_cast<int32_t>(size++);
    }
    data.successor = std::move(plan.partner);
    data.successor.resize(size);
    for (int32_t& row : data.successor)
      row = row == kNone ? kNone : moved_to[row];
    data.time = std::move(plan.time);
    data.episodes = std::move(plan.episodes);
  }
  ResizeRows(data, size);
  data.source_rows.resize(size);
  data.files = std::move(plan.files);
  return data;
}

absl::StatusOr<Dataset> ReadSpan(const schema::Problem& problem,
                                 const TableSources& sources, TimeSpan span,
                                 bool with_strays, Reporter& reporter,
                                 int64_t budget_bytes) {
  absl::flat_hash_set<absl::string_view> seen;
  for (const TableSource& source : sources) {
    const std::string& path = source.path;
    if (seen.insert(path).second) continue;
    if (path == "-")
      return absl::InvalidArgumentError("standard input can be read only once");
    reporter.Warn(
        absl::StrCat(Printable(path),
                     " is given more than once, so its rows are duplicates"));
  }
  std::optional<double> step;
  if (!problem.log().time().empty()) step = problem.log().step_seconds();
  RowStore store(StateCount(problem), problem.input_size(), step.value_or(1),
                 budget_bytes);
  Plan plan;
  Tally tally;
  {  // The collector's memory goes before the next states take theirs.
    Collector collector(problem, span, store, reporter);
    if (with_strays) collector.KeepIncompleteRows();
    for (size_t i = 0; i < sources.size(); ++i) {
      reporter.Progress("reading", static_cast<double>(i) /
                                       static_cast<double>(sources.size()));
      RETURN_IF_ERROR(collector.Read(sources[i]));
    }
    reporter.Progress("reading", 1);
    store.GroupByEpisode();
    std::optional<StrayFinder> strays;
    if (with_strays)
      strays.emplace(store, collector.TakeIncompleteRows(), step.value_or(1));
    plan = PairEpisodes(store, collector, step, std::move(strays));
    tally = CountRows(plan, store, collector);
    if (step)
      RETURN_IF_ERROR(CheckRates(plan, collector, *step, tally.used == 0));
    if (tally.used == 0) return NoTransitions(tally, collector);
  }
  Dataset data = Assemble(std::move(plan), store.Release());
  store.AddRareTransitions(data);
  Report(tally, data, store.kept_share(), reporter);
  GroupDuplicates(step.value_or(1), store.kept_share(), data, reporter);
  return data;
}

}  // namespace

absl::StatusOr<Dataset> ReadDataset(const schema::Problem& problem,
                                    const TableSources& sources,
                                    Reporter& reporter, int64_t budget_bytes) {
  TimeSpan span;
  if (problem.log().has_hold_out_from())
    span.until = problem.log().hold_out_from();
  return ReadSpan(problem, sources, span, /*with_strays=*/false, reporter,
                  budget_bytes);
}

absl::StatusOr<Dataset> ReadHeldOut(const schema::Problem& problem,
                                    const TableSources& sources,
                                    std::optional<double> from,
                                    std::optional<double> until,
                                    Reporter& reporter) {
  TimeSpan span = {from.value_or(problem.log().hold_out_from()),
                   until.value_or(HUGE_VAL)};
  if (!from && span.from > 0) {
    reporter.Note(
        absl::StrCat("Each episode is read from log.hold_out_from, which is ",
                     span.from, "; for a new log, set option `from` to 0."));
  }
  if (span.from <= 0) span.from = -HUGE_VAL;
  return ReadSpan(problem, sources, span, /*with_strays=*/true, reporter,
                  kDatasetBudgetBytes);
}

}  // namespace reachmon::trainer
