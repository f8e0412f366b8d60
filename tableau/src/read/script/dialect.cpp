#include "read/script/dialect.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/text/lines.hpp"

namespace tabopt::reading {
namespace {

using enum Dialect::Trait;
constexpr int either = Dialect::either;

/// The first is the default. The more votes a dialect has, the less the others share its clues.
constexpr auto dialects = std::to_array<Dialect>({
    {Language::matlab, either, transposes, "%#!", "%{", "%}", 2, "^function [|(end|,end)|(:,|,:)|]';"},
    {Language::list, either, transposes, "%#!", "#=", "=#", 1, "9] =|9]=|9]  "},
    {Language::python, 0, nests | has_tuples, "#", "", "", 30,
     "^import |np.|numpy.|^def |):$|^else:$|self.|dtype=|torch.|sympy|array([|array($|[:9|[:-|:9]|[-9]|[-9,|"
     "zeros((|in range(|= [[|=[[|], [|],[|^\"\"\""},
    // Nested lists may be anyone's notation, but these clues are Python's alone.
    {Language::python, 0, nests | has_tuples | typed | has_xor, "#", "", "", 1000,
     "^import numpy|^import math|^from numpy|^from math|^from fractions|np.array(|np.zeros(|^def ",
     " .py .pyx "},
    {Language::julia, 1, nests | juxtaposes | has_tuples | transposes | typed, "#", "#=", "=#", 40,
     "9//|9 // 9|)//|::t|::int|::float|(float9|{float9|^using "
     "|@s|svector|smatrix|sa[|zeros(t|convert(t|big\"|"
     "where {|rational{|bigfloat|= t[|[end|./=|.*=|.+=|.-=| .= |^@. |!(a|!(b|int[|float9[",
     " .jl "},
    {Language::braces, either, nests | has_braces, "#", "", "", 3, "{{|= {|={|};$|for (|for(|->|^let |^fn "},
    // Rust.
    {Language::braces, 0, nests | has_braces | divides_whole | typed | has_xor, "#", "", "", 100,
     "[f9;|: f9 |^let mut ", " .rs "},
    {Language::c, either, nests | has_braces | divides_whole | typed | has_xor, "", "", "", 100,
     "^double |^float | double |(double|<double|const float|^#define |^#include "
     "|realtype|petscreal|static_cast|"
     "constexpr|eigen::|std::|rconst(|^int |const int ",
     " .c .h .cc .cpp .cxx .hh .hpp .cu .java "},
    {Language::fortran, either, divides_whole | typed, "!#", "", "", 150,
     "^real(|^real (|^real*|^real,|^real ::|^integer,|^integer ::|^double precision|^subroutine |^end "
     "subroutine|"
     "^implicit none|^parameter(|^parameter (|(/|9_dp|9_wp|9_rk|9._|^end do|^enddo|^data a|"
     "^implicit double|^implicit real|^common /|^do 9 |^end module|^end program",
     " .f .for .f77 .f90 .f95 .f03 .f08 "},
    {Language::mathematica, 1, nests | juxtaposes, "", "(*", "*)", 1000,
     "sqrt[|cos[|^(* | (* |with[{|module[{|_] :=|_]:=|*^|table[|constantarray[|^do[|} // n|] // n"},
    {Language::maple, 1, nests, "#", "(*", "*)", 200, " := |9]:=|:=[|:=<|:=matrix"},
});

/// A comment, or a scheme's name or source.
bool is_remark(std::string_view line) {
  const bool directive = line.starts_with("#define ") || line.starts_with("#include ");
  return (!directive && is_one_of(character_at(line, 0), "%#!")) || line.starts_with("//") ||
         title_of(line.substr(line.starts_with('"') ? 1 : 0));
}

/// The line as the clues are written, without its strings and comments.
std::string outline(std::string_view whole_line, bool& in_comment) {
  std::string_view line = whole_line;
  if (in_comment) {
    const std::size_t close = line.find("*/");
    in_comment = close == std::string_view::npos;
    line = in_comment ? "" : line.substr(close + 2);
  }
  line = trimmed(line);
  if (is_remark(line)) return "";
  for (const std::string_view mark : {" %", " #", " !", "; //", ", //", " '", "\t%", "\t#"})
    line = line.substr(0, line.find(mark));
  if (const std::size_t open = line.substr(0, line.find('"')).find("/*"); open != std::string_view::npos) {
    in_comment = !has(whole_line.substr(whole_line.find("/*")), "*/");
    line = line.substr(0, open);
  }
  if (!line.starts_with("\"\"\"")) line = line.substr(0, std::min(line.find('"'), line.size()) + 1);
  std::string text = "^";
  for (const char c : lower_case(trimmed(line))) {
    if (!is_digit(c) || text.back() != '9') text += is_digit(c) ? '9' : c;
  }
  return text + "$";
}

}  // namespace

const Dialect& dialect_of(Language language) {
  return *std::ranges::find_if(dialects, [&](const Dialect& dialect) { return dialect.is(language); });
}

DialectGuess guess_dialect(std::string_view text, std::string_view extension) {
  std::array<std::vector<std::string_view>, dialects.size()> clues;
  for (std::size_t k = 0; k < dialects.size(); ++k) clues[k] = split(dialects[k].clues, '|');
  std::array<long, dialects.size()> votes{};
  std::size_t lines = 0;
  bool in_comment = false;
  bool in_docstring = false;
  for (const std::string_view raw : split(text, '\n')) {
    const bool skipped = in_docstring;
    if (const std::size_t quotes = raw.find("\"\"\""); quotes != std::string_view::npos && !in_comment &&
                                                       (in_docstring || !is_remark(trimmed(raw))) &&
                                                       quotes == raw.rfind("\"\"\""))
      in_docstring = !in_docstring;
    const std::string line = skipped ? "" : outline(raw, in_comment);
    bool code = false;
    for (std::size_t k = 0; k < dialects.size() && line.size() > 2; ++k) {
      if (std::ranges::none_of(clues[k], [&](std::string_view clue) { return has(line, clue); })) continue;
      votes[k] += dialects[k].votes;
      code = true;
    }
    lines += code ? 1 : 0;
  }
  const std::string word = " " + lower_case(extension) + " ";
  for (const Dialect& dialect : dialects) {
    if (has(dialect.extensions, word)) return {dialect, lines};
  }
  return {dialects[std::max_element(votes.begin(), votes.end()) - votes.begin()], lines};
}

}  // namespace tabopt::reading
