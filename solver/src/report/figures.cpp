#include "report/figures.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "report/words.hpp"

namespace tabopt {
namespace {

constexpr std::size_t most_markers = 200;
/// Variations smaller than this share of a value are plotted as differences, which the axes can label.
constexpr double faint = 1e-5;

std::string field_title(Field field, const Gas& gas) {
  if (field == Field::excess_density) return fmt::format("density - {:.15g}", gas.base_density);
  return reporting::word_of(field);
}

Field legible(Field field, const Flow& flow) {
  const bool flat = extent_of(flow.plane(0)).width() < faint * flow.gas.base_density;
  return field == Field::density && flat ? Field::excess_density : field;
}

plot::Series::Style style_for(std::size_t points) {
  return points <= most_markers ? plot::Series::Style::line_and_points : plot::Series::Style::line;
}

plot::Series middle_row(const Flow& flow, Field field, std::string label, plot::Series::Style style) {
  const Axis& axis = flow.grid.x;
  const std::vector<double> values = flow.values(field);
  plot::Series series{std::move(label), {}, {}, style};
  for (std::size_t i = 0; i < axis.cells; ++i) {
    series.x.push_back(axis.centre(i));
    series.y.push_back(values[flow.grid.y.cells / 2 * axis.cells + i]);
  }
  return series;
}

plot::Range range_of(const Axis& axis) {
  return {axis.origin, axis.origin + axis.length};
}

/// Leaves a margin, so that a plateau does not lie on the frame.
plot::Range padded_range(const std::vector<plot::Series>& all) {
  Extent extent = extent_of(all.front().y);
  for (const plot::Series& series : all) extent.include(extent_of(series.y));
  const double size = std::max(extent.max, -extent.min);
  const double margin = size > 0 ? std::max(0.06 * extent.width(), 1e-10 * size) : 1;
  return {extent.min - margin, extent.max + margin};
}

}  // namespace

plot::Panel advection_panel(const AdvectionSummary& summary, const std::string& label) {
  const AdvectionPlan& plan = summary.plan;
  plot::Panel panel{fmt::format("epsilon = {:g}, {} cells, lambda = {:.4g}, t = {:g}", plan.epsilon,
                                plan.cells, plan.longest_lambda, summary.time),
                    "x", plan.epsilon < faint ? "w - 1" : "w"};
  panel.series = {{"exact", summary.x, summary.exact, plot::Series::Style::reference},
                  {label, summary.x, summary.w, style_for(plan.cells)}};
  for (plot::Series& series : panel.series) {
    for (double& w : series.y) w -= plan.epsilon < faint ? 1 : 0;
  }
  panel.x_range = {0, plan.dx * static_cast<double>(plan.cells)};
  panel.y_range = padded_range(panel.series);
  return panel;
}

plot::Panel reporting::profile_panel(std::string title, const std::string& field,
                                     std::vector<plot::Series> series) {
  const Extent reference = extent_of(series.front().y);
  const double offset = reference.width() < faint * reference.max ? std::round(reference.min) : 0;
  for (plot::Series& one : series) {
    for (double& value : one.y) value -= offset;
    if (one.style == plot::Series::Style::line) one.style = style_for(one.x.size());
  }
  plot::Panel panel{std::move(title), "x", offset != 0 ? fmt::format("{} - {:g}", field, offset) : field,
                    std::move(series)};
  const std::vector<double>& x = panel.series.front().x;
  const double half_cell = x.size() > 1 ? (x[1] - x[0]) / 2 : 1;
  panel.x_range = {x.front() - half_cell, x.back() + half_cell};
  panel.y_range = padded_range(panel.series);
  return panel;
}

plot::Panel map_panel(const Flow& flow, Field field) {
  const Grid& grid = flow.grid;
  field = legible(field, flow);
  const bool has_sign = field != Field::density && field != Field::excess_density && field != Field::momentum;
  plot::Panel panel{
      fmt::format("{}, M = {:g}, t = {:g}", field_title(field, flow.gas), flow.gas.mach, flow.time), "x",
      "y"};
  panel.heatmap = plot::Heatmap{
      grid.x.cells,       grid.y.cells,
      range_of(grid.x),   range_of(grid.y),
      flow.values(field), has_sign ? plot::Heatmap::Palette::diverging : plot::Heatmap::Palette::sequential};
  panel.equal_axes = std::max(grid.x.length / grid.y.length, grid.y.length / grid.x.length) <= 5;
  return panel;
}

plot::Panel cut_panel(const Flow& flow, const Flow* reference, Field field, const std::string& label) {
  field = legible(field, flow);
  plot::Panel panel{fmt::format("y = {:.4g}, M = {:g}, t = {:g}", flow.grid.y.centre(flow.grid.y.cells / 2),
                                flow.gas.mach, flow.time),
                    "x", field_title(field, flow.gas)};
  if (reference != nullptr)
    panel.series.push_back(middle_row(*reference, field, "reference", plot::Series::Style::reference));
  panel.series.push_back(middle_row(flow, field, label, style_for(flow.grid.x.cells)));
  panel.x_range = range_of(flow.grid.x);
  panel.y_range = padded_range(panel.series);
  return panel;
}

plot::Figure flow_figure(EulerCase problem, const Flow& flow, const Flow* reference, const std::string& label,
                         std::optional<Field> field, std::optional<FlowView> view) {
  const bool riemann = problem == EulerCase::acoustic_riemann || problem == EulerCase::shear_riemann;
  const bool flat = riemann || flow.grid.y.cells == 1;
  const bool vortical = problem == EulerCase::shear_layer || problem == EulerCase::pulse_vortex;
  const Field shown = field.value_or(vortical ? Field::vorticity : Field::density);
  if (view.value_or(flat ? FlowView::cut : FlowView::map) == FlowView::map) return {{map_panel(flow, shown)}};
  plot::Figure figure{{cut_panel(flow, reference, shown, label)}};
  if (!field && riemann) {
    figure.panels.push_back(cut_panel(flow, reference, Field::momentum_x, label));
    if (problem == EulerCase::shear_riemann)
      figure.panels.push_back(cut_panel(flow, reference, Field::momentum_y, label));
    figure.columns = figure.panels.size();
  }
  return figure;
}

}  // namespace tabopt
