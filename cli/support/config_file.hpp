#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The syntax of the file behind --config. What its keys mean is for Command to say.
namespace tabopt::cli {

struct ConfigLine {
  std::string place;    ///< "FILE: line N"
  std::string section;  ///< In lower case; empty above the first header.
  std::string key;      ///< In lower case, with hyphens for underscores and none in front.
  std::string value;    ///< Without its comment, but with its quotes. Empty after a bare key.
  bool bare = false;    ///< Whether the key stands alone on its line.
};

/// Reads lines of the form "key = value", "key: value", "--key value" or "key", in any encoding that a scheme
/// file may have. Throws InputError.
std::vector<ConfigLine> read_config(const std::string& path);

/// The kind of value that a key takes, which decides where a value ends.
enum class ConfigValue {
  word,    ///< A number, an expression, a choice or a setting such as a pin.
  scheme,  ///< A path or a name from the catalogue.
  path,
};

/// The line's values without quotes: one, unless it is a list in brackets or the key is `repeatable`.
/// Throws InputError, with the cause alone.
std::vector<std::string> config_values(std::string_view text, ConfigValue kind, bool repeatable);

/// The meaning of true, yes, on, 1 and their opposites.
std::optional<bool> config_truth(std::string_view word);

}  // namespace tabopt::cli
