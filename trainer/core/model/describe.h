#pragma once

#include <string>

#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

// The model's sizes, on-board cost, certificate and origin, as lines of
// "name: value". Text from the file cannot break a line or drive a terminal.
std::string DescribeModel(const HostModel& model);

// As a problem file.
std::string DescribeProblem(const schema::Problem& problem);

}  // namespace reachmon::trainer
