#pragma once

#include <complex>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <tabopt/optimizer/formula.hpp>
#include <tabopt/optimizer/search.hpp>

namespace tabopt {

namespace optimizer {
class Constraint;
class ObjectiveFunction;
}  // namespace optimizer

/// The schemes among which to search.
struct DesignFamily {
  Family kind = Family::ars;
  int stages = 4;  ///< An explicit first stage counts.
  int order = 3;
};

/// Something that a scheme must have. One of your own serves `search_design`, `improve`, `polish` and
/// `extend` alike.
///
/// A formula is a generic function from `Tableaux<Scalar>` to `std::vector<Scalar>`. The search runs it on
/// Traced numbers, and the certification on the Exact digits that are written.
///
///     const auto positive = DesignProperty::inequalities("positive-weights", [](const auto& scheme) {
///       return scheme.explicit_part().b;
///     });
class DesignProperty {
 public:
  /// What a field of Problem asks for, as in `built_in(&Problem::min_real_interval, 4.0)`.
  template <class Field, class Value>
  static DesignProperty built_in(Field Problem::*field, Value value) {
    DesignProperty property;
    property.setting_ = [field, value = Field(std::move(value))](Problem& problem) {
      problem.*field = value;
    };
    return property;
  }

  /// Every number that the formula returns is 0, to the digits of the order conditions.
  template <class Generic>
  static DesignProperty equations(std::string name, const Generic& formula) {
    return {std::move(name), true, formula, formula};
  }

  /// None is negative, exactly.
  template <class Generic>
  static DesignProperty inequalities(std::string name, const Generic& formula) {
    return {std::move(name), false, formula, formula};
  }

  /// None is negative on the doubles nearest to the written digits. That is a measurement, and no proof.
  static DesignProperty measured(std::string name, Callback margins);

  /// Empty unless it is built in.
  [[nodiscard]] const std::function<void(Problem&)>& setting() const { return setting_; }
  /// Null if it is built in.
  [[nodiscard]] const std::shared_ptr<const optimizer::Constraint>& constraint() const { return constraint_; }

 private:
  DesignProperty() = default;
  DesignProperty(std::string name, bool equations, Formula<Traced> traced, Formula<Exact> exact);

  std::function<void(Problem&)> setting_;
  std::shared_ptr<const optimizer::Constraint> constraint_;
};

/// What makes one scheme better than another. `typical` is the size of a good scheme's objective, to within a
/// factor of 10 or so. The solvers' steps and tolerances are relative to it.
class DesignObjective {
 public:
  using Value = std::function<Traced(const Tableaux<Traced>&)>;

  /// A built-in one. The spectrum is for the step.
  DesignObjective(Objective kind = Objective::error, std::vector<std::complex<double>> spectrum = {})
      : kind_(kind), spectrum_(std::move(spectrum)) {}

  static DesignObjective minimise(std::string name, Value value, double typical = 1);
  static DesignObjective maximise(std::string name, Value value, double typical = 1);
  /// Minimises the Euclidean norm of the residuals. Where that form fits, it needs far fewer evaluations.
  static DesignObjective least_squares(std::string name, Formula<Traced> residuals, double typical = 1);

  // The same for a black box. A value is its one output.
  static DesignObjective minimise(std::string name, Callback value, double typical = 1);
  static DesignObjective maximise(std::string name, Callback value, double typical = 1);
  static DesignObjective least_squares(std::string name, Callback residuals, double typical = 1);

  [[nodiscard]] const std::string& name() const { return function_ ? name_ : name_of(kind_); }
  /// `error` for one of your own, since that adds nothing to a problem.
  [[nodiscard]] Objective kind() const { return kind_; }
  [[nodiscard]] const std::vector<std::complex<double>>& spectrum() const { return spectrum_; }
  /// Null if it is built in.
  [[nodiscard]] const std::shared_ptr<const optimizer::ObjectiveFunction>& function() const {
    return function_;
  }

 private:
  DesignObjective(std::string name, std::shared_ptr<const optimizer::ObjectiveFunction> function);

  Objective kind_ = Objective::error;
  std::vector<std::complex<double>> spectrum_;
  std::string name_;
  std::shared_ptr<const optimizer::ObjectiveFunction> function_;
};

/// What no property sets has the default of Problem. So a pair of the ars or type-a family gets a TVD blend
/// unless `without_blend` is among the properties.
struct DesignProblem {
  DesignFamily family{};
  std::vector<DesignProperty> properties{};
  DesignObjective objective{};
};

/// The same problem in parts, to which others can be added.
DesignProblem design_problem(const Problem& problem);

/// As `search`. Parts of your own see only schemes with the family's stages, or from a starting scheme's on.
/// A checkpoint knows them by their names alone.
SearchSummary search_design(const DesignProblem& design, const SearchOptions& options = {});

}  // namespace tabopt
