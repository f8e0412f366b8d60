#include <algorithm>
#include <filesystem>
#include <functional>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "commands.hpp"
#include "compare/study.hpp"
#include "design/interrupt.hpp"
#include "solve_options.hpp"
#include "solve_report.hpp"
#include "support/console.hpp"
#include "support/paths.hpp"

namespace tabopt::cli {
namespace {

namespace fs = std::filesystem;

struct Arguments {
  CaseArguments problem;
  std::vector<std::string> schemes;
  std::vector<int> cells;
  Norm norm = Norm::l1;
  std::optional<std::string> output;
  std::optional<std::string> plot;
  bool json = false;
};

/// A scheme whose runs have been checked, and not yet made.
struct Entry {
  Contender contender;
  std::function<Trial(std::size_t cells, const ProgressHandler&)> run;
};

/// Splits "SCHEME" or "SCHEME:MODE". A file of the whole name wins.
std::pair<std::string, std::optional<SolveMode>> split_mode(const std::string& text) {
  if (std::error_code ignored; fs::exists(text, ignored)) return {text, std::nullopt};
  for (const auto& [suffix, mode] : {std::pair<std::string_view, SolveMode>{":mood", SolveMode::mood},
                                     {":tvd", SolveMode::tvd},
                                     {":unlimited", SolveMode::unlimited}}) {
    if (text.ends_with(suffix)) return {text.substr(0, text.size() - suffix.size()), mode};
  }
  return {text, std::nullopt};
}

std::vector<std::size_t> grids(const Arguments& arguments) {
  if (arguments.cells.empty()) {
    if (arguments.problem.case_name() == "square") return {1000, 2000, 4000, 8000};
    if (arguments.problem.is_advection() || arguments.problem.case_name().ends_with("riemann"))
      return {100, 200, 400, 800};
    return {16, 32, 64};
  }
  std::vector<std::size_t> cells;
  for (const int count : arguments.cells) {
    if (count < 1) throw InputError("--cells", fmt::format("{} is not a positive whole number", count));
    cells.push_back(static_cast<std::size_t>(count));
  }
  std::sort(cells.begin(), cells.end());
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  return cells;
}

AdvectionPlan plan_of(const AdvectionOptions& options) {
  return plan_advection(options);
}

EulerPlan plan_of(const EulerOptions& options) {
  return plan_euler(options);
}

Trial trial_of(const AdvectionOptions& options) {
  const AdvectionSummary summary = solve_advection(options);
  const AdvectionPlan& plan = summary.plan;
  const double outside = std::max(1 - summary.range.min, summary.range.max - (1 + plan.epsilon));
  constexpr double round_off = 1e-13;
  Trial trial{.cells = plan.cells,
              .total_cells = plan.cells,
              .run = summary,
              .lambda = plan.lambda,
              .overshoot = outside > round_off ? outside / plan.epsilon : 0};
  if (!summary.failure) trial.errors = {summary.errors};
  return trial;
}

Trial trial_of(const EulerOptions& options) {
  const EulerSummary summary = solve_euler(options);
  Trial trial{summary.plan.grid.x.cells, summary.plan.grid.cells(), summary};
  if (summary.errors) {
    trial.errors = {summary.errors->density, summary.errors->momentum};
  } else if (!summary.failure) {
    throw InputError(
        "with these boundaries and this final time the case has no reference, so there are no errors to "
        "compare");
  }
  return trial;
}

/// Reads the scheme and checks its run on every grid, so that no refusal comes after long work.
template <class Options>
Entry prepare(Options options, const std::string& label, const std::vector<std::size_t>& cells) {
  const auto [where, own_mode] = split_mode(label);
  options.method.scheme = read_scheme(where);
  const SolveMode mode = options.method.mode = own_mode.value_or(options.method.mode);
  if (mode == SolveMode::tvd) options.method.candidate.reset();
  decltype(plan_of(options)) plan;
  try {
    for (const std::size_t count : cells) {
      options.cells = count;
      plan = plan_of(options);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} on {} cells", label, options.cells.value_or(0)), error.what());
  }
  for (const std::string& warning : warnings_for(mode, plan)) warn(fmt::format("{}: {}", label, warning));
  if (plan.method.candidate_replaced) {
    warn(fmt::format(
        "{}: its pair is not A-stable, so {} is the top level and the scheme acts only in fallbacks; add "
        ":unlimited or :tvd to its name to judge the scheme itself",
        label, plan.method.candidate_name));
  }
  return {{label, method_label(mode, plan.method)},
          [options](std::size_t count, const ProgressHandler& on_step) mutable {
            options.cells = count;
            options.on_step = on_step;
            return trial_of(options);
          }};
}

void check_outputs(const Arguments& arguments) {
  if (arguments.plot) check_plot_path(*arguments.plot);
  if (!arguments.output) return;
  check_writable(*arguments.output);
  if (arguments.output == arguments.plot) throw InputError(*arguments.output, "-o and --plot name one file");
  std::vector<std::string> inputs = arguments.problem.input_files();
  for (const std::string& scheme : arguments.schemes) inputs.push_back(split_mode(scheme).first);
  if (is_same_file_as_any(*arguments.output, inputs))
    throw InputError(*arguments.output, "this is a scheme's own file");
}

std::vector<Entry> prepare_all(const Arguments& arguments, const std::vector<std::size_t>& cells) {
  const std::vector<std::string>& schemes = arguments.schemes;
  if (schemes.empty()) throw InputError("name the schemes, as in --scheme tvd3 --scheme tvd3-4");
  std::vector<Entry> entries;
  for (const std::string& label : schemes) {
    if (std::count(schemes.begin(), schemes.end(), label) > 1)
      throw InputError("--scheme", excerpt(label) + " is given twice");
    entries.push_back(arguments.problem.is_advection()
                          ? prepare(arguments.problem.advection_options(), label, cells)
                          : prepare(arguments.problem.euler_options(), label, cells));
  }
  return entries;
}

/// Takes the grids in turn, so that an interrupt leaves every scheme with the coarse ones.
void run_all(std::vector<Entry>& entries, const std::vector<std::size_t>& cells) {
  const std::function<bool()> interrupted = catch_interrupts();
  ProgressLine line;
  for (const std::size_t count : cells) {
    for (Entry& entry : entries) {
      const std::string& label = entry.contender.label;
      const Trial& trial =
          entry.contender.trials.emplace_back(entry.run(count, [&](const RunProgress& progress) {
            if (line.due())
              line.show(fmt::format("{} on {} cells: {:.0f}%", label, count, 100 * progress.fraction));
            return !interrupted();
          }));
      if (!trial.run.failure) continue;
      line.clear();
      fmt::print(stderr, "error: {} on {} cells: {}\n", printable(label), count, *trial.run.failure);
      if (interrupted()) return;
    }
  }
}

ExitStatus run(const Arguments& arguments, const Command& command) {
  if (arguments.problem.case_name() == "custom")
    throw InputError("the case 'custom' has no reference, so there are no errors to compare");
  refuse_options(command, {"--initial", "--restart", "--no-reference"},
                 "compare runs a case from its start, against its reference");
  const std::vector<std::size_t> cells = grids(arguments);
  std::vector<Entry> entries = prepare_all(arguments, cells);
  check_outputs(arguments);
  if (command.given("--dt") && cells.size() > 1)
    warn("--dt is the same on every grid, so the orders are those in space alone; --cfl refines both");
  run_all(entries, cells);

  Study study{arguments.problem.case_name(), {"density", "momentum"}, arguments.norm};
  if (arguments.problem.is_advection()) study.fields = {"w"};
  for (Entry& entry : entries) {
    if (!entry.contender.trials.empty()) study.contenders.push_back(std::move(entry.contender));
  }
  if (!arguments.json) fmt::print("{}", study_text(study));
  std::vector<std::string> files;
  if (arguments.output) write_file_atomically(files.emplace_back(*arguments.output), study_csv(study));
  if (arguments.plot) {
    if (const std::optional<Figure> figure = study_figure(study)) {
      save_figure(*figure, files.emplace_back(*arguments.plot));
    } else {
      warn("no run has a positive error, so there is nothing to plot");
    }
  }
  if (arguments.json) {
    print_study_json(study, files);
  } else {
    for (const std::string& file : files) fmt::print("wrote {}\n", printable(file));
  }
  return study.ok() ? ExitStatus::done : ExitStatus::failed;
}

}  // namespace

std::unique_ptr<Command> compare_command() {
  auto command =
      std::make_unique<Command>("compare", "Run several schemes over a sequence of grids, and rank them");
  auto arguments = std::make_shared<Arguments>();
  command->describe(
      "Prints each scheme's errors, observed orders and cost, and then ranks the schemes by their error at "
      "equal work. Work is implicit solves times cells, rejected candidates included. In 1D each scheme "
      "takes its own largest certified step unless you give --lambda, and the overshoot is a share of the "
      "wave's "
      "height. A run that breaks down is marked, the others go on, and the exit status is 1. Ctrl-C keeps "
      "the runs that have finished.");
  command->option("--scheme", arguments->schemes, "SCHEME",
                  "A file or a name from 'tabopt list'; repeat it for each scheme. The ending :mood, :tvd or "
                  ":unlimited overrides --mode for one scheme");
  command->option("--cells", arguments->cells, "N1,N2,...",
                  "Cells along x of each grid (default: 1000 to 8000 for square, 100 to 800 for sine and the "
                  "Riemann problems, else 16 to 64, by doubling)");
  arguments->problem.add_to(*command);
  command->group("Output");
  command->choice("--norm", arguments->norm, {{"l1", Norm::l1}, {"l2", Norm::l2}, {"linf", Norm::linf}},
                  "Of the table, the ranking and the plot; CSV and JSON hold all three");
  command->option("-o,--output", arguments->output, "FILE", "Write every error, order and cost as CSV");
  command->option("--plot", arguments->plot, "FILE",
                  "Plot the error against the cells, the work and the seconds, as .svg or .png");
  command->flag("--json", arguments->json, "Print one JSON object");
  command->example(
      "tabopt compare square --scheme tvd3 --scheme tvd3-4 --scheme found-sum-4 --plot square.svg");
  command->example("tabopt compare sine --scheme tvd3-4 --scheme tvd3-4:tvd --cells 100,200,400 -o sine.csv");
  command->example(
      "tabopt compare moving-vortex --mach 0.01 --scheme ars222 --scheme ars443 --cells 32,64 --norm linf");
  command->on_run([arguments, self = command.get()] { return run(*arguments, *self); });
  return command;
}

}  // namespace tabopt::cli
