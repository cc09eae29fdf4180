// The ROS 1 bag format, version 2.0. A record is a header of name=value fields
// and some data, each after its 32-bit size.
#include <algorithm>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/bytes/byte_reader.h"
#include "trainer/io/bytes/byte_window.h"
#include "trainer/io/ros/bag_file.h"

namespace reachmon::trainer {
namespace {

absl::string_view FieldOf(absl::string_view fields, absl::string_view name) {
  for (ByteReader reader(fields); !reader.rest().empty();) {
    absl::string_view field = reader.Counted();
    if (absl::ConsumePrefix(&field, name) && absl::ConsumePrefix(&field, "="))
      return field;
  }
  return {};
}

struct Ros1Record {
  enum Op : uint8_t {
    kMessage = 2,
    kBagHeader,
    kIndex,
    kChunk,
    kChunkInfo,
    kConnection
  };
  enum State { kWhole, kCutOff, kDamaged };

  // A record that is cut off within its data has all else.
  absl::StatusOr<State> Read(ByteWindow& bytes, int64_t offset) {
    constexpr uint32_t kLongestHeader = 64 << 10;
    op = 0;
    ASSIGN_OR_RETURN(const absl::string_view start, bytes.At(offset, 4));
    const auto length = ByteReader(start).Get<uint32_t>();
    if (length > kLongestHeader) return kDamaged;
    ASSIGN_OR_RETURN(const absl::string_view all, bytes.At(offset, length + 8));
    ByteReader reader(all);
    const absl::string_view fields = reader.Counted();
    header.assign(fields.begin(), fields.end());
    size = reader.Get<uint32_t>();
    if (!reader.ok()) return kCutOff;
    data = offset + length + 8;
    op = Get<uint8_t>("op");
    if (op < kMessage || op > kConnection) return kDamaged;
    return end() <= bytes.size() ? kWhole : kCutOff;
  }

  template <typename T>
  T Get(absl::string_view name) const {
    return ByteReader(FieldOf(header, name)).Get<T>();
  }
  int64_t end() const { return data + size; }

  std::string header;
  uint8_t op = 0;
  int64_t data = 0;  // An offset.
  int64_t size = 0;
};

class Ros1Bag : public BagFile {
 public:
  using BagFile::BagFile;

  absl::Status FindChannels() override {
    constexpr absl::string_view kVersion = "#ROSBAG V2.0\n";
    if (!absl::StartsWith(source_.head(), kVersion)) {
      return source_.Error(
          "the bag is not of version 2.0; convert it with `rosbag fix`");
    }
    Ros1Record header;
    ASSIGN_OR_RETURN(const auto state, header.Read(file_, kVersion.size()));
    if (state != Ros1Record::kWhole || header.op != Ros1Record::kBagHeader)
      return source_.Error("the bag's header is damaged or cut off");
    if (!FieldOf(header.header, "encryptor").empty())
      return source_.Error("the bag is encrypted; use `rosbag decrypt`");
    begin_ = header.end();
    ASSIGN_OR_RETURN(const bool has_index, ReadIndex(header));
    if (has_index) return absl::OkStatus();
    channels_.clear();
    chunks_.clear();
    cut_off_ = true;
    return Read(NoSink());
  }

  absl::Status Read(BagSink& sink) override {
    expanded_ = 0;
    Ros1Record record;
    for (int64_t offset = begin_; offset < file_.size();) {
      ASSIGN_OR_RETURN(const auto state, record.Read(file_, offset));
      bool sound = state == Ros1Record::kWhole;
      if (record.op == Ros1Record::kChunk) {
        // The size of a chunk is written only when it is finished.
        if (record.size == 0 && chunks_.count(offset) == 0)
          record.size = file_.size() - record.data;
        RETURN_IF_ERROR(ReadChunk(record, offset, sink));
        sound = true;
      } else if (sound) {
        RETURN_IF_ERROR(Take(record, file_, sink));
      }
      if (!sound && !(cut_off_ && state == Ros1Record::kCutOff))
        NoteDamage(offset, sink);
      // The index, if there is one, leads past damage.
      const auto next = chunks_.upper_bound(offset);
      offset = std::min(sound ? record.end() : file_.size(),
                        next == chunks_.end() ? file_.size() : next->first);
    }
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<bool> ReadIndex(const Ros1Record& header) {
    Ros1Record record;
    auto offset = header.Get<int64_t>("index_pos");
    if (offset < begin_ || offset > file_.size()) return false;
    for (; offset < file_.size(); offset = record.end()) {
      ASSIGN_OR_RETURN(const auto state, record.Read(file_, offset));
      if (state != Ros1Record::kWhole) return false;
      RETURN_IF_ERROR(Take(record, file_, NoSink()));
      if (record.op != Ros1Record::kChunkInfo) continue;
      ASSIGN_OR_RETURN(const absl::string_view counts, Data(record, file_));
      std::set<int64_t>& channels = chunks_[record.Get<int64_t>("chunk_pos")];
      for (ByteReader reader(counts); !reader.rest().empty(); reader.Take(4))
        channels.insert(reader.Get<uint32_t>());
    }
    return channels_.size() == header.Get<uint32_t>("conn_count") &&
           chunks_.size() == header.Get<uint32_t>("chunk_count");
  }

  absl::Status ReadChunk(const Ros1Record& chunk, int64_t offset,
                         BagSink& sink) {
    if (!WantsChunk(offset, sink)) return absl::OkStatus();
    const bool is_last = cut_off_ && chunk.end() >= file_.size();
    const absl::string_view compression = FieldOf(chunk.header, "compression");
    bool sound = false;
    if (compression == "none") {
      // Read in place, so that pictures are stepped over.
      ASSIGN_OR_RETURN(sound,
                       ReadRecords(file_, chunk.data, chunk.end(), sink));
    } else if (compression == "bz2" || compression == "lz4") {
      RETURN_IF_ERROR(CheckRecordSize(chunk.Get<uint32_t>("size")));
      ASSIGN_OR_RETURN(const absl::string_view packed, Data(chunk, file_));
      ASSIGN_OR_RETURN(
          const Expansion result,
          Unpack(compression == "bz2" ? Codec::kBzip2 : Codec::kLz4, packed,
                 unpacked_));
      if (result == Expansion::kWhole ||
          (is_last && result == Expansion::kCutOff)) {
        ByteWindow bytes(unpacked_);
        ASSIGN_OR_RETURN(sound, ReadRecords(bytes, 0, bytes.size(), sink));
      }
    }
    if (!sound && !is_last) NoteDamage(offset, sink);
    return absl::OkStatus();
  }

  // Returns whether they were all whole.
  absl::StatusOr<bool> ReadRecords(ByteWindow& bytes, int64_t offset,
                                   int64_t end, BagSink& sink) {
    for (Ros1Record record; offset < end; offset = record.end()) {
      ASSIGN_OR_RETURN(const auto state, record.Read(bytes, offset));
      if (state != Ros1Record::kWhole || record.end() > end) return false;
      RETURN_IF_ERROR(Take(record, bytes, sink));
    }
    return true;
  }

  absl::Status Take(const Ros1Record& record, ByteWindow& bytes,
                    BagSink& sink) {
    const auto channel = record.Get<uint32_t>("conn");
    if (record.op == Ros1Record::kMessage && sink.Wants(channel)) {
      ByteReader time(FieldOf(record.header, "time"));
      const uint64_t seconds = time.Get<uint32_t>();
      const uint64_t nanoseconds =
          1'000'000'000 * seconds + time.Get<uint32_t>();
      ASSIGN_OR_RETURN(const absl::string_view message, Data(record, bytes));
      return sink.Add(channel, Microseconds(nanoseconds), message);
    }
    if (record.op != Ros1Record::kConnection || channels_.count(channel) > 0)
      return absl::OkStatus();
    ASSIGN_OR_RETURN(const absl::string_view fields, Data(record, bytes));
    return AddChannel(
        channel,
        {std::string(FieldOf(record.header, "topic")),
         std::string(FieldOf(fields, "type")),
         std::make_shared<std::string>(FieldOf(fields, "message_definition")),
         "ros1"});
  }

  absl::StatusOr<absl::string_view> Data(const Ros1Record& record,
                                         ByteWindow& bytes) const {
    RETURN_IF_ERROR(
        CheckRecordSize(std::min(record.size, bytes.size() - record.data)));
    return bytes.At(record.data, record.size);
  }

  ByteWindow file_{source_};
  int64_t begin_ = 0;
  std::string unpacked_;
};

}  // namespace

std::unique_ptr<BagFile> MakeRos1Bag(Source source) {
  return std::make_unique<Ros1Bag>(std::move(source));
}

}  // namespace reachmon::trainer
