#include "ode/ode_method.hpp"

#include <cmath>
#include <optional>
#include <vector>

#include <tabopt/tableau/order_conditions.hpp>

namespace tabopt {
namespace ode {
namespace {

Tableau<double> rounded(const Tableau<Coefficient>& tableau) {
  return map_entries(tableau, [](const Coefficient& x) { return x.to_double(); });
}

std::vector<double> embedded_weights(const Part& part) {
  return map_entries(part.b_embedded, [](const Coefficient& x) { return x.to_double(); });
}

/// The order of the first tree on which the weights differ from the embedded ones, or without those from the
/// exact solution. It only sets the exponent of the step control, so a coarse test, which rounded digits
/// pass, is enough.
int first_differing_order(const Tableau<double>& tableau, const std::vector<double>& embedded) {
  constexpr int highest = 10;
  constexpr double rounding = 1e-5;
  const Forest forest(Colouring::single, highest);
  ElementaryWeights<double> weights(forest, tableau.a);
  for (std::size_t tree = 0; tree < forest.end_of(highest); ++tree) {
    const double difference = embedded.empty() ? weights.residual(tableau.b, tree)
                                               : weights.elementary_weight(tableau.b, tree) -
                                                     weights.elementary_weight(embedded, tree);
    if (std::abs(difference) * forest[tree].density > rounding) return forest[tree].order;
  }
  return highest;
}

Matrix<double> with_row(const Matrix<double>& a, const std::vector<double>& row, std::size_t first_column) {
  Matrix<double> longer(a.size() + 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) longer(i, j) = a(i, j);
  }
  for (std::size_t j = 0; j < row.size(); ++j) longer(a.size(), first_column + j) = row[j];
  return longer;
}

}  // namespace

OdeMethod plan_ode_method(const Scheme& scheme, bool adaptive) {
  check_shape(scheme);
  OdeMethod method;
  const std::size_t stages = scheme.stages();
  Pair<double> pair{zero_tableau<double>(stages), zero_tableau<double>(stages)};
  const Part* explicit_part = scheme.explicit_part ? &*scheme.explicit_part : nullptr;
  const Part* implicit_part = scheme.implicit_part ? &*scheme.implicit_part : nullptr;
  if (scheme.is_pair()) {
    require_diagonally_implicit_pair(scheme);
  } else {
    const Part* only = explicit_part != nullptr ? explicit_part : implicit_part;
    if (!is_lower_triangular(only->tableau.a)) method.coupled = rounded(only->tableau);
    const bool is_explicit = is_lower_triangular(only->tableau.a, true);
    explicit_part = is_explicit ? only : nullptr;
    implicit_part = is_explicit ? nullptr : only;
    method.explicit_parts = is_explicit ? Parts::both : Parts::none;
    method.implicit_parts = is_explicit ? Parts::none : Parts::both;
  }
  if (explicit_part != nullptr) pair.explicit_part = rounded(explicit_part->tableau);
  if (implicit_part != nullptr) pair.implicit_part = rounded(implicit_part->tableau);
  method.form = stage_form(pair);
  method.solves = method.coupled ? stages : implicit_solves(method.form);
  if (!adaptive) return method;

  const bool embeds = has_error_estimate(scheme) && !method.coupled;
  if (embeds) {
    method.form = stage_form(pair, stages + 1);
    const bool last_stage_is_result =
        pair.stiffly_accurate() && pair.implicit_part.a(stages - 1, stages - 1) == 0;
    method.result_row = method.form.rows() - (last_stage_is_result && stages > 1 ? 2 : 1);
  }
  const auto add_estimate = [&](Matrix<double>& a, const Tableau<double>& tableau, const Part* part) {
    const std::vector<double> embedded =
        embeds && part != nullptr ? embedded_weights(*part) : std::vector<double>();
    if (embeds) a = with_row(a, embedded, method.form.implicit_first_stage ? 1 : 0);
    if (part == nullptr) return;
    const int order = first_differing_order(tableau, embedded);
    if (method.estimate_order == 0 || order < method.estimate_order) method.estimate_order = order;
  };
  add_estimate(method.form.explicit_a, pair.explicit_part, explicit_part);
  add_estimate(method.form.implicit_a, pair.implicit_part, implicit_part);
  return method;
}

}  // namespace ode

bool has_error_estimate(const Scheme& scheme) {
  bool differs = false;
  for (const std::optional<Part>* part : {&scheme.explicit_part, &scheme.implicit_part}) {
    if (!*part) continue;
    const Part& given = **part;
    if (given.b_embedded.empty()) return false;
    differs = differs || given.b_embedded != given.tableau.b;
  }
  return differs;
}

}  // namespace tabopt
