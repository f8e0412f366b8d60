#include "tune/path.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tabopt::optimizer {
namespace {

/// Where a solution passes through 0, errors are relative to this share of its final size.
constexpr double least_share_of_final_size = 1e-3;

}  // namespace

double scaled_norm(std::span<const double> state, std::span<const double> scales) {
  const auto entry = [&](std::size_t i) {
    return std::abs(scales.empty() ? state[i] : state[i] / scales[i]);
  };
  double largest = 0;
  for (std::size_t i = 0; i < state.size(); ++i) largest = std::max(largest, entry(i));
  if (largest == 0 || std::isinf(largest)) return largest;
  double sum = 0;
  for (std::size_t i = 0; i < state.size(); ++i) sum += (entry(i) / largest) * (entry(i) / largest);
  return largest * std::sqrt(sum);
}

Stretch Path::stretch(std::size_t first, std::size_t last) const {
  Stretch result{start, states.at(first), times.at(first), times.at(last), states.at(last), {}};
  double size = std::max(scaled_norm(result.reference, scales),
                         least_share_of_final_size * scaled_norm(states.back(), scales));
  if (size < std::numeric_limits<double>::min()) size = 1;
  result.weights.assign(result.reference.size(), 1 / size);
  for (std::size_t i = 0; i < scales.size(); ++i) result.weights[i] /= scales[i];
  return result;
}

Path Path::part(std::size_t first, std::size_t last) const {
  const auto from = static_cast<std::ptrdiff_t>(first);
  const auto to = static_cast<std::ptrdiff_t>(last + 1);
  return {start,
          {times.begin() + from, times.begin() + to},
          {states.begin() + from, states.begin() + to},
          scales};
}

double relative_gap(std::span<const double> coarse, std::span<const double> fine,
                    std::span<const double> scales) {
  if (fine.empty() || coarse.size() != fine.size()) return std::numeric_limits<double>::infinity();
  std::vector<double> difference(fine.size());
  std::ranges::transform(coarse, fine, difference.begin(), std::minus());
  if (scales.size() != fine.size()) scales = {};
  const double gap = scaled_norm(difference, scales) / scaled_norm(fine, scales);
  if (std::isnan(gap)) return std::numeric_limits<double>::infinity();
  return gap;
}

double error_of(const Stretch& stretch, const RunOutcome& outcome) {
  if (outcome.state.size() != stretch.reference.size()) return std::numeric_limits<double>::infinity();
  double sum = 0;
  for (std::size_t i = 0; i < outcome.state.size(); ++i) {
    const double difference = stretch.weights[i] * (outcome.state[i] - stretch.reference[i]);
    sum += difference * difference;
  }
  return std::isnan(sum) ? std::numeric_limits<double>::infinity() : std::sqrt(sum);
}

}  // namespace tabopt::optimizer
