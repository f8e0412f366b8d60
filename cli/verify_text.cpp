#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/butcher_text.hpp>

#include "support/console.hpp"
#include "verify_output.hpp"

namespace tabopt::cli {
namespace {

using Row = std::vector<std::string>;
using Rows = std::vector<Row>;

constexpr std::size_t listed_items = 24;

std::string section(const std::string& title, const Rows& rows) {
  return rows.empty() ? "" : "\n" + title + "\n" + format_table(rows, "  ");
}

std::string joined(const Row& items, const char* separator = ", ") {
  std::string text;
  for (std::size_t k = 0; k < std::min(items.size(), listed_items); ++k)
    text += (k == 0 ? "" : separator) + items[k];
  return items.size() > listed_items ? fmt::format("{} and {} more", text, items.size() - listed_items)
                                     : text;
}

std::string number(double x) {
  return fmt::format("{:.7g}", x == 0 ? 0 : x);
}

std::string yes_or_no(bool yes) {
  return yes ? "yes" : "no";
}

/// Appends "coefficient factor" to a sum.
void add_term(std::string& sum, std::string coefficient, const std::string& factor) {
  const bool negative = coefficient.front() == '-';
  if (negative) coefficient.erase(0, 1);
  if (coefficient == "0") return;
  sum += sum.empty() ? (negative ? "-" : "") : (negative ? " - " : " + ");
  sum += factor.empty() ? coefficient : coefficient == "1" ? factor : coefficient + " " + factor;
}

std::string polynomial_text(const std::vector<Coefficient>& p) {
  std::string sum;
  for (std::size_t k = 0; k < p.size(); ++k)
    add_term(sum, p[k].text(), k == 0 ? "" : k == 1 ? "z" : fmt::format("z^{}", k));
  return sum;
}

std::string order_text(const OrderReport& order) {
  return fmt::format("{}{}", order.at_least ? ">= " : "", order.order);
}

std::string accuracy_text(const OrderReport& order) {
  if (order.order == 0) return "-";
  return order.exact ? "exactly" : fmt::format("to {} digits", order.digits);
}

void add_order_row(Rows& rows, const std::string& label, const std::optional<OrderReport>& order) {
  if (!order) return;
  const std::optional<OrderCondition>& next = order->first_failure;
  rows.push_back(
      {label, order_text(*order), accuracy_text(*order),
       order->error_norm ? fmt::format("{:.4e}", *order->error_norm) : "-",
       next ? fmt::format("{} = {} misses by {:.2g}", next->formula, next->target, std::abs(next->residual))
            : "-"});
}

std::string stability_word(const std::optional<StabilityReport>& stability) {
  if (!stability) return "-";
  return stability->verdict.l_stable ? "L-stable" : stability->verdict.a_stable ? "A-stable" : "not A-stable";
}

std::string stability_section(const std::string& name, const PartReport& part) {
  if (!part.stability) return "";
  const StabilityReport& r = *part.stability;
  const std::string p = polynomial_text(r.numerator);
  Rows rows = {{"R(z)", r.denominator.size() == 1
                            ? p
                            : fmt::format("({}) / ({})", p, polynomial_text(r.denominator))}};
  if (part.structure.shape != Shape::explicit_method) {
    const char* reason = r.verdict.a_stable         ? (r.verdict.l_stable ? "" : ", not L-stable")
                         : r.verdict.spoilt_by_pole ? ": R has a pole in the left half-plane"
                                                    : ": |R| exceeds 1 on the imaginary axis";
    rows.push_back({"R(infinity)", number(r.verdict.r_infinity) +
                                       (r.verdict.dropped_leading_terms
                                            ? ", without the leading terms that are below the tolerance"
                                            : "")});
    rows.push_back({"verdict", stability_word(r) + reason});
  }
  if (!r.verdict.a_stable) {
    rows.push_back({"real interval", fmt::format("[{}, 0]", number(-r.real_interval))});
    rows.push_back({"imaginary interval",
                    r.imaginary_interval == 0 ? "none" : "|Im z| <= " + number(r.imaginary_interval)});
  }
  return section(fmt::format("Linear stability of the {} part", name), rows);
}

std::string analysis_sections(const Scheme& scheme, const Report& report) {
  Rows structure = {{"", "shape", "stiffly accurate", "stage order", "SSP coefficient"}};
  Rows orders = {{"", "order", "conditions hold", "error norm", "first condition that fails"}};
  Rows embedded;
  std::string stability;
  const auto add_part = [&](const std::string& name, const std::optional<PartReport>& part) {
    if (!part) return;
    structure.push_back({name, std::string(to_string(part->structure.shape)),
                         yes_or_no(part->structure.stiffly_accurate),
                         std::to_string(part->structure.stage_order), number(part->ssp)});
    add_order_row(orders, name, part->order);
    add_order_row(embedded, "embedded " + name, part->embedded_order);
    stability += stability_section(name, *part);
  };
  add_part("explicit", report.explicit_part);
  add_part("implicit", report.implicit_part);
  if (report.pair) {
    const PairStructure& pair = report.pair->structure;
    const double ratio = scheme.claims.ssp_ratio ? scheme.claims.ssp_ratio->to_double() : 1;
    structure.push_back(
        {"pair",
         fmt::format("{}c~ {} c, b~ {} b",
                     pair.type == PairType::other ? "" : fmt::format("type {}, ", to_string(pair.type)),
                     pair.same_abscissae ? "=" : "!=", pair.same_weights ? "=" : "!="),
         "", "", fmt::format("{} at ratio {}", number(report.pair->ssp), number(ratio))});
    add_order_row(orders, "coupled", report.pair->order);
    add_order_row(embedded, "embedded coupled", report.pair->embedded_order);
  }
  orders.insert(orders.end(), embedded.begin(), embedded.end());
  return section("Structure", structure) + section("Order", orders) + stability;
}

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

void add_worth(Rows& rows, const Worth& worth, int order) {
  rows.push_back(
      {"worth", fmt::format("last weight {} with {} implicit solve{} a step; the bound 1 - 1/{} is {}",
                            number(worth.theta_last), worth.solves, worth.solves == 1 ? "" : "s",
                            std::max(worth.solves, 1), number(worth.bound))});
  if (order < 2) return;
  rows.push_back({"", fmt::format("its leading time error is {:.4g} times that of IMEX Euler; Euler substeps "
                                  "with as many solves give {:.4g}",
                                  1 - worth.theta_last, 1 - worth.bound)});
}

std::string tvd_sections(const Scheme& scheme, const Report& report, const TvdReport& tvd) {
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
  const bool of_interest = tvd.certified() || scheme.lambda || !scheme.theta.empty();
  if (!tvd.violated.empty() && (of_interest || tvd.obstacle.empty()))
    rows.push_back({"violated", joined(map_entries(tvd.violated, with_value))});
  if (of_interest && !tvd.binding.empty())
    rows.push_back({"binding", joined(map_entries(tvd.binding, with_value))});
  if (!tvd.certified()) rows.push_back({"counterexample", counterexample_text(tvd.counterexample)});
  if (report.objective)
    rows.push_back({"objective", fmt::format("{:.6f} (lambda + sum of theta)", *report.objective)});
  if (tvd.worth) add_worth(rows, *tvd.worth, report.order().order);
  if (!of_interest)
    rows.push_back({"next step", "'tabopt blend' looks for weights theta that are certified"});
  std::string text = section(
      scheme.theta.empty() ? "TVD certificate of the pair, without a blend" : "TVD certificate", rows);
  if (!of_interest || tvd.form.obstruction) return text;
  return text + section("Shu-Osher form, with F(w) = w_j - w_(j-1)", shu_osher_rows(tvd.form));
}

std::string diagnosis_section(const Diagnosis& diagnosis) {
  const OrderCondition& condition = diagnosis.condition;
  Rows rows = {
      {"first condition that fails", fmt::format("{} = {:.16g}, not {} (order {})", condition.formula,
                                                 condition.value, condition.target, condition.order)},
      {"cause", diagnosis.explanation}};
  const char* label = "repair";
  for (const Repair& repair : diagnosis.repairs) {
    rows.push_back(
        {label, fmt::format("{} = {}, in place of {}", repair.entry, repair.value, repair.written)});
    label = "or";
  }
  if (diagnosis.cause == Diagnosis::Cause::too_few_digits)
    rows.push_back({"next step", "'tabopt polish' supplies the missing digits"});
  return section(fmt::format("Why {}order {} fails", diagnosis.embedded ? "embedded " : "", diagnosis.order),
                 rows);
}

Rows lines_of(const Row& lines) {
  return map_entries(lines, [](const std::string& line) { return Row{line}; });
}

std::string outcome_text(const Report& report, bool ok) {
  if (!ok) return report.ok() ? "FAILED: --strict allows no warning" : "FAILED: not every claim holds";
  return fmt::format("OK{}: {}", report.warnings.empty() ? "" : ", with warnings",
                     report.claims.results.empty() ? "nothing is claimed; --order and --stability add claims"
                                                   : "every claim holds");
}

/// "explicit/implicit/coupled", or the one order of a single method.
template <class Select>
std::string orders_cell(const Report& report, Select select) {
  Row cells;
  const auto add = [&](const auto& found) {
    if (!found) return;
    if (const std::optional<OrderReport> order = select(*found)) cells.push_back(order_text(*order));
  };
  add(report.explicit_part);
  add(report.implicit_part);
  add(report.pair);
  return cells.empty() ? "-" : joined(cells, "/");
}

Row table_row(const Verified& verified) {
  if (!verified.report) return {verified.where, "UNUSABLE"};
  const Report& report = *verified.report;
  const bool certified = report.pair && report.pair->tvd && report.pair->tvd->lambda_max > 0;
  return {verified.where,
          !verified.ok              ? "FAILED"
          : report.warnings.empty() ? "ok"
                                    : "warning",
          std::to_string(verified.scheme.stages()),
          orders_cell(report, [](const auto& found) { return found.order; }),
          orders_cell(report, [](const auto& found) { return found.embedded_order; }),
          accuracy_text(report.order()),
          report.implicit_part ? stability_word(report.implicit_part->stability) : "-",
          certified ? number(report.pair->tvd->lambda_max) : "-"};
}

}  // namespace

std::string verify_text(const Scheme& scheme, const Report& report, bool ok) {
  std::string text = fmt::format(
      "{}: {} with {} stage{}, {}\n", printable(scheme.name),
      scheme.is_pair() ? "IMEX pair" : "Runge-Kutta method", scheme.stages(), scheme.stages() == 1 ? "" : "s",
      report.rational ? "rational" : fmt::format("irrational, judged at {} digits", report.digits));
  if (!scheme.source.empty()) text += printable(scheme.source) + "\n";
  const LayoutOptions layout{.digits = 16, .indent = "  "};
  if (scheme.explicit_part) text += "\nExplicit part\n" + butcher_layout(*scheme.explicit_part, layout);
  if (scheme.implicit_part) text += "\nImplicit part\n" + butcher_layout(*scheme.implicit_part, layout);
  text += analysis_sections(scheme, report);
  if (report.pair && report.pair->tvd) text += tvd_sections(scheme, report, *report.pair->tvd);
  for (const Diagnosis& diagnosis : report.diagnoses) text += diagnosis_section(diagnosis);
  text += section("Left out", lines_of(report.omissions)) + section("Warnings", lines_of(report.warnings));
  text += section("Claims", lines_of(map_entries(report.claims.results,
                                                 [](const ClaimResult& x) { return to_string(x); })));
  return text + "\n" + outcome_text(report, ok) + "\n";
}

std::string verify_table(const std::vector<Verified>& all) {
  Rows rows = {
      {"scheme", "result", "stages", "order", "embedded", "conditions hold", "stability", "TVD lambda"}};
  std::string reasons;
  for (const Verified& verified : all) {
    rows.push_back(table_row(verified));
    if (!verified.report) continue;
    const auto note = [&](const std::string& line) {
      reasons += printable(verified.where) + ": " + line + "\n";
    };
    for (const ClaimResult& result : verified.report->claims.results) {
      if (!holds(result.verdict)) note(to_string(result));
    }
    for (const std::string& warning : verified.report->warnings) note(warning);
    for (const Diagnosis& diagnosis : verified.report->diagnoses)
      note((diagnosis.embedded ? "embedded weights: " : "") + diagnosis.explanation);
  }
  const auto passed = std::count_if(all.begin(), all.end(), [](const Verified& x) { return x.ok; });
  return fmt::format("{}{}{}\n{} of {} schemes pass. The orders of a pair read explicit/implicit/coupled.\n",
                     format_table(rows), reasons.empty() ? "" : "\n", reasons, passed, all.size());
}

}  // namespace tabopt::cli
