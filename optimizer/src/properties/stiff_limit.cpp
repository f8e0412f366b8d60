// What a scheme does as the implicit term becomes infinitely stiff.
#include <tabopt/tableau/stiff_order.hpp>

#include "design/formulas.hpp"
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

/// No stage multiplies an infinitely stiff mode by more than the limit.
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

std::optional<StiffLimit> stiff_limit_of(const Reading& reading, StiffEquation equation) {
  const bool with_term = equation == StiffEquation::with_explicit_term;
  if (!reading.rounded())
    return with_term ? reading.report().stiff_limit_with_explicit_term : reading.report().stiff_limit;
  const Scheme& scheme = reading.scheme;
  if (!scheme.implicit_part || !is_lower_triangular(scheme.implicit_part->tableau.a) ||
      (with_term && !scheme.is_pair()))
    return std::nullopt;
  return stiff_limit(scheme, equation, {Tolerances::scaled_to(reading.tolerance)});
}

bool read_stiff_order(Reading& reading) {
  if (!reading.seeks(Trait::equation)) return false;
  bool any = false;
  for (const StiffEquation equation : {StiffEquation::with_explicit_term, StiffEquation::purely_implicit}) {
    const std::optional<StiffLimit> limit = stiff_limit_of(reading, equation);
    if (limit && limit->order && limit->damped &&
        reading.keep_if_near(std::make_shared<StiffOrders>(*limit->order, equation),
                             "the orders in the stiff limit"))
      any = true;
  }
  return any;
}

bool read_stiff_stages(Reading& reading) {
  const Layout& layout = reading.spec.layout;
  if (reading.rounded() || !reading.scheme.implicit_part ||
      reading.spec.is_fixed_zero(layout.a(Colour::implicit_part, layout.stages - 1, 0)))
    return false;
  double largest = 0;
  for (const double value : stiff_stage_values(reading.tableau(Colour::implicit_part).a))
    largest = std::max(largest, std::abs(value));
  return largest > 0 && reading.keep(std::make_shared<StiffStages>(reading.ceiling(largest)));
}

}  // namespace

extern const Property stiff_order_property = {
    .name = "stiff-order", .meaning = "the orders in the stiff limit", .read = read_stiff_order};
extern const Property stiff_stages_property = {.name = "stiff-stages",
                                               .meaning = "the largest stage on an infinitely stiff mode",
                                               .read = read_stiff_stages};

}  // namespace tabopt::optimizer
