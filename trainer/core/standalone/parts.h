// The parts of standalone C that come from a model. Each fills in the blanks of
// the templates that its comment names.
#pragma once

#include "trainer/core/model/model_file.h"
#include "trainer/core/standalone/templates.h"

namespace reachmon::trainer {

// weights.c.in, but for the cases.
void FillWeights(const schema::Model& model, Blanks& blanks);
// sets.c.in.
void FillSets(const schema::Model& model, Blanks& blanks);
// self_test.c.in, and its cases.
void FillSelfTest(const HostModel& model, Blanks& blanks);

}  // namespace reachmon::trainer
