// A folder is one recording: a bag in several files, or a table for each topic.
#include <algorithm>
#include <cstring>
#include <filesystem>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/expanded.h"
#include "trainer/io/table/formats.h"

namespace reachmon::trainer {
namespace {

// Those with one of the endings, with numbers in their order. Of a compressed
// file and its copy, it takes one.
std::vector<std::string> WithEnding(
    std::vector<std::string> paths,
    std::initializer_list<absl::string_view> endings) {
  const auto is_other = [&](const std::string& path) {
    return std::none_of(endings.begin(), endings.end(), [&](auto ending) {
      return absl::EndsWithIgnoreCase(WithoutCodec(path), ending);
    });
  };
  paths.erase(std::remove_if(paths.begin(), paths.end(), is_other),
              paths.end());
  std::sort(paths.begin(), paths.end(), [](const auto& a, const auto& b) {
    return strverscmp(a.c_str(), b.c_str()) < 0;
  });
  const auto same = [](const auto& a, const auto& b) {
    return WithoutCodec(a) == WithoutCodec(b);
  };
  paths.erase(std::unique(paths.begin(), paths.end(), same), paths.end());
  return paths;
}

// Recorders end the names of the parts in _0, _1 and so on.
bool AreParts(const std::vector<std::string>& paths) {
  for (size_t i = 0; i < paths.size(); ++i) {
    if (!absl::StrContains(std::filesystem::path(paths[i]).filename().string(),
                           absl::StrCat("_", i, "."))) {
      return false;
    }
  }
  return true;
}

}  // namespace

TableOrError OpenFolder(const std::string& folder, const TableHints& hints,
                        Reporter& reporter) {
  const auto failure = [&](const auto&... cause) {
    return Invalid(Printable(folder), ": ", cause...);
  };
  std::vector<std::string> paths;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end;
       entry != end; entry.increment(error)) {
    if (entry->path().filename().string()[0] != '.')
      paths.push_back(entry->path());
  }
  if (error) return failure("cannot list the folder: ", error.message());
  const std::vector<std::string> bags =
      WithEnding(paths, {".mcap", ".db3", ".bag", ".bag.active"});
  if (bags.size() > 1 && !AreParts(bags) &&
      WithEnding(paths, {"/metadata.yaml"}).empty()) {
    return failure(
        "a folder is one episode, but these bags are not the parts of one "
        "recording; give the files instead");
  }
  if (!bags.empty()) return OpenBagFolder(folder, bags, hints, reporter);
  const std::vector<std::string> tables = WithEnding(paths, {".csv", ".tsv"});
  if (!tables.empty()) return OpenCsvFolder(folder, tables, hints, reporter);
  return failure(
      "the folder holds neither a bag nor .csv files; give its files instead");
}

}  // namespace reachmon::trainer
