#include "trainer/assess/report/html.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "google/protobuf/stubs/common.h"
#include "trainer/core/base/text.h"

namespace reachmon::trainer {
namespace {

// Blue and vermilion are from Okabe and Ito's palette for colour blindness.
// Whatever they tell apart also differs in place or in lightness.
constexpr char kStyle[] = R"css(
body { font: 15px/1.45 system-ui, sans-serif; color: #202020; background: #fff;
  max-width: 1080px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere;
  print-color-adjust: exact }
h1 { font-size: 1.6em }
h2 { font-size: 1.2em; margin-top: 1.8em; border-bottom: 1px solid #ccc }
p, li { max-width: 56em }
table { border-collapse: collapse; margin: .6em 0 }
th, td { padding: .2em .7em; border-bottom: 1px solid #e4e4e4; vertical-align: top }
.facts th { text-align: left; width: 13em }
.numbers th, .numbers td { text-align: right; font-variant-numeric: tabular-nums;
  overflow-wrap: normal }
pre { background: #f5f5f5; padding: .8em; margin: .6em 0; white-space: pre-wrap;
  font-size: 13px }
summary { cursor: pointer; margin: .6em 0 }
.warnings { border-left: 5px solid #d55e00; background: #fdf1e8; padding: .6em 2em;
  max-width: none }
.row { display: flex; flex-wrap: wrap; gap: .6em 1.5em; align-items: flex-start }
.row > div { flex: 1 1 24em }
figure { margin: 0; break-inside: avoid; max-width: 100% }
figcaption { font-size: 13px; font-weight: 600; width: 0; min-width: 100% }
.legend { font-size: 13px; max-width: none }
.legend span { margin-right: 1.4em; white-space: nowrap }
.legend svg { vertical-align: middle; margin-right: .3em }
svg { max-width: 100%; height: auto; font-size: 12px }
svg text { fill: #202020 }
svg image { image-rendering: pixelated }
.frame { fill: none; stroke: #555 }
.grid { stroke: #e8e8e8 }
.line { fill: none; stroke: #0072b2; stroke-width: 1.6; stroke-linejoin: round;
  stroke-linecap: round }
.dot { fill: #0072b2 }
.reference { fill: none; stroke: #555; stroke-dasharray: 5 4 }
.violation { fill: #d55e00 }
.doomed { fill: #d55e00; opacity: .18 }
.fallback { fill: #009e73 }
.drift { fill: #cc79a7 }
.unsupported { fill: #202020 }
.hatched { fill: url(#hatch) }
.unsafe { fill: #d0d0d0 }
.halo { fill: none; stroke: #fff; stroke-width: 5; stroke-linecap: square }
.safe-edge { fill: none; stroke: #000; stroke-width: 2; stroke-linecap: square }
.target-edge { fill: none; stroke: #d55e00; stroke-width: 2.5; stroke-linecap: square }
.keep-out { fill: #d0d0d0; stroke: #000; stroke-width: 1 }
.some-risk { fill: none; stroke: #e69f00; stroke-width: 2.4; stroke-linecap: round }
.high-risk { fill: none; stroke: #d55e00; stroke-width: 3.2; stroke-linecap: round }
.no-answer { fill: none; stroke: #888; stroke-width: 1; stroke-dasharray: 2 2 }
.support-edge { fill: none; stroke: #000; stroke-width: .8 }
)css";

std::string Row(const std::vector<std::string>& cells, size_t headers) {
  std::string html = "<tr>";
  for (size_t i = 0; i < cells.size(); ++i) {
    html += Element(i < headers ? "th" : "td", cells[i]);
  }
  return html + "</tr>\n";
}

}  // namespace

std::string Escape(absl::string_view text) {
  std::string html;
  while (!text.empty()) {
    const size_t valid = google::protobuf::internal::UTF8SpnStructurallyValid(
        {text.data(), text.size()});
    for (const char c : text.substr(0, valid)) {
      if (absl::string_view("&<>\"'").find(c) != absl::string_view::npos) {
        absl::StrAppend(&html, "&#", static_cast<int>(c), ";");
      } else if (c == '\n' || static_cast<unsigned char>(c) >= 0x80) {
        html += c;
      } else {
        html += Printable({&c, 1});
      }
    }
    if (valid == text.size()) break;
    absl::StrAppendFormat(&html, "\\x%02x",
                          static_cast<unsigned char>(text[valid]));
    text.remove_prefix(valid + 1);
  }
  return html;
}

std::string Element(absl::string_view tag, absl::string_view text) {
  return absl::StrCat("<", tag, ">", Escape(text), "</", tag, ">");
}

std::string FactTable(const TableRows& rows) {
  std::string html = "<table class=\"facts\">\n";
  for (const auto& row : rows) html += Row(row, 1);
  return html + "</table>\n";
}

std::string NumberTable(const TableRows& rows) {
  std::string html = "<table class=\"numbers\">\n";
  for (size_t i = 0; i < rows.size(); ++i) {
    html += Row(rows[i], i == 0 ? rows[i].size() : 0);
  }
  return html + "</table>\n";
}

std::string Details(absl::string_view summary, absl::string_view body_html) {
  return absl::StrCat("<details>", Element("summary", summary), body_html,
                      "</details>\n");
}

std::string Section(absl::string_view id, absl::string_view title,
                    absl::string_view body_html) {
  return absl::StrCat("<section id=\"", Escape(id), "\">", Element("h2", title),
                      "\n", body_html, "</section>\n");
}

std::string Page(absl::string_view title, absl::string_view body_html) {
  return absl::StrCat(R"html(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
)html",
                      Element("title", title), "\n<style>", kStyle,
                      "</style>\n</head>\n<body>\n", Element("h1", title), "\n",
                      body_html, "</body>\n</html>\n");
}

std::string Percent(double share) {
  return absl::StrFormat("%.3g%%", 100 * share);
}

}  // namespace reachmon::trainer
