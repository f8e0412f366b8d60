#include "problem/near_properties.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/optimizer/problem.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/joint_stability.hpp>
#include <tabopt/tableau/low_storage.hpp>
#include <tabopt/tableau/order_conditions.hpp>
#include <tabopt/tableau/ssp.hpp>
#include <tabopt/tableau/stability_polynomials.hpp>
#include <tabopt/verify/properties.hpp>
#include <tabopt/verify/render.hpp>

#include "certify/certify.hpp"
#include "problem/structure.hpp"
#include "properties/formulas.hpp"
#include "properties/properties.hpp"

namespace tabopt::optimizer {
namespace {

using enum Colour;

/// Rounding moves a limit a little. One that is shorter by more than this share was lost.
constexpr double limit_slack = 1e-3;
/// The conditions of a high order are small themselves, so they must also hold to this share of their size.
constexpr double order_share = 1e-2;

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
    for (std::size_t tree = forest.begin_of(above_ + 1); tree < forest.end_of(order_); ++tree) {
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

/// A specification with the scheme's zeros, which asks for nothing.
Specification zeros_of(const Scheme& scheme) {
  Specification spec(layout_of(scheme), parts_of(scheme));
  const std::vector<Coefficient> entries = flatten(scheme, spec.layout);
  for (std::size_t entry = 0; entry < entries.size(); ++entry) {
    if (!is_zero(entries[entry])) spec.release(entry, {});
  }
  return spec;
}

NearProperty constrained_by(std::string name, ConstraintPointer constraint) {
  return {std::move(name), [constraint = std::move(constraint)](Specification& spec) {
            spec.constraints.push_back(constraint);
          }};
}

/// Such as "the implicit part's embedded order".
std::string property_name(const Scheme& scheme, const std::vector<Colour>& parts, bool embedded,
                          const std::string& what) {
  const char* owner = !scheme.is_pair() || parts.size() == 2 ? ""
                      : parts.front() == explicit_part       ? "explicit part's "
                                                             : "implicit part's ";
  return fmt::format("the {}{}{}", owner, embedded ? "embedded " : "", what);
}

/// The whole scheme, and then each part of a pair.
std::vector<std::vector<Colour>> whole_and_parts(const Scheme& scheme) {
  if (!scheme.is_pair()) return {parts_of(scheme)};
  return {parts_of(scheme), {explicit_part}, {implicit_part}};
}

bool has_weights(const Scheme& scheme, const std::vector<Colour>& parts, bool embedded) {
  return !embedded ||
         std::ranges::none_of(parts, [&](Colour part) { return part_of(scheme, part).b_embedded.empty(); });
}

class EquationFinder {
 public:
  EquationFinder(const Scheme& scheme, double tolerance)
      : scheme_(scheme), bare_(zeros_of(scheme)), tolerance_(tolerance) {
    for (const Coefficient& x : flatten(scheme, bare_.layout)) entries_.emplace_back(x.to_double());
  }

  std::vector<NearProperty> find(int order) && {
    add_orders(false, order);
    add_orders(true, scheme_.claims.embedded_order.value_or(0));
    add_dense_order(order);
    if (scheme_.explicit_part && scheme_.stages() > 2 &&
        low_storage_form(scheme_.explicit_part->tableau, tolerance_))
      found_.push_back(constrained_by("the 2N form", low_storage_constraint()));
    if (scheme_.implicit_part) add_implicit_part();
    return std::move(found_);
  }

 private:
  [[nodiscard]] double residual_of(const NearProperty& property) const {
    Specification spec = bare_;
    property.impose(spec);
    TracedRows rows;
    for (const Constraint* constraint : constraints_of(spec)) constraint->equalities(spec, entries_, rows);
    double largest = 0;
    for (const Traced& row : rows) {
      if (!std::isfinite(row.constant())) return infinity;
      largest = std::max(largest, std::abs(row.constant()));
    }
    return largest;
  }

  bool add_if_near(NearProperty property, double most = infinity) {
    const bool near = residual_of(property) <= std::min(tolerance_, most);
    if (near) found_.push_back(std::move(property));
    return near;
  }

  /// Adds each order above `order` that nearly holds, and returns the last.
  int climb(const FurtherOrders::Kind& kind, int order) {
    for (; order < highest_polished_order(scheme_); ++order) {
      const std::string what = fmt::format("{}order {}", kind.linear ? "linear " : "", order + 1);
      if (!add_if_near(constrained_by(property_name(scheme_, kind.parts, kind.embedded, what),
                                      std::make_shared<FurtherOrders>(kind, order, order + 1)),
                       order_share / std::tgamma(order + 2)))
        break;
    }
    return order;
  }

  void add_orders(bool embedded, int known) {
    for (const std::vector<Colour>& parts : whole_and_parts(scheme_)) {
      if (!has_weights(scheme_, parts, embedded)) continue;
      const bool whole = parts == bare_.parts;
      // The scheme's own order is the caller's choice.
      const int order = whole && !embedded ? known : climb({parts, embedded}, known);
      climb({parts, embedded, true}, order);
      if (whole) known = order;
    }
  }

  void add_dense_order(int highest) {
    highest = std::min(highest, static_cast<int>(bare_.layout.dense_degree));
    for (int order = scheme_.claims.dense_order.value_or(0) + 1; order <= highest; ++order) {
      if (!add_if_near({fmt::format("the dense order {}", order),
                        [order](Specification& spec) { spec.dense_order = order; }}))
        break;
    }
  }

  void add_implicit_part() {
    const Tableau<Coefficient>& tableau = part_of(scheme_, implicit_part).tableau;
    const auto name = [&](bool embedded, const std::string& what) {
      return property_name(scheme_, {implicit_part}, embedded, what);
    };
    const VerifyOptions loose{Tolerances::scaled_to(tolerance_)};
    if (const int order = stage_order(tableau, loose); order > 1) {
      add_if_near(constrained_by(name(false, fmt::format("stage order {}", order)),
                                 stage_order_constraint(implicit_part, order)));
    }
    if (std::ranges::all_of(tableau.b, [](const Coefficient& x) { return x.to_double() >= 0; }))
      add_if_near(constrained_by(name(false, "symplectic form"), algebraic_stability(true)));
    if (!is_lower_triangular(tableau.a)) return;
    for (const bool embedded : {false, true}) {
      if (!has_weights(scheme_, {implicit_part}, embedded)) continue;
      constexpr double bounded = 1e3;
      // These residuals are divided by the product of the diagonal entries.
      const double tolerance = std::exchange(tolerance_, std::min(100 * tolerance_, order_share));
      add_if_near(constrained_by(name(embedded, "bounded R(infinity)"),
                                 implicit_stability(embedded, false, bounded)));
      add_if_near(constrained_by(name(embedded, "R(infinity) = 0"), implicit_stability(embedded, false, 0)));
      tolerance_ = tolerance;
    }
    for (const StiffEquation equation : {StiffEquation::purely_implicit, StiffEquation::with_explicit_term}) {
      if (equation == StiffEquation::with_explicit_term && !scheme_.is_pair()) break;
      const StiffLimit limit = stiff_limit(scheme_, equation, loose);
      if (limit.order && limit.damped)
        add_if_near(
            constrained_by("the orders in the stiff limit", stiff_order_constraint(*limit.order, equation)));
    }
  }

  const Scheme& scheme_;
  Specification bare_;
  TracedRows entries_;
  double tolerance_;
  std::vector<NearProperty> found_;
};

/// By bisection, with entries of the canonical form down to -`tolerance`.
double loose_ssp_coefficient(const Scheme& scheme, const std::vector<Colour>& parts, double tolerance) {
  const auto reaches = [&](double radius) {
    const std::optional<CanonicalForm<double>> form = canonical_form(map_entries(parts, [&](Colour part) {
      return ssp_term(map_entries(part_of(scheme, part).tableau, to_double), radius);
    }));
    const auto fits = [&](const auto& row) {
      return std::ranges::min(row) >= -tolerance * std::min(radius * radius, 1.0);
    };
    if (!form || !fits(form->start)) return false;
    return std::ranges::all_of(form->steps, [&](const Matrix<double>& steps) {
      for (std::size_t i = 0; i < steps.size(); ++i) {
        if (!fits(steps.row(i))) return false;
      }
      return true;
    });
  };
  Interval range{0, max_radius};
  while (range.upper - range.lower > 1e-7) {
    const double middle = (range.lower + range.upper) / 2;
    (reaches(middle) ? range.lower : range.upper) = middle;
  }
  return range.lower;
}

}  // namespace

bool NearProperty::holds_for(const Scheme& scheme, int digits) const {
  Specification spec = zeros_of(scheme);
  impose(spec);
  return holds(spec, flatten(scheme, spec.layout), digits);
}

std::vector<NearProperty> near_equations(const Scheme& scheme, int order, double tolerance) {
  return EquationFinder(scheme, tolerance).find(order);
}

std::vector<NearProperty> near_limits(const Scheme& scheme, double tolerance) {
  std::vector<NearProperty> found;
  const auto is_triangular = [&](Colour part) {
    return is_lower_triangular(part_of(scheme, part).tableau.a, part == explicit_part);
  };
  if (scheme.stages() > static_cast<std::size_t>(max_search_stages) ||
      !std::ranges::all_of(parts_of(scheme), is_triangular))
    return found;
  // Far from the origin, the powers of z magnify the rounding.
  const double miss = std::min(1e4 * tolerance, 1e-2);
  // A limit of 0 seems to be a root of the tolerance, so only one that a tenfold tolerance leaves is real.
  const auto add = [&](std::string name, const auto& measure, const auto& floor_on) {
    const double limit = measure(miss);
    const double owed_to_miss = measure(10 * miss) - limit;
    if (limit > 10 * min_radius && limit < (1 - limit_slack) * max_radius && owed_to_miss < 0.05 * limit)
      found.push_back(
          constrained_by(std::move(name), floor_on(limit * (1 - limit_slack) - 4 * owed_to_miss)));
  };
  for (const bool embedded : {false, true}) {
    if (scheme.implicit_part && has_weights(scheme, {implicit_part}, embedded)) {
      const Part& part = *scheme.implicit_part;
      if (linear_stability({part.tableau.a, embedded ? part.b_embedded : part.tableau.b}, tolerance)
              .a_stable) {
        // The limit leaves |R(infinity)| to the A-stability.
        found.push_back(constrained_by(property_name(scheme, {implicit_part}, embedded, "A-stability"),
                                       implicit_stability(embedded, true, 2)));
      }
    }
    if (!scheme.explicit_part || !has_weights(scheme, {explicit_part}, embedded)) continue;
    const Part& part = *scheme.explicit_part;
    const StabilityPolynomials r =
        stability_polynomials({part.tableau.a, embedded ? part.b_embedded : part.tableau.b});
    add(
        property_name(scheme, {explicit_part}, embedded, "real interval"),
        [&](double most) { return real_stability_interval(r, most); },
        [&](double limit) { return real_interval_floor({.embedded = embedded}, limit); });
    add(
        property_name(scheme, {explicit_part}, embedded, "imaginary interval"),
        [&](double most) { return imaginary_stability_interval(r, most); },
        [&](double limit) { return imaginary_interval_floor({.embedded = embedded}, limit); });
  }
  for (const std::vector<Colour>& parts : whole_and_parts(scheme)) {
    add(
        property_name(scheme, parts, false, "SSP coefficient"),
        [&](double most) { return loose_ssp_coefficient(scheme, parts, most * tolerance / miss); },
        [&](double limit) { return ssp_floor(parts, limit); });
  }
  if (!scheme.is_pair()) return found;
  try {
    add(
        "the diffusion limit", [&](double most) { return diffusion_limit(scheme.pair(), most).limit; },
        diffusion_floor);
  } catch (const InputError&) {
    // Its polynomials are out of reach, so `verify` reports no such limit either.
    return found;
  }
  return found;
}

}  // namespace tabopt::optimizer
