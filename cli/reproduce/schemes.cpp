#include <algorithm>

#include <fmt/format.h>

#include <tabopt/optimizer/best_blend.hpp>
#include <tabopt/verify/verify.hpp>

#include "reproduce/lab.hpp"
#include "reproduce/studies.hpp"

namespace tabopt::cli::paper {
namespace {

double r_at_infinity(const Report& report) {
  return report.implicit_part.value().stability.value().verdict.r_infinity;
}

TvdReport certificate(const Report& report) {
  return report.pair.value().tvd.value();
}

/// The theorem as printed has the implicit a_k1, which is 0, where the explicit one belongs.
double violation_of_printed_theorem(const Scheme& scheme) {
  StageForm<double> form = blend_form(scheme);
  const StageForm<double> pair = pair_form(scheme);
  for (std::size_t k = 1; k < form.rows(); ++k)
    form.explicit_a(k, 0) -= scheme.theta[k].to_double() * pair.explicit_a(k, 0);
  double worst = 0;
  for (const auto& inequality : tvd_inequalities(shu_osher_form(form), scheme.lambda.value().to_double()))
    worst = std::max(worst, -inequality.value);
  return worst;
}

DataTable names() {
  DataTable table{"table-1",
                  "Table 1: the paper's names, and how to run each",
                  {{"name", "options of tabopt solve", "order in time", "implicit solves",
                    "R at infinity of the pair", "largest certified λ of the blend"}}};
  for (const Named& named : {imex1, imex3, tvd3, mood3, imex34, tvd34, mood34, ars_mood}) {
    const Method method = named.method();
    const MethodPlan plan = plan_method(method);
    const Report top = verify(method.candidate.value_or(method.scheme));
    const bool blend_only = named.mode == SolveMode::tvd;
    const bool pair_only = named.mode == SolveMode::unlimited;
    const std::string options = named.candidate != nullptr ? fmt::format("--candidate {}", named.candidate)
                                                           : (blend_only ? "--mode tvd" : "--mode unlimited");
    table.rows.push_back({named.name, fmt::format("--scheme {} {}", named.scheme, options),
                          std::to_string(blend_only ? 1 : top.order().order),
                          std::to_string(implicit_solves(blend_only ? plan.parachute : plan.candidate)),
                          blend_only ? "" : rounded(r_at_infinity(top)),
                          pair_only ? "" : rounded(plan.certified_lambda.value_or(0))});
  }
  return table;
}

}  // namespace

Findings schemes(Lab& /*lab*/) {
  Comparison claims{"schemes", "What the paper claims of its schemes"};
  constexpr double tolerance = 1e-12;
  for (const Named& named : {tvd3, tvd34}) {
    const Scheme scheme = named.method().scheme;
    const Report report = verify(scheme);
    claims.rows.push_back({fmt::format("{}: order of the pair", named.name), Rule::formula, 3,
                           static_cast<double>(report.order().order)});
    claims.rows.push_back({fmt::format("{}: worst violation of the TVD inequalities", named.name),
                           Rule::at_most, tolerance, certificate(report).miss,
                           "The printed digits lie just outside the feasible set. The catalogue's "
                           "tvd3-4-polished is the nearest scheme inside it.",
                           "TVD"});
    claims.rows.push_back({fmt::format("{}: the same, by the theorem as printed", named.name), Rule::at_most,
                           tolerance, violation_of_printed_theorem(scheme),
                           "A misprint: the theorem's Ã_k needs the explicit coefficient ã_k1, not a_k1.",
                           "TVD"});
  }
  const Scheme ars = ars233.method().scheme;
  claims.rows.push_back({"ARS(2,3,3): R at infinity", Rule::formula, 0, r_at_infinity(verify(ars)),
                         "The scheme is A-stable, but not L-stable.", "L-stable"});
  const BlendSummary blended = best_blend(ars);
  claims.rows.push_back({"ARS(2,3,3): last weight of a certified blend with λ ≥ 1/2", Rule::score, 0,
                         blended.scheme ? blended.scheme->theta.back().to_double() : 0,
                         "The lemma fixes θ3 by a formula; with θ3 free, a blend exists.", "no blend"});
  return {.method =
              "The printed tableaux are judged in exact arithmetic, or at 100 digits where they are "
              "irrational. R is the stability function of the implicit tableau. In the Euler cases the "
              "paper's MOOD schemes also take --detector global.",
          .comparisons = {claims},
          .tables = {names()}};
}

}  // namespace tabopt::cli::paper
