#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>

#include "reproduce/report.hpp"
#include "support/console.hpp"
#include "support/paths.hpp"

namespace tabopt::cli::paper {
namespace {

/// SVG, unless a figure has so many points that it would be slow to show.
ImageFormat format_for(const Figure& figure) {
  std::size_t points = 0;
  for (const Panel& panel : figure.panels) {
    if (panel.heatmap) return ImageFormat::png;
    for (const Series& series : panel.series) points += series.x.size();
  }
  return points > 20000 ? ImageFormat::png : ImageFormat::svg;
}

std::string csv_of(const Comparison& comparison) {
  std::string text = "quantity,paper,ours,rule,verdict,cause,statement\n";
  for (const Row& row : comparison.rows) {
    text += csv_row({row.quantity, fmt::format("{}", row.paper), fmt::format("{}", row.ours),
                     std::string(row.rule_name()), std::string(row.verdict()), row.cause_text(), row.words});
  }
  return text;
}

std::string csv_of(const DataTable& table) {
  std::string text;
  for (const std::vector<std::string>& row : table.rows) text += csv_row(row);
  return text;
}

}  // namespace

void prepare_folder(const std::filesystem::path& folder) {
  check_gnuplot("the figures of the report");
  create_folder(folder);
}

std::vector<std::string> write_section(Section& section, const std::filesystem::path& folder) {
  std::vector<std::string> names;
  const auto write = [&](const std::string& name, std::string_view content) {
    write_file_atomically(folder / names.emplace_back(name), content);
  };
  const Findings& findings = section.findings;
  for (const Plot& plot : findings.plots) {
    if (!can_plot()) break;
    const ImageFormat format = format_for(plot.figure);
    const Image& image = section.images.emplace_back(Image{
        format, plot.stem + (format == ImageFormat::svg ? ".svg" : ".png"), render(plot.figure, format)});
    write(image.file, image.bytes);
  }
  for (const Comparison& comparison : findings.comparisons)
    write(comparison.stem + ".csv", csv_of(comparison));
  for (const DataTable& table : findings.tables) write(table.stem + ".csv", csv_of(table));
  for (const Attachment& attachment : findings.attachments) write(attachment.name, attachment.content);
  return names;
}

}  // namespace tabopt::cli::paper
