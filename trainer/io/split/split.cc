#include "trainer/io/split/split.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <random>
#include <set>

#include "absl/cleanup/cleanup.h"
#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/random.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/files.h"
#include "trainer/io/logs/read_dataset.h"
#include "trainer/io/split/cut_table.h"

namespace reachmon::trainer {
namespace {

namespace fs = std::filesystem;

// The set of each group of duplicates, by the group's number.
absl::StatusOr<std::vector<int>> DealGroups(const Dataset& data,
                                            const SplitOptions& options) {
  std::vector<int> groups;
  for (int i = 0; i < static_cast<int>(data.episodes.size()); ++i) {
    if (data.episodes[i].group == i) groups.push_back(i);
  }
  const auto count = static_cast<Index>(groups.size());
  const auto share_of = [&](double share) -> Index {
    if (share == 0) return 0;
    return std::max(1L, std::lround(share * static_cast<double>(count)));
  };
  const Index validate = share_of(options.validate);
  const Index certify = share_of(options.certify);
  if (validate + certify >= count) {
    return Invalid("the logs hold ", count,
                   " different flights, which leaves none for training; give "
                   "more, lower option `validate` or option `certify`, or cut "
                   "one long log in time with log.hold_out_from");
  }
  Rng rng(options.seed);
  std::vector<int> sets(data.episodes.size());
  for (Index i = 0; i < validate + certify; ++i) {
    std::swap(groups[i], groups[i + rng.Below(count - i)]);
    sets[groups[i]] = i < validate ? 1 : 2;
  }
  return sets;
}

absl::StatusOr<std::vector<SplitFlight>> DealFlights(
    const Dataset& data, const SplitOptions& options) {
  if (data.episodes.empty() || data.episodes[0].begin > 0) {
    return Invalid(
        "a table of single transitions has no flights to split; give logs");
  }
  ASSIGN_OR_RETURN(const std::vector<int> sets, DealGroups(data, options));
  std::vector<SplitFlight> flights;
  int file = 0;
  for (const Episode& episode : data.episodes) {
    while (file + 1 < static_cast<int>(data.files.size()) &&
           data.files[file + 1].rows_before <= data.source_rows[episode.begin])
      ++file;
    flights.push_back(
        {episode.name, file, sets[episode.group], episode.end - episode.begin});
  }
  return flights;
}

// A name for each path that no other has, as files of several days may not.
std::vector<std::string> DistinctNames(const std::vector<std::string>& paths) {
  std::vector<std::string> names;
  std::set<std::string> taken;
  for (const std::string& path : paths) {
    const fs::path whole = fs::absolute(path).lexically_normal();
    const std::string own =
        (whole.has_filename() ? whole : whole.parent_path()).filename();
    std::string name = own;
    for (int copy = 2; !taken.insert(name).second; ++copy)
      name = absl::StrCat(copy, "_", own);
    names.push_back(name);
  }
  return names;
}

absl::Status PlaceFile(const schema::Problem& problem, const std::string& path,
                       const std::string& name,
                       const absl::flat_hash_map<std::string, int>& sets,
                       const fs::path& folder) {
  std::set<int> used;
  for (const auto& [flight, set] : sets) used.insert(set);
  if (used.size() > 1) {
    std::vector<std::string> outputs;
    outputs.reserve(kFlightSets.size());
    for (const char* set : kFlightSets)
      outputs.push_back(folder / set / absl::StrCat(name, ".", set, ".csv"));
    return CutTable(problem, path, outputs, [&](const std::string& flight) {
      const auto found = sets.find(flight);
      return found == sets.end() ? 0 : found->second;
    });
  }
  const fs::path place = folder / kFlightSets[used.empty() ? 0 : *used.begin()];
  std::error_code error;
  const fs::path target = fs::relative(path, place, error);
  if (!error) fs::create_symlink(target, place / name, error);
  if (!error) return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrCat(path, ": cannot link to it: ", error.message()));
}

// What was written must read as the same transitions.
absl::Status CheckSets(const schema::Problem& problem, const fs::path& folder,
                       const std::vector<SplitFlight>& flights) {
  std::array<Index, kFlightSets.size()> expected = {};
  for (const SplitFlight& flight : flights)
    expected[flight.set] += flight.transitions;
  for (size_t set = 0; set < expected.size(); ++set) {
    if (expected[set] == 0) continue;
    const std::vector<std::string> paths = [&] {
      std::vector<std::string> found;
      for (const auto& entry :
           fs::directory_iterator(folder / kFlightSets[set]))
        found.push_back(entry.path());
      return found;
    }();
    Reporter quiet;
    ASSIGN_OR_RETURN(const Dataset data,
                     ReadDataset(problem, Files(paths), quiet));
    if (data.size() == expected[set]) continue;
    return Invalid("the set \"", kFlightSets[set], "\" would hold ",
                   data.size(), " transitions in place of ", expected[set],
                   "; save each flight as a file of its own, and split those");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<SplitFlight>> SplitFlights(
    const schema::Problem& problem, std::vector<std::string> paths,
    const SplitOptions& options, const std::string& folder,
    Reporter& reporter) {
  RETURN_IF_ERROR(CheckIsNew(folder));
  if (problem.log().has_hold_out_from()) {
    return Invalid(
        "log.hold_out_from splits each flight in time; remove it to split "
        "whole flights");
  }
  std::sort(paths.begin(), paths.end());
  ASSIGN_OR_RETURN(const Dataset data,
                   ReadDataset(problem, Files(paths), reporter));
  ASSIGN_OR_RETURN(std::vector<SplitFlight> flights,
                   DealFlights(data, options));

  const fs::path draft = absl::StrCat(folder, ".tmp-", std::random_device()());
  const absl::Cleanup remove_draft = [&] {
    std::error_code ignored;
    fs::remove_all(draft, ignored);
  };
  for (const char* set : kFlightSets) RETURN_IF_ERROR(MakeFolder(draft / set));
  std::vector<absl::flat_hash_map<std::string, int>> sets(paths.size());
  for (const SplitFlight& flight : flights)
    sets[flight.file][flight.name] = flight.set;
  const std::vector<std::string> names = DistinctNames(paths);
  for (size_t i = 0; i < paths.size(); ++i) {
    if (sets[i].empty())
      reporter.Note(paths[i] + " gives no transition, and goes to training.");
    RETURN_IF_ERROR(PlaceFile(problem, paths[i], names[i], sets[i], draft));
  }
  // Data that was thinned has no count to compare.
  if (data.rare == nullptr) RETURN_IF_ERROR(CheckSets(problem, draft, flights));
  RETURN_IF_ERROR(RenameToNew(draft, folder));
  return flights;
}

}  // namespace reachmon::trainer
