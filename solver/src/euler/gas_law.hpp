#pragma once

#include <cmath>

#include <tabopt/solver/flow.hpp>

#include "euler/binomial_series.hpp"
#include "euler/elementary.hpp"

namespace tabopt::euler {

/// c / M, the speed of sound waves at an excess density.
inline double wave_speed(const Gas& gas, double excess) {
  return std::sqrt(gas.gamma * std::pow(gas.base_density + excess, gas.gamma - 1)) / gas.mach;
}

/// The density's share of the Riemann invariants u +- h, less its value at the base density:
/// h = 2 (c - c0) / ((gamma - 1) M), or log(rho / rho0) / M when gamma = 1.
class InvariantTerm {
 public:
  explicit InvariantTerm(const Gas& gas)
      : inverse_base_(1 / gas.base_density),
        base_speed_(wave_speed(gas, 0)),
        exponent_(larger((gas.gamma - 1) / 2, isothermal_exponent)),
        factor_(base_speed_ / exponent_),
        series_(exponent_, factor_) {}

  TABOPT_INLINE double operator()(double excess) const {
    return factor_ * elementary::expm1(exponent_ * elementary::log1p(excess * inverse_base_));
  }

  /// How many terms of a series serve for these excess densities; 0 if none do.
  [[nodiscard]] TABOPT_INLINE std::size_t terms_for(const double* excess, std::size_t count) const {
    return series_.terms_for(largest_distance(excess, 0, count) * inverse_base_);
  }

  template <std::size_t Terms>
  [[nodiscard]] TABOPT_INLINE double by_series(double excess) const {
    const double z = excess * inverse_base_;
    return z * series_.sum<Terms>(z);
  }

  /// The excess density at which the term is h.
  [[nodiscard]] double excess_at(double h) const {
    return std::expm1(std::log1p(h / factor_) / exponent_) / inverse_base_;
  }

  /// c / M where the term is h.
  [[nodiscard]] TABOPT_INLINE double speed_at(double h) const { return base_speed_ + exponent_ * h; }

 private:
  /// So small that expm1(e l) / e is l to the last digit.
  static constexpr double isothermal_exponent = 0x1p-70;

  double inverse_base_;
  double base_speed_;
  double exponent_;
  double factor_;
  BinomialSeries<1> series_;
};

/// The pressure over M^2, seen from a fixed density rr, with z = (rho - rr) / rr.
class Pressure {
 public:
  Pressure(const Gas& gas, double fixed_excess)
      : fixed_excess_(fixed_excess),
        inverse_density_(1 / (gas.base_density + fixed_excess)),
        gamma_(gas.gamma),
        factor_(std::pow(gas.base_density + fixed_excess, gas.gamma) / (gas.mach * gas.mach)),
        series_(gamma_, factor_) {}

  /// log(1 + z).
  [[nodiscard]] TABOPT_INLINE double log_ratio(double excess) const {
    return elementary::log1p(relative(excess));
  }

  /// The pressure less that at rr: rr^gamma ((1 + z)^gamma - 1) / M^2.
  [[nodiscard]] TABOPT_INLINE double rise(double excess) const {
    return factor_ * elementary::expm1(gamma_ * log_ratio(excess));
  }

  /// The pressure less its tangent at rr: rr^gamma ((1 + z)^gamma - 1 - gamma z) / M^2.
  [[nodiscard]] TABOPT_INLINE double remainder(double excess, double its_log_ratio) const {
    return factor_ * (elementary::expm1(gamma_ * its_log_ratio) - gamma_ * relative(excess));
  }

  /// How many terms of a series give the remainder for these excess densities; 0 if none do.
  [[nodiscard]] TABOPT_INLINE std::size_t terms_for(const double* excess, std::size_t count) const {
    if (gamma_ == 1) return BinomialSeries<2>::few_terms;  // All are 0.
    return series_.terms_for(largest_distance(excess, fixed_excess_, count) * inverse_density_);
  }

  template <std::size_t Terms>
  [[nodiscard]] TABOPT_INLINE double remainder_by_series(double excess) const {
    const double z = relative(excess);
    return z * z * series_.sum<Terms>(z);
  }

 private:
  [[nodiscard]] TABOPT_INLINE double relative(double excess) const {
    return (excess - fixed_excess_) * inverse_density_;
  }

  double fixed_excess_;
  double inverse_density_;
  double gamma_;
  double factor_;
  BinomialSeries<2> series_;
};

}  // namespace tabopt::euler
