#include <fmt/format.h>

#include <tabopt/solver/method.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/stability.hpp>
#include <tabopt/tableau/tvd.hpp>

namespace tabopt {
namespace {

double rounded(const Coefficient& x) {
  return x.to_double();
}

bool has_a_stable_pair(const Scheme& scheme) {
  return linear_stability(scheme.pair().implicit_part).a_stable;
}

}  // namespace

StageForm<double> pair_form(const Scheme& scheme) {
  require_diagonally_implicit_pair(scheme);
  return stage_form(map_entries(scheme.pair(), rounded), weight_count(scheme.pair()));
}

StageForm<double> blend_form(const Scheme& scheme) {
  if (scheme.theta.empty()) return pair_form(scheme);
  require_diagonally_implicit_pair(scheme);
  return blend(map_entries(scheme.pair(), rounded), map_entries(blend_weights(scheme), rounded));
}

MethodPlan plan_method(const Method& method, bool need_a_stable) {
  MethodPlan plan;
  plan.certified_lambda = largest_certified_cfl(method.scheme);
  plan.parachute_replaced = method.scheme.theta.empty() && !plan.certified_lambda;
  const Scheme parachute = plan.parachute_replaced ? substepped_imex1(1) : method.scheme;
  if (plan.parachute_replaced) plan.certified_lambda = largest_certified_cfl(parachute);
  plan.parachute = blend_form(parachute);
  plan.parachute_name = parachute.name;

  Scheme candidate = method.candidate.value_or(method.scheme);
  require_diagonally_implicit_pair(candidate);
  plan.candidate_is_a_stable = has_a_stable_pair(candidate);
  if (need_a_stable && method.mode == SolveMode::mood && !method.candidate && !plan.candidate_is_a_stable) {
    candidate = catalogue_scheme("ars443").value();
    plan.candidate_replaced = plan.candidate_is_a_stable = true;
  }
  plan.candidate = pair_form(candidate);
  plan.stiff_amplification = stiff_amplification(plan.candidate);
  plan.candidate_name = candidate.name;
  return plan;
}

Scheme substepped_imex1(std::size_t count) {
  if (count == 0 || count >= limits::stages) {
    throw InputError(fmt::format("IMEX1 takes from 1 to {} substeps, not {}", limits::stages - 1, count));
  }
  const Coefficient fraction(fmt::format("1/{}", count));
  Tableau<Coefficient> forward = zero_tableau<Coefficient>(count + 1);
  Tableau<Coefficient> backward = forward;
  for (std::size_t step = 0; step < count; ++step) {
    forward.b[step] = backward.b[step + 1] = fraction;
    for (std::size_t row = step + 1; row <= count; ++row) {
      forward.a(row, step) = backward.a(row, step + 1) = fraction;
    }
  }
  Scheme scheme;
  scheme.name = count == 1 ? "IMEX1" : fmt::format("IMEX1({})", count);
  scheme.explicit_part = Part{forward, {}, {}, {}};
  scheme.implicit_part = Part{backward, {}, {}, {}};
  scheme.claims.order = 1;
  scheme.theta.assign(count + 1, Coefficient("1"));
  scheme.lambda = Coefficient(std::to_string(count));
  return scheme;
}

}  // namespace tabopt
