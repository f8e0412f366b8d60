#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

/// What a plot shows. The libraries draw nothing: the command hands a Figure to gnuplot, and the Python
/// module to Matplotlib.
namespace tabopt::plot {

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
  std::vector<Panel> panels{};
  std::size_t columns = 1;
  std::string title{};      ///< Above all panels.
  std::string why_empty{};  ///< A clause, if there are no panels.
};

}  // namespace tabopt::plot
