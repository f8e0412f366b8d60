#include "tune/training/model_problems.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include <tabopt/optimizer/problem.hpp>

namespace tabopt::optimizer {
namespace {

using Complex = ModelProblems::Complex;

/// The rates of the resolved modes, times the step. Below this range the leading error terms rule, which the
/// slowest problems span already; above it no scheme is accurate.
constexpr Interval resolved_rates{0.1, 1.3};
/// The implicit rate of a forced mode over that. Most lie a little beyond the resolved ones, as in a PDE,
/// and some are very stiff, as in kinetics.
constexpr Interval mild_stiffness{0.3, 15};
constexpr Interval strong_stiffness{15, 5000};
constexpr double share_strongly_stiff = 0.15;
/// Implicit terms are more often linear than explicit ones.
constexpr double share_forced_implicitly = 0.3;
constexpr double share_prescribed = 0.25;
/// The most by which a variation changes each rate.
constexpr double variation = 1.6;
/// The steps over which the errors of a mode that is not damped add up.
constexpr double steps_of_memory = 10;

double log_uniform(const Interval& range, Random& random) {
  return range.lower * std::pow(range.upper / range.lower, random.uniform());
}

/// Of diffusion, of a wave, or of both.
Complex random_direction(double share_of_waves, Random& random) {
  const double side = random.chance(0.5) ? 1 : -1;
  if (random.chance(0.3)) return std::polar(1.0, side * random.uniform(M_PI / 2, M_PI));
  return random.chance(share_of_waves) ? Complex(0, side) : Complex(-1, 0);
}

/// Without the checks for infinities that the standard asks for, which cost more than the product.
Complex product_of(const Complex& x, const Complex& y) {
  return {x.real() * y.real() - x.imag() * y.imag(), x.real() * y.imag() + x.imag() * y.real()};
}

}  // namespace

/// One step on one cascade, and its derivatives in reverse mode. The update counts as a last stage.
class ModelProblems::Step {
 public:
  Step(const Layout& layout, std::span<const double> entries, Colour clock, double length)
      : layout_(layout), entries_(entries), clock_(clock), length_(length), s_(layout.stages) {}

  Complex error(const Cascade& cascade) {
    modes_.resize(cascade.size());
    for (std::size_t k = 0; k < cascade.size(); ++k) advance(cascade[k], modes_[k]);
    return modes_.back().values[s_] - std::exp(length_ * cascade.back().growth);
  }

  /// Adds `scale` times the derivatives of the last `error`.
  void differentiate(const Cascade& cascade, double scale, std::span<Complex> gradient) {
    modes_.back().adjoints[s_] = scale;
    for (std::size_t k = cascade.size(); k-- > 0;) reverse(cascade[k], modes_[k], gradient);
  }

 private:
  using Stages = std::array<Complex, max_search_stages + 1>;
  struct State {
    Stages values;
    Stages explicit_slopes;  ///< Times the step, as are the implicit ones.
    Stages implicit_slopes;
    Stages inverses;  ///< Of each stage's equation.
    Stages adjoints;
  };

  [[nodiscard]] const double* row(Colour part, std::size_t i) const {
    return &entries_[layout_.a(part, i, 0)];
  }
  [[nodiscard]] Complex strength(const Mode& mode) const {
    return length_ * (mode.growth - mode.explicit_rate - mode.implicit_rate);
  }

  void advance(const Mode& mode, State& state) const {
    std::fill_n(state.adjoints.begin(), s_ + 1, 0);
    if (mode.prescribed) {
      for (std::size_t i = 0; i < s_; ++i) {
        const double c = std::accumulate(row(clock_, i), row(clock_, i) + i + 1, 0.0);
        state.values[i] = std::exp(c * length_ * mode.growth);
      }
      return;
    }
    const Complex explicit_z = length_ * mode.explicit_rate;
    const Complex implicit_z = length_ * mode.implicit_rate;
    const bool implicitly = mode.forcing == Colour::implicit_part;
    for (std::size_t i = 0; i <= s_; ++i) {
      const double* const explicit_row = row(Colour::explicit_part, i);
      const double* const implicit_row = row(Colour::implicit_part, i);
      Complex value = 1;
      for (std::size_t j = 0; j < i; ++j)
        value += explicit_row[j] * state.explicit_slopes[j] + implicit_row[j] * state.implicit_slopes[j];
      state.values[i] = value;
      if (i == s_) break;
      Complex force = mode.factors.empty() ? 0 : strength(mode);
      for (const std::size_t factor : mode.factors) force = product_of(force, modes_[factor].values[i]);
      const Complex pivot = 1.0 - implicit_row[i] * implicit_z;
      state.inverses[i] = std::conj(pivot) / std::norm(pivot);
      value = state.values[i] =
          product_of(implicitly ? value + implicit_row[i] * force : value, state.inverses[i]);
      state.explicit_slopes[i] = product_of(explicit_z, value) + (implicitly ? 0 : force);
      state.implicit_slopes[i] = product_of(implicit_z, value) + (implicitly ? force : 0);
    }
  }

  void reverse(const Mode& mode, const State& state, std::span<Complex> gradient) {
    if (mode.prescribed) {
      for (std::size_t i = 0; i < s_; ++i) {
        const Complex by_c =
            product_of(product_of(state.adjoints[i], state.values[i]), length_ * mode.growth);
        for (std::size_t j = 0; j <= i; ++j) gradient[layout_.a(clock_, i, j)] += by_c;
      }
      return;
    }
    Stages by_explicit{};
    Stages by_implicit{};
    for (std::size_t i = s_ + 1; i-- > 0;) {
      Complex by_sum = state.adjoints[i];
      if (i < s_) {
        by_sum = product_of(by_sum + product_of(length_ * mode.explicit_rate, by_explicit[i]) +
                                product_of(length_ * mode.implicit_rate, by_implicit[i]),
                            state.inverses[i]);
      }
      for (std::size_t j = 0; j < std::min(i + 1, s_); ++j) {
        by_implicit[j] += row(Colour::implicit_part, i)[j] * by_sum;
        gradient[layout_.a(Colour::implicit_part, i, j)] += product_of(by_sum, state.implicit_slopes[j]);
        if (j == i) break;
        by_explicit[j] += row(Colour::explicit_part, i)[j] * by_sum;
        gradient[layout_.a(Colour::explicit_part, i, j)] += product_of(by_sum, state.explicit_slopes[j]);
      }
      if (i < s_)
        reverse_force(mode, i, mode.forcing == Colour::implicit_part ? by_implicit[i] : by_explicit[i]);
    }
  }

  void reverse_force(const Mode& mode, std::size_t stage, const Complex& by_force) {
    for (const std::size_t factor : mode.factors) {
      Complex by_factor = product_of(by_force, strength(mode));
      for (const std::size_t other : mode.factors) {
        if (other != factor) by_factor = product_of(by_factor, modes_[other].values[stage]);
      }
      modes_[factor].adjoints[stage] += by_factor;
    }
  }

  const Layout& layout_;
  std::span<const double> entries_;
  Colour clock_;
  double length_;
  std::size_t s_;
  std::vector<State> modes_;
};

ModelProblems::ModelProblems(std::vector<Colour> parts, std::size_t count, Random& random)
    : parts_(std::move(parts)), problems_(count) {
  for (std::size_t k = 0; k < count; ++k) redraw(k, random);
}

void ModelProblems::redraw(std::size_t problem, Random& random) {
  // By the number of forced modes that lie in a row. A free mode alone shows the stability function.
  constexpr std::array depths = {0, 1, 1, 1, 1, 1, 2, 2, 2, 3};
  const int depth = depths[random.below(depths.size())];
  problems_[problem].clear();
  add_mode(problems_[problem], depth, (depth == 0 ? 2 : 1) * log_uniform(resolved_rates, random), random);
}

void ModelProblems::vary(std::size_t problem, std::size_t parent, Random& random) {
  Cascade& cascade = problems_[problem] = problems_[parent];
  const auto varied = [&](const Complex& rate) {
    return rate * log_uniform({1 / variation, variation}, random);
  };
  for (Mode& mode : cascade) {
    mode.explicit_rate = varied(mode.explicit_rate);
    mode.implicit_rate = varied(mode.implicit_rate);
    mode.growth = mode.factors.empty() ? mode.explicit_rate + mode.implicit_rate : 0;
    for (const std::size_t factor : mode.factors) mode.growth += cascade[factor].growth;
  }
}

std::size_t ModelProblems::add_mode(Cascade& cascade, int depth, double rate, Random& random) const {
  const bool has_explicit = parts_.front() == Colour::explicit_part;
  const bool has_implicit = parts_.back() == Colour::implicit_part;
  const double stiffness =
      depth == 0
          ? random.uniform()
          : log_uniform(random.chance(share_strongly_stiff) ? strong_stiffness : mild_stiffness, random);
  Mode mode;
  if (has_explicit)
    mode.explicit_rate = rate * random.uniform(0, depth == 0 ? 1 : 2) * random_direction(0.8, random);
  if (has_implicit) mode.implicit_rate = rate * stiffness * random_direction(0.4, random);
  mode.growth = depth == 0 ? mode.explicit_rate + mode.implicit_rate : 0;
  if (!has_explicit || (has_implicit && random.chance(share_forced_implicitly)))
    mode.forcing = Colour::implicit_part;
  constexpr std::array factor_counts = {1, 1, 2, 2, 2, 2, 2, 3};
  const int factors = depth == 0 ? 0 : factor_counts[random.below(factor_counts.size())];
  for (int k = 0; k < factors; ++k) {
    const int below = k == 0 || random.chance(0.2) ? depth - 1 : 0;
    mode.factors.push_back(add_mode(cascade, below, rate, random));
    cascade.back().prescribed = below == 0 && random.chance(share_prescribed);
    mode.growth += cascade.back().growth;
  }
  cascade.push_back(std::move(mode));
  return cascade.size() - 1;
}

/// From the error of one step to that of many.
double ModelProblems::accumulation(const Cascade& cascade, double step) {
  return -1 / std::expm1(-step * (std::abs(cascade.back().implicit_rate) + 1 / steps_of_memory));
}

Complex ModelProblems::error(std::size_t problem, const Layout& layout, std::span<const double> entries,
                             double step) const {
  return accumulation(problems_[problem], step) *
         Step(layout, entries, parts_.front(), step).error(problems_[problem]);
}

void ModelProblems::evaluate(const Layout& layout, std::span<const double> entries, double step,
                             std::span<double> values, std::span<double> gradients) const {
  Step stepper(layout, entries, parts_.front(), step);
  std::vector<Complex> gradient(gradients.empty() ? 0 : entries.size());
  for (std::size_t k = 0; k < problems_.size(); ++k) {
    const Cascade& cascade = problems_[k];
    const double factor = accumulation(cascade, step);
    const Complex error = factor * stepper.error(cascade);
    values[2 * k] = error.real();
    values[2 * k + 1] = error.imag();
    if (gradients.empty()) continue;
    std::ranges::fill(gradient, 0);
    stepper.differentiate(cascade, factor, gradient);
    for (std::size_t j = 0; j < gradient.size(); ++j) {
      gradients[2 * k * gradient.size() + j] = gradient[j].real();
      gradients[(2 * k + 1) * gradient.size() + j] = gradient[j].imag();
    }
  }
}

Complex amplification(const Layout& layout, std::span<const double> entries, Complex explicit_z,
                      Complex implicit_z, std::span<Complex> gradient) {
  // Nothing forces it, so its growth is not read but for the exact solution, which is then 1.
  const ModelProblems::Cascade free_mode = {{explicit_z, implicit_z, 0}};
  ModelProblems::Step stepper(layout, entries, Colour::explicit_part, 1);
  const Complex factor = 1.0 + stepper.error(free_mode);
  std::ranges::fill(gradient, 0);
  if (!gradient.empty()) stepper.differentiate(free_mode, 1, gradient);
  return factor;
}

}  // namespace tabopt::optimizer
