#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/three_star.hpp>

#include "render/words.hpp"

namespace tabopt {

using namespace rendering;

namespace {

std::string polynomial_text(const std::vector<Coefficient>& p) {
  std::string sum;
  for (std::size_t k = 0; k < p.size(); ++k)
    add_term(sum, p[k].text(), k == 0 ? "" : k == 1 ? "z" : fmt::format("z^{}", k));
  return sum;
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

/// Calls `action` with the name and the report of each part.
template <class Action>
void for_each_part(const Report& report, Action action) {
  if (report.explicit_part) action(std::string("explicit"), *report.explicit_part);
  if (report.implicit_part) action(std::string("implicit"), *report.implicit_part);
}

/// The same, and then for the pair.
template <class Action>
void for_each_method(const Report& report, Action action) {
  for_each_part(report, action);
  if (report.pair) action(std::string("coupled"), *report.pair);
}

std::string outcome_text(const Report& report, bool ok) {
  if (const ClaimResult* failure = report.claims.first_failure())
    return fmt::format("FAILED: not every claim holds ({}: {})", failure->claim, to_string(failure->verdict));
  if (!ok) return "FAILED: --strict allows no warning";
  if (!report.claims.results.empty() || report.order().order == 0) {
    return fmt::format("OK{}: {}", report.warnings.empty() ? "" : ", with warnings",
                       report.claims.results.empty() ? "nothing is claimed" : "every claim holds");
  }
  return fmt::format("OK{}: the order is {}, and nothing is claimed; --order and --stability add claims",
                     report.warnings.empty() ? "" : ", with warnings", order_text(report.order()));
}

void add_diagnosis(Page& page, const Diagnosis& diagnosis, const Scheme& scheme) {
  const OrderCondition& condition = diagnosis.condition;
  Rows rows = {
      {"first condition that fails", fmt::format("{} = {:.16g}, not {} (order {})", condition.formula,
                                                 condition.value, condition.target, condition.order)},
      {"cause", diagnosis.explanation}};
  const char* label = "correction";
  for (const Repair& repair : diagnosis.repairs) {
    rows.push_back(
        {label, fmt::format("{} = {}, in place of {}", repair.entry, repair.value, repair.written)});
    label = "or";
  }
  const bool can_polish = diagnosis.order <= highest_polished_order(scheme);
  if (diagnosis.cause == Diagnosis::Cause::too_few_digits && can_polish)
    rows.push_back({"next step", "'tabopt polish' supplies the missing digits"});
  page.section(fmt::format("Why {}order {} fails", diagnosis.embedded ? "embedded " : "", diagnosis.order),
               rows);
}

/// What follows an SSP coefficient, such as " (embedded 2, dense 0)".
template <class Found>
std::string other_ssp_text(const Found& found) {
  Row others;
  if (found.embedded_ssp) others.push_back("embedded " + number(*found.embedded_ssp));
  if (found.dense_ssp) others.push_back("dense " + number(*found.dense_ssp));
  return others.empty() ? "" : " (" + joined(others) + ")";
}

void add_structure(Page& page, const Scheme& scheme, const Report& report) {
  Rows rows = {{""},
               {"shape"},
               {"stiffly accurate"},
               {"stage order"},
               {"weak stage order"},
               {"first same as last"},
               {"SSP coefficient"}};
  if (report.implicit_part)
    rows.insert(rows.end(), {{"algebraically stable"}, {"symplectic"}, {"symmetric"}});
  for_each_part(report, [&](const std::string& name, const PartReport& part) {
    const Structure& s = part.structure;
    const Row column = {name,
                        std::string(to_string(s.shape)),
                        yes_or_no(s.stiffly_accurate),
                        std::to_string(s.stage_order),
                        std::to_string(s.weak_stage_order),
                        yes_or_no(s.fsal),
                        number(part.ssp) + other_ssp_text(part),
                        yes_or_no(s.algebraically_stable),
                        yes_or_no(s.symplectic),
                        yes_or_no(s.symmetric)};
    for (std::size_t k = 0; k < rows.size(); ++k) rows[k].push_back(column[k]);
  });
  if (!report.pair) rows.erase(rows.begin());
  const Reducibility& reducibility =
      report.pair ? report.pair->structure.reducibility : report.stiff_part().structure.reducibility;
  Rows more = {{"reducible", reducibility_text(reducibility)}};
  const auto list = [](const std::vector<Coefficient>& x) {
    return joined(map_entries(x, [](const Coefficient& entry) { return shortened(entry, 26); }));
  };
  if (const auto lists = three_star_lists(scheme.explicit_part)) {
    more.push_back({"low storage", "Ketcheson's 3S* form, as given"});
    for (std::size_t k = 0; k < three_star_names.size(); ++k)
      more.push_back({fmt::format("  {}", three_star_names[k]), list(*lists->lists()[k])});
  }
  if (report.explicit_part && report.explicit_part->low_storage) {
    more.push_back({"low storage", "Williamson's 2N form"});
    more.push_back({"  A", list(report.explicit_part->low_storage->a)});
    more.push_back({"  B", list(report.explicit_part->low_storage->b)});
  }
  if (!report.pair) {
    rows.insert(rows.end(), more.begin(), more.end());
    return page.section("Structure", rows);
  }
  page.section("Structure of the parts", rows);
  const PairStructure& pair = report.pair->structure;
  const double ratio = scheme.claims.ssp_ratio ? scheme.claims.ssp_ratio->to_double() : 1;
  more.insert(more.begin(),
              {{"type", fmt::format("{}, c~ {} c, b~ {} b", to_string(pair.type),
                                    pair.same_abscissae ? "=" : "!=", pair.same_weights ? "=" : "!=")},
               {"SSP coefficient", fmt::format("{} at ratio {}{}", number(report.pair->ssp), number(ratio),
                                               other_ssp_text(*report.pair))}});
  page.section("Structure of the pair", more);
}

void add_orders(Page& page, const Report& report) {
  Rows rows = {{"", "order", "conditions hold", "error norm", "first condition that fails"}};
  Rows quality;
  Row linear;
  Row next_norms;
  for_each_method(report, [&](const std::string& name, const auto& found) {
    add_order_row(rows, name, found.order);
    linear.push_back(fmt::format("{}{}", found.linear_order, report.pair ? " " + name : ""));
    if (const std::optional<double>& norm = found.order.next_error_norm)
      next_norms.push_back(fmt::format("{:.4e}{}", *norm, report.pair ? " " + name : ""));
    if (!found.embedded_quality) return;
    const EmbeddedQuality& q = *found.embedded_quality;
    quality.push_back({name, "B = " + number(q.b, 4), "C = " + number(q.c, 4), "E = " + number(q.e, 4)});
  });
  for_each_method(report, [&](const std::string& name, const auto& found) {
    add_order_row(rows, "embedded " + name, found.embedded_order);
  });
  for_each_method(report, [&](const std::string& name, const auto& found) {
    add_order_row(rows, "dense " + name, found.dense_order);
  });
  page.section("Order", rows);
  if (!next_norms.empty()) page.line("  error norm one order higher: " + joined(next_norms));
  page.line("  order on linear problems: " + joined(linear));
  page.section("Quality of the embedded weights: ratios that should not be far above 1", quality);
}

void add_stiff_limit(Page& page, const Report& report) {
  if (!report.stiff_limit) return;
  const char* title = "Error in the stiff limit, epsilon << h";
  if (!report.stiff_limit->order) return page.list(title, {"no order: " + report.stiff_limit->reason});
  Rows rows = {{"", "differential variable", "algebraic variable"}};
  const auto add = [&](const char* label, const std::optional<StiffLimit>& limit) {
    if (limit) rows.push_back({label, stiff_error_text(*limit, false), stiff_error_text(*limit, true)});
  };
  add("z' = g / epsilon", report.stiff_limit);
  add("with an explicit term", report.stiff_limit_with_explicit_term);
  page.section(title, rows);
  if (!report.stiff_limit->damped)
    page.line("  That is for epsilon = 0, as |R(infinity)| = 1 damps no error.");
}

void add_stability(Page& page, const std::string& title, const std::optional<StabilityReport>& stability,
                   const PartReport& part, bool embedded) {
  if (!stability) return;
  const StabilityReport& r = *stability;
  Rows rows;
  if (!embedded) {
    const std::string p = polynomial_text(r.numerator);
    rows.push_back({"R(z)", r.denominator.size() == 1
                                ? p
                                : fmt::format("({}) / ({})", p, polynomial_text(r.denominator))});
  }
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
  if (!embedded && part.internal_amplification)
    rows.push_back({"internal amplification", number(*part.internal_amplification, 3)});
  page.section(title, rows);
}

void add_stability(Page& page, const Report& report) {
  for_each_part(report, [&](const std::string& name, const PartReport& part) {
    add_stability(page, fmt::format("Linear stability of the {} part", name), part.stability, part, false);
    add_stability(page, "The same with its embedded weights", part.embedded_stability, part, true);
  });
  if (!report.pair || !report.pair->joint_stability) return;
  const JointStability& joint = *report.pair->joint_stability;
  page.section(
      "Joint stability: the largest explicit argument ix",
      {{"wave limit", number(joint.wave.limit), fmt::format("|R| <= {} beside any implicit iy", wave_growth)},
       {"diffusion limit", number(joint.diffusion.limit), "|R| <= 1 beside any implicit -y"}});
}

}  // namespace

std::string report_text(const Verified& verified, std::size_t width) {
  if (verified.measurement) return measured_run_text(verified, width);
  Page page(width);
  if (!verified.report) {
    page.line("UNUSABLE: " + verified.error);
    return page.text();
  }
  const Scheme& scheme = verified.scheme;
  const Report& report = *verified.report;
  page.line(outcome_text(report, verified.ok));
  if (report.constants_only) page.line(constants_only_note);
  page.append("\n");
  page.line(fmt::format(
      "{}: {} with {} stage{}, {}", scheme.name, scheme.is_pair() ? "IMEX pair" : "Runge-Kutta method",
      scheme.stages(), scheme.stages() == 1 ? "" : "s",
      report.rational ? "rational" : fmt::format("irrational, judged at {} digits", report.digits)));
  if (!scheme.source.empty()) page.line(scheme.source);
  if (report.known_as) page.line("In the catalogue: " + match_text(*report.known_as));
  page.list("Claims", map_entries(report.claims.results, [](const ClaimResult& x) { return to_string(x); }));
  page.list("Warnings", report.warnings);
  for (const Diagnosis& diagnosis : report.diagnoses) add_diagnosis(page, diagnosis, scheme);
  page.list("Assumed in reading", report.assumptions);
  if (scheme.explicit_part) add_tableau(page, "Explicit part", *scheme.explicit_part);
  if (scheme.implicit_part) add_tableau(page, "Implicit part", *scheme.implicit_part);
  add_structure(page, scheme, report);
  add_orders(page, report);
  add_stiff_limit(page, report);
  add_stability(page, report);
  add_tvd_sections(page, scheme, report);
  page.list("Left out", report.omissions);
  // The first line has scrolled away by now.
  page.append("\n");
  if (report.constants_only) page.line(constants_only_note);
  page.line(outcome_text(report, verified.ok));
  return page.text();
}

}  // namespace tabopt
