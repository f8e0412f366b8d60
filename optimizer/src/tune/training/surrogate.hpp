#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "numerics/tape.hpp"
#include "tune/training/model_problems.hpp"

namespace tabopt::optimizer {

/// What the runs of one scheme at one step have shown.
struct Observation {
  Layout layout;
  Entries entries;
  double step = 1;             ///< In the unit of the model problems.
  std::vector<double> errors;  ///< On the equation.
};

/// Predicts a scheme's errors on the equation as a linear function of its errors on model problems. Those
/// hold nearly all that is nonlinear in the dependence on the tableau, and mean the same for any number of
/// stages. So every run teaches something about every scheme, and the long walk along a curved valley needs
/// no runs (a surrogate: Booker and others, Struct. Optim. 17, 1999).
class Surrogate {
 public:
  Surrogate(const std::vector<Colour>& parts, Random& random);

  /// The oldest observations are forgotten.
  void observe(Observation observation);

  /// Takes in what was observed since the last call. It must precede `around`, whose earlier results it
  /// spoils.
  void update(Random& random);

  /// From the entries of a scheme in `layout`, with this step, to residuals whose length predicts that of its
  /// errors. It is exact at the centre, and trusts the observations near it most. Threads may call it at
  /// once.
  [[nodiscard]] std::shared_ptr<const Routine> around(const Observation& centre, const Layout& layout,
                                                      double step) const;

 private:
  struct Record {
    Observation seen;
    std::vector<double> features;  ///< Its errors on the model problems.
    double trust = 1;
  };
  struct Secants;

  void renew_problems(Random& random);

  ModelProblems problems_;
  std::vector<double> relevance_;  ///< Of each feature, as in a Regression.
  std::deque<Record> records_;
  std::shared_ptr<const Secants> secants_;
};

}  // namespace tabopt::optimizer
