#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace tabopt {

/// `text` with ASCII letters in lower case.
std::string lower_case(std::string_view text);

/// The known word that `word` most likely misspells, if any is close.
std::optional<std::string_view> likely_meant(std::string_view word, std::span<const std::string_view> known);

/// A short, printable excerpt of users' text in quotes, for a message.
std::string excerpt(std::string_view text);

}  // namespace tabopt
