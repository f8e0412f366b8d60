#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "ode/pattern.hpp"

namespace tabopt::ode {

/// How the matrices of one pattern are factorised. Threads may share it.
struct Elimination {
  enum class Kind {
    diagonal,
    pairs,  ///< Blocks of 2 on the diagonal, as a complex diagonal has.
    band,
    dense,
    sparse
  };

  explicit Elimination(Pattern of);

  /// Roughly how many solves take as long as a factorisation.
  [[nodiscard]] double cost() const;
  [[nodiscard]] std::size_t place(std::size_t i) const { return places.empty() ? i : places[i]; }

  Pattern pattern;
  Kind kind = Kind::band;
  std::vector<int> places;    ///< Of each unknown in the order of elimination; empty for their own order.
  std::size_t bandwidth = 0;  ///< In that order, for a band.
};

/// A matrix J with its analysed pattern.
struct Jacobian {
  std::shared_ptr<const Elimination> elimination;
  std::vector<double> values;
  double relative_error = 0;  ///< An asymmetry within it is ignored.
};

/// The factors of I - gamma J, for matrices J of one pattern. A singular matrix leaves solutions that are not
/// finite.
class Factors {
 public:
  virtual ~Factors() = default;
  virtual void factorise(const Jacobian& jacobian, double gamma) = 0;
  virtual void solve(std::span<double> x) = 0;
};

/// The elimination must outlive them.
std::unique_ptr<Factors> make_factors(const Elimination& elimination);

/// Calls put(row, column, value) for each entry of I - gamma J, in the order of elimination.
template <class Put>
void for_each_shifted_entry(const Jacobian& jacobian, double gamma, const Put& put) {
  const Elimination& elimination = *jacobian.elimination;
  const Pattern& pattern = elimination.pattern;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    for (std::size_t k = pattern.first(i); k < pattern.first(i + 1); ++k) {
      const std::size_t j = pattern.column(k);
      put(elimination.place(i), elimination.place(j), (i == j ? 1 : 0) - gamma * jacobian.values[k]);
    }
  }
}

// These three use Eigen.
std::unique_ptr<Factors> make_dense_factors();
std::unique_ptr<Factors> make_sparse_factors(const Elimination& elimination);
/// A place for each unknown that keeps the factors sparse, by approximate minimum degree.
std::vector<int> low_fill_order(const Pattern& pattern);

}  // namespace tabopt::ode
