#include "properties/user_property.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/spelling.hpp>

#include "design/formulas.hpp"
#include "design/messages.hpp"
#include "design/user_formula.hpp"
#include "properties/list.hpp"

namespace tabopt::optimizer {
namespace {

class UserFormula final : public Formulas<UserFormula> {
 public:
  UserFormula(std::string name, bool equations, Formula<Traced> traced, Formula<Exact> exact)
      : name_(std::move(name)), equations_(equations), traced_(std::move(traced)), exact_(std::move(exact)) {}

  [[nodiscard]] std::string name() const override { return name_; }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    if (equations_) append(spec, entries, out);
  }

  template <class Scalar>
  void margins(const Specification& spec, const std::vector<Scalar>& entries,
               std::vector<Scalar>& out) const {
    if (!equations_) append(spec, entries, out);
  }

 private:
  void append(const Specification& spec, const TracedRows& entries, TracedRows& out) const {
    std::ranges::copy(traced_(tableaux_of(spec, entries)), std::back_inserter(out));
  }

  void append(const Specification& spec, const std::vector<Rational>& entries,
              std::vector<Rational>& out) const {
    const std::vector<Exact> exact = map_entries(entries, [](const Rational& x) {
      return Exact(std::make_shared<const CoefficientValue>(CoefficientValue{x}));
    });
    // -1 fails as an equation and as an inequality.
    for (const Exact& row : exact_(tableaux_of(spec, exact)))
      out.push_back(row.value() != nullptr ? row.value()->number : Rational(-1));
  }

  std::string name_;
  bool equations_;
  Formula<Traced> traced_;
  Formula<Exact> exact_;
};

class UserMeasurement final : public Constraint {
 public:
  UserMeasurement(std::string name, Callback margins)
      : name_(std::move(name)), margins_(traced_callback(name_, std::move(margins))) {}

  [[nodiscard]] std::string name() const override { return name_; }

  using Constraint::inequalities;
  void inequalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    std::ranges::copy(margins_(tableaux_of(spec, entries)), std::back_inserter(out));
  }

  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double /*tolerance*/) const override {
    const TracedRows constants =
        map_entries(entries, [](const Coefficient& x) { return Traced(x.to_double()); });
    return std::ranges::all_of(margins_(tableaux_of(spec, constants)),
                               [](const Traced& margin) { return margin.constant() >= 0; });
  }

 private:
  std::string name_;
  Formula<Traced> margins_;
};

}  // namespace

std::vector<ConstraintPointer> user_constraints(const std::vector<DesignProperty>& properties) {
  std::vector<ConstraintPointer> constraints;
  for (const DesignProperty& property : properties) {
    require(property.constraint() != nullptr,
            "`properties` takes only your own, since the built-in ones are read off the scheme");
    const std::string name = property.constraint()->name();
    require(!name.empty(), "a property needs a name");
    require(std::ranges::count(constraints, name, &Constraint::name) == 0 &&
                std::ranges::count(all_properties(), name, &Property::name) == 0,
            fmt::format("there is a property named {} already", excerpt(name)));
    constraints.push_back(property.constraint());
  }
  return constraints;
}

std::string mention_of(const std::vector<ConstraintPointer>& constraints) {
  if (constraints.empty()) return "";
  return fmt::format(
      ", with the {} {}", constraints.size() > 1 ? "properties" : "property",
      fmt::join(map_entries(constraints, [](const ConstraintPointer& x) { return x->name(); }), ", "));
}

}  // namespace tabopt::optimizer

namespace tabopt {

DesignProperty::DesignProperty(std::string name, bool equations, Formula<Traced> traced, Formula<Exact> exact)
    : constraint_(std::make_shared<optimizer::UserFormula>(std::move(name), equations, std::move(traced),
                                                           std::move(exact))) {}

DesignProperty DesignProperty::measured(std::string name, Callback margins) {
  DesignProperty property;
  property.constraint_ = std::make_shared<optimizer::UserMeasurement>(std::move(name), std::move(margins));
  return property;
}

}  // namespace tabopt
