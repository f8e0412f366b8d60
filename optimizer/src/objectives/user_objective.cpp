#include <cmath>

#include <tabopt/optimizer/design.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "design/messages.hpp"
#include "design/objective_function.hpp"
#include "design/user_formula.hpp"

namespace tabopt {
namespace {

using namespace optimizer;

double inverse_size(double typical) {
  require(typical > 0 && std::isfinite(typical), "`typical` must be positive");
  return 1 / typical;
}

class UserValue final : public ObjectiveFunction {
 public:
  UserValue(DesignObjective::Value value, double scale) : value_(std::move(value)), scale_(scale) {
    require(static_cast<bool>(value_), "an objective needs a formula");
  }

  [[nodiscard]] Traced score(const Specification& spec, const std::vector<Traced>& entries) const override {
    return scale_ * value_(tableaux_of(spec, entries));
  }
  [[nodiscard]] double scale() const override { return scale_; }

 private:
  DesignObjective::Value value_;
  double scale_;
};

class UserResiduals final : public ObjectiveFunction {
 public:
  UserResiduals(Formula<Traced> residuals, double typical, Penalty penalty)
      : residuals_(std::move(residuals)), factor_(inverse_size(typical)), penalty_(penalty) {
    require(static_cast<bool>(residuals_), "an objective needs a formula");
  }

  [[nodiscard]] std::vector<Traced> residuals(const Specification& spec,
                                              const std::vector<Traced>& entries) const override {
    return map_entries(residuals_(tableaux_of(spec, entries)), [&](const Traced& x) { return factor_ * x; });
  }
  [[nodiscard]] Traced score(const Specification& spec, const std::vector<Traced>& entries) const override {
    return -smoothed_length(residuals(spec, entries));
  }
  [[nodiscard]] double scale() const override { return -factor_; }
  [[nodiscard]] Penalty penalty() const override { return penalty_; }

 private:
  Formula<Traced> residuals_;
  double factor_;
  Penalty penalty_;
};

DesignObjective::Value only_output(const std::string& name, Callback callback) {
  require(callback.outputs == 1, excerpt(name) + ": a value is one output; residuals go to `least_squares`");
  return [formula = traced_callback(name, std::move(callback))](const Tableaux<Traced>& scheme) {
    return formula(scheme).front();
  };
}

}  // namespace

DesignObjective::DesignObjective(std::string name, std::shared_ptr<const ObjectiveFunction> function)
    : name_(std::move(name)), function_(std::move(function)) {
  require(!name_.empty(), "an objective needs a name");
}

DesignObjective DesignObjective::minimise(std::string name, Value value, double typical) {
  return {std::move(name), std::make_shared<UserValue>(std::move(value), -inverse_size(typical))};
}

DesignObjective DesignObjective::maximise(std::string name, Value value, double typical) {
  return {std::move(name), std::make_shared<UserValue>(std::move(value), inverse_size(typical))};
}

DesignObjective DesignObjective::least_squares(std::string name, Formula<Traced> residuals, double typical) {
  return {std::move(name), std::make_shared<UserResiduals>(std::move(residuals), typical, Penalty())};
}

DesignObjective DesignObjective::minimise(std::string name, Callback value, double typical) {
  Value formula = only_output(name, std::move(value));
  return minimise(std::move(name), std::move(formula), typical);
}

DesignObjective DesignObjective::maximise(std::string name, Callback value, double typical) {
  Value formula = only_output(name, std::move(value));
  return maximise(std::move(name), std::move(formula), typical);
}

DesignObjective DesignObjective::least_squares(std::string name, Callback residuals, double typical) {
  Formula<Traced> formula = traced_callback(name, std::move(residuals));
  return {std::move(name), std::make_shared<UserResiduals>(std::move(formula), typical, penalty_for_runs)};
}

}  // namespace tabopt
