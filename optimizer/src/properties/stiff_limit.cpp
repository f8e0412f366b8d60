// What a scheme does as the implicit term becomes infinitely stiff.
#include <tabopt/tableau/stiff_order.hpp>

#include "properties/formulas.hpp"
#include "properties/properties.hpp"
#include "properties/stiff_stages.hpp"

namespace tabopt::optimizer {
namespace {

class StiffOrders final : public Formulas<StiffOrders> {
 public:
  StiffOrders(const StiffOrder& order, StiffEquation equation) : order_(order), equation_(equation) {}
  [[nodiscard]] std::string name() const override { return "the orders in the stiff limit"; }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    const Pair<Scalar> pair{spec.layout.tableau(entries, spec.parts.front()),
                            spec.layout.tableau(entries, spec.parts.back())};
    // They hold inverses of the matrix, and would drown the order conditions.
    const auto scale = setting<Scalar>(0.1);
    if (const auto residuals = stiff_residuals(pair, order_, equation_)) {
      for (const Scalar& residual : residuals->needed_for(order_)) out.push_back(scale * residual);
    }
  }

 private:
  StiffOrder order_;
  StiffEquation equation_;
};

class StiffStages final : public Formulas<StiffStages> {
 public:
  explicit StiffStages(double limit) : limit_(limit) {}
  [[nodiscard]] std::string name() const override { return "the stages on an infinitely stiff mode"; }

  template <class Scalar>
  void margins(const Specification& spec, const std::vector<Scalar>& entries,
               std::vector<Scalar>& out) const {
    for (const Scalar& value : stiff_stage_values(spec.layout.tableau(entries, Colour::implicit_part).a))
      out.insert(out.end(), {setting<Scalar>(limit_) - value, setting<Scalar>(limit_) + value});
  }

 private:
  double limit_;
};

}  // namespace

ConstraintPointer stiff_order_constraint(const StiffOrder& order, StiffEquation equation) {
  return std::make_shared<StiffOrders>(order, equation);
}

ConstraintPointer stiff_stage_ceiling(double limit) {
  return std::make_shared<StiffStages>(limit);
}

}  // namespace tabopt::optimizer
