#include "trainer/io/ros/bag_file.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/bytes/expanded.h"
#include "trainer/io/bytes/limits.h"

namespace reachmon::trainer {

bool BagFile::ReportFaults(Reporter& reporter) const {
  const auto warn = [&](const auto&... parts) {
    reporter.Warn(source_.Error(absl::StrCat(parts...)).message());
  };
  if (first_damage_) {
    warn("the bag is damaged at byte ", *first_damage_,
         "; what could not be read was left out");
  }
  if (cut_off_)
    warn(
        "the bag is cut off, damaged or was never closed; it was read as far "
        "as it "
        "goes");
  return first_damage_ || cut_off_;
}

absl::StatusOr<Expansion> BagFile::Unpack(Codec codec, absl::string_view packed,
                                          std::string& bytes) {
  const Expansion result = Expand(codec, packed, kMaxRecordBytes, bytes);
  RETURN_IF_ERROR(CheckRecordSize(bytes.size()));
  expanded_ += bytes.size();
  RETURN_IF_ERROR(CheckExpansion(source_, source_.size(), expanded_));
  return result;
}

BagSink& BagFile::NoSink() {
  struct Idle : BagSink {
    bool Wants(int64_t /*channel*/) const override { return false; }
    absl::Status Add(int64_t /*channel*/, double /*microseconds*/,
                     absl::string_view /*message*/) override {
      return absl::OkStatus();
    }
  };
  static Idle& idle = *new Idle;
  return idle;
}

absl::Status BagFile::AddChannel(int64_t id, BagChannel channel) {
  channel.topic.resize(
      std::min<size_t>(channel.topic.size(), kMaxTopicNameBytes));
  channel.type.resize(
      std::min<size_t>(channel.type.size(), kMaxTopicNameBytes));
  channels_.emplace(id, std::move(channel));
  if (channels_.size() <= kMaxTopics) return absl::OkStatus();
  return source_.Error(
      absl::StrCat("the bag has more than ", kMaxTopics, " channels"));
}

absl::Status BagFile::CheckRecordSize(uint64_t bytes) const {
  if (bytes <= kMaxRecordBytes) return absl::OkStatus();
  return source_.Error(absl::StrCat(
      "a chunk or a message is larger than the limit of ",
      kMaxRecordBytes >> 20,
      " MiB; the bag is damaged, or must be written with smaller chunks"));
}

bool BagFile::WantsChunk(int64_t offset, const BagSink& sink) const {
  const auto listed = chunks_.find(offset);
  return listed == chunks_.end() || listed->second.empty() ||
         std::any_of(listed->second.begin(), listed->second.end(),
                     [&](int64_t channel) { return sink.Wants(channel); });
}

void BagFile::NoteDamage(int64_t offset, BagSink& sink) {
  if (!first_damage_) first_damage_ = offset;
  sink.MarkLoss();
}

}  // namespace reachmon::trainer
