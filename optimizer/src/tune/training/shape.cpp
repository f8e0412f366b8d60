#include "tune/training/shape.hpp"

#include <cmath>

#include "certify/certify.hpp"
#include "design/simplifying.hpp"
#include "design/user_formula.hpp"
#include "families/families.hpp"
#include "numerics/reduced_descent.hpp"
#include "problem/specify.hpp"
#include "properties/user_property.hpp"

namespace tabopt {

Problem tuning_constraints() {
  Problem problem;
  problem.without_blend = true;
  problem.stability = Stability::l_stable;
  problem.equal_diagonals = true;
  problem.min_abscissa = 0;
  problem.max_abscissa = 1;
  return problem;
}

namespace optimizer {
namespace {

/// Up to this order the order conditions are regular, and no simplifying assumption need be kept.
constexpr int highest_regular_order = 4;
/// An order condition that is missed by more would show in the errors of a run.
constexpr double largest_violation = 1e-11;
/// A scheme that amplifies a mode by this much more than it may is not worth a run.
constexpr double missed_margin = 0.03;
/// The errors are about 1, so an inequality is then missed by about 1e-5, which the last projection mends.
constexpr double weight_of_inequalities = 300;
/// The surrogate is not accurate enough for smaller gains to be real.
constexpr double least_gain_of_a_step = 5e-3;
/// Two equal stages are a singular point, which a descent would not leave.
constexpr double distance_between_copies = 0.1;
constexpr LevenbergMarquardt::Limits projection{.relative_gain = 0.01, .iterations = 50, .merit = 1e-26};

Specification specification_of(const Problem& problem, const std::vector<DesignProperty>& properties) {
  Specification spec = specify(problem, problem.stages);
  std::ranges::copy(user_constraints(properties), std::back_inserter(spec.constraints));
  return spec;
}

}  // namespace

Problem tuning_problem(Family family, const TuneOptions& options, int stages, int order) {
  Problem problem = options.constraints;
  problem.family = family;
  problem.stages = stages;
  problem.order = order;
  problem.objective = Objective::error;
  if (!definition_of(family).has_implicit) {
    problem.stability = Stability::none;
    problem.equal_diagonals = false;
  }
  const auto embeds = [](const std::optional<Part>& part) { return part && !part->b_embedded.empty(); };
  const bool inherits =
      options.replace && (embeds(options.replace->explicit_part) || embeds(options.replace->implicit_part));
  if (!problem.embedded_order && (options.embedded || inherits)) problem.embedded_order = order - 1;
  return problem;
}

Shape::Shape(const Problem& problem, const std::vector<DesignProperty>& properties)
    : problem_(problem), level_(specification_of(problem, properties)) {}

Tableaux<double> Shape::tableaux(const Entries& entries) const {
  return tableaux_of(spec(), entries);
}

Entries Shape::entries_of(const Scheme& scheme) const {
  // A pair may lend its implicit half, and a single method may stand in either part of its file.
  Scheme own = scheme;
  if (!spec().is_pair()) {
    const Part only = scheme.implicit_part ? *scheme.implicit_part : scheme.explicit_part.value();
    own = {};
    (spec().parts.front() == Colour::explicit_part ? own.explicit_part : own.implicit_part) = only;
  }
  return map_entries(flatten(own, spec().layout), to_double);
}

std::vector<double> Shape::values(const Routine& routine, const Entries& entries) const {
  std::vector<double> outputs(routine.outputs());
  routine.run(std::span(entries).first(tableau_entries()), outputs, {});
  return outputs;
}

Indices Shape::assumptions(const Entries& entries) const {
  return spec().order > highest_regular_order ? assumptions_met(spec(), entries, met_at_optimum) : Indices();
}

std::optional<Entries> Shape::projected(Point x, const Indices& assumptions) const {
  const Model& model = butcher().model;
  FitEvaluator evaluator(model, model.fit.value());
  evaluator.impose(assumptions);
  double damping = LevenbergMarquardt::initial_damping;
  LevenbergMarquardt solver(evaluator, x, std::nullopt, damping);
  solver.run(projection, {});
  if (!(solver.violation() < largest_violation)) return std::nullopt;
  model.clamp(x);
  return model.entries_at(x);
}

std::optional<Entries> Shape::random_scheme(Random& random, const StopRequest& stop) const {
  const std::optional<Candidate> found = level_.start(random, {}, nullptr, nullptr, stop);
  return found ? nearest(found->entries) : std::nullopt;
}

std::optional<Entries> Shape::nearest(const Entries& entries) const {
  return projected(butcher().encode(entries), assumptions(entries));
}

std::optional<Entries> Shape::neighbour(const Entries& entries, double distance, Random& random) const {
  Point x = butcher().encode(entries);
  const double size = distance * std::sqrt(3.0 / static_cast<double>(x.size()));
  for (double& value : x) value += size * random.uniform(-1, 1);
  return projected(std::move(x), assumptions(entries));
}

std::optional<Entries> Shape::grown(const Shape& smaller, const Entries& entries, Random& random) const {
  const Layout& from = smaller.spec().layout;
  // A copy of an explicit first stage would need a diagonal entry, and one of the second its poor stage
  // order.
  const std::size_t first = std::min<std::size_t>(2, from.stages - 1);
  const Entries copied =
      with_stage_copied(from, spec().layout, entries, first + random.below(from.stages - first), 0.5);
  return neighbour(copied, distance_between_copies, random);
}

std::optional<Entries> Shape::descend(const Entries& entries, const Descent& descent) const {
  const Model& model = butcher().model;
  const Point origin = butcher().encode(entries);
  const auto call = [&](const std::shared_ptr<const Routine>& routine, std::span<const Traced> x) {
    std::vector<Traced> arguments = model.entries.replay(x);
    arguments.resize(tableau_entries());
    return Tape::call(routine, arguments);
  };
  Fit fit = model.fit.value();
  fit.residuals = Tape(origin.size(), [&](std::span<const Traced> x) {
    std::vector<Traced> residuals = call(descent.residuals, x);
    for (std::size_t j = 0; j < x.size(); ++j) residuals.push_back(descent.stiffness * (x[j] - origin[j]));
    return residuals;
  });
  if (descent.margins) {
    fit.constraints = Tape(origin.size(), [&](std::span<const Traced> x) {
      std::vector<Traced> rows = model.fit->constraints.replay(x);
      std::ranges::copy(call(descent.margins, x), std::back_inserter(rows));
      return rows;
    });
  }
  const Indices kept = assumptions(entries);
  FitEvaluator evaluator(model, fit);
  evaluator.impose(kept);
  Point x = origin;
  descend_on_equalities(evaluator, x, weight_of_inequalities,
                        {.relative_gain = least_gain_of_a_step, .iterations = descent.iterations, .merit = 0},
                        {});
  std::optional<Entries> reached = projected(std::move(x), kept);
  if (reached && descent.margins && std::ranges::min(values(*descent.margins, *reached)) < -missed_margin)
    return std::nullopt;
  return reached;
}

std::optional<Scheme> Shape::certified(const Entries& entries) const {
  const std::optional<std::vector<Coefficient>> written = round_safely(spec(), entries, search_digits);
  return written ? std::optional(assemble(spec(), *written)) : std::nullopt;
}

}  // namespace optimizer
}  // namespace tabopt
