#include <tabopt/tableau/order_conditions.hpp>

#include "objectives/objective.hpp"

namespace tabopt::optimizer {
namespace {

/// Brings typical error norms near 1, where the local solver's first steps have the right length.
constexpr double error_scale = 30;
/// Rounds off the norm's corner at 0, which is reached when the next order is attainable.
constexpr double error_smoothing = 1e-7;

Traced error_norm(const Specification& spec, const std::vector<Traced>& entries) {
  const Layout& layout = spec.layout;
  const Forest forest(spec.is_pair() ? Colouring::full : Colouring::single, spec.order + 1);
  const Tableau<Traced> first = layout.tableau(entries, spec.parts.front());
  const Tableau<Traced> second = layout.tableau(entries, spec.parts.back());
  ElementaryWeights<Traced> weights(forest, first.a, second.a);
  Traced sum = error_smoothing * error_smoothing;
  for (const Colour root : spec.parts) {
    const std::vector<Traced> b = layout.row(entries, root, layout.stages);
    for (std::size_t tree = forest.begin_of(spec.order + 1); tree < forest.end_of(spec.order + 1); ++tree) {
      const Traced term = weights.residual(b, tree) / static_cast<double>(forest[tree].symmetry);
      sum += term * term;
    }
  }
  return sqrt(sum) - error_smoothing;
}

class ErrorNorm final : public Goal {
 public:
  [[nodiscard]] Traced score(const Specification& spec, const std::vector<Traced>& entries) const override {
    return -error_scale * error_norm(spec, entries);
  }
  [[nodiscard]] double scale() const override { return -error_scale; }
};

}  // namespace

std::shared_ptr<const Goal> error_goal(const Problem& /*problem*/, Specification& /*spec*/) {
  return std::make_shared<ErrorNorm>();
}

}  // namespace tabopt::optimizer
