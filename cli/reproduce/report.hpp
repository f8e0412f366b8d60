#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "reproduce/findings.hpp"
#include "reproduce/studies.hpp"

namespace tabopt::cli::paper {

/// A plot, drawn.
struct Image {
  ImageFormat format = ImageFormat::svg;
  std::string file;
  std::string bytes;
};

/// A study that has been run.
struct Section {
  Study study;
  Findings findings;
  double seconds = 0;
  std::vector<Image> images{};  ///< One for each plot, or none without gnuplot.
};

struct Reproduction {
  std::string command;  ///< That repeats it.
  bool coarse = false;
  std::vector<Section> sections{};
  std::vector<std::string> failures{};  ///< Of the studies that could not be finished.

  [[nodiscard]] Tally tally() const;
  [[nodiscard]] double seconds() const;
};

inline constexpr const char* report_file = "report.html";

/// Creates the folder, and throws InputError unless the report can be expected to be written into it.
void prepare_folder(const std::filesystem::path& folder);

/// Draws the section's plots, and writes them, its tables and its attachments. Returns the files' names.
std::vector<std::string> write_section(Section& section, const std::filesystem::path& folder);

/// One page that needs no other file.
std::string report_html(const Reproduction& reproduction);

/// The count of verdicts in each section.
std::string report_text(const Reproduction& reproduction);

void print_report_json(const Reproduction& reproduction, const std::string& folder,
                       const std::vector<std::string>& files);

}  // namespace tabopt::cli::paper
