#include "support/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/solver/process.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "support/console.hpp"

namespace tabopt::cli {
namespace {

/// The Okabe-Ito colours, which colour-blind readers can tell apart.
constexpr std::array colours = {"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                "#E69F00", "#56B4E9", "#882255", "#777777"};

/// Within single quotes gnuplot substitutes nothing. Its scanner misreads a doubled quote at the start of a
/// string, so quotes become typographic ones.
std::string quoted(const std::string& text) {
  std::string result = "'";
  for (const char c : printable(text)) result += c == '\'' ? "\u2019" : std::string(1, c);
  return result + "'";
}

std::string style_of(Series::Style style, std::size_t index) {
  const char* colour = colours[index % colours.size()];
  const std::size_t marker = 5 + 2 * (index % 5);
  switch (style) {
    case Series::Style::line:
      return fmt::format("lines lw 2 lc rgb '{}'", colour);
    case Series::Style::dashed:
    case Series::Style::companion:
      return fmt::format("lines lw 2 dt 2 lc rgb '{}'", colour);
    case Series::Style::points:
      return fmt::format("points pt {} ps 0.9 lc rgb '{}'", marker, colour);
    case Series::Style::line_and_points:
      return fmt::format("linespoints lw 2 pt {} ps 0.7 lc rgb '{}'", marker, colour);
    case Series::Style::bold:
      return fmt::format("linespoints lw 4.5 pt {} ps 1.1 lc rgb '{}'", marker, colour);
    case Series::Style::faint:
      return "lines lw 1 lc rgb '#b4b4b4'";
    case Series::Style::reference:
      break;
  }
  return "lines lw 1.2 lc rgb 'black'";
}

/// For values that differ only in late digits, such as a density at low Mach number: the shortest number near
/// them, from which a colour bar shows their differences. Otherwise 0.
double common_part(const std::vector<double>& values) {
  constexpr double readable_width = 1e-3;  // Of the values' size: the labels then need five digits at most.
  if (values.empty()) return 0;
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  const double width = *most - *least;
  const double middle = *least + width / 2;
  if (!(width > 0 && width < readable_width * std::abs(middle))) return 0;
  for (double power = std::pow(10, -std::floor(std::log10(std::abs(middle)))); power * width < 1;
       power *= 10) {
    const double rounded = std::round(middle * power) / power;
    if (std::abs(rounded - middle) <= 2 * width) return rounded;
  }
  return middle;
}

/// Appends the data and settings to `script`, and returns the plot clause.
std::string add_heatmap(const Heatmap& map, std::string& script) {
  const double dx = (map.x.to - map.x.from) / map.nx;
  const double dy = (map.y.to - map.y.from) / map.ny;
  double largest = 0;
  const double offset = map.palette == Heatmap::Palette::sequential ? common_part(map.values) : 0;
  if (offset != 0) script += fmt::format("set cblabel 'difference from {}'\n", offset);
  script += "$map << EOD\n";
  for (std::size_t i = 0; i < map.values.size(); ++i) {
    script += fmt::format("{:.16g}{}", map.values[i] - offset, (i + 1) % map.nx == 0 ? '\n' : ' ');
    largest = std::max(largest, std::abs(map.values[i]));
  }
  script += fmt::format("EOD\nset xrange [{}:{}]\nset yrange [{}:{}]\n", map.x.from, map.x.to, map.y.from,
                        map.y.to);
  if (map.palette == Heatmap::Palette::mask) {
    script +=
        "set palette defined (0 'white', 1 '#9ecae1')\nset cbrange [0:1]\nunset colorbox\nset grid front\n";
  } else if (map.palette == Heatmap::Palette::diverging) {
    script += fmt::format(
        "set palette defined (0 '#2166ac', 1 '#f7f7f7', 2 '#b2182b')\nset cbrange [-{0}:{0}]\nunset grid\n",
        largest > 0 ? largest : 1);
  } else {
    script +=
        "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')\nunset grid\n";
  }
  return fmt::format("$map matrix using ({}+$1*{:e}):({}+$2*{:e}):3 with image notitle", map.x.from + dx / 2,
                     dx, map.y.from + dy / 2, dy);
}

/// The positive values with a margin, where gnuplot would round a logarithmic axis out to whole decades.
std::optional<Range> fitted_log_range(const std::vector<Series>& all, std::vector<double> Series::*values) {
  Range range{1e300, 0};
  for (const Series& series : all) {
    for (const double value : series.*values) {
      if (value > 1e-300 && value < 1e300) range = {std::min(range.from, value), std::max(range.to, value)};
    }
  }
  if (range.to == 0) return std::nullopt;
  const double decades = std::log10(range.to) - std::log10(range.from);
  const double margin = std::pow(10, std::max(0.04 * decades, 0.35 - decades / 2));
  return Range{range.from / margin, range.to * margin};
}

/// Round numbers to label on a logarithmic axis of a few decades: 1, 2 and 5 times the powers of ten, or,
/// where too few of those fit, evenly spaced ones.
std::vector<double> short_log_ticks(Range range) {
  constexpr std::size_t fewest_labels = 3;
  std::vector<double> ticks;
  for (int power = static_cast<int>(std::floor(std::log10(range.from))); power <= std::log10(range.to);
       ++power) {
    for (const double leading : {1, 2, 5}) {
      const double tick = leading * std::pow(10, power);
      if (tick >= range.from && tick <= range.to) ticks.push_back(tick);
    }
  }
  if (ticks.size() >= fewest_labels) return ticks;
  const double longest_step = (range.to - range.from) / fewest_labels;
  const double unit = std::pow(10, std::floor(std::log10(longest_step)));
  const double step = unit * (longest_step >= 5 * unit ? 5 : longest_step >= 2 * unit ? 2 : 1);
  const double first = std::ceil(range.from / step);
  ticks.clear();
  // They crowd together towards the upper end, and a label may need a seventh of the axis.
  const double least_ratio = std::pow(range.to / range.from, 1.0 / 7);
  for (int k = 0; (first + k) * step <= range.to; ++k) {
    const double tick = (first + k) * step;
    if (ticks.empty() || tick >= least_ratio * ticks.back()) ticks.push_back(tick);
  }
  return ticks;
}

std::string log_axis(char axis, const std::optional<Range>& range) {
  constexpr double longest_short_axis = 1e3;  // From here on gnuplot labels three powers of ten or more.
  std::string script = fmt::format("set logscale {0}\nset format {0} '%g'\n", axis);
  if (!range || !(range->from < range->to && range->to < longest_short_axis * range->from)) return script;
  return script + fmt::format("set {}tics ({:.12e})\n", axis, fmt::join(short_log_ticks(*range), ", "));
}

std::string panel_script(const Panel& panel) {
  std::string script = fmt::format(
      "reset\nset grid lc rgb '#cccccc'\nset key below Left reverse samplen 2.5 width 1 height 1 maxcols 3\n"
      "set title {}\nset xlabel {}\nset ylabel {}\n",
      quoted(panel.title), quoted(panel.x_label), quoted(panel.y_label));
  const auto x_range =
      panel.log_x && !panel.x_range ? fitted_log_range(panel.series, &Series::x) : panel.x_range;
  const auto y_range =
      panel.log_y && !panel.y_range ? fitted_log_range(panel.series, &Series::y) : panel.y_range;
  script += panel.log_x ? log_axis('x', x_range) : "set format x '%.10g'\n";
  script += panel.log_y ? log_axis('y', y_range) : "set format y '%.12g'\n";
  if (panel.equal_axes) script += "set size ratio -1\n";
  std::string clauses = panel.heatmap ? add_heatmap(*panel.heatmap, script) : "";
  if (x_range) script += fmt::format("set xrange [{:.16e}:{:.16e}]\n", x_range->from, x_range->to);
  if (y_range) script += fmt::format("set yrange [{:.16e}:{:.16e}]\n", y_range->from, y_range->to);
  std::size_t coloured = 0;
  for (std::size_t k = 0; k < panel.series.size(); ++k) {
    const Series& series = panel.series[k];
    script += fmt::format("$series{} << EOD\n", k);
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      const bool finite = std::isfinite(series.x[i]) && std::isfinite(series.y[i]);
      script += finite ? fmt::format("{} {}\n", series.x[i], series.y[i]) : "\n";
    }
    script += "EOD\n";
    if (series.style == Series::Style::companion && coloured > 0) --coloured;
    clauses += fmt::format("{}$series{} with {} title {}", clauses.empty() ? "" : ", ", k,
                           style_of(series.style, coloured), quoted(series.label));
    coloured += series.style == Series::Style::reference || series.style == Series::Style::faint ? 0 : 1;
  }
  return script + "plot " + clauses + "\n";
}

/// Runs gnuplot without its start-up files, and returns its standard output.
std::string run_gnuplot(const std::string& script) {
  // As a named file the script is buffered; gnuplot reads "-" byte by byte.
  ProcessResult run =
      run_process({.words = {"gnuplot", "--default-settings", "/dev/stdin"}, .input = script});
  if (!run.failure.empty()) throw InputError("gnuplot failed", run.with_last_words(run.failure));
  return std::move(run.output);
}

ImageFormat format_of(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (extension != ".svg" && extension != ".png")
    throw InputError(path.string(), "a plot must end in .svg or .png");
  return extension == ".svg" ? ImageFormat::svg : ImageFormat::png;
}

}  // namespace

std::string render(const Figure& figure, ImageFormat format) {
  const std::size_t rows = (figure.panels.size() + figure.columns - 1) / figure.columns;
  const bool svg = format == ImageFormat::svg;
  std::string script = fmt::format(
      "set encoding utf8\nset terminal {} size {},{} noenhanced font 'sans,{}' background 'white'\n"
      "set multiplot layout {},{}{}\n",
      svg ? "svg" : "pngcairo", figure.columns == 1 ? 800 : 560 * figure.columns, 500 * rows, svg ? 13 : 10,
      rows, figure.columns, figure.title.empty() ? "" : " title " + quoted(figure.title));
  for (const Panel& panel : figure.panels) script += panel_script(panel);
  return run_gnuplot(script + "unset multiplot\n");
}

bool can_plot() {
  static const bool found = program_exists("gnuplot");
  return found;
}

void check_gnuplot(std::string_view plots) {
  if (can_plot()) {
    run_gnuplot("");
  } else {
    warn(fmt::format(
        "{} will not be drawn, because gnuplot was not found; install it for plots (the package is "
        "gnuplot-nox on Debian and Ubuntu, and gnuplot elsewhere and on conda-forge)",
        plots));
  }
}

void check_plot_path(const std::filesystem::path& path) {
  format_of(path);
  check_writable(path);
  check_gnuplot(path.string());
}

bool save_figure(const Figure& figure, const std::filesystem::path& path) {
  if (!can_plot()) return false;
  write_file_atomically(path, render(figure, format_of(path)));
  return true;
}

}  // namespace tabopt::cli
