#include "support/console.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <tabopt/verify/load_runs.hpp>

namespace tabopt::cli {
namespace {

std::optional<std::size_t> width_of_terminal(int descriptor) {
  winsize size{};
  if (ioctl(descriptor, TIOCGWINSZ, &size) != 0 || size.ws_col < 2) return std::nullopt;
  return size.ws_col;
}

}  // namespace

std::size_t terminal_width() {
  const char* chosen = std::getenv("COLUMNS");
  if (const int columns = chosen != nullptr ? std::atoi(chosen) : 0; columns > 1) return columns;
  // Output that is piped to a pager ends up on the terminal of standard error.
  return width_of_terminal(STDOUT_FILENO).value_or(width_of_terminal(STDERR_FILENO).value_or(100));
}

void print_message(std::string_view message) {
  const std::string line = printable(message);
  // A closed or full standard error must not cost the result, so its errors are ignored.
  std::fprintf(stderr, "%s\n", (isatty(STDERR_FILENO) != 0 ? wrap(line, "  ") : line).c_str());
}

void warn(std::string_view message) {
  print_message(fmt::format("warning: {}", message));
}

Scheme read_scheme(const std::string& where) {
  LoadedScheme loaded = load_scheme_or_run(where);
  for (const std::string& warning : loaded.warnings) warn(warning);
  return std::move(loaded.scheme);
}

ProgressLine::ProgressLine() : terminal_(isatty(STDERR_FILENO) != 0) {}

bool ProgressLine::due() const {
  return terminal_ && std::chrono::steady_clock::now() - last_ >= std::chrono::milliseconds(100);
}

void ProgressLine::show(std::string_view text) {
  if (!due()) return;
  const std::size_t room = width_of_terminal(STDERR_FILENO).value_or(80) - 1;
  std::fprintf(stderr, "\r%s\x1b[K", printable(text.substr(0, room)).c_str());
  shown_ = true;
  last_ = std::chrono::steady_clock::now();
}

void ProgressLine::clear() {
  if (shown_) std::fputs("\r\x1b[K", stderr);
  shown_ = false;
}

}  // namespace tabopt::cli
