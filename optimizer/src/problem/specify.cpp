#include <algorithm>

#include "design/constraint.hpp"
#include "families/families.hpp"
#include "objectives/objective.hpp"
#include "problem/pins.hpp"

namespace tabopt::optimizer {
namespace {

std::vector<Colour> parts_of(const FamilyDefinition& family) {
  std::vector<Colour> parts;
  if (family.has_explicit) parts.push_back(Colour::explicit_part);
  if (family.has_implicit) parts.push_back(Colour::implicit_part);
  return parts;
}

void add_tableau(const Problem& problem, Colour part, Specification& spec) {
  const Layout& layout = spec.layout;
  const std::size_t s = layout.stages;
  const bool implicit = part == Colour::implicit_part;
  const FamilyDefinition& family = definition_of(problem.family);
  const std::size_t first_column = implicit && family.zero_first_column ? 1 : 0;
  const std::size_t first_diagonal = family.explicit_first_stage ? 1 : 0;
  for (std::size_t i = 0; i <= s; ++i) {
    for (std::size_t j = first_column; j < i; ++j)
      spec.release(layout.a(part, i, j), {-problem.max_entry, problem.max_entry});
  }
  for (std::size_t i = first_diagonal; implicit && i < s; ++i) {
    spec.release(
        layout.a(part, i, i),
        {problem.min_diagonal, std::min(problem.max_entry, problem.max_diagonal.value_or(infinity))});
    if (i > first_diagonal && (problem.equal_diagonals || family.equal_diagonals)) {
      spec.tie(layout.a(part, i, i), layout.a(part, first_diagonal, first_diagonal));
    }
  }
  if (problem.stiffly_accurate) spec.tie_rows(part, s, part, s - 1);
}

void couple_tableaux(const Problem& problem, Specification& spec) {
  const Layout& layout = spec.layout;
  // An explicit SSP method has b~_1 > 0, which the ars family's b_1 = 0 rules out.
  spec.shared_weights = !problem.separate_weights && !problem.stiffly_accurate && !problem.fsal &&
                        problem.parachute == Parachute::blend &&
                        !(spec.certificate == Certificate::ssp && problem.family == Family::ars);
  spec.shared_abscissae = !problem.separate_abscissae && problem.family != Family::type_a;
  for (std::size_t j = 0; j < layout.stages; ++j) {
    if (spec.shared_weights) spec.tie(layout.b(Colour::explicit_part, j), layout.b(Colour::implicit_part, j));
    if (spec.shared_abscissae && j > 0) spec.tie_row_sums(j);
  }
}

void add_blend(const Problem& problem, Specification& spec) {
  const Layout& layout = spec.layout;
  // The first stage that is computed is an IMEX Euler step already, so its weight has no effect.
  const std::size_t idle = problem.family == Family::ars ? 2 : 1;
  for (std::size_t k = 0; k < layout.weights; ++k) {
    if (k < idle) {
      spec.fixed[layout.theta(k)] = to_coefficient(1);
    } else {
      spec.release(layout.theta(k), {k + 1 == layout.weights ? problem.min_weight : 0, 1});
    }
  }
  spec.release(layout.radius(), {std::max(problem.min_lambda, min_radius), max_radius});
  spec.min_blend_diagonal = problem.min_diagonal;
}

}  // namespace

Specification specify(const Problem& problem, std::size_t stages) {
  const bool has_theta = problem.has_blend() && problem.parachute == Parachute::blend;
  const Layout layout{stages, has_theta ? stages + (problem.stiffly_accurate || problem.fsal ? 0 : 1) : 0,
                      definition_of(problem.objective).has_reach,
                      static_cast<std::size_t>(problem.dense_order.value_or(0))};
  Specification spec(layout, parts_of(definition_of(problem.family)));
  spec.order = problem.order;
  spec.stability = problem.stability;
  spec.ssp_ratio = problem.ssp_ratio;
  spec.abscissae = {problem.min_abscissa.value_or(-infinity),
                    problem.max_abscissa.value_or(problem.has_blend() ? 1 : infinity)};
  if (problem.has_blend()) {
    spec.certificate = Certificate::tvd;
    add_blend(problem, spec);
  } else if (problem.objective == Objective::ssp || problem.min_ssp) {
    spec.certificate = Certificate::ssp;
    spec.release(spec.layout.radius(), {problem.min_ssp.value_or(min_radius), max_radius});
  }
  for (const Colour part : spec.parts) add_tableau(problem, part, spec);
  if (spec.is_pair()) couple_tableaux(problem, spec);
  for (const Colour part : spec.parts) spec.fix_row_sum(part, stages, to_coefficient(1));
  spec.goal = definition_of(problem.objective).goal(problem, spec);
  for (const Property& property : all_properties()) property.impose(problem, spec);
  for (const std::string& pin : problem.pins) apply_pin(pin, spec);
  return spec;
}

}  // namespace tabopt::optimizer
