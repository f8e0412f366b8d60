#include <algorithm>
#include <array>
#include <cmath>

#include <nlohmann/json.hpp>

#include <tabopt/tableau/detail/json_values.hpp>
#include <tabopt/tableau/three_star.hpp>
#include <tabopt/verify/measure_order.hpp>

#include "render/words.hpp"

namespace tabopt {
namespace {

using Json = nlohmann::ordered_json;

constexpr auto json_number = detail::number_in_json<Json>;
constexpr auto dumped = detail::json_text<Json>;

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

Json describe(const EmbeddedQuality& quality) {
  return {{"error_norm", json_number(quality.error_norm)},
          {"B", json_number(quality.b)},
          {"C", json_number(quality.c)},
          {"E", json_number(quality.e)}};
}

Json describe(const EntryDifference& x) {
  return {{"entry", x.entry},
          {"first", x.first.text()},
          {"second", x.second.text()},
          {"difference", json_number(x.difference)}};
}

Json describe(const JointStability& joint) {
  return {{"wave_limit", json_number(joint.wave.limit)},
          {"diffusion_limit", json_number(joint.diffusion.limit)}};
}

Json describe(const StiffLimit& limit) {
  const auto order = [&](int StiffOrder::*member, bool known) {
    return limit.order && known ? Json(*limit.order.*member) : Json();
  };
  return {{"differential", order(&StiffOrder::differential, true)},
          {"algebraic", order(&StiffOrder::algebraic, true)},
          {"differential_epsilon", order(&StiffOrder::differential_epsilon, limit.damped)},
          {"algebraic_epsilon", order(&StiffOrder::algebraic_epsilon, limit.damped)},
          {"reason", limit.order ? Json() : Json(limit.reason)}};
}

Json describe(const CatalogueMatch& match);
Json describe(const LowStorage<Coefficient>& lists);
Json describe(const ThreeStar<Coefficient>& form);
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
  constexpr std::array causes = {"too_few_digits", "wrong_entry", "swapped_weights",
                                 "unexplained",    "linear_only", "error_weights"};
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

Json describe(const CatalogueMatch& match) {
  return {{"name", match.name},
          {"title", match.title},
          {"part", match.part.empty() ? Json() : Json(match.part)},
          {"swapped", match.swapped},
          {"equal", match.equal},
          {"distance", json_number(match.distance)},
          {"entries", list_of(match.entries)}};
}

Json describe(const LowStorage<Coefficient>& lists) {
  return {{"A", list_of(lists.a)}, {"B", list_of(lists.b)}};
}

Json describe(const ThreeStar<Coefficient>& form) {
  Json json;
  for (std::size_t k = 0; k < three_star_names.size(); ++k)
    json[std::string(three_star_names[k])] = list_of(*form.lists()[k]);
  return json;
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

template <class Found>
void add_orders(Json& json, const char* key, const Found& found) {
  add_order(json, "", key, found.order);
  json["conditions"][key]["next_error_norm"] = json_number(found.order.next_error_norm);
  json["linear_order"][key] = found.linear_order;
  add_order(json, "embedded_", key, found.embedded_order);
  if (found.embedded_quality) json["embedded_quality"][key] = describe(*found.embedded_quality);
  add_order(json, "dense_", key, found.dense_order);
  if (found.embedded_ssp) json["embedded_ssp"][key] = json_number(found.embedded_ssp);
  if (found.dense_ssp) json["dense_ssp"][key] = json_number(found.dense_ssp);
}

void add_reducibility(Json& structure, const Reducibility& reducibility) {
  structure["reducible"] = reducibility.reducible();
  structure["unused_stages"] = reducibility.unused;
  structure["equal_stages"] = Json::array();
  for (const auto& [first, later] : reducibility.equal) structure["equal_stages"].push_back({first, later});
}

void add_part(Json& json, const char* key, const std::optional<PartReport>& part) {
  if (!part) return;
  add_orders(json, key, *part);
  json["ssp"][key] = json_number(part->ssp);
  const Structure& structure = part->structure;
  json["structure"][key] = {{"shape", to_string(structure.shape)},
                            {"stiffly_accurate", structure.stiffly_accurate},
                            {"stage_order", structure.stage_order},
                            {"weak_stage_order", structure.weak_stage_order},
                            {"fsal", structure.fsal},
                            {"algebraically_stable", structure.algebraically_stable},
                            {"symplectic", structure.symplectic},
                            {"symmetric", structure.symmetric},
                            {"low_storage", describe(part->low_storage)},
                            {"internal_amplification", json_number(part->internal_amplification)}};
  add_reducibility(json["structure"][key], structure.reducibility);
}

void add_pair(Json& json, const PairReport& pair) {
  add_orders(json, "coupled", pair);
  json["structure"]["type"] = to_string(pair.structure.type);
  json["structure"]["same_abscissae"] = pair.structure.same_abscissae;
  json["structure"]["same_weights"] = pair.structure.same_weights;
  json["structure"]["fsal"] = pair.structure.fsal;
  add_reducibility(json["structure"], pair.structure.reducibility);
  json["joint_stability"] = describe(pair.joint_stability);
  json["own_parachute"] = nullptr;
  if (const std::optional<TvdReport>& own = pair.own_parachute; own && own->worth) {
    json["own_parachute"] = {{"certified", own->certified()},
                             {"lambda_max", json_number(own->lambda_max)},
                             {"weight", json_number(own->worth->theta_last)},
                             {"solves", own->worth->solves}};
  }
  json["pair_ssp"] = json_number(pair.ssp);
  json["tvd"] =
      pair.tvd ? describe(*pair.tvd) : Json{{"certified", false}, {"margin", nullptr}, {"lambda_max", 0}};
}

Json describe(const Verified& verified) {
  Json json = {{"ok", verified.ok}, {"file", verified.where}};
  if (verified.measurement) {
    json["name"] = verified.scheme.name;
    json["claimed_order"] = verified.scheme.claims.order ? Json(*verified.scheme.claims.order) : Json();
    json["measured"] = Json::parse(measurement_json(*verified.measurement));
    return json;
  }
  if (!verified.report) {
    json["error"] = verified.error;
    return json;
  }
  const Report& report = *verified.report;
  json["name"] = verified.scheme.name;
  json["stages"] = verified.scheme.stages();
  json["rational"] = report.rational;
  json["digits"] = report.digits;
  json["known_as"] = report.known_as ? Json(report.known_as->name) : Json();
  json["match"] = describe(report.known_as);
  json["claims"] = list_of(report.claims.results);
  add_part(json, "explicit", report.explicit_part);
  if (report.explicit_part)
    json["structure"]["explicit"]["low_storage_3s"] =
        describe(three_star_lists(verified.scheme.explicit_part));
  add_part(json, "implicit", report.implicit_part);
  json["stability"] = describe(report.stiff_part().stability);
  if (report.explicit_part) json["explicit_stability"] = describe(report.explicit_part->stability);
  json["embedded_stability"] = describe(report.stiff_part().embedded_stability);
  if (report.explicit_part)
    json["explicit_embedded_stability"] = describe(report.explicit_part->embedded_stability);
  json["stiff_order"] = describe(report.stiff_limit);
  if (report.stiff_limit_with_explicit_term)
    json["stiff_order"]["with_explicit_term"] = describe(*report.stiff_limit_with_explicit_term);
  if (report.pair) add_pair(json, *report.pair);
  json["objective"] = json_number(report.objective);
  json["diagnoses"] = list_of(report.diagnoses);
  json["warnings"] = report.warnings;
  json["assumptions"] = report.assumptions;
  json["constants_only"] = report.constants_only;
  json["note"] = report.constants_only ? Json(rendering::constants_only_note) : Json();
  json["omissions"] = report.omissions;
  return json;
}

}  // namespace

std::string report_json(const Verified& verified) {
  return dumped(describe(verified));
}

std::string report_json(const std::vector<Verified>& all) {
  Json json = {{"ok", std::all_of(all.begin(), all.end(), [](const Verified& x) { return x.ok; })}};
  json["unreadable"] = std::count_if(all.begin(), all.end(), [](const Verified& x) { return !x.usable(); });
  for (const Verified& verified : all) json["schemes"].push_back(describe(verified));
  return dumped(json);
}

std::string difference_json(const Verified& first, const Verified& second,
                            const SchemeDifference& difference) {
  Json properties = Json::array();
  for (const PropertyPair& x : rendering::property_differences(first, second))
    properties.push_back({{"property", x.name}, {"first", x.first}, {"second", x.second}});
  return dumped({{"same", difference.same},
                 {"first", first.where},
                 {"second", second.where},
                 {"largest_difference", json_number(difference.largest)},
                 {"entries", list_of(difference.entries)},
                 {"properties", properties},
                 {"notes", difference.notes}});
}

std::string measurement_json(const OrderMeasurement& measurement) {
  const auto described = [](const MeasuredOrder& found) -> Json {
    constexpr std::array causes = {"truncation", "coefficient", "stage_time", "undecided", "untested"};
    constexpr std::array noises = {"none", "solver", "single_precision"};
    return {{"order", found.order},
            {"at_least", found.at_least},
            {"autonomous_order", found.autonomous_order},
            {"nearly", found.nearly},
            {"residual", json_number(found.residual)},
            {"error_norm", json_number(found.error_norm)},
            {"first_failure", describe(found.first_failure)},
            {"cause", causes.at(static_cast<std::size_t>(found.cause))},
            {"noise", noises.at(static_cast<std::size_t>(found.noise))},
            {"noise_size", json_number(found.noise_size)},
            {"findings", found.findings},
            {"ok", found.ok()}};
  };
  Json json = described(measurement.whole);
  json["explicit"] = measurement.explicit_part ? described(*measurement.explicit_part) : Json();
  json["implicit"] = measurement.implicit_part ? described(*measurement.implicit_part) : Json();
  json["ok"] = measurement.ok();
  return dumped(json) + "\n";
}

}  // namespace tabopt
