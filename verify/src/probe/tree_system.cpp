#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

#include "probe/tree_table.hpp"

namespace tabopt {

TreeSystem::TreeSystem(std::vector<Unknown> unknowns, const TreeScaling& scaling)
    : unknowns_(std::move(unknowns)), scaling_(scaling) {
  for (const Unknown& unknown : unknowns_) {
    for (const std::size_t factor : unknown.factors) {
      if (factor > units_.size()) throw InputError("factors", "must come before their product");
    }
    units_.push_back(analysis::tree_unit(scaling, unknown.order));
  }
}

std::vector<double> TreeSystem::start() const {
  std::vector<double> y = units_;
  for (double& x : y) x *= scaling_.offset;
  return y;
}

std::vector<double> TreeSystem::factors_at(double t, std::span<const double> y) const {
  if (y.size() != size())
    throw InputError(fmt::format("the state has {} components, not {}", y.size(), size()));
  std::vector<double> factors{(t - scaling_.time) / scaling_.h};
  for (std::size_t i = 0; i < size(); ++i) factors.push_back(y[i] / units_[i] - scaling_.offset);
  return factors;
}

double TreeSystem::component(std::size_t i, const std::vector<double>& factors) const {
  double product = units_[i] / scaling_.h;
  for (const std::size_t factor : unknowns_[i].factors) product *= factors[factor];
  return product;
}

std::vector<double> TreeSystem::slope(std::size_t term, double t, std::span<const double> y) const {
  const std::vector<double> factors = factors_at(t, y);
  std::vector<double> values(size());
  for (std::size_t i = 0; i < size(); ++i) {
    if (unknowns_[i].term == term) values[i] = component(i, factors);
  }
  return values;
}

std::vector<double> TreeSystem::derivatives(std::size_t term, double t, std::span<const double> y) const {
  const std::vector<double> factors = factors_at(t, y);
  std::vector<double> rows(size() * factors.size());
  for (std::size_t i = 0; i < size(); ++i) {
    if (unknowns_[i].term != term) continue;
    const std::vector<std::size_t>& own = unknowns_[i].factors;
    for (std::size_t k = 0; k < own.size(); ++k) {
      double others = units_[i] / scaling_.h / (own[k] == 0 ? scaling_.h : units_[own[k] - 1]);
      for (std::size_t j = 0; j < own.size(); ++j) others *= j == k ? 1 : factors[own[j]];
      rows[i * factors.size() + own[k]] += others;
    }
  }
  return rows;
}

std::vector<double> TreeSystem::solve(double t, double gamma, std::span<const double> rhs) const {
  std::vector<double> factors = factors_at(t, rhs);
  std::vector<double> y(rhs.begin(), rhs.end());
  for (std::size_t i = 0; i < size(); ++i) {
    if (unknowns_[i].term != 1) continue;
    y[i] += gamma * component(i, factors);
    factors[1 + i] = y[i] / units_[i] - scaling_.offset;
  }
  return y;
}

}  // namespace tabopt
