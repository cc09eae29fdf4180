// MAVLink telemetry, as a ground station records it.
#include <map>
#include <set>
#include <tuple>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/tlog/tlog_records.h"
#include "trainer/io/topics/topic_table.h"

namespace reachmon::trainer {
namespace {

// A system and a component.
using Sender = std::pair<int, int>;
// With a message's id, and its instance.
using StreamKey = std::tuple<Sender, uint32_t, std::string>;

StreamKey KeyOf(const mavlink::Packet& packet) {
  return {{packet.sender.system, packet.sender.component},
          packet.id,
          packet.Instance()};
}

std::string LabelOf(const Sender& sender) {
  return absl::StrCat(sender.first, ":", sender.second);
}

// The rest of the file's head, if that has a packet. A log may begin with
// damage, or with text from the autopilot's console.
std::optional<std::string_view> AfterFirstPacket(const Source& source) {
  const std::string_view head(source.head().data(), source.head().size());
  for (size_t at = 0; at < head.size(); ++at) {
    const auto packet = mavlink::ParsePacket(head.substr(at));
    if (packet && packet->definition != nullptr)
      return head.substr(at + packet->bytes.size());
  }
  return std::nullopt;
}

class Tlog : public MessageLog {
 public:
  Tlog(Source source, Reporter& reporter)
      : source_(std::move(source)), reporter_(reporter) {}

  absl::Status Open() {
    if (mavlink::ParsePacket(AfterFirstPacket(source_).value_or(""))) {
      return source_.Error(
          "the file is a raw capture of MAVLink, such as an .rlog, which has "
          "no times; give the .tlog");
    }
    RETURN_IF_ERROR(source_.AllowRecordAccess());
    TlogRecords record(source_);
    while (true) {
      ASSIGN_OR_RETURN(const bool more, record.Next());
      if (!more) break;
      Survey(record.packet());
      if (topic_of_.size() + skipped_.size() > kMaxTopics) {
        return source_.Error(
            absl::StrCat("the log has more than ", kMaxTopics, " streams"));
      }
    }
    if (topic_of_.empty() && skipped_.empty())
      return source_.Error("the file has no MAVLink packets");
    if (record.damaged_bytes() > 0)
      Warn("left out ", record.damaged_bytes(), " damaged bytes");
    if (record.cut_off()) Warn("the last packet is cut off, and was left out");
    if (!skipped_.empty()) {
      reporter_.Note(absl::StrCat(name(), ": skipped the messages ",
                                  absl::StrJoin(skipped_, ", "), "."));
    }
    NameTopics(ChooseVehicle());
    return absl::OkStatus();
  }

  const std::string& name() const override { return source_.name(); }

  absl::Status Read(MessageSink& sink) override {
    TlogRecords record(source_);
    std::vector<Value> values;
    for (int64_t damaged = 0;; damaged = record.damaged_bytes()) {
      ASSIGN_OR_RETURN(const bool more, record.Next());
      if (!more) return absl::OkStatus();
      if (record.damaged_bytes() != damaged) sink.MarkLoss(std::nullopt);
      const mavlink::Packet& packet = record.packet();
      if (!packet.is_readable()) continue;
      const auto topic = topic_of_.find(KeyOf(packet));
      if (topic == topic_of_.end()) continue;
      values.clear();
      for (const Field& wanted : sink.Wanted(topic->second)) {
        const mavlink::Field& field = packet.definition->fields[wanted.column];
        values.push_back({packet.Number(field)});
        if (field.kind == mavlink::Field::kText)
          values.back().text = packet.Text(field);
      }
      if (values.empty()) continue;
      RETURN_IF_ERROR(sink.Add(
          topic->second, static_cast<double>(record.microseconds()), values));
    }
  }

 private:
  template <typename... Parts>
  void Warn(const Parts&... parts) {
    reporter_.Warn(absl::StrCat(name(), ": ", parts...));
  }

  void Survey(const mavlink::Packet& packet) {
    if (!packet.is_readable()) {
      skipped_.insert(packet.definition != nullptr
                          ? std::string(packet.definition->name)
                          : absl::StrCat("number ", packet.id));
      return;
    }
    const StreamKey key = KeyOf(packet);
    const Sender& sender = std::get<Sender>(key);
    topic_of_.try_emplace(key);
    ++packets_[sender];
    if (packet.AnnouncesVehicle() &&
        std::count(vehicles_.begin(), vehicles_.end(), sender) == 0)
      vehicles_.push_back(sender);
  }

  // The first autopilot that is heard, as in `fly`. Without one, whoever sent
  // the most.
  Sender ChooseVehicle() {
    if (packets_.empty()) return {};
    const Sender busiest = std::max_element(packets_.begin(), packets_.end(),
                                            [](const auto& a, const auto& b) {
                                              return a.second < b.second;
                                            })
                               ->first;
    const Sender vehicle = vehicles_.empty() ? busiest : vehicles_[0];
    if (vehicles_.size() > 1) {
      Warn("the log has ", vehicles_.size(), " vehicles, and ",
           LabelOf(vehicle),
           " is the one that is read; another's columns are "
           "named as in HEARTBEAT[",
           LabelOf(vehicles_[1]), "].type");
    } else if (vehicles_.empty() && packets_.size() > 1) {
      Warn("no autopilot sent a heartbeat, so the sender ", LabelOf(vehicle),
           " is taken for the vehicle");
    }
    return vehicle;
  }

  void NameTopics(const Sender& vehicle) {
    for (auto& [key, topic] : topic_of_) {
      const auto& [sender, id, instance] = key;
      const mavlink::Definition& definition = *mavlink::FindDefinition(id);
      topic = static_cast<int>(topics_.size());
      Topic& added = topics_.emplace_back();
      added.name = Printable(mavlink::StreamName(definition, instance));
      if (sender != vehicle)
        added.name.insert(definition.name.size(), "[" + LabelOf(sender) + "]");
      for (const mavlink::Field& field : definition.fields) {
        added.members.push_back(
            {field.name, std::string(field.unit),
             absl::StartsWith(field.name, "time_") && !field.unit.empty()});
      }
    }
  }

  Source source_;
  Reporter& reporter_;
  std::map<StreamKey, int> topic_of_;
  std::map<Sender, int64_t> packets_;
  std::vector<Sender> vehicles_;
  std::set<std::string> skipped_;
};

}  // namespace

bool IsTlog(const Source& source) {
  if (AfterFirstPacket(source)) return true;
  return absl::EndsWithIgnoreCase(source.name(), ".tlog") &&
         absl::StrContains(source.head(), '\0');
}

TableOrError OpenTlogTable(Source source, const TableHints& hints,
                           Reporter& reporter) {
  auto log = std::make_unique<Tlog>(std::move(source), reporter);
  RETURN_IF_ERROR(log->Open());
  return AlignTopics(std::move(log), hints, reporter);
}

}  // namespace reachmon::trainer
