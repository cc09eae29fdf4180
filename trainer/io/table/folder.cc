// A folder is one recording: a bag in several files, or a table for each topic.
#include <algorithm>
#include <cstring>
#include <filesystem>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/expanded.h"
#include "trainer/io/files/files.h"
#include "trainer/io/table/bag_metadata.h"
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

// As in rosbag2, a bag is the files that its metadata lists, in that order.
std::vector<std::string> AsListed(const std::string& folder,
                                  std::vector<std::string> bags,
                                  Reporter& reporter) {
  constexpr size_t kLongestMetadata = 16 << 20;
  const std::vector<std::string> listed = ListedBagFiles(
      ReadFile(folder + "/metadata.yaml", kLongestMetadata).value_or(""));
  const auto warn = [&](const auto&... parts) {
    reporter.Warn(
        Printable(absl::StrCat(folder, ": metadata.yaml ", parts...)));
  };
  std::vector<std::string> parts;
  std::vector<std::string> lacking;
  for (const std::string& name : listed) {
    const auto part =
        std::find_if(bags.begin(), bags.end(), [&](const std::string& path) {
          return WithoutCodec(WithoutFolder(path)) == WithoutCodec(name);
        });
    if (part == bags.end()) {
      lacking.push_back(name);
    } else {
      parts.push_back(*part);
      bags.erase(part);
    }
  }
  if (parts.empty()) return {};
  for (const std::string& name : lacking)
    warn("lists ", name, ", which is not there");
  for (const std::string& path : bags) {
    warn("does not list ", WithoutFolder(path),
         ", so that was left out; to read it, give it by itself");
  }
  return parts;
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
  if (const auto parts = AsListed(folder, bags, reporter); !parts.empty())
    return OpenBagFolder(folder, parts, hints, reporter);
  if (bags.size() > 1 && !AreParts(bags)) {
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
