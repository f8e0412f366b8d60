// The reports of one run.

#include <array>

#include <fmt/format.h>

#include <tabopt/solver/flow_files.hpp>

#include "report/reports.hpp"

namespace tabopt {
namespace reporting {
namespace {

// In the order of their enumerations.
constexpr std::array space_phrases = {"first-order upwind", "third order in space", "fifth order in space"};
constexpr std::array step_names = {"material", "acoustic", "fixed"};

template <class Names, class Enumeration>
std::string name_in(const Names& names, Enumeration value) {
  return names.at(static_cast<std::size_t>(value));
}

/// What the text and the JSON of both kinds of run have in common.
struct RunReport {
  const MethodPlan& plan;
  std::string heading{};
  std::vector<std::string> levels{};
  std::vector<std::string> notes{};
  Json keys = Json::object();
  Rows figures{};
  std::vector<std::pair<std::string, Extent>> ranges{};
  std::vector<std::pair<std::string, ErrorNorms>> errors{};

  void add_figure(const std::string& key, const std::string& label, double value) {
    keys[key] = json_number(value);
    figures.push_back({label, fmt::format("{:.4e}", value)});
  }
};

Json json_of(const RunReport& report, const SolvedCase& solved) {
  const RunSummary& run = solved.run();
  const MethodPlan& plan = report.plan;
  Json object = {{"ok", !run.failure}, {"case", case_name(solved.problem)}, {"mode", word_of(solved.mode)}};
  if (run.failure) object["failure"] = *run.failure;
  if (solved.mode != SolveMode::tvd) {
    object["candidate"] = {{"name", plan.candidate_name},
                           {"a_stable", plan.candidate_is_a_stable},
                           {"replaced", plan.candidate_replaced}};
  }
  if (solved.mode != SolveMode::unlimited) {
    object["parachute"] = {{"name", plan.parachute_name},
                           {"certified", plan.certified_lambda.has_value()},
                           {"replaced", plan.parachute_replaced},
                           {"embedded", plan.parachute_is_embedded},
                           {"weight", plan.parachute_weight}};
  }
  object.update({{"time", run.time},
                 {"steps", run.steps},
                 {"levels", run.levels},
                 {"accepted_steps", run.accepted_steps()},
                 {"repaired_steps", run.repaired_steps},
                 {"rejected_steps", run.fallbacks()},
                 {"implicit_solves", run.implicit_solves},
                 {"seconds", run.seconds}});
  for (const auto& [field, range] : report.ranges) {
    object["range"][field] = {{"min", json_number(range.min)}, {"max", json_number(range.max)}};
  }
  for (const auto& [field, norms] : report.errors) {
    object["errors"][field] = {
        {"l1", json_number(norms.l1)}, {"l2", json_number(norms.l2)}, {"linf", json_number(norms.linf)}};
  }
  object.update(report.keys);
  object["notes"] = report.notes;
  return object;
}

std::string text_of(const RunReport& report, const SolvedCase& solved, std::size_t width) {
  const RunSummary& run = solved.run();
  std::string text =
      wrap_text(fmt::format("{}: {}\n{} step{} to time {:g}, {} implicit solves, {:.3g} s\n",
                            case_name(solved.problem), report.heading, run.steps, run.steps == 1 ? "" : "s",
                            run.time, run.implicit_solves, run.seconds),
                "  ", width);
  if (solved.mode == SolveMode::repair) {
    text += fmt::format("{} accepted, {} repaired, {} rejected\n", run.accepted_steps(), run.repaired_steps,
                        run.fallbacks());
  }
  Rows levels = {{"level", "steps", "method"}};
  for (std::size_t k = 0; k < run.levels.size(); ++k) {
    levels.push_back({std::to_string(k), std::to_string(run.levels[k]), printable(report.levels[k])});
  }
  Rows ranges = {{"range, all steps", "min", "max"}};
  for (const auto& [field, range] : report.ranges) {
    ranges.push_back({field, fmt::format("{:.12g}", range.min), fmt::format("{:.12g}", range.max)});
  }
  Rows errors = {{"error", "L1", "L2", "max"}};
  for (const auto& [field, norms] : report.errors) {
    errors.push_back({field, fmt::format("{:.4e}", norms.l1), fmt::format("{:.4e}", norms.l2),
                      fmt::format("{:.4e}", norms.linf)});
  }
  text += fmt::format("\n{}\n{}\n", layout_table(levels, "", width), layout_table(ranges, "", width));
  if (!report.errors.empty()) text += layout_table(errors, "", width) + "\n";
  text += layout_table(report.figures, "", width);
  if (!report.notes.empty() || !solved.files.empty()) text += "\n";
  for (const std::string& note : report.notes)
    text += wrap_text("note: " + printable(note), "  ", width) + "\n";
  return text;
}

/// Gives the advice when the candidate loses more than a few of the steps.
void note_fallbacks(RunReport& report, const RunSummary& run, const std::string& advice) {
  if (!study::falls_back_often(run)) return;
  report.notes.push_back(
      fmt::format("the candidate fell back in {} of {} steps: {}", run.fallbacks(), run.steps, advice));
}

RunReport wave_report(const AdvectionSummary& summary, const SolvedCase& solved) {
  const AdvectionPlan& plan = summary.plan;
  const EulerSpace space = solved.space == AdvectionSpace::upwind ? EulerSpace::upwind : EulerSpace::third;
  RunReport report{plan.method};
  report.heading = fmt::format("epsilon = {:g}, {} cells, {}, lambda = {:.6g}", plan.epsilon, plan.cells,
                               name_in(space_phrases, space), plan.longest_lambda);
  if (solved.mode != SolveMode::unlimited && plan.certified_lambda)
    report.heading += fmt::format(" (certified: {:.6g})", *plan.certified_lambda);
  if (solved.mode != SolveMode::tvd) report.levels.push_back("pair of " + plan.method.candidate_name);
  if (solved.mode != SolveMode::unlimited) report.levels.push_back(parachute_label(plan.method));
  report.keys = {{"epsilon", plan.epsilon},
                 {"cells", plan.cells},
                 {"space", word_of(space)},
                 {"lambda", plan.lambda},
                 {"lambda_taken", plan.longest_lambda},
                 {"lambda_certified", json_number(plan.certified_lambda)}};
  report.ranges = {{"w", summary.range}};
  report.errors = {{"w", summary.errors}};
  report.add_figure("overshoot", "overshoot, over the wave's height", summary.overshoot);
  report.add_figure("overshoot_error", "L1 error with overshoots", summary.overshoot_error);
  report.add_figure("space_time_mean", "height lost, mean over the steps", summary.space_time_mean);
  report.add_figure("space_time_max", "height lost, at the worst step", summary.space_time_max);
  note_fallbacks(report, summary, fallback_advice(solved.mode, plan.method));
  return report;
}

RunReport flow_report(const EulerSummary& summary, const SolvedCase& solved) {
  const EulerPlan& plan = summary.plan;
  const std::string x_boundary = word_of(plan.grid.x.boundary);
  const std::string y_boundary = word_of(plan.grid.y.boundary);
  const std::string step = name_in(step_names, plan.step.kind);
  RunReport report{plan.method};
  report.heading =
      fmt::format("M = {:g}, gamma = {:g}, {} x {} cells, {}, {} steps at {:g}", plan.mach, plan.gamma,
                  plan.grid.x.cells, plan.grid.y.cells,
                  x_boundary == y_boundary ? x_boundary : x_boundary + " in x, " + y_boundary + " in y", step,
                  plan.step.value);
  for (const EulerLevel& level : plan.levels) {
    report.levels.push_back(
        (level.is_parachute_form ? parachute_label(plan.method) : "pair of " + plan.method.candidate_name) +
        ", " + name_in(space_phrases, level.space));
  }
  report.keys = {{"mach", plan.mach},
                 {"gamma", plan.gamma},
                 {"cells", {plan.grid.x.cells, plan.grid.y.cells}},
                 {"boundaries", Json::array({x_boundary, y_boundary})},
                 {"space", word_of(plan.levels.front().space)},
                 {"step", {{"rule", step}, {"value", plan.step.value}}},
                 {"threads", plan.threads},
                 {"smoothed_steps", summary.smoothed_steps}};
  report.ranges = {{"density", summary.density_range}, {"momentum", summary.momentum_range}};
  if (const auto& errors = summary.errors) {
    report.errors = {{"density", errors->density},
                     {"momentum", errors->momentum},
                     {"momentum_x", errors->momentum_x},
                     {"momentum_y", errors->momentum_y}};
  }
  if (!summary.no_reference_reason.empty()) report.keys["no_reference"] = summary.no_reference_reason;
  if (summary.smoothed_steps > 0) {
    report.figures.push_back({"steps with local smoothing", std::to_string(summary.smoothed_steps)});
  }
  report.add_figure("density_deviation", "density less its mean, Euclidean norm",
                    density_deviation(summary.flow));
  report.add_figure("density_variation", "total variation of the density along x",
                    density_variation(summary.flow));
  if (summary.reference) {
    report.add_figure("reference_density_variation", "the same in the reference",
                      density_variation(*summary.reference));
  }
  if (plan.method.candidate_replaced) {
    report.notes.push_back(fmt::format(
        "the scheme's own pair is not A-stable, so the top level is {}; --candidate overrides this",
        plan.method.candidate_name));
  }
  note_fallbacks(report, summary, fallback_advice(solved.mode, plan.method));
  return report;
}

RunReport report_of(const SolvedCase& solved) {
  if (const auto* wave = std::get_if<AdvectionSummary>(&solved.summary)) return wave_report(*wave, solved);
  return flow_report(std::get<EulerSummary>(solved.summary), solved);
}

}  // namespace
}  // namespace reporting

std::string render_text(const SolvedCase& solved, std::size_t width) {
  using namespace reporting;
  const auto* ode = std::get_if<SolvedOde>(&solved.summary);
  return (ode != nullptr ? ode_text(*ode, solved.method, width) : text_of(report_of(solved), solved, width)) +
         files_text(solved.files);
}

std::string render_json(const SolvedCase& solved) {
  using namespace reporting;
  const auto* ode = std::get_if<SolvedOde>(&solved.summary);
  Json json = ode != nullptr ? ode_json(*ode, solved.method) : json_of(report_of(solved), solved);
  json["files"] = solved.files;
  return detail::json_text(json) + "\n";
}

std::string render_csv(const SolvedCase& solved) {
  if (const auto* ode = std::get_if<SolvedOde>(&solved.summary)) return reporting::ode_csv(*ode);
  if (const auto* euler = std::get_if<EulerSummary>(&solved.summary)) return flow_csv(euler->flow);
  const auto& wave = std::get<AdvectionSummary>(solved.summary);
  std::string text = "x,w,exact\n";
  for (std::size_t j = 0; j < wave.x.size(); ++j)
    text += fmt::format("{},{},{}\n", wave.x[j], wave.w[j], wave.exact[j]);
  return text;
}

plot::Figure solution_figure(const SolvedCase& solved, std::optional<Field> field,
                             std::optional<FlowView> view) {
  if (const auto* ode = std::get_if<SolvedOde>(&solved.summary))
    return reporting::ode_figure(*ode, solved.method);
  if (const auto* wave = std::get_if<AdvectionSummary>(&solved.summary))
    return {{advection_panel(*wave, solved.method)}};
  const auto& euler = std::get<EulerSummary>(solved.summary);
  return flow_figure(std::get<EulerCase>(solved.problem), euler.flow,
                     euler.reference ? &*euler.reference : nullptr, solved.method, field, view);
}

}  // namespace tabopt
