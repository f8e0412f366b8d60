#include "certify/certify.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include <tabopt/verify/claims.hpp>

#include "certify/closed_form.hpp"
#include "certify/exact_newton.hpp"
#include "design/formulas.hpp"
#include "design/parametrisation.hpp"
#include "design/simplifying.hpp"
#include "numerics/cutoff.hpp"
#include "numerics/feasibility.hpp"
#include "numerics/interior.hpp"

namespace tabopt::optimizer {
namespace {

bool within_bounds(const Specification& spec, const std::vector<Coefficient>& entries) {
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (!within(to_rational(entries[i]), spec.bounds[i])) return false;
  }
  return true;
}

/// Doubles end near 1e-308; beyond that the exact residuals of `refine_exactly` vouch for the equations.
double tolerance_of(int digits) {
  return std::pow(10.0, -std::min(digits, 300));
}

/// How much of what is nearly exact at a point is made exact. Where inequalities leave no room between them,
/// as when the order conditions force c_s = 1, no margin exists and only an exact value will do.
enum class Snap { bounds_and_zeros, bounds, nothing };
constexpr std::array all_snaps = {Snap::bounds_and_zeros, Snap::bounds, Snap::nothing};

std::optional<double> nearby_end(double value, const Interval& range) {
  for (const double end : {range.lower, range.upper}) {
    if (std::abs(value - end) < 1e-8) return end;
  }
  return std::nullopt;
}

/// From order 3 on, the sum of b_i (c~_i - c_i)^2 is 0. Where c~_i = c_i that is a double root, which leaves
/// a point only half its digits and stalls Newton's method, unless the two are tied.
void tie_close_abscissae(Specification& spec, const Entries& entries) {
  if (!spec.is_pair() || spec.shared_abscissae || spec.order < 3) return;
  const Pair<double> pair = spec.layout.pair(entries);
  const std::vector<double> explicit_c = row_sums(pair.explicit_part.a);
  const std::vector<double> implicit_c = row_sums(pair.implicit_part.a);
  for (std::size_t i = 0; i < explicit_c.size(); ++i) {
    if (std::abs(explicit_c[i] - implicit_c[i]) < 1e-3) spec.tie_row_sums(i);
  }
}

/// With c <= 1 a pair's own parachute is one of its stages, and no rounding may part the two.
void tie_parachute_to_its_stage(Specification& spec, const Entries& entries) {
  const Layout& layout = spec.layout;
  for (std::size_t i = 0; spec.own_parachute && i < layout.stages; ++i) {
    const auto same = [&](Colour part) {
      return std::ranges::equal(layout.row(entries, part, i), layout.row(entries, part, layout.stages + 1),
                                [](double x, double y) { return std::abs(x - y) < 1e-7; });
    };
    if (!std::ranges::all_of(both_colours, same)) continue;
    for (const Colour part : both_colours) spec.tie_rows(part, layout.stages + 1, part, i);
  }
}

Specification snapped(Specification spec, const Entries& entries, Snap snap) {
  if (spec.objective && spec.certificate == Certificate::none)
    spec.simplifying = assumptions_met(spec, entries, 1e-9);
  if (snap == Snap::nothing) return spec;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (spec.fixed[i]) continue;
    if (const auto end = nearby_end(entries[i], spec.bounds[i])) spec.fixed[i] = to_coefficient(*end);
    if (!spec.fixed[i] && snap == Snap::bounds_and_zeros && std::abs(entries[i]) < 1e-8)
      spec.fixed[i] = Coefficient();
  }
  for (const Colour part : spec.parts) {
    const std::vector<double> c = row_sums(spec.layout.tableau(entries, part).a);
    for (std::size_t i = 0; i < c.size(); ++i) {
      if (const auto end = nearby_end(c[i], spec.abscissae)) spec.fix_row_sum(part, i, to_coefficient(*end));
    }
  }
  tie_parachute_to_its_stage(spec, entries);
  if (snap == Snap::bounds_and_zeros) tie_close_abscissae(spec, entries);
  return spec;
}

/// A snapped point, and the ways from it to digits for which `holds` is true.
class Rounding {
 public:
  using Written = std::optional<std::vector<Coefficient>>;

  Rounding(const Specification& spec, const Entries& entries, int digits, Snap snap)
      : spec_(spec),
        exact_(snapped(spec, entries, snap)),
        butcher_(exact_),
        start_(butcher_.encode(entries)),
        digits_(digits) {}

  [[nodiscard]] Written just_inside() const {
    if (!butcher_.consistent) return std::nullopt;
    for (const double margin : {1e-12, 1e-10, 1e-8}) {
      Point x = start_;
      if (!step_inside(butcher_.model, x, std::max(margin, std::pow(10.0, 2 - decimals())))) continue;
      if (Written written = checked(refine_exactly(exact_, butcher_.model, x, decimals()))) return written;
    }
    return std::nullopt;
  }

  [[nodiscard]] Written on_face() const {
    if (!butcher_.consistent) return std::nullopt;
    return checked(refine_on_face(exact_, butcher_.model, start_, decimals()));
  }

  /// The first digits that hold on the way to an optimum with a wide margin. Only the exact check judges
  /// them, so the margin that is left may be far below the accuracy of doubles.
  [[nodiscard]] Written towards_interior(double margin) const {
    if (!butcher_.consistent) return std::nullopt;
    const std::optional<Point> to = interior_optimum(butcher_.model, start_, margin);
    if (!to) return std::nullopt;
    for (const double share : {1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1.0}) {
      Point x = start_;
      for (std::size_t j = 0; j < x.size(); ++j) x[j] += share * ((*to)[j] - start_[j]);
      if (Written written = checked(refine_exactly(exact_, butcher_.model, x, decimals()))) return written;
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] int decimals() const { return digits_ + guard_digits; }
  [[nodiscard]] Written checked(Written written) const {
    if (written && !holds(spec_, *written, digits_)) written.reset();
    return written;
  }

  const Specification& spec_;
  Specification exact_;
  ButcherModel butcher_;
  Point start_;
  int digits_;
};

std::optional<std::vector<Coefficient>> in_closed_form(const Specification& spec, const Entries& entries,
                                                       std::span<const int> radicands) {
  std::vector<Coefficient> written;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const std::optional<Coefficient> value =
        spec.fixed[i] ? spec.fixed[i] : guess_closed_form(entries[i], radicands);
    if (!value) return std::nullopt;
    written.push_back(*value);
  }
  Specification all_fixed = spec;
  std::copy(written.begin(), written.end(), all_fixed.fixed.begin());
  if (!Parametrisation(all_fixed).consistent() || !holds(spec, written, search_digits)) return std::nullopt;
  return written;
}

/// Tries one way after another, and keeps in `best` what beats it. True once a way loses next to nothing.
bool certify_member(const ButcherCoordinates& coordinates, const Candidate& member,
                    std::span<const int> radicands, const StopRequest& hurry,
                    std::optional<Certified>& best) {
  const auto offer = [&](std::optional<std::vector<Coefficient>> written) {
    if (!written) return false;
    const double score = coordinates.score(map_entries(*written, to_double));
    if (!best || score > best->score) best = {std::move(*written), score, member.hits};
    return score >= member.score - acceptable_loss || (hurry && hurry());
  };
  const auto try_all_ways = [&](const Entries& entries) {
    return offer(in_closed_form(coordinates.spec(), entries, radicands)) ||
           std::ranges::any_of(all_snaps, [&](Snap snap) {
             return offer(Rounding(coordinates.spec(), entries, search_digits, snap).just_inside());
           });
  };
  const std::optional<Candidate> refined = coordinates.refine(member.entries, hurry);
  if ((refined && try_all_ways(refined->entries)) || try_all_ways(member.entries)) return true;
  const Entries& optimum = refined ? refined->entries : member.entries;
  std::vector<Rounding> roundings;
  for (const Snap snap : all_snaps) {
    const Rounding& rounding = roundings.emplace_back(coordinates.spec(), optimum, search_digits, snap);
    if (snap != Snap::nothing && offer(rounding.on_face())) return true;
  }
  for (const double margin : {1e-8, 1e-6, 1e-4}) {
    for (const Rounding& rounding : roundings) {
      if (offer(rounding.towards_interior(margin))) return true;
    }
  }
  return false;
}

}  // namespace

bool claims_hold(const Scheme& scheme, int digits) {
  const double tolerance = tolerance_of(digits);
  return check_claims(scheme,
                      {.tolerances = {.order = tolerance, .stability = tolerance, .ssp = 0, .tvd = 0}})
      .ok();
}

bool holds(const Specification& spec, const std::vector<Coefficient>& entries, int digits) {
  check_cutoff();
  return within_bounds(spec, entries) && claims_hold(assemble(spec, entries), digits) &&
         std::ranges::all_of(constraints_of(spec), [&](const Constraint* constraint) {
           check_cutoff();
           return constraint->holds(spec, entries, tolerance_of(digits));
         });
}

std::optional<std::vector<Coefficient>> round_safely(const Specification& spec, const Entries& entries,
                                                     int digits) {
  auto written = Rounding(spec, entries, digits, Snap::bounds).just_inside();
  return written ? written : Rounding(spec, entries, digits, Snap::nothing).just_inside();
}

std::optional<Certified> certify_best(const ButcherCoordinates& coordinates,
                                      std::span<const Candidate> members, double min_score,
                                      std::span<const int> radicands, const StopRequest& hurry) {
  std::optional<Certified> best;
  for (const Candidate& member : members) {
    if (member.score < (best ? std::max(best->score, min_score) : min_score)) break;
    if (certify_member(coordinates, member, radicands, hurry, best)) break;
  }
  return best && best->score >= min_score ? best : std::nullopt;
}

std::optional<Certified> embed_exactly(const ButcherCoordinates& coordinates, const ButcherCoordinates& lower,
                                       const Certified& scheme) {
  // Adding the stage only moves entries, so it can be done on their places, counted from 1.
  Entries places(scheme.entries.size());
  std::iota(places.begin(), places.end(), 1);
  std::vector<Coefficient> grown =
      map_entries(coordinates.with_unused_stage(lower.spec().layout, places), [&](double place) {
        return place == 0 ? Coefficient() : scheme.entries[static_cast<std::size_t>(place) - 1];
      });
  if (!holds(coordinates.spec(), grown, search_digits)) return std::nullopt;
  const double score = coordinates.score(map_entries(grown, to_double));
  return Certified{std::move(grown), score};
}

}  // namespace tabopt::optimizer
