#include "trainer/python/tables.h"

#include "trainer/core/base/status_macros.h"
#include "trainer/io/table/columns.h"

namespace reachmon::trainer {
namespace {

class RowsInMemory : public Table {
 public:
  RowsInMemory(std::string name, std::vector<Column> columns,
               std::shared_ptr<const std::vector<double>> values)
      : name_(std::move(name)), values_(std::move(values)) {
    columns_ = std::move(columns);
  }

  const std::string& name() const override { return name_; }
  absl::Status Select(absl::Span<const Field> fields) override {
    fields_.assign(fields.begin(), fields.end());
    return absl::OkStatus();
  }
  absl::StatusOr<bool> Next(double* values) override {
    if (offset_ == values_->size()) return false;
    for (const Field& field : fields_)
      *values++ = (*values_)[offset_ + field.column];
    offset_ += columns_.size();
    return true;
  }

 private:
  std::string name_;
  std::shared_ptr<const std::vector<double>> values_;
  std::vector<Field> fields_;
  size_t offset_ = 0;
};

class TextInMemory : public ByteStream {
 public:
  explicit TextInMemory(std::shared_ptr<const std::string> text)
      : text_(std::move(text)) {}

  absl::StatusOr<size_t> Read(char* into, size_t size) override {
    const size_t count = text_->copy(into, size, offset_);
    offset_ += count;
    return count;
  }

 private:
  std::shared_ptr<const std::string> text_;
  size_t offset_ = 0;
};

}  // namespace

TableSource NumbersTable(const std::string& name,
                         const std::vector<std::string>& names,
                         const pybind11::buffer& rows,
                         const std::string& clock) {
  const pybind11::buffer_info info = rows.request();
  if (names.empty() || info.format != "d" || info.size % names.size() != 0 ||
      PyBuffer_IsContiguous(info.view(), 'C') == 0) {
    throw pybind11::value_error(name + " is not a table of numbers");
  }
  const auto* const first = static_cast<const double*>(info.ptr);
  const auto values =
      std::make_shared<std::vector<double>>(first, first + info.size);
  std::vector<Column> columns;
  columns.reserve(names.size());
  for (const std::string& column : names) {
    const bool is_clock = !clock.empty() && column == clock;
    columns.push_back({column, is_clock ? "s" : UnitInName(column), is_clock});
  }
  TableSource source(name);
  source.in_memory = [=](const TableHints& /*hints*/,
                         Reporter& /*reporter*/) -> TableOrError {
    return std::make_unique<RowsInMemory>(name, columns, values);
  };
  return source;
}

TableSource TextTable(const std::string& name, std::string text) {
  TableSource source(name);
  source.in_memory =
      [name, shared = std::make_shared<std::string>(std::move(text))](
          const TableHints& hints, Reporter& reporter) -> TableOrError {
    ASSIGN_OR_RETURN(
        Source bytes,
        Source::FromStream(name, "", std::make_unique<TextInMemory>(shared)));
    return OpenTextTable(std::move(bytes), hints, reporter);
  };
  return source;
}

}  // namespace reachmon::trainer
