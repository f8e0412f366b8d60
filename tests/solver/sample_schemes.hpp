#pragma once

#include <tabopt/tableau/load.hpp>

namespace tabopt::testing {

/// SSP2(2,2,2) of Pareschi and Russo (2005): a_11 != 0, c~ != c, and b is not the last row.
inline Scheme type_a_pair() {
  return parse_scheme(R"json({"name": "SSP2(2,2,2)",
    "explicit": {"A": [[0], [1]], "b": ["1/2", "1/2"]},
    "implicit": {"A": [["1-1/sqrt(2)"], ["sqrt(2)-1", "1-1/sqrt(2)"]], "b": ["1/2", "1/2"]}})json")
      .scheme;
}

/// ARK2 of Giraldo, Kelly and Constantinescu (2013): the first implicit column is not 0.
inline Scheme first_column_pair() {
  return parse_scheme(R"json({"name": "ARK2",
    "explicit": {"A": [[0], ["2-sqrt(2)"], ["(3-2*sqrt(2))/6", "(3+2*sqrt(2))/6"]],
                 "b": ["1/sqrt(8)", "1/sqrt(8)", "1-1/sqrt(2)"]},
    "implicit": {"A": [[0], ["1-1/sqrt(2)", "1-1/sqrt(2)"], ["1/sqrt(8)", "1/sqrt(8)", "1-1/sqrt(2)"]],
                 "b": ["1/sqrt(8)", "1/sqrt(8)", "1-1/sqrt(2)"]}})json")
      .scheme;
}

}  // namespace tabopt::testing
