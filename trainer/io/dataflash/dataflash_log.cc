#include <map>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/dataflash/dataflash_records.h"
#include "trainer/io/dataflash/dataflash_units.h"
#include "trainer/io/topics/topic_table.h"

namespace reachmon::trainer {
namespace {

constexpr absl::string_view kBinaryStart = "\xA3\x95";

using Member = DataflashFormat::Member;

// How the records of one type are told apart and placed in time.
struct RecordKind {
  explicit RecordKind(const DataflashFormat& described) : format(described) {
    for (size_t i = 0; i < format.members.size(); ++i) {
      const Member& member = format.members[i];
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

  // A number or a text. The first instance, 0, is empty.
  std::string InstanceOf(const DataflashRecords& record) const {
    if (!instance) return "";
    const Value value = record.Get(format.members[*instance]);
    return value.text.value_or(value.number == 0 ? ""
                                                 : absl::StrCat(value.number));
  }

  // Returns whether that is news.
  bool FindInstance(uint8_t type, const DataflashUnits& units) {
    for (size_t i = 0; !instance && i < format.members.size(); ++i) {
      if (!units.IsInstance(type, format.members[i].field)) continue;
      instance = i;
      return true;
    }
    return false;
  }

  DataflashFormat format;
  std::optional<size_t> instance;
  std::optional<size_t> time;
  double microseconds = 0;  // In one unit of `time`.
};

class Dataflash : public MessageLog {
 public:
  explicit Dataflash(Source source) : source_(std::move(source)) {}

  absl::Status Open(Reporter& reporter) {
    RETURN_IF_ERROR(source_.AllowRecordAccess());
    const std::unique_ptr<DataflashRecords> record = Records();
    RETURN_IF_ERROR(Survey(*record, source_.size()));
    const auto warn = [&](const auto&... parts) {
      reporter.Warn(source_.Error(absl::StrCat(parts...)).message());
    };
    if (record->damaged_bytes() > 0)
      warn("left out ", record->damaged_bytes(), " damaged bytes");
    if (record->cut_off()) warn("the last record is cut off, and was left out");
    if (misjudged_until_ > 0)
      RETURN_IF_ERROR(Survey(*Records(), misjudged_until_));
    NameTopics();
    return absl::OkStatus();
  }

  const std::string& name() const override { return source_.name(); }

  absl::Status Read(MessageSink& sink) override {
    const std::unique_ptr<DataflashRecords> records = Records();
    DataflashRecords& record = *records;
    std::vector<Value> values;
    double now = 0;  // A record without a time takes the last that was seen.
    for (int64_t damaged = 0;; damaged = record.damaged_bytes()) {
      ASSIGN_OR_RETURN(const bool more, record.Next());
      if (!more) return absl::OkStatus();
      if (record.damaged_bytes() != damaged) sink.MarkLoss(std::nullopt);
      const std::optional<RecordKind>& kind = kinds_[record.type()];
      if (!kind) continue;
      const std::vector<Member>& members = kind->format.members;
      if (kind->time)
        now = kind->microseconds * record.Get(members[*kind->time]).number;
      const auto topic =
          topic_of_.find({record.type(), kind->InstanceOf(record)});
      if (topic == topic_of_.end()) continue;
      values.clear();
      for (const Field& field : sink.Wanted(topic->second))
        values.push_back(record.Get(members[field.column]));
      if (!values.empty())
        RETURN_IF_ERROR(sink.Add(topic->second, now, values));
    }
  }

 private:
  std::unique_ptr<DataflashRecords> Records() const {
    return absl::StartsWith(source_.head(), kBinaryStart)
               ? BinaryDataflashRecords(source_)
               : TextDataflashRecords(source_);
  }

  absl::Status Survey(DataflashRecords& record, int64_t end) {
    while (record.offset() < end) {
      ASSIGN_OR_RETURN(const bool more, record.Next());
      if (!more) break;
      if (const std::optional<uint8_t> type = units_.Learn(record)) {
        // The records that came before their units must be told apart again.
        std::optional<RecordKind>& late = kinds_[*type];
        if (late && late->FindInstance(*type, units_)) {
          topic_of_.erase({*type, ""});
          misjudged_until_ = record.offset();
        }
      }
      if (record.format().members.empty()) continue;
      std::optional<RecordKind>& kind = kinds_[record.type()];
      if (!kind)
        kind.emplace(record.format()).FindInstance(record.type(), units_);
      topic_of_.try_emplace({record.type(), kind->InstanceOf(record)});
      if (topic_of_.size() > kMaxTopics) {
        return source_.Error(
            absl::StrCat("the log has more than ", kMaxTopics, " instances"));
      }
    }
    return absl::OkStatus();
  }

  void NameTopics() {
    for (auto& [key, topic] : topic_of_) {
      const auto& [type, instance] = key;
      const RecordKind& kind = *kinds_[type];
      topic = static_cast<int>(topics_.size());
      Topic& added = topics_.emplace_back();
      added.name = instance.empty() ? kind.format.name
                                    : absl::StrCat(kind.format.name, "[",
                                                   Printable(instance), "]");
      for (const Member& member : kind.format.members)
        added.members.push_back({member.name, units_.Of(type, member)});
      if (!kind.time) continue;
      added.members[*kind.time].unit = kind.microseconds == 1 ? "us" : "ms";
      added.members[*kind.time].is_clock = true;
    }
  }

  Source source_;
  std::array<std::optional<RecordKind>, 256> kinds_;
  DataflashUnits units_;
  // By type and instance.
  std::map<std::pair<uint8_t, std::string>, int> topic_of_;
  int64_t misjudged_until_ = 0;
};

}  // namespace

// As text, it defines the format FMT first, perhaps below a banner.
bool IsDataflash(const Source& source) {
  return absl::StartsWith(source.head(), kBinaryStart) ||
         absl::StrContains(absl::StrReplaceAll(source.head(), {{" ", ""}}),
                           "FMT,128,89,FMT,BBnN");
}

TableOrError OpenDataflashTable(Source source, const TableHints& hints,
                                Reporter& reporter) {
  auto log = std::make_unique<Dataflash>(std::move(source));
  RETURN_IF_ERROR(log->Open(reporter));
  return AlignTopics(std::move(log), hints, reporter);
}

}  // namespace reachmon::trainer
