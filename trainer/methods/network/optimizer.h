#pragma once

#include "trainer/methods/network/panel.h"

namespace reachmon::trainer {

// Moves one matrix of weights against its gradient, by Adam along the principal
// axes of the gradient's rows and columns (SOAP; Vyas and others, 2024). A
// sharp wall makes a long, slanted valley in the loss, which plain Adam crosses
// back and forth.
class Optimizer {
 public:
  Optimizer(int rows, int columns);

  // Overwrites `gradient`.
  void Step(float rate, Panel& gradient, Panel& weights);

 private:
  void FindAxes();
  // These work in place.
  void ToAxes(Panel& matrix);
  void FromAxes(Panel& matrix);
  void Turn(Scalars left, const Panel& right, Panel& matrix);

  int steps_ = 0;
  int next_axes_ = 1;
  // Running means of G G' and G' G, and their eigenvectors as columns.
  Panel row_moments_, column_moments_;
  Panel row_axes_, column_axes_, column_axes_transposed_;
  // Adam's running means, along the axes.
  Panel mean_, square_;
  Panel scratch_, product_;
};

}  // namespace reachmon::trainer
