#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/parse_double.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "commands.hpp"
#include "solve/plots.hpp"
#include "solve/runs.hpp"
#include "support/console.hpp"

namespace tabopt::cli {
namespace {

ExitStatus run(const SolveArguments& arguments, const Command& command) {
  const CaseArguments& problem = arguments.problem;
  problem.check();
  arguments.ode.check(problem);
  problem.only_for({CaseKind::euler}, {"--field", "--view", "--snapshots"});
  problem.only_for({CaseKind::advection, CaseKind::ode}, {"--epsilon"});
  if (SchemeName(arguments.scheme).mode == SolveMode::tvd)
    refuse_options(command, {"--candidate"}, "the ending :tvd runs the blend alone");
  if (arguments.json && std::count(arguments.outputs.begin(), arguments.outputs.end(), "-") > 0)
    throw InputError("-o - and --json would both write to standard output");
  if (arguments.plot) check_plot_path(*arguments.plot);
  if (problem.kind() == CaseKind::ode) {
    OdeRequest request{
        command,           problem,        arguments.ode, {}, {}, arguments.cell_counts(1), {}, {},
        arguments.outputs, arguments.plot, arguments.json};
    if (command.given("--scheme")) request.schemes = {arguments.scheme};
    if (arguments.epsilon) request.epsilons = {*arguments.epsilon};
    if (arguments.steps) request.steps = {positive_count("--steps", *arguments.steps)};
    return solve_ode(request);
  }
  return problem.kind() == CaseKind::advection ? run_advection(arguments) : run_euler(arguments, command);
}

}  // namespace

std::vector<std::size_t> SolveArguments::cell_counts(std::size_t most) const {
  if (!cells) return {};
  std::vector<std::size_t> counts;
  for (std::size_t first = 0; first <= cells->size();) {
    const std::size_t last = std::min(cells->find_first_of("xX,", first), cells->size());
    double count = 0;
    const auto [end, error] = parse_double(cells->data() + first, cells->data() + last, count);
    const bool whole =
        count >= 1 && count <= 1e18 && count == static_cast<double>(static_cast<std::size_t>(count));
    if (error != std::errc() || end != cells->data() + last || !whole || counts.size() == most) {
      throw InputError("--cells", fmt::format("{} is not a positive whole number{}", excerpt(*cells),
                                              most > 1 ? ", or two such as 200x50" : ""));
    }
    counts.push_back(static_cast<std::size_t>(count));
    first = last + 1;
  }
  return counts;
}

ExitStatus status_of(const RunSummary& summary, const std::vector<std::string>& kept_in) {
  if (!summary.failure) return ExitStatus::done;
  std::fflush(stdout);
  std::string advice = "-o FILE keeps the last good state";
  if (!kept_in.empty())
    advice =
        "the last good state is " + (kept_in.front() == "-" ? "on standard output" : "in " + kept_in.front());
  print_message(fmt::format("error: {}; {}", *summary.failure, advice));
  return ExitStatus::failed;
}

std::unique_ptr<Command> solve_command() {
  auto command =
      std::make_unique<Command>("solve", "Run a scheme on 1D advection, 2D Euler flow or a stiff ODE");
  auto arguments = std::make_shared<SolveArguments>();
  command->describe(
      "The cases from kaps on are ODEs, which take single methods too, and ark436l2sa by default. The "
      "advection cases solve w_t + w_x + w_x / epsilon = 0; profile carries your own wave once round. The "
      "Euler cases solve the isentropic "
      "equations at any Mach number; custom starts from your own state. A run that breaks down or blows up "
      "exits 1, "
      "names the step and the cell, and keeps the last good state. Ctrl-C and --time-limit stop a run, and "
      "write the state that it has reached to -o.");
  command->option("--scheme", arguments->scheme, "SCHEME",
                  "A file, - for standard input, or a name from 'tabopt list'. An ending such as :repair or "
                  ":tvd overrides --mode");
  command->option(
      "--cells", arguments->cells, "N",
      "Cells along x, or NXxNY. N alone gives N x N cells in 2D, and N x 3 in the Riemann problems (default: "
      "400 for sine, a profile's own, 4000 for other advection, 100 for the Riemann problems and the "
      "explosion, else 64)");
  command->option("--steps", arguments->steps, "N", "Take this many equal steps");
  command->option("--epsilon", arguments->epsilon, "X",
                  "The stiffness of an ODE; in advection 1 over the fast speed, and a built-in wave's height "
                  "(default: the case's own; 1 for sine, 1e-3 for other advection)");
  arguments->problem.add_to(*command, CaseArguments::Start::any);
  command->exclusive({"--steps", "--lambda", "--cfl", "--acoustic-cfl", "--dt"});
  arguments->ode.add_to(*command, false);
  command->group("Output");
  command->output("-o,--output", arguments->outputs,
                  "Write the final state as CSV, with - for standard output; a flow needs a .csv or .vtk "
                  "file. May be repeated",
                  Content::state, Dash::standard_output);
  command->output("--plot", arguments->plot, "Plot the final state, as .svg or .png");
  std::vector<std::pair<std::string, std::optional<Field>>> fields;
  for (const auto& [name, field] : plot_fields()) fields.emplace_back(name, field);
  command->choice(
      "--field", arguments->field, fields,
      "What to plot of a flow (default: density, but vorticity for shear-layer and pulse-vortex)");
  command->choice("--view", arguments->view, {{"map", View::map}, {"cut", View::cut}},
                  "The whole plane, or the middle row against the reference (default: cut for the Riemann "
                  "problems, else map)");
  command->option("--snapshots", arguments->snapshots, "T1,T2,...",
                  "Also write and plot a flow at these times, as FILE_0001, FILE_0002 and so on");
  command->flag("--json", arguments->json, "Print one JSON object");
  command->example("tabopt solve two-boxes --scheme found-wave-5 --mode repair --steps 100 --plot boxes.svg");
  command->example(
      "tabopt solve profile --initial wave.csv --scheme found-wave-5:repair --steps 100 -o end.csv");
  command->example("tabopt solve van-der-pol --scheme bhr553 --epsilon 1e-6 --steps 20");
  command->example("tabopt solve sine --epsilon 0.1 --candidate ars443 --json");
  command->example("tabopt solve shear-riemann --mach 0.01 --mode repair --plot waves.png");
  command->example("tabopt solve shear-layer --mach 1e-6 --cells 128 --plot vorticity.png");
  command->example("tabopt solve explosion --snapshots 0.05,0.1 -o blast.vtk --plot blast.png --view cut");
  command->example("tabopt solve explosion --restart blast.vtk --final-time 0.15");
  command->example(
      "tabopt solve custom --initial state.csv --mach 0.1 --boundary wall --final-time 2 -o end.csv");
  command->on_run([arguments, self = command.get()] { return run(*arguments, *self); });
  return command;
}

}  // namespace tabopt::cli
