#include "polish/pattern.hpp"

#include <algorithm>

#include "certify/closed_form.hpp"
#include "design/simplifying.hpp"
#include "properties/list.hpp"

namespace tabopt::optimizer {
namespace {

/// However few digits are given, only a closer match than these is taken to be more than chance.
constexpr double assumption_tolerance = 1e-5;
constexpr double fraction_tolerance = 1e-7;
/// The largest denominators that count as simple. Abscissae are matched more loosely, so they get fewer.
constexpr long entry_denominator = 100;
constexpr long abscissa_denominator = 20;

void keep_equal_entries(const Entries& entries, Specification& spec) {
  for (std::size_t entry = 0; entry < spec.layout.theta(0); ++entry) {
    const std::size_t first = std::ranges::find(entries, entries[entry]) - entries.begin();
    if (first != entry && entries[entry] != 0) spec.tie(entry, first);
  }
}

/// Entries that are simple fractions to all digits given, and abscissae that are nearly so.
void keep_simple_values(const Entries& entries, double tolerance, Specification& spec) {
  for (std::size_t entry = 0; entry < spec.layout.theta(0); ++entry) {
    if (const auto simple =
            nearby_fraction(entries[entry], std::min(tolerance, fraction_tolerance), entry_denominator))
      spec.fixed[entry] = simple;
  }
  for (const Colour part : spec.parts) {
    const std::vector<double> c = row_sums(spec.layout.tableau(entries, part).a);
    for (std::size_t i = 0; i < c.size(); ++i) {
      if (const auto simple = nearby_fraction(c[i], tolerance, abscissa_denominator))
        spec.fix_row_sum(part, i, *simple);
    }
  }
}

}  // namespace

Specification pattern_of(const Scheme& scheme, Detail detail, double tolerance) {
  Specification spec = zeros_of(scheme);
  const Layout& layout = spec.layout;
  for (std::size_t entry = layout.theta(0); entry <= layout.radius(); ++entry) {
    if (!spec.fixed[entry]) spec.bounds[entry] = {0, entry == layout.radius() ? infinity : 1};
  }
  read_pattern(scheme, tolerance, spec);

  const Entries entries = map_entries(flatten(scheme, layout), to_double);
  if (detail <= Detail::simplifying_assumptions)
    spec.simplifying = assumptions_met(spec, entries, std::min(tolerance, assumption_tolerance));
  if (detail <= Detail::equal_entries) keep_equal_entries(entries, spec);
  if (detail <= Detail::simple_values) keep_simple_values(entries, tolerance, spec);
  for (const Colour part : spec.parts) {
    if (spec.order > 0) spec.fix_row_sum(part, layout.stages, to_coefficient(1));
  }
  return spec;
}

}  // namespace tabopt::optimizer
