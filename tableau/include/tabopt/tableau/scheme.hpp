#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <tabopt/tableau/coefficient.hpp>
#include <tabopt/tableau/tableau.hpp>

namespace tabopt {

/// Keys that tabopt does not interpret, each with its value as JSON text, in file order.
using ExtraKeys = std::vector<std::pair<std::string, std::string>>;

/// One tableau as a file gives it.
struct Part {
  Tableau<Coefficient> tableau;
  std::vector<Coefficient> c;           ///< Empty unless given. Computations use the row sums.
  std::vector<Coefficient> b_embedded;  ///< Empty unless given.
  ExtraKeys extra;
  /// Dense output: row i holds the coefficients of t, t^2, ... in b_i(t). All rows have one length. Empty
  /// unless given.
  std::vector<std::vector<Coefficient>> b_dense{};
};

enum class Stability { none, a_stable, l_stable };

/// What a file says about its scheme, for `verify` to check. Theta and lambda claim the TVD property.
struct Claims {
  std::optional<int> order;
  std::optional<int> embedded_order;
  Stability stability = Stability::none;  ///< Of the implicit part.
  std::optional<Coefficient> ssp;         ///< The SSP coefficient is at least this.
  /// For a pair that claims `ssp`: the implicit term's forward Euler limit over the explicit term's.
  /// Taken as 1 when empty.
  std::optional<Coefficient> ssp_ratio;
  std::optional<int> dense_order{};
  /// The pair carries its own parachute: every stage, and the update with `b_embedded`, is TVD up to lambda.
  /// Such a scheme has no theta.
  bool embedded_parachute = false;
};

/// An IMEX pair or a single Runge-Kutta method, with its claims and, for a pair, an optional TVD blend.
struct Scheme {
  std::string name;
  std::string source;
  std::optional<Part> explicit_part;
  std::optional<Part> implicit_part;
  Claims claims;
  std::vector<Coefficient> theta;  ///< Empty when there is no blend.
  std::optional<Coefficient> lambda;
  ExtraKeys extra;

  [[nodiscard]] bool is_pair() const { return explicit_part && implicit_part; }
  [[nodiscard]] std::size_t stages() const {
    return (explicit_part ? explicit_part : implicit_part)->tableau.stages();
  }
  /// Both tableaux. Throws InputError for a single method.
  [[nodiscard]] Pair<Coefficient> pair() const;
  /// Whether every coefficient is rational, so that the scheme can be judged exactly.
  [[nodiscard]] bool is_rational() const;
};

/// Throws InputError unless sizes agree and are within limits.hpp. Every reader ends with this check.
void check_shape(const Scheme& scheme);

/// Throws InputError unless the scheme is a pair that can be stepped stage by stage: a strictly lower
/// triangular explicit matrix and a lower triangular implicit one.
void require_diagonally_implicit_pair(const Scheme& scheme);

/// The weights to pass to `blend`. A stiffly accurate pair may repeat its last weight for the update, as
/// the paper does; that repeat is dropped.
std::vector<Coefficient> blend_weights(const Scheme& scheme);

}  // namespace tabopt
