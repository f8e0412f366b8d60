#include "tune/work_precision.hpp"

#include <algorithm>
#include <limits>

#include <fmt/format.h>

#include "support/console.hpp"
#include "support/plot.hpp"

namespace tabopt::cli {
namespace {

constexpr std::size_t named_schemes = 7;
/// Errors are shown up to this factor on either side of the one asked for, or down to where a curve
/// lands after its limit of stability.
constexpr double shown_error_factor = 100;
/// And work up to this multiple of the least, so that the schemes of low order do not squeeze the leaders.
constexpr double shown_work_factor = 40;
/// Above every plot, so that the line to a run that failed leaves it at the top.
constexpr double error_of_a_failure = 1e3;
constexpr std::size_t longest_title = 90;

Series curve_series(const RankedScheme& scheme, std::size_t place) {
  Series series{"", {}, {}, Series::Style::faint};
  if (place < named_schemes) {
    series.label = scheme.work ? fmt::format("{}: {:.0f}", scheme.name, *scheme.work) : scheme.name;
    series.style = place == 0 ? Series::Style::bold : Series::Style::line_and_points;
  }
  for (const WorkPoint& point : scheme.curve) {
    series.x.push_back(point.work);
    series.y.push_back(std::min(point.error, error_of_a_failure));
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
  double lowest = error / shown_error_factor;
  for (const Series& curve : std::span(curves).first(std::min(named_schemes, curves.size()))) {
    const auto shown =
        std::ranges::find_if(curve.y, [&](double y) { return y <= error * shown_error_factor; });
    if (shown == curve.y.end()) continue;
    work = {std::min(work.from, curve.x[static_cast<std::size_t>(shown - curve.y.begin())]),
            std::max(work.to, curve.x.back())};
    errors = {std::min(errors.from, std::ranges::min(curve.y)),
              std::max(errors.to, std::ranges::max(curve.y))};
    const auto landing = std::ranges::find_if(curve.y, [&](double y) { return y <= error; });
    if (landing != curve.y.end()) lowest = std::min(lowest, *landing);
  }
  if (work.to == 0) return warn("no run came near the error asked for, so there is no plot");
  work = {work.from / 1.1, std::min(work.to, work.from * shown_work_factor) * 1.1};
  errors = {std::max(errors.from, lowest) / 2, std::min(errors.to, error * shown_error_factor) * 2};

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
