#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace tabopt {

/// `std::from_chars` on a double, which libc++ lacks. It reads the longest decimal number, inf or nan at
/// `first`, correctly rounded and whatever the locale, and takes no leading blank or plus sign.
std::from_chars_result parse_double(const char* first, const char* last, double& value);

/// The number that is the whole of `text`, with at most one sign. It may be inf or nan.
std::optional<double> real_number(std::string_view text);

namespace detail {

/// What `parse_double` does where the standard library cannot. Declared so that it is tested everywhere.
std::from_chars_result parse_double_in_c_locale(const char* first, const char* last, double& value);

}  // namespace detail
}  // namespace tabopt
