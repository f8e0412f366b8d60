#pragma once

#include <vector>

namespace tabopt {

/// Output within a step, of the method's own order, for any method: shorter steps from the same start give
/// the states at a few nodes, and a polynomial goes through those.
class DenseOutputRule {
 public:
  /// Slopes at the nodes halve their number, but multiply the errors of a stiff problem by its stiffness.
  DenseOutputRule(int order, bool with_slopes);

  /// As shares of the step, rising from 0 to 1.
  [[nodiscard]] const std::vector<double>& nodes() const { return nodes_; }

  /// The weights of the states at the nodes, for the state at a share of the step. With slopes, those of the
  /// step size times each node's slope follow.
  [[nodiscard]] std::vector<double> weights(double share) const;

 private:
  std::vector<double> nodes_;
  bool with_slopes_;
};

}  // namespace tabopt
