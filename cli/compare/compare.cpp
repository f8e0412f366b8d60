#include <algorithm>
#include <functional>

#include <fmt/format.h>

#include <tabopt/solver/trials.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "commands.hpp"
#include "compare/output.hpp"
#include "ode/ode.hpp"
#include "solve/monitor.hpp"
#include "solve/options.hpp"
#include "solve/report.hpp"
#include "support/console.hpp"

namespace tabopt::cli {
namespace {

using study::Resolution;

struct Arguments {
  CaseArguments problem;
  OdeArguments ode;
  std::vector<std::string> schemes;
  std::vector<int> cells;
  std::vector<int> steps;
  std::vector<int> solves;
  std::vector<double> epsilons;
  study::Norm norm = study::Norm::l1;
  std::optional<std::string> output;
  std::optional<std::string> plot;
  std::optional<std::string> solution_plot;
  bool json = false;
};

/// A scheme whose runs have been checked, and not yet made.
struct Entry {
  study::Contender contender;
  Description description;
  std::function<study::Trial(const Resolution&, const ProgressHandler&)> run;
};

/// In rising order, and each once.
std::vector<std::size_t> counts_of(const std::string& option, const std::vector<int>& given) {
  std::vector<std::size_t> counts;
  counts.reserve(given.size());
  for (const int count : given) counts.push_back(positive_count(option, count));
  std::sort(counts.begin(), counts.end());
  counts.erase(std::unique(counts.begin(), counts.end()), counts.end());
  return counts;
}

/// The grids of a convergence study; or the one grid of `solve`, for a study in time.
std::vector<std::size_t> default_grids(const CaseArguments& problem,
                                       const std::optional<AdvectionOptions>& advection, bool one) {
  if (advection) {
    if (advection->problem == AdvectionCase::profile) return {advection->profile.size()};
    for (const AdvectionCaseInfo& info : advection_cases()) {
      if (problem.problem() != AnyCase(info.problem)) continue;
      const std::size_t first = info.coarsest_cells;
      return one ? std::vector{info.cells} : std::vector{first, 2 * first, 4 * first, 8 * first};
    }
  }
  if (one) {
    EulerOptions options = problem.euler_options();
    options.method.scheme = substepped_imex1(1);
    return {plan_euler(options).grid.x.cells};
  }
  for (const EulerCaseInfo& info : euler_cases()) {
    if (problem.problem() == AnyCase(info.problem) && info.is_one_dimensional) return {100, 200, 400, 800};
  }
  return {16, 32, 64};
}

/// Pairs the grids with the steps or the solves. A single value serves every run.
std::vector<Resolution> resolutions_of(const Arguments& arguments,
                                       const std::optional<AdvectionOptions>& advection) {
  const bool by_solves = !arguments.solves.empty();
  const std::string option = by_solves ? "--solves" : "--steps";
  const std::vector<std::size_t> efforts = counts_of(option, by_solves ? arguments.solves : arguments.steps);
  const std::vector<std::size_t> cells = arguments.cells.empty()
                                             ? default_grids(arguments.problem, advection, !efforts.empty())
                                             : counts_of("--cells", arguments.cells);
  if (efforts.size() > 1 && cells.size() > 1 && efforts.size() != cells.size())
    throw InputError(option, fmt::format("give one value, or one for each of the {} grids", cells.size()));
  std::vector<Resolution> resolutions(std::max(cells.size(), efforts.size()));
  for (std::size_t k = 0; k < resolutions.size(); ++k) {
    resolutions[k].cells = cells[std::min(k, cells.size() - 1)];
    if (efforts.empty()) continue;
    (by_solves ? resolutions[k].solves : resolutions[k].steps) = efforts[std::min(k, efforts.size() - 1)];
  }
  return resolutions;
}

std::string run_name(const std::string& label, const Resolution& resolution) {
  std::string name = fmt::format("{} on {} cells", label, resolution.cells);
  if (resolution.steps) name += fmt::format(" in {} steps", *resolution.steps);
  if (resolution.solves) name += fmt::format(" with {} solves", *resolution.solves);
  return name;
}

/// Reads the scheme and checks each of its runs, so that no refusal comes after long work.
template <class Options>
Entry prepare(Options options, const CaseArguments& problem, const std::string& label,
              const std::vector<Resolution>& resolutions) {
  options.method = problem.method(SchemeName(label));
  const SolveMode mode = options.method.mode;
  MethodPlan method;
  std::vector<std::string> warnings;
  for (const Resolution& resolution : resolutions) {
    try {
      const auto plan = study::plan_trial(options, resolution);
      method = plan.method;
      if (auto more = warnings_for(mode, plan); more.size() > warnings.size()) warnings = std::move(more);
    } catch (const InputError& error) {
      throw InputError(run_name(label, resolution), error.what());
    }
  }
  for (const std::string& warning : warnings) warn(fmt::format("{}: {}", label, warning));
  if (method.candidate_replaced) {
    warn(fmt::format(
        "{}: its pair is not A-stable, so {} is the top level and the scheme acts only in fallbacks; add "
        ":unlimited or :tvd to its name to judge the scheme itself",
        label, method.candidate_name));
  }
  return {{label, method.parachute_weight},
          {mode, method_label(mode, method), fallback_advice(mode, method)},
          [options, label, known = warnings.size()](const Resolution& resolution,
                                                    const ProgressHandler& on_step) mutable {
            options.on_step = on_step;
            study::Trial trial = study::run_trial(options, resolution);
            if (!resolution.solves || trial.run.failure) return trial;
            // Rejections have made the steps longer than the plan's, perhaps past the certified one.
            const auto actual = warnings_for(options.method.mode,
                                             study::plan_trial(options, {resolution.cells, trial.run.steps}));
            for (; known < actual.size(); ++known) warn(fmt::format("{}: {}", label, actual[known]));
            return trial;
          }};
}

std::vector<Entry> prepare_all(const Arguments& arguments, const std::optional<AdvectionOptions>& advection,
                               const std::vector<Resolution>& resolutions, const Deadline& deadline) {
  const CaseArguments& problem = arguments.problem;
  const auto euler_options = [&] {
    EulerOptions options = problem.euler_options();
    options.reference_deadline = deadline;
    return options;
  };
  if (arguments.epsilons.size() > 1) throw InputError("--epsilon", "only the ODE cases take several values");
  std::vector<Entry> entries;
  for (const std::string& label : arguments.schemes) {
    entries.push_back(advection ? prepare(*advection, problem, label, resolutions)
                                : prepare(euler_options(), problem, label, resolutions));
  }
  return entries;
}

/// Takes the resolutions in turn, so that an interrupt leaves every scheme with the coarse ones.
void run_all(std::vector<Entry>& entries, const std::vector<Resolution>& resolutions, Monitor& monitor) {
  for (const Resolution& resolution : resolutions) {
    for (Entry& entry : entries) {
      const std::string name = run_name(entry.contender.label, resolution);
      study::Trial trial = entry.run(resolution, monitor.watch(name));
      monitor.clear();
      if (trial.run.failure) print_message(fmt::format("error: {}: {}", name, *trial.run.failure));
      const bool stopped = trial.run.failure && monitor.should_stop();
      entry.contender.trials.push_back(std::move(trial));
      if (stopped) return;
    }
  }
}

void report(const Comparison& comparison, const Arguments& arguments) {
  std::FILE* const text = arguments.output == "-" ? stderr : stdout;
  if (!arguments.json) fmt::print(text, "{}", comparison_text(comparison));
  std::vector<std::string> files;
  if (arguments.output) write_output(files.emplace_back(*arguments.output), comparison_csv(comparison));
  std::erase(files, "-");
  const auto save = [&](const std::optional<Figure>& figure, const std::string& path, const char* otherwise) {
    if (!figure) return warn(fmt::format("{}, so {} is not written", otherwise, path));
    if (save_figure(*figure, path)) files.push_back(path);
  };
  if (arguments.plot) save(error_figure(comparison), *arguments.plot, "no run has a positive error");
  if (arguments.solution_plot)
    save(solution_figure(comparison), *arguments.solution_plot, "none of the finest runs finished");
  if (arguments.json) return print_comparison_json(comparison, files);
  for (const std::string& file : files) fmt::print(text, "wrote {}\n", printable(file));
}

void check(const Arguments& arguments) {
  const std::vector<std::string>& schemes = arguments.schemes;
  arguments.problem.check();
  arguments.ode.check(arguments.problem);
  arguments.problem.only_for({CaseKind::advection, CaseKind::ode}, {"--epsilon"});
  if (schemes.empty()) throw InputError("name the schemes, as in --scheme ars222 --scheme ars443");
  for (const std::string& label : schemes) {
    if (std::count(schemes.begin(), schemes.end(), label) > 1)
      throw InputError("--scheme", excerpt(label) + " is given twice");
  }
  if (arguments.json && arguments.output == "-")
    throw InputError("-o - and --json would both write to standard output");
  if (arguments.plot) check_plot_path(*arguments.plot);
  if (arguments.solution_plot) check_plot_path(*arguments.solution_plot);
}

ExitStatus run(const Arguments& arguments, const Command& command) {
  check(arguments);
  if (arguments.problem.kind() == CaseKind::ode) {
    OdeRequest request{command,
                       arguments.problem,
                       arguments.ode,
                       arguments.schemes,
                       arguments.epsilons,
                       counts_of("--cells", arguments.cells),
                       counts_of("--steps", arguments.steps),
                       counts_of("--solves", arguments.solves),
                       {},
                       arguments.plot,
                       arguments.json};
    if (arguments.output) request.outputs = {*arguments.output};
    return compare_ode(request);
  }
  // Made once, as a profile may come through a pipe.
  std::optional<AdvectionOptions> advection;
  if (arguments.problem.kind() == CaseKind::advection) {
    advection = arguments.problem.advection_options();
    for (const double epsilon : arguments.epsilons) advection->epsilon = epsilon;
  }
  const std::vector<Resolution> resolutions = resolutions_of(arguments, advection);
  Monitor monitor(arguments.problem.time_limit());
  std::vector<Entry> entries = prepare_all(arguments, advection, resolutions, monitor.deadline());
  if (command.given("--dt") && resolutions.size() > 1)
    warn("--dt is the same on every grid, so the orders are those in space alone; --cfl refines both");
  run_all(entries, resolutions, monitor);

  Comparison comparison{arguments.problem.case_name(), {"density", "momentum"}, arguments.norm};
  if (arguments.problem.kind() == CaseKind::advection) comparison.fields = {"w"};
  for (Entry& entry : entries) {
    if (entry.contender.trials.empty()) continue;
    comparison.contenders.push_back(std::move(entry.contender));
    comparison.descriptions.push_back(std::move(entry.description));
  }
  report(comparison, arguments);
  return comparison.ok() ? ExitStatus::done : ExitStatus::failed;
}

}  // namespace

std::unique_ptr<Command> compare_command() {
  auto command =
      std::make_unique<Command>("compare", "Run several schemes on one case, and rank them at equal work");
  auto arguments = std::make_shared<Arguments>();
  command->describe(
      "Prints each scheme's errors, observed orders and cost, and then ranks the schemes by their error at "
      "equal work. Work is implicit solves times cells, rejected candidates included. With --solves every "
      "run does the same work; otherwise the ranking is interpolated, and in advection each scheme takes its "
      "own "
      "largest certified step. A run that breaks down is marked, the others go on, and the exit status is 1. "
      "Ctrl-C and --time-limit keep the runs that have finished. An ODE case is swept over five numbers of "
      "steps and over epsilon from 1 to 1e-6, with the order of each variable.");
  command->option("--scheme", arguments->schemes, "SCHEME",
                  "A file or a name from 'tabopt list'; repeat it for each scheme. An ending such as :repair "
                  "or :tvd overrides --mode for one scheme");
  command->option(
      "--cells", arguments->cells, "N1,N2,...",
      "Cells along x of each grid (default: for profile, or with --solves or --steps, the grid of 'solve'; "
      "else "
      "100 to 800 for sine and the Riemann problems, 1000 to 8000 for other advection, and 16 to 64 "
      "for other flows, by doubling)");
  command->option("--solves", arguments->solves, "N1,N2,...",
                  "Give each scheme as many equal steps as this many implicit solves pay for; one value, or "
                  "one for each run");
  command->option("--steps", arguments->steps, "N1,N2,...",
                  "Take this many equal steps; one value, or one for each run");
  command->option("--epsilon", arguments->epsilons, "X1,X2,...",
                  "The stiffnesses of an ODE; in advection one value, 1 over the fast speed and a built-in "
                  "wave's height (default: the case's own)");
  arguments->problem.add_to(*command, CaseArguments::Start::case_only);
  command->exclusive({"--solves", "--steps", "--lambda", "--cfl", "--acoustic-cfl", "--dt"});
  arguments->ode.add_to(*command, true);
  command->group("Output");
  command->choice(
      "--norm", arguments->norm,
      {{"l1", study::Norm::l1}, {"l2", study::Norm::l2}, {"linf", study::Norm::linf}},
      "Of the table, the ranking and the plots in advection and flows; CSV and JSON hold all three");
  command->output("-o,--output", arguments->output,
                  "Write every error, order and cost as CSV, with - for standard output", Content::other,
                  Dash::standard_output);
  command->output("--plot", arguments->plot,
                  "Plot the error against the cells, the work and the seconds, as .svg or .png");
  command->output("--plot-solutions", arguments->solution_plot,
                  "Plot the finest runs against the exact wave, or a flow's density along its middle row");
  command->flag("--json", arguments->json, "Print one JSON object");
  command->example(
      "tabopt compare two-boxes --scheme tvd3-4 --scheme found-wave-5:repair --solves 400 --plot-solutions "
      "boxes.svg");
  command->example(
      "tabopt compare profile --initial wave.csv --mode repair --scheme ssp3-433 --scheme found-wave-5 "
      "--solves 400");
  command->example("tabopt compare sine --scheme tvd3-4 --scheme tvd3-4:tvd --cells 100,200,400 -o sine.csv");
  command->example(
      "tabopt compare moving-vortex --mach 0.01 --scheme ars222 --scheme ars443 --cells 32,64 --norm linf");
  command->example("tabopt compare van-der-pol --scheme ark324l2sa --scheme bhr553 --plot orders.svg");
  command->on_run([arguments, self = command.get()] { return run(*arguments, *self); });
  return command;
}

}  // namespace tabopt::cli
