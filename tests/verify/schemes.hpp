#pragma once

#include <stdexcept>
#include <string>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/verify/verify.hpp>

#include "support/support.hpp"

namespace tabopt::testing {

/// A scheme from the members of its JSON object.
inline Scheme scheme_of(const std::string& members) {
  return parse_scheme("{" + members + "}").scheme;
}

/// The content of an optional that a test expects to be filled.
template <class Optional>
auto& present(Optional& optional) {
  if (!optional) throw std::logic_error("a value is missing");
  return *optional;
}

inline Coefficient rounded(const Coefficient& x, int digits) {
  return Coefficient(decimal_text(to_rational(x), digits));
}

inline Scheme rounded(Scheme scheme, int digits) {
  for (std::optional<Part>* part : {&scheme.explicit_part, &scheme.implicit_part}) {
    if (!*part) continue;
    Part& written = present(*part);
    written.tableau = map_entries(written.tableau, [&](const Coefficient& x) { return rounded(x, digits); });
    written.c.clear();
  }
  return scheme;
}

inline Scheme classical_rk4() {
  return scheme_of(R"("order": 4, "explicit": {"A": [[0], ["1/2"], [0, "1/2"], [0, 0, 1]],
                                               "b": ["1/6", "1/3", "1/3", "1/6"]})");
}

/// Dormand and Prince, J. Comput. Appl. Math. 6 (1980).
inline Scheme dormand_prince() {
  return scheme_of(R"("order": 5, "embedded_order": 4, "explicit": {
    "A": [[0], ["1/5"], ["3/40", "9/40"], ["44/45", "-56/15", "32/9"],
          ["19372/6561", "-25360/2187", "64448/6561", "-212/729"],
          ["9017/3168", "-355/33", "46732/5247", "49/176", "-5103/18656"],
          ["35/384", 0, "500/1113", "125/192", "-2187/6784", "11/84"]],
    "b": ["35/384", 0, "500/1113", "125/192", "-2187/6784", "11/84", 0],
    "b_embedded": ["5179/57600", 0, "7571/16695", "393/640", "-92097/339200", "187/2100", "1/40"]})");
}

/// The s-stage method of order 2 whose SSP coefficient is s - 1.
inline Scheme optimal_ssp2(std::size_t s) {
  Scheme scheme;
  Tableau<Coefficient>& tableau = scheme.explicit_part.emplace().tableau = zero_tableau<Coefficient>(s);
  for (std::size_t i = 0; i < s; ++i) {
    tableau.b[i] = exact_coefficient(Rational(1) / s);
    for (std::size_t j = 0; j < i; ++j) tableau.a(i, j) = exact_coefficient(Rational(1) / (s - 1));
  }
  return scheme;
}

/// Collocation at s equidistant points of [0, 1], which has order s, or s + 1 for odd s.
inline Scheme collocation(int s) {
  Part part{zero_tableau<Coefficient>(s), {}, {}, {}};
  for (int j = 0; j < s; ++j) {
    std::vector<Rational> lagrange = {1};  // In t = (s - 1) c, whose nodes are whole numbers.
    for (int m = 0; m < s; ++m) {
      if (m == j) continue;
      lagrange.emplace_back(0);
      for (std::size_t k = lagrange.size(); k-- > 0;) {
        lagrange[k] = ((k > 0 ? lagrange[k - 1] : Rational(0)) - m * lagrange[k]) / (j - m);
      }
    }
    for (int i = 0; i < s; ++i) {
      Rational integral;
      for (std::size_t k = lagrange.size(); k-- > 0;) integral = (integral + lagrange[k] / (k + 1)) * i;
      part.tableau.a(i, j) = part.tableau.b[j] = exact_coefficient(integral / (s - 1));
    }
  }
  Scheme scheme;
  scheme.implicit_part = part;
  return scheme;
}

}  // namespace tabopt::testing
