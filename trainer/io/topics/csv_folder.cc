// A folder of text tables, each of which is a topic.
#include <cmath>
#include <filesystem>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/expanded.h"
#include "trainer/io/table/clock.h"
#include "trainer/io/table/columns.h"
#include "trainer/io/topics/topic_table.h"

namespace reachmon::trainer {
namespace {

class CsvFolder : public MessageLog {
 public:
  CsvFolder(const std::string& folder, TableHints hints, Reporter& reporter)
      : name_(Printable(folder)),
        hints_(std::move(hints)),
        reporter_(reporter) {}

  absl::Status AddFile(const std::string& path) {
    const std::string file = std::filesystem::path(path).filename();
    Topic topic = {
        file.substr(0, file.rfind('.', WithoutCodec(file).size() - 1)), {}};
    Reporter silent;  // It is opened again to be read.
    ASSIGN_OR_RETURN(const std::unique_ptr<Table> table, Open(path, silent));
    topic.members = table->columns();
    absl::string_view named = hints_.time;
    absl::ConsumePrefix(&named, topic.name + ".");
    std::optional<int> time = FindTimeColumn(topic.members);
    if (const auto found = ColumnFinder(*table).Find(named);
        !named.empty() && found.ok()) {
      time = *found;
    }
    if (!time) {
      reporter_.Warn(absl::StrCat(
          table->name(),
          ": left out, as it has no time column; call that one \"time\""));
      return absl::OkStatus();
    }
    files_.push_back({path, *time});
    topics_.push_back(std::move(topic));
    return absl::OkStatus();
  }

  const std::string& name() const override { return name_; }

  absl::Status Read(MessageSink& sink) override {
    for (int topic = 0; topic < static_cast<int>(files_.size()); ++topic) {
      if (!sink.Wanted(topic).empty()) RETURN_IF_ERROR(ReadTopic(topic, sink));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<std::string>> Qualify(
      const std::string& name) const override {
    std::optional<std::string> full;
    for (size_t t = 0; t < topics_.size(); ++t) {
      for (int i = 0; i < static_cast<int>(topics_[t].members.size()); ++i) {
        const std::string& member = topics_[t].members[i].name;
        if (member != name && LooseName(member) != LooseName(name)) continue;
        if (i == files_[t].time) return "timestamp";
        const std::string other = absl::StrCat(topics_[t].name, ".", member);
        if (!full) {
          full = other;
          continue;
        }
        return absl::InvalidArgumentError(Printable(absl::StrCat(
            name_, ": \"", name, "\" could be \"", *full, "\" or \"", other,
            "\"; name one of those. A folder is one episode, so if each file "
            "is a run of its own, give the files instead")));
      }
    }
    return full;
  }

 private:
  struct File {
    std::string path;
    int time;
  };

  TableOrError Open(const std::string& path, Reporter& reporter) const {
    TableHints hints;
    hints.date_order = hints_.date_order;
    return OpenTable(path, hints, reporter);
  }

  absl::Status ReadTopic(int topic, MessageSink& sink) {
    const File& file = files_[topic];
    ASSIGN_OR_RETURN(const std::unique_ptr<Table> table,
                     Open(file.path, reporter_));
    if (table->columns().size() != topics_[topic].members.size()) {
      return Invalid(table->name(), ": the file changed while it was read");
    }
    std::vector<Field> fields(sink.Wanted(topic).begin(),
                              sink.Wanted(topic).end());
    std::vector<Value> values(fields.size());
    fields.push_back({file.time, Field::kTime});
    RETURN_IF_ERROR(table->Select(fields));
    std::vector<double> row(fields.size());
    double first_stamp = 0;
    while (true) {
      ASSIGN_OR_RETURN(const bool more, table->Next(row.data()));
      if (!more) return SetClock(*table, first_stamp, topic);
      if (!std::isnormal(first_stamp)) first_stamp = row.back();
      if (table->AfterBreak()) sink.MarkLoss(topic);
      for (int i = 0; i < static_cast<int>(values.size()); ++i)
        values[i] = {row[i],
                     std::isnan(row[i]) ? table->Text(i) : std::nullopt};
      RETURN_IF_ERROR(sink.Add(topic, row.back(), values));
    }
  }

  absl::Status SetClock(const Table& table, double first_stamp, int topic) {
    const absl::StatusOr<double> ticks =
        TicksPerSecond(table.columns()[files_[topic].time],
                       hints_.ticks_per_second, first_stamp);
    if (!ticks.ok()) {
      return Invalid(table.name(), ": ", ticks.status().message());
    }
    topics_[topic].ticks_per_second = *ticks;
    return absl::OkStatus();
  }

  std::string name_;
  TableHints hints_;
  Reporter& reporter_;
  std::vector<File> files_;  // One for each topic.
};

}  // namespace

TableOrError OpenCsvFolder(const std::string& folder,
                           absl::Span<const std::string> paths,
                           const TableHints& hints, Reporter& reporter) {
  auto log = std::make_unique<CsvFolder>(folder, hints, reporter);
  for (const std::string& path : paths) RETURN_IF_ERROR(log->AddFile(path));
  return AlignTopics(std::move(log), hints, reporter);
}

}  // namespace reachmon::trainer
