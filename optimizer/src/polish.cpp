#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/optimizer/polish.hpp>
#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/probed.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/three_star.hpp>
#include <tabopt/verify/read_back.hpp>
#include <tabopt/verify/render.hpp>

#include "certify/certify.hpp"
#include "families/butcher.hpp"
#include "numerics/cutoff.hpp"
#include "numerics/feasibility.hpp"
#include "polish/pattern.hpp"
#include "problem/apparent_order.hpp"
#include "properties/list.hpp"
#include "properties/user_property.hpp"

namespace tabopt {
namespace {

using namespace optimizer;

std::optional<std::vector<Coefficient>> project(const Specification& spec, const Entries& entries,
                                                const PolishOptions& options) {
  const int digits = options.digits;
  if (auto written = round_safely(spec, entries, digits)) return written;
  if (options.deadline.passed()) return std::nullopt;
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
    auto form = three_star_lists(from);
    const auto new_form = three_star_lists(to);
    if (!form || !new_form) return;
    for (std::size_t k = 0; k < three_star_names.size(); ++k)
      move(*form->lists()[k], *new_form->lists()[k], fmt::format("{} {}, entry ", name, three_star_names[k]));
    set_three_star(*from, form);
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

bool has_property(const NearProperty& property, const Scheme& scheme, int digits) {
  Specification spec = zeros_of(scheme);
  property.impose(spec);
  return holds(spec, flatten(scheme, spec.layout), digits);
}

/// Projects one scheme, with ever more of its structure and properties.
class Polisher {
 public:
  Polisher(Scheme claimed, const PolishOptions& options)
      : given_(std::move(claimed)),
        whole_(with_whole_blend(given_)),
        order_(given_.claims.order.value_or(0)),
        options_(options),
        tolerance_(equality_tolerance(given_, order_)),
        required_(user_constraints(options.properties)) {}

  PolishSummary run() && {
    const int digits = options_.digits;
    const bool sound = digits <= 300 && claims_hold(given_, digits) && has_required(given_);
    if (sound && !has_surplus_digits(given_, digits)) {
      best_.scheme = given_;
      // The claims may hold for any value of an entry, as the order of SSP2(2,2,2) does for its diagonal.
      if (rounding_unit(given_) > 0) restore_properties();
    } else {
      keep_structure();
      if (sound && (!best_.scheme || best_.largest_move > options_.max_move)) {
        best_ = {.scheme = given_, .moved_most = "", .explanation = ""};
      } else if (best_.scheme && best_.largest_move <= options_.max_move) {
        restore_properties();
      }
    }
    best_.restored = std::move(restored_);
    best_.cut_short = stopped_;
    if (stopped_ && best_.scheme) {
      best_.warnings.emplace_back(
          "polishing was stopped early: the claims hold, but structure and properties that the scheme does "
          "not "
          "claim may be lost");
    } else if (!lost_.empty()) {
      best_.warnings.push_back(fmt::format(
          "the given digits seem to have {}, but no scheme as near as their rounding was found that does",
          fmt::join(lost_, " and ")));
    }
    return std::move(best_);
  }

 private:
  static constexpr std::array details = {Detail::named_structure, Detail::simplifying_assumptions,
                                         Detail::equal_entries, Detail::simple_values};

  [[nodiscard]] bool has_required(const Scheme& scheme) const {
    if (required_.empty()) return true;
    Specification spec = zeros_of(scheme);
    spec.constraints = required_;
    return holds(spec, flatten(scheme, spec.layout), options_.digits);
  }

  bool must_stop() { return stopped_ = stopped_ || options_.deadline.passed(); }

  /// Adopts the nearest scheme with this structure and the imposed properties, unless it lies further than
  /// the rounding explains: ten times as far as the nearest of all, or a unit in the last place of each
  /// entry.
  bool adopt(Detail detail) {
    if (must_stop()) return false;
    Specification spec = pattern_of(whole_, detail, tolerance_);
    std::ranges::copy(required_, std::back_inserter(spec.constraints));
    for (const NearProperty& property : imposed_) property.impose(spec);
    std::optional<std::vector<Coefficient>> written;
    finish_before(
        [this] { return options_.deadline.passed(); },
        [&] { written = project(spec, map_entries(flatten(whole_, spec.layout), to_double), options_); });
    if (!written) {
      must_stop();
      return false;
    }
    PolishSummary moved = moved_to(given_, assemble(spec, *written));
    const double rounding = imposed_.empty() ? 0 : static_cast<double>(given_.stages()) * tolerance_;
    if (moved.distance > std::max(10 * shortest_, rounding) + 1e-14 ||
        (!imposed_.empty() && moved.largest_move > options_.max_move) ||
        !claims_hold(*moved.scheme, options_.digits))
      return false;
    shortest_ = std::min(shortest_, moved.distance);
    best_ = std::move(moved);
    return true;
  }

  void keep_structure() {
    for (std::size_t level = 0; level < details.size() && !must_stop(); ++level) {
      stopped_ = options_.on_progress && !options_.on_progress(static_cast<int>(level), details.size());
      if (adopt(details[level])) level_ = level;
    }
  }

  void restore_properties() {
    shortest_ = std::min(shortest_, best_.distance);
    std::vector<NearProperty> wanted = near_properties(given_, tolerance_, Trait::equation);
    restore(wanted);
    if (must_stop()) return;
    std::ranges::move(near_properties(best_.scheme.value(), tolerance_, Trait::limit),
                      std::back_inserter(wanted));
    restore(wanted);
  }

  /// Imposes each property that the best scheme lacks. That may cost another, so all are looked at again.
  void restore(std::vector<NearProperty>& wanted) {
    const auto lacks = [&](const NearProperty& property) {
      return !must_stop() && !has_property(property, best_.scheme.value(), options_.digits);
    };
    for (auto next = std::ranges::find_if(wanted, lacks); next != wanted.end();
         next = std::ranges::find_if(wanted, lacks)) {
      imposed_.push_back(std::move(*next));
      wanted.erase(next);
      // A property is worth more than a simple value.
      std::size_t level = level_ + 1;
      while (level > 0 && !adopt(details[level - 1])) --level;
      std::vector<std::string>& names = level > 0 ? restored_ : lost_;
      if (std::ranges::count(names, imposed_.back().name) == 0) names.push_back(imposed_.back().name);
      if (level > 0) {
        level_ = level - 1;
      } else {
        imposed_.pop_back();
      }
    }
  }

  Scheme given_;
  Scheme whole_;
  int order_;
  const PolishOptions& options_;
  double tolerance_;
  std::vector<ConstraintPointer> required_;  ///< The user's properties.
  std::size_t level_ = details.size() - 1;   ///< The most of `details` that may be tried.
  std::vector<NearProperty> imposed_;
  std::vector<std::string> restored_;
  std::vector<std::string> lost_;
  PolishSummary best_;
  double shortest_ = infinity;
  bool stopped_ = false;
};

PolishSummary polished_to(Scheme scheme, int order, const PolishOptions& options) {
  if (order < 0 ||
      std::max(order, scheme.claims.embedded_order.value_or(0)) > highest_polished_order(scheme)) {
    throw InputError(fmt::format("polish takes orders from 0 to {} for {}", highest_polished_order(scheme),
                                 scheme.is_pair() ? "a pair" : "a single method"));
  }
  scheme.claims.order = order;
  return Polisher(std::move(scheme), options).run();
}

/// A tuned scheme comes within 1% of its next order, and is then far nearer to the order below.
PolishSummary polished_to_apparent_order(const Scheme& scheme, int order, const PolishOptions& options) {
  PolishSummary summary = polished_to(scheme, order, options);
  if (order > 1 && !summary.cut_short && (!summary.scheme || summary.largest_move > options.max_move)) {
    PolishSummary lower = polished_to(scheme, order - 1, options);
    if (lower.cut_short || (lower.scheme && lower.largest_move <= options.max_move))
      summary = std::move(lower);
  }
  if (summary.scheme) {
    summary.notes.push_back(fmt::format("The scheme claims no order, so {} was inferred; `order` sets it.",
                                        summary.scheme->claims.order.value_or(0)));
  }
  return summary;
}

}  // namespace

PolishSummary polish(const Scheme& scheme, const PolishOptions& options) {
  if (options.digits < 6 || options.digits > 1000) throw InputError("`digits` must be from 6 to 1000");
  if (!(options.max_move > 0)) throw InputError("`max_move` must be positive");
  const std::vector<ConstraintPointer> own = user_constraints(options.properties);
  const std::string see_verify =
      " 'tabopt verify' names the first claim that fails, and a wrong entry where one explains it.";
  const std::optional<int> stated = options.order ? options.order : scheme.claims.order;
  const int order = stated ? *stated : apparent_order(scheme);
  if (order == 0 && !stated) return {{}, 0, 0, "", "the weights do not sum to 1 even roughly." + see_verify};

  PolishSummary summary =
      stated ? polished_to(scheme, order, options) : polished_to_apparent_order(scheme, order, options);
  if (!summary.scheme) {
    summary.explanation =
        summary.cut_short
            ? "it was stopped before it found a scheme on which the claims hold. Give it more time."
            : "no scheme with the same zeros and structure was found on which the claims hold" +
                  mention_of(own) + "." + see_verify;
  } else if (summary.largest_move > options.max_move) {
    summary.scheme.reset();
    summary.warnings.clear();
    summary.notes.clear();
    summary.explanation = fmt::format(
        "in the nearest scheme found{}, {} would move by {:.2g}, more than `max_move` allows ({}). A wrong "
        "entry "
        "would explain that.{}",
        summary.cut_short ? " before it was stopped" : "", summary.moved_most, summary.largest_move,
        options.max_move, see_verify);
  } else if (summary.distance > 0) {
    set_probed(*summary.scheme, false);
    std::string& source = summary.scheme->source;
    source += fmt::format("{}moved {:.1e} by tabopt polish --digits {}", source.empty() ? "" : "; then ",
                          summary.distance, options.digits);
  }
  const double tolerance = std::max(Tolerances().order, std::pow(10.0, -options.digits));
  if (auto fault = summary.scheme ? read_back_fault(*summary.scheme, {Tolerances::scaled_to(tolerance)})
                                  : std::nullopt) {
    summary.scheme.reset();
    summary.explanation = std::move(*fault);
  }
  return summary;
}

}  // namespace tabopt
