#include "trainer/io/fences/read_fence.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/usage_error.h"
#include "trainer/core/problem/text_format.h"
#include "trainer/io/fences/fence_draft.h"
#include "trainer/io/files/files.h"
#include "trainer/io/text/text_stream.h"

namespace reachmon::trainer {
namespace {

// From the first line that is neither blank nor a comment.
absl::string_view ContentOf(absl::string_view text) {
  for (text = absl::StripLeadingAsciiWhitespace(text);
       absl::StartsWith(text, "#");)
    text = absl::StripLeadingAsciiWhitespace(
        text.substr(std::min(text.find('\n'), text.size())));
  return text;
}

absl::Status ReadAnyFence(absl::string_view bytes, FenceDraft& draft) {
  const auto named = [&](const absl::Status& status) {
    if (status.ok()) return status;
    const std::string message =
        absl::StrCat(draft.name(), ": ", status.message());
    return IsUsageError(status) ? UsageError(message) : Invalid(message);
  };
  if (absl::StartsWith(bytes, "PK\x03\x04"))
    return named(Invalid(
        "this is a zip archive; unzip a .kmz, and give the .kml in it"));
  const std::string text = absl::StrReplaceAll(
      absl::StripPrefix(NarrowText(std::string(bytes)), "\xEF\xBB\xBF"),
      {{"\r\n", "\n"}, {"\r", "\n"}});
  if (absl::StrContains(text, '\0'))
    return named(Invalid("not text, and so no fence"));
  const absl::string_view content = ContentOf(text);
  if (content.empty()) return absl::OkStatus();
  if (content[0] == '{' || content[0] == '[')
    return named(ReadJsonFence(content, draft));
  if (content[0] == '<') return named(ReadKmlFence(text, draft));
  if (absl::StartsWith(content, "QGC WPL"))
    return named(ReadWaypointFence(text, draft));
  if (!absl::ascii_isalpha(content[0]))
    return named(ReadPointList(text, draft));
  return ParseTextFormat(text, draft.name(), draft.fence());
}

}  // namespace

absl::StatusOr<GlobePoint> ParseOrigin(absl::string_view text) {
  const std::vector<absl::string_view> parts = absl::StrSplit(text, ',');
  GlobePoint origin = {};
  if (parts.size() == 2 && absl::SimpleAtod(parts[0], &origin.latitude) &&
      absl::SimpleAtod(parts[1], &origin.longitude) &&
      std::abs(origin.latitude) <= 90 && std::abs(origin.longitude) <= 360) {
    return origin;
  }
  return UsageError(
      "option `origin` must be a latitude and a longitude in degrees, such as "
      "47.3977,8.5456");
}

absl::StatusOr<HostFence> ParseFence(absl::string_view text,
                                     absl::string_view name,
                                     const schema::Model& model,
                                     const FenceOptions& options,
                                     Reporter& reporter) {
  RETURN_IF_ERROR(CheckTakesFence(model, /*has_fence=*/true));
  if (options.origin && model.path().units() != schema::Path::METRES)
    reporter.Warn(
        "the model's position is a latitude and a longitude, so option "
        "`origin` is not used");
  FenceDraft draft(name, options.zones, model.path().place_size() == 3,
                   reporter);
  RETURN_IF_ERROR(ReadAnyFence(text, draft));
  if (options.unite) draft.fence().set_unite(true);
  return HostFence::Make(draft.fence(), model, options.origin, name);
}

absl::StatusOr<HostFence> ReadFence(const std::string& path,
                                    const schema::Model& model,
                                    const FenceOptions& options,
                                    Reporter& reporter) {
  ASSIGN_OR_RETURN(const std::string text, ReadFile(path, kMaxFenceBytes));
  return ParseFence(text, path, model, options, reporter);
}

}  // namespace reachmon::trainer
