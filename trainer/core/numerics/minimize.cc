#include "trainer/core/numerics/minimize.h"

#include <lbfgs.h>

#include <cmath>
#include <exception>
#include <limits>
#include <memory>
#include <vector>

namespace reachmon::trainer {
namespace {

struct Search {
  Objective objective;
  MinimizeOptions options;
  Vector& best_x;
  double best = std::numeric_limits<double>::infinity();
  std::vector<double> history = {};
  // An exception must not unwind through liblbfgs, which is C.
  std::exception_ptr failure = nullptr;
};

double Evaluate(void* instance, const double* x, double* gradient, int size,
                double /*step*/) {
  Search& search = *static_cast<Search*>(instance);
  const Eigen::Map<const Vector> point(x, size);
  double value = std::numeric_limits<double>::infinity();
  try {
    if (!search.failure)
      value = search.objective(point, Eigen::Map<Vector>(gradient, size));
  } catch (...) {
    search.failure = std::current_exception();
  }
  if (value < search.best) {
    search.best = value;
    search.best_x = point;
  }
  // The line search backs away from a large value, but not from a NaN.
  return std::isfinite(value) ? value : std::numeric_limits<double>::max();
}

int ShouldStop(void* instance, const double* /*x*/, const double* /*gradient*/,
               double value, double /*x_norm*/, double /*gradient_norm*/,
               double /*step*/, int /*size*/, int /*iteration*/,
               int /*evaluations*/) {
  Search& search = *static_cast<Search*>(instance);
  search.history.push_back(value);
  const int done = static_cast<int>(search.history.size());
  const int earlier = done - 1 - search.options.patience;
  return static_cast<int>(done >= search.options.iterations ||
                          (earlier >= 0 && search.history[earlier] - value <
                                               search.options.least_gain));
}

}  // namespace

double Minimize(Objective objective, const MinimizeOptions& options,
                Vector& x) {
  const int size = static_cast<int>(x.size());
  const std::unique_ptr<double, void (*)(double*)> point(lbfgs_malloc(size),
                                                         lbfgs_free);
  if (point == nullptr) throw std::bad_alloc();
  Eigen::Map<Vector>(point.get(), size) = x;
  lbfgs_parameter_t parameters;
  lbfgs_parameter_init(&parameters);
  parameters.m = 16;
  parameters.epsilon = 1e-10;
  parameters.linesearch = LBFGS_LINESEARCH_BACKTRACKING_WOLFE;
  parameters.max_linesearch = 20;
  Search search{objective, options, x};
  // A line search that fails has met the objective's rounding noise, so every
  // way of stopping leaves the best point as the answer.
  lbfgs(size, point.get(), nullptr, Evaluate, ShouldStop, &search, &parameters);
  if (search.failure) std::rethrow_exception(search.failure);
  return search.best;
}

}  // namespace reachmon::trainer
