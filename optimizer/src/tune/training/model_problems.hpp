#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

#include "design/layout.hpp"
#include "numerics/random.hpp"

namespace tabopt::optimizer {

/// Small equations with known solutions. A scheme's errors on them predict its error on a user's equation.
///
/// Each is a cascade of modes, as in the perturbation theory of a nonlinear PDE. A mode has an explicit and
/// an implicit eigenvalue, and is forced by a product of earlier modes, so that its solution is one
/// exponential. For short steps the errors span the terms of a B-series (Hairer, Lubich and Wanner, Geometric
/// Numerical Integration, III.1). Unlike those terms, they stay meaningful where a mode is stiff.
class ModelProblems {
 public:
  using Complex = std::complex<double>;

  /// Draws `count` of them, for schemes with these parts. Their rates are of the order of 1.
  ModelProblems(std::vector<Colour> parts, std::size_t count, Random& random);

  /// Two for each problem: the real and the imaginary part of an error.
  [[nodiscard]] std::size_t features() const { return 2 * problems_.size(); }

  /// The errors that steps of this length leave over a fixed time. Unless `gradients` is empty, it gets the
  /// derivative of feature i by entry j at i * entries + j. The entries of both tableaux suffice.
  void evaluate(const Layout& layout, std::span<const double> entries, double step, std::span<double> values,
                std::span<double> gradients = {}) const;

  /// Of one problem.
  [[nodiscard]] Complex error(std::size_t problem, const Layout& layout, std::span<const double> entries,
                              double step) const;

  void redraw(std::size_t problem, Random& random);
  /// Makes it the `parent` with slightly other rates.
  void vary(std::size_t problem, std::size_t parent, Random& random);

 private:
  struct Mode {
    Complex explicit_rate;
    Complex implicit_rate;
    Complex growth;                      ///< The solution is exp(growth t).
    std::vector<std::size_t> factors{};  ///< The earlier modes whose product forces it.
    Colour forcing = Colour::explicit_part;
    bool prescribed = false;  ///< A function of time, which the stages read at their abscissae.
  };
  using Cascade = std::vector<Mode>;  ///< The error of the last mode counts.
  class Step;

  static double accumulation(const Cascade& cascade, double step);
  std::size_t add_mode(Cascade& cascade, int depth, double rate, Random& random) const;

  friend Complex amplification(const Layout& layout, std::span<const double> entries, Complex explicit_z,
                               Complex implicit_z, std::span<Complex> gradient);

  std::vector<Colour> parts_;
  std::vector<Cascade> problems_;
};

/// What a step multiplies a free mode by. Unless `gradient` is empty, it gets the derivative by each entry.
std::complex<double> amplification(const Layout& layout, std::span<const double> entries,
                                   std::complex<double> explicit_z, std::complex<double> implicit_z,
                                   std::span<std::complex<double>> gradient = {});

}  // namespace tabopt::optimizer
