#include "trainer/io/tlog/tlog_records.h"

namespace reachmon::trainer {

absl::StatusOr<bool> TlogRecords::Next() {
  using mavlink::kStampBytes;
  const int64_t start = offset_;
  for (; offset_ < window_.size(); ++offset_) {
    ASSIGN_OR_RETURN(
        const absl::string_view record,
        window_.At(offset_, kStampBytes + mavlink::kMostPacketBytes));
    const std::string_view stamped(record.data(), record.size());
    const std::string_view bytes =
        stamped.substr(std::min(kStampBytes, stamped.size()));
    const bool is_due = offset_ == start;
    if (is_due) cut_off_ = bytes.empty() || mavlink::IsCutShort(bytes);
    const auto found = mavlink::ParseRecord(stamped);
    if (!found || (!is_due && found->packet.definition == nullptr)) continue;
    damaged_bytes_ += offset_ - start;
    offset_ += kStampBytes + found->packet.bytes.size();
    record_ = *found;
    cut_off_ = false;
    return true;
  }
  if (!cut_off_) damaged_bytes_ += offset_ - start;
  return false;
}

}  // namespace reachmon::trainer
