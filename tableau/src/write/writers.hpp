#pragma once

#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/scheme.hpp>

/// One function for each format of export.hpp, and what they share.
namespace tabopt::writing {

std::string write_text(const Scheme& scheme);
std::string write_latex(const Scheme& scheme);
std::string write_matlab(const Scheme& scheme);
std::string write_nodepy(const Scheme& scheme);
std::string write_julia(const Scheme& scheme);
std::string write_arkode(const Scheme& scheme);
std::string write_petsc(const Scheme& given);
std::string write_csv(const Scheme& scheme);
std::string write_c(const Scheme& scheme);
std::string write_fortran(const Scheme& scheme);

/// `export_warnings` for ARKODE or PETSc.
std::vector<std::string> library_warnings(const Scheme& scheme, ExportFormat format);

/// The digits of a rounded literal: enough for quadruple precision.
inline constexpr int literal_digits = 40;

struct NamedPart {
  std::string role;  ///< "explicit" or "implicit".
  const Part& part;
};

/// The parts that the scheme has, the explicit one first.
std::vector<NamedPart> parts_of(const Scheme& scheme);

/// An array of a scheme, under the name that the scripts give it.
struct NamedArray {
  std::string name;
  std::vector<std::vector<Coefficient>> rows;
  bool is_matrix = false;
};

/// gamma1_3S to beta_3S, if the scheme has 3S* lists.
std::vector<NamedArray> three_star_arrays(const Scheme& scheme);

/// alpha_SSP and beta_SSP, for a single method that has the SSP coefficient r that it claims. Row i makes
/// stage i, and the last row the result, as the sum of alpha_ij y_j + beta_ij h f(y_j), with
/// alpha >= r beta >= 0. What a row of alpha lacks of 1 is the weight of the old state.
std::vector<NamedArray> shu_osher_arrays(const Scheme& scheme);

/// The scheme in the forms that codes run: A_2N and B_2N for a 2N method of three stages or more (every
/// shorter one is), and those above.
std::vector<NamedArray> other_forms(const Scheme& scheme);

/// Ae, be, be_embedded, ce and be_dense, the same with i, the other forms and theta, as far as there are any.
std::vector<NamedArray> arrays_of(const Scheme& scheme);

/// The name's ASCII letters and digits, with one underscore for each run of anything else.
std::string identifier(std::string_view name);

/// Users' text on one line: control characters become blanks.
std::string one_line(std::string_view text);

/// The name, source and claims that the scheme has, under their JSON keys, each on one line.
std::vector<std::pair<std::string, std::string>> described(const Scheme& scheme);

template <class Write>
std::string joined(std::span<const Coefficient> values, std::string_view separator, Write write) {
  std::string text;
  for (const Coefficient& x : values) text.append(text.empty() ? "" : separator).append(write(x));
  return text;
}

template <class Write>
std::string joined(const std::vector<std::vector<Coefficient>>& rows, std::string_view separator,
                   std::string_view row_separator, Write write) {
  std::string text;
  for (const auto& row : rows)
    text.append(text.empty() ? "" : row_separator).append(joined(row, separator, write));
  return text;
}

template <class Write>
std::string joined(const Matrix<Coefficient>& a, std::string_view separator, std::string_view row_separator,
                   Write write) {
  std::string text;
  for (std::size_t i = 0; i < a.size(); ++i)
    text.append(i == 0 ? "" : row_separator).append(joined(a.row(i), separator, write));
  return text;
}

}  // namespace tabopt::writing
