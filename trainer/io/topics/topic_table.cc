#include "trainer/io/topics/topic_table.h"

#include <algorithm>
#include <deque>
#include <map>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/table/clock.h"
#include "trainer/io/topics/topic_cursor.h"
#include "trainer/io/topics/topic_summary.h"

namespace reachmon::trainer {
namespace {

// The column "timestamp" is the row's own time, and belongs to no topic.
constexpr int kRowTime = -1;

// A topic that is read.
struct Track {
  int topic = 0;
  std::vector<Field> wanted;
  std::optional<int> own_stamp;  // Among `wanted`.
  Series series;
  int64_t losses = 0;

  std::optional<TopicCursor> cursor;  // For all but the leader.
  bool goes_by_own_stamps = false;

  int Want(Field field) {
    wanted.push_back(field);
    return static_cast<int>(wanted.size()) - 1;
  }
};

class Tracks : public MessageSink {
 public:
  explicit Tracks(size_t topics) : of_topic_(topics, nullptr) {}

  // The first is the leader.
  std::deque<Track>& all() { return tracks_; }
  Track& For(int topic) {
    if (of_topic_[topic] == nullptr) of_topic_[topic] = &tracks_.emplace_back();
    of_topic_[topic]->topic = topic;
    return *of_topic_[topic];
  }

  absl::Span<const Field> Wanted(int topic) const override {
    if (of_topic_[topic] == nullptr) return {};
    return of_topic_[topic]->wanted;
  }
  absl::Status Add(int topic, double stamp,
                   absl::Span<const Value> values) override {
    Track& track = *of_topic_[topic];
    return track.series.Add({stamp, messages_++, losses_ + track.losses},
                            values);
  }
  void MarkLoss(std::optional<int> topic) override {
    ++(topic ? of_topic_[*topic]->losses : losses_);
  }

 private:
  std::deque<Track> tracks_;
  std::vector<Track*> of_topic_;
  int64_t messages_ = 0;
  int64_t losses_ = 0;
};

class TopicTable : public Table {
 public:
  TopicTable(std::unique_ptr<MessageLog> log, Reporter& reporter)
      : log_(std::move(log)),
        reporter_(reporter),
        tracks_(log_->topics().size()) {}

  absl::Status Open(const TableHints& hints) {
    columns_.push_back({"timestamp", "us", true});
    places_.push_back({kRowTime, 0});
    std::map<std::string, int> uses;
    for (int topic = 0; topic < static_cast<int>(topics().size()); ++topic) {
      int member = 0;
      for (Column column : topics()[topic].members) {
        column.name = absl::StrCat(topics()[topic].name, ".", column.name);
        if (const int use = ++uses[column.name]; use > 1)
          absl::StrAppend(&column.name, "#", use);
        columns_.push_back(std::move(column));
        places_.push_back({topic, member++});
      }
      if (width() > kMaxNamedColumns) {
        return Error(absl::StrCat("the log has more than ", kMaxNamedColumns,
                                  " columns"));
      }
    }
    if (width() == 1) return Error("the log holds no data");
    for (const std::string& name : hints.All()) RETURN_IF_ERROR(AddAlias(name));
    return absl::OkStatus();
  }

  const std::string& name() const override { return log_->name(); }

  absl::Status Select(absl::Span<const Field> fields) override {
    for (const Field& field : fields) {
      const auto [topic, member] = places_[field.column];
      Selected selected = {nullptr, 0, field.kind};
      if (topic != kRowTime) {
        selected.track = &tracks_.For(topic);
        selected.value = selected.track->Want({member, field.kind});
      }
      selected_.push_back(selected);
    }
    if (tracks_.all().empty()) {
      return Error(
          "the time alone names no topic; add a column such as topic.field");
    }
    const Place first = places_[fields[0].column];
    if (first.topic != kRowTime &&
        topics()[first.topic].own_stamp == first.member) {
      for (Track& track : tracks_.all()) {
        if (const std::optional<int> member = topics()[track.topic].own_stamp)
          track.own_stamp = track.Want({*member, Field::kNumber});
      }
    }
    RETURN_IF_ERROR(log_->Read(tracks_));
    if (log_->IsReadByTime()) RETURN_IF_ERROR(SortByTime());
    RETURN_IF_ERROR(JudgeStamps());
    for (size_t i = 0; i < fields.size(); ++i) {
      Column& column = columns_[fields[i].column];
      if (selected_[i].track == nullptr) {
        column.unit = std::string(
            TimeUnitSymbol(topics()[leader().topic].ticks_per_second));
        column.is_clock = true;
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<bool> Next(double* values) override {
    const int64_t losses = row_.head.losses;
    ASSIGN_OR_RETURN(const bool more, leader().series.Next(row_));
    if (!more) return false;
    after_break_ = row_.head.losses != losses;
    for (Track& track : tracks_.all()) {
      if (!track.cursor) continue;
      const TopicTimes& now = LeadingTimes(track.goes_by_own_stamps);
      RETURN_IF_ERROR(track.cursor->AdvanceTo(now.EpochOf(row_), now.Of(row_)));
    }
    const bool has_time =
        !std::isnan(LeadingTimes(own_times_.has_value()).Of(row_));
    for (const Selected& field : selected_) {
      double number = row_.head.stamp;
      if (field.track != nullptr) number = ValueOf(field).number;
      *values++ =
          has_time || field.kind != Field::kTime ? number : Value().number;
    }
    return true;
  }

  std::optional<std::string> Text(int field) const override {
    if (selected_[field].track == nullptr) return std::nullopt;
    return ValueOf(selected_[field]).text;
  }
  bool AfterBreak() const override { return after_break_; }

  absl::StatusOr<std::vector<ColumnSummary>> Summarise() override {
    return SummariseTopics(*log_);
  }

 private:
  struct Place {
    int topic;
    int member;
  };
  struct Selected {
    Track* track;  // Null for the row's time.
    int value;
    Field::Kind kind;
  };

  const std::vector<Topic>& topics() const { return log_->topics(); }
  Track& leader() { return tracks_.all().front(); }
  const TopicTimes& LeadingTimes(bool own) const {
    return own ? *own_times_ : recorded_times_;
  }

  absl::Status AddAlias(const std::string& name) {
    const auto position = [&](const std::string& wanted) {
      return std::find_if(
                 columns_.begin(), columns_.end(),
                 [&](const Column& column) { return column.name == wanted; }) -
             columns_.begin();
    };
    if (position(name) < width()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const std::optional<std::string> full,
                     log_->Qualify(name));
    // A first instance may be given its number too.
    std::string plain = name;
    if (const size_t at = name.find("[0]."); at < name.find('.'))
      plain.erase(at, 3);
    const auto original = position(full.value_or(plain));
    if (original == width()) return absl::OkStatus();
    places_.push_back(places_[original]);
    columns_.push_back(columns_[original]);
    columns_.back().name = name;
    return absl::OkStatus();
  }

  const Value& ValueOf(const Selected& field) const {
    static const Value& missing = *new Value;
    if (!field.track->cursor) return row_.values[field.value];
    const Value* value = field.track->cursor->Get(
        field.value, field.kind == Field::kMeasurement);
    return value != nullptr ? *value : missing;
  }

  absl::StatusOr<TopicTimes> Judge(Track& track, bool own) {
    return TopicTimes::Judge(
        track.series,
        own ? StampChoice{1, track.own_stamp}
            : StampChoice{topics()[track.topic].ticks_per_second},
        &track == &leader() ? nullptr : &LeadingTimes(own));
  }

  absl::Status SortByTime() {
    if (std::all_of(
            tracks_.all().begin(), tracks_.all().end(),
            [](const Track& track) { return track.series.is_sorted(); }))
      return absl::OkStatus();
    ASSIGN_OR_RETURN(const bool repeats, RepeatsItsTimes(leader().series));
    if (repeats) {
      Warn(leader(),
           "covers the same times twice, as when a clock is set back, so the "
           "messages are read in the order of the file");
      return absl::OkStatus();
    }
    for (Track& track : tracks_.all()) RETURN_IF_ERROR(track.series.Sort());
    return absl::OkStatus();
  }

  absl::Status JudgeStamps() {
    ASSIGN_OR_RETURN(recorded_times_, Judge(leader(), /*own=*/false));
    if (leader().own_stamp) {
      ASSIGN_OR_RETURN(own_times_, Judge(leader(), /*own=*/true));
    }
    Report(leader(), LeadingTimes(own_times_.has_value()));
    leader().series.Rewind();
    for (Track& track : tracks_.all()) {
      if (&track != &leader()) RETURN_IF_ERROR(Follow(track));
    }
    return absl::OkStatus();
  }

  // Stamps are compared only with others of their kind.
  absl::Status Follow(Track& track) {
    track.goes_by_own_stamps = track.own_stamp.has_value();
    ASSIGN_OR_RETURN(TopicTimes times, Judge(track, track.goes_by_own_stamps));
    if (track.goes_by_own_stamps && !times.Overlaps(*own_times_)) {
      Warn(track,
           "has stamps in its header that are unset or of another clock, so "
           "it is aligned by the recorder's time");
      track.goes_by_own_stamps = false;
      ASSIGN_OR_RETURN(times, Judge(track, /*own=*/false));
    }
    Report(track, times);
    track.cursor.emplace(track.series, std::move(times));
    return absl::OkStatus();
  }

  void Report(Track& track, const TopicTimes& times) {
    const int64_t bad = track.series.size() - times.trusted();
    if (track.series.size() == 0) Warn(track, "has no messages");
    if (bad == 0) return;
    const char* result = times.trusted() == 0
                             ? "it has no usable time, and counts as missing"
                             : "those are skipped";
    Warn(track,
         absl::StrCat("has ", bad, " of ", track.series.size(),
                      " stamps that are zero, backward or from the "
                      "future; ",
                      &track == &leader() ? "those rows are joined with nothing"
                                          : result));
  }

  absl::Status Error(absl::string_view cause) const {
    return Invalid(name(), ": ", cause);
  }
  void Warn(const Track& track, absl::string_view fault) {
    reporter_.Warn(absl::StrCat(name(), ": the topic ",
                                Printable(topics()[track.topic].name), " ",
                                fault));
  }

  std::unique_ptr<MessageLog> log_;
  Reporter& reporter_;
  std::vector<Place> places_;  // One for each column.
  Tracks tracks_;
  std::vector<Selected> selected_;
  // The leader's. It has the second if the first field is its own stamp.
  TopicTimes recorded_times_;
  std::optional<TopicTimes> own_times_;
  Series::Message row_;
  bool after_break_ = false;
};

}  // namespace

TableOrError AlignTopics(LogOrError log, const TableHints& hints,
                         Reporter& reporter) {
  RETURN_IF_ERROR(log.status());
  auto table = std::make_unique<TopicTable>(*std::move(log), reporter);
  RETURN_IF_ERROR(table->Open(hints));
  return table;
}

}  // namespace reachmon::trainer
