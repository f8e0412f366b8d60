#include "support/region_plot.hpp"

#include <tabopt/tableau/error.hpp>
#include <tabopt/verify/regions.hpp>

namespace tabopt::cli {

Figure region_figure(const Scheme& scheme, const Report& report) {
  Figure figure;
  figure.title = scheme.name;
  for (StabilityRegion& region : stability_regions(scheme, report)) {
    const Range x{region.x_from, region.x_to};
    const Range y{-region.y_extent, region.y_extent};
    figure.panels.push_back({
        .title = region.title,
        .x_label = region.x_label,
        .y_label = region.y_label,
        .series = {{"", {0, 0}, {y.from, y.to}, Series::Style::reference},
                   {"", {x.from, x.to}, {0, 0}, Series::Style::reference}},
        .heatmap =
            Heatmap{region.cells, region.cells, x, y, std::move(region.stable), Heatmap::Palette::mask},
        .equal_axes = true,
    });
  }
  if (figure.panels.empty()) throw InputError("--plot", "the stability function was left out");
  figure.columns = figure.panels.size();
  return figure;
}

}  // namespace tabopt::cli
