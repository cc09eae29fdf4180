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
    std::map<std::string, std::shared_ptr<const std::string>> definitions;
    const auto add_definition = [&](sqlite3_stmt* row) {
      definitions[std::string(BytesOf(row, 0))] =
          std::make_shared<std::string>(BytesOf(row, 1));
      return absl::OkStatus();
    };
    if (HasTable("message_definitions")) {
      RETURN_IF_ERROR(
          Query("SELECT topic_type, encoded_message_definition FROM "
                "message_definitions WHERE encoding = 'ros2msg'",
                add_definition));
    }
    return Query("SELECT id, name, type, serialization_format FROM topics",
                 [&](sqlite3_stmt* row) {
                   const std::string type(BytesOf(row, 2));
                   BagChannel channel = {std::string(BytesOf(row, 1)), type,
                                         definitions[type], std::nullopt};
                   if (BytesOf(row, 3) == "cdr")
                     channel.encoding = RosEncoding::kCdr;
                   return AddChannel(sqlite3_column_int64(row, 0),
                                     std::move(channel));
                 });
  }

  absl::Status Read(BagSink& sink) override {
    expanded_ = 0;
    std::string wanted;
    for (const auto& [id, channel] : channels_) {
      if (sink.Wants(id))
        absl::StrAppend(&wanted, wanted.empty() ? "" : ",", id);
    }
    return Query(
        absl::StrCat(
            "SELECT topic_id, timestamp, data FROM messages NOT INDEXED "
            "WHERE topic_id IN (",
            wanted, ") ORDER BY rowid"),
        [&](sqlite3_stmt* row) {
          const int64_t channel = sqlite3_column_int64(row, 0);
          if (!sink.Wants(channel)) return absl::OkStatus();
          return sink.Add(channel, Microseconds(sqlite3_column_int64(row, 1)),
                          BytesOf(row, 2));
        });
  }

 private:
  absl::Status Open() {
    // SQLite would fill a page that is cut off with zeros.
    constexpr size_t kSmallestPage = 512;
    if (source_.head().size() < kSmallestPage) return Damaged("it is cut off");
    const int page =
        LoadScalar<uint16_t>(&source_.head()[16], /*big_endian=*/true);
    if (page == 0 || source_.size() % page != 0)
      return Damaged("it is cut off");
    std::error_code no_path;
    const std::string path =
        std::filesystem::canonical(source_.ReopenPath(), no_path);
    if ((no_path ? OpenInMemory() : OpenPath(path)) != SQLITE_OK)
      return Damaged();
    // The file's own schema may run nothing.
    sqlite3_db_config(database_, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
    sqlite3_db_config(database_, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
    sqlite3_drop_modules(database_, nullptr);
    sqlite3_limit(database_, SQLITE_LIMIT_LENGTH, kMaxRecordBytes);
    sqlite3_exec(database_, "PRAGMA cell_size_check = ON", nullptr, nullptr,
                 nullptr);
    return absl::OkStatus();
  }

  // A recorder that was killed leaves its last messages in a write-ahead log.
  // Without one, nothing is written beside the file.
  int OpenPath(const std::string& path) {
    std::error_code absent;
    const auto logged = std::filesystem::file_size(path + "-wal", absent);
    if (!absent) stored_bytes_ += static_cast<int64_t>(logged);
    const std::string uri = absl::StrCat(
        "file:",
        absl::StrReplaceAll(path, {{"%", "%25"}, {"?", "%3F"}, {"#", "%23"}}),
        absent || logged == 0 ? "?immutable=1" : "");
    return sqlite3_open_v2(uri.c_str(), &database_,
                           SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
  }

  // For a temporary copy, which has no path.
  int OpenInMemory() {
    const int64_t size = source_.size();
    map_ = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                MAP_PRIVATE | MAP_NORESERVE, source_.descriptor(), 0);
    if (map_ == MAP_FAILED || sqlite3_open(":memory:", &database_) != SQLITE_OK)
      return SQLITE_NOMEM;
    auto* const bytes = static_cast<unsigned char*>(map_);
    bytes[18] = bytes[19] = 1;  // These say that there is no write-ahead log.
    return sqlite3_deserialize(database_, "main", bytes, size, size,
                               SQLITE_DESERIALIZE_READONLY);
  }

  bool HasTable(const char* name) const {
    return sqlite3_table_column_metadata(database_, nullptr, name, nullptr,
                                         nullptr, nullptr, nullptr, nullptr,
                                         nullptr) == SQLITE_OK;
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
    return source_.Error(absl::StrCat(
        "the database is damaged or is not a ROS 2 bag (", Printable(cause),
        "); copy it again, or try `sqlite3 FILE .recover`"));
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
