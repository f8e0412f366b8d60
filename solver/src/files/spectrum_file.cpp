#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include <fmt/format.h>

#include <tabopt/solver/number_table.hpp>
#include <tabopt/solver/spectrum_file.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/parse_double.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

namespace tabopt {
namespace {

using Spectrum = std::vector<std::complex<double>>;

constexpr std::size_t max_spectrum_bytes = std::size_t{16} << 20;

std::optional<double> real_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = parse_double(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// -1.5, 2j, (-1+2j), -1 + 2i or -1.0 + 2.0im.
std::optional<std::complex<double>> complex_number(std::string_view line) {
  std::string text;
  for (std::size_t i = 0; i < line.size(); ++i) {
    // A blank between two digits parts two columns.
    if (std::string_view(" \t").find(line[i]) == std::string_view::npos) {
      if (std::string_view("()\"").find(line[i]) == std::string_view::npos) text += line[i];
    } else if (!text.empty() && text.back() != '+' && text.back() != '-' && text.back() != ' ') {
      text += ' ';
    }
  }
  if (text.ends_with(' ')) text.pop_back();
  const std::size_t unit = text.ends_with("im") ? 2 : text.ends_with('i') || text.ends_with('j') ? 1 : 0;
  if (unit == 0) return real_number(text);
  text.resize(text.size() - unit);
  std::size_t sign = text.find_last_of("+-");
  while (sign != std::string::npos && sign > 0 && (text[sign - 1] == 'e' || text[sign - 1] == 'E'))
    sign = text.find_last_of("+-", sign - 1);
  if (sign == std::string::npos) sign = 0;
  const std::optional<double> real =
      sign == 0 ? 0 : real_number(text.substr(0, sign - (text[sign - 1] == ' ' ? 1 : 0)));
  const std::optional<double> imaginary = real_number(text.substr(sign + (text[sign] == '+' ? 1 : 0)));
  if (!real || !imaginary) return std::nullopt;
  return std::complex(*real, *imaginary);
}

/// Nothing unless the first line of data is one number.
std::optional<Spectrum> read_one_column(std::string_view text) {
  Spectrum spectrum;
  bool had_header = false;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    const std::size_t first = line.find_first_not_of(" \t");
    if (first == std::string_view::npos || line[first] == '#' || line[first] == '%') continue;
    if (const auto z = complex_number(line)) {
      spectrum.push_back(*z);
    } else if (!spectrum.empty()) {
      throw InputError(fmt::format("line {}", number),
                       excerpt(line) + " is not one complex number, as the lines above are");
    } else if (std::exchange(had_header, true) ||
               line.find_first_of("0123456789,;\t") != std::string_view::npos) {
      return std::nullopt;
    }
  }
  return spectrum.empty() ? std::nullopt : std::optional(spectrum);
}

Spectrum read_two_columns(std::string_view bytes) {
  static constexpr std::array<ColumnName, 2> names{
      {{"real", "re x real_part"}, {"imaginary", "im imag y imaginary_part"}}};
  const NumberTable table = read_number_table(bytes, names, names.size());
  Spectrum spectrum;
  for (std::size_t i = 0; i < table.lines.size(); ++i)
    spectrum.emplace_back(table.columns[0][i], table.columns[1][i]);
  return spectrum;
}

}  // namespace

Spectrum read_spectrum(const std::filesystem::path& path) {
  const std::string bytes = read_file(path, max_spectrum_bytes);
  try {
    std::optional<Spectrum> spectrum = read_one_column(clean_text(bytes));
    return spectrum ? std::move(*spectrum) : read_two_columns(bytes);
  } catch (const InputError& error) {
    throw InputError(path.string(), error.what());
  }
}

}  // namespace tabopt
