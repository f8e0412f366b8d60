#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/solver/case_figures.hpp>

#include "reproduce/euler_runs.hpp"
#include "reproduce/studies.hpp"

namespace tabopt::cli::paper {
namespace {

constexpr double low_mach = 1e-2;
constexpr StepRule acoustic_step{StepRule::Kind::acoustic, 0.5};

/// One of the two problems, with what the paper prints of it.
struct Printed {
  EulerCase problem;
  const char* name;
  StepRule material_step;
  double acoustic_dt;
  double material_dt;
  double activated_at_mach_1;  ///< In percent of the steps.
  double activated_at_low_mach;
};

constexpr Printed acoustic_waves{
    EulerCase::acoustic_riemann, "acoustic", {StepRule::Kind::material, 0.5}, 8.43e-5, 2e-2, 51, 30};
constexpr Printed shear_wave{
    EulerCase::shear_riemann, "shear", {StepRule::Kind::material, 0.1}, 8.38e-5, 9.90e-4, 62, 24};

/// The runs of one row of a figure.
struct Setting {
  std::string label;
  EulerSummary first_order;
  EulerSummary unlimited;
  EulerSummary mood;
  EulerSummary literal;  ///< MOOD with the detector as printed.
};

double percent_activated(const RunSummary& run) {
  return 100 * static_cast<double>(run.fallbacks()) / static_cast<double>(run.steps);
}

double variation(const EulerSummary& run) {
  return density_variation(run.flow) / density_variation(run.reference.value());
}

double shear_error(const EulerSummary& run) {
  return run.errors.value().momentum_y.l1;
}

Setting run_setting(Lab& lab, EulerCase problem, double mach, StepRule step) {
  const auto run = [&](const Named& named, EulerDetector detector = EulerDetector::global) {
    EulerOptions options = euler_options(named, problem, mach);
    options.step = step;
    options.detector = detector;
    return lab.run(options);
  };
  return {
      fmt::format("M = {:g}, {} step", mach, step.kind == StepRule::Kind::acoustic ? "acoustic" : "material"),
      run(imex1), run(imex34), run(mood34), run(mood34, EulerDetector::literal)};
}

Panel panel_of(const Setting& setting, Field field) {
  Panel panel = cut_panel(setting.mood.flow, &setting.mood.reference.value(), field, mood34.name);
  panel.title = setting.label;
  for (const auto& [run, name] :
       {std::pair{&setting.first_order, imex1.name}, {&setting.unlimited, imex34.name}}) {
    panel.series.push_back(cut_panel(run->flow, nullptr, field, name).series.front());
    panel.series.back().style = Series::Style::line;
  }
  Range& range = panel.y_range.value();
  const double margin = 0.15 * (range.to - range.from);
  range = {range.from - margin, range.to + margin};
  return panel;
}

void add_to_table(DataTable& table, const Printed& printed, const Setting& setting) {
  for (const auto& [run, name] : {std::pair{&setting.first_order, imex1.name},
                                  {&setting.unlimited, imex34.name},
                                  {&setting.mood, mood34.name},
                                  {&setting.literal, "MOOD3(4), detector as printed"}}) {
    const std::string levels = fmt::to_string(fmt::join(run->levels, " + "));
    const double mach = run->plan.mach;
    table.rows.push_back({printed.name, setting.label, name,
                          rounded(run->errors.value().density.l1 / (mach * mach)), rounded(variation(*run)),
                          levels});
  }
}

Row activation_row(const Setting& setting, double paper) {
  return {setting.label + ": percent of steps below the top level", Rule::value, paper,
          percent_activated(setting.mood),
          fmt::format("The share turns on details of the detector. With its rule as printed we get {:.0f}%.",
                      percent_activated(setting.literal))};
}

std::vector<Row> acoustic_rows(const Setting& acoustic, const Setting& material) {
  const auto peak = [](const Flow& flow) { return extent_of(flow.values(Field::momentum_x)).max; };
  return {{acoustic.label + ": steps", Rule::value, 36, static_cast<double>(acoustic.mood.steps)},
          {material.label + ": steps", Rule::value, 1, static_cast<double>(material.mood.steps)},
          {material.label + ": peak momentum over the exact one", Rule::value, 1,
           peak(material.mood.flow) / peak(material.mood.reference.value()), "", "correct"}};
}

std::vector<Row> shear_rows(const Setting& acoustic, const Setting& material) {
  const char* cause =
      "A step on the parachute spreads the shear wave with a viscosity of the size of the sound speed.";
  std::vector<Row> rows;
  for (const Setting* setting : {&acoustic, &material}) {
    rows.push_back({setting->label + ": L1 error of the y-momentum over that of IMEX1", Rule::at_most, 0.5,
                    shear_error(setting->mood) / shear_error(setting->first_order), cause, "sharp"});
  }
  rows.push_back({"that error with material steps over that with acoustic ones", Rule::at_most, 1,
                  shear_error(material.mood) / shear_error(acoustic.mood), cause, "sharper"});
  return rows;
}

void add_problem(Lab& lab, const Printed& printed, int figure_number, Findings& findings) {
  const bool shear = printed.problem == EulerCase::shear_riemann;
  const std::array settings = {run_setting(lab, printed.problem, 1, acoustic_step),
                               run_setting(lab, printed.problem, low_mach, acoustic_step),
                               run_setting(lab, printed.problem, low_mach, printed.material_step)};
  const EulerOptions start = euler_options(imex1, printed.problem, low_mach);
  std::vector<Row> rows = {
      {"M = 0.01: acoustic step", Rule::value, printed.acoustic_dt, first_step(start, acoustic_step)},
      {"M = 0.01: material step", Rule::value, printed.material_dt, first_step(start, printed.material_step),
       "The printed formula divides by the velocity, which is 0 here. Ours then takes the range of the "
       "Riemann "
       "invariants. Either step passes the final time."},
      activation_row(settings[0], printed.activated_at_mach_1),
      activation_row(settings[1], printed.activated_at_low_mach)};
  for (const Setting* setting : {&settings[0], &settings[1]}) {
    if (shear) break;
    const std::string label = setting->label + ": total variation of the density over the exact one, ";
    rows.push_back({label + imex34.name, Rule::above, 1.1, variation(setting->unlimited), "", "oscillatory"});
    rows.push_back(
        {label + mood34.name, Rule::at_most, 1.1, variation(setting->mood), "", "slight oscillations"});
  }
  for (const Row& row : (shear ? shear_rows : acoustic_rows)(settings[1], settings[2])) rows.push_back(row);
  findings.comparisons.push_back({fmt::format("riemann-{}", printed.name),
                                  fmt::format("What the paper says of Figure {}", figure_number), rows});

  Figure figure{{}, shear ? 3U : 2U};
  for (const Setting& setting : settings) {
    figure.panels.insert(figure.panels.end(),
                         {panel_of(setting, Field::density), panel_of(setting, Field::momentum_x)});
    if (shear) figure.panels.push_back(panel_of(setting, Field::momentum_y));
    add_to_table(findings.tables.front(), printed, setting);
  }
  findings.plots.push_back({fmt::format("figure-{}", figure_number),
                            fmt::format("Figure {}: the {} Riemann problem.", figure_number, printed.name),
                            figure});
}

}  // namespace

Findings riemann(Lab& lab) {
  Findings findings{
      "100 × 3 cells, with zero gradient in x and periodic in y. The reference is the exact solution, where "
      "the "
      "paper takes IMEX1 on a fine grid. Here and below, MOOD3(4) has the paper's three levels. Its detector "
      "allows "
      "1% of the range of the Riemann invariants and the growth that vortices cause, and IMEX3(4), which is "
      "not "
      "A-stable, is skipped in steps in which sound crosses more than a cell."};
  findings.tables = {{"riemann-runs",
                      "The runs of Figures 6 and 7",
                      {{"problem", "setting", "scheme", "L1 error of the density over M²",
                        "total variation over the exact one", "steps at each level"}}}};
  add_problem(lab, acoustic_waves, 6, findings);
  add_problem(lab, shear_wave, 7, findings);
  return findings;
}

}  // namespace tabopt::cli::paper
