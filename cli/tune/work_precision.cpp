#include "tune/work_precision.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "support/console.hpp"
#include "support/plot.hpp"

namespace tabopt::cli {
namespace {

constexpr std::size_t named_schemes = 7;
/// Errors are shown up to this factor on either side of the one asked for.
constexpr double shown_error_factor = 300;
/// And work up to this multiple of the least, so that the schemes of low order do not squeeze the leaders.
constexpr double shown_work_factor = 40;
constexpr std::size_t longest_title = 90;

Series curve_series(const RankedScheme& scheme, std::size_t place) {
  Series series{"", {}, {}, Series::Style::faint};
  if (place < named_schemes) {
    series.label = scheme.work ? fmt::format("{}: {:.0f}", scheme.name, *scheme.work) : scheme.name;
    series.style = place == 0 ? Series::Style::bold : Series::Style::line_and_points;
  }
  for (const WorkPoint& point : scheme.curve) {
    series.x.push_back(point.work);
    series.y.push_back(point.error > 0 ? point.error : std::numeric_limits<double>::infinity());
  }
  return series;
}

}  // namespace

void save_work_precision(std::span<const RankedScheme> schemes, double error, bool work_is_solves,
                         const std::string& title, const std::string& path) {
  std::vector<Series> curves;
  for (std::size_t place = 0; place < schemes.size(); ++place)
    curves.push_back(curve_series(schemes[place], place));

  constexpr double none = std::numeric_limits<double>::infinity();
  Range work{none, 0};
  Range errors{error, error};
  for (const Series& curve : std::span(curves).first(std::min(named_schemes, curves.size()))) {
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      if (!std::isfinite(curve.y[i])) continue;
      errors = {std::min(errors.from, curve.y[i]), std::max(errors.to, curve.y[i])};
      if (curve.y[i] > error * shown_error_factor) continue;
      work.from = std::min(work.from, curve.x[i]);
      if (curve.y[i] >= error / shown_error_factor || work.to == 0) work.to = std::max(work.to, curve.x[i]);
    }
  }
  if (work.to == 0) return warn("no run came near the error asked for, so there is no plot");
  work = {work.from / 1.3, std::min(work.to, work.from * shown_work_factor) * 1.3};
  errors = {std::max(errors.from, error / shown_error_factor) / 2,
            std::min(errors.to, error * shown_error_factor) * 2};

  Panel panel{
      .title = title.size() > longest_title ? "..." + title.substr(title.size() - longest_title) : title,
      .x_label = work_is_solves ? "implicit solves" : "evaluations",
      .y_label = "relative error, in the geometric mean",
      .log_x = true,
      .log_y = true,
      .x_range = work,
      .y_range = errors};
  // What is drawn first lies underneath.
  std::stable_partition(curves.begin(), curves.end(),
                        [](const Series& curve) { return curve.style == Series::Style::faint; });
  if (schemes.size() > named_schemes)
    curves.front().label = fmt::format("{} others", schemes.size() - named_schemes);
  panel.series = std::move(curves);
  panel.series.push_back(
      {fmt::format("the error {:g}", error), {work.from, work.to}, {error, error}, Series::Style::reference});
  save_figure({{std::move(panel)}}, path);
}

}  // namespace tabopt::cli
