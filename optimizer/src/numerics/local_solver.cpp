#include "numerics/local_solver.hpp"

#include <algorithm>
#include <cmath>

#include <tabopt/tableau/matrix.hpp>

#include "numerics/feasibility.hpp"

namespace tabopt::optimizer {
namespace {

constexpr double active = 1e-7;
constexpr double nearly_active = 0.02;
constexpr int evaluations_in_first_run = 12;
constexpr int evaluations_per_climb = 900;

class Climb {
 public:
  Climb(const Model& model, Point& x, double tolerance, const StopRequest& stop)
      : model_(model),
        evaluator_(model.rows),
        x_(x),
        tolerance_(tolerance),
        stop_(stop),
        watched_(model.rows.outputs()) {}

  std::optional<double> run() {
    if (!restore_feasibility(model_, evaluator_, x_)) return std::nullopt;
    double score = evaluator_.values(x_)[0];
    const int max_runs = evaluations_per_climb / model_.evaluations_per_run;
    for (int pass = 0; pass < max_runs && !(stop_ && stop_()); ++pass) {
      Model reduced;
      Indices free;
      if (!choose_working_set(reduced, free)) break;
      Point y = map_entries(free, [&](std::size_t j) { return x_[j]; });
      run_slsqp(reduced, y, tolerance_, pass == 0 ? evaluations_in_first_run : model_.evaluations_per_run,
                stop_);
      Point next = x_;
      for (std::size_t k = 0; k < free.size(); ++k) next[free[k]] = y[k];

      const bool learnt = watch_violated(next);
      const double gain =
          restore_feasibility(model_, evaluator_, next) ? evaluator_.values(next)[0] - score : -infinity;
      if (gain > 0) {
        x_ = std::move(next);
        score += gain;
      }
      if (gain <= 10 * tolerance_ && !learnt) break;
    }
    return score;
  }

 private:
  /// Adds the inequalities that a run broke unawares to every later working set.
  bool watch_violated(const Point& x) {
    const std::vector<double>& values = evaluator_.values(x);
    bool learnt = false;
    for (std::size_t i = model_.first_inequality(); i < values.size(); ++i) {
      if (values[i] < -active && !watched_[i]) learnt = watched_[i] = true;
    }
    return learnt;
  }

  /// The Lagrange multipliers of the binding rows, the equalities first. For each coordinate at a bound,
  /// `gains` says how fast leaving it would raise the score. `unrest` is 0 at a stationary point.
  struct Prices {
    std::vector<double> multipliers;
    std::vector<double> gains;
    double unrest = 0;
  };

  [[nodiscard]] Prices price(const std::vector<double>& jacobian, const Indices& binding,
                             const Indices& free) const {
    const std::size_t n = x_.size();
    Prices prices{fit_rows(submatrix(jacobian, n, binding, free),
                           map_entries(free, [&](std::size_t j) { return -jacobian[j]; })),
                  {jacobian.begin(), jacobian.begin() + n}};
    for (std::size_t k = 0; k < binding.size(); ++k) {
      if (binding[k] >= model_.first_inequality())
        prices.unrest = std::max(prices.unrest, -prices.multipliers[k]);
      for (std::size_t j = 0; j < n; ++j)
        prices.gains[j] += prices.multipliers[k] * jacobian[binding[k] * n + j];
    }
    for (std::size_t j = 0; j < n; ++j) {
      const int side = model_.side(x_, j);
      prices.unrest =
          std::max(prices.unrest, side == 0 ? std::abs(prices.gains[j]) : -side * prices.gains[j]);
      prices.gains[j] *= -side;
    }
    return prices;
  }

  /// Returns false at a stationary point, where there is nothing to gain.
  bool choose_working_set(Model& reduced, Indices& free) {
    const std::size_t n = x_.size();
    const std::vector<double>& values = evaluator_.values(x_);
    const std::vector<double>& jacobian = evaluator_.jacobian();
    free = model_.interior(x_);
    Indices binding;
    for (std::size_t i = 1; i < values.size(); ++i) {
      if (i < model_.first_inequality() || values[i] < active) binding.push_back(i);
    }

    const Prices prices = price(jacobian, binding, free);
    if (prices.unrest < 0.3 * std::sqrt(tolerance_)) return false;
    for (const std::size_t j : largest_above(prices.gains, 1e-7, 4 + free.size() / 3)) free.push_back(j);

    binding.resize(model_.equality_count);
    Indices rows = {0};
    for (const std::size_t k : independent_rows(submatrix(jacobian, n, binding, free)))
      rows.push_back(binding[k]);
    reduced.equality_count = rows.size() - 1;
    for (std::size_t i = model_.first_inequality(); i < values.size(); ++i) {
      if (values[i] < nearly_active) watched_[i] = true;
      if (watched_[i]) rows.push_back(i);
    }
    reduced.bounds = map_entries(free, [&](std::size_t j) { return model_.bounds[j]; });
    reduced.rows = Tape(free.size(), [&](std::span<const Traced> y) {
      std::vector<Traced> inputs(x_.begin(), x_.end());
      for (std::size_t k = 0; k < free.size(); ++k) inputs[free[k]] = y[k];
      std::vector<Traced> outputs = model_.rows.replay(inputs);
      // On the feasible set the Lagrangian is the objective. With it SLSQP's penalty weights stay small,
      // which spares it from crawling along curved constraints (the Maratos effect).
      for (std::size_t k = 0; k < model_.equality_count; ++k)
        outputs[0] += prices.multipliers[k] * outputs[k + 1];
      std::erase_if(
          rows, [&](std::size_t i) { return i >= model_.first_inequality() && outputs[i].is_constant(); });
      return map_entries(rows, [&](std::size_t i) { return outputs[i]; });
    });
    return true;
  }

  const Model& model_;
  Evaluator evaluator_;
  Point& x_;
  double tolerance_;
  const StopRequest& stop_;
  std::vector<bool> watched_;
};

}  // namespace

LocalSolution solve_locally(const Model& model, Point& x, double tolerance, const StopRequest& stop,
                            const WarmStart& warm_start) {
  if (!model.fit) return {Climb(model, x, tolerance, stop).run()};
  if (!solve_least_squares(model, x, tolerance, stop, warm_start)) return {};
  return {Evaluator(model.rows).values(x)[0]};
}

}  // namespace tabopt::optimizer
