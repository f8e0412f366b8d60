#pragma once

// How a benchmark reports its figures. figures.py describes the lines, and gives each margin its size.

#include <cstdio>
#include <stdexcept>
#include <string_view>

#include <fmt/format.h>

namespace tabopt::bench {

enum class Margin { repeatable, time_ratio, memory };

inline std::string_view name_of(Margin margin) {
  if (margin == Margin::repeatable) return "repeatable";
  return margin == Margin::time_ratio ? "time_ratio" : "memory";
}

inline void print_figure(std::string_view row, std::string_view column, double value, std::string_view better,
                         std::string_view margin) {
  fmt::print("figure\t{}\t{}\t{}\t{}\t{}\n", row, column, value, better, margin);
  std::fflush(stdout);
}

inline void higher_is_better(std::string_view row, std::string_view column, double value, Margin margin) {
  print_figure(row, column, value, "higher", name_of(margin));
}

inline void lower_is_better(std::string_view row, std::string_view column, double value, Margin margin) {
  print_figure(row, column, value, "lower", name_of(margin));
}

/// A figure that never fails a run, such as a time in seconds.
inline void unjudged(std::string_view row, std::string_view column, double value) {
  print_figure(row, column, value, "", "");
}

}  // namespace tabopt::bench
