#include "trainer/io/npy/zip_archive.h"

#include <zlib.h>

#include "absl/strings/str_cat.h"
#include "trainer/io/bytes/byte_reader.h"
#include "trainer/io/bytes/byte_window.h"
#include "trainer/io/bytes/expanded.h"
#include "trainer/io/bytes/limits.h"

namespace reachmon::trainer {
namespace {

absl::Status DamagedArchive(const Source& archive) {
  return archive.Error(
      "the ZIP archive is damaged or cut off; save it again, and an .xlsx "
      "sheet as CSV");
}

// The `size` bytes that follow a signature at `offset`.
absl::StatusOr<ByteReader> ZipRecord(const Source& archive, ByteWindow& window,
                                     uint64_t offset,
                                     absl::string_view signature, int size) {
  if (offset > static_cast<uint64_t>(window.size()))
    return DamagedArchive(archive);
  ASSIGN_OR_RETURN(const absl::string_view bytes, window.At(offset, 4 + size));
  if (bytes.size() != 4U + size || bytes.substr(0, 4) != signature)
    return DamagedArchive(archive);
  return ByteReader(bytes.substr(4));
}

// The number of members, and the offset of their list.
absl::StatusOr<std::pair<uint64_t, uint64_t>> FindDirectory(
    const Source& archive, ByteWindow& window) {
  constexpr int64_t kLongestTail = 20 + 22 + UINT16_MAX;
  ASSIGN_OR_RETURN(const absl::string_view tail,
                   window.At(std::max<int64_t>(0, window.size() - kLongestTail),
                             kLongestTail));
  const size_t end = tail.rfind("PK\x05\x06");
  if (end == tail.npos || tail.size() - end < 22)
    return DamagedArchive(archive);
  if (end < 20 || tail.substr(end - 20, 4) != "PK\x06\x07") {
    return std::pair<uint64_t, uint64_t>(LoadScalar<uint16_t>(&tail[end + 10]),
                                         LoadScalar<uint32_t>(&tail[end + 16]));
  }
  ASSIGN_OR_RETURN(
      const ByteReader wide,
      ZipRecord(archive, window, LoadScalar<uint64_t>(&tail[end - 12]),
                "PK\x06\x06", 52));
  return std::pair(LoadScalar<uint64_t>(&wide.rest()[28]),
                   LoadScalar<uint64_t>(&wide.rest()[44]));
}

// Those that do not fit in 32 bits follow in an extra field.
void ReadWideSizes(ByteReader extras, ZipMember& member) {
  constexpr uint16_t kZip64 = 1;
  while (!extras.rest().empty()) {
    const auto kind = extras.Get<uint16_t>();
    ByteReader field(extras.Take(extras.Get<uint16_t>()));
    for (uint64_t* value :
         {&member.size, &member.packed_size, &member.offset}) {
      if (kind == kZip64 && *value == UINT32_MAX)
        *value = field.Get<uint64_t>();
    }
  }
}

class SliceStream : public ByteStream {
 public:
  SliceStream(const Source& file, uint64_t offset, uint64_t size)
      : file_(file), offset_(offset), left_(size) {}

  absl::StatusOr<size_t> Read(char* into, size_t size) override {
    size = std::min<uint64_t>(size, left_);
    RETURN_IF_ERROR(file_.ReadAt(static_cast<int64_t>(offset_), size, into));
    offset_ += size;
    left_ -= size;
    return size;
  }

 private:
  const Source& file_;
  uint64_t offset_;
  uint64_t left_;
};

class CheckedStream : public ByteStream {
 public:
  CheckedStream(Source source, ZipMember member)
      : source_(std::move(source)), member_(std::move(member)) {}

  absl::StatusOr<size_t> Read(char* into, size_t size) override {
    ASSIGN_OR_RETURN(const size_t count, source_.Read(into, size));
    checksum_ = crc32_z(checksum_, reinterpret_cast<Bytef*>(into), count);
    done_ += count;
    if (done_ > member_.size || (count < size && checksum_ != member_.checksum))
      return DamagedArchive(source_);
    return count;
  }

 private:
  Source source_;
  ZipMember member_;
  uint64_t checksum_ = 0;
  uint64_t done_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<ZipMember>> ListZip(const Source& archive) {
  constexpr int kEntryBytes = 42;
  ByteWindow window(archive);
  ASSIGN_OR_RETURN(const auto directory, FindDirectory(archive, window));
  auto [count, offset] = directory;
  if (count > kMaxTopics) {
    return archive.Error(
        absl::StrCat("the ZIP archive has more than ", kMaxTopics, " files"));
  }
  std::vector<ZipMember> members(count);
  for (ZipMember& member : members) {
    ASSIGN_OR_RETURN(ByteReader entry, ZipRecord(archive, window, offset,
                                                 "PK\x01\x02", kEntryBytes));
    entry.Take(6);  // Two versions, and flags.
    member.method = entry.Get<uint16_t>();
    entry.Take(4);  // The date.
    member.checksum = entry.Get<uint32_t>();
    member.packed_size = entry.Get<uint32_t>();
    member.size = entry.Get<uint32_t>();
    const int name_bytes = entry.Get<uint16_t>();
    const int extra_bytes = entry.Get<uint16_t>();
    const int comment_bytes = entry.Get<uint16_t>();
    entry.Take(8);  // The disk, and attributes.
    member.offset = entry.Get<uint32_t>();
    offset += 4 + kEntryBytes;
    ASSIGN_OR_RETURN(const absl::string_view bytes,
                     window.At(offset, name_bytes + extra_bytes));
    ByteReader rest(bytes);
    member.name =
        std::string(rest.Take(name_bytes).substr(0, kMaxTopicNameBytes));
    ReadWideSizes(rest, member);
    offset += name_bytes + extra_bytes + comment_bytes;
  }
  return members;
}

absl::StatusOr<Source> OpenZipMember(const Source& archive,
                                     const ZipMember& member,
                                     std::string name) {
  enum { kStored = 0, kDeflated = 8 };
  constexpr int kHeaderBytes = 26;
  if (member.method != kStored && member.method != kDeflated) {
    return archive.Error(
        "the ZIP archive is packed in a way that NumPy does not use; unzip it");
  }
  ByteWindow window(archive);
  ASSIGN_OR_RETURN(ByteReader header, ZipRecord(archive, window, member.offset,
                                                "PK\x03\x04", kHeaderBytes));
  header.Take(kHeaderBytes - 4);
  uint64_t start = member.offset + 4 + kHeaderBytes + header.Get<uint16_t>();
  start += header.Get<uint16_t>();
  ASSIGN_OR_RETURN(Source bytes,
                   Source::FromStream(name, archive.path(),
                                      std::make_unique<SliceStream>(
                                          archive, start, member.packed_size)));
  if (member.method == kDeflated) {
    ASSIGN_OR_RETURN(bytes, Expanded(std::move(bytes), Codec::kDeflate));
  }
  return Source::FromStream(
      std::move(name), archive.path(),
      std::make_unique<CheckedStream>(std::move(bytes), member));
}

}  // namespace reachmon::trainer
