#include <fmt/format.h>

#include <tabopt/tableau/order_conditions.hpp>

#include "design/formulas.hpp"
#include "design/messages.hpp"
#include "properties/properties.hpp"
#include "properties/stiff_stages.hpp"
#include "properties/tree_weights.hpp"

namespace tabopt::optimizer {
namespace {

/// b(t) . Phi(tree) = t^order / gamma, power by power.
class DenseOrder final : public Claimed<DenseOrder> {
 public:
  [[nodiscard]] std::string name() const override { return "the order of the dense output"; }
  [[nodiscard]] bool applies(const Specification& spec) const override {
    return spec.layout.dense_degree > 0;
  }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    const Layout& layout = spec.layout;
    TreeWeights<Scalar> weights(spec, entries, std::max(1, spec.dense_order));
    const Forest& forest = weights.forest();
    for (const Colour root : spec.parts) {
      for (std::size_t power = 0; power < layout.dense_degree; ++power) {
        const std::vector<Scalar> b = layout.stretch(entries, layout.dense(root, power, 0));
        for (std::size_t tree = 0; tree < forest.end_of(spec.dense_order); ++tree) {
          out.push_back(forest[tree].order == static_cast<int>(power) + 1
                            ? weights.residual(b, tree)
                            : weights.elementary_weight(b, tree));
        }
      }
    }
  }

  void claim(const Specification& spec, const std::vector<Coefficient>& /*entries*/,
             Scheme& scheme) const override {
    if (spec.dense_order > 0) scheme.claims.dense_order = spec.dense_order;
  }
};

/// After an explicit first stage the stages tend to constants as z grows, and each power's weights must
/// cancel them.
class BoundedDense final : public Formulas<BoundedDense> {
 public:
  [[nodiscard]] std::string name() const override { return "a dense output that is bounded on stiff modes"; }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    const Layout& layout = spec.layout;
    const std::vector<Scalar> limits = stiff_stage_values(layout.tableau(entries, Colour::implicit_part).a);
    if (limits.empty()) return;
    for (std::size_t power = 0; power < layout.dense_degree; ++power)
      out.push_back(dot(layout.stretch(entries, layout.dense(Colour::implicit_part, power, 0)), limits));
  }
};

void check_dense(const Problem& problem) {
  require(problem.dense_order.value_or(0) <= problem.order,
          "`dense_order` cannot pass `order`, since the dense output ends at the step's result");
}

void impose_dense(const Problem& problem, Specification& spec) {
  if (problem.dense_order.value_or(0) == 0) return;
  release_dense(spec, problem.dense_order.value_or(0), spec.shared_weights);
  if (spec.stability != Stability::none) spec.constraints.push_back(bounded_dense_output());
}

/// Keeps b_j(1) = b_j wherever the rounded digits have it.
void keep_dense_output_continuous(Reading& reading) {
  const Layout& layout = reading.spec.layout;
  const Entries entries = map_entries(flatten(reading.scheme, layout), to_double);
  for (const Colour part : reading.spec.parts) {
    for (std::size_t j = 0; j < layout.stages; ++j) {
      double end = 0;
      for (std::size_t power = 0; power < layout.dense_degree; ++power)
        end += entries[layout.dense(part, power, j)];
      if (std::abs(end - entries[layout.b(part, j)]) <= reading.tolerance)
        reading.spec.end_dense_output_at_b(part, j);
    }
  }
}

bool read_dense(Reading& reading) {
  const Claims& claims = reading.scheme.claims;
  Specification& spec = reading.spec;
  if (spec.layout.dense_degree == 0) return false;
  if (!reading.rounded()) {
    release_dense(spec, claims.dense_order.value_or(1), spec.shared_weights);
  } else if (reading.seeks(Trait::pattern)) {
    spec.dense_order = claims.dense_order.value_or(0);
    keep_dense_output_continuous(reading);
  } else if (reading.seeks(Trait::equation)) {
    const int highest = std::min(claims.order.value_or(0), static_cast<int>(spec.layout.dense_degree));
    for (int order = claims.dense_order.value_or(0) + 1; order <= highest; ++order) {
      if (!reading.keep_if_near({fmt::format("the dense order {}", order),
                                 [order](Specification& asked) { asked.dense_order = order; }}))
        break;
    }
  }
  return true;
}

}  // namespace

const Constraint& dense_order_constraint() {
  static const DenseOrder constraint;
  return constraint;
}

ConstraintPointer bounded_dense_output() {
  return std::make_shared<BoundedDense>();
}

void release_dense_row(Specification& spec, Colour part, std::size_t stage) {
  for (std::size_t power = 0; power < spec.layout.dense_degree; ++power)
    spec.release(spec.layout.dense(part, power, stage), {-max_dense_entry, max_dense_entry});
  spec.end_dense_output_at_b(part, stage);
}

void release_dense(Specification& spec, int order, bool shared) {
  const Layout& layout = spec.layout;
  spec.dense_order = order;
  for (std::size_t j = 0; j < layout.stages; ++j) {
    for (const Colour part : spec.parts) {
      if (spec.has_slope(part, j)) release_dense_row(spec, part, j);
    }
    for (std::size_t power = 0; shared && power < layout.dense_degree; ++power)
      spec.tie(layout.dense(Colour::explicit_part, power, j), layout.dense(Colour::implicit_part, power, j));
  }
}

extern const Property dense_property = {.name = "dense",
                                        .meaning = "the dense output and its order",
                                        .read = read_dense,
                                        .check = check_dense,
                                        .impose = impose_dense};

}  // namespace tabopt::optimizer
