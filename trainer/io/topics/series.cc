#include "trainer/io/topics/series.h"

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

void Series::Rewind() {
  spool_.Rewind();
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
