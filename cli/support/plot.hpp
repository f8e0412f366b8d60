#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tabopt::cli {

struct Series {
  /// A `reference` is black. A `companion` is dashed, in the colour of the series before it. A `bold` one
  /// stands out from the others, and a `faint` one is grey, for the background.
  enum class Style { line, dashed, points, line_and_points, reference, companion, bold, faint };

  std::string label;  ///< Empty for none in the legend.
  std::vector<double> x;
  std::vector<double> y;  ///< A value that is not finite breaks the line.
  Style style = Style::line;
};

struct Range {
  double from;
  double to;
};

/// Cell values on a uniform grid, with x running fastest.
struct Heatmap {
  enum class Palette { sequential, diverging, mask };

  std::size_t nx = 0;
  std::size_t ny = 0;
  Range x{0, 1};
  Range y{0, 1};
  std::vector<double> values;
  Palette palette = Palette::sequential;  ///< `mask` shades 1 against a white 0 and has no colour bar.
};

struct Panel {
  std::string title{};
  std::string x_label{};
  std::string y_label{};
  std::vector<Series> series{};
  std::optional<Heatmap> heatmap{};
  bool log_x = false;
  bool log_y = false;
  bool equal_axes = false;
  std::optional<Range> x_range{};
  std::optional<Range> y_range{};
};

struct Figure {
  std::vector<Panel> panels;
  std::size_t columns = 1;
  std::string title{};  ///< Above all panels.
};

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
