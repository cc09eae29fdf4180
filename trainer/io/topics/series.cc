#include "trainer/io/topics/series.h"

#include <algorithm>
#include <cmath>

#include "trainer/core/base/status_macros.h"
#include "trainer/io/bytes/byte_reader.h"

namespace reachmon::trainer {
namespace {

template <typename T>
void AppendBytes(const T& value, std::string& record) {
  record.append(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace

absl::Status Series::Add(const Head& head, absl::Span<const Value> values) {
  width_ = values.size();
  ++size_;
  is_sorted_ = is_sorted_ && head.stamp >= last_stamp_;
  last_stamp_ = head.stamp;
  record_.clear();
  AppendBytes(head, record_);
  for (const Value& value : values) {
    AppendBytes(value.number, record_);
    AppendBytes(value.text.has_value(), record_);
    if (!value.text) continue;
    AppendBytes(static_cast<uint32_t>(value.text->size()), record_);
    record_ += *value.text;
  }
  const size_t size = record_.size();
  RETURN_IF_ERROR(
      spool_.Append({reinterpret_cast<const char*>(&size), sizeof size}));
  return spool_.Append(record_);
}

absl::Status Series::Sort() {
  std::vector<std::pair<double, size_t>> order(size_);
  Message message;
  Rewind();
  for (auto& [stamp, place] : order) {
    place = spool_.position();
    RETURN_IF_ERROR(Next(message).status());
    stamp = message.head.stamp;
  }
  std::sort(order.begin(), order.end());
  Series sorted;
  Rewind();
  for (const auto& [stamp, place] : order) {
    if (place != spool_.position()) spool_.Seek(place);
    RETURN_IF_ERROR(Next(message).status());
    message.head.position = std::llround(stamp);
    RETURN_IF_ERROR(sorted.Add(message.head, message.values));
  }
  *this = std::move(sorted);
  return absl::OkStatus();
}

void Series::Rewind() {
  spool_.Seek(0);
  next_ = 0;
}

absl::StatusOr<bool> Series::Next(Message& message) {
  if (next_ == size_) return false;
  size_t size = 0;
  RETURN_IF_ERROR(spool_.Read(&size, sizeof size));
  record_.resize(size);
  RETURN_IF_ERROR(spool_.Read(record_.data(), size));
  ByteReader reader(record_);
  message.index = next_++;
  message.head = {reader.Get<double>(), reader.Get<int64_t>(),
                  reader.Get<int64_t>()};
  message.values.resize(width_);
  for (Value& value : message.values) {
    value.number = reader.Get<double>();
    value.text.reset();
    if (reader.Get<bool>()) value.text.emplace(reader.Counted());
  }
  return true;
}

}  // namespace reachmon::trainer
