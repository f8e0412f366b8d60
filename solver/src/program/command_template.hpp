#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace tabopt::program {

/// The command of a user's program, as words with placeholders such as {steps}.
class CommandTemplate {
 public:
  /// Blanks part the words, and quotes and backslashes work as in a shell. Throws InputError for an open
  /// quote, a shell's operator, or a placeholder that is misspelt or lacks its partner.
  explicit CommandTemplate(std::string_view command);

  [[nodiscard]] const std::string& program() const { return words_.front(); }
  [[nodiscard]] bool has(std::string_view placeholder) const;

  /// A value is inserted as it is, and stays within its word.
  [[nodiscard]] std::vector<std::string> filled(const std::map<std::string_view, std::string>& values) const;

 private:
  std::vector<std::string> words_;
};

}  // namespace tabopt::program
