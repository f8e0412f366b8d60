// The error norm one order above the principal one. A search that sees only the principal one can lower it
// by large entries, whose cost shows here.
#include <tabopt/verify/claims.hpp>

#include "design/error_terms.hpp"
#include "design/property.hpp"

namespace tabopt::optimizer {
namespace {

class NextErrorCeiling final : public Constraint {
 public:
  explicit NextErrorCeiling(double limit) : limit_(limit) {}
  [[nodiscard]] std::string name() const override { return "the next error norm"; }

  using Constraint::inequalities;
  /// The row is not relative to the limit, so that far from a method it weighs as the order conditions do.
  void inequalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    const int order = spec.order + 2;
    out.push_back(limit_ - sqrt(sum_of_squares(ErrorTerms(spec, entries, order).of(order))));
  }

  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double /*tolerance*/) const override {
    return principal_error_norm(assemble(spec, entries), spec.order + 1) <= limit_;
  }

 private:
  double limit_;
};

void impose_next_error(const Problem& problem, Specification& spec) {
  if (problem.max_next_error)
    spec.constraints.push_back(std::make_shared<NextErrorCeiling>(*problem.max_next_error));
}

/// With an implicit part the error is measured by runs, which see the terms of every order already.
bool read_next_error(Reading& reading) {
  if (reading.rounded() || reading.scheme.implicit_part) return false;
  const double norm = principal_error_norm(reading.scheme, reading.spec.order + 1);
  return norm > 0 && reading.keep(std::make_shared<NextErrorCeiling>(reading.ceiling(norm)));
}

}  // namespace

extern const Property next_error_property = {
    .name = "next-error",
    .meaning = "the error norm of an explicit method one order above the principal one",
    .read = read_next_error,
    .impose = impose_next_error};

}  // namespace tabopt::optimizer
