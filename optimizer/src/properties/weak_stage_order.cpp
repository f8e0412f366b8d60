#include <fmt/format.h>

#include <tabopt/tableau/weak_stage_order.hpp>
#include <tabopt/verify/properties.hpp>

#include "design/formulas.hpp"
#include "design/messages.hpp"
#include "design/property.hpp"

namespace tabopt::optimizer {
namespace {

/// The residual of the first computed stage is c^2 / 2 in size, so the plain rows also vanish as that stage
/// shrinks to nothing, and most starts end in that false valley. A search therefore divides its rows by
/// 4 c^2, which is 1 in the middle of the step. This is added to c^2, and keeps them finite.
constexpr double least_squared_abscissa = 1e-3;

/// b . A^j (A c^(k-1) - c^k / k) = 0 for all j, and for k up to the weak stage order.
class WeakStageOrder final : public Formulas<WeakStageOrder> {
 public:
  enum class Scaling { plain, for_search };

  WeakStageOrder(Colour part, int order, Scaling scaling) : part_(part), order_(order), scaling_(scaling) {}

  [[nodiscard]] std::string name() const override { return "the weak stage order"; }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    const Tableau<Scalar> tableau = spec.layout.tableau(entries, part_);
    Scalar weight(1);
    if (scaling_ == Scaling::for_search) {
      const bool first =
          tableau.stages() == 1 || (part_ == Colour::implicit_part && spec.implicit_first_stage());
      const Scalar c = row_sums(tableau.a)[first ? 0 : 1];
      weight = weight / (c * c + setting<Scalar>(least_squared_abscissa)) / Scalar(4);
    }
    for (int k = 2; k <= order_; ++k) {
      for (const Scalar& residual : weak_stage_residuals(tableau, k)) out.push_back(weight * residual);
    }
  }

  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double tolerance) const override {
    return WeakStageOrder(part_, order_, Scaling::plain).Formulas::holds(spec, entries, tolerance);
  }

 private:
  Colour part_;
  int order_;
  Scaling scaling_;
};

void check_weak_stage_order(const Problem& problem) {
  require(problem.weak_stage_order <= problem.order, "`weak_stage_order` cannot pass `order`");
}

void impose_weak_stage_order(const Problem& problem, Specification& spec) {
  if (problem.weak_stage_order > problem.stage_order)
    spec.constraints.push_back(std::make_shared<WeakStageOrder>(spec.parts.back(), problem.weak_stage_order,
                                                                WeakStageOrder::Scaling::for_search));
}

/// What follows from the stage order is left to that property.
bool read_weak_stage_order(Reading& reading) {
  if (!reading.seeks(Trait::equation)) return false;
  const VerifyOptions options{Tolerances::scaled_to(reading.tolerance)};
  const auto scaling =
      reading.rounded() ? WeakStageOrder::Scaling::plain : WeakStageOrder::Scaling::for_search;
  bool any = false;
  for (const Colour part : reading.spec.parts) {
    const Tableau<Coefficient>& tableau = part_of(reading.scheme, part).tableau;
    const int order = std::min(weak_stage_order(tableau, options), reading.scheme.claims.order.value_or(0));
    if (order > std::max(1, stage_order(tableau, options)) &&
        reading.keep_if_near(std::make_shared<WeakStageOrder>(part, order, scaling),
                             reading.name({part}, false, fmt::format("weak stage order {}", order))))
      any = true;
  }
  return any;
}

}  // namespace

extern const Property weak_stage_order_property = {.name = "weak-stage-order",
                                                   .meaning = "of each part, where it passes the stage order",
                                                   .read = read_weak_stage_order,
                                                   .check = check_weak_stage_order,
                                                   .impose = impose_weak_stage_order};

}  // namespace tabopt::optimizer
