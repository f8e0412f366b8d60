// Orders above the one that a scheme claims: of one part, of the embedded weights, or on linear problems.

#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/order_conditions.hpp>
#include <tabopt/verify/render.hpp>

#include "design/formulas.hpp"
#include "design/property.hpp"

namespace tabopt::optimizer {
namespace {

/// The conditions of some weights on the trees of some parts, for a range of orders.
class FurtherOrders final : public Formulas<FurtherOrders> {
 public:
  struct Kind {
    std::vector<Colour> parts;
    bool embedded = false;
    bool linear = false;  ///< Only the tall trees, which linear problems see.
  };

  FurtherOrders(Kind kind, int above, int order) : kind_(std::move(kind)), above_(above), order_(order) {}
  [[nodiscard]] std::string name() const override { return "a further order"; }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    const std::vector<Tableau<Scalar>> parts = map_entries(
        kind_.parts, [&](Colour part) { return spec.layout.tableau(entries, part, kind_.embedded); });
    kind_.linear ? add_tall_trees(parts, out) : add_trees(parts, out);
  }

 private:
  template <class Scalar>
  void add_trees(const std::vector<Tableau<Scalar>>& parts, std::vector<Scalar>& out) const {
    const Forest forest(parts.size() == 2 ? Colouring::full : Colouring::single, order_);
    ElementaryWeights<Scalar> weights(forest, parts.front().a, parts.back().a);
    for (std::size_t tree = forest.end_of(above_); tree < forest.end_of(order_); ++tree) {
      for (const Tableau<Scalar>& root : parts) out.push_back(weights.residual(root.b, tree));
    }
  }

  template <class Scalar>
  void add_tall_trees(const std::vector<Tableau<Scalar>>& parts, std::vector<Scalar>& out) const {
    std::vector<std::vector<Scalar>> products(1, std::vector<Scalar>(parts.front().stages(), Scalar(1)));
    Scalar target(1);
    for (int order = 1; order <= order_; ++order) {
      target = target / Scalar(order);
      std::vector<std::vector<Scalar>> longer;
      for (const std::vector<Scalar>& product : products) {
        for (const Tableau<Scalar>& part : parts) {
          if (order > above_) out.push_back(dot(part.b, product) - target);
          if (order < order_) longer.push_back(multiply(part.a, product));
        }
      }
      products = std::move(longer);
    }
  }

  Kind kind_;
  int above_;
  int order_;
};

/// Keeps each order above `order` that nearly holds, and returns the last.
int keep_near_orders(Reading& reading, const FurtherOrders::Kind& kind, int order) {
  for (; order < highest_polished_order(reading.scheme); ++order) {
    const std::string what = fmt::format("{}order {}", kind.linear ? "linear " : "", order + 1);
    if (!reading.keep_if_near(std::make_shared<FurtherOrders>(kind, order, order + 1),
                              reading.name(kind.parts, kind.embedded, what),
                              std::min(reading.tolerance, near_share / std::tgamma(order + 2))))
      break;
  }
  return order;
}

bool keep_all_near_orders(Reading& reading, bool embedded) {
  const Claims& claims = reading.scheme.claims;
  int known = (embedded ? claims.embedded_order : claims.order).value_or(0);
  bool any = false;
  for (const std::vector<Colour>& parts : reading.whole_and_parts()) {
    if (!std::ranges::all_of(parts, [&](Colour part) { return reading.has_weights(part, embedded); }))
      continue;
    const bool whole = parts == reading.spec.parts;
    // The scheme's own order is the caller's choice.
    const int order = whole && !embedded ? known : keep_near_orders(reading, {parts, embedded}, known);
    if (keep_near_orders(reading, {parts, embedded, true}, order) > known) any = true;
    if (whole) known = order;
  }
  return any;
}

/// Polishing moves little, and so can keep every kind. A replacement keeps only the order of each part.
bool read_further_orders(Reading& reading) {
  if (!reading.seeks(Trait::equation)) return false;
  if (reading.rounded()) {
    const bool of_method = keep_all_near_orders(reading, false);
    return keep_all_near_orders(reading, true) || of_method;
  }
  const Specification& spec = reading.spec;
  bool any = false;
  for (const Colour part : spec.parts) {
    if (const int order = reading.report(part).order.order; spec.is_pair() && order > spec.order)
      any = reading.keep(std::make_shared<FurtherOrders>(FurtherOrders::Kind{{part}}, spec.order, order));
  }
  return any;
}

}  // namespace

extern const Property further_orders_property = {
    .name = "part-order", .meaning = "that of a part which passes the pair's", .read = read_further_orders};

}  // namespace tabopt::optimizer
