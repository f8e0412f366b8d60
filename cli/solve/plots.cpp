#include "solve/plots.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace tabopt::cli {
namespace {

constexpr std::size_t most_markers = 200;
/// Variations smaller than this share of a value are plotted as differences, which the axes can label.
constexpr double faint = 1e-5;

std::string name_of(Field field, const Gas& gas) {
  if (field == Field::excess_density) return fmt::format("density - {:.15g}", gas.base_density);
  const auto fields = plot_fields();
  return std::find_if(fields.begin(), fields.end(), [&](const auto& entry) { return entry.second == field; })
      ->first;
}

Field legible(Field field, const Flow& flow) {
  const bool flat = extent_of(flow.plane(0)).width() < faint * flow.gas.base_density;
  return field == Field::density && flat ? Field::excess_density : field;
}

Series::Style style_for(std::size_t points) {
  return points <= most_markers ? Series::Style::line_and_points : Series::Style::line;
}

Series middle_row(const Flow& flow, Field field, std::string label, Series::Style style) {
  const Axis& axis = flow.grid.x;
  const std::vector<double> values = flow.values(field);
  Series series{std::move(label), {}, {}, style};
  for (std::size_t i = 0; i < axis.cells; ++i) {
    series.x.push_back(axis.centre(i));
    series.y.push_back(values[flow.grid.y.cells / 2 * axis.cells + i]);
  }
  return series;
}

Range range_of(const Axis& axis) {
  return {axis.origin, axis.origin + axis.length};
}

/// Leaves a margin, so that a plateau does not lie on the frame.
Range padded_range(const std::vector<Series>& all) {
  Extent extent = extent_of(all.front().y);
  for (const Series& series : all) extent.include(extent_of(series.y));
  const double size = std::max(extent.max, -extent.min);
  const double margin = size > 0 ? std::max(0.06 * extent.width(), 1e-10 * size) : 1;
  return {extent.min - margin, extent.max + margin};
}

}  // namespace

std::vector<std::pair<std::string, Field>> plot_fields() {
  return {{"density", Field::density},       {"momentum", Field::momentum},
          {"vorticity", Field::vorticity},   {"momentum-x", Field::momentum_x},
          {"momentum-y", Field::momentum_y}, {"u", Field::velocity_x},
          {"v", Field::velocity_y}};
}

Panel advection_panel(const AdvectionSummary& summary, const std::string& label) {
  const AdvectionPlan& plan = summary.plan;
  Panel panel{fmt::format("epsilon = {:g}, {} cells, lambda = {:.4g}, t = {:g}", plan.epsilon, plan.cells,
                          plan.longest_lambda, summary.time),
              "x", plan.epsilon < faint ? "w - 1" : "w"};
  panel.series = {{"exact", summary.x, summary.exact, Series::Style::reference},
                  {label, summary.x, summary.w, style_for(plan.cells)}};
  for (Series& series : panel.series) {
    for (double& w : series.y) w -= plan.epsilon < faint ? 1 : 0;
  }
  panel.x_range = {0, plan.dx * static_cast<double>(plan.cells)};
  panel.y_range = padded_range(panel.series);
  return panel;
}

Panel profile_panel(std::string title, const std::string& field, std::vector<Series> series) {
  const Extent reference = extent_of(series.front().y);
  const double offset = reference.width() < faint * reference.max ? std::round(reference.min) : 0;
  for (Series& one : series) {
    for (double& value : one.y) value -= offset;
    if (one.style == Series::Style::line) one.style = style_for(one.x.size());
  }
  Panel panel{std::move(title), "x", offset != 0 ? fmt::format("{} - {:g}", field, offset) : field,
              std::move(series)};
  const std::vector<double>& x = panel.series.front().x;
  const double half_cell = x.size() > 1 ? (x[1] - x[0]) / 2 : 1;
  panel.x_range = {x.front() - half_cell, x.back() + half_cell};
  panel.y_range = padded_range(panel.series);
  return panel;
}

Panel map_panel(const Flow& flow, Field field) {
  const Grid& grid = flow.grid;
  field = legible(field, flow);
  const bool has_sign = field != Field::density && field != Field::excess_density && field != Field::momentum;
  Panel panel{fmt::format("{}, M = {:g}, t = {:g}", name_of(field, flow.gas), flow.gas.mach, flow.time), "x",
              "y"};
  panel.heatmap =
      Heatmap{grid.x.cells,       grid.y.cells,
              range_of(grid.x),   range_of(grid.y),
              flow.values(field), has_sign ? Heatmap::Palette::diverging : Heatmap::Palette::sequential};
  panel.equal_axes = std::max(grid.x.length / grid.y.length, grid.y.length / grid.x.length) <= 5;
  return panel;
}

Panel cut_panel(const Flow& flow, const Flow* reference, Field field, const std::string& label) {
  field = legible(field, flow);
  Panel panel{fmt::format("y = {:.4g}, M = {:g}, t = {:g}", flow.grid.y.centre(flow.grid.y.cells / 2),
                          flow.gas.mach, flow.time),
              "x", name_of(field, flow.gas)};
  if (reference != nullptr)
    panel.series.push_back(middle_row(*reference, field, "reference", Series::Style::reference));
  panel.series.push_back(middle_row(flow, field, label, style_for(flow.grid.x.cells)));
  panel.x_range = range_of(flow.grid.x);
  panel.y_range = padded_range(panel.series);
  return panel;
}

}  // namespace tabopt::cli
