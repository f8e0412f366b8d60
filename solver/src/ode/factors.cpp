#include "ode/factors.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ode/band_matrix.hpp"

namespace tabopt::ode {
namespace {

/// Up to this many unknowns the plain elimination of a band is the quickest, whatever the pattern.
constexpr std::size_t few_unknowns = 32;
/// A band beats the sparse solvers while it has at most this many places for each entry.
constexpr std::size_t places_for_an_entry = 4;

std::size_t bandwidth_in_order(const Elimination& elimination) {
  std::size_t widest = 0;
  for (std::size_t i = 0; i < elimination.pattern.size(); ++i) {
    for (const int j : elimination.pattern.row(i)) {
      const std::size_t row = elimination.place(i);
      const std::size_t column = elimination.place(j);
      widest = std::max(widest, std::max(row, column) - std::min(row, column));
    }
  }
  return widest;
}

bool couples_only_pairs(const Pattern& pattern) {
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    if (std::ranges::any_of(pattern.row(i), [i](std::size_t j) { return j / 2 != i / 2; })) return false;
  }
  return pattern.size() % 2 == 0;
}

class DiagonalFactors final : public Factors {
 public:
  void factorise(const Jacobian& jacobian, double gamma) override {
    inverse_.resize(jacobian.values.size());
    for (std::size_t i = 0; i < inverse_.size(); ++i) inverse_[i] = 1 / (1 - gamma * jacobian.values[i]);
  }

  void solve(std::span<double> x) override {
    for (std::size_t i = 0; i < x.size(); ++i) x[i] *= inverse_[i];
  }

 private:
  std::vector<double> inverse_;
};

/// Cramer's rule, which is as accurate as elimination for two unknowns.
class PairFactors final : public Factors {
 public:
  void factorise(const Jacobian& jacobian, double gamma) override {
    inverse_.assign(2 * jacobian.elimination->pattern.size(), 0);
    for_each_shifted_entry(jacobian, gamma, [&](std::size_t i, std::size_t j, double value) {
      inverse_[2 * i + j % 2] = value;
    });
    for (std::size_t k = 0; k < inverse_.size(); k += 4) {
      double* block = &inverse_[k];
      const double scale = 1 / (block[0] * block[3] - block[1] * block[2]);
      block[0] = scale * std::exchange(block[3], scale * block[0]);
      block[1] *= -scale;
      block[2] *= -scale;
    }
  }

  void solve(std::span<double> x) override {
    for (std::size_t i = 0; i < x.size(); i += 2) {
      const double* block = &inverse_[2 * i];
      const double first = x[i];
      x[i] = block[0] * first + block[1] * x[i + 1];
      x[i + 1] = block[2] * first + block[3] * x[i + 1];
    }
  }

 private:
  std::vector<double> inverse_;
};

class BandFactors final : public Factors {
 public:
  explicit BandFactors(const Elimination& elimination)
      : places_(elimination.places),
        matrix_(elimination.pattern.size(), elimination.bandwidth),
        ordered_(places_.size()) {}

  void factorise(const Jacobian& jacobian, double gamma) override {
    matrix_.clear();
    for_each_shifted_entry(jacobian, gamma,
                           [&](std::size_t i, std::size_t j, double value) { matrix_(i, j) = value; });
    matrix_.factorise();
  }

  void solve(std::span<double> x) override {
    if (places_.empty()) return matrix_.solve(x);
    for (std::size_t i = 0; i < x.size(); ++i) ordered_[places_[i]] = x[i];
    matrix_.solve(ordered_);
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = ordered_[places_[i]];
  }

 private:
  std::span<const int> places_;
  BandMatrix matrix_;
  std::vector<double> ordered_;
};

}  // namespace

Elimination::Elimination(Pattern of) : pattern(std::move(of)) {
  const std::size_t n = pattern.size();
  const std::size_t room = places_for_an_entry * pattern.entries();
  const auto band_serves = [&] {
    bandwidth = bandwidth_in_order(*this);
    return n <= few_unknowns || (n * (2 * bandwidth + 1) <= room && 4 * bandwidth < n);
  };
  if (pattern.entries() == n) {
    kind = Kind::diagonal;
  } else if (couples_only_pairs(pattern)) {
    kind = Kind::pairs;
  } else if (band_serves()) {
    kind = Kind::band;
  } else if (n * n <= room) {
    kind = Kind::dense;
  } else {
    places = narrow_band_order(pattern);
    if (band_serves()) return;
    kind = Kind::sparse;
    places = low_fill_order(pattern);
  }
}

/// The sparse figure is that of a grid in two dimensions.
double Elimination::cost() const {
  const auto n = static_cast<double>(pattern.size());
  if (kind == Kind::sparse) return 10 + std::sqrt(n) / 8;
  if (kind == Kind::dense) return 5 + n / 16;
  return 2 + static_cast<double>(bandwidth) / 4;
}

std::unique_ptr<Factors> make_factors(const Elimination& elimination) {
  using Kind = Elimination::Kind;
  if (elimination.kind == Kind::diagonal) return std::make_unique<DiagonalFactors>();
  if (elimination.kind == Kind::pairs) return std::make_unique<PairFactors>();
  if (elimination.kind == Kind::band) return std::make_unique<BandFactors>(elimination);
  return elimination.kind == Kind::dense ? make_dense_factors() : make_sparse_factors(elimination);
}

}  // namespace tabopt::ode
