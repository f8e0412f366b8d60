#include "design/reading.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace tabopt::optimizer {
namespace {

/// Entries up to this size cost no accuracy, however small the original's are.
constexpr double harmless_entry = 2;
/// Rounding moves a limit a little. One that is shorter by more than this share was lost.
constexpr double limit_slack = 1e-3;
/// Far from the origin, the powers of z magnify the rounding by up to this factor.
constexpr double rounding_growth = 1e4;
/// A limit of 0 seems to be a root of the tolerance. So only one that a tenfold tolerance lengthens by less
/// than this share is real.
constexpr double most_owed_to_tolerance = 0.05;

NearProperty constrained_by(ConstraintPointer constraint, std::string name) {
  return {std::move(name), [constraint = std::move(constraint)](Specification& spec) {
            spec.constraints.push_back(constraint);
          }};
}

}  // namespace

Reading::Reading(const Original& original, const ReadingTerms& terms, Specification& target)
    : scheme(original.scheme),
      spec(target),
      tolerance(Tolerances().order),
      report_(&original.report),
      slack_(terms.slack) {}

Reading::Reading(const Scheme& given, double rounding, Trait sought, Specification& target)
    : scheme(given), spec(target), tolerance(rounding), sought_(sought) {}

Tableau<double> Reading::tableau(Colour part) const {
  return map_entries(part_of(scheme, part).tableau, to_double);
}

bool Reading::has_weights(Colour part, bool embedded) const {
  return std::ranges::count(spec.parts, part) > 0 && !(embedded && part_of(scheme, part).b_embedded.empty());
}

bool Reading::equal(std::span<const double> x, std::span<const double> y) const {
  return std::ranges::equal(x, y, [&](double u, double v) { return std::abs(u - v) <= tolerance; });
}

std::vector<std::vector<Colour>> Reading::whole_and_parts() const {
  if (!scheme.is_pair()) return {spec.parts};
  return {spec.parts, {Colour::explicit_part}, {Colour::implicit_part}};
}

std::string Reading::name(const std::vector<Colour>& parts, bool embedded, const std::string& what) const {
  const char* owner = !scheme.is_pair() || parts.size() == 2   ? ""
                      : parts.front() == Colour::explicit_part ? "explicit part's "
                                                               : "implicit part's ";
  return fmt::format("the {}{}{}", owner, embedded ? "embedded " : "", what);
}

bool Reading::keep(NearProperty property) {
  if (rounded()) {
    near_.push_back(std::move(property));
  } else {
    property.impose(spec);
  }
  return true;
}

bool Reading::keep(ConstraintPointer constraint, std::string name) {
  return keep(constrained_by(std::move(constraint), std::move(name)));
}

bool Reading::keep_if_near(NearProperty property, std::optional<double> miss) {
  if (!rounded()) return keep(std::move(property));
  Specification alone = spec;
  property.impose(alone);
  const TracedRows entries =
      map_entries(flatten(scheme, spec.layout), [](const Coefficient& x) { return Traced(x.to_double()); });
  TracedRows rows;
  for (const Constraint* constraint : constraints_of(alone)) constraint->equalities(alone, entries, rows);
  const auto near = [&](const Traced& row) { return std::abs(row.constant()) <= miss.value_or(tolerance); };
  return std::ranges::all_of(rows, near) && keep(std::move(property));
}

bool Reading::keep_if_near(ConstraintPointer constraint, std::string name, std::optional<double> miss) {
  return keep_if_near(constrained_by(std::move(constraint), std::move(name)), miss);
}

double Reading::limit_tolerance() const {
  return std::min(rounding_growth * tolerance, near_share);
}

bool Reading::keep_near_limit(std::string name, const std::function<double(double)>& measure,
                              const std::function<ConstraintPointer(double)>& floor_on) {
  const double limit = measure(limit_tolerance());
  const double owed = measure(10 * limit_tolerance()) - limit;
  return limit > 10 * min_radius && limit < (1 - limit_slack) * max_radius &&
         owed < most_owed_to_tolerance * limit &&
         keep(floor_on(limit * (1 - limit_slack) - 4 * owed), std::move(name));
}

const PartReport& Reading::report(Colour part) const {
  return (part == Colour::explicit_part ? report_->explicit_part : report_->implicit_part).value();
}

double Reading::entry_bound() const {
  double bound = harmless_entry;
  for (const Colour part : spec.parts) {
    const Matrix<double> a = with_update_row(tableau(part));
    for (std::size_t i = 0; i < a.size(); ++i) {
      for (const double entry : a.row(i)) bound = std::max(bound, ceiling(std::abs(entry)));
    }
  }
  return bound;
}

double Reading::least_diagonal() const {
  double least = Problem().min_diagonal;
  for (std::size_t i = 0; i < scheme.stages(); ++i) {
    const double entry = part_of(scheme, Colour::implicit_part).tableau.a(i, i).to_double();
    if (entry != 0) least = std::min(least, entry);
  }
  return least;
}

/// Added stages follow the first one that is computed, and take its pattern.
std::size_t Reading::copied_stage() const {
  return scheme.stages() == 1 || (scheme.implicit_part && !is_zero(scheme.implicit_part->tableau.a(0, 0)))
             ? 0
             : 1;
}

std::size_t Reading::new_stage(std::size_t stage) const {
  return stage > copied_stage() ? stage + spec.layout.stages - scheme.stages() : stage;
}

std::size_t Reading::old_stage(std::size_t stage) const {
  const std::size_t added = spec.layout.stages - scheme.stages();
  return stage <= copied_stage() ? stage : std::max(stage, copied_stage() + added) - added;
}

}  // namespace tabopt::optimizer
