#include "trainer/io/ros/message_type.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/bytes/limits.h"

namespace reachmon::trainer {
namespace {

using TypeOrError = absl::StatusOr<std::shared_ptr<const MessageType>>;

std::optional<ScalarType> NumberType(absl::string_view name,
                                     RosEncoding encoding) {
  if (name == "byte" && encoding == RosEncoding::kRos1) name = "int8";
  if (name == "byte" || name == "char" || name == "bool") name = "uint8";
  ScalarType type;
  if (absl::ConsumePrefix(&name, "uint")) {
    type.kind = ScalarType::kUnsigned;
  } else if (absl::ConsumePrefix(&name, "int")) {
    type.kind = ScalarType::kSigned;
  } else if (!absl::ConsumePrefix(&name, "float")) {
    return std::nullopt;
  }
  for (type.bytes = type.kind == ScalarType::kFloat ? 4 : 1; type.bytes <= 8;
       type.bytes *= 2) {
    if (name == absl::StrCat(8 * type.bytes)) return type;
  }
  return std::nullopt;
}

// Type names go into paths, so they can hold nothing else.
bool IsRosName(absl::string_view name) {
  return !name.empty() && name.size() <= kMaxTopicNameBytes &&
         std::all_of(name.begin(), name.end(), [](char c) {
           return absl::ascii_isalnum(c) || c == '_' || c == '/';
         });
}

std::string FullName(absl::string_view type, absl::string_view used_in) {
  if (type == "time" || type == "duration") return std::string(type);
  if (absl::StrContains(type, '/'))
    return absl::StrReplaceAll(type, {{"/msg/", "/"}});
  return absl::StrCat(used_in.substr(0, used_in.find('/') + 1), type);
}

class TypeParser {
 public:
  TypeParser(const std::string& type, absl::string_view definition,
             RosEncoding encoding, const DefinitionFinder& find)
      : encoding_(encoding), find_(find) {
    texts_["time"] = encoding == RosEncoding::kRos1
                         ? "uint32 sec\nuint32 nanosec"
                         : "int32 sec\nuint32 nanosec";
    texts_["duration"] = "int32 sec\nint32 nanosec";
    if (definition.empty()) return;
    std::string current = type;
    // IDL names each of its types, and may lack the one that is wanted.
    if (!absl::StartsWith(definition, "MSG:")) texts_[current].clear();
    for (absl::string_view line : absl::StrSplit(definition, '\n')) {
      line = absl::StripAsciiWhitespace(line);
      if (absl::ConsumePrefix(&line, "MSG:")) {
        line = absl::StripAsciiWhitespace(line);
        current = FullName(line, line == "Header" ? "std_msgs/" : type);
        texts_[current].clear();
      } else if (!absl::StartsWith(line, "==")) {
        absl::StrAppend(&texts_[current], line, "\n");
      }
    }
  }

  TypeOrError Parse(const std::string& name, int depth) {
    if (const auto done = types_.find(name); done != types_.end())
      return done->second;
    if (depth > kMaxMessageDepth) return TooDeep();
    if (!IsRosName(name)) return Invalid("the name of a type is damaged");
    const auto own = texts_.find(name);
    const std::optional<std::string> text =
        own != texts_.end() ? own->second : find_(name);
    if (!text) {
      return Invalid("the type ", name,
                     " is not defined; put its .msg file beside the bag, or in "
                     "a folder that REACHMON_MSG_PATH names");
    }
    auto type = std::make_shared<MessageType>();
    for (const absl::string_view line :
         absl::StrSplit(*text, absl::ByAnyChar("\r\n")))
      RETURN_IF_ERROR(AddMember(line, name, depth, *type));
    if (type->depth > kMaxMessageDepth) return TooDeep();
    // CDR gives an empty message one byte.
    if (type->members.empty() && encoding_ == RosEncoding::kCdr)
      type->members.push_back(
          {"", Member::kNumber, {ScalarType::kUnsigned, 1}});
    type->is_time = IsTime(*type);
    return types_[name] = type;
  }

 private:
  using Member = MessageType::Member;

  static absl::Status TooDeep() {
    return Invalid("its types are nested more than ", kMaxMessageDepth,
                   " deep");
  }

  // In ROS 2, a package's own Header comes before that of std_msgs.
  std::string Resolve(absl::string_view type, const std::string& owner) const {
    std::string name = FullName(type, owner);
    const bool is_own =
        type != "Header" ||
        (encoding_ == RosEncoding::kCdr &&
         (texts_.contains(name) || (!texts_.contains(owner) && find_(name))));
    return is_own ? name : "std_msgs/Header";
  }

  static bool IsTime(const MessageType& type) {
    const auto is = [&](size_t i, absl::string_view name) {
      const Member& member = type.members[i];
      return member.name == name && member.kind == Member::kNumber &&
             member.shape == Member::kSingle && member.number.bytes == 4;
    };
    return type.members.size() == 2 && is(0, "sec") && is(1, "nanosec");
  }

  // A line is "TYPE NAME", perhaps with a default, or a constant with "=".
  absl::Status AddMember(absl::string_view line, const std::string& owner,
                         int depth, MessageType& type) {
    line = absl::StripAsciiWhitespace(line.substr(0, line.find('#')));
    if (line.empty()) return absl::OkStatus();
    absl::string_view written = line.substr(0, line.find_first_of(" \t"));
    line = absl::StripAsciiWhitespace(line.substr(written.size()));
    Member member;
    member.name = std::string(line.substr(0, line.find_first_of(" \t=")));
    line = absl::StripAsciiWhitespace(line.substr(member.name.size()));
    if (absl::StartsWith(line, "=")) return absl::OkStatus();
    if (!IsRosName(member.name) || !TakeShape(written, member))
      return Invalid("the definition of ", owner, " cannot be read");
    written = written.substr(0, written.find("<="));
    if (const auto number = NumberType(written, encoding_)) {
      member.number = *number;
    } else if (written == "string" || written == "wstring") {
      member.kind = written == "string" ? Member::kString : Member::kWideString;
    } else {
      member.kind = Member::kMessage;
      ASSIGN_OR_RETURN(member.message,
                       Parse(Resolve(written, owner), depth + 1));
      type.depth = std::max(type.depth, member.message->depth + 1);
      // In ROS 1 an empty message takes no room, beyond a sequence's count.
      if (member.message->members.empty()) {
        if (member.shape != Member::kSequence) return absl::OkStatus();
        member = {"", Member::kNumber, {ScalarType::kUnsigned, 4}};
      }
    }
    if (member.count > 0) type.members.push_back(std::move(member));
    return absl::OkStatus();
  }

  // Takes [], [<=N] or [N] off a type.
  static bool TakeShape(absl::string_view& written, Member& member) {
    const size_t open = written.find('[');
    if (open == written.npos) return true;
    absl::string_view size = written.substr(open + 1);
    written = written.substr(0, open);
    if (!absl::ConsumeSuffix(&size, "]")) return false;
    const bool varies = size.empty() || absl::StartsWith(size, "<=");
    member.shape = varies ? Member::kSequence : Member::kArray;
    return varies || absl::SimpleAtoi(size, &member.count);
  }

  RosEncoding encoding_;
  const DefinitionFinder& find_;
  absl::flat_hash_map<std::string, std::string> texts_;
  absl::flat_hash_map<std::string, std::shared_ptr<const MessageType>> types_;
};

}  // namespace

TypeOrError ParseMessageType(absl::string_view type,
                             absl::string_view definition, RosEncoding encoding,
                             const DefinitionFinder& find) {
  if (definition.size() > kMaxDefinitionBytes)
    return absl::InvalidArgumentError("its definition is longer than 1 MiB");
  const std::string name = FullName(type, "");
  return TypeParser(name, definition, encoding, find).Parse(name, 1);
}

}  // namespace reachmon::trainer
