#include "trainer/io/ulog/ulog_formats.h"

#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::trainer {
namespace {

constexpr size_t kMaxMessageBytes = 65'535;
constexpr int kMaxDepth = 16;
// Of names and definitions. A real log needs under a megabyte.
constexpr int64_t kMaxExpandedBytes = 16 << 20;

std::optional<ScalarType> BasicType(absl::string_view name) {
  if (name == "float") return ScalarType{ScalarType::kFloat, 4};
  if (name == "double") return ScalarType{ScalarType::kFloat, 8};
  if (name == "bool" || name == "char") {
    return ScalarType{ScalarType::kUnsigned, 1};
  }
  const auto kind = absl::ConsumePrefix(&name, "u") ? ScalarType::kUnsigned
                                                    : ScalarType::kSigned;
  if (name == "int8_t") return ScalarType{kind, 1};
  if (name == "int16_t") return ScalarType{kind, 2};
  if (name == "int32_t") return ScalarType{kind, 4};
  if (name == "int64_t") return ScalarType{kind, 8};
  return std::nullopt;
}

struct Declaration {
  absl::string_view type;
  absl::string_view name;
  std::optional<uint32_t> length;
};

std::optional<Declaration> ParseDeclaration(absl::string_view text) {
  const std::vector<absl::string_view> words =
      absl::StrSplit(text, ' ', absl::SkipEmpty());
  if (words.size() != 2) return std::nullopt;
  const size_t bracket = words[0].find('[');
  Declaration result = {words[0].substr(0, bracket), words[1], std::nullopt};
  if (bracket == absl::string_view::npos) return result;
  absl::string_view digits = words[0].substr(bracket + 1);
  uint32_t length = 0;
  if (!absl::ConsumeSuffix(&digits, "]") ||
      !absl::SimpleAtoi(digits, &length) || length > kMaxMessageBytes) {
    return std::nullopt;
  }
  result.length = length;
  return result;
}

}  // namespace

void UlogFormats::Add(absl::string_view definition) {
  const size_t colon = definition.find(':');
  if (colon == definition.npos) return;
  fields_by_name_.emplace(definition.substr(0, colon),
                          definition.substr(colon + 1));
}

absl::StatusOr<UlogLayout> UlogFormats::Layout(absl::string_view name) {
  UlogLayout layout;
  RETURN_IF_ERROR(Append(name, "", 0, layout));
  return layout;
}

absl::Status UlogFormats::Append(absl::string_view format,
                                 const std::string& prefix, int depth,
                                 UlogLayout& layout) {
  const auto found = fields_by_name_.find(format);
  if (found == fields_by_name_.end()) {
    return absl::InvalidArgumentError("a format that it needs is not defined");
  }
  if (depth > kMaxDepth) {
    return absl::InvalidArgumentError("its formats are nested too deeply");
  }
  const auto too_large = [] {
    return absl::InvalidArgumentError("its format is too large");
  };
  bytes_expanded_ += static_cast<int64_t>(found->second.size());
  if (bytes_expanded_ > kMaxExpandedBytes) return too_large();
  for (const absl::string_view text :
       absl::StrSplit(found->second, ';', absl::SkipWhitespace())) {
    const std::optional<Declaration> field = ParseDeclaration(text);
    if (!field) return absl::InvalidArgumentError("its format is malformed");
    const std::optional<ScalarType> type = BasicType(field->type);
    const bool padding = absl::StartsWith(field->name, "_padding");
    const bool is_text = field->type == "char" && field->length;
    for (uint32_t i = 0; i < field->length.value_or(1); ++i) {
      std::string name = absl::StrCat(prefix, field->name);
      if (field->length) absl::StrAppend(&name, "[", i, "]");
      bytes_expanded_ += static_cast<int64_t>(name.size());
      if (bytes_expanded_ > kMaxExpandedBytes) return too_large();
      if (!type) {
        RETURN_IF_ERROR(Append(field->type, name + ".", depth + 1, layout));
        continue;
      }
      if (!padding && !is_text) {
        layout.members.push_back({std::move(name), *type, layout.size});
      }
      layout.size += type->bytes;
      if (!padding) layout.size_without_padding = layout.size;
      if (layout.size > kMaxMessageBytes) return too_large();
    }
  }
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
