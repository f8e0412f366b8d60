#include <tabopt/verify/claims.hpp>

#include "design/error_terms.hpp"
#include "objectives/objective.hpp"

namespace tabopt::optimizer {
namespace {

class ErrorNorm final : public LeastSquaresObjective {
 public:
  [[nodiscard]] std::vector<Traced> residuals(const Specification& spec,
                                              const std::vector<Traced>& entries) const override {
    return ErrorTerms(spec, entries, spec.order + 1).of(spec.order + 1);
  }

  /// Brings typical error norms near 1, where SLSQP's first steps have the right length.
  [[nodiscard]] double scale() const override { return -30; }

  [[nodiscard]] std::optional<double> value(const Specification& spec, const Scheme& scheme) const override {
    return principal_error_norm(scheme, spec.order);
  }
};

}  // namespace

std::shared_ptr<const ObjectiveFunction> error_objective(const Problem& /*problem*/,
                                                         Specification& /*spec*/) {
  return std::make_shared<ErrorNorm>();
}

}  // namespace tabopt::optimizer
