#include "trainer/io/ros/sqlite_pages.h"

#include <optional>
#include <string>

#include "trainer/core/base/status_macros.h"
#include "trainer/io/bytes/byte_reader.h"
#include "trainer/io/bytes/limits.h"

namespace reachmon::trainer {
namespace {

uint64_t FromBigEndian(absl::string_view bytes) {
  uint64_t value = 0;
  for (const char byte : bytes) value = value << 8 | static_cast<uint8_t>(byte);
  return value;
}

uint64_t TakeSqliteVarint(ByteReader& reader) {
  uint64_t value = 0;
  for (int i = 0; i < 8; ++i) {
    const auto byte = reader.Get<uint8_t>();
    value = value << 7 | (byte & 0x7F);
    if (byte < 0x80) return value;
  }
  return value << 8 | reader.Get<uint8_t>();
}

// A record gives each column's type, and then the values. A message's are a
// null in place of its id, two integers and a blob.
std::optional<MessageRow> RowOf(int64_t id, absl::string_view record) {
  ByteReader values(record);
  ByteReader types(values.Take(values.Get<uint8_t>() - 1));
  bool suits = TakeSqliteVarint(types) == 0;
  const auto integer = [&]() -> int64_t {
    constexpr int kBytes[] = {0, 1, 2, 3, 4, 6, 8};
    const uint64_t type = TakeSqliteVarint(types);
    if (type == 8 || type == 9) return static_cast<int64_t>(type - 8);
    suits = suits && type >= 1 && type <= 6;
    return static_cast<int64_t>(
        FromBigEndian(values.Take(suits ? kBytes[type] : 0)));
  };
  const MessageRow row = {id, integer(), integer(), values.rest()};
  suits = suits && TakeSqliteVarint(types) == 12 + 2 * row.data.size();
  if (!suits || !values.ok() || !types.rest().empty()) return std::nullopt;
  return row;
}

class Pages {
 public:
  explicit Pages(const Source& file)
      : file_(file),
        size_(SqlitePageBytes(file)),
        usable_(size_ - static_cast<uint8_t>(file.head()[20])),
        count_(file.size() / size_),
        overflows_left_(count_) {}

  uint64_t count() const { return count_; }
  // They count from 1.
  absl::Status Read(uint64_t number, std::string& page) const {
    page.resize(usable_);
    return file_.ReadAt((number - 1) * size_, usable_, page.data());
  }

  // A long record goes on in a chain of other pages. Returns whether it is
  // whole.
  absl::StatusOr<bool> ReadRecord(ByteReader cell, uint64_t size,
                                  std::string& record) {
    const uint64_t most = usable_ - 35;
    const uint64_t least = (usable_ - 12) * 32 / 255 - 23;
    uint64_t here =
        size <= most ? size : least + (size - least) % (usable_ - 4);
    if (here > most) here = least;
    record = std::string(cell.Take(here));
    if (!cell.ok() || size > kMaxRecordBytes) return false;
    for (uint64_t next = FromBigEndian(cell.Take(4)); record.size() < size;) {
      if (next < 2 || next > count_ || overflows_left_ == 0) return false;
      --overflows_left_;
      RETURN_IF_ERROR(Read(next, overflow_));
      // A page that was never written reads as zeros.
      if (overflow_.find_first_not_of('\0') == std::string::npos) return false;
      record.append(overflow_, 4, size - record.size());
      next = FromBigEndian(absl::string_view(overflow_).substr(0, 4));
    }
    return true;
  }

 private:
  const Source& file_;
  uint64_t size_;
  uint64_t usable_;
  uint64_t count_;
  uint64_t overflows_left_;  // Damaged chains may share their pages.
  std::string overflow_;
};

}  // namespace

int64_t SqlitePageBytes(const Source& file) {
  if (file.head().size() < 100) return 0;
  const uint64_t size = FromBigEndian(file.head().substr(16, 2));
  if (size == 1) return 1 << 16;
  return size >= 512 && (size & (size - 1)) == 0 ? static_cast<int64_t>(size)
                                                 : 0;
}

absl::Status SalvageMessages(
    const Source& file,
    absl::FunctionRef<absl::Status(const MessageRow&)> take) {
  constexpr char kTableLeaf = 13;
  Pages pages(file);
  std::string page;
  std::string record;
  for (uint64_t number = 2; number <= pages.count(); ++number) {
    RETURN_IF_ERROR(pages.Read(number, page));
    if (page[0] != kTableLeaf) continue;
    const absl::string_view bytes = page;
    // A page is filled from its end, so one that was half written has lost the
    // ends of some records.
    ByteReader places(bytes.substr(8, 2 * FromBigEndian(bytes.substr(3, 2))));
    if (FromBigEndian(places.rest().substr(0, 2)) >= bytes.size() ||
        bytes[FromBigEndian(places.rest().substr(0, 2))] == 0)
      continue;
    while (!places.rest().empty()) {
      ByteReader cell(bytes);
      cell.Take(FromBigEndian(places.Take(2)));
      const uint64_t size = TakeSqliteVarint(cell);
      const auto id = static_cast<int64_t>(TakeSqliteVarint(cell));
      ASSIGN_OR_RETURN(const bool whole, pages.ReadRecord(cell, size, record));
      if (const auto row = whole ? RowOf(id, record) : std::nullopt)
        RETURN_IF_ERROR(take(*row));
    }
  }
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
