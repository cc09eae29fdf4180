#pragma once

#include <pybind11/pybind11.h>

#include <string>
#include <vector>

#include "trainer/io/table/table_source.h"

// Python's data as tables. The result holds a copy, so it needs no GIL.
namespace reachmon::trainer {

// `rows` is a C-contiguous array of doubles, with a column for each name. The
// column `clock`, if there is one, is in seconds.
TableSource NumbersTable(const std::string& name,
                         const std::vector<std::string>& names,
                         const pybind11::buffer& rows,
                         const std::string& clock);

// The content of a text file.
TableSource TextTable(const std::string& name, std::string text);

}  // namespace reachmon::trainer
