#include "design/objective_function.hpp"

#include "design/error_terms.hpp"

namespace tabopt::optimizer {

Traced smoothed_length(const std::vector<Traced>& terms) {
  constexpr double smoothing = 1e-12;
  return sqrt(sum_of_squares(terms) + smoothing * smoothing);
}

Traced LeastSquaresObjective::score(const Specification& spec, const std::vector<Traced>& entries) const {
  return scale() * smoothed_length(residuals(spec, entries));
}

}  // namespace tabopt::optimizer
