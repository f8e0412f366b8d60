#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/verify/measure_order.hpp>
#include <tabopt/verify/probe.hpp>

// The lines that the right-hand sides print: "tabopt-probe/1 NUMBER WORD INDEX TEXT CHECKSUM". The format is
// in docs/probe-languages.md.

namespace tabopt::transcript {

/// Of the largest order test. A line cannot ask for more memory than this.
inline constexpr std::size_t most_unknowns = 100000;

struct Line {
  std::size_t place = 0;  ///< The line of the file, counted from 1.
  std::string_view word;
  std::size_t index = 0;
  std::string_view text;
};

/// From a line with the number 1 to the end line, which is left out. The lines point into the text.
struct Run {
  std::string label;
  std::vector<Line> lines;
  std::string error;  ///< Unless the lines are whole, in order and as they were printed.
};

/// The checksum of a line, from its characters between the marker and the checksum, and that of the last
/// line.
std::size_t checksum(std::string_view body, std::size_t previous);

/// Every marked line belongs to one of them, and their labels differ.
std::vector<Run> split_runs(std::string_view text);

// These take a run without an error, and throw InputError if its lines make no sense.
bool is_tableau_test(const Run& run);
std::vector<ProbeStep> probe_steps(const Run& run);
TreeRecord tree_record(const Run& run);

}  // namespace tabopt::transcript
