#pragma once

#include <string>
#include <string_view>

#include <tabopt/tableau/load.hpp>

#include "support/support.hpp"

namespace tabopt::testing {

inline bool same_tableau(const std::optional<Part>& x, const std::optional<Part>& y) {
  if (!x || !y) return !x && !y;
  return x->tableau.a == y->tableau.a && x->tableau.b == y->tableau.b && x->b_embedded == y->b_embedded;
}

inline bool same_tableaux(const Scheme& x, const Scheme& y) {
  return same_tableau(x.explicit_part, y.explicit_part) && same_tableau(x.implicit_part, y.implicit_part);
}

/// Why the text is refused; empty if it is not.
inline std::string refusal_of(std::string_view text) {
  return input_error_of([&] { parse_scheme(text); });
}

/// A scheme in one line, such as "explicit 0,0;1,0 b 1/2,1/2 c 0,1", with exact values.
std::string summary_of(const Scheme& scheme, bool with_c = false);

/// The methods in a text, as tests/forms/README.md describes, or else the error.
std::string reading_of(std::string_view text, bool with_c = false);

}  // namespace tabopt::testing
