#include "design/error_terms.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/random.hpp"

namespace tabopt::optimizer {

ErrorTerms::ErrorTerms(const Specification& spec, const std::vector<Traced>& entries, int highest_order)
    : spec_(spec),
      entries_(entries),
      forest_(spec.is_pair() ? Colouring::full : Colouring::single, highest_order),
      first_(spec.layout.tableau(entries, spec.parts.front()).a),
      second_(spec.layout.tableau(entries, spec.parts.back()).a),
      weights_(forest_, first_, second_) {}

/// With c~ = c, trees that differ only in the colours of their leaves have one weight. A random pair with
/// equal row sums shows which those are.
std::vector<ErrorTerms::Term> ErrorTerms::distinct_terms(int order) const {
  constexpr std::size_t size = 4;
  Random random{0};
  std::array<Matrix<double>, 2> a = {Matrix<double>(size), Matrix<double>(size)};
  std::vector<double> b(size);
  for (std::size_t i = 0; i < size; ++i) {
    b[i] = random.uniform();
    for (std::size_t j = 0; j < 2 * size; ++j) a[j % 2](i, j / 2) = random.uniform(-0.5, 1);
    a[1](i, 0) += row_sums(a[0])[i] - row_sums(a[1])[i];
  }
  ElementaryWeights<double> sample(forest_, a[0], a[1]);
  std::vector<Term> terms;
  std::vector<double> marks;
  for (std::size_t tree = forest_.begin_of(order); tree < forest_.end_of(order); ++tree) {
    const double mark = sample.elementary_weight(b, tree);
    const double weight = 1 / static_cast<double>(forest_[tree].symmetry);
    const auto same = std::ranges::find_if(
        marks, [&](double other) { return std::abs(other - mark) < 1e-11 * std::abs(mark); });
    if (spec_.shared_abscissae && same != marks.end()) {
      double& merged = terms[same - marks.begin()].weight;
      merged = std::hypot(merged, weight);
    } else {
      terms.push_back({tree, weight});
      marks.push_back(mark);
    }
  }
  return terms;
}

std::vector<Traced> ErrorTerms::of(int order, bool embedded) {
  const bool one_root = spec_.shared_weights && (spec_.shared_embedded || spec_.embedded_order == 0);
  const std::vector<Term> terms = distinct_terms(order);
  std::vector<Traced> values;
  for (const Colour root : spec_.parts) {
    if (one_root && root == Colour::explicit_part) continue;
    const std::vector<Traced> b = spec_.layout.row(entries_, root, spec_.layout.stages + (embedded ? 1 : 0));
    for (const auto [tree, weight] : terms)
      values.push_back((one_root ? std::sqrt(2.0) : 1) * weight * weights_.residual(b, tree));
  }
  return values;
}

std::vector<Traced> ErrorTerms::of_dense_output(int order) {
  constexpr int points = 8;
  const Layout& layout = spec_.layout;
  const std::vector<Term> terms = distinct_terms(order);
  std::vector<Traced> values;
  for (const Colour root : spec_.parts) {
    for (const auto [tree, weight] : terms) {
      std::vector<Traced> by_power;
      for (std::size_t power = 0; power < layout.dense_degree; ++power)
        by_power.push_back(
            weights_.elementary_weight(layout.stretch(entries_, layout.dense(root, power, 0)), tree));
      for (int k = 0; k < points; ++k) {
        const double t = (k + 0.5) / points;
        Traced sum = -std::pow(t, order) / static_cast<double>(forest_[tree].density);
        for (std::size_t power = 0; power < by_power.size(); ++power)
          sum += std::pow(t, power + 1) * by_power[power];
        values.push_back(weight / std::sqrt(points) * sum);
      }
    }
  }
  return values;
}

Traced sum_of_squares(const std::vector<Traced>& terms) {
  Traced sum;
  for (const Traced& term : terms) sum += term * term;
  return sum;
}

}  // namespace tabopt::optimizer
