#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/verify/render.hpp>

// What the text forms of a report share.

namespace tabopt::rendering {

/// What every report on source code says.
inline constexpr const char* constants_only_note =
    "Only the constants were checked, not the code that uses them: 'tabopt probe' checks the steps and the "
    "stage times.";

using Row = std::vector<std::string>;
using Rows = std::vector<Row>;

/// Text that is built up in lines of a limited width.
class Page {
 public:
  explicit Page(std::size_t width) : width_(width) {}

  void line(const std::string& text);
  void table(const Rows& rows);
  /// A title and its table, unless there are no rows.
  void section(const std::string& title, const Rows& rows);
  /// The same for sentences.
  void list(const std::string& title, const Row& sentences);
  /// Lines that are laid out already.
  void append(const std::string& lines) { text_ += lines; }

  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  std::size_t width_;
  std::string text_;
};

/// The first few items, and how many more there are.
std::string joined(const Row& items, const char* separator = ", ");

std::string number(double x, int digits = 7);
/// As written if that is short, and otherwise rounded, with "..." after it.
std::string shortened(const Coefficient& x, int digits = 16);
std::string yes_or_no(bool yes);
/// Appends "coefficient factor" to a sum.
void add_term(std::string& sum, std::string coefficient, const std::string& factor);

std::string order_text(const OrderReport& order);
std::string accuracy_text(const OrderReport& order);
std::string stability_word(const std::optional<StabilityReport>& stability);
std::string reducibility_text(const Reducibility& reducibility);
std::string match_text(const CatalogueMatch& match);
/// The error of the differential or the algebraic variable, such as "h^3 + epsilon h".
std::string stiff_error_text(const StiffLimit& limit, bool algebraic);

// measured_run.cpp, for an input that has a `measurement`.
std::string measured_run_text(const Verified& verified, std::size_t width);
/// Its row in the table of several inputs, and what is said below that.
Row measured_run_row(const Verified& verified);
Row measured_run_remarks(const Verified& verified);

// tvd_text.cpp and tableau_text.cpp.
void add_tvd_sections(Page& page, const Scheme& scheme, const Report& report);
void add_tableau(Page& page, const std::string& title, const Part& part);

/// A property that two schemes do not share. "-" stands for one that a scheme lacks.

std::vector<PropertyPair> property_differences(const Verified& first, const Verified& second);

}  // namespace tabopt::rendering
