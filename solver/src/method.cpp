#include <fmt/format.h>

#include <tabopt/solver/method.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/parachute.hpp>
#include <tabopt/tableau/stability.hpp>
#include <tabopt/tableau/tvd.hpp>

namespace tabopt {
namespace {

double rounded(const Coefficient& x) {
  return x.to_double();
}

double weight_of(const StageForm<double>& form) {
  const auto update = form.implicit_a.row(form.rows() - 1);
  return parachute_weight(Tableau<double>{form.implicit_a, {update.begin(), update.end()}});
}

void set_candidate(MethodPlan& plan, const Scheme& candidate) {
  plan.candidate = pair_form(candidate);
  plan.candidate_name = candidate.name;
  const auto stability = linear_stability(candidate.pair().implicit_part);
  plan.candidate_is_a_stable = stability.a_stable;
  plan.candidate_is_l_stable = stability.l_stable;
  plan.stiff_amplification = stiff_amplification(plan.candidate);
}

}  // namespace

std::vector<std::string> parachute_warnings(SolveMode mode, const MethodPlan& plan) {
  if (mode == SolveMode::unlimited) return {"an unlimited run is not certified to be TVD at any step"};
  if (plan.parachute_replaced)
    return {"the scheme is not certified TVD and has no theta, so IMEX1 stands in for its blend"};
  if (!plan.certified_lambda)
    return {"the scheme's parachute is not certified TVD at any step; 'tabopt verify' says why"};
  return {};
}

std::string stiff_amplification_warning(double amplification) {
  return fmt::format(
      "the pair is A-stable, but together with its explicit part it can amplify stiff waves {:.2g} times a "
      "step",
      amplification);
}

StageForm<double> pair_form(const Scheme& scheme) {
  require_diagonally_implicit_pair(scheme);
  return stage_form(map_entries(scheme.pair(), rounded), weight_count(scheme.pair()));
}

StageForm<double> blend_form(const Scheme& scheme) {
  require_diagonally_implicit_pair(scheme);
  if (!scheme.claims.embedded_parachute) return parachute_form(scheme, rounded);
  // The update keeps a row of its own even where it is the last stage, which a cascade can then reuse.
  return stage_form(map_entries(embedded_pair(scheme), rounded), scheme.stages() + 1);
}

MethodPlan plan_method(const Method& method, bool need_a_stable) {
  MethodPlan plan;
  plan.certified_lambda = largest_certified_cfl(method.scheme);
  plan.parachute_replaced =
      method.scheme.theta.empty() && !method.scheme.claims.embedded_parachute && !plan.certified_lambda;
  const Scheme parachute = plan.parachute_replaced ? substepped_imex1(1) : method.scheme;
  if (plan.parachute_replaced) plan.certified_lambda = largest_certified_cfl(parachute);
  plan.parachute = blend_form(parachute);
  plan.parachute_name = parachute.name;
  plan.parachute_is_embedded = parachute.claims.embedded_parachute;
  plan.parachute_weight = weight_of(plan.parachute);

  set_candidate(plan, method.candidate ? *method.candidate : method.scheme);
  if (need_a_stable && has_cascade(method.mode) && !method.candidate && !plan.candidate_is_a_stable) {
    set_candidate(plan, catalogue_scheme("ars443").value());
    plan.candidate_replaced = true;
  }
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
