#include <fmt/format.h>

#include <tabopt/tableau/weak_stage_order.hpp>
#include <tabopt/verify/properties.hpp>

#include "design/formulas.hpp"
#include "design/messages.hpp"
#include "families/families.hpp"
#include "properties/properties.hpp"

namespace tabopt::optimizer {
namespace {

/// A c^(k-1) = c^k / k for k up to the stage order.
class StageOrder final : public Formulas<StageOrder> {
 public:
  StageOrder(Colour part, int order) : part_(part), order_(order) {}

  [[nodiscard]] std::string name() const override { return "the stage order"; }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    const Matrix<Scalar> a = spec.layout.tableau(entries, part_).a;
    for (int k = 2; k <= order_; ++k) {
      const std::vector<Scalar> residuals = stage_residuals(a, k);
      out.insert(out.end(), residuals.begin(), residuals.end());
    }
  }

 private:
  Colour part_;
  int order_;
};

void check_stage_order(const Problem& problem) {
  const FamilyDefinition& family = definition_of(problem.family);
  require(problem.stage_order <= problem.order, "`stage_order` cannot pass `order`");
  require(problem.stage_order < 3,
          "`stage_order` cannot pass 2: the first stage that is solved for has no higher order");
  require(problem.stage_order < 2 || (family.explicit_first_stage && !family.zero_first_column),
          "`stage_order` 2 needs an implicit tableau with an explicit first stage that the second one uses: "
          "`family` ck or esdirk");
}

void impose_stage_order(const Problem& problem, Specification& spec) {
  if (problem.stage_order < 2) return;
  // The second row's condition is a_21 = a_22.
  spec.tie(spec.layout.a(Colour::implicit_part, 1, 0), spec.layout.a(Colour::implicit_part, 1, 1));
  spec.constraints.push_back(std::make_shared<StageOrder>(Colour::implicit_part, problem.stage_order));
}

bool read_stage_order(Reading& reading) {
  if (!reading.seeks(Trait::equation) || !reading.scheme.implicit_part) return false;
  const int order =
      stage_order(reading.scheme.implicit_part->tableau, {Tolerances::scaled_to(reading.tolerance)});
  return order > 1 && reading.keep_if_near(
                          std::make_shared<StageOrder>(Colour::implicit_part, order),
                          reading.name({Colour::implicit_part}, false, fmt::format("stage order {}", order)));
}

}  // namespace

extern const Property stage_order_property = {.name = "stage-order",
                                              .meaning = "of the implicit part",
                                              .read = read_stage_order,
                                              .check = check_stage_order,
                                              .impose = impose_stage_order};

}  // namespace tabopt::optimizer
