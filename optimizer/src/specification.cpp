#include "specification.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "pins.hpp"

namespace tabopt {
namespace {

constexpr double min_radius = 1e-3;

std::vector<Colour> parts_of(const Problem& problem) {
  if (problem.is_pair()) return {Colour::explicit_part, Colour::implicit_part};
  return {problem.family == Family::erk ? Colour::explicit_part : Colour::implicit_part};
}

void add_tableau(const Problem& problem, Colour part, Specification& spec) {
  const Shape& shape = spec.shape;
  const std::size_t s = shape.stages;
  const bool implicit = part == Colour::implicit_part;
  const std::size_t first_column = implicit && problem.family == Family::ars ? 1 : 0;
  const std::size_t first_diagonal = problem.family == Family::ars || problem.family == Family::ck ? 1 : 0;
  for (std::size_t i = 0; i <= s; ++i) {
    for (std::size_t j = first_column; j < i; ++j)
      spec.release(shape.a(part, i, j), {-problem.max_entry, problem.max_entry});
  }
  for (std::size_t i = first_diagonal; implicit && i < s; ++i) {
    spec.release(shape.a(part, i, i), {problem.min_diagonal,
                                       std::min(problem.max_entry, problem.max_diagonal.value_or(infinity))});
    if (i > first_diagonal && (problem.equal_diagonals || problem.family == Family::sdirk)) {
      spec.tie(shape.a(part, i, i), shape.a(part, first_diagonal, first_diagonal));
    }
  }
  for (std::size_t j = 0; problem.stiffly_accurate && j < s; ++j)
    spec.tie(shape.b(part, j), shape.a(part, s - 1, j));
}

void couple_tableaux(const Problem& problem, Specification& spec) {
  const Shape& shape = spec.shape;
  // An explicit SSP method has b~_1 > 0, which the ars family's b_1 = 0 rules out.
  spec.shared_weights = !problem.separate_weights && !problem.stiffly_accurate &&
                        !(spec.certificate == Certificate::ssp && problem.family == Family::ars);
  spec.shared_abscissae = !problem.separate_abscissae && problem.family != Family::type_a;
  for (std::size_t j = 0; j < shape.stages; ++j) {
    if (spec.shared_weights) spec.tie(shape.b(Colour::explicit_part, j), shape.b(Colour::implicit_part, j));
    if (spec.shared_abscissae && j > 0) spec.tie_row_sums(j);
  }
}

void add_blend(const Problem& problem, Specification& spec) {
  const Shape& shape = spec.shape;
  // The first stage that is computed is an IMEX Euler step already, so its weight has no effect.
  const std::size_t idle = problem.family == Family::ars ? 2 : 1;
  for (std::size_t k = 0; k < shape.weights; ++k) {
    if (k < idle) {
      spec.fixed[shape.theta(k)] = to_coefficient(1);
    } else {
      spec.release(shape.theta(k), {k + 1 == shape.weights ? problem.min_weight : 0, 1});
    }
  }
  spec.release(shape.radius(), {std::max(problem.min_lambda, min_radius), max_radius});
  spec.min_blend_diagonal = problem.min_diagonal;
}

}  // namespace

Specification::Specification(Shape layout, std::vector<Colour> present)
    : shape(layout), parts(std::move(present)), fixed(layout.size(), Coefficient()), bounds(layout.size()) {}

void Specification::release(std::size_t entry, Interval range) {
  bounds[entry] = range;
  fixed[entry].reset();
  if (range.lower == range.upper) fixed[entry] = to_coefficient(range.lower);
}

void Specification::fix_row_sum(Colour part, std::size_t row, const Coefficient& value) {
  Relation relation{{}, value};
  for (std::size_t j = 0; j < shape.stages; ++j) relation.terms.emplace_back(shape.a(part, row, j), 1);
  relations.push_back(std::move(relation));
}

void Specification::tie_row_sums(std::size_t row) {
  fix_row_sum(Colour::explicit_part, row, {});
  for (std::size_t j = 0; j < shape.stages; ++j) {
    relations.back().terms.emplace_back(shape.a(Colour::implicit_part, row, j), -1);
  }
}

Specification specify(const Problem& problem, std::size_t stages) {
  const std::size_t weights = problem.has_blend() ? stages + (problem.stiffly_accurate ? 0 : 1) : 0;
  Specification spec({stages, weights}, parts_of(problem));
  spec.objective = problem.objective;
  spec.order = problem.order;
  spec.stability = problem.stability;
  spec.ssp_ratio = problem.ssp_ratio;
  spec.abscissae = {problem.min_abscissa.value_or(-infinity),
                    problem.max_abscissa.value_or(problem.has_blend() ? 1 : infinity)};
  if (problem.has_blend()) {
    spec.certificate = Certificate::tvd;
    add_blend(problem, spec);
  } else if (problem.objective == Objective::ssp || problem.min_ssp) {
    spec.certificate = Certificate::ssp;
    spec.release(spec.shape.radius(), {problem.min_ssp.value_or(min_radius), max_radius});
  }
  for (const Colour part : spec.parts) add_tableau(problem, part, spec);
  if (spec.is_pair()) couple_tableaux(problem, spec);
  for (const Colour part : spec.parts) spec.fix_row_sum(part, stages, to_coefficient(1));
  for (const std::string& pin : problem.pins) apply_pin(pin, spec);
  return spec;
}

Coefficient to_coefficient(double x) {
  return Coefficient(fmt::format("{}", x));
}

std::vector<Coefficient> flatten(const Scheme& scheme, const Shape& shape) {
  std::vector<Coefficient> entries(shape.size());
  for (const Colour colour : both_colours) {
    const std::optional<Part>& part =
        colour == Colour::explicit_part ? scheme.explicit_part : scheme.implicit_part;
    for (std::size_t j = 0; part && j < shape.stages; ++j) {
      for (std::size_t i = 0; i < shape.stages; ++i) entries[shape.a(colour, i, j)] = part->tableau.a(i, j);
      entries[shape.b(colour, j)] = part->tableau.b[j];
      if (!part->b_embedded.empty()) entries[shape.embedded(colour, j)] = part->b_embedded[j];
    }
  }
  for (std::size_t k = 0; k < std::min(shape.weights, scheme.theta.size()); ++k)
    entries[shape.theta(k)] = scheme.theta[k];
  entries[shape.radius()] = (shape.weights > 0 ? scheme.lambda : scheme.claims.ssp).value_or(Coefficient());
  return entries;
}

Scheme assemble(const Specification& spec, const std::vector<Coefficient>& entries) {
  const Shape& shape = spec.shape;
  Scheme scheme;
  for (const Colour colour : spec.parts) {
    Part part{shape.tableau(entries, colour), {}, shape.row(entries, colour, shape.stages + 1), {}};
    if (std::all_of(part.b_embedded.begin(), part.b_embedded.end(),
                    [](const Coefficient& x) { return is_zero(x); })) {
      part.b_embedded.clear();
    }
    (colour == Colour::explicit_part ? scheme.explicit_part : scheme.implicit_part) = std::move(part);
  }
  if (spec.order > 0) scheme.claims.order = spec.order;
  if (spec.embedded_order > 0) scheme.claims.embedded_order = spec.embedded_order;
  scheme.claims.stability = spec.stability;
  if (spec.certificate == Certificate::tvd) {
    scheme.theta = shape.thetas(entries);
    scheme.lambda = entries[shape.radius()];
  } else if (spec.certificate == Certificate::ssp) {
    scheme.claims.ssp = entries[shape.radius()];
    if (spec.is_pair()) scheme.claims.ssp_ratio = to_coefficient(spec.ssp_ratio);
  }
  return scheme;
}

}  // namespace tabopt
