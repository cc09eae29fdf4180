// The log of a Crazyflie's SD-card deck: a list of events with their variables,
// a record for each event as it came, and a CRC-32 of all that.
#include <zlib.h>

#include <map>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/byte_reader.h"
#include "trainer/io/bytes/byte_window.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/topics/topic_table.h"

namespace reachmon::trainer {
namespace {

// The letters are those of Python's struct module.
std::optional<ScalarType> UsdType(char letter) {
  constexpr std::pair<absl::string_view, ScalarType::Kind> kLetters[] = {
      {"bhiq", ScalarType::kSigned},
      {"BHIQ", ScalarType::kUnsigned},
      {" efd", ScalarType::kFloat}};
  if (letter == 'l' || letter == 'L') letter = letter == 'l' ? 'i' : 'I';
  for (const auto& [letters, kind] : kLetters) {
    const size_t at = letters.find(letter);
    if (at != letters.npos && letter != ' ') return ScalarType{kind, 1 << at};
  }
  return std::nullopt;
}

absl::string_view TakeName(ByteReader& reader) {
  const absl::string_view name = reader.Take(reader.rest().find('\0'));
  reader.Take(1);
  return name.substr(0, kMaxTopicNameBytes);
}

class UsdLog : public MessageLog {
 public:
  UsdLog(Source source, Reporter& reporter)
      : source_(std::move(source)), reporter_(reporter) {}

  absl::Status Open() {
    RETURN_IF_ERROR(source_.AllowRecordAccess());
    ByteWindow window(source_);
    ASSIGN_OR_RETURN(const absl::string_view start,
                     window.At(0, kMaxDefinitionBytes));
    ByteReader header(start.substr(1));
    const int version = header.Get<uint16_t>();
    if (version > 2) {
      return source_.Error(
          absl::StrCat("the Crazyflie log has version ", version,
                       ", and only 1 and 2 are known; decode it with the "
                       "firmware's cfusdlog.py"));
    }
    stamp_ = {ScalarType::kUnsigned, 4 * version};
    microseconds_ = version == 1 ? 1000 : 1;
    for (int left = header.Get<uint16_t>(); left > 0; --left) {
      if (!AddEvent(header))
        return source_.Error("the log's header is damaged or cut off");
    }
    first_record_ = static_cast<int64_t>(start.size() - header.rest().size());
    return absl::OkStatus();
  }

  const std::string& name() const override { return source_.name(); }

  absl::Status Read(MessageSink& sink) override {
    ByteWindow window(source_);
    ASSIGN_OR_RETURN(const bool is_sound, ChecksumHolds(window));
    const int64_t end = window.size() - (is_sound ? 4 : 0);
    std::vector<Value> values;
    int64_t skipped = 0;
    bool is_lost = false;
    double last = 0;
    for (int64_t offset = first_record_; offset < end;) {
      ASSIGN_OR_RETURN(const absl::string_view bytes,
                       window.At(offset, std::min(most_bytes_, end - offset)));
      const Event* const event = EventOf(bytes);
      const double stamp =
          event == nullptr ? kNan
                           : microseconds_ * DecodeScalar(stamp_, &bytes[2]);
      // Nothing marks a record. After damage, one must have a likely time.
      constexpr double kLongestLoss = 60e6;
      if (event == nullptr ||
          (is_lost && !(stamp >= last && stamp < last + kLongestLoss))) {
        if (!std::exchange(is_lost, true)) sink.MarkLoss(std::nullopt);
        ++skipped;
        ++offset;
        continue;
      }
      is_lost = false;
      last = stamp;
      offset += event->bytes;
      values.clear();
      for (const Field& field : sink.Wanted(event->topic)) {
        const auto [type, at] = event->variables[field.column];
        values.push_back({DecodeScalar(type, &bytes[at])});
      }
      if (!values.empty())
        RETURN_IF_ERROR(sink.Add(event->topic, stamp, values));
    }
    if (!is_sound || skipped > 0) {
      reporter_.Warn(absl::StrCat(
          name(),
          ": the log was cut off or is damaged, so its values could not be "
          "checked; left out ",
          skipped, " bytes"));
    }
    return absl::OkStatus();
  }

 private:
  struct Event {
    int topic;
    int64_t bytes;  // Of a record: its id, its stamp and the variables.
    std::vector<std::pair<ScalarType, int64_t>> variables = {};
  };

  bool AddEvent(ByteReader& header) {
    const auto id = header.Get<uint16_t>();
    Event event = {static_cast<int>(topics_.size()), 2 + stamp_.bytes};
    Topic& topic = topics_.emplace_back();
    topic.name = Printable(TakeName(header));
    for (int left = header.Get<uint16_t>(); left > 0; --left) {
      // Such as "acc.x(f)".
      const absl::string_view text = TakeName(header);
      const auto type = text.size() > 3 && text.back() == ')'
                            ? UsdType(text[text.size() - 2])
                            : std::nullopt;
      if (!type) return false;
      topic.members.push_back({Printable(text.substr(0, text.size() - 3)), ""});
      event.variables.emplace_back(*type, event.bytes);
      event.bytes += type->bytes;
    }
    most_bytes_ = std::max(most_bytes_, event.bytes);
    return header.ok() && events_.emplace(id, std::move(event)).second;
  }

  // Null unless `bytes` begin with a whole record.
  const Event* EventOf(absl::string_view bytes) const {
    const auto found = events_.find(ByteReader(bytes).Get<uint16_t>());
    const bool fits = found != events_.end() &&
                      found->second.bytes <= static_cast<int64_t>(bytes.size());
    return fits ? &found->second : nullptr;
  }

  static absl::StatusOr<bool> ChecksumHolds(ByteWindow& window) {
    // The CRC-32 of any bytes that end in their own.
    constexpr uint32_t kResidue = 0x2144DF1C;
    constexpr int64_t kBlock = 1 << 16;
    uint64_t checksum = 0;
    for (int64_t at = 0; at < window.size(); at += kBlock) {
      ASSIGN_OR_RETURN(const absl::string_view block, window.At(at, kBlock));
      checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(block.data()),
                         block.size());
    }
    return checksum == kResidue;
  }

  Source source_;
  Reporter& reporter_;
  ScalarType stamp_;
  double microseconds_ = 1;
  std::map<uint16_t, Event> events_;
  int64_t most_bytes_ = 2;
  int64_t first_record_ = 0;
};

}  // namespace

bool IsCrazyflieLog(const Source& source) {
  const absl::string_view head = source.head();
  return head.size() > 5 && head[0] == '\xBC' && head[1] > 0 && head[1] < 9 &&
         head[2] == 0;
}

TableOrError OpenCrazyflieTable(Source source, const TableHints& hints,
                                Reporter& reporter) {
  auto log = std::make_unique<UsdLog>(std::move(source), reporter);
  RETURN_IF_ERROR(log->Open());
  return AlignTopics(std::move(log), hints, reporter);
}

}  // namespace reachmon::trainer
