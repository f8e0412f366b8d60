#include <array>

#include "bindings.hpp"

namespace tabopt::python {
namespace {

nb::object limits_of(const std::optional<plot::Range>& range) {
  return range ? nb::object(nb::make_tuple(range->from, range->to)) : nb::none();
}

nb::dict panel_dict(const plot::Panel& panel) {
  // In the order of their enumerations.
  constexpr std::array styles = {"line",      "dashed",    "points", "line_and_points",
                                 "reference", "companion", "bold",   "faint"};
  constexpr std::array palettes = {"sequential", "diverging", "mask"};
  nb::list series;
  for (const plot::Series& one : panel.series)
    series.append(nb::make_tuple(text_of(one.label), array_of(one.x), array_of(one.y),
                                 styles.at(static_cast<std::size_t>(one.style))));
  nb::dict result;
  result["title"] = text_of(panel.title);
  result["labels"] = nb::make_tuple(text_of(panel.x_label), text_of(panel.y_label));
  result["logarithmic"] = nb::make_tuple(panel.log_x, panel.log_y);
  result["limits"] = nb::make_tuple(limits_of(panel.x_range), limits_of(panel.y_range));
  result["equal_axes"] = panel.equal_axes;
  result["series"] = series;
  result["heatmap"] = nb::none();
  if (const auto& map = panel.heatmap) {
    result["heatmap"] = nb::make_tuple(array_of(map->values).attr("reshape")(map->ny, map->nx),
                                       nb::make_tuple(map->x.from, map->x.to, map->y.from, map->y.to),
                                       palettes.at(static_cast<std::size_t>(map->palette)));
  }
  return result;
}

}  // namespace

nb::dict dict_of(const plot::Figure& figure) {
  nb::list panels;
  for (const plot::Panel& panel : figure.panels) panels.append(panel_dict(panel));
  nb::dict result;
  result["title"] = text_of(figure.title);
  result["columns"] = figure.columns;
  result["panels"] = panels;
  result["why_empty"] = text_of(figure.why_empty);
  return result;
}

}  // namespace tabopt::python
