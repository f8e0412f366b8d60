#pragma once

#include <complex>
#include <optional>
#include <vector>

#include "polynomial/newton_basis.hpp"

namespace tabopt::optimizer {

/// Damping is in full force to the left of this real part.
inline constexpr double damped_beyond = -1;

/// R(z) = exp(z) + O(z^(order + 1)), as a function of w = z / reach.
struct DesignedPolynomial {
  int order = 0;
  int degree = 0;
  double reach = 0;  ///< The step times the size of the largest eigenvalue.
  /// Values of w that are spread over the edge of the set on which R is stable.
  std::vector<std::complex<double>> sample;
  NewtonBasis basis;
  std::vector<Extended> coefficients{};

  /// R is the sum of these two.
  [[nodiscard]] ExtendedComplex taylor_part(std::complex<double> w) const;
  [[nodiscard]] ExtendedComplex free_part(std::complex<double> w) const;
};

struct PolynomialRequest {
  int degree = 0;
  int order = 0;
  double damping = 0;  ///< Asks for |R(z)| <= 1 - damping min(1, Re z / damped_beyond).
  /// The share of the optimal step that is given up, so that rounding cannot make R unstable.
  double sacrifice = 0;
};

struct OptimalPolynomial {
  DesignedPolynomial polynomial;
  double step = 0;   ///< At which the polynomial was found stable, in floating point.
  double bound = 0;  ///< A step at which, by duality, no polynomial meets the request.
};

/// The polynomial with the longest step up to which the eigenvalues are stable, which are as
/// `outermost_eigenvalues` returns them. Empty when no step is stable.
///
/// For a fixed step the problem is convex (Ketcheson and Ahmadia, Commun. Appl. Math. Comput. Sci. 7, 2012).
/// It is solved on a few points, which an exchange method then joins by those that violate it most.
std::optional<OptimalPolynomial> optimal_polynomial(const std::vector<std::complex<double>>& eigenvalues,
                                                    const PolynomialRequest& request);

/// A `sacrifice` that is well above the rounding errors at this degree.
double least_sacrifice(int degree);

}  // namespace tabopt::optimizer
