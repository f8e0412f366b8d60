// Stiff accuracy of one part, FSAL and the stage order.

#include "design/messages.hpp"
#include "families/families.hpp"
#include "properties/formulas.hpp"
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
    const std::vector<Scalar> c = row_sums(a);
    std::vector<Scalar> power = c;
    for (int k = 2; k <= order_; ++k) {
      const std::vector<Scalar> sums = multiply(a, power);
      for (std::size_t i = 0; i < c.size(); ++i) out.push_back(sums[i] - (power[i] *= c[i]) / Scalar(k));
    }
  }

 private:
  Colour part_;
  int order_;
};

void check(const Problem& problem) {
  const FamilyDefinition& family = definition_of(problem.family);
  require(!problem.implicit_stiffly_accurate || family.has_implicit,
          "`implicit_stiffly_accurate` needs an implicit tableau, and this `family` has none; an explicit "
          "method takes `fsal`");
  require(!problem.fsal || !family.has_implicit || family.explicit_first_stage,
          "`fsal` reuses the last stage as the next first one, which must be explicit: `family` erk, esdirk, "
          "ars or ck");
  require(problem.stage_order <= problem.order, "`stage_order` cannot pass `order`");
  require(problem.stage_order < 3,
          "`stage_order` cannot pass 2: the first stage that is solved for has no higher order");
  require(problem.stage_order < 2 || (family.explicit_first_stage && !family.zero_first_column),
          "`stage_order` 2 needs an implicit tableau with an explicit first stage that the second one uses: "
          "`family` ck or esdirk");
}

void impose(const Problem& problem, Specification& spec) {
  const std::size_t last = spec.layout.stages - 1;
  for (const Colour part : spec.parts) {
    if (problem.fsal || (problem.implicit_stiffly_accurate && part == Colour::implicit_part))
      spec.tie_rows(part, last + 1, part, last);
  }
  if (problem.stage_order < 2) return;
  // The second row's condition is a_21 = a_22.
  spec.tie(spec.layout.a(Colour::implicit_part, 1, 0), spec.layout.a(Colour::implicit_part, 1, 1));
  spec.constraints.push_back(stage_order_constraint(Colour::implicit_part, problem.stage_order));
}

}  // namespace

ConstraintPointer stage_order_constraint(Colour part, int order) {
  return std::make_shared<StageOrder>(part, order);
}

const Property structure_property = {check, impose};

}  // namespace tabopt::optimizer
