#include <algorithm>
#include <cstdlib>
#include <numeric>

#include <fmt/core.h>

#include <tabopt/optimizer/best_blend.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/tvd.hpp>

#include "certify.hpp"

namespace tabopt {
namespace {

constexpr double least_lambda = 1e-3;
constexpr double least_weight = 1e-3;

/// Why the weight of a row must be 0, if its signs alone show that: a certified blend has no negative entry
/// outside the column of w^n, and no implicit term at a stage without an implicit solve.
std::string why_weight_is_zero(const Pair<Coefficient>& pair, std::size_t row) {
  const Matrix<Coefficient> explicit_a = with_update_row(pair.explicit_part);
  const Matrix<Coefficient> implicit_a = with_update_row(pair.implicit_part);
  const auto name = [&](const char* part, const Matrix<Coefficient>& a, std::size_t j) {
    const std::string entry = row == pair.stages()
                                  ? fmt::format("b{}", j + 1)
                                  : fmt::format("a{}{}{}", row + 1, row >= 9 ? "," : "", j + 1);
    return fmt::format("{} {} = {:.6g}", part, entry, a(row, j).to_double());
  };
  const bool explicit_first_stage = is_zero(implicit_a(0, 0));
  for (std::size_t j = 0; j < row; ++j) {
    const bool no_solve =
        std::ranges::all_of(implicit_a.row(j), [](const Coefficient& x) { return is_zero(x); });
    if (no_solve && !is_zero(implicit_a(row, j))) {
      return fmt::format(
          "{} uses the fast term at stage {}, which has no implicit solve, so that term cannot be eliminated "
          "and no certificate is independent of epsilon",
          name("implicit", implicit_a, j), j + 1);
    }
    if (implicit_a(row, j).to_double() < 0) return name("implicit", implicit_a, j) + " is negative";
    if (explicit_a(row, j).to_double() < 0 && (j > 0 || !explicit_first_stage))
      return name("explicit", explicit_a, j) + " is negative";
  }
  return "";
}

Specification blend_specification(const Scheme& scheme, Objective objective, double min_lambda,
                                  double min_weight) {
  const Pair<Coefficient> pair = scheme.pair();
  Specification spec({scheme.stages(), weight_count(pair)}, {both_colours.begin(), both_colours.end()});
  const Shape& shape = spec.shape;
  spec.objective = objective;
  spec.certificate = Certificate::tvd;
  std::ranges::copy(flatten(scheme, shape), spec.fixed.begin());
  for (std::size_t k = 0; k < shape.weights; ++k) {
    const bool forced = !why_weight_is_zero(pair, k).empty();
    spec.release(shape.theta(k), {k == 0 ? 1 : k + 1 == shape.weights ? min_weight : 0, forced ? 0.0 : 1.0});
  }
  spec.release(shape.radius(), {std::max(min_lambda, least_lambda), 1000});
  return spec;
}

/// The whole numbers that appear under a square root.
std::vector<int> radicands_of(const Scheme& scheme) {
  const std::string text = scheme_to_json(scheme);
  std::vector<int> radicands;
  for (std::size_t at = text.find("sqrt("); at != std::string::npos && radicands.size() < 4;
       at = text.find("sqrt(", at + 1)) {
    char* end = nullptr;
    const long value = std::strtol(text.c_str() + at + 5, &end, 10);
    if (*end == ')' && value > 1 && value < 1000 && std::ranges::count(radicands, value) == 0)
      radicands.push_back(static_cast<int>(value));
  }
  return radicands;
}

std::optional<Certified> optimise(const Scheme& scheme, const Specification& spec, int restarts,
                                  const std::optional<Certified>& start = {}) {
  const Level level(spec);
  Pool pool;
  if (auto climbed = start ? level.climb_from(map_entries(start->entries, to_double)) : std::nullopt)
    pool.add(std::move(*climbed));
  for (std::uint64_t index = 0; index < static_cast<std::uint64_t>(restarts); ++index) {
    Random random{index};
    if (auto found = level.start(random, pool, nullptr, nullptr, {})) pool.add(std::move(*found));
  }
  return certify_best(level, pool,
                      start ? level.score(map_entries(start->entries, to_double)) + 1e-9 : -infinity,
                      radicands_of(scheme));
}

/// The inequality that fails worst for the most cautious blend: IMEX Euler stages, and the least last weight.
std::string worst_inequality(const Scheme& scheme) {
  const Pair<Coefficient> pair = scheme.pair();
  std::vector<double> theta(weight_count(pair));
  theta.back() = least_weight;
  const ShuOsherForm<double> form = shu_osher_form(blend(map_entries(pair, to_double), theta));
  const auto worst =
      std::ranges::min(tvd_inequalities(form, least_lambda), {}, &TvdInequality<double>::value);
  if (worst.value >= 0) return "";
  return fmt::format(" Even with IMEX Euler stages, {} is negative.",
                     inequality_name(worst.kind, worst.row, worst.column, form.implicit_first_stage));
}

std::string explain_failure(const Scheme& scheme, const BlendOptions& options, double min_weight) {
  const std::string none = fmt::format("none of {} starts reached lambda >= {} with a last weight >= {}.",
                                       options.restarts, options.min_lambda, min_weight);
  const Specification spec = blend_specification(scheme, Objective::cfl, least_lambda, least_weight);
  const std::optional<Certified> weaker = optimise(scheme, spec, options.restarts);
  if (!weaker) return none + " Lower floors did not help." + worst_inequality(scheme);
  return fmt::format(
      "{} A blend exists with lambda = {:.6g} and the last weight {:.6g}: lower --min-lambda or "
      "--min-weight.",
      none, weaker->score, weaker->entries[spec.shape.radius() - 1].to_double());
}

void check(const BlendOptions& options, double min_weight) {
  if (options.objective == Objective::ssp || options.objective == Objective::error)
    throw InputError("--objective must be weight, cfl or sum");
  if (!(options.min_lambda >= 0 && options.min_lambda <= 100))
    throw InputError("--min-lambda must be from 0 to 100");
  if (!(min_weight >= 0 && min_weight <= 1)) throw InputError("--min-weight must be from 0 to 1");
  if (options.restarts < 1) throw InputError("--restarts must be at least 1");
}

}  // namespace

BlendSummary best_blend(const Scheme& scheme, const BlendOptions& options) {
  const double min_weight =
      options.min_weight.value_or(options.objective == Objective::weight ? least_weight : 0.1);
  check(options, min_weight);
  require_diagonally_implicit_pair(scheme);
  const std::string obstacle = why_weight_is_zero(scheme.pair(), weight_count(scheme.pair()) - 1);
  if (!obstacle.empty() && min_weight > 0)
    return {{}, 0, obstacle + ". The last weight must then be 0, which is plain IMEX Euler."};

  Specification spec = blend_specification(scheme, options.objective, options.min_lambda, min_weight);
  std::optional<Certified> best = optimise(scheme, spec, options.restarts);
  if (!best) return {{}, 0, explain_failure(scheme, options, min_weight)};
  BlendSummary summary{scheme, best->score, ""};

  if (options.objective != Objective::sum) {
    const bool by_weight = options.objective == Objective::weight;
    const std::size_t won = spec.shape.radius() - (by_weight ? 1 : 0);
    spec.fixed[won] = best->entries[won];
    spec.objective = by_weight ? Objective::cfl : Objective::weight;
    if (auto better = optimise(scheme, spec, options.restarts, best)) best = std::move(better);
  }
  summary.scheme->theta = spec.shape.thetas(best->entries);
  summary.scheme->lambda = best->entries[spec.shape.radius()];
  return summary;
}

}  // namespace tabopt
