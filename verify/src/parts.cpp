#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

#include "analyses.hpp"

namespace tabopt::analysis {

Verdict verdict_of(bool exact, bool tolerated, double miss) {
  if (tolerated) return exact ? Verdict::exact : Verdict::within_tolerance;
  return miss <= narrow_miss_limit ? Verdict::narrow_miss : Verdict::fails;
}

Parts parts_of(const Scheme& scheme) {
  Parts parts;
  if (scheme.explicit_part) parts.push_back(&*scheme.explicit_part);
  if (scheme.implicit_part) parts.push_back(&*scheme.implicit_part);
  return parts;
}

Parts parts_with(const Scheme& scheme, Weights weights) {
  Parts parts = parts_of(scheme);
  std::erase_if(parts, [&](const Part* part) {
    return weights == Weights::dense ? part->b_dense.empty()
                                     : weights == Weights::embedded && part->b_embedded.empty();
  });
  return parts;
}

Parts parts_requiring(const Scheme& scheme, Weights weights) {
  check_shape(scheme);
  Parts parts = parts_with(scheme, weights);
  if (parts == parts_of(scheme)) return parts;
  if (weights == Weights::dense) throw InputError("b_dense", "every part needs dense output");
  throw InputError("b_embedded", "every part needs embedded weights");
}

Method<Coefficient> method_of(const Parts& parts, Weights weights) {
  return map_entries(parts, [&](const Part* part) {
    return Tableau<Coefficient>{part->tableau.a,
                                weights == Weights::embedded ? part->b_embedded : part->tableau.b};
  });
}

const char* name_of(const Part& part, const Scheme& scheme) {
  return scheme.explicit_part && &part == &*scheme.explicit_part ? "explicit" : "implicit";
}

std::string matrix_entry_name(std::size_t row, std::size_t column) {
  return fmt::format("a{}{}{}", row + 1, std::max(row, column) >= 9 ? "," : "", column + 1);
}

VerifyOptions resolved(VerifyOptions options) {
  check_options(options);
  const Tolerances& t = options.tolerances;
  for (const double tolerance : {t.order, t.stability, t.ssp, t.tvd}) {
    if (tolerance > 0)
      options.digits = std::max(options.digits, static_cast<int>(20 - 1.5 * std::log10(tolerance)));
  }
  return options;
}

}  // namespace tabopt::analysis
