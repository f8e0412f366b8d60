#include <algorithm>

#include <fmt/format.h>

#include "render/words.hpp"

namespace tabopt::rendering {
namespace {

Rows shu_osher_rows(const ShuOsherForm<double>& form) {
  const auto stage = [&](std::size_t k) {
    return k == 0 ? "w^n" : fmt::format("w{}", k + (form.implicit_first_stage ? 0 : 1));
  };
  Rows rows;
  for (std::size_t k = 1; k < form.diagonal.size(); ++k) {
    std::string left = stage(k);
    std::string right;
    add_term(left, number(form.diagonal[k]), "mu F(" + stage(k) + ")");
    for (std::size_t l = 0; l < k; ++l) {
      add_term(right, number(form.alpha(k, l)), stage(l));
      add_term(right, number(-form.beta(k, l)), "lambda F(" + stage(l) + ")");
    }
    rows.push_back({left, "= " + right});
  }
  return rows;
}

std::string counterexample_text(const std::optional<Counterexample>& found) {
  if (!found) return "none found; the inequalities are only sufficient, so the scheme may still be TVD";
  return fmt::format(
      "found: at lambda = {}, mu = {}, on {} periodic cells with 1 in the first {} and 0 in the rest, "
      "one step raises the total variation from 2 by {:.3g}",
      number(found->lambda), number(found->mu), found->cells, found->ones, found->growth);
}

void add_worth(Rows& rows, const Worth& worth, int order, bool own) {
  rows.push_back(
      {"worth", fmt::format("{}weight {} with {} implicit solve{} a step; the bound 1 - 1/{} is {}",
                            own ? "" : "last ", number(worth.theta_last), worth.solves,
                            worth.solves == 1 ? "" : "s", std::max(worth.solves, 1), number(worth.bound))});
  if (order < 2 && !own) return;
  rows.push_back({"", fmt::format("its leading time error is {:.4g} times that of IMEX Euler; Euler substeps "
                                  "with as many solves give {:.4g}",
                                  1 - worth.theta_last, 1 - worth.bound)});
}

const char* title_of(const Scheme& scheme) {
  if (scheme.claims.embedded_parachute)
    return "TVD certificate of the stages, with the embedded weights as the update";
  return scheme.theta.empty() ? "TVD certificate of the pair, without a blend" : "TVD certificate";
}

std::string own_parachute_text(const TvdReport& own) {
  if (!own.certified() || !own.worth)
    return "no: the stages and the embedded weights are not certified either";
  return fmt::format(
      "the stages and the embedded weights are certified up to lambda = {}, with the weight {}",
      number(own.lambda_max, 10), number(own.worth->theta_last));
}

}  // namespace

void add_tvd_sections(Page& page, const Scheme& scheme, const Report& report) {
  if (!report.pair || !report.pair->tvd) return;
  const TvdReport& tvd = *report.pair->tvd;
  const std::optional<TvdReport>& own = report.pair->own_parachute;
  Rows rows;
  const auto value_of = [](const Coefficient& x) { return number(x.to_double()); };
  if (!scheme.theta.empty()) rows.push_back({"theta", joined(map_entries(scheme.theta, value_of))});
  if (scheme.lambda) rows.push_back({"lambda", fmt::format("{:.10g}", tvd.lambda)});
  rows.push_back(
      {"largest certified lambda", tvd.lambda_max > 0 ? fmt::format("{:.10g}", tvd.lambda_max) : "none"});
  if (!tvd.obstacle.empty()) rows.push_back({"obstacle", tvd.obstacle});
  const auto with_value = [](const NamedValue& x) {
    return x.value == 0 ? x.name : fmt::format("{} = {:.4g}", x.name, x.value);
  };
  const bool of_interest = tvd.certified() || scheme.lambda || tvd.worth;
  if (!tvd.violated.empty() && (of_interest || tvd.obstacle.empty()))
    rows.push_back({"violated", joined(map_entries(tvd.violated, with_value))});
  if (of_interest && !tvd.binding.empty())
    rows.push_back({"binding", joined(map_entries(tvd.binding, with_value))});
  if (!tvd.certified()) rows.push_back({"counterexample", counterexample_text(tvd.counterexample)});
  if (report.objective)
    rows.push_back({"objective", fmt::format("{:.6f} (lambda + sum of theta)", *report.objective)});
  if (tvd.worth) add_worth(rows, *tvd.worth, report.order().order, scheme.claims.embedded_parachute);
  if (own && !scheme.claims.embedded_parachute) rows.push_back({"own parachute", own_parachute_text(*own)});
  if (!of_interest && !tvd.form.obstruction)
    rows.push_back({"next step", "'tabopt blend' looks for weights theta that are certified"});
  page.section(title_of(scheme), rows);
  if (of_interest && !tvd.form.obstruction)
    page.section("Shu-Osher form, with F(w) = w_j - w_(j-1)", shu_osher_rows(tvd.form));
}

}  // namespace tabopt::rendering
