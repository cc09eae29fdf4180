#include "trainer/io/table/foreign.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace reachmon::trainer {
namespace {

struct ForeignFormat {
  absl::string_view magic;
  absl::string_view advice;
  size_t offset = 0;  // npos for anywhere in the file's head.
};

constexpr char kMdf[] =
    "ASAM MDF (.mf4); convert it with `python3 -c \"import asammdf; "
    "asammdf.MDF('FILE').to_dataframe().to_csv('log.csv')\"`";
constexpr char kPickle[] =
    "a Python pickle, which is never read; use CSV or .npy";
constexpr char kOctave[] = "in Octave's own format; save it with `save -v7`";

constexpr ForeignFormat kForeignFormats[] = {
    {"H Product:Blackbox",
     "a Betaflight or INAV blackbox log; run `blackbox_decode FILE`, and give "
     "the CSV that it writes",
     absl::string_view::npos},
    {"PAR1\x15",
     "Parquet; convert it with `python3 -c \"import pandas; "
     "pandas.read_parquet('FILE').to_csv('log.csv')\"`"},
    {"ARROW1",
     "Arrow or Feather; convert it with `python3 -c \"import pandas; "
     "pandas.read_feather('FILE').to_csv('log.csv')\"`"},
    {"MDF     ", kMdf},
    {"UnFinMF ", kMdf},
    {"TDSm", "LabVIEW's TDMS; export it as CSV"},
    {"ULogEnc", "an encrypted ULog; decrypt it with PX4's decrypt_logs.py"},
    {"rosbag2_bagfile_information:", "a bag's metadata; give its folder"},
    {"QGC WPL", "a mission or a fence; a fence goes with option `fence`"},
    {"<?xml",
     "XML; a KML fence goes with option `fence`, and a log must be CSV"},
    {"\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"},
    {"1AY&SY", "compressed; pipe it through bzcat and name the file -", 4},
    {"\xFD\x37zXZ", "compressed; pipe it through xzcat and name the file -"},
    {"\x04\x22\x4D\x18",
     "compressed; pipe it through lz4cat and name the file -"},
    {"7z\xBC\xAF", "an archive; unpack it with `7z x FILE`"},
    {{"\0ustar", 6}, "an archive; unpack it with `tar xf FILE`", 256},
    {"\x89HDF", "HDF5 but not a MATLAB file; export it as CSV or .npy"},
    {"Octave-1-", kOctave},
    {"\x80\x04\x95", kPickle},
    {"\x80\x05\x95", kPickle},
};

// An object begins with a name in quotes and a colon, and a list of lists with
// two brackets. No header does either.
bool IsJson(absl::string_view head) {
  const auto take = [&head](absl::string_view start) {
    head = absl::StripLeadingAsciiWhitespace(head);
    return absl::ConsumePrefix(&head, start);
  };
  if (take("[") && (take("[") || take("]"))) return true;
  if (!take("{")) return false;
  if (!take("\"")) return take("}");
  head.remove_prefix(std::min(head.find('"'), head.size()));
  return take("\"") && take(":");
}

std::string JsonAdvice(const Source& source, absl::string_view head) {
  const bool has_lines = absl::StrContains(head, "}\n{") ||
                         absl::StrContains(head, "}\r\n{") ||
                         absl::EndsWith(source.name(), "jsonl");
  return absl::StrCat(
      "JSON, not a table. A fence goes with option `fence`. Convert a log with "
      "`python3 -c \"import pandas; pandas.json_normalize(pandas.read_json("
      "'FILE', convert_dates=False, precise_float=True",
      has_lines ? ", lines=True" : "",
      ").to_dict('records')).to_csv('log.csv', index=False)\"`");
}

}  // namespace

absl::Status RefuseForeignFormat(const Source& source) {
  const absl::string_view head =
      absl::StripPrefix(source.head(), "\xEF\xBB\xBF");
  const auto refuse = [&](absl::string_view advice) {
    return source.Error(absl::StrCat("the file is ", advice));
  };
  for (const auto& [magic, advice, offset] : kForeignFormats) {
    const size_t at = head.find(magic, offset == head.npos ? 0 : offset);
    if (at != head.npos && (at == offset || offset == head.npos))
      return refuse(advice);
  }
  if (absl::StartsWith(head, "# Created by Octave") &&
      absl::StrContains(head, "# name: "))
    return refuse("in Octave's text format; save it with `save -v7`");
  return IsJson(head) ? refuse(JsonAdvice(source, head)) : absl::OkStatus();
}

}  // namespace reachmon::trainer
