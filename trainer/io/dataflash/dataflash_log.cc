#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/dataflash/dataflash_records.h"
#include "trainer/io/dataflash/dataflash_units.h"
#include "trainer/io/topics/topic_table.h"

namespace reachmon::trainer {
namespace {

using Member = DataflashFormat::Member;

// How the records of one type are told apart and placed in time.
struct RecordKind {
  RecordKind(const DataflashFormat& described, uint8_t type,
             const DataflashUnits& units)
      : format(described) {
    for (size_t i = 0; i < format.members.size(); ++i) {
      const Member& member = format.members[i];
      if (units.IsInstance(type, member.field)) instance = i;
      // An old GPS record has the satellites' time in TimeMS, and ours in T.
      const bool is_ours = member.name == "T" && format.Find("Week") != nullptr;
      if (member.name == "TimeUS" ||
          (member.name == "StartTime" && format.name == "TIME")) {
        time = i;
        microseconds = 1;
      } else if (is_ours || (member.name == "TimeMS" && !time &&
                             format.Find("Week") == nullptr)) {
        time = i;
        microseconds = 1000;
      }
    }
  }

  int InstanceOf(absl::string_view body) const {
    const double number =
        instance ? format.members[*instance].Decode(body).number : 0;
    return number > 0 && number <= UINT8_MAX ? static_cast<int>(number) : 0;
  }

  DataflashFormat format;
  std::optional<size_t> instance;
  std::optional<size_t> time;
  double microseconds = 0;  // In one unit of `time`.
};

class Dataflash : public MessageLog {
 public:
  explicit Dataflash(Source source) : source_(std::move(source)) {}

  // A type's units may come after its first record, so this takes two passes.
  absl::Status Open(Reporter& reporter) {
    RETURN_IF_ERROR(source_.AllowRandomAccess());
    DataflashUnits units;
    DataflashRecords record(source_);
    while (true) {
      ASSIGN_OR_RETURN(const bool more, record.Next());
      if (!more) break;
      units.Learn(record);
    }
    const auto warn = [&](const auto&... parts) {
      reporter.Warn(source_.Error(absl::StrCat(parts...)).message());
    };
    if (record.damaged_bytes() > 0)
      warn("left out ", record.damaged_bytes(), " damaged bytes");
    if (record.cut_off()) warn("the last record is cut off, and was left out");
    return FindTopics(units);
  }

  const std::string& name() const override { return source_.name(); }

  absl::Status Read(MessageSink& sink) override {
    DataflashRecords record(source_);
    std::vector<Value> values;
    double now = 0;  // A record without a time takes the last that was seen.
    for (int64_t damaged = 0;; damaged = record.damaged_bytes()) {
      ASSIGN_OR_RETURN(const bool more, record.Next());
      if (!more) return absl::OkStatus();
      if (record.damaged_bytes() != damaged) sink.MarkLoss(std::nullopt);
      const std::optional<RecordKind>& kind = kinds_[record.type()];
      if (!kind || kind->format.size != record.body().size()) continue;
      const std::vector<Member>& members = kind->format.members;
      if (kind->time) {
        now = kind->microseconds *
              members[*kind->time].Decode(record.body()).number;
      }
      const auto topic =
          topic_of_.find({record.type(), kind->InstanceOf(record.body())});
      if (topic == topic_of_.end()) continue;
      values.clear();
      for (const Field& field : sink.Wanted(topic->second))
        values.push_back(members[field.column].Decode(record.body()));
      if (!values.empty())
        RETURN_IF_ERROR(sink.Add(topic->second, now, values));
    }
  }

 private:
  absl::Status FindTopics(const DataflashUnits& units) {
    for (DataflashRecords record(source_);;) {
      ASSIGN_OR_RETURN(const bool more, record.Next());
      if (!more) break;
      if (record.format().members.empty()) continue;
      std::optional<RecordKind>& kind = kinds_[record.type()];
      if (!kind) kind.emplace(record.format(), record.type(), units);
      topic_of_.try_emplace({record.type(), kind->InstanceOf(record.body())});
    }
    for (auto& [key, topic] : topic_of_) {
      const auto [type, instance] = key;
      const RecordKind& kind = *kinds_[type];
      topic = static_cast<int>(topics_.size());
      Topic& added = topics_.emplace_back();
      added.name = instance == 0
                       ? kind.format.name
                       : absl::StrCat(kind.format.name, "[", instance, "]");
      for (const Member& member : kind.format.members)
        added.members.push_back({member.name, units.Of(type, member)});
      if (!kind.time) continue;
      added.members[*kind.time].unit = kind.microseconds == 1 ? "us" : "ms";
      added.members[*kind.time].is_clock = true;
    }
    return absl::OkStatus();
  }

  Source source_;
  std::array<std::optional<RecordKind>, 256> kinds_;
  std::map<std::pair<uint8_t, int>, int> topic_of_;  // By type and instance.
};

}  // namespace

TableOrError OpenDataflashTable(Source source, const TableHints& hints,
                                Reporter& reporter) {
  auto log = std::make_unique<Dataflash>(std::move(source));
  RETURN_IF_ERROR(log->Open(reporter));
  return AlignTopics(std::move(log), hints, reporter);
}

}  // namespace reachmon::trainer
