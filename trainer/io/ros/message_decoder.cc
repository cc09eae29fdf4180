#include "trainer/io/ros/message_decoder.h"

#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "trainer/io/bytes/byte_reader.h"
#include "trainer/io/bytes/limits.h"

namespace reachmon::trainer {
namespace {

using RosMember = MessageType::Member;

constexpr int64_t kLength = -1;

// Of a step such as "x", "q[2]" or "q[]": the member and the element.
std::optional<std::pair<size_t, int64_t>> FindStep(const MessageType& type,
                                                   absl::string_view step) {
  // ROS 1's own names.
  if (type.is_time && step == "secs") step = "sec";
  if (type.is_time && step == "nsecs") step = "nanosec";
  const absl::string_view name = step.substr(0, step.find('['));
  const auto member =
      std::find_if(type.members.begin(), type.members.end(),
                   [&](const RosMember& one) { return one.name == name; });
  if (name.empty() || member == type.members.end()) return std::nullopt;
  const size_t position = member - type.members.begin();
  step.remove_prefix(name.size());
  if (member->shape == RosMember::kSingle) {
    if (!step.empty()) return std::nullopt;
    return {{position, 0}};
  }
  if (step == "[]") return {{position, kLength}};
  uint32_t element = 0;
  if (!absl::ConsumePrefix(&step, "[") || !absl::ConsumeSuffix(&step, "]") ||
      !absl::SimpleAtoi(step, &element) ||
      (member->shape == RosMember::kArray && element >= member->count)) {
    return std::nullopt;
  }
  return {{position, element}};
}

class Lister {
 public:
  Lister(const MessageType& type, RosEncoding encoding,
         absl::string_view sample)
      : type_(type), encoding_(encoding), sample_(sample) {}

  void Add(const MessageType& type, const std::string& prefix) {
    for (const RosMember& member : type.members) {
      if (IsFull() || member.name.empty()) continue;
      const std::string path = prefix + member.name;
      if (member.shape == RosMember::kSingle) {
        AddElement(member, path);
        continue;
      }
      const int64_t count = Listed(member, path);
      for (int64_t i = 0; i < count; ++i)
        AddElement(member, absl::StrCat(path, "[", i, "]"));
    }
  }

  std::vector<Column> columns;

 private:
  bool IsFull() const {
    constexpr int kMostVisits = 2'000;
    return visits_ >= kMostVisits;
  }

  // The first element stands for a picture or a scan.
  int64_t Listed(const RosMember& member, const std::string& path) const {
    constexpr double kMostElements = 64;
    double count = member.count;
    if (member.shape == RosMember::kSequence && !sample_.empty()) {
      MessageDecoder decoder(type_, encoding_);
      decoder.Pick(path + "[]");
      std::vector<Value> length;
      if (decoder.Decode(sample_, length)) count = length[0].number;
    }
    return count >= 1 && count <= kMostElements ? static_cast<int64_t>(count)
                                                : 1;
  }

  void AddElement(const RosMember& member, const std::string& path) {
    ++visits_;
    if (path.size() > kMaxTopicNameBytes) return;
    if (member.kind == RosMember::kMessage) {
      if (member.message->is_time) columns.push_back({path, "s", true});
      Add(*member.message, path + ".");
    } else if (member.kind != RosMember::kWideString) {
      columns.push_back({path, ""});
    }
  }

  const MessageType& type_;
  RosEncoding encoding_;
  absl::string_view sample_;
  int visits_ = 0;
};

}  // namespace

// ROS 1 packs its values. CDR aligns each to its size, from the body's start.
class MessageDecoder::Walk {
 public:
  Walk(absl::string_view body, bool is_cdr, bool big_endian,
       std::vector<Value>& values)
      : reader_(body),
        size_(body.size()),
        is_cdr_(is_cdr),
        big_endian_(big_endian),
        values_(values) {}

  void Message(const MessageType& type, const Node* node) {
    if (node != nullptr && type.is_time) {
      Walk ahead = *this;
      const double seconds = ahead.Number(type.members[0].number);
      Give(node, {seconds + ahead.Number(type.members[1].number) / 1e9});
    }
    for (size_t i = 0; i < type.members.size() && reader_.ok(); ++i)
      Member(type.members[i], i, node);
  }

  bool IsAtEnd() const {
    // CDR pads a message to four bytes. More is a member that the type lacks.
    constexpr size_t kMostPadding = 3;
    return reader_.ok() &&
           reader_.rest().size() <= (is_cdr_ ? kMostPadding : 0);
  }

 private:
  void Member(const RosMember& member, size_t position, const Node* parent) {
    const int64_t count =
        member.shape == RosMember::kSequence ? Count() : member.count;
    int64_t done = 0;
    if (parent != nullptr) {
      for (auto child = parent->children.lower_bound({position, kLength});
           child != parent->children.end() && child->first.first == position &&
           child->first.second < count;
           ++child) {
        const int64_t element = child->first.second;
        if (element == kLength) {
          Give(&child->second, {static_cast<double>(count)});
          continue;
        }
        Skip(member, element - done);
        Element(member, &child->second);
        done = element + 1;
      }
    }
    Skip(member, count - done);
  }

  void Skip(const RosMember& member, int64_t count) {
    if (member.kind == RosMember::kNumber && count > 0) {
      Take(member.number.bytes, count);
      return;
    }
    for (; count > 0 && reader_.ok(); --count) Element(member, nullptr);
  }

  void Element(const RosMember& member, const Node* node) {
    constexpr size_t kLongestText = 1024;
    if (member.kind == RosMember::kMessage) {
      Message(*member.message, node);
    } else if (member.kind == RosMember::kNumber) {
      Give(node, {Number(member.number)});
    } else if (member.kind == RosMember::kWideString) {
      Take(sizeof(char32_t), Count());
    } else if (const absl::string_view text =
                   Take(1, Count()).substr(0, kLongestText);
               node != nullptr) {
      Give(node,
           {Value().number, std::string(text.substr(0, text.find('\0')))});
    }
  }

  absl::string_view Take(size_t bytes, uint64_t count) {
    if (is_cdr_) reader_.Take((reader_.rest().size() - size_) % bytes);
    return reader_.Take(bytes * count);
  }
  double Number(ScalarType type) {
    type.big_endian = big_endian_;
    const absl::string_view bytes = Take(type.bytes, 1);
    return reader_.ok() ? DecodeScalar(type, bytes.data()) : 0;
  }
  uint32_t Count() {
    return static_cast<uint32_t>(Number({ScalarType::kUnsigned, 4}));
  }
  void Give(const Node* node, const Value& value) {
    if (node == nullptr) return;
    for (const int pick : node->picks) values_[pick] = value;
  }

  ByteReader reader_;
  size_t size_;
  bool is_cdr_;
  bool big_endian_;
  std::vector<Value>& values_;
};

std::optional<Column> MessageDecoder::Pick(absl::string_view path) {
  const int pick = picks_++;
  const MessageType* type = type_;
  Node* node = &root_;
  for (const absl::string_view step : absl::StrSplit(path, '.')) {
    const auto place = type != nullptr ? FindStep(*type, step) : std::nullopt;
    if (!place) return std::nullopt;
    node = &node->children[*place];
    type = place->second == kLength ? nullptr
                                    : type->members[place->first].message.get();
  }
  if (type != nullptr && !type->is_time) return std::nullopt;
  node->picks.push_back(pick);
  return Column{std::string(path), type != nullptr ? "s" : "", type != nullptr};
}

bool MessageDecoder::Decode(absl::string_view message,
                            std::vector<Value>& values) const {
  const bool is_cdr = encoding_ == RosEncoding::kCdr;
  bool big_endian = false;
  if (is_cdr) {
    // A zero, the byte order, and two bytes of options.
    constexpr size_t kHeaderBytes = 4;
    if (message.size() < kHeaderBytes || message[0] != 0 ||
        (message[1] != 0 && message[1] != 1)) {
      return false;
    }
    big_endian = message[1] == 0;
    message.remove_prefix(kHeaderBytes);
  }
  values.assign(picks_, Value());
  Walk walk(message, is_cdr, big_endian, values);
  walk.Message(*type_, &root_);
  return walk.IsAtEnd();
}

std::vector<Column> ListValues(const MessageType& type, RosEncoding encoding,
                               absl::string_view sample) {
  Lister lister(type, encoding, sample);
  lister.Add(type, "");
  return std::move(lister.columns);
}

}  // namespace reachmon::trainer
