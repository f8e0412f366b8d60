#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/figure.hpp>

namespace tabopt::cli {

using plot::Figure;
using plot::Heatmap;
using plot::Panel;
using plot::Range;
using plot::Series;

enum class ImageFormat { svg, png };

/// Whether gnuplot is installed. Without it a command does all but the plots, with its usual exit status.
bool can_plot();

/// The image, drawn by gnuplot. All text is shown literally. Throws InputError when gnuplot is missing or
/// fails.
std::string render(const Figure& figure, ImageFormat format);

/// Warns that `plots` will not be drawn if gnuplot is missing. Throws InputError if it is there but fails.
void check_gnuplot(std::string_view plots);

/// Throws InputError if `save_figure` can be expected to, and warns if it will draw nothing. Call it once for
/// each plot, before the work.
void check_plot_path(const std::filesystem::path& path);

/// Writes SVG or PNG, as the path's extension says. Without gnuplot it writes nothing, and returns false.
bool save_figure(const Figure& figure, const std::filesystem::path& path);

}  // namespace tabopt::cli
