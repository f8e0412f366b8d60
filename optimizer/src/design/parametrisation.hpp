#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <vector>

#include <tabopt/tableau/exact.hpp>

#include "design/specification.hpp"
#include "numerics/tape.hpp"

namespace tabopt::optimizer {

/// The fixed entries and linear relations of a specification, solved exactly: some entries are unknowns, and
/// the others are affine in those. No solver then sees these equations, and rounding cannot break them.
class Parametrisation {
 public:
  explicit Parametrisation(const Specification& spec);

  /// False when the relations contradict each other.
  [[nodiscard]] bool consistent() const { return consistent_; }
  /// The entry that each unknown stands for.
  [[nodiscard]] const std::vector<std::size_t>& unknowns() const { return unknowns_; }

  [[nodiscard]] std::vector<Traced> entries(std::span<const Traced> x) const;
  [[nodiscard]] std::vector<Rational> entries(std::span<const Rational> x) const;
  /// The same as a file holds them. An entry that depends on irrational ones names them in its text.
  [[nodiscard]] std::vector<Coefficient> written(std::span<const Rational> x) const;

 private:
  struct Affine {
    std::map<std::size_t, Rational> terms;  ///< Factors, by entry.
    Rational constant;
    std::map<std::string, Rational> irrationals{};  ///< The factors, by text, of those within `constant`.

    void add_constant(const Rational& factor, const Coefficient& number);
    void add(const Rational& factor, const Affine& other);
  };

  void eliminate(const Relation& relation);
  template <class Scalar, class Convert>
  std::vector<Scalar> expand(std::span<const Scalar> x, Convert convert) const;

  std::vector<std::optional<Coefficient>> fixed_;
  std::map<std::size_t, Affine> derived_;
  std::vector<std::size_t> unknowns_;
  bool consistent_ = true;
};

}  // namespace tabopt::optimizer
