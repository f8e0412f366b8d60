#pragma once

#include <cmath>
#include <numeric>
#include <random>

#include <tabopt/solver/model.hpp>
#include <tabopt/tableau/load.hpp>

namespace tabopt::testing {

inline double mean_of(const State& w) {
  return std::accumulate(w.begin(), w.end(), 0.0) / static_cast<double>(w.size());
}

/// A plain second form of the periodic total variation.
inline double variation_of(const State& w) {
  double sum = std::abs(w.front() - w.back());
  for (std::size_t j = 1; j < w.size(); ++j) sum += std::abs(w[j] - w[j - 1]);
  return sum;
}

/// Noise, plateaus or a random walk, on 3 cells or up to `more` more.
inline State random_data(std::mt19937& random, unsigned more = 30) {
  State w(3 + random() % more);
  const unsigned kind = random() % 3;
  double value = 0;
  for (double& entry : w) {
    const double noise = std::uniform_real_distribution(-1.0, 1.0)(random);
    if (kind == 0 || (kind == 1 && random() % 4 == 0)) value = noise;
    if (kind == 2) value += noise * noise * noise;
    entry = value;
  }
  return w;
}

/// A second-order pair on three substeps of IMEX1, whose embedded method is the last of them.
inline Scheme own_parachute_pair() {
  return parse_scheme(R"json({"name": "thirds", "parachute": "embedded", "lambda": 3,
    "explicit": {"A": [[0], ["1/3"], ["1/3", "1/3"], ["1/3", "1/3", "1/3"]],
                 "b": [0, "3/4", 0, "1/4"], "b_embedded": ["1/3", "1/3", "1/3", 0]},
    "implicit": {"A": [[0], [0, "1/3"], [0, "1/3", "1/3"], [0, "1/3", "1/3", "1/3"]],
                 "b": [0, "3/4", 0, "1/4"], "b_embedded": [0, "1/3", "1/3", "1/3"]}})json")
      .scheme;
}

}  // namespace tabopt::testing
