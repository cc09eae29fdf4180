#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "trainer/core/base/reporter.h"
#include "trainer/io/bytes/decompress.h"
#include "trainer/io/bytes/source.h"

// The containers of serialised ROS messages. bag_log.cc decodes them.
namespace reachmon::trainer {

struct BagChannel {
  std::string topic;
  std::string type;
  // Null where the file has none. Many channels may share one.
  std::shared_ptr<const std::string> definition;
  std::string encoding;  // Such as "ros1", "cdr" or "json".
  bool is_idl = false;   // The definition is.
};

class BagSink {
 public:
  virtual ~BagSink() = default;

  virtual bool Wants(int64_t channel) const = 0;
  virtual absl::Status Add(int64_t channel, double microseconds,
                           absl::string_view message) = 0;
  virtual void MarkLoss() {}
};

class BagFile {
 public:
  // `source` allows random access.
  explicit BagFile(Source source) : source_(std::move(source)) {}
  BagFile(const BagFile&) = delete;
  BagFile& operator=(const BagFile&) = delete;
  virtual ~BagFile() = default;

  // Call it first.
  virtual absl::Status FindChannels() = 0;
  const std::map<int64_t, BagChannel>& channels() const { return channels_; }
  // Gives the wanted messages, in the file's order.
  virtual absl::Status Read(BagSink& sink) = 0;

  // Whether its end is missing.
  bool cut_off() const { return cut_off_; }
  // Says what the passes so far had to leave out, and returns whether it did.
  bool ReportFaults(Reporter& reporter) const;
  // Expands a chunk or a message, within the file's limits.
  absl::StatusOr<Expansion> Unpack(Codec codec, absl::string_view packed,
                                   std::string& bytes);

 protected:
  // For a pass that only looks for channels.
  static BagSink& NoSink();
  // A double cannot hold a Unix time in nanoseconds, so it is divided first.
  static double Microseconds(uint64_t nanoseconds) {
    const uint64_t whole = nanoseconds / 1000;
    return static_cast<double>(whole) +
           static_cast<double>(nanoseconds % 1000) / 1e3;
  }

  absl::Status AddChannel(int64_t id, BagChannel channel);
  absl::Status CheckRecordSize(uint64_t bytes) const;
  void NoteDamage(int64_t offset, BagSink& sink);
  // False only if the index shows that the chunk has nothing for `sink`.
  bool WantsChunk(int64_t offset, const BagSink& sink) const;

  Source source_;
  std::map<int64_t, BagChannel> channels_;
  // From the file's index: the channels of the chunk at each offset.
  std::map<int64_t, std::set<int64_t>> chunks_;
  bool cut_off_ = false;
  uint64_t expanded_ = 0;  // In this pass.

 private:
  std::optional<int64_t> first_damage_;
};

std::unique_ptr<BagFile> MakeRos1Bag(Source source);
std::unique_ptr<BagFile> MakeMcapBag(Source source);
std::unique_ptr<BagFile> MakeSqliteBag(Source source);

}  // namespace reachmon::trainer
