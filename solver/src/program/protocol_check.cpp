#include "program/protocol_check.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/error.hpp>

#include "program/state_file.hpp"

namespace tabopt::program {
namespace {

using Numbers = std::vector<double>;

/// The first runs take few steps, so that schemes differ visibly, and more only while they fail.
constexpr std::size_t fewest_trial_steps = 16;
constexpr std::size_t most_trial_steps = std::size_t{1} << 18;
constexpr double seconds_of_patience = 10;
/// Training takes differences between runs of nearly equal schemes, so noise must be this far below the
/// error.
constexpr double tolerable_noise = 1e-4;

/// Two schemes of different orders, with the structure that any program for these terms can run.
std::array<Tableaux<double>, 2> trial_schemes(Terms terms) {
  const auto named = [](std::string_view name) { return rounded_tableaux(catalogue_scheme(name).value()); };
  if (terms == Terms::explicit_only) return {named("rk4"), named("ssprk33")};
  std::array pairs{named("ark436l2sa"), named("ark324l2sa")};
  if (terms == Terms::both) return pairs;
  return {{{std::nullopt, pairs[0].implicit_part()}, {std::nullopt, pairs[1].implicit_part()}}};
}

/// The norm of a - b over that of a.
double relative_gap(const Numbers& a, const Numbers& b) {
  double gap = 0;
  double size = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    gap = std::hypot(gap, a[i] - b[i]);
    size = std::hypot(size, a[i]);
  }
  return gap == 0 ? 0 : gap / size;
}

/// A run that fails is no evidence here, since a program may fail now and then.
class ProtocolTrial {
 public:
  ProtocolTrial(Equation& equation, int threads, const Deadline& deadline)
      : equation_(equation),
        about_(equation.description()),
        schemes_(trial_schemes(about_.terms)),
        threads_(threads),
        deadline_(deadline) {}

  std::vector<std::string> warnings(double error) {
    if (!find_steps()) return {};
    std::vector<RunRequest> requests{whole(steps_), whole(steps_), whole(steps_), whole(steps_)};
    requests[1].scheme = &schemes_[1];
    requests[2].steps = 2 * steps_;
    requests[3].start = about_.starts - 1;
    const std::vector<RunOutcome> outcomes = equation_.run(requests, threads_, deadline_);
    const Numbers& again = outcomes[0].state;
    const Numbers& finer = outcomes[2].state;
    if (outcomes[2].failure.starts_with(changed_size)) {
      throw InputError(
          fmt::format("with more steps {}; it must write the final state alone", outcomes[2].failure));
    }
    require_change(outcomes[1].state, "two different schemes", "run the scheme of the file that it is given");
    require_change(finer, fmt::format("{} and {} steps", steps_, 2 * steps_),
                   "take exactly the number of equal steps that it is given");
    if (about_.starts > 1 && outcomes[3].state == state_) {
      throw InputError(
          "the program gives the same state from the first and the last start, so no run would be "
          "held out; it must use the start that it is given");
    }
    if (about_.resumes && !finer.empty()) check_resuming(relative_gap(state_, finer));

    std::vector<std::string> found;
    const double noise = std::max(tolerable_noise * error, 1e-15);
    if (const double rounding = printed_rounding(state_); rounding > noise) {
      found.push_back(
          fmt::format("the program's state has only about {:.0f} digits, which is too few to {} an error of "
                      "{:g}; compute in "
                      "double precision, and print 17 digits (%.17g)",
                      -std::log10(3 * rounding), rounding > error / 100 ? "measure" : "tune well to", error));
    }
    if (const double gap = again.empty() ? 0 : relative_gap(state_, again); gap > noise) {
      found.push_back(
          fmt::format("two equal runs of the program differ by {:.1e} of the state, which hides small "
                      "gains; seed its random numbers by the start, and print no timings",
                      gap));
    }
    if (!finer.empty()) warn_of_constants(finer, found);
    return found;
  }

 private:
  [[nodiscard]] RunRequest whole(std::size_t steps) const {
    return {.scheme = schemes_.data(), .from = about_.start_time, .to = about_.final_time, .steps = steps};
  }

  RunOutcome run_one(const RunRequest& request) { return equation_.run({&request, 1}, 1, deadline_).front(); }

  /// False after an interrupt.
  bool find_steps() {
    const Deadline patience(seconds_of_patience);
    std::string first;
    std::string last;
    for (steps_ = fewest_trial_steps; steps_ <= most_trial_steps; steps_ *= 2) {
      RunOutcome outcome = run_one(whole(steps_));
      state_ = std::move(outcome.state);
      if (!state_.empty()) return true;
      if (deadline_.interrupted()) return false;
      if (outcome.failure.empty()) break;
      // More steps may cure a blow-up. Any other fault should not keep the user waiting for long.
      const bool hopeless =
          !first.empty() && patience.passed() && outcome.failure.find(not_finite_cause) == std::string::npos;
      last = fmt::format("with {} steps {}", steps_, outcome.failure);
      if (first.empty()) first = outcome.failure;
      if (hopeless) break;
    }
    if (last.empty()) throw InputError("the program's first run did not end within the time limit");
    if (last.ends_with(first)) throw InputError("no run of the program succeeded: " + first);
    throw InputError(fmt::format("no run of the program succeeded: with {} steps {}. And {}",
                                 fewest_trial_steps, first, last));
  }

  void require_change(const Numbers& other, const std::string& what, std::string_view duty) const {
    if (other != state_) return;
    throw InputError(fmt::format(
        "the program gives the same state for {}; it must {}, and print all its digits", what, duty));
  }

  /// Two halves take the same steps as the whole, so they differ by far less than other steps do.
  void check_resuming(double step_error) {
    RunRequest half = whole(steps_ / 2);
    half.to = (about_.start_time + about_.final_time) / 2;
    RunOutcome outcome;
    for (int attempt = 0; attempt < 2 && outcome.state.empty(); ++attempt) {
      const RunOutcome middle = run_one(half);
      RunRequest rest = whole(steps_ / 2);
      rest.state = middle.state;
      rest.from = half.to;
      outcome = middle.state.empty() ? middle : run_one(rest);
    }
    constexpr std::string_view advice =
        "it must read its state from {start} and go from the time {from} to the time {to}; or leave those "
        "two out";
    if (!outcome.failure.empty())
      throw InputError(fmt::format("a run in two halves failed, as {}; {}", outcome.failure, advice));
    if (const double gap = outcome.state.empty() ? 0 : relative_gap(state_, outcome.state);
        gap > std::max(step_error / 2, 100 * printed_rounding(state_))) {
      throw InputError(
          fmt::format("a run of the program in two halves differs from the whole by {:.1e} of the "
                      "state; {}",
                      gap, advice));
    }
  }

  /// A column of coordinates, counts or times would make every relative error look smaller.
  void warn_of_constants(const Numbers& finer, std::vector<std::string>& found) const {
    Numbers changing = state_;
    std::size_t count = 0;
    for (std::size_t i = 0; i < state_.size(); ++i) {
      if (state_[i] != finer[i] || state_[i] == 0) continue;
      changing[i] = 0;
      ++count;
    }
    const double share = std::pow(relative_gap(state_, changing), 2);
    if (share < 0.5) return;
    found.push_back(
        fmt::format("{} of the program's {} numbers do not change with the steps, and make errors look "
                    "{:.2g} times smaller; leave out any coordinates, indices and times",
                    count, state_.size(), 1 / std::sqrt(std::max(1 - share, 1e-16))));
  }

  Equation& equation_;
  Equation::Description about_;
  std::array<Tableaux<double>, 2> schemes_;
  int threads_;
  Deadline deadline_;
  std::size_t steps_ = 0;  ///< With which the first scheme ran from the first start,
  Numbers state_;          ///< to this state.
};

}  // namespace

std::vector<std::string> check_protocol(Equation& equation, double error, int threads,
                                        const Deadline& deadline) {
  return ProtocolTrial(equation, threads, deadline).warnings(error);
}

}  // namespace tabopt::program
