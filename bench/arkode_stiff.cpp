// bench_arkode_stiff [--plot FILE] [--defaults] [--fresh-jacobian] [--tight-newton] [SCHEME...]
//
// Adaptive pairs in SUNDIALS ARKODE, beside ARKODE's own pairs. Each scheme goes the way of a user's:
// exported as C, compiled, and handed to ARKStep, which keeps its default step control and predictor. Without
// a scheme it runs the catalogue's found pairs that have an error estimate.
//
// Each option names a setting, which holds for every pair alike; without one it runs the first two, and the
// plot is of the last that it ran. --defaults changes nothing in ARKODE. The error of Newton's iteration,
// times 1 / epsilon, then rules the run more than the tableau does: on van der Pol at epsilon = 1e-6 and a
// tolerance of 1e-5, ARK4(3)6L[2]SA takes 3575 steps. It takes 33 with --fresh-jacobian, where the stiff
// slope comes from the solve and each step has a new Jacobian. With --tight-newton the iteration also stops
// at a hundredth of the tolerance, not a tenth.
//
// A case is a problem at one epsilon. Its ratio is the geometric mean, over achieved errors from 1e-4 to
// 1e-7, of the solves of whichever rival needs the fewest for that error, over those of the scheme. The
// rivals are the built-in pairs of the scheme's order, and then those of every order.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <functional>
#include <iterator>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include <arkode/arkode_arkstep.h>
#include <dlfcn.h>
#include <fmt/format.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>
#include <unistd.h>

#include <tabopt/solver/ode_cases.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/load.hpp>

#include "sundials_versions.h"
#include "support/plot.hpp"

namespace {

using namespace tabopt;

constexpr std::array problems = {"kaps", "van-der-pol", "pareschi-russo", "brusselator"};
constexpr std::array epsilons = {1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6};
constexpr std::array achieved_errors = {1e-4, 1e-5, 1e-6, 1e-7};
constexpr int tolerances_a_decade = 3;
constexpr long most_steps = 50'000;
/// Debian's SUNDIALS is not optimised, and a finer grid is slow.
constexpr std::size_t brusselator_cells = 8;

struct Setting {
  std::string_view option;
  std::string_view description;
  bool fresh_jacobian = false;  ///< And the stiff slope from the solve.
  bool tight_newton = false;
};

constexpr auto settings = std::to_array<Setting>({
    {"--defaults", "its defaults"},
    {"--fresh-jacobian", "the stiff slope from the solve and a Jacobian for each step", true},
    {"--tight-newton", "that slope, that Jacobian and a tenth of Newton's tolerance", true, true},
});

struct Contender {
  std::string name;
  int order = 0;
  std::function<int(void*)> set_tables;
};

Contender built_in(const char* name, int order, ARKODE_DIRKTableID stiff, ARKODE_ERKTableID other) {
  return {name, order, [=](void* arkode) { return ARKStepSetTableNum(arkode, stiff, other); }};
}

std::vector<Contender> built_in_pairs() {
  return {built_in("ARK3(2)4L[2]SA", 3, ARKODE_ARK324L2SA_DIRK_4_2_3, ARKODE_ARK324L2SA_ERK_4_2_3),
          built_in("ARK4(3)6L[2]SA", 4, ARKODE_ARK436L2SA_DIRK_6_3_4, ARKODE_ARK436L2SA_ERK_6_3_4),
          built_in("ARK4(3)7L[2]SA", 4, ARKODE_ARK437L2SA_DIRK_7_3_4, ARKODE_ARK437L2SA_ERK_7_3_4),
          built_in("ARK5(4)8L[2]SA", 5, ARKODE_ARK548L2SA_DIRK_8_4_5, ARKODE_ARK548L2SA_ERK_8_4_5),
          built_in("ARK5(4)8L[2]SAb", 5, ARKODE_ARK548L2SAb_DIRK_8_4_5, ARKODE_ARK548L2SAb_ERK_8_4_5)};
}

Contender exported(const std::string& where) {
  Scheme scheme = load_scheme(where).scheme;
  if (!scheme.is_pair() || !has_error_estimate(scheme)) {
    throw std::runtime_error(where + " is not a pair with embedded weights");
  }
  scheme.name = "scheme";
  const std::string source = export_scheme(scheme, ExportFormat::arkode) +
                             "int entry(void* arkode) { return scheme_set_tables(arkode); }\n";
  std::string folder = std::filesystem::temp_directory_path() / "tabopt-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) throw std::runtime_error("cannot create a temporary folder");
  write_file_atomically(folder + "/scheme.c", source);
  setenv("FOLDER", folder.c_str(), 1);
  const int status = std::system("${CC:-cc} $CFLAGS " TABOPT_SUNDIALS_CFLAGS
                                 R"( -shared -fPIC "$FOLDER/scheme.c" -o "$FOLDER/scheme.so")");
  void* library = status == 0 ? dlopen((folder + "/scheme.so").c_str(), RTLD_NOW) : nullptr;
  std::filesystem::remove_all(folder);
  if (library == nullptr) throw std::runtime_error("the export of " + where + " did not compile and load");
  return {std::filesystem::path(where).stem(), scheme.claims.order.value_or(0),
          reinterpret_cast<int (*)(void*)>(dlsym(library, "entry"))};
}

struct Case {
  const OdeCase* ode_case;
  double epsilon;
  OdeProblem problem;
  State reference;
};

struct Run {
  double error = 0;  ///< Infinite if ARKODE gave up.
  double solves = 0;
  double iterations = 0;
  long attempts = 0;
  long rejected = 0;  ///< By the error test or by Newton's iteration.
};

void check(int status) {
  if (status < 0) throw std::runtime_error(fmt::format("ARKODE returned {}", status));
}

template <OdeFunction OdeProblem::*Term>
int evaluate(double time, N_Vector y, N_Vector out, void* problem) {
  const auto size = static_cast<std::size_t>(NV_LENGTH_S(y));
  std::fill_n(NV_DATA_S(out), size, 0.0);
  (static_cast<OdeProblem*>(problem)->*Term)(time, {NV_DATA_S(y), size}, {NV_DATA_S(out), size});
  return 0;
}

// ARKODE does not count stage solves, so its Newton solver is wrapped.
long stage_solves = 0;
decltype(_generic_SUNNonlinearSolver_Ops::solve) newton_solve = nullptr;

Run run(const Contender& contender, const Case& trial, double tolerance, const Setting& setting,
        SUNContext context) {
  OdeProblem problem = trial.problem;
  State y = problem.initial;
  const auto size = static_cast<sunindextype>(y.size());
  const auto band = static_cast<sunindextype>(problem.implicit_bandwidth.value_or(y.size() - 1));
  N_Vector state = N_VMake_Serial(size, y.data(), context);
  void* arkode =
      ARKStepCreate(evaluate<&OdeProblem::f_explicit>, evaluate<&OdeProblem::f_implicit>, 0, state, context);
  SUNMatrix jacobian = SUNBandMatrix(size, band, band, context);
  SUNLinearSolver linear = SUNLinSol_Band(state, jacobian, context);
  SUNNonlinearSolver newton = SUNNonlinSol_Newton(state, context);
  newton_solve = newton->ops->solve;
  newton->ops->solve = [](auto... arguments) {
    ++stage_solves;
    return newton_solve(arguments...);
  };
  stage_solves = 0;
  // ARKODE need not print its errors, since the report counts the runs that fail.
#if SUNDIALS_VERSION_MAJOR < 7
  check(ARKStepSetErrFile(arkode, nullptr));
#else
  check(SUNContext_ClearErrHandlers(context));
#endif
  check(ARK(SetUserData)(arkode, &problem));
  check(contender.set_tables(arkode));
  check(ARK(SetNonlinearSolver)(arkode, newton));
  check(ARK(SetLinearSolver)(arkode, linear, jacobian));
  check(ARK(SStolerances)(arkode, tolerance, tolerance));
  if (setting.fresh_jacobian) {
    check(ARK(SetDeduceImplicitRhs)(arkode, SUNTRUE));
    check(ARK(SetLSetupFrequency)(arkode, 1));
    check(ARK(SetJacEvalFrequency)(arkode, 1));
  }
  if (setting.tight_newton) {
    check(ARK(SetNonlinConvCoef)(arkode, 0.01));
    check(ARK(SetMaxNonlinIters)(arkode, 10));
  }
  check(ARK(SetMaxNumSteps)(arkode, most_steps));
  check(ARK(SetStopTime)(arkode, problem.final_time));
  double time = 0;
  const bool finished = ARK(Evolve)(arkode, problem.final_time, state, &time, ARK_NORMAL) >= 0;

  long steps = 0;
  long attempts = 0;
  long iterations = 0;
  check(ARK(GetNumSteps)(arkode, &steps));
  check(ARK(GetNumStepAttempts)(arkode, &attempts));
  check(ARK(GetNumNonlinSolvIters)(arkode, &iterations));
  ARK(Free)(&arkode);
  SUNNonlinSolFree(newton);
  SUNLinSolFree(linear);
  SUNMatDestroy(jacobian);
  N_VDestroy(state);
  return {finished ? error_norms(y, trial.reference, 1).linf : HUGE_VAL, static_cast<double>(stage_solves),
          static_cast<double>(iterations), attempts, attempts - steps};
}

using Sweep = std::vector<Run>;

/// Tolerances from 1e-2 down, until two runs in a row are past the least error of interest.
Sweep sweep(const Contender& contender, const Case& trial, const Setting& setting, SUNContext context) {
  Sweep runs;
  int past = 0;
  for (int k = 2 * tolerances_a_decade; k <= 12 * tolerances_a_decade && past < 2; ++k) {
    runs.push_back(run(contender, trial, std::pow(10, -1.0 * k / tolerances_a_decade), setting, context));
    past = runs.back().error < achieved_errors.back() ? past + 1 : 0;
    if (runs.back().attempts >= most_steps) break;
  }
  return runs;
}

/// The error at the final time is noisy in the tolerance. Costs and errors are therefore each sorted and
/// paired by rank, which gives a monotone curve that no lucky run moves far. An error that is never reached
/// costs the dearest run times the factor that first order would still need.
double cost_at(const Sweep& runs, double Run::*cost, double error) {
  std::vector<double> costs;
  std::vector<double> errors;
  for (const Run& one : runs) {
    if (std::isinf(one.error)) continue;
    costs.push_back(one.*cost);
    errors.push_back(one.error);
  }
  if (costs.empty()) return HUGE_VAL;
  std::sort(costs.begin(), costs.end());
  std::sort(errors.begin(), errors.end(), std::greater());
  const std::size_t k =
      std::lower_bound(errors.begin(), errors.end(), error, std::greater()) - errors.begin();
  if (k == 0) return costs.front();
  if (k == errors.size()) return costs.back() * errors.back() / error;
  const double share = std::log(error / errors[k - 1]) / std::log(errors[k] / errors[k - 1]);
  return costs[k - 1] * std::pow(costs[k] / costs[k - 1], share);
}

struct Results {
  Contender contender;
  std::vector<Sweep> sweeps;  ///< One a case.
};

/// The ratio of each case.
std::vector<double> ratios(const Results& ours, const std::vector<const Results*>& rivals,
                           double Run::*cost) {
  std::vector<double> all;
  for (std::size_t k = 0; k < ours.sweeps.size(); ++k) {
    double product = 1;
    for (const double error : achieved_errors) {
      double least = HUGE_VAL;
      for (const Results* rival : rivals) least = std::min(least, cost_at(rival->sweeps[k], cost, error));
      product *= least / cost_at(ours.sweeps[k], cost, error);
    }
    all.push_back(std::pow(product, 1.0 / achieved_errors.size()));
  }
  return all;
}

double geometric_mean(std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += std::log(value);
  return std::exp(sum / values.size());
}

std::string rejections(const Results& results) {
  double attempts = 0;
  double rejected = 0;
  double shares = 0;
  int runs = 0;
  int failed = 0;
  for (const Sweep& runs_of_case : results.sweeps) {
    for (const Run& one : runs_of_case) {
      attempts += one.attempts;
      rejected += one.rejected;
      shares += 1.0 * one.rejected / std::max(one.attempts, 1L);
      failed += std::isinf(one.error) ? 1 : 0;
      ++runs;
    }
  }
  return fmt::format("  {}: {:.1f}% of all steps rejected, {:.1f}% in the mean run; {} of {} runs failed\n",
                     results.contender.name, 100 * rejected / attempts, 100 * shares / runs, failed, runs);
}

std::string mean_and_worst(const std::vector<double>& solves, const std::vector<Case>& cases) {
  const std::size_t worst = std::min_element(solves.begin(), solves.end()) - solves.begin();
  return fmt::format("mean {:.2f}, worst {:.2f} ({}, epsilon {:g})", geometric_mean(solves), solves[worst],
                     cases[worst].ode_case->name, cases[worst].epsilon);
}

/// Prints the table of a scheme, and returns its mean ratio against the built-in pairs of its order.
double report(const Results& ours, std::span<const Results> built_ins, const std::vector<Case>& cases) {
  std::vector<const Results*> of_any_order;
  std::vector<const Results*> rivals;
  for (const Results& results : built_ins) {
    of_any_order.push_back(&results);
    if (results.contender.order == ours.contender.order) rivals.push_back(&results);
  }
  if (rivals.empty())
    throw std::runtime_error(fmt::format("no built-in pair has the order of {}", ours.contender.name));
  const std::vector<double> solves = ratios(ours, rivals, &Run::solves);
  fmt::print("\n{}: solves of the best built-in pair of order {} over its own\n  {:<15}", ours.contender.name,
             ours.contender.order, "epsilon");
  for (const double epsilon : epsilons) fmt::print("{:>7.0e}", epsilon);
  fmt::print("   mean\n");
  for (std::size_t row = 0; row < problems.size(); ++row) {
    const auto of_problem = std::span(solves).subspan(row * epsilons.size(), epsilons.size());
    fmt::print("  {:<15}", problems[row]);
    for (const double ratio : of_problem) fmt::print("{:>7.2f}", ratio);
    fmt::print("{:>7.2f}\n", geometric_mean(of_problem));
  }
  fmt::print("  {}; in Newton iterations {:.2f}\n", mean_and_worst(solves, cases),
             geometric_mean(ratios(ours, rivals, &Run::iterations)));
  fmt::print("  against the best of any order: {}\n",
             mean_and_worst(ratios(ours, of_any_order, &Run::solves), cases));
  for (const Results* rival : of_any_order) {
    fmt::print("  against {} alone: {:.2f}\n", rival->contender.name,
               geometric_mean(ratios(ours, {rival}, &Run::solves)));
  }
  fmt::print("{}", rejections(ours));
  for (const Results* rival : rivals) fmt::print("{}", rejections(*rival));
  return geometric_mean(solves);
}

cli::Figure work_precision(const std::vector<Results>& all, const std::vector<Case>& cases, int highest_order,
                           const std::string& title) {
  cli::Figure figure{{}, problems.size(), title};
  for (const double epsilon : {1e-3, 1e-6}) {
    for (std::size_t k = 0; k < cases.size(); ++k) {
      if (cases[k].epsilon != epsilon) continue;
      cli::Panel panel{.title = fmt::format("{}, epsilon = {:g}", cases[k].ode_case->name, epsilon),
                       .x_label = "implicit solves",
                       .y_label = "error at the final time",
                       .log_x = true,
                       .log_y = true};
      for (const Results& results : all) {
        if (results.contender.order > highest_order) continue;
        cli::Series series{results.contender.name, {}, {}, cli::Series::Style::line_and_points};
        for (const Run& one : results.sweeps[k]) {
          series.x.push_back(one.solves);
          series.y.push_back(one.error);
        }
        panel.series.push_back(series);
      }
      figure.panels.push_back(panel);
    }
  }
  return figure;
}

std::vector<std::string> found_adaptive_pairs() {
  std::vector<std::string> names;
  for (const CatalogueEntry& entry : catalogue()) {
    if (!entry.name.starts_with("found-")) continue;
    const Scheme scheme = parse_scheme(entry.json).scheme;
    if (scheme.is_pair() && has_error_estimate(scheme) && !scheme.claims.embedded_parachute) {
      names.emplace_back(entry.name);
    }
  }
  return names;
}

std::vector<Case> all_cases() {
  std::vector<Case> cases;
  for (const char* name : problems) {
    for (const double epsilon : epsilons) {
      const OdeCase* ode_case = find_ode_case(name);
      const auto cells = ode_case->defaults.cells ? std::optional(brusselator_cells) : std::nullopt;
      const OdeProblem problem = make_problem(*ode_case, {.epsilon = epsilon, .cells = cells});
      cases.push_back({ode_case, epsilon, problem, reference_solution(problem)});
    }
  }
  return cases;
}

std::vector<Results> run_all(const std::vector<Contender>& contenders, const std::vector<Case>& cases,
                             const Setting& setting) {
  SUNContext context = nullptr;
  check(SUNContext_Create(SUN_COMM_NULL, &context));
  std::vector<Results> all;
  for (const Contender& contender : contenders) {
    Results& results = all.emplace_back(Results{contender, {}});
    for (const Case& trial : cases) results.sweeps.push_back(sweep(contender, trial, setting, context));
  }
  SUNContext_Free(&context);
  return all;
}

/// Prints the best mean ratio of each order beside its target.
bool meets_targets(std::map<int, double> best) {
  bool met = true;
  fmt::print("\n");
  for (const auto& [order, target] : {std::pair{3, 1.5}, std::pair{4, 1.2}}) {
    fmt::print("order {}: ratio {:.2f}, target >= {}   {}\n", order, best[order], target,
               best[order] >= target ? "met" : "MISSED");
    met = met && best[order] >= target;
  }
  return met;
}

}  // namespace

int main(int count, char** arguments) try {
  std::vector<std::string> names;
  std::string plot;
  std::vector<Setting> chosen;
  for (int k = 1; k < count; ++k) {
    const std::string argument = arguments[k];
    if (argument == "--plot" && k + 1 < count) {
      cli::check_plot_path(plot = arguments[++k]);
    } else if (const auto* setting = std::ranges::find(settings, argument, &Setting::option);
               setting != settings.end()) {
      chosen.push_back(*setting);
    } else {
      names.push_back(argument);
    }
  }
  if (chosen.empty()) chosen = {settings[0], settings[1]};
  const bool judges_catalogue = names.empty();
  if (judges_catalogue) names = found_adaptive_pairs();
  std::vector<Contender> contenders = map_entries(names, exported);
  std::ranges::copy(built_in_pairs(), std::back_inserter(contenders));
  const std::vector<Case> cases = all_cases();

  bool met = true;
  for (const Setting& setting : chosen) {
    const std::string title =
        fmt::format("Adaptive runs in ARKODE {}, with {}", SUNDIALS_VERSION, setting.description);
    fmt::print("{}\n", title);
    const std::vector<Results> all = run_all(contenders, cases, setting);
    std::map<int, double> best;
    for (const Results& ours : std::span(all).first(names.size())) {
      double& ratio = best[ours.contender.order];
      ratio = std::max(ratio, report(ours, std::span(all).subspan(names.size()), cases));
    }
    if (!plot.empty()) cli::save_figure(work_precision(all, cases, best.rbegin()->first, title), plot);
    if (judges_catalogue && !meets_targets(best)) met = false;
    fmt::print("\n");
  }
  return met ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return EXIT_FAILURE;
}
