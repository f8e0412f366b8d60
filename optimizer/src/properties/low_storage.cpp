#include <tabopt/tableau/low_storage.hpp>

#include "design/formulas.hpp"
#include "design/messages.hpp"
#include "properties/properties.hpp"
#include "properties/three_star.hpp"

namespace tabopt::optimizer {
namespace {

/// Williamson's 2N form, in Butcher entries: each row's step from the row before is a multiple of the
/// previous step, but for its newest entry.
class TwoRegisters final : public Formulas<TwoRegisters> {
 public:
  [[nodiscard]] std::string name() const override { return "the low-storage form"; }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    const Matrix<Scalar> a = with_update_row(spec.layout.tableau(entries, Colour::explicit_part));
    const auto step = [&](std::size_t i, std::size_t j) { return Scalar(a(i + 1, j) - a(i, j)); };
    for (std::size_t i = 2; i < spec.layout.stages; ++i) {
      for (std::size_t j = 0; j + 1 < i; ++j)
        out.push_back(step(i, j) * step(i - 1, i - 1) - step(i - 1, j) * step(i, i - 1));
    }
  }

  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double tolerance) const override {
    return low_storage_form(spec.layout.tableau(entries, Colour::explicit_part), tolerance).has_value();
  }
};

void check_low_storage(const Problem& problem) {
  require(problem.family != Family::low_storage || !problem.fsal,
          "a 2N method keeps no slope from step to step, so `family` 2n rules out `fsal`");
}

void demand_two_registers(Specification& spec) {
  spec.constraints.push_back(std::make_shared<TwoRegisters>());
  spec.form = Family::low_storage;
}

void impose_low_storage(const Problem& problem, Specification& spec) {
  if (problem.family == Family::low_storage) demand_two_registers(spec);
  impose_three_star(problem, spec);
}

/// A pair is not run in two registers, so its replacement need not have the form.
bool read_two_registers(Reading& reading) {
  const Scheme& scheme = reading.scheme;
  return reading.seeks(Trait::equation) && scheme.explicit_part && (reading.rounded() || !scheme.is_pair()) &&
         scheme.stages() > 2 && low_storage_form(scheme.explicit_part->tableau, reading.tolerance) &&
         reading.keep({"the 2N form", demand_two_registers});
}

bool read_low_storage(Reading& reading) {
  const bool two_registers = read_two_registers(reading);
  return read_three_star_form(reading) || two_registers;
}

}  // namespace

extern const Property low_storage_property = {
    .name = "low-storage",
    .meaning = "the 2N form, and the 3S* form of a scheme with its lists",
    .read = read_low_storage,
    .check = check_low_storage,
    .impose = impose_low_storage};

}  // namespace tabopt::optimizer
