#pragma once

#include "schema/model.pb.h"
#include "trainer/core/base/matrix.h"
#include "trainer/core/base/random.h"
#include "trainer/core/numerics/cosine.h"
#include "trainer/core/numerics/statistics.h"

namespace reachmon::trainer {

// The model form with learned features: one logistic head for each number of
// steps left, over shared cosines of a point in standard units. Head h is for
// h + 1 steps left.
class Network {
 public:
  // Random features, and heads that answer 1/2.
  Network(int size, int features, int heads, Rng& rng);

  // Gives the logits.
  const CosineSum& sum() const { return sum_; }
  CosineSum& sum() { return sum_; }

  // The network of x that is this one of `map` x.
  Network After(const MatrixF& map) const;

  void CopyHead(int from, int to);
  // Makes a head answer 0 everywhere.
  void Silence(int head);

  // A row of `heads` probabilities for each point.
  MatrixF Predict(const MatrixF& points, int first_head, int heads) const;
  // In double precision: the reference for the runtime's answer.
  double PredictExactly(const RowVector& point, int head) const;

  // Sets the features and link, for points that were `standard` of z.
  void WriteTo(const Standardizer& standard, schema::Model& model) const;

 private:
  CosineSum sum_;
};

}  // namespace reachmon::trainer
