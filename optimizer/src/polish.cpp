#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/optimizer/polish.hpp>
#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/verify/render.hpp>

#include "certify/certify.hpp"
#include "local/feasibility.hpp"
#include "problem/apparent_order.hpp"
#include "problem/structure.hpp"

namespace tabopt {
namespace {

using namespace optimizer;

std::optional<std::vector<Coefficient>> project(const Specification& spec, const Entries& entries,
                                                int digits) {
  if (auto written = round_safely(spec, entries, digits)) return written;
  // Far from the solutions, or where conditions depend on each other only there, damped steps come first.
  const ButcherModel butcher(spec);
  Point x = butcher.encode(entries);
  Evaluator evaluator(butcher.model.rows);
  if (!butcher.consistent || !restore_feasibility(butcher.model, evaluator, x)) return std::nullopt;
  return round_safely(spec, butcher.model.entries_at(x), digits);
}

/// Copies new numbers into a scheme, and records how far they moved.
class Mover {
 public:
  explicit Mover(PolishSummary& summary) : summary_(summary) {}

  void move(Coefficient& from, const Coefficient& to, const std::string& name) {
    if (from == to) return;
    const double change = std::abs(nearest_double(to_rational(to) - to_rational(from)));
    summary_.distance = std::hypot(summary_.distance, change);
    if (change > summary_.largest_move) {
      summary_.largest_move = change;
      summary_.moved_most = name;
    }
    from = to;
  }

  void move(std::vector<Coefficient>& from, const std::vector<Coefficient>& to, const std::string& name) {
    for (std::size_t j = 0; j < from.size() && !to.empty(); ++j)
      move(from[j], to[std::min(j, to.size() - 1)], fmt::format("{}{}", name, j + 1));
  }

  void move(std::optional<Part>& from, const std::optional<Part>& to, const std::string& name) {
    if (!from || !to) return;
    const Matrix<Coefficient>& a = to->tableau.a;
    for (std::size_t i = 0; i < a.size(); ++i) {
      for (std::size_t j = 0; j < a.size(); ++j) {
        move(from->tableau.a(i, j), a(i, j),
             fmt::format("{} a{}{}{}", name, i + 1, a.size() > 9 ? "," : "", j + 1));
      }
    }
    move(from->tableau.b, to->tableau.b, name + " b");
    move(from->b_embedded, to->b_embedded, name + " embedded b");
    for (std::size_t j = 0; j < from->b_dense.size() && !to->b_dense.empty(); ++j)
      move(from->b_dense[j], to->b_dense[j], fmt::format("{} dense b{},", name, j + 1));
    move(from->c, map_entries(row_sums(map_entries(a, to_rational)), exact_coefficient), name + " c");
  }

 private:
  PolishSummary& summary_;
};

PolishSummary moved_to(Scheme scheme, const Scheme& polished) {
  PolishSummary summary;
  Mover mover(summary);
  mover.move(scheme.explicit_part, polished.explicit_part, "explicit");
  mover.move(scheme.implicit_part, polished.implicit_part, "implicit");
  mover.move(scheme.theta, polished.theta, "theta");
  if (scheme.lambda && polished.lambda) mover.move(*scheme.lambda, *polished.lambda, "lambda");
  if (scheme.claims.ssp && polished.claims.ssp)
    mover.move(*scheme.claims.ssp, *polished.claims.ssp, "the SSP coefficient");
  summary.scheme = std::move(scheme);
  return summary;
}

/// Lambda alone claims that the pair itself is TVD, and theta alone that some step is certified.
Scheme with_whole_blend(Scheme scheme) {
  if ((scheme.theta.empty() && !scheme.lambda) || scheme.claims.embedded_parachute) return scheme;
  require_diagonally_implicit_pair(scheme);
  if (scheme.theta.empty()) scheme.theta.assign(weight_count(scheme.pair()), to_coefficient(1));
  if (!scheme.lambda) scheme.lambda = to_coefficient(0.01);
  return scheme;
}

bool has_surplus_digits(const Scheme& scheme, int digits) {
  return scheme_to_json(with_rounded_decimals(scheme, digits + guard_digits + 2)) != scheme_to_json(scheme);
}

/// The most structure that can be kept without moving ten times as far as with the least.
PolishSummary nearest(const Scheme& scheme, int order, const PolishOptions& options) {
  const int digits = options.digits;
  const Scheme whole = with_whole_blend(scheme);
  const double tolerance = equality_tolerance(scheme, order);
  PolishSummary best;
  double shortest = infinity;
  int tries = 0;
  for (const Keep keep :
       {Keep::named_structure, Keep::stage_order, Keep::equal_entries, Keep::simple_values}) {
    if (options.on_progress && !options.on_progress(tries++, 4)) break;
    const Specification spec = structure_of(whole, order, keep, tolerance);
    const auto written = project(spec, map_entries(flatten(whole, spec.layout), to_double), digits);
    if (!written) continue;
    PolishSummary summary = moved_to(scheme, assemble(spec, *written));
    if (summary.distance > 10 * shortest + 1e-14 || !claims_hold(*summary.scheme, digits)) continue;
    shortest = std::min(shortest, summary.distance);
    best = std::move(summary);
  }
  return best;
}

}  // namespace

PolishSummary polish(const Scheme& scheme, const PolishOptions& options) {
  if (options.digits < 6 || options.digits > 1000) throw InputError("`digits` must be from 6 to 1000");
  if (!(options.max_move > 0)) throw InputError("`max_move` must be positive");
  Scheme claimed = scheme;
  const int order = options.order         ? *options.order
                    : scheme.claims.order ? *scheme.claims.order
                                          : apparent_order(scheme);
  claimed.claims.order = order;
  if (order < 0 ||
      std::max(order, scheme.claims.embedded_order.value_or(0)) > highest_polished_order(scheme)) {
    throw InputError(fmt::format("polish takes orders from 0 to {} for {}", highest_polished_order(scheme),
                                 scheme.is_pair() ? "a pair" : "a single method"));
  }
  const std::string see_verify =
      " 'tabopt verify' names the first claim that fails, and a wrong entry where one explains it.";
  if (order == 0 && !options.order && !scheme.claims.order)
    return {{}, 0, 0, "", "the weights do not sum to 1 even roughly." + see_verify};
  const bool sound = options.digits <= 300 && claims_hold(claimed, options.digits);
  if (sound && !has_surplus_digits(claimed, options.digits)) return {claimed, 0, 0, "", ""};

  PolishSummary summary = nearest(claimed, order, options);
  if (sound && (!summary.scheme || summary.largest_move > options.max_move)) return {claimed, 0, 0, "", ""};
  if (!summary.scheme) {
    summary.explanation =
        "no scheme with the same zeros and structure was found on which the claims hold." + see_verify;
  } else if (summary.largest_move > options.max_move) {
    summary.scheme.reset();
    summary.explanation = fmt::format(
        "{} would move by {:.2g}, more than `max_move` allows ({}), which points to a wrong entry rather "
        "than to rounding.{}",
        summary.moved_most, summary.largest_move, options.max_move, see_verify);
  } else if (summary.distance > 0) {
    std::string& source = summary.scheme->source;
    source += fmt::format("{}moved {:.1e} by tabopt polish --digits {}", source.empty() ? "" : "; then ",
                          summary.distance, options.digits);
  }
  return summary;
}

}  // namespace tabopt
