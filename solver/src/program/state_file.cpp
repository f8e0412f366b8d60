#include "program/state_file.hpp"

#include <algorithm>
#include <bit>
#include <cctype>
#include <cmath>
#include <limits>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/solver/number_table.hpp>
#include <tabopt/solver/program_equation.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/parse_double.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "files/npy_array.hpp"
#include "files/printed_numbers.hpp"

namespace tabopt {
namespace program {
namespace {

std::vector<std::string_view> words_in_row(std::string_view line) {
  std::vector<std::string_view> words;
  while (!line.empty()) {
    const std::size_t end = std::min(line.find_first_of(" \t,;|\"'()[]"), line.size());
    if (end > 0) words.push_back(line.substr(0, end));
    line.remove_prefix(std::min(end + 1, line.size()));
  }
  return words;
}

/// Also Fortran's row of stars, for a number that does not fit its field.
bool says_not_finite(std::string_view word) {
  return !std::isfinite(real_number(word).value_or(0)) || word.starts_with("***");
}

[[noreturn]] void refuse_state_line(std::string_view line, std::size_t index) {
  const std::string place = fmt::format("line {}", index + 1);
  if (std::ranges::any_of(words_in_row(line), says_not_finite)) throw InputError(place, not_finite_cause);
  if (line.find("...") != std::string_view::npos &&
      line.find_first_of("0123456789") != std::string_view::npos)
    throw InputError(place, fmt::format("{} leaves numbers out; write them all", excerpt(trimmed(line))));
  throw InputError(place, fmt::format("{} is not a row of numbers with decimal points; other text must be on "
                                      "lines that begin with #, or elsewhere",
                                      excerpt(trimmed(line))));
}

bool names_columns(std::string_view line) {
  return std::ranges::all_of(words_in_row(line), [](std::string_view word) {
    return std::isalpha(static_cast<unsigned char>(word.front())) != 0 && !real_number(word);
  });
}

std::vector<double> scan_state(std::span<const std::string_view> lines,
                               std::vector<NumberText>* places = nullptr) {
  std::vector<double> values;
  NumberScanner scanner;
  std::vector<PrintedNumber> row;
  std::optional<std::size_t> header;
  std::optional<std::size_t> comma;
  bool has_point = false;
  for (std::size_t index = 0; index < lines.size(); ++index) {
    const std::string_view line = lines[index];
    if (is_comment_line(line) || trimmed(line) == "\x1a") continue;
    row.clear();
    if (!scanner.scan(line, row, places)) {
      if (header || !values.empty() || !names_columns(line)) refuse_state_line(line, index);
      header = index;
    }
    if (row.empty()) continue;
    if (header && words_in_row(lines[*header]).size() != row.size()) {
      throw InputError(
          fmt::format("line {}", index + 1),
          fmt::format("its {} numbers do not fit {} as the names of columns; begin a comment with #",
                      row.size(), excerpt(trimmed(lines[*header]))));
    }
    has_point = has_point || line.find('.') != std::string_view::npos;
    const auto comma_before_digit = [](char a, char b) { return a == ',' && b >= '0' && b <= '9'; };
    if (!comma && std::ranges::adjacent_find(line, comma_before_digit) != line.end()) comma = index;
    for (const PrintedNumber& number : row) {
      values.push_back(number.value.real());
      if (number.form == PrintedNumber::Form::complex) values.push_back(number.value.imag());
    }
  }
  if (header && values.empty()) refuse_state_line(lines[*header], *header);
  if (scanner.unfinished()) throw InputError("a bracket is not closed, so the numbers may be cut short");
  if (comma && !has_point) {
    throw InputError(
        fmt::format("line {}", *comma + 1),
        "its comma may mark decimals or part two numbers; use decimal points, and blanks between "
        "numbers");
  }
  return values;
}

std::string npy_like(const NpyArray& model, std::span<const double> state) {
  std::string header =
      fmt::format("{{'descr': '{}{}', 'fortran_order': False, 'shape': ({}{}), }}",
                  std::endian::native == std::endian::little ? '<' : '>', model.is_complex ? "c16" : "f8",
                  fmt::join(model.shape, ", "), model.shape.size() == 1 ? "," : "");
  std::string bytes("\x93NUMPY\x01\0\0\0", 10);  // The last two are the header's length.
  constexpr std::size_t alignment = 64;
  header.append(alignment - 1 - (bytes.size() + header.size()) % alignment, ' ').append("\n");
  bytes[8] = static_cast<char>(header.size() % 256);
  bytes[9] = static_cast<char>(header.size() / 256);
  return bytes.append(header).append(reinterpret_cast<const char*>(state.data()), state.size_bytes());
}

}  // namespace

std::vector<double> read_state(std::string_view bytes) {
  std::vector<double> values =
      is_npy(bytes) ? read_npy(bytes).values : scan_state(split(clean_text(bytes), '\n'));
  if (values.empty()) throw InputError("there are no numbers");
  if (!std::ranges::all_of(values, [](double x) { return std::isfinite(x); }))
    throw InputError(not_finite_cause);
  return values;
}

std::string state_like(std::string_view model, std::span<const double> state) {
  const auto require_size = [&](std::size_t size) {
    if (size != state.size())
      throw InputError(fmt::format("the start has {} numbers, but the state has {}", size, state.size()));
  };
  if (is_npy(model)) {
    const NpyArray array = read_npy(model);
    require_size(array.values.size());
    return npy_like(array, state);
  }
  const std::string cleaned = clean_text(model);
  std::vector<NumberText> places;
  require_size(scan_state(split(cleaned, '\n'), &places).size());
  // All but the numbers stays, such as brackets and comments.
  std::string text;
  const char* copied = cleaned.data();
  for (std::size_t k = 0; k < state.size(); ++k) {
    text.append(copied, places[k].text.data());
    text += places[k].joins ? fmt::format("{:+.16e}", state[k]) : fmt::format("{:.16e}", state[k]);
    copied = places[k].text.data() + places[k].text.size();
  }
  text.append(copied, cleaned.data() + cleaned.size());
  if (!std::ranges::equal(read_state(text), state))
    throw InputError("a state cannot be written in the start's form; use plain decimal numbers there");
  return text;
}

double printed_rounding(std::span<const double> state) {
  // A format fixes either the significant digits or the last decimal place. The best of each is assumed.
  int digits = 1;
  double last_place = std::numeric_limits<double>::infinity();
  bool single = true;
  double largest = 0;
  const auto first_place = [](double x) { return std::floor(std::log10(std::abs(x))); };
  for (const double x : state) {
    if (x == 0) continue;
    const std::string shortest = fmt::format("{}", std::abs(x));
    std::string figures = shortest.substr(0, shortest.find('e'));
    std::erase(figures, '.');
    const auto own = static_cast<int>(figures.find_last_not_of('0') - figures.find_first_not_of('0') + 1);
    digits = std::max(digits, own);
    last_place = std::min(last_place, first_place(x) + 1 - own);
    largest = std::max(largest, std::abs(x));
    single = single && largest <= std::numeric_limits<float>::max() && x == static_cast<float>(x);
  }
  if (largest == 0) return 0;
  if (single) digits = std::min(digits, std::numeric_limits<float>::digits10 + 1);
  double units = 0;
  double size = 0;
  for (const double x : state) {
    const double place = x == 0 ? last_place : std::max(last_place, first_place(x) + 1 - digits);
    units += std::pow(std::pow(10.0, place) / largest, 2);
    size += std::pow(x / largest, 2);
  }
  return std::sqrt(units / 12 / size);  // 1/12 is the variance of an error that is uniform over one unit.
}

}  // namespace program

std::vector<double> read_state_file(const std::filesystem::path& path) {
  const std::string bytes = read_file(path, program::max_state_bytes);
  try {
    return program::read_state(bytes);
  } catch (const InputError& error) {
    throw InputError(path.string(), error.what());
  }
}

}  // namespace tabopt
