#include "euler/acoustics/open_ends.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tabopt::euler {
namespace {

constexpr std::size_t max_rank = 2 * max_reach - 1;

/// D^2 cos(angle (i + 1/2)) at a cell near the first end, with zero gradient and a spacing of 1. It
/// differences 1 - cos, which keeps its digits at small angles.
double open_second_difference(const Stencil& stencil, double angle, Index cell) {
  const auto derivative = [&](const auto& values, Index i) {
    double sum = 0;
    for (Index m = 1; m <= static_cast<Index>(stencil.reach); ++m) {
      sum += stencil.derivative.at(m - 1) * (values(i + m) - values(std::max<Index>(i - m, 0)));
    }
    return sum;
  };
  const auto mode = [&](Index i) { return -2 * std::pow(std::sin(angle * (i + 0.5) / 2), 2); };
  return derivative([&](Index i) { return derivative(mode, i); }, cell);
}

void multiply(const double* factors, double* line, std::size_t count) {
  for (std::size_t j = 0; j < count; ++j) line[j] *= factors[j];
}

}  // namespace

SecondDifference::SecondDifference(const Axis& axis, const Stencil& stencil)
    : rank(axis.boundary == Boundary::zero_gradient ? 2 * stencil.reach - 1 : 0) {
  const std::size_t n = axis.cells;
  const double dx = axis.spacing();
  for (std::size_t p = 0; p < n; ++p) {
    k_squared.push_back(
        std::pow(stencil.wave_number(p, axis.boundary == Boundary::periodic ? n : 2 * n) / dx, 2));
    halves.at(p % 2).k_squared.push_back(k_squared.back());
    ++halves.at(p % 2).count;
  }
  for (std::size_t a = 0; a < rank; ++a) {
    for (std::size_t p = 0; p < n; ++p) {
      const double angle = std::numbers::pi * p / n;
      const double value = std::cos(angle * (a + 0.5));
      const double difference = open_second_difference(stencil, angle, static_cast<Index>(a)) / (dx * dx);
      halves.at(p % 2).probes.push_back((difference + k_squared[p] * value) / n);
      halves.at(p % 2).sources.push_back(4 * value);  // The transform's factor 2, at both ends.
    }
  }
}

OpenEnds::OpenEnds(const SecondDifference& x, const SecondDifference& y, std::size_t x_parity,
                   std::size_t y_parity)
    : i_is_x_(x.rank == 0 || (y.rank > 0 && x.k_squared.size() < y.k_squared.size())),
      x_parity_(x_parity),
      y_parity_(y_parity),
      along_i_(i_is_x_ ? &x.halves.at(x_parity) : &y.halves.at(y_parity)),
      along_j_(i_is_x_ ? &y.halves.at(y_parity) : &x.halves.at(x_parity)),
      rank_i_((i_is_x_ ? x : y).rank),
      rank_j_((i_is_x_ ? y : x).rank),
      green_(along_i_->count * along_j_->count),
      inverses_(rank_i_ * rank_i_ * along_j_->count),
      systems_(rank_i_ > 0 ? 1 : along_i_->count, DenseLu(rank_j_ * (rank_i_ > 0 ? along_i_->count : 1))),
      small_(rank_i_),
      left_(along_i_->count * rank_j_ * rank_j_ * rank_i_),
      right_(left_),
      a_(along_i_->count * rank_j_),
      e_(rank_i_ * along_j_->count),
      lines_(e_),
      line_(along_j_->count) {
  for (std::size_t b = 0; b < rank_j_; ++b) {
    for (std::size_t c = 0; c < rank_j_; ++c) {
      for (std::size_t j = 0; j < along_j_->count; ++j)
        weights_.push_back(along_j_->probe(b)[j] * along_j_->source(c)[j]);
    }
  }
}

void OpenEnds::factor(double tau) {
  const std::size_t n = along_j_->count;
  tau_squared_ = tau * tau;
  for (DenseLu& system : systems_) system.set_identity();
  std::fill(inverses_.begin(), inverses_.end(), 0.0);
  for (std::size_t i = 0; i < along_i_->count; ++i) factor_lines(i);
  if (rank_i_ > 0) {
    for (std::size_t j = 0; j < n; ++j) {
      small_.set_identity();
      for (std::size_t k = 0; k < rank_i_ * rank_i_; ++k) small_.row(0)[k] -= inverses_[k * n + j];
      small_.factor();
      for (std::size_t column = 0; column < rank_i_; ++column) {
        std::array<double, max_rank> unit{};
        unit.at(column) = 1;
        small_.solve(unit.data());
        for (std::size_t row = 0; row < rank_i_; ++row)
          inverses_[(row * rank_i_ + column) * n + j] = unit.at(row);
      }
    }
    for (std::size_t i = 0; i < along_i_->count; ++i) couple(i);
  }
  for (DenseLu& system : systems_) system.factor();
}

/// The row i of G, the block of a(i) on itself, and the share of i in the systems of the e(j).
void OpenEnds::factor_lines(std::size_t i) {
  const std::size_t n = along_j_->count;
  double* g = &green_[i * n];
  const double shift = 1 / tau_squared_ + along_i_->k_squared[i];
  for (std::size_t j = 0; j < n; ++j) g[j] = 1 / (shift + along_j_->k_squared[j]);
  DenseLu& system = systems_[rank_i_ > 0 ? 0 : i];
  const std::size_t corner = rank_i_ > 0 ? i * rank_j_ : 0;
  for (std::size_t k = 0; k < rank_j_ * rank_j_; ++k) {
    system.row(corner + k / rank_j_)[corner + k % rank_j_] -= dot_product(&weights_[k * n], g, n);
  }
  for (std::size_t k = 0; k < rank_i_ * rank_i_; ++k) {
    add_multiple(along_i_->probe(k / rank_i_)[i] * along_i_->source(k % rank_i_)[i], g, &inverses_[k * n], n);
  }
}

/// Subtracts what a(i) and each a(m), m <= i, see of each other through the e(j). The block (i, m) is
///
///     sum_j probe(j) source(j)^T G_ij G_mj (source(i) . inverse(j) probe(m)).
///
/// As G_ij G_mj = (G_ij - G_mj) / (k_m^2 - k_i^2), the sums over j are taken once for each i, not for each
/// pair.
void OpenEnds::couple(std::size_t i) {
  // Of k^2, relative. Closer pairs would lose digits, and are summed in full.
  constexpr double least_gap = 2e-3;
  const std::size_t n = along_j_->count;
  const std::size_t block = rank_j_ * rank_j_;
  const auto sum_over_j = [&](bool from_left, std::vector<double>& sums) {
    std::fill(lines_.begin(), lines_.end(), 0.0);
    for (std::size_t alpha = 0; alpha < rank_i_; ++alpha) {
      double* line = &lines_[alpha * n];
      for (std::size_t beta = 0; beta < rank_i_; ++beta) {
        const std::size_t entry = from_left ? beta * rank_i_ + alpha : alpha * rank_i_ + beta;
        add_multiple((from_left ? along_i_->source(beta) : along_i_->probe(beta))[i], &inverses_[entry * n],
                     line, n);
      }
      multiply(green(i), line, n);
      for (std::size_t k = 0; k < block; ++k)
        sums[(i * block + k) * rank_i_ + alpha] = dot_product(&weights_[k * n], line, n);
    }
  };
  sum_over_j(false, right_);
  sum_over_j(true, left_);

  DenseLu& system = systems_.front();
  const auto subtract_by_fractions = [&](std::size_t row, std::size_t column) {
    const double inverse_gap = 1 / (along_i_->k_squared[column] - along_i_->k_squared[row]);
    const double* left = &left_[row * block * rank_i_];
    const double* right = &right_[column * block * rank_i_];
    for (std::size_t b = 0; b < rank_j_; ++b) {
      for (std::size_t c = 0; c < rank_j_; ++c) {
        double sum = 0;
        for (std::size_t alpha = 0; alpha < rank_i_; ++alpha) {
          sum += *left++ * along_i_->probe(alpha)[column] - *right++ * along_i_->source(alpha)[row];
        }
        system.row(row * rank_j_ + b)[column * rank_j_ + c] -= sum * inverse_gap;
      }
    }
  };
  for (std::size_t m = 0; m < along_i_->count; ++m) {
    const double here = along_i_->k_squared[i];
    const double there = along_i_->k_squared[m];
    if (std::abs(here - there) > least_gap * std::max(here, there)) {
      if (m > i) continue;
      subtract_by_fractions(i, m);
      subtract_by_fractions(m, i);
      continue;
    }
    std::fill(line_.begin(), line_.end(), 0.0);
    for (std::size_t alpha = 0; alpha < rank_i_; ++alpha)
      add_multiple(along_i_->probe(alpha)[m], &lines_[alpha * n], line_.data(), n);
    multiply(green(m), line_.data(), n);
    for (std::size_t k = 0; k < block; ++k) {
      system.row(i * rank_j_ + k / rank_j_)[m * rank_j_ + k % rank_j_] -=
          dot_product(&weights_[k * n], line_.data(), n);
    }
  }
}

/// From what the probes see of the solution between walls, in a_ and e_, to what they see of the new one.
void OpenEnds::find_strengths() {
  if (rank_i_ == 0) {
    for (std::size_t i = 0; i < along_i_->count; ++i) systems_[i].solve(&a_[i * rank_j_]);
    return;
  }
  const std::size_t n = along_j_->count;
  const auto solve_for_e = [&] {
    std::fill(lines_.begin(), lines_.end(), 0.0);
    for (std::size_t k = 0; k < rank_i_ * rank_i_; ++k) {
      double* sum = &lines_[k / rank_i_ * n];
      const double* known = &e_[k % rank_i_ * n];
      for (std::size_t j = 0; j < n; ++j) sum[j] += inverses_[k * n + j] * known[j];
    }
  };
  solve_for_e();
  for (std::size_t i = 0; i < along_i_->count; ++i) {
    std::fill(line_.begin(), line_.end(), 0.0);
    for (std::size_t alpha = 0; alpha < rank_i_; ++alpha)
      add_multiple(along_i_->source(alpha)[i], &lines_[alpha * n], line_.data(), n);
    multiply(green(i), line_.data(), n);
    for (std::size_t b = 0; b < rank_j_; ++b)
      a_[i * rank_j_ + b] += dot_product(along_j_->probe(b), line_.data(), n);
  }
  systems_.front().solve(a_.data());
  for (std::size_t i = 0; i < along_i_->count; ++i) {
    std::fill(line_.begin(), line_.end(), 0.0);
    for (std::size_t b = 0; b < rank_j_; ++b)
      add_multiple(a_[i * rank_j_ + b], along_j_->source(b), line_.data(), n);
    multiply(green(i), line_.data(), n);
    for (std::size_t alpha = 0; alpha < rank_i_; ++alpha)
      add_multiple(along_i_->probe(alpha)[i], line_.data(), &e_[alpha * n], n);
  }
  solve_for_e();
  e_.swap(lines_);
}

void OpenEnds::correct(double* modes, std::size_t pitch) {
  const std::size_t n = along_j_->count;
  const std::size_t i_stride = i_is_x_ ? 2 : 2 * pitch;
  const std::size_t j_stride = i_is_x_ ? 2 * pitch : 2;
  const std::size_t first = y_parity_ * pitch + x_parity_;
  std::fill(e_.begin(), e_.end(), 0.0);
  for (std::size_t i = 0; i < along_i_->count; ++i) {
    for (std::size_t j = 0; j < n; ++j) line_[j] = modes[first + i * i_stride + j * j_stride];
    for (std::size_t b = 0; b < rank_j_; ++b)
      a_[i * rank_j_ + b] = dot_product(along_j_->probe(b), line_.data(), n);
    for (std::size_t alpha = 0; alpha < rank_i_; ++alpha)
      add_multiple(along_i_->probe(alpha)[i], line_.data(), &e_[alpha * n], n);
  }
  find_strengths();
  for (std::size_t i = 0; i < along_i_->count; ++i) {
    std::fill(line_.begin(), line_.end(), 0.0);
    for (std::size_t b = 0; b < rank_j_; ++b)
      add_multiple(a_[i * rank_j_ + b], along_j_->source(b), line_.data(), n);
    for (std::size_t alpha = 0; alpha < rank_i_; ++alpha)
      add_multiple(along_i_->source(alpha)[i], &e_[alpha * n], line_.data(), n);
    for (std::size_t j = 0; j < n; ++j) modes[first + i * i_stride + j * j_stride] += green(i)[j] * line_[j];
  }
}

}  // namespace tabopt::euler
