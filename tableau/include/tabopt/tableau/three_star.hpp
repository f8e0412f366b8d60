#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

/// The five lists of a 3S* method (Ketcheson, J. Comput. Phys. 229, 2010), with one entry a stage. From
/// S1 = S3 = u and S2 = 0, stage i sets
///
///     S2 = S2 + delta_i S1,   S1 = gamma1_i S1 + gamma2_i S2 + gamma3_i S3 + beta_i h f(S1),
///
/// and the result is S1.
template <class Scalar>
struct ThreeStar {
  std::vector<Scalar> gamma1;
  std::vector<Scalar> gamma2;
  std::vector<Scalar> gamma3;
  std::vector<Scalar> delta;
  std::vector<Scalar> beta;

  [[nodiscard]] std::size_t stages() const { return beta.size(); }
  /// In the order of `three_star_names`.
  [[nodiscard]] auto lists() { return std::array{&gamma1, &gamma2, &gamma3, &delta, &beta}; }
  [[nodiscard]] auto lists() const { return std::array{&gamma1, &gamma2, &gamma3, &delta, &beta}; }
};

inline constexpr std::array<std::string_view, 5> three_star_names = {"gamma1", "gamma2", "gamma3", "delta",
                                                                     "beta"};

template <class From, class Convert>
auto map_entries(const ThreeStar<From>& from, Convert convert) {
  using To = std::decay_t<std::invoke_result_t<Convert, const From&>>;
  return ThreeStar<To>{map_entries(from.gamma1, convert), map_entries(from.gamma2, convert),
                       map_entries(from.gamma3, convert), map_entries(from.delta, convert),
                       map_entries(from.beta, convert)};
}

/// The weights of the slopes in each stage and in the result. It takes that of u to be 1.
template <class Scalar>
Tableau<Scalar> butcher_form(const ThreeStar<Scalar>& lists) {
  const std::size_t s = lists.stages();
  Tableau<Scalar> tableau = zero_tableau<Scalar>(s);
  std::vector<Scalar>& s1 = tableau.b;
  std::vector<Scalar> s2(s);
  for (std::size_t i = 0; i < s; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      tableau.a(i, j) = s1[j];
      s2[j] += lists.delta[i] * s1[j];
      s1[j] = lists.gamma1[i] * s1[j] + lists.gamma2[i] * s2[j];
    }
    s1[i] = lists.beta[i];
  }
  return tableau;
}

/// The gamma3 with which each stage gives u the weight 1, as every Runge-Kutta method does.
template <class Scalar>
std::vector<Scalar> consistent_gamma3(const ThreeStar<Scalar>& lists) {
  std::vector<Scalar> gamma3;
  Scalar s2{};
  for (std::size_t i = 0; i < lists.stages(); ++i) {
    s2 += lists.delta[i];
    gamma3.push_back(Scalar(1) - lists.gamma1[i] - lists.gamma2[i] * s2);
  }
  return gamma3;
}

/// The lists are kept under this key of `Part::extra`, as the file has them.
inline constexpr std::string_view low_storage_key = "low_storage";

/// The part's lists; empty unless it has that key with the form "3S*". Where the last stage is the result
/// (FSAL), they may leave it out. Throws InputError, with a place within the part, on lists that do not fit.
std::optional<ThreeStar<Coefficient>> read_three_star(const Part& part);

/// The same, but lists that do not fit count as none.
std::optional<ThreeStar<Coefficient>> three_star_lists(const std::optional<Part>& part);

/// Gives the part these lists, or takes its own away.
void set_three_star(Part& part, const std::optional<ThreeStar<Coefficient>>& lists);

/// Where lists are furthest from being a tableau's.
struct ThreeStarMiss {
  double size = 0;
  bool exact = false;  ///< Found in exact arithmetic.
  /// The first entry that misses by more than the tolerance, with both values. Later ones follow from it.
  std::string first{};
};

/// Compares `butcher_form` with the tableau, which has as many stages, and gamma3 with `consistent_gamma3`.
/// Numbers that are irrational or very long are compared to `digits`.
ThreeStarMiss three_star_miss(const ThreeStar<Coefficient>& lists, const Tableau<Coefficient>& tableau,
                              double tolerance = 1e-12, int digits = 100);

}  // namespace tabopt
