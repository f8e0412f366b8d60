#include "families/convex_moves.hpp"

#include <algorithm>
#include <cmath>

namespace tabopt::optimizer {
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

/// Spreads `total` over row k: to the stage before, and with the probability `links` each, to earlier ones.
void spread(Matrix<double>& weights, std::size_t k, double total, double links, Random& random) {
  double sum = 0;
  for (std::size_t l = 0; l < k; ++l) {
    weights(k, l) = l + 1 == k ? random.uniform(0.05, 1) : random.chance(links) ? random.uniform() : 0;
    sum += weights(k, l);
  }
  for (std::size_t l = 0; l < k; ++l) weights(k, l) *= total / sum;
}

/// Draws row k afresh. `disorder`, from 0 to 1, makes long links and a weight below 1 more likely.
void redraw_row(const Specification& spec, ConvexForm<double>& form, std::size_t k, double disorder,
                Random& random) {
  const std::size_t rows = form.rows();
  const double links = disorder * std::min(0.6, 2.0 / k);
  if (spec.certificate == Certificate::ssp) {
    for (const Colour part : spec.parts) {
      Matrix<double>& weights = form.weights[static_cast<std::size_t>(part)];
      spread(weights, k, random.uniform(0.4, 1), links, random);
      if (part == Colour::implicit_part && k + 1 < rows) weights(k, k) = random.uniform(0.3, 0.9);
    }
  } else if (k > 0) {
    const bool blended = k > 1 && (k + 1 == rows || random.chance(disorder * 0.7));
    form.theta[k] = blended ? random.uniform(0.1, 0.9) : 1;
    // A_k = theta a_kk + (1 - theta) c_k, with diagonal entries and abscissae about evenly spaced.
    const double diagonal = (form.theta[k] * random.uniform(0.4, 1.6) + (1 - form.theta[k]) * k) / (rows - 1);
    form.diagonal[k] = std::min(1.0, form.radius * diagonal);
    spread(form.weights[0], k, form.diagonal[k], links, random);
    spread(form.weights[1], k, 1 - form.diagonal[k], links, random);
    form.weights[1](k, 0) = 0;
  }
  limit_row(form, k);
}

}  // namespace

ConvexForm<double> random_form(const Specification& spec, std::size_t rows, Random& random) {
  ConvexForm<double> form(rows);
  const double per_row = spec.parts.front() == Colour::implicit_part ? 2 : 1;
  const double radius = spec.certificate == Certificate::tvd ? random.uniform(0.4, 1.3)
                                                             : random.uniform(0.15, 0.7) * rows * per_row;
  form.radius = std::max(spec.bounds[spec.layout.radius()].lower, radius);
  const double steepness = random.uniform(0, 6);
  for (std::size_t k = 0; k < rows; ++k)
    redraw_row(spec, form, k, std::pow((k + 1.0) / rows, steepness), random);
  return form;
}

void perturb(const Specification& spec, ConvexForm<double>& form, Random& random) {
  const std::size_t rows = form.rows();
  const double noise = random.uniform(0, 0.3);
  for (Matrix<double>& weights : form.weights) {
    for (std::size_t k = 0; k < rows; ++k) {
      for (std::size_t l = 0; l <= k; ++l) weights(k, l) *= 1 + noise * random.uniform(-1, 1);
    }
  }
  for (std::size_t k = 0; k < rows; ++k) limit_row(form, k);
  // A run of rows, most often among the last.
  const std::size_t last = random.chance(0.5) ? rows - 1 : 1 + random.below(rows - 1);
  const std::size_t count = std::min(last, 1 + random.below(3));
  for (std::size_t k = last + 1 - count; k <= last; ++k) redraw_row(spec, form, k, 1, random);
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

}  // namespace tabopt::optimizer
