#pragma once

#include <algorithm>
#include <limits>

namespace tabopt::optimizer {

struct Peak {
  double place = 0;
  double value = -std::numeric_limits<double>::infinity();
};

/// Golden-section search (Kiefer, Proc. Amer. Math. Soc. 4, 1953) for the largest value of `f` within [lower,
/// upper], from the best point known.
template <class Function>
Peak refine_peak(const Function& f, Peak best, double lower, double upper) {
  constexpr double golden = 0.381966;
  constexpr double resolution = 1e-8;         // The value is then good to round-off.
  constexpr double probe = 100 * resolution;  // Far enough from an end for a slope to show.
  if (best.place == lower || best.place == upper) {
    const double inside = best.place + (best.place == lower ? probe : -probe);
    if (f(inside) <= best.value) return best;
  }
  while (upper - lower > resolution) {
    const bool look_left = best.place - lower > upper - best.place;
    const double trial = best.place + golden * ((look_left ? lower : upper) - best.place);
    const double value = f(trial);
    if (value > best.value) {
      (look_left ? upper : lower) = best.place;
      best = {trial, value};
    } else {
      (look_left ? lower : upper) = trial;
    }
  }
  return best;
}

/// The largest value of `f` within [from, to]: a scan, then a search around the best sample.
template <class Function>
Peak largest_within(const Function& f, double from, double to, int samples = 8) {
  const double step = (to - from) / samples;
  Peak best{from};
  for (int i = 0; i <= samples; ++i) {
    const double value = f(from + i * step);
    if (value > best.value) best = {from + i * step, value};
  }
  return refine_peak(f, best, std::max(from, best.place - step), std::min(to, best.place + step));
}

}  // namespace tabopt::optimizer
