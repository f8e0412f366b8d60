#include "solve/report.hpp"

#include <array>

#include <fmt/format.h>

#include <tabopt/solver/study.hpp>
#include <tabopt/tableau/stability.hpp>

#include "solve/options.hpp"
#include "support/console.hpp"
#include "support/json_output.hpp"

namespace tabopt::cli {
namespace {

using Rows = std::vector<std::vector<std::string>>;

// In the order of their enumerations.
constexpr std::array mode_phrases = {" under MOOD", ", parachute alone", ", unlimited", " under repair"};
constexpr std::array space_names = {"upwind", "third", "fifth"};
constexpr std::array space_phrases = {"first-order upwind", "third order in space", "fifth order in space"};
constexpr std::array boundary_names = {"periodic", "wall", "zero-gradient"};
constexpr std::array step_names = {"material", "acoustic", "fixed"};

template <class Names, class Enumeration>
std::string name_in(const Names& names, Enumeration value) {
  return names.at(static_cast<std::size_t>(value));
}

/// What the text and the JSON of both kinds of run have in common.
struct Report {
  std::string heading;
  std::vector<std::string> levels;
  std::vector<std::string> notes;
  Json keys = Json::object();
  Rows figures;
  std::vector<std::pair<std::string, Extent>> ranges;
  std::vector<std::pair<std::string, ErrorNorms>> errors;

  void add_figure(const std::string& key, const std::string& label, double value) {
    keys[key] = json_number(value);
    figures.push_back({label, fmt::format("{:.4e}", value)});
  }
};

std::string parachute_label(const MethodPlan& plan) {
  if (plan.parachute_replaced) return plan.parachute_name;
  return (plan.parachute_is_embedded ? "embedded method of " : "blend of ") + plan.parachute_name;
}

void print_as_json(const Report& report, const RunSummary& run, const MethodPlan& plan,
                   const ReportOptions& options) {
  Json object = {{"ok", !run.failure}, {"case", options.case_name}, {"mode", mode_name(options.mode)}};
  if (run.failure) object["failure"] = *run.failure;
  if (options.mode != SolveMode::tvd) {
    object["candidate"] = {{"name", plan.candidate_name},
                           {"a_stable", plan.candidate_is_a_stable},
                           {"replaced", plan.candidate_replaced}};
  }
  if (options.mode != SolveMode::unlimited) {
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
  object.update({{"notes", report.notes}, {"files", options.files}});
  print_json(object);
}

std::string text_of(const Report& report, const RunSummary& run, const ReportOptions& options) {
  std::string text = wrap(fmt::format("{}: {}\n{} step{} to time {:g}, {} implicit solves, {:.3g} s\n",
                                      options.case_name, report.heading, run.steps, run.steps == 1 ? "" : "s",
                                      run.time, run.implicit_solves, run.seconds),
                          "  ");
  if (options.mode == SolveMode::repair) {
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
  text += fmt::format("\n{}\n{}\n", format_table(levels), format_table(ranges));
  if (!report.errors.empty()) text += format_table(errors) + "\n";
  text += format_table(report.figures);
  if (!report.notes.empty() || !options.files.empty()) text += "\n";
  for (const std::string& note : report.notes) text += wrap("note: " + printable(note), "  ") + "\n";
  for (const std::string& file : options.files) text += fmt::format("wrote {}\n", printable(file));
  return text;
}

void print(const Report& report, const RunSummary& run, const MethodPlan& plan,
           const ReportOptions& options) {
  if (options.json) {
    print_as_json(report, run, plan, options);
  } else {
    fmt::print(options.on_standard_error ? stderr : stdout, "{}", text_of(report, run, options));
  }
}

/// Gives the advice when the candidate loses more than a few of the steps.
void note_fallbacks(Report& report, const RunSummary& run, const std::string& advice) {
  if (!study::falls_back_often(run)) return;
  report.notes.push_back(
      fmt::format("the candidate fell back in {} of {} steps: {}", run.fallbacks(), run.steps, advice));
}

}  // namespace

std::string mode_phrase(SolveMode mode) {
  return name_in(mode_phrases, mode);
}

std::string method_label(SolveMode mode, const MethodPlan& plan) {
  return mode == SolveMode::tvd ? parachute_label(plan) : plan.candidate_name + mode_phrase(mode);
}

std::string fallback_advice(SolveMode mode, const MethodPlan& plan) {
  if (!plan.candidate_is_a_stable) {
    return fmt::format("its pair is not A-stable; try --candidate ars443{}",
                       mode == SolveMode::mood ? ", and at a jump --mode repair too" : "");
  }
  if (mode == SolveMode::mood)
    return "MOOD rejects a whole step for an overshoot in one cell; try --mode repair";
  return "the repair could not mend it, as when a pair is unstable at this step; try shorter "
         "steps";
}

std::vector<std::string> warnings_for(SolveMode mode, const AdvectionPlan& plan) {
  std::vector<std::string> warnings = parachute_warnings(mode, plan.method);
  if (mode == SolveMode::unlimited && !plan.method.candidate_is_a_stable)
    warnings.emplace_back(
        "the pair is not A-stable, so alone it may blow up once the fast wave crosses a cell in a step");
  if (mode == SolveMode::repair && !plan.method.candidate_is_a_stable) {
    warnings.emplace_back(
        "the pair is not A-stable; the repair can hide that at a jump, but smooth parts turn into stairs");
  }
  if (mode != SolveMode::unlimited && plan.certified_lambda && plan.longest_lambda > *plan.certified_lambda) {
    const bool limited = plan.certified_lambda != plan.method.certified_lambda;
    warnings.push_back(fmt::format(
        "lambda = {:.10g} is above the largest certified value, {:.10g}{}; total variation may grow",
        plan.longest_lambda, *plan.certified_lambda,
        limited ? " (half the scheme's own, for the limiter)" : ""));
  }
  return warnings;
}

std::vector<std::string> warnings_for(SolveMode mode, const EulerPlan& plan) {
  const MethodPlan& method = plan.method;
  std::vector<std::string> warnings;
  if (mode != SolveMode::unlimited) warnings = parachute_warnings(mode, method);
  if (mode == SolveMode::unlimited && !method.candidate_is_a_stable) {
    warnings.emplace_back(
        "the pair is not A-stable, so alone it amplifies the sound waves that a step does not resolve");
  }
  const bool stiff = plan.mach < 0.1 && plan.step.kind != StepRule::Kind::acoustic;
  if (mode != SolveMode::tvd && stiff && method.candidate_is_a_stable &&
      method.stiff_amplification > max_safe_stiff_amplification) {
    warnings.push_back(stiff_amplification_warning(method.stiff_amplification) +
                       "; at this Mach number --candidate ars443 is safer");
  }
  return warnings;
}

void print_report(const AdvectionSummary& summary, AdvectionSpace space, const ReportOptions& options) {
  const AdvectionPlan& plan = summary.plan;
  Report report;
  report.heading = fmt::format("epsilon = {:g}, {} cells, {}, lambda = {:.6g}", plan.epsilon, plan.cells,
                               name_in(space_phrases, space), plan.longest_lambda);
  if (options.mode != SolveMode::tvd) report.levels.push_back("pair of " + plan.method.candidate_name);
  if (options.mode != SolveMode::unlimited) report.levels.push_back(parachute_label(plan.method));
  report.keys = {{"epsilon", plan.epsilon},
                 {"cells", plan.cells},
                 {"space", name_in(space_names, space)},
                 {"lambda", plan.lambda},
                 {"lambda_taken", plan.longest_lambda},
                 {"lambda_certified", json_number(plan.certified_lambda)}};
  report.ranges = {{"w", summary.range}};
  report.errors = {{"w", summary.errors}};
  report.add_figure("overshoot", "overshoot, over the wave's height", summary.overshoot);
  report.add_figure("overshoot_error", "L1 error with overshoots", summary.overshoot_error);
  report.add_figure("space_time_mean", "space-time error, mean", summary.space_time_mean);
  report.add_figure("space_time_max", "space-time error, max", summary.space_time_max);
  note_fallbacks(report, summary, fallback_advice(options.mode, plan.method));
  print(report, summary, plan.method, options);
}

void print_report(const EulerSummary& summary, const ReportOptions& options) {
  const EulerPlan& plan = summary.plan;
  const std::string x_boundary = name_in(boundary_names, plan.grid.x.boundary);
  const std::string y_boundary = name_in(boundary_names, plan.grid.y.boundary);
  const std::string step = name_in(step_names, plan.step.kind);
  Report report;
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
                 {"space", name_in(space_names, plan.levels.front().space)},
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
  note_fallbacks(report, summary, fallback_advice(options.mode, plan.method));
  print(report, summary, plan.method, options);
}

}  // namespace tabopt::cli
