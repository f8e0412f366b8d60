// A pair that carries its own parachute: its stages as they stand, and the update with the embedded weights,
// are TVD.

#include <tabopt/tableau/parachute.hpp>

#include "design/formulas.hpp"
#include "design/messages.hpp"
#include "properties/properties.hpp"

namespace tabopt::optimizer {
namespace {

class WeightFloor final : public Formulas<WeightFloor> {
 public:
  explicit WeightFloor(double weight) : weight_(weight) {}

  [[nodiscard]] std::string name() const override { return "the parachute's weight"; }

  template <class Scalar>
  void margins(const Specification& spec, const std::vector<Scalar>& entries,
               std::vector<Scalar>& out) const {
    out.push_back(parachute_weight(spec.layout.tableau(entries, Colour::implicit_part, true)) -
                  setting<Scalar>(weight_));
  }

 private:
  double weight_;
};

}  // namespace

void carry_parachute(Specification& spec, double min_weight, double max_entry) {
  spec.own_parachute = true;
  release_embedded(spec, 1, max_entry, false);
  spec.constraints.push_back(std::make_shared<WeightFloor>(min_weight));
}

void check_parachute(const Problem& problem) {
  if (problem.parachute != Parachute::embedded) return;
  require(problem.has_blend(),
          "`parachute` embedded needs a TVD certificate: `family` ars or type-a, without `no_blend` or "
          "`objective` ssp");
  require(problem.embedded_order.value_or(0) <= 1,
          "with `parachute` embedded the embedded weights are the parachute, which is of order 1; drop "
          "`embedded_order`");
  require(
      problem.order < 2 || !(problem.stiffly_accurate || problem.fsal || problem.implicit_stiffly_accurate),
      "with `parachute` embedded the last stage is TVD and so of order 1, and cannot be the result; drop the "
      "stiff accuracy or `fsal`");
}

}  // namespace tabopt::optimizer
