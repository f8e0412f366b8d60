#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt::cli {

/// Users' text without control characters, which a terminal would obey.
std::string printable(std::string_view text);

/// Prints "warning: ..." on standard error.
void warn(std::string_view message);

/// `load_scheme`, with its warnings printed.
Scheme read_scheme(const std::string& where);

/// Left-aligned columns two spaces apart, one line a row.
std::string format_table(const std::vector<std::vector<std::string>>& rows, std::string_view indent = "");

/// One line of CSV. Fields are quoted where needed, and text that a spreadsheet would run as a formula gets
/// a leading apostrophe.
std::string csv_row(const std::vector<std::string>& fields);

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
