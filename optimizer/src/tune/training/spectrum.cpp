#include "tune/training/spectrum.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>

#include "numerics/eigen_views.hpp"
#include "tune/training/model_problems.hpp"

namespace tabopt::optimizer {
namespace {

using Mode = MeasuredSpectrum::Mode;
using Eigen::Index;

/// Arnoldi's method finds the few largest eigenvalues in this many iterations. Each takes several steps,
/// which lifts a mode that grows slowly out of the many that are neutral.
constexpr Index krylov_dimension = 16;
constexpr std::size_t steps_per_iteration = 3;
constexpr std::size_t modes_per_suspect = 3;
/// A perturbation has this size in units of the error asked for: linear, but far above the noise of a run.
constexpr double perturbation = 0.1;
/// The logarithm of the growth that a mode may have over the whole span. Round-off then stays harmless.
constexpr double harmless_growth = 1.5;
/// Two modes whose rates times the step are nearer than this count as one. The tip of a ray is
/// where a scheme failed, so it counts unless it is all but known.
constexpr double tip_resolution = 0.025;
constexpr double ray_resolution = 0.35;
constexpr std::size_t most_modes = 160;
/// The modes are only approximate, so the rival may seem to exceed what is allowed by this factor.
constexpr double rivals_excess = 1.1;
/// A ray is sampled at these many shares of its length, but for the first few, where the order conditions
/// rule.
constexpr int points_per_ray = 25;
constexpr int first_point = 6;

/// The derivative of some steps from the start of a window, in the window's norm.
struct Linearisation {
  const Tableaux<double>* scheme;
  const Stretch* window;
  double step;
  std::size_t steps;
};

/// Each map on its columns, by differences in one batch. A product whose run failed is 0.
std::vector<Eigen::MatrixXd> apply_all(Runner& runner, std::span<const Linearisation> maps,
                                       std::span<const Eigen::MatrixXd> columns, const Deadline& deadline) {
  std::vector<std::vector<double>> states;
  std::vector<RunRequest> requests;
  for (std::size_t k = 0; k < maps.size(); ++k) {
    const auto [scheme, window, step, steps] = maps[k];
    for (Index j = -1; j < columns[k].cols(); ++j) {
      states.push_back(j < 0 ? window->state
                             : to_vector(view(window->state) + perturbation * columns[k].col(j).cwiseQuotient(
                                                                                  view(window->weights))));
      requests.push_back({scheme, window->start, states.back(), window->from,
                          window->from + step * static_cast<double>(steps), steps});
    }
  }
  const std::vector<RunOutcome> outcomes = runner.run(requests, deadline);
  std::vector<Eigen::MatrixXd> products;
  auto outcome = outcomes.begin();
  for (std::size_t k = 0; k < maps.size(); ++k) {
    Eigen::MatrixXd& product =
        products.emplace_back(Eigen::MatrixXd::Zero(columns[k].rows(), columns[k].cols()));
    const std::vector<double>& base = outcome++->state;
    for (Index j = 0; j < product.cols(); ++j, ++outcome) {
      if (!base.empty() && !outcome->state.empty())
        product.col(j) =
            (view(outcome->state) - view(base)).cwiseProduct(view(maps[k].window->weights)) / perturbation;
    }
  }
  return products;
}

/// For each map, its Ritz vectors that grow: the real part of each, and then the imaginary part.
std::vector<Eigen::MatrixXd> growing_vectors(Runner& runner, std::span<const Linearisation> maps,
                                             Random& random, const Deadline& deadline) {
  const auto n = static_cast<Index>(maps.front().window->state.size());
  const Index m = std::min(n, krylov_dimension);
  std::vector<Eigen::MatrixXd> bases(maps.size(), Eigen::MatrixXd::Zero(n, m));
  std::vector<Eigen::MatrixXd> hessenbergs(maps.size(), Eigen::MatrixXd::Zero(m, m));
  std::vector<Eigen::MatrixXd> newest(maps.size(), Eigen::MatrixXd(n, 1));
  for (Eigen::MatrixXd& start : newest)
    std::ranges::generate(start.reshaped(), [&] { return random.uniform(-1, 1); });
  for (Index j = 0; j < m; ++j) {
    for (std::size_t k = 0; k < maps.size(); ++k) {
      if (j > 0) hessenbergs[k](j, j - 1) = newest[k].norm();
      newest[k].normalize();
      bases[k].col(j) = newest[k];
    }
    newest = apply_all(runner, maps, newest, deadline);
    for (std::size_t k = 0; k < maps.size(); ++k) {
      for (int pass = 0; pass < 2; ++pass) {
        const Vector shares = bases[k].transpose() * newest[k];
        newest[k] -= bases[k] * shares;
        hessenbergs[k].col(j) += shares;
      }
    }
  }
  std::vector<Eigen::MatrixXd> vectors;
  for (std::size_t k = 0; k < maps.size(); ++k) {
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(hessenbergs[k]);
    const Indices growing =
        solver.info() != Eigen::Success
            ? Indices()
            : largest_above(to_vector(solver.eigenvalues().unaryExpr([](const std::complex<double>& z) {
                              return z.imag() >= 0 ? std::abs(z) : 0;
                            })),
                            1, modes_per_suspect);
    Eigen::MatrixXd& parts = vectors.emplace_back(n, 2 * growing.size());
    for (Index j = 0; j < std::ssize(growing); ++j) {
      const Eigen::VectorXcd ritz = solver.eigenvectors().col(static_cast<Index>(growing[j])).normalized();
      parts.col(2 * j) = bases[k] * ritz.real();
      parts.col(2 * j + 1) = bases[k] * ritz.imag();
    }
  }
  return vectors;
}

/// That of complex vector j, whose two parts are neighbouring columns, as are those of its product.
std::complex<double> rayleigh_quotient(const Eigen::MatrixXd& vectors, const Eigen::MatrixXd& products,
                                       Index j) {
  const Eigen::Matrix2d inner = vectors.middleCols(2 * j, 2).transpose() * products.middleCols(2 * j, 2);
  return {inner.trace(), inner(0, 1) - inner(1, 0)};
}

/// Euler's method with the parts of `like`. Each may leave out its term.
Tableaux<double> euler_like(const Tableaux<double>& like, bool with_explicit_term) {
  Tableau<double> forward = zero_tableau<double>(2);
  Tableau<double> backward = forward;
  forward.a(1, 0) = forward.b[0] = with_explicit_term ? 1 : 0;
  backward.a(1, 1) = backward.b[1] = 1;
  return {like.has_explicit() ? std::optional(forward) : std::nullopt,
          like.has_implicit() ? std::optional(backward) : std::nullopt};
}

class ModeMargins final : public Routine {
 public:
  ModeMargins(const Layout& layout, std::vector<Mode> scaled, std::vector<double> allowed)
      : layout_(layout), scaled_(std::move(scaled)), allowed_(std::move(allowed)) {}

  [[nodiscard]] std::size_t outputs() const override { return scaled_.size(); }

  void run(std::span<const double> arguments, std::span<double> values,
           std::span<double> jacobian) const override {
    std::vector<std::complex<double>> gradient(jacobian.empty() ? 0 : arguments.size());
    for (std::size_t k = 0; k < scaled_.size(); ++k) {
      const std::complex<double> r =
          amplification(layout_, arguments, scaled_[k].explicit_rate, scaled_[k].implicit_rate, gradient);
      values[k] = 1 - std::abs(r) / allowed_[k];
      const std::complex<double> direction =
          std::conj(r) / (std::abs(r) * allowed_[k] + std::numeric_limits<double>::min());
      for (std::size_t j = 0; j < gradient.size(); ++j)
        jacobian[k * gradient.size() + j] = -(direction * gradient[j]).real();
    }
  }

 private:
  Layout layout_;
  std::vector<Mode> scaled_;
  std::vector<double> allowed_;
};

Entries entries_of(const Tableaux<double>& scheme, const Layout& layout) {
  Entries entries(layout.theta(0));
  const auto put = [&](Colour part, const Tableau<double>& tableau) {
    for (std::size_t i = 0; i < layout.stages; ++i)
      std::ranges::copy(tableau.a.row(i), &entries[layout.a(part, i, 0)]);
    std::ranges::copy(tableau.b, &entries[layout.b(part, 0)]);
  };
  if (scheme.has_explicit()) put(Colour::explicit_part, scheme.explicit_part());
  if (scheme.has_implicit()) put(Colour::implicit_part, scheme.implicit_part());
  return entries;
}

double growth_of(const Tableaux<double>& scheme, const Mode& mode, double step) {
  const Layout layout{.stages = scheme.stages()};
  return std::abs(amplification(layout, entries_of(scheme, layout), step * mode.explicit_rate,
                                step * mode.implicit_rate));
}

double allowed(const Mode& mode, double step) {
  return std::exp(step * (std::max(0.0, (mode.explicit_rate + mode.implicit_rate).real()) + harmless_growth));
}

}  // namespace

MeasuredSpectrum::MeasuredSpectrum(Runner& runner, Attempt rival)
    : runner_(runner), rival_(std::move(rival)) {}

void MeasuredSpectrum::examine(std::span<const Suspect> suspects, Random& random, const Deadline& deadline) {
  if (suspects.empty()) return;
  std::vector<Linearisation> maps;
  const double span = runner_.description().final_time - runner_.description().start_time;
  for (const auto& [attempt, window] : suspects)
    maps.push_back({&attempt.scheme, window, span / (attempt.steps * window->pace), steps_per_iteration});
  const std::vector<Eigen::MatrixXd> vectors = growing_vectors(runner_, maps, random, deadline);

  // On a mode, Euler's method multiplies by (1 + z~) / (1 - z). Without the explicit term that tells z.
  const auto after_euler = [&](bool with_explicit_term) {
    const Tableaux<double> euler = euler_like(rival_.scheme, with_explicit_term);
    for (Linearisation& map : maps) map = {&euler, map.window, map.step, 1};
    return with_explicit_term || rival_.scheme.has_implicit() ? apply_all(runner_, maps, vectors, deadline)
                                                              : vectors;
  };
  const std::vector<Eigen::MatrixXd> implicit_only = after_euler(false);
  const std::vector<Eigen::MatrixXd> both = rival_.scheme.has_explicit() ? after_euler(true) : implicit_only;
  for (std::size_t k = 0; k < suspects.size(); ++k) {
    const double step = 1 / suspects[k].attempt.steps;
    for (Index j = 0; 2 * j < vectors[k].cols(); ++j) {
      const std::complex<double> damping = rayleigh_quotient(vectors[k], implicit_only[k], j);
      const Mode mode{(rayleigh_quotient(vectors[k], both[k], j) / damping - 1.0) / step,
                      (1.0 - 1.0 / damping) / step};
      if (growth_of(suspects[k].attempt.scheme, mode, step) > allowed(mode, step)) add(mode, step);
    }
  }
}

/// A scheme must be stable with shorter steps too, so the whole ray to the mode is added.
void MeasuredSpectrum::add(const Mode& mode, double step) {
  // Far out along the implicit axis, R changes with the inverse of z.
  const auto distance = [&](const Mode& x, const Mode& y) {
    const double size = 1 + std::abs(step * x.implicit_rate) / 4;
    return std::abs(step) * std::hypot(std::abs(x.explicit_rate - y.explicit_rate),
                                       std::abs(x.implicit_rate - y.implicit_rate) / size);
  };
  for (int k = points_per_ray; k >= first_point; --k) {
    const double share = static_cast<double>(k) / points_per_ray;
    const Mode point{share * mode.explicit_rate, share * mode.implicit_rate};
    if (!(growth_of(rival_.scheme, point, 1 / rival_.steps) <=
          rivals_excess * allowed(point, 1 / rival_.steps)))
      continue;
    const double apart = k == points_per_ray ? tip_resolution : ray_resolution;
    const Mode mirror{std::conj(point.explicit_rate), std::conj(point.implicit_rate)};
    if (std::ranges::any_of(modes_, [&](const Mode& known) {
          return std::min(distance(point, known), distance(mirror, known)) < apart;
        }))
      continue;
    modes_.push_back(point);
  }
  if (modes_.size() > most_modes) modes_.erase(modes_.begin(), modes_.end() - most_modes);
}

std::shared_ptr<const Routine> MeasuredSpectrum::margins(const Layout& layout, double steps) const {
  if (modes_.empty()) return nullptr;
  const double step = 1 / steps;
  return std::make_shared<ModeMargins>(
      layout,
      map_entries(modes_,
                  [&](const Mode& mode) {
                    return Mode{step * mode.explicit_rate, step * mode.implicit_rate};
                  }),
      map_entries(modes_, [&](const Mode& mode) { return allowed(mode, step); }));
}

}  // namespace tabopt::optimizer
