#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/scheme.hpp>
#include <tabopt/tableau/text_layout.hpp>

namespace tabopt::cli {

using tabopt::printable;

/// The columns that output may take: COLUMNS, or else the terminal's width, or else 100.
std::size_t terminal_width();

/// `wrap_text` for the terminal.
inline std::string wrap(std::string_view text, std::string_view hanging = "",
                        std::size_t width = terminal_width()) {
  return wrap_text(text, hanging, width);
}

/// Prints a message and a line end on standard error. It is wrapped for a terminal, and one line in a log.
void print_message(std::string_view message);

/// Prints "warning: ..." on standard error.
void warn(std::string_view message);

/// `load_scheme_or_run`, with its warnings printed.
Scheme read_scheme(const std::string& where);

/// `layout_table` for the terminal.
inline std::string format_table(const std::vector<std::vector<std::string>>& rows,
                                std::string_view indent = "") {
  return layout_table(rows, indent, terminal_width());
}

/// A line on standard error that is rewritten in place on a terminal, and left out elsewhere.
class ProgressLine {
 public:
  ProgressLine();
  ~ProgressLine() { clear(); }
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  /// Whether `show` would print now; it does so at most ten times a second.
  [[nodiscard]] bool due() const;
  void show(std::string_view text);
  void clear();

 private:
  bool terminal_;
  bool shown_ = false;
  std::chrono::steady_clock::time_point last_;
};

}  // namespace tabopt::cli
