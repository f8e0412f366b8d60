#include "local_solver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "feasibility.hpp"

namespace tabopt {
namespace {

constexpr double at_bound = 1e-9;
constexpr double active = 1e-7;

class Climb {
 public:
  Climb(const Model& model, Point& x, double tolerance, const StopRequest& stop)
      : model_(model),
        evaluator_(model.rows),
        x_(x),
        tolerance_(tolerance),
        stop_(stop),
        all_(x.size()),
        watched_(model.rows.outputs()) {
    std::iota(all_.begin(), all_.end(), 0);
  }

  std::optional<double> run() {
    if (!restore(x_)) return std::nullopt;
    double score = evaluator_.values(x_)[0];
    int stalls = 0;
    for (int pass = 0; pass < 30 && !(stop_ && stop_()); ++pass) {
      Model reduced;
      Indices free;
      if (!choose_working_set(reduced, free, stalls > 0)) break;
      Point y = map_entries(free, [&](std::size_t j) { return x_[j]; });
      run_slsqp(reduced, y, tolerance_, 30, stop_);
      Point next = x_;
      for (std::size_t k = 0; k < free.size(); ++k) next[free[k]] = y[k];

      const bool learnt = watch_violated(next);
      const double gain = restore(next) ? evaluator_.values(next)[0] - score : -infinity;
      if (gain > 0) {
        x_ = std::move(next);
        score += gain;
      }
      stalls = gain > 10 * tolerance_ || learnt ? 0 : stalls + 1;
      if (stalls >= 1) break;
    }
    return score;
  }

 private:
  /// -1 at the lower bound, 1 at the upper one, otherwise 0.
  [[nodiscard]] int side(const Point& x, std::size_t j) const {
    return x[j] <= model_.bounds[j].lower + at_bound ? -1 : x[j] >= model_.bounds[j].upper - at_bound ? 1 : 0;
  }

  [[nodiscard]] Indices interior(const Point& x) const {
    Indices inside = all_;
    std::erase_if(inside, [&](std::size_t j) { return side(x, j) != 0; });
    return inside;
  }

  /// Tries first without leaving the bounds that `x` is on, which keeps it sparse.
  bool restore(Point& x) {
    const Indices inside = interior(x);
    return restore_feasibility(model_, evaluator_, x, inside) ||
           (inside.size() < x.size() && restore_feasibility(model_, evaluator_, x, all_));
  }

  /// Adds the inequalities that a run broke unawares to every later working set.
  bool watch_violated(const Point& x) {
    const std::vector<double>& values = evaluator_.values(x);
    bool learnt = false;
    for (std::size_t i = model_.first_inequality(); i < values.size(); ++i) {
      if (values[i] < -active && !watched_[i]) learnt = watched_[i] = true;
    }
    return learnt;
  }

  /// Returns false at a stationary point, where there is nothing to gain.
  bool choose_working_set(Model& reduced, Indices& free, bool widen) {
    const std::size_t n = x_.size();
    const std::vector<double>& values = evaluator_.values(x_);
    const std::vector<double>& jacobian = evaluator_.jacobian();
    free = interior(x_);
    Indices binding;
    for (std::size_t i = 1; i < values.size(); ++i) {
      if (i < model_.first_inequality() || values[i] < active) binding.push_back(i);
    }

    const std::vector<double> multipliers =
        fit_rows(submatrix(jacobian, n, binding, free),
                 map_entries(free, [&](std::size_t j) { return -jacobian[j]; }));
    double unrest = 0;
    std::vector<double> slope(jacobian.begin(), jacobian.begin() + n);
    for (std::size_t k = 0; k < binding.size(); ++k) {
      if (binding[k] >= model_.first_inequality()) unrest = std::max(unrest, -multipliers[k]);
      for (std::size_t j = 0; j < n; ++j) slope[j] += multipliers[k] * jacobian[binding[k] * n + j];
    }
    std::vector<std::pair<double, std::size_t>> gains;
    for (std::size_t j = 0; j < n; ++j) {
      const double gain = side(x_, j) == 0 ? std::abs(slope[j]) : -side(x_, j) * slope[j];
      unrest = std::max(unrest, gain);
      if (side(x_, j) != 0 && (gain > 1e-7 || widen)) gains.emplace_back(-gain, j);
    }
    if (unrest < 0.3 * std::sqrt(tolerance_)) return false;
    std::ranges::sort(gains);
    gains.resize(std::min<std::size_t>(gains.size(), 4 + 0.3 * free.size()));
    for (const auto& [gain, j] : gains) free.push_back(j);

    binding.resize(model_.equality_count);
    Indices rows = {0};
    for (const std::size_t k : independent_rows(submatrix(jacobian, n, binding, free)))
      rows.push_back(binding[k]);
    reduced.equality_count = rows.size() - 1;
    for (std::size_t i = model_.first_inequality(); i < values.size(); ++i) {
      if (values[i] < 0.02) watched_[i] = true;
      if (watched_[i]) rows.push_back(i);
    }
    reduced.bounds = map_entries(free, [&](std::size_t j) { return model_.bounds[j]; });
    reduced.rows = Tape(free.size(), [&](std::span<const Traced> y) {
      std::vector<Traced> inputs(x_.begin(), x_.end());
      for (std::size_t k = 0; k < free.size(); ++k) inputs[free[k]] = y[k];
      std::vector<Traced> outputs = model_.rows.replay(inputs);
      outputs[0] *= 1;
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
  Indices all_;
  std::vector<bool> watched_;
};

}  // namespace

std::optional<double> climb(const Model& model, Point& x, double tolerance, const StopRequest& stop) {
  return Climb(model, x, tolerance, stop).run();
}

}  // namespace tabopt
