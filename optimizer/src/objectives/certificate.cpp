// The objectives that are numbers of a TVD or SSP certificate.

#include <numeric>

#include <tabopt/tableau/parachute.hpp>

#include "objectives/objective.hpp"

namespace tabopt::optimizer {
namespace {

/// lambda + the sum of theta. A pair with its own parachute has that one weight.
class Sum final : public ObjectiveFunction {
 public:
  [[nodiscard]] Traced score(const Specification& spec, const std::vector<Traced>& entries) const override {
    if (spec.own_parachute) return entries[spec.layout.radius()] + last_weight(spec, entries);
    return std::accumulate(entries.begin() + spec.layout.theta(0), entries.begin() + spec.layout.step(),
                           Traced());
  }
};

class LastWeight final : public ObjectiveFunction {
 public:
  [[nodiscard]] Traced score(const Specification& spec, const std::vector<Traced>& entries) const override {
    return last_weight(spec, entries);
  }
};

/// Lambda, or the SSP coefficient.
class Radius final : public ObjectiveFunction {
 public:
  [[nodiscard]] Traced score(const Specification& spec, const std::vector<Traced>& entries) const override {
    return entries[spec.layout.radius()];
  }
};

}  // namespace

Traced last_weight(const Specification& spec, const std::vector<Traced>& entries) {
  return spec.own_parachute ? parachute_weight(spec.layout.tableau(entries, Colour::implicit_part, true))
                            : entries[spec.layout.radius() - 1];
}

std::shared_ptr<const ObjectiveFunction> sum_objective(const Problem& /*problem*/, Specification& /*spec*/) {
  return std::make_shared<Sum>();
}

std::shared_ptr<const ObjectiveFunction> weight_objective(const Problem& /*problem*/,
                                                          Specification& /*spec*/) {
  return std::make_shared<LastWeight>();
}

std::shared_ptr<const ObjectiveFunction> radius_objective(const Problem& /*problem*/,
                                                          Specification& /*spec*/) {
  return std::make_shared<Radius>();
}

}  // namespace tabopt::optimizer
