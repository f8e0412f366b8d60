#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <span>
#include <string>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/solver/number_table.hpp>
#include <tabopt/solver/spectrum_file.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/parse_double.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "files/npy_array.hpp"
#include "files/printed_numbers.hpp"

namespace tabopt {
namespace {

using Eigenvalues = std::vector<std::complex<double>>;

constexpr std::size_t max_spectrum_bytes = std::size_t{1} << 30;
constexpr std::string_view numerals = "0123456789";

Eigenvalues eigenvalues_of(const NpyArray& array) {
  std::vector<std::size_t> shape = array.shape;
  std::erase(shape, 1);
  const std::vector<double>& values = array.values;
  const bool square = shape.size() == 2 && shape[0] == shape[1];
  const bool two_columns = !array.is_complex && array.shape.size() == 2 && array.shape[1] == 2;
  const bool two_rows = !array.is_complex && shape.size() == 2 && shape[0] == 2;
  if (!two_columns && !two_rows && (array.is_complex ? square : shape.size() > 1)) {
    throw InputError(fmt::format(
        "an array of the shape ({}) may be a matrix; save its eigenvalues, or array.ravel() if it holds them",
        fmt::join(array.shape, ", ")));
  }
  if (!array.is_complex && !two_columns && !two_rows) return {values.begin(), values.end()};
  const bool interleaved = array.is_complex || two_columns;
  Eigenvalues spectrum(values.size() / 2);
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    spectrum[i] = interleaved ? std::complex(values[2 * i], values[2 * i + 1])
                              : std::complex(values[i], values[spectrum.size() + i]);
  }
  return spectrum;
}

Eigenvalues read_named_columns(std::string_view bytes) {
  static constexpr std::array<ColumnName, 2> names{
      {{"real", "re x real_part"}, {"imaginary", "im imag y imaginary_part"}}};
  const NumberTable table = read_number_table(bytes, names, names.size());
  Eigenvalues spectrum;
  for (std::size_t i = 0; i < table.lines.size(); ++i)
    spectrum.emplace_back(table.columns[0][i], table.columns[1][i]);
  return spectrum;
}

/// Whether a line that is no list of numbers can be passed over above the data: it is words, or Julia's
/// "4-element Vector", and not an eigenvalue that is spoilt or has a label.
bool is_heading(std::string_view line) {
  const std::string text =
      lower_case(line.substr(std::min(line.size(), line.find_first_not_of("\"',; \t([{+-"))));
  if (text.find("-element ") != std::string::npos) return true;
  if (text.empty() || text.find_first_of("0123456789.#") == 0 || text == "na" || text.starts_with("nan") ||
      text.starts_with("inf"))
    return false;
  const std::size_t last_digit = text.find_last_of(numerals);
  return last_digit == std::string::npos || text.find_first_of("ij", last_digit) > last_digit + 2;
}

/// What comes before the numbers of a line: R's [12], or the name in `x = [`, `x <- c(` and `Out[3]= {`.
std::size_t label_length(std::string_view line) {
  if (line.starts_with('[')) {
    const std::size_t close = line.find_first_not_of(numerals, 1);
    return close > 1 && close < line.size() && line.substr(close).starts_with("] ") ? close + 1 : 0;
  }
  if (std::isalpha(static_cast<unsigned char>(line.front())) == 0) return 0;
  const std::size_t sign = std::min(line.find('='), line.find("<-"));
  const std::size_t bracket = line.find_first_of("([{", sign);
  if (bracket == std::string_view::npos ||
      line.substr(sign, bracket - sign).find_first_of(",;") != std::string_view::npos)
    return 0;
  return sign + (line[sign] == '=' ? 1 : 2);
}

/// The numbers of a text, and what tells which of them are eigenvalues.
class Printout {
 public:
  explicit Printout(std::string_view text) {
    for (std::size_t number = 1; !text.empty() && !fault_; ++number) {
      const std::string_view line = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(text.size(), line.size() + 1));
      read_line(trimmed(line), number);
    }
    if (!fault_ && scanner_.unfinished())
      throw InputError("a bracket is never closed, so the list may be cut short");
  }

  /// Nothing for a table of real numbers that needs its header read, or has decimal commas.
  std::optional<Eigenvalues> eigenvalues() {
    const bool complex = std::ranges::any_of(numbers_, is_complex);
    if (fault_ && (complex || (rows_.size() > 1 && has_width(1)))) throw InputError(*fault_);
    if (fault_ || rows_.empty()) return std::nullopt;
    if (numbers_.size() == 1 && first_row_.ends_with(']') && numbers_[0].value.imag() < 0 &&
        first_row_.find_first_of("ijIJ") == std::string_view::npos)
      throw InputError(excerpt(first_row_) + " may be one eigenvalue or two; write one a line");
    if (scanner_.saw_matrix())
      throw InputError("this is a matrix of real numbers; write one eigenvalue a line, or complex numbers");
    if (wrapped_ || scanner_.saw_list())
      return !complex && rows_.size() > 1 && has_width(2) && !wrapped_ ? pairs(0) : values(0);
    drop_numeric_header(complex);
    const std::size_t skipped = has_index(complex) ? 1 : 0;
    if (complex) return complex_rows(skipped);
    if (names_a_part() && (!has_width(1) || header_has_fields())) return std::nullopt;
    if (has_width(1)) return values(0);
    if (has_width(skipped + 2) && (skipped == 0 || is_anonymous())) return pairs(skipped);
    if (has_width(skipped + 1) || rows_.size() == 1) return values(skipped);
    return std::nullopt;
  }

  /// Why reading stopped, if it did.
  [[nodiscard]] const std::optional<std::string>& fault() const { return fault_; }

 private:
  struct Row {
    std::size_t line;
    std::size_t first;
    std::size_t width;
  };

  static bool is_complex(const PrintedNumber& x) { return x.form == PrintedNumber::Form::complex; }
  static bool is_whole(const PrintedNumber& x) { return x.form == PrintedNumber::Form::whole; }
  static std::string place_of(std::size_t line) { return fmt::format("line {}", line); }

  [[nodiscard]] std::span<const PrintedNumber> cells(const Row& row) const {
    return std::span(numbers_).subspan(row.first, row.width);
  }
  [[nodiscard]] bool has_width(std::size_t width) const {
    return std::ranges::all_of(rows_, [&](const Row& row) { return row.width == width; });
  }

  [[nodiscard]] bool header_has_fields() const {
    return header_.find_first_of(",;\t") != std::string_view::npos;
  }

  void read_line(std::string_view line, std::size_t number) {
    if (line.empty() || line == "\x1a") return;
    if (is_comment_line(line)) {
      if (rows_.empty()) remarks_ += lower_case(line) + ' ';
      return;
    }
    // MATLAB breaks a long row into columns, and prints a common factor above the numbers.
    if (line.starts_with("Column") && line.find_first_of(numerals) != std::string_view::npos &&
        line.find(' ') <= 7 && line.find_first_of(",;\t") == std::string_view::npos) {
      wrapped_ = true;
      return;
    }
    if (const auto factor =
            line.ends_with('*') ? real_number(trimmed(line.substr(0, line.size() - 1))) : std::nullopt;
        factor && rows_.empty()) {
      factor_ = *factor;
      return;
    }
    const std::size_t first = numbers_.size();
    const std::size_t label = label_length(line);
    if (scanner_.scan(line.substr(label), numbers_)) {
      if (numbers_.size() == first) return;
      if (rows_.empty()) first_row_ = line;
      rows_.push_back({number, first, numbers_.size() - first});
      wrapped_ = wrapped_ || label > 0;
    } else if (rows_.empty() && is_heading(line)) {
      header_ = line;
      remarks_ += lower_case(line) + ' ';
    } else if (line.find("...") != std::string_view::npos || line.find("⋮") != std::string_view::npos) {
      throw InputError(place_of(number),
                       excerpt(line) + " leaves numbers out; save the array itself, not its display");
    } else {
      fault_ = fmt::format("{}: {} is not a list of finite numbers", place_of(number), excerpt(line));
    }
  }

  /// pandas names columns 0, 1, ..., and many programs write the count first.
  void drop_numeric_header(bool complex) {
    const std::span<const PrintedNumber> head = cells(rows_.front());
    if (rows_.size() < 2 || !std::ranges::all_of(head, is_whole)) return;
    bool labels = true;
    for (std::size_t i = 0; i < head.size(); ++i) labels = labels && head[i].value == static_cast<double>(i);
    const bool alike = rows_[1].width == head.size() && !complex;
    if (labels && alike && head.size() == 2) {
      throw InputError(place_of(rows_.front().line),
                       excerpt(first_row_) +
                           " may be pandas' header or the eigenvalue i; replace it with real,imag if it is "
                           "the header, and otherwise with 0.0,1.0");
    }
    const bool count = head.size() == 1 && head[0].value == static_cast<double>(rows_.size() - 1);
    // A lone 0 above numbers like it decides no step, whichever it is.
    const bool zero = head.size() == 1 && rows_[1].width == 1 && !is_complex(cells(rows_[1])[0]);
    if (!count && (!labels || zero)) return;
    header_ = first_row_;
    rows_.erase(rows_.begin());
  }

  /// Whether the first column only numbers the rows. pandas and R leave its name empty.
  [[nodiscard]] bool has_index(bool complex) const {
    const bool unnamed = header_.starts_with(',') || header_.starts_with(';') || header_.starts_with("\"\"");
    const double start = cells(rows_.front())[0].value.real();
    bool counts = start <= 1 && rows_.size() > 1 && (complex || rows_.front().width > 2 || !header_.empty());
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const PrintedNumber& label = cells(rows_[i])[0];
      if (rows_[i].width < 2 || !is_whole(label)) return false;
      counts = counts && label.value == start + static_cast<double>(i);
    }
    return unnamed || counts;
  }

  /// Whether any text above the numbers may say which column is which.
  [[nodiscard]] bool names_a_part() const {
    std::string words = remarks_;
    std::ranges::replace_if(
        words, [](unsigned char c) { return std::isalpha(c) == 0; }, ' ');
    return std::ranges::any_of(split(words, ' '), [](std::string_view word) {
      return word == "im" || word == "y" || word.starts_with("imag") || word == "re" || word == "real";
    });
  }

  /// Whether the columns have no names but those that pandas, R, MATLAB or Julia make up, which are numbered.
  [[nodiscard]] bool is_anonymous() const {
    return header_.empty() || header_.find_last_of(numerals) == header_.find_last_not_of('"');
  }

  [[nodiscard]] Eigenvalues values(std::size_t skipped) const {
    Eigenvalues spectrum;
    spectrum.reserve(numbers_.size());
    for (const Row& row : rows_) {
      for (const PrintedNumber& x : cells(row).subspan(skipped)) spectrum.push_back(factor_ * x.value);
    }
    return spectrum;
  }

  [[nodiscard]] Eigenvalues pairs(std::size_t skipped) const {
    Eigenvalues spectrum;
    spectrum.reserve(rows_.size());
    for (const Row& row : rows_) {
      spectrum.push_back(
          factor_ * std::complex(cells(row)[skipped].value.real(), cells(row)[skipped + 1].value.real()));
    }
    return spectrum;
  }

  /// Several numbers a line are one row, or a list that was broken into lines, as Fortran does.
  [[nodiscard]] Eigenvalues complex_rows(std::size_t skipped) const {
    for (const Row& row : rows_) {
      const bool all_complex = std::ranges::all_of(cells(row).subspan(skipped), is_complex);
      if (rows_.size() > 1 && row.width > skipped + 1 && (!all_complex || header_has_fields())) {
        throw InputError(place_of(row.line),
                         fmt::format("there are {} numbers here, which need not all be eigenvalues; write "
                                     "one a line, with a decimal point",
                                     row.width));
      }
    }
    return values(skipped);
  }

  NumberScanner scanner_;
  std::vector<PrintedNumber> numbers_;
  std::vector<Row> rows_;
  std::string_view header_;  ///< The last heading above the numbers.
  std::string remarks_;      ///< All the headings and comments there, in lower case.
  std::string_view first_row_;
  double factor_ = 1;
  bool wrapped_ = false;              ///< Whether the lines are pieces of one row.
  std::optional<std::string> fault_;  ///< Of the line at which reading stopped.
};

Eigenvalues eigenvalues_in_text(std::string_view bytes) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("MATLAB ") || bytes.starts_with("\x89HDF"))
    throw InputError("this is an archive of arrays; save the eigenvalues alone, as text or with numpy.save");
  const std::string text = clean_text(bytes);
  Printout printout(text);
  if (std::optional<Eigenvalues> spectrum = printout.eigenvalues()) return std::move(*spectrum);
  try {
    return read_named_columns(bytes);
  } catch (const InputError& error) {
    // Of two failed readings, report one that names a line.
    const std::optional<std::string>& fault = printout.fault();
    if (!fault || std::string_view(error.what()).starts_with("line ")) throw;
    throw InputError(*fault);
  }
}

}  // namespace

Eigenvalues parse_spectrum(std::string_view bytes) {
  Eigenvalues spectrum = is_npy(bytes) ? eigenvalues_of(read_npy(bytes)) : eigenvalues_in_text(bytes);
  if (spectrum.empty()) throw InputError("there are no eigenvalues");
  return spectrum;
}

Eigenvalues read_spectrum(const std::filesystem::path& path) {
  const std::string bytes = read_file(path, max_spectrum_bytes);
  try {
    return parse_spectrum(bytes);
  } catch (const InputError& error) {
    throw InputError(path.string(), error.what());
  }
}

}  // namespace tabopt
