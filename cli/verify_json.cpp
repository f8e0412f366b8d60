#include <algorithm>
#include <array>

#include "support/json_output.hpp"
#include "verify_output.hpp"

namespace tabopt::cli {
namespace {

Json describe(Verdict verdict) {
  constexpr std::array names = {"exact", "within_tolerance", "narrow_miss", "fails", "undecided"};
  return names.at(static_cast<std::size_t>(verdict));
}

Json describe(const ClaimResult& result) {
  return {{"claim", result.claim},
          {"verdict", describe(result.verdict)},
          {"miss", json_number(result.miss)},
          {"detail", result.detail}};
}

Json describe(const OrderCondition& condition) {
  return {{"order", condition.order},
          {"formula", condition.formula},
          {"value", json_number(condition.value)},
          {"target", condition.target},
          {"residual", json_number(condition.residual)}};
}

Json describe(const Repair& repair) {
  return {{"entry", repair.entry},
          {"written", repair.written},
          {"value", repair.value},
          {"residual", repair.residual}};
}

Json describe(const NamedValue& x) {
  return {{"name", x.name}, {"value", json_number(x.value)}};
}

Json describe(const Counterexample& found) {
  std::vector<int> data(found.cells);
  std::fill_n(data.begin(), found.ones, 1);
  return {{"lambda", found.lambda}, {"mu", found.mu}, {"data", data}, {"growth", json_number(found.growth)}};
}

Json describe(const Worth& worth) {
  return {{"theta_last", json_number(worth.theta_last)}, {"solves", worth.solves}, {"bound", worth.bound}};
}

Json describe(const Coefficient& x) {
  return json_number(x.to_double());
}

Json describe(double x) {
  return json_number(x);
}

Json describe(const StabilityReport& stability);
Json describe(const Diagnosis& diagnosis);

template <class Item>
Json describe(const std::optional<Item>& item) {
  return item ? describe(*item) : Json();
}

template <class Items>
Json list_of(const Items& items) {
  Json list = Json::array();
  for (const auto& item : items) list.push_back(describe(item));
  return list;
}

Json describe(const Diagnosis& diagnosis) {
  constexpr std::array causes = {"too_few_digits", "wrong_entry", "swapped_weights", "unexplained"};
  return {{"weights", diagnosis.embedded ? "b_embedded" : "b"},
          {"order", diagnosis.order},
          {"condition", describe(diagnosis.condition)},
          {"cause", causes.at(static_cast<std::size_t>(diagnosis.cause))},
          {"explanation", diagnosis.explanation},
          {"repairs", list_of(diagnosis.repairs)}};
}

Json describe(const StabilityReport& stability) {
  return {{"a_stable", stability.verdict.a_stable},
          {"l_stable", stability.verdict.l_stable},
          {"r_infinity", json_number(stability.verdict.r_infinity)},
          {"numerator", list_of(stability.numerator)},
          {"denominator", list_of(stability.denominator)},
          {"real_interval", json_number(stability.real_interval)},
          {"imaginary_interval", json_number(stability.imaginary_interval)}};
}

Json rows_of(const Matrix<double>& matrix) {
  Json rows = Json::array();
  for (std::size_t i = 0; i < matrix.size(); ++i) rows.push_back(list_of(matrix.row(i)));
  return rows;
}

Json describe(const TvdReport& tvd) {
  return {{"certified", tvd.certified()},
          {"margin", json_number(tvd.margin)},
          {"lambda_max", json_number(tvd.lambda_max)},
          {"lambda", json_number(tvd.lambda)},
          {"verdict", describe(tvd.verdict)},
          {"obstacle", tvd.obstacle.empty() ? Json() : Json(tvd.obstacle)},
          {"violated", list_of(tvd.violated)},
          {"binding", list_of(tvd.binding)},
          {"counterexample", describe(tvd.counterexample)},
          {"worth", describe(tvd.worth)},
          {"shu_osher",
           {{"diagonal", list_of(tvd.form.diagonal)},
            {"alpha", rows_of(tvd.form.alpha)},
            {"beta", rows_of(tvd.form.beta)}}}};
}

void add_order(Json& json, const std::string& prefix, const char* key,
               const std::optional<OrderReport>& order) {
  if (!order) return;
  json[prefix + "order"][key] = order->order;
  json[prefix + "conditions"][key] = {{"at_least", order->at_least},
                                      {"exact", order->exact},
                                      {"digits", order->digits},
                                      {"residual", order->residual},
                                      {"error_norm", json_number(order->error_norm)},
                                      {"first_failure", describe(order->first_failure)}};
}

void add_part(Json& json, const char* key, const std::optional<PartReport>& part) {
  if (!part) return;
  add_order(json, "", key, part->order);
  add_order(json, "embedded_", key, part->embedded_order);
  json["ssp"][key] = json_number(part->ssp);
  json["structure"][key] = {{"shape", to_string(part->structure.shape)},
                            {"stiffly_accurate", part->structure.stiffly_accurate},
                            {"stage_order", part->structure.stage_order}};
}

void add_pair(Json& json, const PairReport& pair) {
  add_order(json, "", "coupled", pair.order);
  add_order(json, "embedded_", "coupled", pair.embedded_order);
  json["structure"]["type"] = to_string(pair.structure.type);
  json["structure"]["same_abscissae"] = pair.structure.same_abscissae;
  json["structure"]["same_weights"] = pair.structure.same_weights;
  json["pair_ssp"] = json_number(pair.ssp);
  json["tvd"] =
      pair.tvd ? describe(*pair.tvd) : Json{{"certified", false}, {"margin", nullptr}, {"lambda_max", 0}};
}

Json describe(const Verified& verified) {
  Json json = {{"ok", verified.ok}, {"file", verified.where}};
  if (!verified.report) {
    json["error"] = verified.error;
    return json;
  }
  const Report& report = *verified.report;
  json["name"] = verified.scheme.name;
  json["stages"] = verified.scheme.stages();
  json["rational"] = report.rational;
  json["digits"] = report.digits;
  json["claims"] = list_of(report.claims.results);
  add_part(json, "explicit", report.explicit_part);
  add_part(json, "implicit", report.implicit_part);
  json["stability"] = describe(report.stiff_part().stability);
  if (report.explicit_part) json["explicit_stability"] = describe(report.explicit_part->stability);
  if (report.pair) add_pair(json, *report.pair);
  json["objective"] = json_number(report.objective);
  json["diagnoses"] = list_of(report.diagnoses);
  json["warnings"] = report.warnings;
  json["omissions"] = report.omissions;
  return json;
}

}  // namespace

void print_verify_json(const std::vector<Verified>& all) {
  if (all.size() == 1) return print_json(describe(all.front()));
  Json json = {{"ok", std::all_of(all.begin(), all.end(), [](const Verified& x) { return x.ok; })}};
  for (const Verified& verified : all) json["schemes"].push_back(describe(verified));
  print_json(json);
}

}  // namespace tabopt::cli
