#pragma once

#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

/// One function for each format of export.hpp, and what they share.
namespace tabopt::writing {

std::string write_text(const Scheme& scheme);
std::string write_latex(const Scheme& scheme);
std::string write_matlab(const Scheme& scheme);
std::string write_nodepy(const Scheme& scheme);
std::string write_julia(const Scheme& scheme);
std::string write_arkode(const Scheme& scheme);
std::string write_petsc(const Scheme& scheme);

struct NamedPart {
  std::string role;  ///< "explicit" or "implicit".
  const Part& part;
};

/// The parts that the scheme has, the explicit one first.
std::vector<NamedPart> parts_of(const Scheme& scheme);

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
std::string joined(const Matrix<Coefficient>& a, std::string_view separator, std::string_view row_separator,
                   Write write) {
  std::string text;
  for (std::size_t i = 0; i < a.size(); ++i)
    text.append(i == 0 ? "" : row_separator).append(joined(a.row(i), separator, write));
  return text;
}

}  // namespace tabopt::writing
