#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <string>
#include <string_view>

#ifdef __APPLE__
#include <xlocale.h>
#endif

#include <tabopt/tableau/parse_double.hpp>

namespace tabopt {

std::from_chars_result detail::parse_double_in_c_locale(const char* first, const char* last, double& value) {
  static const locale_t c_locale = newlocale(LC_ALL_MASK, "C", locale_t{});
  // Without blanks and the letter x, strtod neither skips ahead nor reads hexadecimal.
  const auto may_belong = [](char c) {
    return std::string_view("0123456789.+-eEinfatyINFATY").find(c) != std::string_view::npos;
  };
  const std::string text(first, std::find_if_not(first, last, may_belong));
  char* end = nullptr;
  errno = 0;
  const double number = strtod_l(text.c_str(), &end, c_locale);
  if (end == text.c_str() || text.front() == '+') return {first, std::errc::invalid_argument};
  const char* stop = first + (end - text.c_str());
  if (errno == ERANGE && (number == 0 || std::isinf(number))) return {stop, std::errc::result_out_of_range};
  value = number;
  return {stop, std::errc()};
}

std::from_chars_result parse_double(const char* first, const char* last, double& value) {
#ifdef __cpp_lib_to_chars
  return std::from_chars(first, last, value);
#else
  return detail::parse_double_in_c_locale(first, last, value);
#endif
}

std::optional<double> real_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = parse_double(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace tabopt
