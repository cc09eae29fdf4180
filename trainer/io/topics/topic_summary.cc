#include "trainer/io/topics/topic_summary.h"

#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::trainer {
namespace {

struct Summariser : MessageSink {
  absl::Span<const Field> Wanted(int topic) const override {
    return wanted[topic];
  }
  absl::Status Add(int topic, double stamp,
                   absl::Span<const Value> values) override {
    for (size_t i = 0; i < values.size(); ++i) {
      summaries[topic][i].Add(values[i].number, values[i].text);
      summaries[topic][i].Stamp(stamp);
    }
    return absl::OkStatus();
  }

  std::vector<std::vector<Field>> wanted;
  std::vector<std::vector<ColumnSummary>> summaries;
};

}  // namespace

absl::StatusOr<std::vector<ColumnSummary>> SummariseTopics(MessageLog& log) {
  Summariser sink;
  for (const Topic& topic : log.topics()) {
    sink.summaries.emplace_back(topic.members.size());
    std::vector<Field>& wanted = sink.wanted.emplace_back();
    for (int i = 0; i < static_cast<int>(topic.members.size()); ++i)
      wanted.push_back({i, Field::kSurvey});
  }
  RETURN_IF_ERROR(log.Read(sink));
  std::vector<ColumnSummary> all;
  for (size_t t = 0; t < sink.summaries.size(); ++t) {
    const Topic& topic = log.topics()[t];
    for (size_t i = 0; i < topic.members.size(); ++i) {
      ColumnSummary& summary = all.emplace_back(sink.summaries[t][i]);
      summary.name = absl::StrCat(topic.name, ".", topic.members[i].name);
      summary.unit = topic.members[i].unit;
      summary.rate = summary.Rate(topic.ticks_per_second);
    }
  }
  return all;
}

}  // namespace reachmon::trainer
