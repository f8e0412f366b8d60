#include "cases.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <stdexcept>

#include <tabopt/solver/repair.hpp>
#include <tabopt/tableau/error.hpp>

#include "repair/scans.hpp"

// A new case is one function that returns its definition, and one line in the table at the end.

namespace tabopt::advection {
namespace {

using std::numbers::pi;

/// The average of a box of height 1 on (from, to).
double box(double from, double to, double left, double cells) {
  double covered = 0;
  for (const double rise : {(from - 1) * cells, from * cells}) {
    covered += std::clamp(rise + (to - from) * cells - left, 0.0, 1.0) - std::clamp(rise - left, 0.0, 1.0);
  }
  return covered;
}

/// The average of sin^4 stretched over (from, to).
double bump(double from, double to, double left, double cells) {
  const double width = (to - from) * cells;
  double sum = 0;
  for (const double foot : {(from - 1) * cells, from * cells}) {
    const double a = pi * std::clamp((left - foot) / width, 0.0, 1.0);
    const double b = pi * std::clamp((left + 1 - foot) / width, 0.0, 1.0);
    sum += 3 * (b - a) / 8 - std::cos(a + b) * std::sin(b - a) / 2 +
           std::cos(2 * (a + b)) * std::sin(2 * (b - a)) / 16;
  }
  return std::max(0.0, sum * width / pi);
}

Case square() {
  return {.info = {AdvectionCase::square, "square", 1e-3, 4000, 1000},
          .average = [](double left, double cells) { return box(0.25, 0.75, left, cells); },
          .crest_and_trough = std::array{0.5, 1.0},
          .variation = 2};
}

Case sine() {
  return {.info = {AdvectionCase::sine, "sine", 1, 400, 100},
          .unit_period = false,
          .average =
              [](double left, double cells) {
                const double half_cell = pi / cells;
                return 0.5 + 0.5 * std::sin(half_cell * (2 * left + 1)) * std::sin(half_cell) / half_cell;
              },
          .crest_and_trough = std::array{0.25, 0.75},
          .variation = 2,
          .curvature = 2 * pi * pi};
}

Case box_bump() {
  static constexpr double height = 0.75;
  static constexpr double from = 0.55;
  static constexpr double to = 0.9;
  return {.info = {AdvectionCase::box_bump, "box-bump", 1e-3, 4000, 1000},
          .average =
              [](double left, double cells) {
                return box(0.1, 0.4, left, cells) + height * bump(from, to, left, cells);
              },
          .crest_and_trough = std::array{0.25, 1.0},
          .variation = 2 + 2 * height,
          .curvature = 4 * height * std::pow(pi / (to - from), 2)};
}

Case two_boxes() {
  return {.info = {AdvectionCase::two_boxes, "two-boxes", 1e-3, 4000, 1000},
          .average = [](double left,
                        double cells) { return box(0.1, 0.4, left, cells) + box(0.6, 0.8, left, cells) / 2; },
          .crest_and_trough = std::array{0.25, 1.0},
          .variation = 3};
}

/// The wave that is constant on each of the user's cells.
Case profile_case(std::span<const double> values) {
  if (values.empty()) throw InputError("the case 'profile' needs cell averages");
  const Extent range = extent_of(values);
  if (!std::isfinite(range.width()))
    throw InputError("the profile's values, and their range, must be finite");
  const double height = range.width() > 0 ? range.width() : 1;
  const auto size = static_cast<double>(values.size());
  double curvature = 0;
  for (std::size_t j = 2; j + 2 < values.size(); ++j) {
    curvature = std::max(curvature, std::abs(smooth_curvature(&values[j])));
  }
  const auto average = [=](double left, double cells) {
    const double width = size / cells;
    const double from = left * width;
    const double first = std::floor(from);
    // Measured from the first cell, the parts keep their digits however far along the row they lie.
    const double begin = from - first;
    double sum = 0;
    for (std::size_t k = 0; static_cast<double>(k) < begin + width; ++k) {
      const auto place = static_cast<double>(k);
      const double value = values[(static_cast<std::size_t>(first + 2 * size) + k) % values.size()];
      sum += (std::min(place + 1, begin + width) - std::max(place, begin)) * ((value - range.min) / height);
    }
    return std::min(sum / width, 1.0);
  };
  return {.info = {AdvectionCase::profile, "profile", 1e-3, values.size(), values.size()},
          .average = average,
          .variation = total_variation(values) / height,
          .curvature = curvature / height * size * size,
          .values = range};
}

const auto& table() {
  static const std::array cases = {
      square(),
      sine(),
      box_bump(),
      two_boxes(),
  };
  return cases;
}

}  // namespace

Case definition_of(const AdvectionOptions& options) {
  if (options.problem == AdvectionCase::profile) return profile_case(options.profile);
  for (const Case& definition : table()) {
    if (definition.info.problem == options.problem) return definition;
  }
  throw std::invalid_argument("there is no such advection case");
}

}  // namespace tabopt::advection

namespace tabopt {

std::vector<AdvectionCaseInfo> advection_cases() {
  std::vector<AdvectionCaseInfo> all;
  for (const advection::Case& definition : advection::table()) all.push_back(definition.info);
  return all;
}

}  // namespace tabopt
