#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string_view>

namespace tabopt {

inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

inline bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

inline bool is_name_character(char c) {
  return is_letter(c) || is_digit(c) || c == '_';
}

inline bool is_blank(char c) {
  return c == ' ' || c == '\t';
}

inline bool is_beyond_ascii(char c) {
  return static_cast<unsigned char>(c) >= 0x80;
}

inline bool is_one_of(char c, std::string_view set) {
  return set.find(c) != std::string_view::npos;
}

inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> set) {
  return std::find(set.begin(), set.end(), word) != set.end();
}

inline bool has(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

inline bool has_any_of(std::string_view text, std::string_view set) {
  return text.find_first_of(set) != std::string_view::npos;
}

inline bool has_only(std::string_view text, std::string_view set) {
  return text.find_first_not_of(set) == std::string_view::npos;
}

/// The character at an index, and a zero byte beyond either end.
inline char character_at(std::string_view text, std::size_t index) {
  return index < text.size() ? text[index] : '\0';
}

/// The first index from `start` whose character fails the test.
template <class Test>
std::size_t skip_while(std::string_view text, std::size_t start, Test test) {
  while (start < text.size() && test(text[start])) ++start;
  return start;
}

/// The length of the unsigned decimal that `text` starts with, or 0. Fortran's exponent letter d counts.
inline std::size_t decimal_length(std::string_view text) {
  const std::size_t whole = skip_while(text, 0, is_digit);
  const std::size_t end = character_at(text, whole) == '.' ? skip_while(text, whole + 1, is_digit) : whole;
  if (whole == 0 && end <= 1) return 0;
  if (!is_one_of(character_at(text, end), "eEdD")) return end;
  const std::size_t first = end + (is_one_of(character_at(text, end + 1), "+-") ? 2 : 1);
  return is_digit(character_at(text, first)) ? skip_while(text, first, is_digit) : end;
}

}  // namespace tabopt
