// bench_arkode_stiff [--plot FILE] [--quick] [SCHEME...]
//
// The gain of adaptive pairs over ARKODE's own, in each of the settings. Without a scheme it takes the
// catalogue's `found-adaptive` pairs. The plot is of the runs with a fresh Jacobian, and --quick takes only
// one case.
//
// The gain in a case is the geometric mean, over achieved errors from 1e-4 to 1e-7, of the solves of
// whichever rival needs the fewest for that error, over those of the scheme. The rivals are the built-in
// pairs of the scheme's order, and then those of every order.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <iterator>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include <fmt/format.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/detail/geometric_mean.hpp>

#include "arkode/runs.hpp"
#include "arkode/work_precision.hpp"
#include "figures.hpp"

namespace {

using namespace tabopt;
using namespace tabopt::bench;

constexpr auto settings = std::to_array<Setting>({
    {"defaults"},
    {"fresh Jacobian", true},
    {"tight Newton", true, true},
});

/// The error at the final time is noisy in the tolerance. Costs and errors are therefore each sorted and
/// paired by rank, which gives a monotone curve that no lucky run moves far. An error that is never reached
/// costs the dearest run times the factor that first order would still need.
double solves_for(const Sweep& runs, double error) {
  std::vector<double> costs;
  std::vector<double> errors;
  for (const Run& one : runs) {
    if (std::isinf(one.error)) continue;
    costs.push_back(one.solves);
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

/// One for each case.
std::vector<double> gains(const Results& ours, const std::vector<const Results*>& rivals) {
  std::vector<double> all;
  for (std::size_t k = 0; k < ours.sweeps.size(); ++k) {
    double product = 1;
    for (const double error : achieved_errors) {
      double least = HUGE_VAL;
      for (const Results* rival : rivals) least = std::min(least, solves_for(rival->sweeps[k], error));
      product *= least / solves_for(ours.sweeps[k], error);
    }
    all.push_back(std::pow(product, 1.0 / achieved_errors.size()));
  }
  return all;
}

double percent_failed(const std::vector<const Results*>& pairs) {
  double runs = 0;
  double failed = 0;
  for (const Results* results : pairs) {
    for (const Sweep& sweep : results->sweeps) {
      runs += sweep.size();
      failed += std::ranges::count(sweep, HUGE_VAL, &Run::error);
    }
  }
  return 100 * failed / runs;
}

void report_gains(const std::string& row, std::string_view rivals, const std::vector<double>& all,
                  const std::vector<Case>& cases) {
  const std::size_t worst = std::ranges::min_element(all) - all.begin();
  higher_is_better(row, fmt::format("gain, {}", rivals), tabopt::analysis::geometric_mean(all),
                   Margin::repeatable);
  higher_is_better(row, fmt::format("worst, {}", rivals), all[worst], Margin::repeatable);
  fmt::print("The worst case is {} at epsilon = {:g}.\n", cases[worst].ode_case->name, cases[worst].epsilon);
}

void report(const Results& ours, std::span<const Results> built_ins, const std::vector<Case>& cases,
            const Setting& setting) {
  std::vector<const Results*> of_any_order;
  std::vector<const Results*> of_same_order;
  for (const Results& results : built_ins) {
    of_any_order.push_back(&results);
    if (results.contender.order == ours.contender.order) of_same_order.push_back(&results);
  }
  if (of_same_order.empty())
    throw std::runtime_error(fmt::format("no built-in pair has the order of {}", ours.contender.name));
  const std::string row = fmt::format("{}, {}", ours.contender.name, setting.name);
  report_gains(row, "same order", gains(ours, of_same_order), cases);
  report_gains(row, "any order", gains(ours, of_any_order), cases);
  lower_is_better(row, "failed runs, %", percent_failed({&ours}), Margin::repeatable);
  unjudged(row, "the rivals', %", percent_failed(of_same_order));
}

std::vector<std::string> found_adaptive_pairs() {
  std::vector<std::string> names;
  for (const CatalogueEntry& entry : catalogue()) {
    if (entry.name.starts_with("found-adaptive")) names.emplace_back(entry.name);
  }
  return names;
}

}  // namespace

int main(int count, char** arguments) try {
  std::vector<std::string> names;
  std::string plot;
  std::vector<Case> cases = all_cases();
  for (int k = 1; k < count; ++k) {
    const std::string argument = arguments[k];
    if (argument == "--plot" && k + 1 < count) {
      cli::check_plot_path(plot = arguments[++k]);
    } else if (argument == "--quick") {
      std::erase_if(cases,
                    [](const Case& one) { return one.ode_case->name != problems[0] || one.epsilon != 1e-3; });
    } else {
      names.push_back(argument);
    }
  }
  if (names.empty()) names = found_adaptive_pairs();
  std::vector<Contender> contenders = map_entries(names, exported);
  const int highest_order = std::ranges::max(contenders, {}, &Contender::order).order;
  std::ranges::copy(built_in_pairs(), std::back_inserter(contenders));

  for (const Setting& setting : settings) {
    const std::vector<Results> all = run_all(contenders, cases, setting);
    for (const Results& ours : std::span(all).first(names.size()))
      report(ours, std::span(all).subspan(names.size()), cases, setting);
    if (!plot.empty() && setting.fresh_jacobian && !setting.tight_newton) {
      const std::string title = fmt::format(
          "Adaptive runs in ARKODE {}, with the stiff slope from the solve and a Jacobian for each step",
          arkode_version());
      cli::save_figure(work_precision(all, cases, highest_order, title), plot);
    }
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return EXIT_FAILURE;
}
