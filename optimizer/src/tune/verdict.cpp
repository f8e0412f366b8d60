#include "tune/verdict.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/tableau/text_layout.hpp>
#include <tabopt/verify/verify.hpp>

#include "design/messages.hpp"
#include "families/families.hpp"
#include "tune/judging.hpp"
#include "tune/training/shape.hpp"

namespace tabopt::optimizer {
namespace {

constexpr std::size_t fewest_trusted_training_starts = 4;
constexpr std::size_t fewest_trusted_held_out_runs = 3;
/// A claim should hold to this factor on other runs.
constexpr double claim_tolerance = 1.3;
/// So stretches may flatter a scheme only by this, as other starts will take their toll too.
constexpr double flattery_tolerance = 1.1;
/// Published coefficients are rounded, so two that are meant to be equal may differ by this.
constexpr double published_rounding = 1e-9;

bool has_stability(Scheme scheme, Stability stability) {
  if (scheme.claims.stability >= stability) return true;
  scheme.claims = {};
  scheme.claims.stability = stability;
  scheme.theta.clear();
  scheme.lambda.reset();
  return check_claims(scheme).ok();
}

bool has_equal_diagonals(const Tableau<double>& tableau) {
  const std::size_t last = tableau.stages() - 1;
  double largest = 0;
  for (std::size_t i = 0; i <= last; ++i) largest = std::max(largest, tableau.a(i, i));
  for (std::size_t i = 0; i <= last; ++i)
    if (tableau.a(i, i) != 0 && largest - tableau.a(i, i) > published_rounding) return false;
  return true;
}

bool has_abscissae_within(const Tableau<double>& tableau, const Problem& asked) {
  for (std::size_t i = 0; i < tableau.stages(); ++i) {
    double c = 0;
    for (const double entry : tableau.a.row(i)) c += entry;
    if (c != 0 && (c < asked.min_abscissa.value_or(c) - published_rounding ||
                   c > asked.max_abscissa.value_or(c) + published_rounding))
      return false;
  }
  return true;
}

/// No published scheme is given in the 3S* form.
bool is_of_family(const Entrant& entrant, Family family) {
  if (family == Family::three_star) return false;
  if (family == Family::low_storage) return verify(entrant.scheme).stiff_part().low_storage.has_value();
  const FamilyDefinition& definition = definition_of(family);
  if (!definition.has_implicit || family == Family::dirk) return true;
  const Tableau<double>& tableau = entrant.tableaux.implicit_part();
  if ((tableau.a(0, 0) == 0) != definition.explicit_first_stage) return false;
  for (std::size_t i = 0; definition.zero_first_column && i < tableau.stages(); ++i)
    if (tableau.a(i, 0) != 0 || tableau.b[0] != 0) return false;
  return !definition.equal_diagonals || has_equal_diagonals(tableau);
}

/// The fields that `lacks_of` examines.
constexpr std::array<std::string_view, 6> examined_constraints = {
    "stability", "equal-diagonals", "min-abscissa", "max-abscissa", "embedded-order", "dense-order"};

std::vector<std::string> lacks_of(const Entrant& entrant, Family family, const TuneOptions& options) {
  const Scheme& scheme = entrant.scheme;
  const Problem asked = tuning_problem(family, options, static_cast<int>(scheme.stages()), entrant.order);
  const Tableaux<double>& tableaux = entrant.tableaux;
  std::vector<std::string> lacks;
  const auto expect = [&](bool has, std::string what) {
    if (!has) lacks.push_back(std::move(what));
  };
  if (options.family) {
    expect(is_of_family(entrant, family),
           fmt::format("the form of the family {}", definition_of(family).name));
  }
  if (options.stages)
    expect(*options.stages == asked.stages, fmt::format("exactly {} stages", *options.stages));
  if (options.order) expect(entrant.order >= *options.order, fmt::format("order {}", *options.order));
  expect(has_stability(scheme, asked.stability),
         asked.stability == Stability::l_stable ? "L-stability" : "A-stability");
  expect(!asked.equal_diagonals || has_equal_diagonals(tableaux.implicit_part()), "equal diagonal entries");
  expect((!tableaux.has_explicit() || has_abscissae_within(tableaux.explicit_part(), asked)) &&
             (!tableaux.has_implicit() || has_abscissae_within(tableaux.implicit_part(), asked)),
         "abscissae within their bounds");
  if (const int order = options.constraints.embedded_order.value_or(0); order > 0) {
    expect(scheme.claims.embedded_order >= order, fmt::format("embedded weights of order {}", order));
  } else if (asked.embedded_order > 0) {
    expect(scheme.claims.embedded_order.has_value(), "embedded weights");
  }
  if (const int order = asked.dense_order.value_or(0); order > 0)
    expect(scheme.claims.dense_order >= order, fmt::format("dense output of order {}", order));
  return lacks;
}

}  // namespace

std::optional<std::string> objection_to(const Evidence& evidence) {
  const double error = evidence.gain.error;
  if (const auto reason = shortfall_of(evidence.gain))
    return fmt::format("The tuned scheme is no sure gain: on the held-out runs {}.", *reason);
  // The whole path includes what was trained on, so it can refute a gain, but never show one.
  if (const std::optional<Standing>& whole = evidence.on_whole) {
    const std::optional<std::string> reason =
        whole->finished() ? shortfall_of(gain_in_work(*whole, evidence.whole_leader, error))
                          : "it " + whole->ranked().failure;
    if (reason) return fmt::format("The tuned scheme gains on stretches, but on the whole path {}.", *reason);
  }
  if (evidence.replaced && evidence.replaced->finished()) {
    if (const auto reason = shortfall_of(gain_in_work(evidence.standing, *evidence.replaced, error)))
      return fmt::format("The tuned scheme beats the published ones, but on the held-out runs {}.", *reason);
  }
  return std::nullopt;
}

MeasuredGain claim_of(const Evidence& evidence) {
  if (!evidence.on_whole) return evidence.gain;
  const MeasuredGain whole = gain_in_work(*evidence.on_whole, evidence.whole_leader, evidence.gain.error);
  return evidence.gain.gain > flattery_tolerance * whole.gain ? whole : evidence.gain;
}

void qualify_gain(const Evidence& evidence, const Equation::Description& equation, TuneSummary& summary) {
  const RankedScheme ranked = evidence.on_whole.value_or(evidence.standing).ranked();
  const double steps = std::ceil(ranked.work.value_or(0) / ranked.work_per_step);
  const double most_steps = std::ceil(ranked.worst_work.value_or(0) / ranked.work_per_step);
  // An equation that is only run as a whole need not tell its times.
  const double span = std::abs(equation.final_time - equation.start_time);
  summary.notes.push_back(fmt::format(
      "The tuned scheme reached the error in about {:.0f} steps{}{}. It was trained for such a step, and "
      "may gain less with others.",
      steps, equation.resumes ? fmt::format(" of {:.3g}", span / steps) : "",
      most_steps > steps ? fmt::format(", and in {:.0f} from the hardest start", most_steps) : ""));
  if (ranked.limited_by_stability) {
    summary.notes.emplace_back(
        "Stability sets that step, and not the error: with a slightly longer one the run fails. Leave a "
        "margin.");
  }

  const MeasuredGain& gain = evidence.gain;
  if (gain.best_gain > claim_tolerance * gain.gain || gain.gain > claim_tolerance * gain.worst_gain) {
    summary.warnings.push_back(fmt::format(
        "the held-out runs disagree widely, with gains from {:.2f} to {:.2f}, so the mean is uncertain",
        gain.worst_gain, gain.best_gain));
  }
  if (summary.gain < gain.gain) {
    summary.warnings.push_back(
        fmt::format("the held-out stretches flatter the scheme with a gain of {:.2f}, so the gain stated "
                    "is the lesser one on the whole path",
                    gain.gain));
  }
}

void warn_of_few_starts(TuneSummary& summary) {
  if (summary.held_out_are_stretches) {
    summary.warnings.emplace_back(
        "a single start is too few to trust: the gain was measured on other stretches of the same path, "
        "and may not hold from other starts; give eight or more");
  } else if (summary.training_starts < fewest_trusted_training_starts ||
             summary.held_out_runs < fewest_trusted_held_out_runs) {
    summary.warnings.push_back(fmt::format(
        "the starts are too few to trust: {} trained the scheme and {} judged it; give eight or more",
        summary.training_starts, summary.held_out_runs));
  }
}

void warn_of_unmet_constraints(const Entrant& result, Family family, const TuneOptions& options,
                               TuneSummary& summary) {
  const std::string name = printable(result.name);
  if (const std::vector<std::string> lacks = lacks_of(result, family, options); !lacks.empty()) {
    summary.warnings.push_back(
        fmt::format("{} was chosen by its work alone. Of what a tuned scheme was to have, it lacks: {}", name,
                    fmt::join(lacks, ", ")));
  }
  std::vector<std::string> others;
  const Problem usual = tuning_constraints();
  for (const ProblemField& field : problem_fields()) {
    if (std::ranges::count(examined_constraints, field.name) == 0 &&
        field_values(options.constraints, field) != field_values(usual, field))
      others.push_back(mention(field.name));
  }
  if (!options.properties.empty()) others.emplace_back("your own properties");
  if (!others.empty())
    summary.warnings.push_back(fmt::format("{} was not checked against {}", name, fmt::join(others, ", ")));
}

}  // namespace tabopt::optimizer
