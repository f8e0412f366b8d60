#include "ode/ode_method.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <vector>

#include <tabopt/tableau/detail/order_in_doubles.hpp>

namespace tabopt {
namespace ode {
namespace {

Pair<double> padded_to_pair(const Tableaux<double>& tableaux) {
  const std::size_t stages = tableaux.stages();
  return {tableaux.has_explicit() ? tableaux.explicit_part() : zero_tableau<double>(stages),
          tableaux.has_implicit() ? tableaux.implicit_part() : zero_tableau<double>(stages)};
}

std::vector<double> embedded_weights(const Part& part) {
  return map_entries(part.b_embedded, [](const Coefficient& x) { return x.to_double(); });
}

/// The order through which the weights agree with the embedded ones, or without those with the exact
/// solution. It only sets the exponent of the step control and the degree of the output, so rounded digits
/// may pass.
int order_of_agreement(const Tableau<double>& tableau, const std::vector<double>& embedded = {}) {
  constexpr double rounding = 1e-5;
  return analysis::order_in_doubles(tableau, rounding, analysis::highest_order_in_doubles, embedded);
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

OdeMethod plan_ode_method(const Tableaux<double>& tableaux) {
  OdeMethod method;
  const Pair<double> pair = padded_to_pair(tableaux);
  if (!tableaux.has_explicit() || !tableaux.has_implicit()) {
    method.explicit_parts = tableaux.has_explicit() ? Parts::both : Parts::none;
    method.implicit_parts = tableaux.has_explicit() ? Parts::none : Parts::both;
  }
  if (!is_lower_triangular(pair.implicit_part.a)) {
    if (tableaux.has_explicit()) throw InputError("a pair must be diagonally implicit");
    method.coupled = pair.implicit_part;
  }
  method.form = stage_form(pair);
  method.solves = method.coupled ? pair.stages() : implicit_solves(method.form);
  std::set<double> diagonals{0};
  for (std::size_t k = 0; k < pair.stages(); ++k) diagonals.insert(pair.implicit_part.a(k, k));
  method.diagonals = diagonals.size() - 1;
  // A slope from the solve has the round-off of the state over the diagonal entry.
  constexpr double least_diagonal = 1e-3;
  const std::size_t last = pair.stages() - 1;
  method.ends_in_solve = pair.stiffly_accurate() && pair.implicit_part.a(last, last) >= least_diagonal;
  return method;
}

int apparent_order(const Tableaux<double>& tableaux) {
  if (!tableaux.has_implicit()) return order_of_agreement(tableaux.explicit_part());
  if (!tableaux.has_explicit()) return order_of_agreement(tableaux.implicit_part());
  return std::min(order_of_agreement(tableaux.explicit_part()), order_of_agreement(tableaux.implicit_part()));
}

OdeMethod plan_ode_method(const Scheme& scheme, bool adaptive) {
  check_shape(scheme);
  if (scheme.is_pair()) require_diagonally_implicit_pair(scheme);
  const Tableaux<double> tableaux = rounded_tableaux(scheme);
  OdeMethod method = plan_ode_method(tableaux);
  if (!adaptive) return method;

  const std::size_t stages = scheme.stages();
  const Pair<double> pair = padded_to_pair(tableaux);
  // A single method may be held in either part.
  const Part* first = scheme.explicit_part ? &*scheme.explicit_part : nullptr;
  const Part* second = scheme.implicit_part ? &*scheme.implicit_part : first;
  const Part* explicit_part = tableaux.has_explicit() ? (first != nullptr ? first : second) : nullptr;
  const Part* implicit_part = tableaux.has_implicit() ? second : nullptr;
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
    const int order = order_of_agreement(tableau, embedded) + 1;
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
