#include <tabopt/tableau/order_conditions.hpp>

#include "design/formulas.hpp"
#include "design/simplifying.hpp"
#include "properties/properties.hpp"
#include "properties/tree_weights.hpp"

namespace tabopt::optimizer {
namespace {

/// The simplifying assumptions that a specification names. They only help Newton's method, so nothing
/// certifies them.
class Simplifying final : public Claimed<Simplifying> {
 public:
  [[nodiscard]] std::string name() const override { return "the simplifying assumptions"; }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    if (spec.simplifying.empty()) return;
    const std::vector<Scalar> all = simplifying_conditions(spec, entries);
    for (const std::size_t index : spec.simplifying) out.push_back(all[index]);
  }
};

/// The order conditions of the weights, and of the embedded weights.
class Order final : public Claimed<Order> {
 public:
  [[nodiscard]] std::string name() const override { return "the order conditions"; }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    const Layout& layout = spec.layout;
    TreeWeights<Scalar> weights(spec, entries, std::max(spec.order, spec.embedded_order));
    const auto add_conditions = [&](const std::vector<Scalar>& b, int order) {
      for (std::size_t tree = 0; tree < weights.forest().end_of(order); ++tree)
        out.push_back(weights.residual(b, tree));
    };
    for (const Colour root : spec.parts) {
      if (!spec.shared_weights || root == Colour::implicit_part)
        add_conditions(layout.row(entries, root, layout.stages), spec.order);
      if (spec.has_embedded(root) && (!spec.shared_embedded || root == Colour::implicit_part))
        add_conditions(layout.row(entries, root, layout.stages + 1), spec.embedded_order);
    }
  }

  void claim(const Specification& spec, const std::vector<Coefficient>& /*entries*/,
             Scheme& scheme) const override {
    if (spec.order > 0) scheme.claims.order = spec.order;
    if (spec.embedded_order > 0) scheme.claims.embedded_order = spec.embedded_order;
  }
};

}  // namespace

const Constraint& simplifying_constraint() {
  static const Simplifying constraint;
  return constraint;
}

const Constraint& order_constraint() {
  static const Order constraint;
  return constraint;
}

}  // namespace tabopt::optimizer
