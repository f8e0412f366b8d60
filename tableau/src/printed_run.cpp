#include <tabopt/tableau/printed_run.hpp>

#include "characters.hpp"

namespace tabopt {

std::size_t find_run_marker(std::string_view text) {
  for (std::size_t at = text.find(run_marker); at != std::string_view::npos;
       at = text.find(run_marker, at + 1)) {
    // A spreadsheet's separators count too, so that a run which went through one is not read as a table.
    const std::size_t version_end = text.find_first_not_of("0123456789", at + run_marker.size());
    const std::size_t number = text.find_first_not_of(" \t,;\"", version_end);
    if (number != std::string_view::npos && number != version_end && is_digit(text[number])) return at;
  }
  return std::string_view::npos;
}

}  // namespace tabopt
