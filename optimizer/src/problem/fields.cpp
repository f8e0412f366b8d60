#include <algorithm>
#include <array>
#include <type_traits>

#include <fmt/format.h>

#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/optimizer/stability_polynomial.hpp>

#include "families/families.hpp"
#include "objectives/objective.hpp"

namespace tabopt {
namespace {

using namespace optimizer;
using Range = ProblemField::Range;
using enum ProblemField::Topic;

constexpr Range positive_to(double most) {
  return {0, most, true};
}

// clang-format off
constexpr auto fields = std::to_array<ProblemField>({
    {"stages", &Problem::stages, goal,
     "Stages, up to 16, or 64 for the step or an interval of the family erk; an explicit first stage counts",
     Range{1, max_polynomial_stages}, {}, true, "Stages, up to 16; an explicit first stage counts"},
    {"order", &Problem::order, goal, "Order of the pair or method, up to 6", Range{1, max_search_order}},
    {"objective", &Problem::objective, goal,
     "Maximise lambda + sum of theta, the last theta, lambda, the SSP coefficient, an interval of the explicit part "
     "or the step for a spectrum; or minimise the principal error norm, the error on stiff problems, or that of a "
     "fast wave with a jump at equal implicit solves. Without a blend the default is ssp, or error if the request "
     "has an embedded method, a stage order or the like",
     {}, {}, false},
    {"family", &Problem::family, family,
     "Pairs: ars (explicit first stage, zero first implicit column), type-a (a_11 != 0), ck (explicit first stage; "
     "no blend). Single methods: erk, 2n and 3s (low storage), dirk, sdirk, esdirk",
     {}, {}, true, "The pairs, as for search"},
    {"stability", &Problem::stability, stability, "Require A- or L-stability of the implicit tableau", {}, "weaken"},
    {"stiffly-accurate", &Problem::stiffly_accurate, family, "Make each b the last row of its matrix", {}, "drop"},
    {"separate-weights", &Problem::separate_weights, family, "Allow b~ != b"},
    {"separate-abscissae", &Problem::separate_abscissae, family, "Allow c~ != c"},
    {"equal-diagonals", &Problem::equal_diagonals, family, "Make the implicit diagonal entries equal", {}, "drop"},
    {"no-blend", &Problem::without_blend, goal, "Do not ask that a pair have a TVD blend", {}, {}, false},
    {"min-lambda", &Problem::min_lambda, goal, "Floor on lambda", Range{0, 100}},
    {"min-weight", &Problem::min_weight, goal, "Floor on the last weight theta", Range{0, 1}},
    {"min-ssp", &Problem::min_ssp, stability, "Without a blend: floor on the SSP coefficient", positive_to(100), "lower", false},
    {"ssp-ratio", &Problem::ssp_ratio, stability,
     "For an SSP pair: the implicit term's forward Euler limit over the explicit term's", positive_to(infinity), {}, false},
    {"max-entry", &Problem::max_entry, family, "Bound on the size of every coefficient", positive_to(1e6), "raise"},
    {"min-diagonal", &Problem::min_diagonal, family, "Floor on a_kk, and on the blended diagonal A_k", positive_to(infinity), "lower"},
    {"max-diagonal", &Problem::max_diagonal, family, "Bound on a_kk", {}, "raise"},
    {"min-abscissa", &Problem::min_abscissa, family, "Floor on c and c~, an explicit first stage apart", {}, "lower"},
    {"max-abscissa", &Problem::max_abscissa, family, "Bound on c and c~ (default: 1 with a blend, else none)", {}, "raise"},
    {"pin", &Problem::pins, family,
     "Fix a number; may be repeated. Names: ae32 and ai32 (or ai10_2) in the explicit and implicit matrices, be2, "
     "bi2, ce2, ci2, theta4, lambda", {}, "drop a"},
    {"parachute", &Problem::parachute, goal,
     "What a rejected step falls back on: the blend, or the pair's own TVD stages with embedded weights", {}, {}, false},
    {"implicit-stiffly-accurate", &Problem::implicit_stiffly_accurate, family,
     "Make the implicit b the last row of its matrix", {}, "drop"},
    {"fsal", &Problem::fsal, family, "Make the last stage, which counts, the next step's first", {}, "drop"},
    {"stage-order", &Problem::stage_order, family, "Stage order of the implicit tableau", Range{1, max_search_order}, "lower"},
    {"min-real-interval", &Problem::min_real_interval, stability,
     "Floor on the real stability interval of the explicit tableau", positive_to(1000), "lower"},
    {"min-imaginary-interval", &Problem::min_imaginary_interval, stability,
     "Floor on its imaginary interval", positive_to(1000), "lower"},
    {"min-explicit-ssp", &Problem::min_explicit_ssp, stability, "Floor on its SSP coefficient", positive_to(100), "lower"},
    {"min-wave-limit", &Problem::min_wave_limit, stability,
     "Floor on the imaginary interval beside any implicit wave, with a growth of 1.01", positive_to(100), "lower"},
    {"min-diffusion-limit", &Problem::min_diffusion_limit, stability,
     "Floor on the imaginary interval beside any implicit decay", positive_to(100), "lower"},
    {"embedded-order", &Problem::embedded_order, extras,
     "Add embedded weights of this order, for adaptive steps; 0 drops those of a starting scheme",
     Range{0, max_search_order}, "lower"},
    {"max-embedded-ratio", &Problem::max_embedded_ratio, extras,
     "Bound on Kennedy and Carpenter's ratios B, C and E of the error estimate", positive_to(1000), "raise"},
    {"dense-order", &Problem::dense_order, extras, "Add dense output of this order", Range{0, max_search_order}, "lower"},
    {"min-epsilon", &Problem::min_epsilon, training,
     "The stiffest training problem, beside a step of 0.1", Range{1e-8, 10}, {}, false},
    {"max-epsilon", &Problem::max_epsilon, training, "The mildest one", Range{1e-8, 10}, {}, false},
    {"training-seed", &Problem::training_seed, training, "Seed of the training problems", Range{0, 1e9}, {}, false},
    {"damping", &Problem::damping, stability,
     "For the step or the real interval of the family erk: keep |R(z)| <= 1 - this where Re z <= -1",
     Range{0, 0.5}, "lower", false},
    {"weak-stage-order", &Problem::weak_stage_order, family,
     "Weak stage order of the implicit tableau, or the only one", Range{1, max_search_order}, "lower"},
    {"max-next-error", &Problem::max_next_error, goal,
     "Bound on the error norm one order above the principal one", positive_to(infinity), "raise"},
    {"ssp-outputs", &Problem::ssp_outputs, extras,
     "Give the embedded weights and the dense output the method's SSP coefficient", {}, "drop"},
});
// clang-format on

template <class Value>
std::vector<std::string> texts_of(const Value& value) {
  if constexpr (std::is_enum_v<Value>) {
    return {std::ranges::find(words_for(value), value, &std::pair<std::string, Value>::second)->first};
  } else {
    return {fmt::format("{}", value)};
  }
}

template <class Value>
std::vector<std::string> texts_of(const std::optional<Value>& value) {
  return value ? texts_of(*value) : std::vector<std::string>();
}

std::vector<std::string> texts_of(const std::vector<std::string>& values) {
  return values;
}

template <class Definition, class Value>
std::vector<std::pair<std::string, Value>> names_in(std::span<const Definition> table,
                                                    Value Definition::*value) {
  std::vector<std::pair<std::string, Value>> names;
  for (const Definition& definition : table) names.emplace_back(definition.name, definition.*value);
  return names;
}

}  // namespace

std::span<const ProblemField> problem_fields() {
  return fields;
}

std::vector<std::string> field_values(const Problem& problem, const ProblemField& field) {
  return std::visit([&](auto member) { return texts_of(problem.*member); }, field.member);
}

const std::vector<std::pair<std::string, Objective>>& objective_names() {
  static const auto names = names_in(all_objectives(), &ObjectiveDefinition::objective);
  return names;
}

const std::vector<std::pair<std::string, Family>>& family_names() {
  static const auto names = names_in(all_families(), &FamilyDefinition::family);
  return names;
}

const std::string& name_of(Objective objective) {
  return std::ranges::find(objective_names(), objective, &std::pair<std::string, Objective>::second)->first;
}

const std::vector<std::pair<std::string, Objective>>& words_for(Objective /*any*/) {
  return objective_names();
}

const std::vector<std::pair<std::string, Family>>& words_for(Family /*any*/) {
  return family_names();
}

const std::vector<std::pair<std::string, Stability>>& words_for(Stability /*any*/) {
  static const std::vector<std::pair<std::string, Stability>> names = {
      {"none", Stability::none}, {"a", Stability::a_stable}, {"l", Stability::l_stable}};
  return names;
}

const std::vector<std::pair<std::string, Parachute>>& words_for(Parachute /*any*/) {
  static const std::vector<std::pair<std::string, Parachute>> names = {{"blend", Parachute::blend},
                                                                       {"embedded", Parachute::embedded}};
  return names;
}

}  // namespace tabopt
