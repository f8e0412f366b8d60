#pragma once

#include <stdexcept>
#include <string>

namespace tabopt {

/// Input that cannot be used: a malformed file, an option out of range, a path that cannot be written.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& cause) : std::runtime_error(cause) {}

  /// Reads "place: cause". Callers nest it to prefix a file name to a place within the file.
  InputError(const std::string& place, const std::string& cause) : std::runtime_error(place + ": " + cause) {}
};

}  // namespace tabopt
