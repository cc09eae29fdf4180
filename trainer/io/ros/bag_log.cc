// The topics of a ROS recording, in one file or several of any container.
#include <algorithm>
#include <filesystem>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/expanded.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/ros/bag_file.h"
#include "trainer/io/ros/definitions.h"
#include "trainer/io/ros/idl.h"
#include "trainer/io/ros/message_decoder.h"
#include "trainer/io/topics/topic_table.h"

namespace reachmon::trainer {
namespace {

constexpr std::pair<absl::string_view, std::unique_ptr<BagFile> (*)(Source)>
    kContainers[] = {{"#ROSBAG V", MakeRos1Bag},
                     {"\x89MCAP0\r\n", MakeMcapBag},
                     {"SQLite format 3", MakeSqliteBag}};

absl::StatusOr<std::unique_ptr<BagFile>> OpenContainer(Source source) {
  for (const auto& [magic, make] : kContainers) {
    if (!absl::StartsWith(source.head(), magic)) continue;
    // A database has no last record, and its last page may well be zeros.
    RETURN_IF_ERROR(make == MakeSqliteBag ? source.AllowRandomAccess()
                                          : source.AllowRecordAccess());
    std::unique_ptr<BagFile> file = make(std::move(source));
    RETURN_IF_ERROR(file->FindChannels());
    return file;
  }
  return source.Error("the file is not a ROS bag");
}

absl::StatusOr<std::unique_ptr<BagFile>> OpenContainer(
    const std::string& path) {
  ASSIGN_OR_RETURN(Source source, OpenExpanded(path));
  if (source.head().empty()) return source.Error("the file is empty");
  return OpenContainer(std::move(source));
}

RosEncoding EncodingOf(const BagChannel& channel) {
  return channel.encoding == "ros1" ? RosEncoding::kRos1 : RosEncoding::kCdr;
}

// A channel whose messages can be decoded. A topic's may differ in their types.
struct Route {
  int topic;
  std::shared_ptr<const MessageType> type;
  RosEncoding encoding;
};
using Routes = std::map<int64_t, Route>;

// Calls `take` for the messages of the channels in `routes`.
class Router : public BagSink {
 public:
  using Take = std::function<absl::Status(int64_t, double, absl::string_view)>;

  Router(BagFile& file, const Routes& routes, Take take, MessageSink* sink)
      : file_(file), routes_(routes), take_(std::move(take)), sink_(sink) {}

  bool Wants(int64_t channel) const override {
    return routes_.count(channel) > 0;
  }
  absl::Status Add(int64_t channel, double microseconds,
                   absl::string_view message) override {
    // rosbag2 can compress each message by itself.
    if (routes_.at(channel).encoding == RosEncoding::kCdr &&
        CodecOf(message) == Codec::kZstd) {
      ASSIGN_OR_RETURN(const Expansion result,
                       file_.Unpack(Codec::kZstd, message, unpacked_));
      if (result == Expansion::kWhole) message = unpacked_;
    }
    return take_(channel, microseconds, message);
  }
  void MarkLoss() override {
    if (sink_ != nullptr) sink_->MarkLoss(std::nullopt);
  }

 private:
  BagFile& file_;
  const Routes& routes_;
  Take take_;
  MessageSink* sink_;
  std::string unpacked_;
};

class BagLog : public MessageLog {
 public:
  BagLog(std::string name, const std::string& folder, const TableHints& hints,
         Reporter& reporter)
      : name_(std::move(name)),
        find_(DefinitionsNear(folder.empty() ? "." : folder)),
        asked_(hints.All()),
        reporter_(reporter) {}

  // With a path, the file is closed until it is read: there may be thousands.
  absl::Status AddPart(std::unique_ptr<BagFile> file, const std::string& path) {
    Part& part = parts_.emplace_back(Part{path, std::move(file), {}});
    Routes fresh;
    for (const auto& [id, channel] : part.file->channels()) {
      const size_t known = topics_.size();
      ASSIGN_OR_RETURN(const std::optional<Route> route, RouteOf(channel));
      if (route) part.routes.emplace(id, *route);
      if (route && topics_.size() > known) fresh.emplace(id, *route);
    }
    RETURN_IF_ERROR(ListMembers(*part.file, fresh));
    if (asked_.empty()) part.reported = part.file->ReportFaults(reporter_);
    if (!path.empty()) part.file.reset();
    return absl::OkStatus();
  }

  // With no topic to show, the reason for that is the error.
  absl::Status CheckReadable() const {
    return topics_.empty() ? unreadable_fault_ : absl::OkStatus();
  }

  const std::string& name() const override { return name_; }
  bool IsReadByTime() const override { return true; }

  absl::Status Read(MessageSink& sink) override {
    std::map<int, int64_t> misfits;
    for (Part& part : parts_) {
      if (!part.file) {
        ASSIGN_OR_RETURN(part.file, OpenContainer(part.path));
      }
      RETURN_IF_ERROR(ReadPart(part, sink, misfits));
      if (!part.reported) part.reported = part.file->ReportFaults(reporter_);
      if (part.file->cut_off()) sink.MarkLoss(std::nullopt);
      if (!part.path.empty()) part.file.reset();
    }
    for (const auto& [topic, count] : misfits) {
      reporter_.Warn(
          Say("left out ", count, " message(s) of ", topics_[topic].name,
              " that do not fit the definition of their type; a .msg file must "
              "be the one that they were recorded with"));
    }
    return absl::OkStatus();
  }

 private:
  struct Part {
    std::string path;
    std::unique_ptr<BagFile> file;
    Routes routes;
    bool reported = false;
  };

  template <typename... Parts>
  std::string Say(const Parts&... parts) const {
    return absl::StrCat(name_, ": ", Printable(absl::StrCat(parts...)));
  }

  absl::StatusOr<std::optional<Route>> RouteOf(const BagChannel& channel) {
    const std::string topic =
        absl::StrCat("/", absl::StripPrefix(channel.topic, "/"));
    const auto type = TypeOf(channel);
    if (type.ok()) {
      const auto [entry, added] = topic_of_name_.emplace(topic, topics_.size());
      if (added) topics_.push_back({topic, {}});
      return Route{entry->second, *type, EncodingOf(channel)};
    }
    const std::string fault = Say("the topic ", topic, " cannot be read, as ",
                                  type.status().message());
    unreadable_fault_ = absl::InvalidArgumentError(fault);
    for (const std::string& name : asked_) {
      if (absl::StartsWith(name, topic + ".")) return unreadable_fault_;
    }
    if (asked_.empty() && unreadable_.insert(topic).second)
      reporter_.Warn(fault);
    return std::nullopt;
  }

  absl::StatusOr<std::shared_ptr<const MessageType>> TypeOf(
      const BagChannel& channel) {
    if (channel.encoding != "ros1" && channel.encoding != "cdr") {
      return Invalid("its messages are encoded as \"", channel.encoding,
                     "\", and only ROS 1's and CDR are read; `mcap cat --json "
                     "FILE` prints them");
    }
    const auto [entry, added] = types_.try_emplace(
        {channel.type, channel.definition, EncodingOf(channel)});
    if (!added) return entry->second;
    absl::StatusOr<std::string> text =
        channel.definition ? *channel.definition : "";
    if (channel.is_idl) text = IdlToMsg(*text);
    if (!text.ok()) return entry->second = text.status();
    return entry->second = ParseMessageType(channel.type, *text,
                                            EncodingOf(channel), find_);
  }

  // For a list of all columns, each topic's first message shows how long its
  // sequences are.
  absl::Status ListMembers(BagFile& file, Routes routes) {
    Router sampler(
        file, routes,
        [&](int64_t channel, double /*stamp*/, absl::string_view message) {
          return List(routes.extract(channel).mapped(), message);
        },
        nullptr);
    if (asked_.empty() && !routes.empty()) RETURN_IF_ERROR(file.Read(sampler));
    for (const auto& [id, route] : routes) RETURN_IF_ERROR(List(route, ""));
    return absl::OkStatus();
  }

  absl::Status List(const Route& route, absl::string_view sample) {
    Topic& topic = topics_[route.topic];
    topic.members = ListValues(*route.type, route.encoding, sample);
    const auto find = [&](absl::string_view name) {
      return std::find_if(
          topic.members.begin(), topic.members.end(),
          [&](const Column& member) { return member.name == name; });
    };
    for (absl::string_view name : asked_) {
      if (!absl::ConsumePrefix(&name, topic.name + ".") ||
          find(name) != topic.members.end())
        continue;
      if (const auto column =
              MessageDecoder(*route.type, route.encoding).Pick(name))
        topic.members.push_back(*column);
    }
    if (const auto stamp = find("header.stamp");
        stamp != topic.members.end() && stamp->is_clock)
      topic.own_stamp = stamp - topic.members.begin();
    members_ += topic.members.size();
    if (members_ <= kMaxNamedColumns) return absl::OkStatus();
    return absl::InvalidArgumentError(
        Say("the bag has more than ", kMaxNamedColumns, " columns"));
  }

  absl::Status ReadPart(const Part& part, MessageSink& sink,
                        std::map<int, int64_t>& misfits) {
    Routes wanted;
    for (const auto& [id, route] : part.routes) {
      if (!sink.Wanted(route.topic).empty()) wanted.emplace(id, route);
    }
    std::map<int64_t, MessageDecoder> decoders;
    std::vector<Value> values;
    const auto take = [&](int64_t channel, double stamp,
                          absl::string_view message) {
      const Route& route = wanted.at(channel);
      const auto [entry, added] =
          decoders.try_emplace(channel, *route.type, route.encoding);
      if (added) {
        for (const Field& field : sink.Wanted(route.topic))
          entry->second.Pick(topics_[route.topic].members[field.column].name);
      }
      if (entry->second.Decode(message, values))
        return sink.Add(route.topic, stamp, values);
      ++misfits[route.topic];
      sink.MarkLoss(route.topic);
      return absl::OkStatus();
    };
    Router router(*part.file, wanted, take, &sink);
    return part.file->Read(router);
  }

  std::string name_;
  DefinitionFinder find_;
  std::vector<std::string> asked_;
  Reporter& reporter_;
  std::vector<Part> parts_;
  std::map<std::string, int> topic_of_name_;
  std::set<std::string> unreadable_;
  absl::Status unreadable_fault_;
  std::map<
      std::tuple<std::string, std::shared_ptr<const std::string>, RosEncoding>,
      absl::StatusOr<std::shared_ptr<const MessageType>>>
      types_;
  size_t members_ = 0;
};

}  // namespace

bool IsBag(const Source& source) {
  return std::any_of(std::begin(kContainers), std::end(kContainers),
                     [&](const auto& container) {
                       return absl::StartsWith(source.head(), container.first);
                     });
}

TableOrError OpenBagTable(Source source, const TableHints& hints,
                          Reporter& reporter) {
  auto log = std::make_unique<BagLog>(
      source.name(), std::filesystem::path(source.path()).parent_path(), hints,
      reporter);
  ASSIGN_OR_RETURN(auto file, OpenContainer(std::move(source)));
  RETURN_IF_ERROR(log->AddPart(std::move(file), ""));
  RETURN_IF_ERROR(log->CheckReadable());
  return AlignTopics(std::move(log), hints, reporter);
}

TableOrError OpenBagFolder(const std::string& folder,
                           absl::Span<const std::string> paths,
                           const TableHints& hints, Reporter& reporter) {
  auto log =
      std::make_unique<BagLog>(Printable(folder), folder, hints, reporter);
  size_t failures = 0;
  for (const std::string& path : paths) {
    // A recorder that is killed may leave its last file without even a header.
    absl::StatusOr<std::unique_ptr<BagFile>> file = OpenContainer(path);
    if (file.ok()) {
      RETURN_IF_ERROR(
          log->AddPart(*std::move(file), paths.size() > 1 ? path : ""));
    } else if (++failures < paths.size()) {
      reporter.Warn(absl::StrCat("left out ", file.status().message()));
    } else {
      return file.status();
    }
  }
  RETURN_IF_ERROR(log->CheckReadable());
  return AlignTopics(std::move(log), hints, reporter);
}

}  // namespace reachmon::trainer
