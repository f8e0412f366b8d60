#include "moves.hpp"

#include <algorithm>

namespace tabopt {
namespace {

/// Scales a row down, if need be, so that its weights sum to at most 1.
void limit_row(ConvexForm<double>& form, std::size_t k) {
  double sum = 0;
  for (const Matrix<double>& weights : form.weights) {
    for (const double weight : weights.row(k)) sum += weight;
  }
  for (Matrix<double>& weights : form.weights) {
    for (std::size_t l = 0; l <= k && sum > 1; ++l) weights(k, l) /= sum;
  }
}

/// The matrix that a new link goes into.
Matrix<double>& pick_weights(const Specification& spec, ConvexForm<double>& form, Random& random) {
  return form.weights[spec.is_pair() ? random.below(2) : static_cast<std::size_t>(spec.parts.front())];
}

}  // namespace

ConvexForm<double> random_form(const Specification& spec, std::size_t rows, Random& random) {
  ConvexForm<double> form(rows);
  const bool blended = spec.certificate == Certificate::tvd;
  const bool implicit_steps = !blended && spec.parts.back() == Colour::implicit_part;
  const double links = random.uniform(0, 3);
  const double low_theta = random.uniform(0, 0.6);
  const double length =
      blended ? random.uniform(0.5, 1.3)
              : random.uniform(0.15, 0.7) * rows * (spec.parts.front() == Colour::implicit_part ? 2 : 1);
  form.radius = std::max(spec.bounds[spec.shape.radius()].lower, length);
  for (std::size_t k = 0; k < rows; ++k) {
    if (implicit_steps && k + 1 < rows) form.weights[1](k, k) = random.uniform(0.2, 0.6);
    if (k == 0) continue;
    const double step =
        blended ? form.radius * random.uniform(0.3, 1.7) / (rows - 1) : random.uniform(0.2, 1);
    form.diagonal[k] = step;
    form.weights[static_cast<std::size_t>(spec.parts.front())](k, k - 1) = step;
    if (spec.is_pair())
      form.weights[1](k, k - 1) = blended ? std::max(0.0, 1 - step) : random.uniform(0.2, 1);
    for (std::size_t l = 0; l + 1 < k; ++l) {
      if (!random.chance(links / k) && (l > 0 || k + 1 < rows)) continue;
      Matrix<double>& weights = pick_weights(spec, form, random);
      weights(k, l) = random.uniform(0, 0.6) * (&weights == form.weights.data() ? step : 1);
    }
    limit_row(form, k);
    if (k > 1 && (random.chance(low_theta) || k + 1 == rows)) form.theta[k] = random.uniform(0.2, 1);
  }
  return form;
}

void perturb(const Specification& spec, ConvexForm<double>& form, Random& random) {
  const std::size_t rows = form.rows();
  const double noise = random.uniform(0, 0.5);
  for (Matrix<double>& weights : form.weights) {
    for (std::size_t k = 0; k < rows; ++k) {
      for (std::size_t l = 0; l <= k; ++l) weights(k, l) *= 1 + noise * random.uniform(-1, 1);
    }
  }
  for (std::size_t change = 1 + random.below(3); change > 0; --change) {
    const std::size_t k = 1 + std::max(random.below(rows - 1), random.below(rows - 1));
    if (random.chance(0.5)) {
      for (Matrix<double>& weights : form.weights) {
        for (std::size_t l = 0; l + 1 < k; ++l) weights(k, l) = random.chance(0.5) ? 0 : weights(k, l);
      }
      form.weights[static_cast<std::size_t>(spec.parts.front())](k, k - 1) = random.uniform(0.2, 1);
    }
    if (random.chance(0.8)) pick_weights(spec, form, random)(k, random.below(k)) += random.uniform(0, 0.8);
    if (k > 1 && random.chance(0.3)) form.theta[k] = std::min(1.0, random.uniform(0.1, 1.5));
  }
  for (std::size_t k = 0; k < rows; ++k) limit_row(form, k);
}

ConvexForm<double> with_stage_inserted(const ConvexForm<double>& form, Random& random) {
  const std::size_t rows = form.rows();
  // The new row `copy` + 1 links to its predecessor as row `copy` does, and takes over some links to that
  // row.
  const std::size_t copy = rows > 2 ? 1 + random.below(rows - 2) : 0;
  const bool takes_links = random.chance(0.5);
  ConvexForm<double> grown(rows + 1);
  grown.radius = form.radius * (1 + random.uniform() / rows);
  for (std::size_t k = 0; k < rows; ++k) {
    const std::size_t row = k > copy ? k + 1 : k;
    grown.diagonal[row] = form.diagonal[k];
    grown.theta[row] = form.theta[k];
    for (std::size_t l = 0; l <= k; ++l) {
      const bool moved = l > copy || (l == copy && k > copy && (takes_links || k == copy + 1));
      for (std::size_t m = 0; m < 2; ++m) grown.weights[m](row, moved ? l + 1 : l) = form.weights[m](k, l);
    }
  }
  const std::size_t model = random.chance(0.5) ? std::max<std::size_t>(copy, 1) : 1 + random.below(rows - 1);
  double sum = 0;
  for (std::size_t m = 0; m < 2; ++m) {
    sum += grown.weights[m](copy + 1, copy) = form.weights[m](model, model - 1);
    sum += grown.weights[m](copy + 1, copy + 1) = form.weights[m](copy, copy);
  }
  if (sum > 0 && sum < 1 && random.chance(0.7)) {
    const std::size_t m = form.weights[0](model, model - 1) > 0 && random.chance(0.5) ? 0 : 1;
    grown.weights[m](copy + 1, copy) += 1 - sum;
  }
  limit_row(grown, copy + 1);
  grown.diagonal[copy + 1] = form.diagonal[model];
  grown.theta[copy + 1] = random.chance(0.5) ? 1 : form.theta[copy];
  return grown;
}

ConvexForm<double> with_stage_removed(const ConvexForm<double>& form, Random& random) {
  const std::size_t rows = form.rows();
  const std::size_t gone = 1 + random.below(rows - 2);
  ConvexForm<double> shrunk(rows - 1);
  shrunk.radius = form.radius * (1 - 0.5 / rows);
  for (std::size_t k = 0; k < rows; ++k) {
    if (k == gone) continue;
    const std::size_t row = k > gone ? k - 1 : k;
    shrunk.diagonal[row] = form.diagonal[k];
    shrunk.theta[row] = form.theta[k];
    for (std::size_t l = 0; l <= k; ++l) {
      for (std::size_t m = 0; m < 2; ++m)
        shrunk.weights[m](row, l >= gone ? l - 1 : l) += form.weights[m](k, l);
    }
  }
  return shrunk;
}

}  // namespace tabopt
