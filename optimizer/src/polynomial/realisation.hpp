#pragma once

#include <cstdint>
#include <optional>

#include <tabopt/tableau/coefficient.hpp>
#include <tabopt/tableau/tableau.hpp>

#include "polynomial/optimal_polynomial.hpp"

namespace tabopt::optimizer {

/// What a tableau should keep to, where it can.
struct TableauWishes {
  double min_abscissa = 0;
  double max_abscissa = 1;
  double max_entry = 10;
  std::uint64_t seed = 1;
};

/// An explicit tableau with this stability polynomial, up to rounding, and with its order on nonlinear
/// problems too. Of those found it is the one that keeps to the wishes best, and then has a small error and
/// amplifies round-off little. Empty when none is found.
std::optional<Tableau<double>> realise(const DesignedPolynomial& r, const TableauWishes& wishes);

/// The nearest tableau of `decimals` decimals that has this order as far as they allow. Its zeros stay.
Tableau<Coefficient> written_with_order(const Tableau<double>& tableau, int order, int decimals);

}  // namespace tabopt::optimizer
