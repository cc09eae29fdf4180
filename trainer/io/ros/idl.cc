#include "trainer/io/ros/idl.h"

#include <map>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/invalid.h"
#include "trainer/io/bytes/limits.h"

namespace reachmon::trainer {
namespace {

// Words, texts in quotes and single signs. Comments, includes, annotations and
// the lines between a schema's files are left out.
class IdlTokens {
 public:
  explicit IdlTokens(absl::string_view text) : rest_(text) { Take(); }

  absl::string_view Peek() const { return next_; }
  // Empty at the end.
  absl::string_view Take() {
    const absl::string_view taken = next_;
    for (next_ = Scan(); next_ == "@";) {
      Scan();
      next_ = Scan();
      for (int depth = 0; !next_.empty() && (depth > 0 || next_ == "(");
           next_ = Scan())
        depth += (next_ == "(" ? 1 : 0) - (next_ == ")" ? 1 : 0);
    }
    return taken;
  }
  bool Take(absl::string_view token) {
    return next_ == token && !Take().empty();
  }
  void SkipPast(absl::string_view token) {
    while (!next_.empty() && Take() != token) continue;
  }

 private:
  absl::string_view Cut(size_t size) {
    const absl::string_view head = rest_.substr(0, size);
    rest_.remove_prefix(head.size());
    return head;
  }

  absl::string_view Scan() {
    while (true) {
      rest_ = absl::StripLeadingAsciiWhitespace(rest_);
      const auto starts = [&](absl::string_view with) {
        return absl::StartsWith(rest_, with);
      };
      if (starts("/*")) {
        Cut(rest_.find("*/"));
        Cut(2);
      } else if (starts("//") || starts("#") || starts("==") ||
                 starts("IDL: ")) {
        Cut(rest_.find('\n'));
      } else {
        return rest_.empty() ? rest_ : Cut(SizeOfToken());
      }
    }
  }

  size_t SizeOfToken() const {
    size_t size = 0;
    if (rest_[0] == '"' || rest_[0] == '\'') {
      while (++size < rest_.size() && rest_[size] != rest_[0])
        size += rest_[size] == '\\' ? 1 : 0;
      return size + 1;
    }
    while (size < rest_.size() && (absl::ascii_isalnum(rest_[size]) ||
                                   rest_[size] == '_' || rest_[size] == ':'))
      ++size;
    return std::max<size_t>(size, 1);
  }

  absl::string_view rest_;
  absl::string_view next_;
};

class IdlTranslator {
 public:
  explicit IdlTranslator(absl::string_view idl) : tokens_(idl) {}

  absl::StatusOr<std::string> Translate() {
    while (!tokens_.Peek().empty()) {
      const absl::string_view word = tokens_.Take();
      if (!TakeStatement(word) || text_.size() > kMaxDefinitionBytes)
        return Invalid("its IDL is not understood at \"", word.substr(0, 40),
                       "\"");
    }
    return text_;
  }

 private:
  bool TakeStatement(absl::string_view word) {
    if (word == "module") {
      modules_.push_back(tokens_.Take());
      return tokens_.Take("{") && modules_.size() <= kMaxMessageDepth;
    }
    if (word == "}" && !modules_.empty()) {
      modules_.pop_back();
    } else if (word == "const" || word == "enum") {
      if (word == "enum") aliases_[Scoped(tokens_.Take())] = "uint32";
      tokens_.SkipPast(";");
    } else if (word == "typedef") {
      const std::string type = TakeType(/*in_sequence=*/false);
      const std::string name = Scoped(tokens_.Take());
      aliases_[name] = type + TakeCount();
      return aliases_[name].size() <= kMaxTopicNameBytes;
    } else {
      return word == ";" || (word == "struct" && TakeStruct());
    }
    return true;
  }

  bool TakeStruct() {
    absl::StrAppend(&text_, "MSG: ", Scoped(tokens_.Take()), "\n");
    if (!tokens_.Take("{")) return false;
    while (!tokens_.Take("}")) {
      const std::string type = TakeType(/*in_sequence=*/false);
      do {
        const absl::string_view name = tokens_.Take();
        absl::StrAppend(&text_, type, TakeCount(), " ", name, "\n");
      } while (text_.size() <= kMaxDefinitionBytes && tokens_.Take(","));
      if (!tokens_.Take(";")) return false;
    }
    return true;
  }

  std::string TakeCount() {
    if (!tokens_.Take("[")) return "";
    std::string count = absl::StrCat("[", tokens_.Take(), "]");
    tokens_.Take("]");
    return count;
  }

  std::string TakeType(bool in_sequence) {
    if (!in_sequence && tokens_.Take("sequence") && tokens_.Take("<")) {
      const std::string element = TakeType(/*in_sequence=*/true);
      tokens_.SkipPast(">");
      return element + "[]";
    }
    const char* const sign = tokens_.Take("unsigned") ? "u" : "";
    if (tokens_.Take("short")) return absl::StrCat(sign, "int16");
    if (tokens_.Take("long"))
      return absl::StrCat(sign, tokens_.Take("long") ? "int64" : "int32");
    const absl::string_view word = absl::StripPrefix(tokens_.Take(), "::");
    if (tokens_.Take("<")) tokens_.SkipPast(">");  // The bound of a string.
    for (const auto& [idl, msg] : {std::pair{"float", "float32"},
                                   {"double", "float64"},
                                   {"octet", "byte"},
                                   {"boolean", "bool"}}) {
      if (word == idl) return msg;
    }
    std::string name = absl::StrReplaceAll(word, {{"::", "/"}});
    for (const std::string& known : {Scoped(word), name}) {
      if (const auto alias = aliases_.find(known); alias != aliases_.end())
        return alias->second;
    }
    return name;
  }

  std::string Scoped(absl::string_view name) const {
    return absl::StrCat(absl::StrJoin(modules_, "/"), "/", name)
        .substr(0, kMaxTopicNameBytes);
  }

  IdlTokens tokens_;
  std::vector<absl::string_view> modules_;
  std::map<std::string, std::string> aliases_;
  std::string text_;
};

}  // namespace

absl::StatusOr<std::string> IdlToMsg(absl::string_view idl) {
  if (idl.size() > kMaxDefinitionBytes)
    return Invalid("its definition is longer than 1 MiB");
  return IdlTranslator(idl).Translate();
}

}  // namespace reachmon::trainer
