// The MCAP format. A record is a byte for its kind, a 64-bit size and a body.
#include <zlib.h>

#include <algorithm>
#include <set>

#include "trainer/core/base/status_macros.h"
#include "trainer/io/bytes/byte_reader.h"
#include "trainer/io/bytes/byte_window.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/ros/bag_file.h"

namespace reachmon::trainer {
namespace {

class McapBag : public BagFile {
 public:
  using BagFile::BagFile;

  absl::Status FindChannels() override {
    ASSIGN_OR_RETURN(const bool has_summary, ReadSummary());
    if (has_summary) return absl::OkStatus();
    channels_.clear();
    chunks_.clear();
    return Read(NoSink());
  }

  absl::Status Read(BagSink& sink) override {
    expanded_ = 0;
    for (int64_t offset = kMagicBytes; offset < file_.size();) {
      ASSIGN_OR_RETURN(const absl::string_view start,
                       file_.At(offset, kPrefixBytes + 2));
      ByteReader prefix(start);
      const auto op = prefix.Get<uint8_t>();
      const auto size = prefix.Get<uint64_t>();
      if (!prefix.ok()) break;
      const int64_t body = offset + kPrefixBytes;
      const auto left = static_cast<uint64_t>(file_.size() - body);
      if (size <= left && (op == kDataEnd || op == kFooter))
        return absl::OkStatus();
      // The index, if there is one, leads past damage.
      const auto next = chunks_.upper_bound(offset);
      const int64_t end = body + static_cast<int64_t>(std::min(size, left));
      if (next != chunks_.end() && (op == 0 || end > next->first)) {
        NoteDamage(offset, sink);
        offset = next->first;
        continue;
      }
      if (op == 0) break;
      if (op == kChunk || size <= left) {
        RETURN_IF_ERROR(
            ReadRecord(op, prefix.Get<uint16_t>(), offset, end, sink));
      }
      offset = end;
    }
    cut_off_ = true;
    return absl::OkStatus();
  }

 private:
  enum Op : uint8_t {
    kFooter = 2,
    kSchema,
    kChannel,
    kMessage,
    kChunk,
    kChunkIndex = 8,
    kDataEnd = 15
  };
  static constexpr int64_t kMagicBytes = 8;
  static constexpr int64_t kPrefixBytes = 9;

  // Zero stands for no checksum.
  static bool Matches(uint32_t checksum, absl::string_view bytes) {
    return checksum == 0 ||
           checksum == crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()),
                               bytes.size());
  }

  // The footer has the summary's offset, another offset, and their checksum.
  absl::StatusOr<bool> ReadSummary() {
    constexpr int64_t kTailBytes = kPrefixBytes + 20 + kMagicBytes;
    const int64_t footer = file_.size() - kTailBytes;
    if (footer < kMagicBytes) return false;
    ASSIGN_OR_RETURN(const absl::string_view tail,
                     file_.At(footer, kTailBytes));
    ByteReader reader(tail.substr(kPrefixBytes));
    const auto begin = reader.Get<int64_t>();
    reader.Take(8);
    const auto checksum = reader.Get<uint32_t>();
    if (reader.rest() != source_.head().substr(0, kMagicBytes) ||
        begin < kMagicBytes || begin > footer ||
        footer - begin > kMaxRecordBytes) {
      return false;
    }
    ASSIGN_OR_RETURN(const absl::string_view summary,
                     file_.At(begin, footer - begin + kPrefixBytes + 16));
    if (!Matches(checksum, summary)) return false;
    ASSIGN_OR_RETURN(const bool sound,
                     ReadRecords(summary.substr(0, footer - begin), NoSink()));
    return sound && !channels_.empty() && !lacks_schema_;
  }

  // `id` is the start of the body, where a message has its channel.
  absl::Status ReadRecord(uint8_t op, uint16_t id, int64_t offset, int64_t end,
                          BagSink& sink) {
    const bool wanted = op == kSchema || op == kChannel ||
                        (op == kMessage && sink.Wants(id)) ||
                        (op == kChunk && WantsChunk(offset, sink));
    if (!wanted) return absl::OkStatus();
    const int64_t size = end - offset - kPrefixBytes;
    RETURN_IF_ERROR(CheckRecordSize(size));
    ASSIGN_OR_RETURN(const absl::string_view body,
                     file_.At(offset + kPrefixBytes, size));
    if (op != kChunk) return Take(op, ByteReader(body), sink);
    ASSIGN_OR_RETURN(const bool sound,
                     ReadChunk(ByteReader(body), end == file_.size(), sink));
    if (!sound && end != file_.size()) NoteDamage(offset, sink);
    return absl::OkStatus();
  }

  absl::StatusOr<bool> ReadChunk(ByteReader body, bool is_last, BagSink& sink) {
    body.Take(16);  // The first and the last time.
    RETURN_IF_ERROR(CheckRecordSize(body.Get<uint64_t>()));
    const auto checksum = body.Get<uint32_t>();
    const absl::string_view compression = body.Counted();
    const auto size = body.Get<uint64_t>();
    const bool is_cut = size > body.rest().size();
    if (!body.ok() || (is_cut && !is_last)) return false;
    absl::string_view records = body.rest().substr(0, size);
    if (compression == "zstd" || compression == "lz4") {
      ASSIGN_OR_RETURN(
          const Expansion result,
          Unpack(compression == "zstd" ? Codec::kZstd : Codec::kLz4, records,
                 unpacked_));
      if (result != Expansion::kWhole &&
          !(is_cut && result == Expansion::kCutOff))
        return false;
      records = unpacked_;
    } else if (!compression.empty()) {
      return false;
    }
    if (!is_cut && !Matches(checksum, records)) return false;
    return ReadRecords(records, sink);
  }

  // Returns whether they were all whole.
  absl::StatusOr<bool> ReadRecords(absl::string_view records, BagSink& sink) {
    for (ByteReader reader(records); !reader.rest().empty();) {
      const auto op = reader.Get<uint8_t>();
      const absl::string_view body = reader.Take(reader.Get<uint64_t>());
      if (!reader.ok()) return false;
      RETURN_IF_ERROR(Take(op, ByteReader(body), sink));
    }
    return true;
  }

  absl::Status Take(uint8_t op, ByteReader body, BagSink& sink) {
    if (op == kChunkIndex) {
      body.Take(16);  // The first and the last time.
      std::set<int64_t>& channels = chunks_[body.Get<int64_t>()];
      body.Take(8);  // The size.
      for (ByteReader map(body.Counted()); !map.rest().empty(); map.Take(8))
        channels.insert(map.Get<uint16_t>());
      return absl::OkStatus();
    }
    const auto id = body.Get<uint16_t>();
    if (op == kMessage && sink.Wants(id)) {
      body.Take(4);  // A sequence number.
      const auto logged = body.Get<uint64_t>();
      body.Take(8);  // When it was published.
      return sink.Add(id, Microseconds(logged), body.rest());
    }
    if (op == kSchema && schemas_.count(id) == 0) {
      BagChannel& schema = schemas_[id];
      schema.type = std::string(body.Counted().substr(0, kMaxTopicNameBytes));
      const absl::string_view language = body.Counted();
      schema.is_idl = language == "ros2idl";
      if (language == "ros1msg" || language == "ros2msg" || schema.is_idl)
        schema.definition = std::make_shared<std::string>(body.Counted());
    }
    if (op != kChannel || channels_.count(id) > 0) return absl::OkStatus();
    const auto schema_id = body.Get<uint16_t>();
    const auto schema = schemas_.find(schema_id);
    lacks_schema_ |= schema == schemas_.end() && schema_id != 0;
    BagChannel channel =
        schema == schemas_.end() ? BagChannel() : schema->second;
    channel.topic = std::string(body.Counted());
    channel.encoding =
        std::string(body.Counted().substr(0, kMaxTopicNameBytes));
    return AddChannel(id, std::move(channel));
  }

  ByteWindow file_{source_};
  std::map<uint16_t, BagChannel> schemas_;
  bool lacks_schema_ = false;
  std::string unpacked_;
};

}  // namespace

std::unique_ptr<BagFile> MakeMcapBag(Source source) {
  return std::make_unique<McapBag>(std::move(source));
}

}  // namespace reachmon::trainer
