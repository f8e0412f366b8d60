#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

#include "order/residuals.hpp"

namespace tabopt::analysis {
namespace {

constexpr double norm_budget = 2e10;  ///< In units of `product_cost`.
/// Every report has the next error norm, which is not worth a long wait.
constexpr double next_norm_budget = 1.5e9;
constexpr int norm_digits = 40;

std::vector<Residual> error_terms(const Method<Coefficient>& method, int order, double budget = norm_budget) {
  const Conditions conditions = conditions_of(method);
  Residuals residuals(conditions, order);
  if (!residuals.affordable(order, norm_digits, budget))
    throw InputError("the error norm has too many terms for entries of this size");
  return residuals.rounded(order, norm_digits);
}

void check_range(const Method<Coefficient>& method, int order, const char* field, int beyond) {
  const int limit = order_limit(method) + 1 - beyond;
  if (order < 0 || order > limit) throw InputError(field, fmt::format("must be from 0 to {}", limit));
}

}  // namespace

double next_error_norm_of(const Method<Coefficient>& method, int order) {
  if (order >= order_limit(method)) throw InputError("the conditions are too many");
  return error_norm(error_terms(method, order + 2, next_norm_budget));
}

EmbeddedQuality quality_of(const Parts& parts, int embedded_order) {
  const Method<Coefficient> embedded = method_of(parts, Weights::embedded);
  check_range(embedded, embedded_order, "embedded_order", 2);
  const double norm = error_norm(error_terms(embedded, embedded_order + 1));
  if (norm == 0) return {0, HUGE_VAL, HUGE_VAL, HUGE_VAL};
  const std::vector<Residual> next = error_terms(embedded, embedded_order + 2);
  const std::vector<Residual> main = error_terms(method_of(parts), embedded_order + 2);
  std::vector<Residual> difference = next;
  for (std::size_t k = 0; k < main.size(); ++k) difference[k].value -= main[k].value;
  return {norm, error_norm(next) / norm, error_norm(difference) / norm, error_norm(main) / norm};
}

}  // namespace tabopt::analysis

namespace tabopt {

using namespace analysis;

double principal_error_norm(const Scheme& scheme, int order) {
  check_shape(scheme);
  const Method<Coefficient> method = method_of(parts_of(scheme));
  check_range(method, order, "order", 1);
  return error_norm(error_terms(method, order + 1));
}

EmbeddedQuality embedded_quality(const Scheme& scheme, int embedded_order) {
  return quality_of(parts_requiring(scheme, Weights::embedded), embedded_order);
}

}  // namespace tabopt
