#include "properties/list.hpp"

#include <algorithm>
#include <array>

#include <tabopt/verify/claims.hpp>

#include "design/three_star.hpp"
#include "properties/properties.hpp"

namespace tabopt::optimizer {

// Each is defined in its own file.
extern const Property largest_entry_property;
extern const Property unused_slopes_property;
extern const Property stiff_accuracy_property;
extern const Property same_weights_property;
extern const Property same_abscissae_property;
extern const Property further_orders_property;
extern const Property stage_order_property;
extern const Property weak_stage_order_property;
extern const Property low_storage_property;
extern const Property algebraic_stability_property;
extern const Property real_interval_property;
extern const Property imaginary_interval_property;
extern const Property wave_limit_property;
extern const Property diffusion_limit_property;
extern const Property amplification_property;
extern const Property ssp_property;
extern const Property tvd_property;
extern const Property stiff_order_property;
extern const Property stiff_stages_property;
extern const Property embedded_property;
extern const Property dense_property;
extern const Property ssp_outputs_property;
extern const Property next_error_property;

std::span<const Property* const> all_properties() {
  // A property sees what those before it have asked for, so the embedded and dense weights come last. The
  // order is also that of the rows, on which the digits of a result depend.
  static constexpr std::array properties = {
      &largest_entry_property,
      &abscissae_property,
      &unused_slopes_property,
      &stiff_accuracy_property,
      &equal_diagonals_property,
      &same_weights_property,
      &same_abscissae_property,
      &further_orders_property,
      &stage_order_property,
      &weak_stage_order_property,
      &low_storage_property,
      &stability_property,
      &algebraic_stability_property,
      &real_interval_property,
      &imaginary_interval_property,
      &wave_limit_property,
      &diffusion_limit_property,
      &amplification_property,
      &ssp_property,
      &tvd_property,
      &stiff_order_property,
      &stiff_stages_property,
      &embedded_property,
      &dense_property,
      &ssp_outputs_property,
      &next_error_property,
  };
  return properties;
}

namespace {

/// What the entries may reach once their bound is released, as a multiple of it.
constexpr double free_entries = 10;

/// A stage that needs no solve stays so.
void release_like_original(const Reading& reading, Colour part) {
  Specification& spec = reading.spec;
  const Layout& layout = spec.layout;
  const double most = free_entries * reading.entry_bound();
  const Matrix<Coefficient>& old = part_of(reading.scheme, part).tableau.a;
  for (std::size_t i = 0; i <= layout.stages; ++i) {
    for (std::size_t j = 0; j < i; ++j) spec.release(layout.a(part, i, j), {-most, most});
    if (i < layout.stages && !is_zero(old(reading.old_stage(i), reading.old_stage(i))))
      spec.release(layout.a(part, i, i), {reading.least_diagonal(), most});
  }
  spec.fix_row_sum(part, layout.stages, to_coefficient(1));
}

void read_all(Reading& reading) {
  for (const Property* property : all_properties()) {
    if (property->read != nullptr) property->read(reading);
  }
}

}  // namespace

Specification blank_specification(const Layout& layout, std::vector<Colour> parts) {
  static const std::array standing = {
      &simplifying_constraint(), &order_constraint(),    &dense_order_constraint(), &tvd_constraint(),
      &ssp_constraint(),         &abscissa_constraint(), &stability_constraint()};
  return {layout, std::move(parts), standing};
}

Specification zeros_of(const Scheme& scheme) {
  Specification spec = blank_specification(layout_of(scheme), parts_of(scheme));
  const std::vector<Coefficient> entries = flatten(scheme, spec.layout);
  for (std::size_t entry = 0; entry < entries.size(); ++entry) {
    if (!is_zero(entries[entry])) spec.release(entry, {});
  }
  return spec;
}

Replacement replacement_for(const Original& original, const ReadingTerms& terms) {
  const Scheme& old = original.scheme;
  const auto keeps = [&](std::string_view name) { return std::ranges::count(terms.released, name) == 0; };
  Layout layout{old.stages() + terms.added_stages};
  if (keeps("tvd") && !old.theta.empty())
    layout.weights =
        keeps("stiff-accuracy") ? blend_weights(old).size() + terms.added_stages : layout.stages + 1;
  if (keeps("dense")) layout.dense_degree = old.claims.dense_order.value_or(0);
  if (keeps("low-storage") && !old.is_pair() && three_star_lists(old.explicit_part))
    layout.own_unknowns = three_star_unknowns(layout.stages);

  Replacement result{blank_specification(layout, parts_of(old)), {}};
  result.spec.order = old.claims.order.value_or(0);
  Reading reading(original, terms, result.spec);
  for (const Colour part : parts_of(old)) release_like_original(reading, part);
  for (const Property* property : all_properties()) {
    if (property->read != nullptr && keeps(property->name) && property->read(reading))
      result.kept.emplace_back(property->name);
  }
  for (const ConstraintPointer& constraint : terms.constraints) {
    if (keeps(constraint->name()) && reading.keep(constraint)) result.kept.push_back(constraint->name());
  }
  return result;
}

void read_pattern(const Scheme& scheme, double tolerance, Specification& spec) {
  spec.order = scheme.claims.order.value_or(0);
  spec.stability = scheme.claims.stability;
  Reading reading(scheme, tolerance, Trait::pattern, spec);
  read_all(reading);
}

std::vector<NearProperty> near_properties(const Scheme& scheme, double tolerance, Trait trait) {
  const auto is_triangular = [&](Colour part) {
    return is_lower_triangular(part_of(scheme, part).tableau.a, part == Colour::explicit_part);
  };
  // The rows of a limit are made for the schemes of a search.
  if (trait == Trait::limit && (scheme.stages() > static_cast<std::size_t>(max_search_stages) ||
                                !std::ranges::all_of(parts_of(scheme), is_triangular)))
    return {};
  Specification spec = zeros_of(scheme);
  Reading reading(scheme, tolerance, trait, spec);
  read_all(reading);
  return std::move(reading).near_properties();
}

bool meets(const Scheme& scheme, const Property& property, const Problem& problem, double tolerance) {
  Specification spec = zeros_of(scheme);
  property.impose(problem, spec);
  const std::vector<Coefficient> entries = flatten(scheme, spec.layout);
  const auto holds = [&](const Constraint* constraint) {
    return constraint->holds(spec, entries, tolerance);
  };
  return std::ranges::all_of(constraints_of(spec), holds) &&
         check_claims(assemble(spec, entries), {Tolerances::scaled_to(tolerance)}).ok();
}

bool has_pattern(const Scheme& scheme, const Property& property, double tolerance) {
  Specification spec = zeros_of(scheme);
  Reading reading(scheme, tolerance, Trait::pattern, spec);
  return property.read(reading);
}

}  // namespace tabopt::optimizer
