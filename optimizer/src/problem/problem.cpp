#include <algorithm>
#include <cmath>
#include <type_traits>

#include <fmt/format.h>

#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/tableau/detail/shell_word.hpp>

#include "design/messages.hpp"
#include "design/parametrisation.hpp"
#include "families/families.hpp"
#include "objectives/objective.hpp"
#include "polynomial/direct_design.hpp"
#include "problem/specify.hpp"
#include "properties/list.hpp"

namespace tabopt {
namespace {

using namespace optimizer;

void check_range(const Problem& problem, const ProblemField& field) {
  std::optional<double> value;
  std::visit(
      [&](auto member) {
        if constexpr (std::is_convertible_v<decltype(problem.*member), std::optional<double>>)
          value = problem.*member;
      },
      field.member);
  if (!value) return;
  require(!std::isnan(*value), mention(field.name) + " must be a number");
  if (!field.range) return;
  const auto [least, most, excludes_least] = *field.range;
  require((excludes_least ? *value > least : *value >= least) && *value <= most,
          fmt::format("{} must be {}", mention(field.name),
                      !excludes_least    ? fmt::format("from {} to {}", least, most)
                      : std::isinf(most) ? "positive"
                                         : fmt::format("positive and at most {}", most)));
}

void check_combination(const Problem& p) {
  require(p.min_diagonal <= std::min(p.max_entry, p.max_diagonal.value_or(infinity)),
          "`min_diagonal` exceeds `max_diagonal` or `max_entry`");
  require(!definition_of(p.objective).needs_blend || p.has_blend(),
          fmt::format(
              "`objective` {} needs a TVD blend, which only the families ars and type-a have, and not with "
              "`no_blend`; use `objective` ssp or error",
              name_of(p.objective)));
  require(definition_of(p.family).has_implicit ||
              (p.stability == Stability::none && !p.stiffly_accurate && !p.equal_diagonals),
          "`stability`, `stiffly_accurate` and `equal_diagonals` need an implicit tableau, and this `family` "
          "has none");
  require(p.is_pair() || !(p.separate_weights || p.separate_abscissae),
          "`separate_weights` and `separate_abscissae` need a pair: `family` ars, type-a or ck");
  require(p.spectrum.empty() || p.objective == Objective::step, "`spectrum` needs `objective` step");
  for (const ProblemField& field : problem_fields()) {
    require(field.topic != ProblemField::Topic::training || p.objective == Objective::stiff_error ||
                field_values(p, field) == field_values(Problem(), field),
            mention(field.name) + " needs `objective` stiff-error");
  }
  if (const auto check = definition_of(p.objective).check) check(p);
}

}  // namespace

bool Problem::is_pair() const {
  return definition_of(family).has_explicit && definition_of(family).has_implicit;
}

bool Problem::has_blend() const {
  return definition_of(family).can_blend() && objective != Objective::ssp && !without_blend;
}

Objective Problem::default_objective() const {
  if (!spectrum.empty()) return Objective::step;
  if (parachute == Parachute::embedded) return Objective::weight;
  if (definition_of(family).can_blend() && !without_blend) return Objective::sum;
  const bool general =
      family == Family::esdirk || family == Family::low_storage || family == Family::three_star ||
      order > 5 || (order > 4 && definition_of(family).has_explicit) || fsal || implicit_stiffly_accurate ||
      stage_order > 1 || weak_stage_order > 1 || max_next_error || embedded_order.value_or(0) > 0 ||
      dense_order.value_or(0) > 0 || min_real_interval || min_imaginary_interval || min_explicit_ssp ||
      min_wave_limit || min_diffusion_limit;
  if (ssp_outputs && !min_ssp && !min_explicit_ssp) return Objective::ssp;
  return general ? Objective::error : Objective::ssp;
}

void Problem::check() const {
  for (const ProblemField& field : problem_fields()) check_range(*this, field);
  check_direct_design(*this);
  check_combination(*this);
  for (const Property* property : all_properties()) {
    if (property->check != nullptr) property->check(*this);
  }
  require(pins.empty() || Parametrisation(specify(*this, stages)).consistent(),
          "the pins contradict each other or the family (b sums to 1, and by default b~ = b and c~ = c)");
}

std::string Problem::command_line() const {
  constexpr std::size_t always_stated = 3;
  std::string line;
  for (std::size_t i = 0; i < problem_fields().size(); ++i) {
    const ProblemField& field = problem_fields()[i];
    const std::vector<std::string> values = field_values(*this, field);
    if (i >= always_stated && values == field_values(Problem(), field)) continue;
    const bool flag = std::holds_alternative<bool Problem::*>(field.member);
    const bool text = std::holds_alternative<std::vector<std::string> Problem::*>(field.member);
    for (const std::string& value : values)
      line +=
          fmt::format(" --{}{}", field.name, flag ? "" : " " + (text ? detail::shell_word(value) : value));
  }
  return line.substr(1);
}

}  // namespace tabopt
