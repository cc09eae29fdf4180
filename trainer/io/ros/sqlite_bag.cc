// ROS 2's SQLite storage: the tables topics, messages and, since Iron,
// message_definitions.
#include <sqlite3.h>
#include <sys/mman.h>

#include <filesystem>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/ros/bag_file.h"
#include "trainer/io/ros/sqlite_pages.h"

namespace reachmon::trainer {
namespace {

absl::string_view BytesOf(sqlite3_stmt* row, int column) {
  const void* const bytes = sqlite3_column_blob(row, column);
  return {static_cast<const char*>(bytes),
          static_cast<size_t>(sqlite3_column_bytes(row, column))};
}

class SqliteBag : public BagFile {
 public:
  using BagFile::BagFile;
  ~SqliteBag() override {
    sqlite3_close(database_);
    if (map_ != MAP_FAILED) munmap(map_, source_.size());
  }

  absl::Status FindChannels() override {
    RETURN_IF_ERROR(Open());
    std::map<std::string, BagChannel> types;
    const auto add_type = [&](sqlite3_stmt* row) {
      types[std::string(BytesOf(row, 0))] = {
          "", "", std::make_shared<std::string>(BytesOf(row, 1)), "",
          BytesOf(row, 2) == "ros2idl"};
      return absl::OkStatus();
    };
    // What is lost of these may still be known, or be found in .msg files.
    Query(
        "SELECT topic_type, encoded_message_definition, encoding FROM "
        "message_definitions WHERE encoding IN ('ros2msg', 'ros2idl')",
        add_type)
        .IgnoreError();
    absl::Status status = Query(
        "SELECT id, name, type, serialization_format FROM topics",
        [&](sqlite3_stmt* row) {
          BagChannel channel = types[std::string(BytesOf(row, 2))];
          channel.topic = std::string(BytesOf(row, 1));
          channel.type = std::string(BytesOf(row, 2));
          channel.encoding =
              std::string(BytesOf(row, 3).substr(0, kMaxTopicNameBytes));
          return AddChannel(sqlite3_column_int64(row, 0), std::move(channel));
        });
    if (!absl::IsDataLoss(status) || channels_.empty()) return status;
    cut_off_ = true;
    return absl::OkStatus();
  }

  absl::Status Read(BagSink& sink) override {
    expanded_ = 0;
    std::string wanted;
    for (const auto& [id, channel] : channels_) {
      if (sink.Wants(id))
        absl::StrAppend(&wanted, wanted.empty() ? "" : ",", id);
    }
    const auto give = [&](const MessageRow& row) {
      if (!sink.Wants(row.channel)) return absl::OkStatus();
      return sink.Add(row.channel, Microseconds(row.nanoseconds), row.data);
    };
    int64_t last_given = 0;
    absl::Status status = Query(
        absl::StrCat("SELECT rowid, topic_id, timestamp, data FROM messages "
                     "NOT INDEXED WHERE topic_id IN (",
                     wanted, ") ORDER BY rowid"),
        [&](sqlite3_stmt* row) {
          return give({last_given = sqlite3_column_int64(row, 0),
                       sqlite3_column_int64(row, 1),
                       sqlite3_column_int64(row, 2), BytesOf(row, 3)});
        });
    if (!absl::IsDataLoss(status)) return status;
    cut_off_ = true;
    int64_t previous = last_given;
    return SalvageMessages(source_, [&](const MessageRow& row) {
      if (row.id <= last_given) return absl::OkStatus();
      if (row.id - 1 != std::exchange(previous, row.id)) sink.MarkLoss();
      return give(row);
    });
  }

 private:
  absl::Status Open() {
    const int64_t page = SqlitePageBytes(source_);
    if (page == 0 || source_.size() < page)
      return Damaged("its first page is not whole");
    const int64_t pages = source_.size() / page;
    std::error_code no_path;
    const std::string path =
        std::filesystem::canonical(source_.ReopenPath(), no_path);
    // SQLite would fill a page that is cut off with zeros.
    cut_off_ = pages * page != source_.size();
    if ((no_path || cut_off_ ? OpenInMemory(pages * page) : OpenPath(path)) !=
        SQLITE_OK)
      return Damaged();
    // The file's own schema may run nothing.
    sqlite3_db_config(database_, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
    sqlite3_db_config(database_, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
    sqlite3_db_config(database_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
    sqlite3_drop_modules(database_, nullptr);
    sqlite3_limit(database_, SQLITE_LIMIT_LENGTH, kMaxRecordBytes);
    // The first keeps a log's index in memory, as the folder may be read-only.
    // The last lets SQLite open a file that has fewer pages than it says.
    sqlite3_exec(
        database_,
        "PRAGMA locking_mode = EXCLUSIVE; PRAGMA cell_size_check = ON; "
        "PRAGMA writable_schema = ON",
        nullptr, nullptr, nullptr);
    return absl::OkStatus();
  }

  // A recorder that was killed leaves its last messages in a write-ahead log.
  // Nothing is locked, or written beside the file.
  int OpenPath(const std::string& path) {
    std::error_code absent;
    const auto logged = std::filesystem::file_size(path + "-wal", absent);
    if (!absent) stored_bytes_ += static_cast<int64_t>(logged);
    const std::string uri = absl::StrCat(
        "file:",
        absl::StrReplaceAll(path, {{"%", "%25"}, {"?", "%3F"}, {"#", "%23"}}),
        absent || logged == 0 ? "?immutable=1" : "?vfs=unix-none");
    return sqlite3_open_v2(uri.c_str(), &database_,
                           SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
  }

  // The first `size` bytes.
  int OpenInMemory(int64_t size) {
    map_ = mmap(nullptr, source_.size(), PROT_READ | PROT_WRITE,
                MAP_PRIVATE | MAP_NORESERVE, source_.descriptor(), 0);
    if (map_ == MAP_FAILED || sqlite3_open(":memory:", &database_) != SQLITE_OK)
      return SQLITE_NOMEM;
    auto* const bytes = static_cast<unsigned char*>(map_);
    bytes[18] = bytes[19] = 1;  // These say that there is no write-ahead log.
    return sqlite3_deserialize(database_, "main", bytes, size, size,
                               SQLITE_DESERIALIZE_READONLY);
  }

  absl::Status Query(const std::string& sql,
                     const std::function<absl::Status(sqlite3_stmt*)>& take) {
    // Damaged pages can lead to one another, over and over.
    constexpr int kStepsInTick = 1000;
    int64_t ticks_left = 1 + 4 * stored_bytes_ / kStepsInTick;
    sqlite3_progress_handler(
        database_, kStepsInTick,
        [](void* left) { return --*static_cast<int64_t*>(left) < 0 ? 1 : 0; },
        &ticks_left);
    sqlite3_stmt* row = nullptr;
    int code = sqlite3_prepare_v2(database_, sql.c_str(), -1, &row, nullptr);
    absl::Status status;
    while (row != nullptr && status.ok() &&
           (code = sqlite3_step(row)) == SQLITE_ROW)
      status = take(row);
    if (status.ok() && code != SQLITE_DONE) status = Damaged();
    sqlite3_finalize(row);
    sqlite3_progress_handler(database_, 0, nullptr, nullptr);
    return status;
  }

  absl::Status Damaged() const { return Damaged(sqlite3_errmsg(database_)); }
  absl::Status Damaged(absl::string_view cause) const {
    const int code = database_ ? sqlite3_errcode(database_) : SQLITE_CORRUPT;
    const char* const what =
        code == SQLITE_ERROR      ? "the database is not a ROS 2 bag"
        : code == SQLITE_CANTOPEN ? "the database or its -wal cannot be opened"
                                  : "the database is damaged";
    const absl::Status error =
        source_.Error(absl::StrCat(what, " (", Printable(cause), ")"));
    const bool is_loss = code == SQLITE_CORRUPT || code == SQLITE_INTERRUPT;
    return is_loss ? absl::DataLossError(error.message()) : error;
  }

  sqlite3* database_ = nullptr;
  void* map_ = MAP_FAILED;
  int64_t stored_bytes_ = source_.size();
};

}  // namespace

std::unique_ptr<BagFile> MakeSqliteBag(Source source) {
  return std::make_unique<SqliteBag>(std::move(source));
}

}  // namespace reachmon::trainer
