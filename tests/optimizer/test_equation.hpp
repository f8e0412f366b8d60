#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include <tabopt/tableau/equation.hpp>

namespace tabopt::testing {

/// y' = f(t, y) + D y with a diagonal D, stepped as a textbook does. A single explicit method takes both
/// terms, and a single implicit one iterates on f.
class TestEquation : public Equation {
 public:
  using State = std::vector<double>;

  Description about;  ///< Its `starts` is not read.
  std::vector<State> starts;
  State diagonal;
  std::function<void(double t, const State& y, State& f)> term;
  /// May change each outcome, as a faulty program would.
  std::function<void(const RunRequest&, RunOutcome&)> tamper;
  std::size_t batches = 0;
  double work = 0;

  [[nodiscard]] Description description() const override {
    Description result = about;
    result.starts = starts.size();
    return result;
  }

  std::vector<RunOutcome> run(std::span<const RunRequest> requests, int /*threads*/,
                              const Deadline& deadline) override {
    ++batches;
    std::vector<RunOutcome> outcomes(requests.size());
    for (std::size_t k = 0; k < requests.size() && !deadline.passed(); ++k) {
      outcomes[k] = run_one(requests[k]);
      work += static_cast<double>(requests[k].steps) * work_per_step(*requests[k].scheme);
      if (tamper) tamper(requests[k], outcomes[k]);
    }
    return outcomes;
  }

  [[nodiscard]] RunOutcome run_one(const RunRequest& request) const {
    const Tableaux<double>& scheme = *request.scheme;
    const Tableau<double>& outer = scheme.has_explicit() ? scheme.explicit_part() : scheme.implicit_part();
    const Tableau<double>& inner = scheme.has_implicit() ? scheme.implicit_part() : scheme.explicit_part();
    State y =
        request.state.empty() ? starts.at(request.start) : State(request.state.begin(), request.state.end());
    const std::size_t n = y.size();
    const std::size_t s = scheme.stages();
    const double h = (request.to - request.from) / static_cast<double>(request.steps);
    std::vector<State> f(s, State(n));
    std::vector<State> stages(s, State(n));
    State sum(n);
    for (std::size_t step = 0; step < request.steps; ++step) {
      for (std::size_t i = 0; i < s; ++i) {
        double time = request.from + h * (static_cast<double>(step) + outer.a(i, i));
        sum = y;
        for (std::size_t j = 0; j < i; ++j) {
          time += h * outer.a(i, j);
          add(sum, h * outer.a(i, j), f[j], h * inner.a(i, j), stages[j]);
        }
        solve(time, sum, h * outer.a(i, i), h * inner.a(i, i), stages[i], f[i]);
      }
      for (std::size_t j = 0; j < s; ++j) add(y, h * outer.b[j], f[j], h * inner.b[j], stages[j]);
      for (const double x : y)
        if (!std::isfinite(x)) return {{}, "it blew up"};
    }
    return {y};
  }

 private:
  void add(State& sum, double outer, const State& f, double inner, const State& stage) const {
    double* const to = sum.data();
    const double* const terms = f.data();
    const double* const values = stage.data();
    const double* const rates = diagonal.data();
    for (std::size_t m = 0, n = sum.size(); m < n; ++m)
      to[m] += outer * terms[m] + inner * rates[m] * values[m];
  }

  /// stage = sum + outer f(stage) + inner D stage.
  void solve(double time, const State& sum, double outer, double inner, State& stage, State& f) const {
    for (int sweep = 0; sweep < (outer == 0 ? 1 : 40); ++sweep) {
      double change = 0;
      for (std::size_t m = 0; m < sum.size(); ++m) {
        const double value = (sum[m] + (sweep > 0 ? outer * f[m] : 0)) / (1 - inner * diagonal[m]);
        change += std::abs(value - stage[m]);
        stage[m] = value;
      }
      term(time, stage, f);
      if (sweep > 0 && change < 1e-15) return;
    }
  }
};

/// A damped, driven pendulum with a fast third unknown, from starts that differ by a little.
inline TestEquation pendulum_equation(std::size_t starts, Terms terms = Terms::both) {
  TestEquation equation;
  equation.about = {"a pendulum", terms, starts, 0, 6, true};
  equation.diagonal = {0, -0.3, -4};
  equation.term = [](double t, const TestEquation::State& y, TestEquation::State& f) {
    f[0] = y[1];
    f[1] = -std::sin(y[0]) + 0.3 * std::cos(t) + 0.2 * y[2];
    f[2] = 3 * y[0] * y[1];
  };
  for (std::size_t k = 0; k < starts; ++k) {
    const auto phase = static_cast<double>(k);
    equation.starts.push_back({1.5 + 0.2 * std::sin(phase), 0.2 * std::cos(2 * phase), 0});
  }
  return equation;
}

/// Whether any of the messages has these words.
inline bool any_says(const std::vector<std::string>& messages, const std::string& words) {
  return std::ranges::any_of(messages,
                             [&](const std::string& text) { return text.find(words) != std::string::npos; });
}

}  // namespace tabopt::testing
