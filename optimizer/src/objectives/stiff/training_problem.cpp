#include "objectives/stiff/training_problem.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <tabopt/optimizer/problem.hpp>

#include "numerics/linear_algebra.hpp"

namespace tabopt::optimizer {
namespace {

double value_of(const std::array<double, 10>& q, const Vector3& y) {
  const auto [u, v, z] = y;
  return q[0] + u * (q[1] + q[4] * u + q[5] * v + q[6] * z) + v * (q[2] + q[7] * v + q[8] * z) +
         z * (q[3] + q[9] * z);
}

Vector3 gradient_of(const std::array<double, 10>& q, const Vector3& y) {
  const auto [u, v, z] = y;
  return {q[1] + 2 * q[4] * u + q[5] * v + q[6] * z, q[2] + q[5] * u + 2 * q[7] * v + q[8] * z,
          q[3] + q[6] * u + q[8] * v + 2 * q[9] * z};
}

void add_to(Vector3& x, double factor, const Vector3& y) {
  for (std::size_t i = 0; i < 3; ++i) x[i] += factor * y[i];
}

double inner(const Vector3& x, const Vector3& y) {
  return x[0] * y[0] + x[1] * y[1] + x[2] * y[2];
}

double volume(const Vector3& x, const Vector3& y, const Vector3& z) {
  return inner(x, {y[1] * z[2] - y[2] * z[1], y[2] * z[0] - y[0] * z[2], y[0] * z[1] - y[1] * z[0]});
}

bool moderate(const Vector3& y) {
  return std::ranges::all_of(y, [](double x) { return std::abs(x) < 2.5; });
}

/// What the adjoint needs of a stage.
struct Stage {
  Vector3 value;
  Vector3 slow;
  double fast;
};

/// One run of a scheme on a problem, kept for the adjoint.
class Run {
 public:
  Run(const TrainingProblem& problem, std::size_t stages, std::span<const double> entries)
      : problem_(problem), s_(stages), entries_(entries), y_(problem.start()) {
    for (std::size_t step = 0; step < TrainingProblem::steps; ++step) {
      Stage* const own = &stages_[step * s_];
      for (std::size_t i = 0; i <= s_; ++i) {
        Vector3 r = y_;
        for (std::size_t j = 0; j < i; ++j) {
          add_to(r, slow_entry(i, j), own[j].slow);
          r[2] += fast_entry(i, j) * own[j].fast;
        }
        if (i == s_) {
          y_ = r;
        } else {
          own[i] = solve_stage(r, slow_entry(i, i), fast_entry(i, i));
        }
      }
    }
  }

  [[nodiscard]] const Vector3& result() const { return y_; }

  /// Adds the derivatives of one component of the result to `row`.
  void differentiate(std::size_t component, std::span<double> row) const {
    constexpr double h = TrainingProblem::step_size;
    std::array<Vector3, max_search_stages + 1> pulls{};  // By the right-hand side of each row.
    pulls[s_][component] = 1;
    for (std::size_t step = TrainingProblem::steps; step-- > 0;) {
      Vector3 total = pulls[s_];
      for (std::size_t j = s_; j-- > 0;) {
        const Stage& stage = stages_[step * s_ + j];
        Vector3 by_slow{};
        double by_fast = 0;
        for (std::size_t i = j + 1; i <= s_; ++i) {
          add_to(by_slow, slow_entry(i, j), pulls[i]);
          by_fast += fast_entry(i, j) * pulls[i][2];
        }
        pulls[j] = pull_back(stage, by_slow, by_fast, slow_entry(j, j), fast_entry(j, j));
        add_to(total, 1, pulls[j]);
        for (std::size_t i = j; i <= s_; ++i) {
          row[i * s_ + j] += h * inner(pulls[i], stage.slow);
          row[(s_ + 1 + i) * s_ + j] += h * pulls[i][2] * stage.fast;
        }
      }
      pulls[s_] = total;
    }
  }

 private:
  /// Fixed-point iterations on the slow term of an implicit method, each of which gains about a digit.
  static constexpr int max_iterations = 12;

  [[nodiscard]] double slow_entry(std::size_t i, std::size_t j) const {
    return TrainingProblem::step_size * entries_[i * s_ + j];
  }
  [[nodiscard]] double fast_entry(std::size_t i, std::size_t j) const { return slow_entry(s_ + 1 + i, j); }

  [[nodiscard]] Stage solve_stage(const Vector3& r, double slow_t, double fast_t) const {
    Stage stage{};
    for (int pass = 0; pass < max_iterations; ++pass) {
      const Vector3 before = stage.slow;
      Vector3 side = r;
      add_to(side, slow_t, before);
      stage.fast = problem_.relax(fast_t, side, stage.value);
      stage.slow = problem_.slow(stage.value);
      if (slow_t == 0) break;
      Vector3 change = stage.slow;
      add_to(change, -1, before);
      if (slow_t * slow_t * inner(change, change) < 1e-28) break;
    }
    return stage;
  }

  /// The transpose of the linearised `solve_stage`.
  [[nodiscard]] Vector3 pull_back(const Stage& stage, const Vector3& by_slow, double by_fast, double slow_t,
                                  double fast_t) const {
    const Matrix3 slopes = problem_.slow_jacobian(stage.value);
    const Vector3 gradient = problem_.fast_gradient(stage.value);
    const auto through_solve = [&](Vector3 pull, double on_fast) {
      add_to(pull, (on_fast + fast_t * pull[2]) / (1 - fast_t * gradient[2]), gradient);
      return pull;
    };
    Vector3 direct{};
    for (std::size_t k = 0; k < 3; ++k) add_to(direct, by_slow[k], slopes[k]);
    direct = through_solve(direct, by_fast);
    if (slow_t == 0) return direct;
    // The slow term feeds back: the result p is direct + the sum of slow_t p_k through_solve(slopes_k).
    Matrix3 columns{};
    for (std::size_t k = 0; k < 3; ++k) {
      columns[k][k] = 1;
      add_to(columns[k], -slow_t, through_solve(slopes[k], 0));
    }
    const double whole = volume(columns[0], columns[1], columns[2]);
    return {volume(direct, columns[1], columns[2]) / whole, volume(columns[0], direct, columns[2]) / whole,
            volume(columns[0], columns[1], direct) / whole};
  }

  const TrainingProblem& problem_;
  std::size_t s_;
  std::span<const double> entries_;
  Vector3 y_;
  std::array<Stage, TrainingProblem::steps * max_search_stages> stages_;
};

}  // namespace

TrainingProblem::TrainingProblem(Random& random, double epsilon, bool drives_z) : epsilon_(epsilon) {
  constexpr double warm_up = 0.3;
  bool usable = false;
  while (!usable) {
    for (std::size_t k = 0; k < (drives_z ? 3 : 2); ++k)
      std::ranges::generate(f_[k], [&] { return random.uniform(-1, 1); });
    for (const std::size_t term : {0, 1, 2, 4, 5, 7}) phi_[term] = random.uniform(-1, 1);
    std::ranges::generate(rate_, [&] { return random.uniform(-1, 1); });
    Vector3 y{random.uniform(-1, 1), random.uniform(-1, 1), 0};
    y[2] = value_of(phi_, y);
    start_ = follow(y, warm_up, 12);
    // The last steps of the warm-up are short, so that they leave no layer of their own.
    start_ = follow(start_, warm_up / 10, 8);
    // Where long steps do not agree with short ones, the solution has a turn that no scheme would resolve.
    const Vector3 rough = follow(start_, steps * step_size, 2 * steps);
    finish_ = moderate(rough) ? follow(start_, steps * step_size, 64) : rough;
    usable = moderate(finish_) &&
             std::ranges::equal(rough, finish_, [](double x, double z) { return std::abs(x - z) < 1e-5; });
  }
}

/// The three-stage Radau IIA method, which has order 5 in the stiff limit too.
Vector3 TrainingProblem::follow(Vector3 y, double time, int count) const {
  const double r = std::sqrt(6.0);
  const Matrix3 a = {{{(88 - 7 * r) / 360, (296 - 169 * r) / 1800, (-2 + 3 * r) / 225},
                      {(296 + 169 * r) / 1800, (88 + 7 * r) / 360, (-2 - 3 * r) / 225},
                      {(16 - r) / 36, (16 + r) / 36, 1.0 / 9}}};
  const double h = time / count;
  for (int step = 0; step < count && moderate(y); ++step) {
    Matrix3 stages = {y, y, y};
    for (int iteration = 0; iteration < 8; ++iteration) {
      Rows system{9, 9, std::vector<double>(81)};
      std::vector<double> defect(9);
      for (std::size_t j = 0; j < 3; ++j) {
        Vector3 slope = slow(stages[j]);
        Matrix3 slopes = slow_jacobian(stages[j]);
        slope[2] += fast(stages[j]);
        add_to(slopes[2], 1, fast_gradient(stages[j]));
        for (std::size_t row = 0; row < 9; ++row) {
          const std::size_t k = row % 3;
          defect[row] += (row / 3 == j ? stages[j][k] - y[k] : 0) - h * a[row / 3][j] * slope[k];
          for (std::size_t l = 0; l < 3; ++l)
            system.values[row * 9 + 3 * j + l] =
                (row == 3 * j + l ? 1 : 0) - h * a[row / 3][j] * slopes[k][l];
        }
      }
      const std::vector<double> move = solve_square(system, defect);
      for (std::size_t row = 0; row < 9; ++row) stages[row / 3][row % 3] -= move[row];
      if (std::ranges::all_of(move, [](double x) { return std::abs(x) < 1e-9; })) break;
    }
    y = stages[2];
  }
  return y;
}

Vector3 TrainingProblem::slow(const Vector3& y) const {
  return {value_of(f_[0], y), value_of(f_[1], y), value_of(f_[2], y)};
}

Matrix3 TrainingProblem::slow_jacobian(const Vector3& y) const {
  return {gradient_of(f_[0], y), gradient_of(f_[1], y), gradient_of(f_[2], y)};
}

double TrainingProblem::fast(const Vector3& y) const {
  return (1 + affine(y) * affine(y)) * (value_of(phi_, y) - y[2]) / epsilon_;
}

Vector3 TrainingProblem::fast_gradient(const Vector3& y) const {
  const double kappa = (1 + affine(y) * affine(y)) / epsilon_;
  const double lag = 2 * affine(y) * (value_of(phi_, y) - y[2]) / epsilon_;
  const Vector3 slope = gradient_of(phi_, y);
  return {kappa * slope[0] + lag * rate_[1], kappa * slope[1] + lag * rate_[2], -kappa};
}

double TrainingProblem::relax(double t, const Vector3& r, Vector3& y) const {
  const double kappa = 1 + affine(r) * affine(r);
  const double term = kappa * (value_of(phi_, r) - r[2]) / (epsilon_ + t * kappa);
  y = {r[0], r[1], r[2] + t * term};
  return term;
}

Vector3 training_error(const TrainingProblem& problem, std::size_t stages, std::span<const double> entries,
                       std::span<double> jacobian) {
  const Run run(problem, stages, entries);
  std::ranges::fill(jacobian, 0);
  for (std::size_t k = 0; k < 3 && !jacobian.empty(); ++k)
    run.differentiate(k, jacobian.subspan(k * entries.size(), entries.size()));
  Vector3 error = run.result();
  add_to(error, -1, problem.finish());
  return error;
}

Vector3 extrapolation_error(const TrainingProblem& problem, int order) {
  Vector3 y = problem.start();
  for (std::size_t step = 0; step < TrainingProblem::steps; ++step) {
    Vector3 limit{};
    for (int parts = 1; parts <= order; ++parts) {
      const double h = TrainingProblem::step_size / parts;
      Vector3 euler = y;
      for (int k = 0; k < parts; ++k) {
        Vector3 side = euler;
        add_to(side, h, problem.slow(euler));
        problem.relax(h, side, euler);
      }
      double weight = 1;
      for (int other = 1; other <= order; ++other)
        weight *= other == parts ? 1 : 1.0 * parts / (parts - other);
      add_to(limit, weight, euler);
    }
    y = limit;
  }
  add_to(y, -1, problem.finish());
  return y;
}

}  // namespace tabopt::optimizer
