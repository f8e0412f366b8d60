#include "families/convex.hpp"

#include <algorithm>
#include <numeric>

#include <tabopt/tableau/ssp.hpp>
#include <tabopt/tableau/tvd.hpp>

#include "design/certified_form.hpp"
#include "design/constraint.hpp"
#include "families/coordinates.hpp"

namespace tabopt::optimizer {
namespace {

constexpr Colour explicit_part = Colour::explicit_part;
constexpr Colour implicit_part = Colour::implicit_part;

/// A blend's coordinates are beta times this, which sizes them like the other weights. The weight of the
/// stage before is what remains of the row, so that a plain chain has no coordinate for it.
constexpr double beta_scale = 2;

/// 1 where w^n is not the first stage, and has a row of its own.
std::size_t row_shift(const Specification& spec) {
  return spec.certificate == Certificate::tvd && spec.implicit_first_stage() ? 1 : 0;
}

std::size_t row_count(const Specification& spec) {
  return (spec.layout.weights > 0 ? spec.layout.weights : spec.layout.stages + 1) + row_shift(spec);
}

template <class Scalar>
Scalar sum_of(std::span<const Scalar> row) {
  return std::accumulate(row.begin(), row.end(), Scalar());
}

template <class Scalar>
Scalar rest_of_row(const ConvexForm<Scalar>& form, std::size_t k) {
  return 1 - sum_of(form.weights[0].row(k)) - sum_of(form.weights[1].row(k));
}

template <class Scalar>
void scale_steps(ConvexForm<Scalar>& form, const Scalar& factor) {
  for (std::size_t k = 0; k < form.rows(); ++k) {
    form.diagonal[k] *= factor;
    for (std::size_t l = 0; l < k; ++l) form.weights[0](k, l) *= factor;
  }
}

/// Solves X = source + feedback X for lower triangular matrices, leaving out the columns of `feedback`
/// before `first`.
Matrix<Traced> unroll(Matrix<Traced> source, const ConvexForm<Traced>& form, std::size_t first) {
  const auto feedback = [&](std::size_t k, std::size_t r) {
    return form.weights[0](k, r) + form.weights[1](k, r);
  };
  for (std::size_t k = 0; k < form.rows(); ++k) {
    for (std::size_t r = first; r < k; ++r) {
      const Traced factor = feedback(k, r);
      for (std::size_t l = 0; l <= r; ++l) source(k, l) += factor * source(r, l);
    }
    const Traced scale = 1 / (1 - feedback(k, k));
    for (std::size_t l = 0; l <= k; ++l) source(k, l) *= scale;
  }
  return source;
}

void fill_from_ssp_form(const Specification& spec, const ConvexForm<Traced>& form,
                        Substitution& substitution) {
  for (const Colour part : spec.parts) {
    const Matrix<Traced> scaled = unroll(form.weights[static_cast<std::size_t>(part)], form, 0);
    const Traced scale = (part == spec.parts.front() ? 1 : spec.ssp_ratio) / form.radius;
    for (std::size_t k = 0; k < form.rows(); ++k) {
      for (std::size_t l = 0; l <= k && l < spec.layout.stages; ++l)
        substitution.entries[spec.layout.a(part, k, l)] = scale * scaled(k, l);
    }
  }
}

/// Inverts `shu_osher_form`, then `blend`.
void fill_from_blend_form(const Specification& spec, const ConvexForm<Traced>& form,
                          Substitution& substitution) {
  const Layout& layout = spec.layout;
  const std::size_t shift = row_shift(spec);
  const Traced inverse_lambda = 1 / form.radius;
  Matrix<Traced> diagonal(form.rows());
  for (std::size_t k = 1; k < form.rows(); ++k) {
    diagonal(k, k) = spec.shared_abscissae ? sum_of(form.weights[0].row(k)) : form.diagonal[k];
  }
  // Both are lambda times the blended matrices.
  const std::array<Matrix<Traced>, 2> blended = {unroll(form.weights[0], form, 1), unroll(diagonal, form, 1)};

  if (!spec.own_parachute) substitution.entries[layout.theta(0)] = 1;
  for (std::size_t k = 1; k < form.rows(); ++k) {
    const std::size_t row = k - shift;
    const Traced blend_diagonal = diagonal(k, k) * inverse_lambda;
    const Traced theta = row == layout.stages ? 1 - blend_diagonal : form.theta[k];
    const Traced scale = inverse_lambda / theta;
    if (!spec.own_parachute) substitution.entries[layout.theta(row)] = theta;
    const std::size_t target = spec.own_parachute && row == layout.stages ? row + 1 : row;
    if (row < layout.stages) substitution.inequalities.push_back(blend_diagonal - spec.min_blend_diagonal);
    for (const Colour part : both_colours) {
      const Matrix<Traced>& matrix = blended[static_cast<std::size_t>(part)];
      const Traced euler = (1 - theta) * (k + 1 == form.rows() ? form.radius : sum_of(matrix.row(k)));
      for (std::size_t l = 0; l <= k; ++l) {
        const Traced entry = l == (part == explicit_part ? 0 : k) ? matrix(k, l) - euler : matrix(k, l);
        if (l < shift) {
          substitution.equalities.push_back(entry);  // The pair itself does not use w^n as a stage.
        } else if (l - shift < layout.stages) {
          substitution.entries[layout.a(part, target, l - shift)] = entry * scale;
        }
      }
    }
  }
  for (std::size_t j = 0; layout.weights == layout.stages && j < layout.stages; ++j) {
    for (const Colour part : both_colours)
      substitution.entries[layout.b(part, j)] = substitution.entries[layout.a(part, layout.stages - 1, j)];
  }
}

}  // namespace

template <class Form>
auto& ConvexModel::at(Form& form, const Coordinate& coordinate) {
  switch (coordinate.kind) {
    case Kind::first_weight:
      return form.weights[0](coordinate.row, coordinate.column);
    case Kind::second_weight:
      return form.weights[1](coordinate.row, coordinate.column);
    case Kind::diagonal:
      return form.diagonal[coordinate.row];
    case Kind::theta:
      return form.theta[coordinate.row];
    case Kind::radius:
    case Kind::entry:
      break;
  }
  return form.radius;
}

void ConvexModel::add(Coordinate coordinate, Interval range) {
  coordinates_.push_back(coordinate);
  model_.bounds.push_back(range);
}

void ConvexModel::add_blend_coordinates(const Specification& spec) {
  const std::size_t shift = row_shift(spec);
  for (std::size_t k = 1; k < rows_; ++k) {
    // A pair's own parachute takes no solve, and so with c~ = c no Euler step: it is a mean of the stages.
    const bool solves = !spec.own_parachute || k + 1 < rows_;
    for (std::size_t l = 0; l < k && k > shift; ++l) {
      if (solves || !spec.shared_abscissae) add({Kind::first_weight, k, l}, {0, infinity});
      if (l + 1 < k) add({Kind::second_weight, k, l}, {0, 1});
    }
    if (solves && !spec.shared_abscissae) add({Kind::diagonal, k, k}, {0, infinity});
    if (k > 1 && k - shift < spec.layout.stages && !spec.own_parachute) {
      add({Kind::theta, k, 0}, {std::max(min_theta, spec.bounds[spec.layout.theta(k - shift)].lower), 1});
    }
  }
}

void ConvexModel::add_ssp_coordinates(const Specification& spec) {
  for (const Colour part : spec.parts) {
    for (std::size_t k = 0; k < rows_; ++k) {
      for (std::size_t l = 0; l <= k && l < spec.layout.stages; ++l) {
        if (spec.is_fixed_zero(spec.layout.a(part, k, l))) continue;
        add({part == explicit_part ? Kind::first_weight : Kind::second_weight, k, l},
            {0, l == k ? 0.9999 : 1});
      }
    }
  }
}

ConvexModel::ConvexModel(const Specification& spec)
    : blended_(spec.certificate == Certificate::tvd), rows_(row_count(spec)) {
  blended_ ? add_blend_coordinates(spec) : add_ssp_coordinates(spec);
  add({Kind::radius, 0, 0}, spec.bounds[spec.layout.radius()]);
  std::vector<std::size_t> open = side_entries(spec);
  for (std::size_t j = 0; spec.own_parachute && j < spec.layout.stages; ++j) {
    for (const Colour part : both_colours) {
      if (!spec.is_fixed_zero(spec.layout.b(part, j))) open.push_back(spec.layout.b(part, j));
    }
  }
  for (const std::size_t entry : open)
    add({Kind::entry, entry, 0}, spec.fixed[entry] ? Interval{} : spec.bounds[entry]);

  model_ = build_model(spec, model_.bounds, [&](std::span<const Traced> x) {
    ConvexForm<Traced> form(rows_);
    Substitution substitution{std::vector<Traced>(spec.layout.size()), {}, {}, true};
    for (std::size_t j = 0; j < x.size(); ++j)
      (coordinates_[j].kind == Kind::entry ? substitution.entries[coordinates_[j].row]
                                           : at(form, coordinates_[j])) = x[j];
    substitution.entries[spec.layout.radius()] = form.radius;
    if (blended_) scale_steps(form, form.radius / beta_scale);
    for (std::size_t k = 0; k < rows_; ++k) {
      substitution.inequalities.push_back(rest_of_row(form, k));
      if (blended_ && k > 1) form.weights[1](k, k - 1) = substitution.inequalities.back();
    }
    blended_ ? fill_from_blend_form(spec, form, substitution) : fill_from_ssp_form(spec, form, substitution);
    add_structure(spec, substitution);
    if (const std::size_t last = spec.layout.radius() - 1;
        spec.layout.weights > spec.layout.stages && !spec.fixed[last])
      add_interval(substitution.entries[last], {std::max(spec.bounds[last].lower, min_theta), infinity},
                   substitution.inequalities);
    return substitution;
  });
}

Point ConvexModel::encode(ConvexForm<double> form, const std::function<double(std::size_t)>& entry_at) const {
  if (blended_) {
    for (std::size_t k = 2; k < rows_; ++k) form.weights[1](k, 0) += rest_of_row(form, k);
    scale_steps(form, beta_scale / form.radius);
  }
  Point x = map_entries(coordinates_, [&](const Coordinate& coordinate) {
    if (coordinate.kind == Kind::entry) return entry_at(coordinate.row);
    const double value = at(form, coordinate);
    return value > 1e-7 ? value : 0;
  });
  model_.clamp(x);
  return x;
}

ConvexForm<double> convex_form(const Specification& spec, const Entries& entries) {
  const Layout& layout = spec.layout;
  ConvexForm<double> form(row_count(spec));
  form.radius = entries[layout.radius()];
  if (spec.certificate == Certificate::ssp) {
    const double ratio = spec.is_pair() ? spec.ssp_ratio : 1;
    const auto canonical =
        canonical_form<double>({ssp_term(layout.tableau(entries, explicit_part), form.radius),
                                ssp_term(layout.tableau(entries, implicit_part), form.radius / ratio)});
    if (canonical) form.weights = {canonical->steps[0], canonical->steps[1]};
    return form;
  }
  const ShuOsherForm<double> shu_osher = shu_osher_form(certified_form(spec, entries));
  for (std::size_t k = 1; k < form.rows(); ++k) {
    for (std::size_t l = 0; l < k; ++l) {
      form.weights[0](k, l) = form.radius * shu_osher.beta(k, l);
      if (l > 0) form.weights[1](k, l) = shu_osher.alpha(k, l) - form.weights[0](k, l);
    }
    form.diagonal[k] = form.radius * shu_osher.diagonal[k];
    if (!spec.own_parachute) form.theta[k] = entries[layout.theta(k - row_shift(spec))];
  }
  return form;
}

}  // namespace tabopt::optimizer
