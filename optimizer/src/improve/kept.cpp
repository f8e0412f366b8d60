// Reads a specification off a scheme. Each property is one entry of the table at the end.
#include "improve/kept.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <tabopt/tableau/parachute.hpp>

#include "problem/structure.hpp"
#include "properties/properties.hpp"
#include "properties/stiff_stages.hpp"

namespace tabopt::optimizer {
namespace {

using enum Colour;

/// The embedded method's error norm may fall to this share. Far below, tolerances would mean something else.
constexpr double least_estimate = 0.7;
/// Entries up to this size cost no accuracy, however small the original's are.
constexpr double harmless_entry = 2;
/// And round-off that grows by this much loses one digit.
constexpr double harmless_amplification = 10;
/// What the entries may reach once their bound is released, as a multiple of it.
constexpr double free_entries = 10;

/// Each function below imposes one property, and returns whether the original has it.
class Keeper {
 public:
  Keeper(const Original& original, const Terms& terms, Specification& spec)
      : old_(original.scheme), report_(original.report), terms_(terms), spec_(spec), layout_(spec.layout) {
    for (const Colour part : spec.parts) {
      const Matrix<double> a = with_update_row(map_entries(part_of(old_, part).tableau, to_double));
      for (std::size_t i = 0; i < a.size(); ++i) {
        for (const double entry : a.row(i)) max_entry_ = std::max(max_entry_, ceiling(std::abs(entry)));
      }
    }
    for (const Colour part : spec.parts) release_tableau(part);
  }

  bool largest_entry() {
    for (std::size_t entry = 0; entry < layout_.theta(0); ++entry) {
      Interval& range = spec_.bounds[entry];
      if (!spec_.fixed[entry]) range = {std::max(range.lower, -max_entry_), max_entry_};
    }
    return true;
  }

  bool abscissae() {
    Interval range{0, 1};
    for (const Colour part : spec_.parts) {
      for (const double c : row_sums(map_entries(part_of(old_, part).tableau.a, to_double))) {
        if (c < -1e-12) range.lower = std::min(range.lower, c - 1e-12);
        if (c > 1 + 1e-12) range.upper = std::max(range.upper, c + 1e-12);
      }
    }
    spec_.abscissae = range;
    return true;
  }

  bool unused_slopes() {
    return for_parts([&](Colour part) {
      const Matrix<Coefficient> a = with_update_row(part_of(old_, part).tableau);
      bool any = false;
      for (std::size_t j = 0; j < old_.stages(); ++j) {
        bool used = false;
        for (std::size_t i = j; i < a.size(); ++i) used = used || !is_zero(a(i, j));
        const std::size_t column = j > copied() ? j + terms_.added_stages : j;
        for (std::size_t i = column; i <= layout_.stages && !used; ++i)
          spec_.fixed[layout_.a(part, i, column)] = Coefficient();
        any = any || !used;
      }
      return any;
    });
  }

  bool stiff_accuracy() {
    return for_parts([&](Colour part) {
      if (!of(part).structure.stiffly_accurate) return false;
      spec_.tie_rows(part, layout_.stages, part, layout_.stages - 1);
      return true;
    });
  }

  bool equal_diagonals() {
    if (!old_.implicit_part) return false;
    const Matrix<double> a = map_entries(old_.implicit_part->tableau.a, to_double);
    std::vector<std::size_t> solved;
    for (std::size_t i = 0; i < layout_.stages; ++i) {
      if (a(source(i), source(i)) != 0) solved.push_back(i);
    }
    const auto diagonal = [&](std::size_t i) { return a(source(i), source(i)); };
    if (solved.size() < 2 || std::ranges::any_of(solved, [&](std::size_t i) {
          return std::abs(diagonal(i) - diagonal(solved[0])) > 1e-12;
        }))
      return false;
    for (const std::size_t i : std::span(solved).subspan(1))
      spec_.tie(layout_.a(implicit_part, i, i), layout_.a(implicit_part, solved[0], solved[0]));
    return true;
  }

  bool same_weights() {
    if (!report_.pair || !report_.pair->structure.same_weights) return false;
    spec_.tie_rows(explicit_part, layout_.stages, implicit_part, layout_.stages);
    return spec_.shared_weights = true;
  }

  bool same_abscissae() {
    if (!report_.pair || !report_.pair->structure.same_abscissae) return false;
    for (std::size_t i = 0; i < layout_.stages; ++i) spec_.tie_row_sums(i);
    return spec_.shared_abscissae = true;
  }

  bool part_order() {
    return for_parts([&](Colour part) {
      const int order = of(part).order.order;
      return spec_.is_pair() && order > spec_.order && add(part_order_constraint(part, order));
    });
  }

  bool stage_order() {
    const int order = old_.implicit_part ? of(implicit_part).structure.stage_order : 0;
    return order > 1 && add(stage_order_constraint(implicit_part, order));
  }

  bool low_storage() { return has_low_storage() && add(low_storage_constraint()); }

  bool stability() {
    if (!old_.implicit_part) return false;
    spec_.stability = old_.claims.stability;
    if (spec_.stability == Stability::l_stable) return true;
    return keep_stiff_stability(of(implicit_part).stability, false);
  }

  bool algebraically_stable() {
    if (!old_.implicit_part) return false;
    const Structure& structure = of(implicit_part).structure;
    return structure.algebraically_stable && add(algebraic_stability(structure.symplectic));
  }

  bool real_interval() { return old_.explicit_part && keep_real({}, of(explicit_part).stability); }
  bool imaginary_interval() { return old_.explicit_part && keep_imaginary({}, of(explicit_part).stability); }

  bool waves() { return keep_joint(&JointStability::wave, wave_floor); }
  bool diffusion() { return keep_joint(&JointStability::diffusion, diffusion_floor); }

  bool amplification() {
    // The figure is that of the Butcher form, in which a 2N method is not run.
    if (has_low_storage()) return false;
    const std::optional<double> limit =
        old_.explicit_part ? of(explicit_part).internal_amplification : std::nullopt;
    return limit.value_or(0) > 0 &&
           add(amplification_ceiling(ceiling(std::max(limit.value_or(0), harmless_amplification))));
  }

  bool ssp() {
    const auto keep = [&](std::vector<Colour> parts, double radius) {
      return radius >= min_radius &&
             add(ssp_floor(std::move(parts), floor(std::min(radius, max_radius)), spec_.ssp_ratio));
    };
    const bool of_pair = report_.pair && keep(spec_.parts, report_.pair->ssp);
    return for_parts([&](Colour part) { return keep({part}, of(part).ssp); }) || of_pair;
  }

  bool tvd() {
    if (layout_.weights == 0 && !old_.claims.embedded_parachute) return false;
    spec_.certificate = Certificate::tvd;
    spec_.release(layout_.radius(),
                  {old_.lambda.value_or(to_coefficient(min_radius)).to_double(), max_radius});
    if (old_.claims.embedded_parachute) {
      const Part& part = part_of(old_, implicit_part);
      carry_parachute(spec_,
                      floor(parachute_weight(
                          map_entries(Tableau<Coefficient>{part.tableau.a, part.b_embedded}, to_double))),
                      max_entry_);
      return true;
    }
    for (std::size_t k = 0; k < layout_.weights; ++k) {
      const double least = k + 1 == layout_.weights ? old_.theta.back().to_double() : 0;
      spec_.release(layout_.theta(k), {k == 0 ? 1 : least, 1});
    }
    spec_.min_blend_diagonal = least_diagonal();
    return true;
  }

  bool stiff_order() {
    const auto keep = [&](const std::optional<StiffLimit>& limit, StiffEquation equation) {
      return limit && limit->order && limit->damped && add(stiff_order_constraint(*limit->order, equation));
    };
    const bool with_term = keep(report_.stiff_limit_with_explicit_term, StiffEquation::with_explicit_term);
    return keep(report_.stiff_limit, StiffEquation::purely_implicit) || with_term;
  }

  bool stiff_stages() {
    if (!old_.implicit_part || spec_.is_fixed_zero(layout_.a(implicit_part, layout_.stages - 1, 0)))
      return false;
    double largest = 0;
    for (const double value : stiff_stage_values(map_entries(old_.implicit_part->tableau.a, to_double)))
      largest = std::max(largest, std::abs(value));
    return largest > 0 && add(stiff_stage_ceiling(ceiling(largest)));
  }

  bool embedded() {
    const int order = old_.claims.embedded_order.value_or(0);
    const std::optional<EmbeddedQuality>& quality =
        report_.pair ? report_.pair->embedded_quality : report_.stiff_part().embedded_quality;
    if (order < 1 || old_.claims.embedded_parachute || !quality) return false;
    double largest = max_entry_;
    for (const Colour part : spec_.parts) {
      for (const Coefficient& weight : part_of(old_, part).b_embedded)
        largest = std::max(largest, ceiling(std::abs(weight.to_double())));
    }
    release_embedded(spec_, order, largest,
                     spec_.shared_weights &&
                         part_of(old_, explicit_part).b_embedded == part_of(old_, implicit_part).b_embedded);
    add(estimate_constraint({{least_estimate * quality->error_norm, ceiling(quality->error_norm)},
                             ceiling(quality->b),
                             ceiling(quality->c),
                             ceiling(quality->e)}));
    if (const double linear = linear_estimate(old_, order); linear > 1e-9)
      add(linear_estimate_floor(std::min(min_linear_estimate, floor(linear))));
    if (old_.implicit_part) keep_stiff_stability(of(implicit_part).embedded_stability, true);
    if (old_.explicit_part) {
      keep_real({.embedded = true}, of(explicit_part).embedded_stability);
      keep_imaginary({.embedded = true}, of(explicit_part).embedded_stability);
    }
    return true;
  }

  bool dense() {
    if (layout_.dense_degree == 0) return false;
    release_dense(spec_, old_.claims.dense_order.value_or(1), spec_.shared_weights);
    return true;
  }

 private:
  [[nodiscard]] const PartReport& of(Colour part) const {
    return (part == explicit_part ? report_.explicit_part : report_.implicit_part).value();
  }
  [[nodiscard]] bool has_low_storage() const {
    return !old_.implicit_part && of(explicit_part).low_storage && old_.stages() > 2;
  }
  [[nodiscard]] double floor(double value) const { return value * (1 - terms_.slack); }
  [[nodiscard]] double ceiling(double value) const { return value * (1 + terms_.slack); }

  /// Added stages follow the first one that is computed, and take its pattern.
  [[nodiscard]] std::size_t copied() const {
    return old_.stages() == 1 || (old_.implicit_part && !is_zero(old_.implicit_part->tableau.a(0, 0))) ? 0
                                                                                                       : 1;
  }
  /// The original's stage that this one stands for.
  [[nodiscard]] std::size_t source(std::size_t stage) const {
    return stage <= copied() ? stage : std::max(stage, copied() + terms_.added_stages) - terms_.added_stages;
  }

  [[nodiscard]] double least_diagonal() const {
    double least = Problem().min_diagonal;
    for (std::size_t i = 0; i < old_.stages(); ++i) {
      const double entry = part_of(old_, implicit_part).tableau.a(i, i).to_double();
      if (entry != 0) least = std::min(least, entry);
    }
    return least;
  }

  /// A stage that needs no solve stays so.
  void release_tableau(Colour part) {
    const double most = free_entries * max_entry_;
    for (std::size_t i = 0; i <= layout_.stages; ++i) {
      for (std::size_t j = 0; j < i; ++j) spec_.release(layout_.a(part, i, j), {-most, most});
      if (i < layout_.stages && !is_zero(part_of(old_, part).tableau.a(source(i), source(i))))
        spec_.release(layout_.a(part, i, i), {least_diagonal(), most});
    }
    spec_.fix_row_sum(part, layout_.stages, to_coefficient(1));
  }

  bool add(ConstraintPointer constraint) {
    spec_.constraints.push_back(std::move(constraint));
    return true;
  }

  template <class Keep>
  bool for_parts(Keep keep) {
    return std::ranges::count_if(spec_.parts, keep) > 0;
  }

  bool keep_real(Method method, const std::optional<StabilityReport>& r) {
    return r && r->real_interval > 0 && add(real_interval_floor(method, floor(r->real_interval)));
  }
  bool keep_imaginary(Method method, const std::optional<StabilityReport>& r) {
    return r && r->imaginary_interval > 0 &&
           add(imaginary_interval_floor(method, floor(r->imaginary_interval)));
  }

  bool keep_stiff_stability(const std::optional<StabilityReport>& r, bool embedded) {
    if (!r) return false;
    const double limit = std::abs(r->verdict.r_infinity);
    if (std::isfinite(limit))
      add(implicit_stability(embedded, r->verdict.a_stable && embedded, limit < 1e-12 ? 0 : ceiling(limit)));
    if (!r->verdict.a_stable) {
      keep_real({implicit_part, embedded}, r);
      keep_imaginary({implicit_part, embedded}, r);
    }
    return true;
  }

  bool keep_joint(JointLimit JointStability::*which, ConstraintPointer (*floor_on)(double)) {
    const double limit =
        report_.pair && report_.pair->joint_stability ? ((*report_.pair->joint_stability).*which).limit : 0;
    return limit > 1e-4 && std::isfinite(limit) && add(floor_on(floor(limit)));
  }

  const Scheme& old_;
  const Report& report_;
  const Terms& terms_;
  Specification& spec_;
  const Layout& layout_;
  double max_entry_ = harmless_entry;
};

struct Entry {
  KeptProperty property;
  bool (Keeper::*keep)();
};

// The embedded and dense weights come after the structure that they follow.
constexpr auto table = std::to_array<Entry>({
    {{"largest-entry", "no entry is larger than the largest, or 2"}, &Keeper::largest_entry},
    {{"abscissae", "c stays in its range, or in [0, 1]"}, &Keeper::abscissae},
    {{"unused-slopes", "a zero column stays zero, as the first of an ARS pair"}, &Keeper::unused_slopes},
    {{"stiff-accuracy", "of each part, and so FSAL"}, &Keeper::stiff_accuracy},
    {{"equal-diagonals", "one matrix to factorise"}, &Keeper::equal_diagonals},
    {{"same-weights", "b~ = b"}, &Keeper::same_weights},
    {{"same-abscissae", "c~ = c"}, &Keeper::same_abscissae},
    {{"part-order", "that of a part which passes the pair's"}, &Keeper::part_order},
    {{"stage-order", "of the implicit part"}, &Keeper::stage_order},
    {{"low-storage", "the 2N form"}, &Keeper::low_storage},
    {{"stability", "A- or L-stability and |R(infinity)|, or else the implicit part's intervals"},
     &Keeper::stability},
    {{"algebraic-stability", "of the implicit part, and symplecticity"}, &Keeper::algebraically_stable},
    {{"real-interval", "of the explicit part"}, &Keeper::real_interval},
    {{"imaginary-interval", "of the explicit part"}, &Keeper::imaginary_interval},
    {{"wave-limit", "the joint limit for waves"}, &Keeper::waves},
    {{"diffusion-limit", "the joint limit for diffusion"}, &Keeper::diffusion},
    {{"internal-amplification", "of round-off, beyond 10, unless the method has a 2N form"},
     &Keeper::amplification},
    {{"ssp", "the SSP coefficient of each part and of the pair"}, &Keeper::ssp},
    {{"tvd", "the certificate, with its lambda and its weight"}, &Keeper::tvd},
    {{"stiff-order", "the orders in the stiff limit"}, &Keeper::stiff_order},
    {{"stiff-stages", "the largest stage on an infinitely stiff mode"}, &Keeper::stiff_stages},
    {{"embedded", "the embedded weights, with their order, stability and quality"}, &Keeper::embedded},
    {{"dense", "the dense output and its order"}, &Keeper::dense},
});

}  // namespace

Replacement replacement_for(const Original& original, const Terms& terms) {
  const Scheme& old = original.scheme;
  const auto keeps = [&](std::string_view name) { return std::ranges::count(terms.released, name) == 0; };
  Layout layout{old.stages() + terms.added_stages};
  if (keeps("tvd") && !old.theta.empty())
    layout.weights =
        keeps("stiff-accuracy") ? blend_weights(old).size() + terms.added_stages : layout.stages + 1;
  if (keeps("dense")) layout.dense_degree = old.claims.dense_order.value_or(0);
  Replacement result{Specification(layout, parts_of(old)), {}};
  result.spec.order = old.claims.order.value_or(0);
  if (old.claims.ssp_ratio) result.spec.ssp_ratio = old.claims.ssp_ratio->to_double();
  Keeper keeper(original, terms, result.spec);
  for (const auto& [property, keep] : table) {
    if (keeps(property.name) && (keeper.*keep)()) result.kept.emplace_back(property.name);
  }
  return result;
}

}  // namespace tabopt::optimizer

std::vector<tabopt::KeptProperty> tabopt::kept_properties() {
  std::vector<KeptProperty> all;
  std::ranges::transform(optimizer::table, std::back_inserter(all), &optimizer::Entry::property);
  return all;
}
