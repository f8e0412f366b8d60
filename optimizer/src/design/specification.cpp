#include "design/specification.hpp"

#include <algorithm>

#include "design/constraint.hpp"
#include "design/three_star.hpp"

namespace tabopt::optimizer {

Specification::Specification(Layout places, std::vector<Colour> present,
                             std::span<const Constraint* const> always)
    : layout(places),
      parts(std::move(present)),
      fixed(places.size(), Coefficient()),
      bounds(places.size()),
      standing(always) {}

std::size_t Specification::implicit_stages() const {
  std::size_t count = 0;
  for (std::size_t i = 0; i < layout.stages; ++i)
    count += is_fixed_zero(layout.a(Colour::implicit_part, i, i)) ? 0 : 1;
  return count;
}

bool Specification::has_embedded(Colour part) const {
  for (std::size_t j = 0; j < layout.stages; ++j) {
    if (!is_fixed_zero(layout.embedded(part, j))) return true;
  }
  return false;
}

bool Specification::has_slope(Colour part, std::size_t stage) const {
  for (std::size_t i = stage; i <= layout.stages; ++i) {
    if (!is_fixed_zero(layout.a(part, i, stage))) return true;
  }
  // The explicit term at a last stage that is the result is the next step's first.
  return part == Colour::explicit_part && stage + 1 == layout.stages && !implicit_first_stage();
}

void Specification::tie_rows(Colour part, std::size_t row, Colour to_part, std::size_t to_row) {
  for (std::size_t j = 0; j < layout.stages; ++j) tie(layout.a(part, row, j), layout.a(to_part, to_row, j));
}

void Specification::tie_diagonal() {
  std::optional<std::size_t> first;
  for (std::size_t i = 0; i < layout.stages; ++i) {
    const std::size_t entry = layout.a(Colour::implicit_part, i, i);
    if (is_fixed_zero(entry)) continue;
    if (first) {
      tie(entry, *first);
    } else {
      first = entry;
    }
  }
}

void Specification::end_dense_output_at_b(Colour part, std::size_t stage) {
  Relation relation;
  for (std::size_t power = layout.dense_degree; power-- > 0;)
    relation.terms.emplace_back(layout.dense(part, power, stage), 1);
  relation.terms.emplace_back(layout.b(part, stage), -1);
  relations.push_back(std::move(relation));
}

void Specification::release(std::size_t entry, Interval range) {
  bounds[entry] = range;
  fixed[entry].reset();
  if (range.lower == range.upper) fixed[entry] = to_coefficient(range.lower);
}

void Specification::fix_row_sum(Colour part, std::size_t row, const Coefficient& value) {
  Relation relation{{}, value};
  for (std::size_t j = 0; j < layout.stages; ++j) relation.terms.emplace_back(layout.a(part, row, j), 1);
  relations.push_back(std::move(relation));
}

void Specification::tie_row_sums(std::size_t row) {
  fix_row_sum(Colour::explicit_part, row, {});
  for (std::size_t j = 0; j < layout.stages; ++j) {
    relations.back().terms.emplace_back(layout.a(Colour::implicit_part, row, j), -1);
  }
}

std::vector<Colour> parts_of(const Scheme& scheme) {
  std::vector<Colour> parts;
  if (scheme.explicit_part) parts.push_back(Colour::explicit_part);
  if (scheme.implicit_part) parts.push_back(Colour::implicit_part);
  return parts;
}

const Part& part_of(const Scheme& scheme, Colour part) {
  return (part == Colour::explicit_part ? scheme.explicit_part : scheme.implicit_part).value();
}

Layout layout_of(const Scheme& scheme) {
  Layout layout{scheme.stages(), blend_weights(scheme).size()};
  for (const Colour part : parts_of(scheme)) {
    if (const auto& dense = part_of(scheme, part).b_dense; !dense.empty())
      layout.dense_degree = std::max(layout.dense_degree, dense.front().size());
  }
  if (three_star_lists(scheme.explicit_part)) layout.own_unknowns = three_star_unknowns(layout.stages);
  return layout;
}

std::vector<Coefficient> flatten(const Scheme& scheme, const Layout& layout) {
  std::vector<Coefficient> entries(layout.size());
  for (const Colour colour : both_colours) {
    const std::optional<Part>& part =
        colour == Colour::explicit_part ? scheme.explicit_part : scheme.implicit_part;
    for (std::size_t j = 0; part && j < layout.stages; ++j) {
      for (std::size_t i = 0; i < layout.stages; ++i) entries[layout.a(colour, i, j)] = part->tableau.a(i, j);
      entries[layout.b(colour, j)] = part->tableau.b[j];
      if (!part->b_embedded.empty()) entries[layout.embedded(colour, j)] = part->b_embedded[j];
      for (std::size_t power = 0;
           !part->b_dense.empty() && power < std::min(layout.dense_degree, part->b_dense[j].size()); ++power)
        entries[layout.dense(colour, power, j)] = part->b_dense[j][power];
    }
  }
  for (std::size_t k = 0; k < std::min(layout.weights, scheme.theta.size()); ++k)
    entries[layout.theta(k)] = scheme.theta[k];
  entries[layout.radius()] =
      (layout.weights > 0 || scheme.claims.embedded_parachute ? scheme.lambda : scheme.claims.ssp)
          .value_or(Coefficient());
  if (const auto lists = layout.own_unknowns > 0 ? three_star_lists(scheme.explicit_part) : std::nullopt)
    put_three_star(layout, *lists, entries);
  return entries;
}

Scheme assemble(const Specification& spec, const std::vector<Coefficient>& entries) {
  const Layout& layout = spec.layout;
  Scheme scheme;
  for (const Colour colour : spec.parts) {
    Part part{layout.tableau(entries, colour), {}, layout.row(entries, colour, layout.stages + 1), {}};
    if (std::all_of(part.b_embedded.begin(), part.b_embedded.end(),
                    [](const Coefficient& x) { return is_zero(x); })) {
      part.b_embedded.clear();
    }
    part.b_dense.resize(layout.dense_degree > 0 ? layout.stages : 0);
    for (std::size_t j = 0; j < part.b_dense.size(); ++j) {
      for (std::size_t power = 0; power < layout.dense_degree; ++power)
        part.b_dense[j].push_back(entries[layout.dense(colour, power, j)]);
    }
    (colour == Colour::explicit_part ? scheme.explicit_part : scheme.implicit_part) = std::move(part);
  }
  for (const Constraint* constraint : constraints_of(spec)) constraint->claim(spec, entries, scheme);
  return scheme;
}

}  // namespace tabopt::optimizer
