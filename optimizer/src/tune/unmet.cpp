#include "tune/unmet.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/tableau/text_layout.hpp>
#include <tabopt/verify/verify.hpp>

#include "design/messages.hpp"
#include "families/families.hpp"
#include "properties/list.hpp"
#include "tune/training/shape.hpp"

namespace tabopt::optimizer {
namespace {

/// Published coefficients are rounded, so two that are meant to be equal may differ by this.
constexpr double published_rounding = 1e-9;

/// A and b alone, each in the part that the runs take it for.
Scheme bare_scheme_of(const Entrant& entrant) {
  Scheme bare;
  for (const auto part : {&Scheme::explicit_part, &Scheme::implicit_part}) {
    if (const std::optional<Part>& given = entrant.scheme.*part)
      (bare.*part).emplace().tableau = given->tableau;
  }
  if (bare.implicit_part.has_value() != entrant.tableaux.has_implicit())
    std::swap(bare.explicit_part, bare.implicit_part);
  return bare;
}

/// A single solve has no other to differ from.
bool has_equal_diagonals(const Entrant& entrant) {
  return entrant.work_per_step == 1 ||
         has_pattern(bare_scheme_of(entrant), equal_diagonals_property, published_rounding);
}

/// The check of the abscissae is exact, so their bounds must allow for the rounding.
Problem with_wider_abscissae(Problem problem) {
  if (problem.min_abscissa) *problem.min_abscissa -= published_rounding;
  if (problem.max_abscissa) *problem.max_abscissa += published_rounding;
  return problem;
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
  return !definition.equal_diagonals || has_equal_diagonals(entrant);
}

/// The fields that `lacks_of` examines.
constexpr std::array<std::string_view, 6> examined_constraints = {
    "stability", "equal-diagonals", "min-abscissa", "max-abscissa", "embedded-order", "dense-order"};

std::vector<std::string> lacks_of(const Entrant& entrant, Family family, const TuneOptions& options) {
  const Scheme& scheme = entrant.scheme;
  const Problem asked = tuning_problem(family, options, static_cast<int>(scheme.stages()), entrant.order);
  const Scheme bare = bare_scheme_of(entrant);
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
  expect(meets(bare, stability_property, asked, published_rounding),
         asked.stability == Stability::l_stable ? "L-stability" : "A-stability");
  expect(!asked.equal_diagonals || has_equal_diagonals(entrant), "equal diagonal entries");
  expect(meets(bare, abscissae_property, with_wider_abscissae(asked), published_rounding),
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
