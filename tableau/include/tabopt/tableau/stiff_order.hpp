#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

#include <tabopt/tableau/detail/stiff_signals.hpp>
#include <tabopt/tableau/tableau.hpp>
#include <tabopt/tableau/trees.hpp>

namespace tabopt {

/// The orders that a pair keeps on y' = f(y, z), z' = [g(y, z) / epsilon] for epsilon << h, with the bracket
/// taken implicitly and data on the slow manifold (Boscarino, SIAM J. Numer. Anal. 45, 2007). The errors are
///
///     y: O(h^differential + epsilon h^differential_epsilon),   z: O(h^algebraic + epsilon
///     h^algebraic_epsilon).
struct StiffOrder {
  int differential = 0;
  int algebraic = 0;
  int differential_epsilon = 0;
  int algebraic_epsilon = 0;

  bool operator==(const StiffOrder&) const = default;
};

/// Whether z' has an explicit term too, as in the problems of Kaps and of Pareschi and Russo.
enum class StiffEquation { purely_implicit, with_explicit_term };

/// The conditions behind a StiffOrder, beyond the classical ones of the explicit part. In each list, element
/// d holds the residuals that must vanish, with those before it, for an order above d. They hold for
/// |R(infinity)| < 1. Many are 0 by the structure of a pair, or follow from others.
template <class Scalar>
struct StiffResiduals {
  using ByDegree = std::vector<std::vector<Scalar>>;
  ByDegree algebraic;
  ByDegree differential_epsilon;
  ByDegree algebraic_epsilon;
  /// Where the first stage is explicit, the error of z reaches y, d orders higher for each element that is 0.
  ByDegree feedback;

  /// All that must vanish for these orders.
  [[nodiscard]] std::vector<Scalar> needed_for(const StiffOrder& order) const {
    std::vector<Scalar> all;
    const auto add = [&](const ByDegree& lists, int count) {
      for (int d = 0; d < std::min(count, static_cast<int>(lists.size())); ++d)
        all.insert(all.end(), lists[d].begin(), lists[d].end());
    };
    add(algebraic, order.algebraic);
    add(feedback, order.differential - order.algebraic);
    add(differential_epsilon, order.differential_epsilon);
    add(algebraic_epsilon, order.algebraic_epsilon);
    return all;
  }
};

namespace analysis {

/// Expands a step in h and epsilon. At epsilon = 0 the stages of z are a function of those of y, which follow
/// the explicit tableau; the terms of that function are the `plain` signals, one a tree. The slope of z that
/// the stages imply enters the term in epsilon, whose signals are each such a slope somewhere in a tree.
template <class Scalar>
class StiffExpansion {
 public:
  using Signal = typename StiffStepper<Scalar>::Signal;
  using Signals = std::vector<std::vector<Signal>>;  ///< By degree.

  StiffExpansion(const StiffStepper<Scalar>& stepper, StiffEquation equation, int last_degree)
      : stepper_(stepper),
        explicit_term_(equation == StiffEquation::with_explicit_term),
        plain_(last_degree + 1) {
    const Forest forest(Colouring::single, last_degree + 1);
    std::vector<Signal> by_tree = {stepper.one()};
    for (std::size_t t = 1; t < forest.end_of(last_degree + 1); ++t)
      by_tree.push_back(times(by_tree[forest[t].stem], stepper.integral(by_tree[forest[t].branch])));
    for (const Signal& x : by_tree) plain_[x.degree].push_back(x);
  }

  void add_algebraic(int degrees, StiffResiduals<Scalar>& residuals) const {
    residuals.algebraic.resize(degrees);
    for (int d = 1; d < degrees; ++d) {
      for (const Signal& x : plain_[d]) residuals.algebraic[d].push_back(stepper_.defect(x));
      if (!explicit_term_) continue;
      for (const Signal& x : plain_[d - 1]) residuals.algebraic[d].push_back(stepper_.explicit_defect(x));
    }
  }

  void add_feedback(int degrees, StiffResiduals<Scalar>& residuals) const {
    residuals.feedback.resize(degrees);
    Signals factors = {{stepper_.stiff_mode()}};
    for (int d = 0; d < degrees; ++d) {
      std::vector<Signal> integrals;
      for (const Signal& x : products(factors, d)) {
        residuals.feedback[d].push_back(stepper_.quadrature_error(x));
        integrals.push_back(stepper_.integral(x));
      }
      factors.push_back(std::move(integrals));
    }
  }

  void add_epsilon_terms(int degrees, StiffResiduals<Scalar>& residuals) const {
    Signals stiff_slopes;
    Signals of_y(1);
    Signals of_z;
    std::vector<Signal> slopes;  // Of y.
    for (int d = 0; d < degrees; ++d) {
      std::vector<typename StiffStepper<Scalar>::Settled> settled;
      stiff_slopes.emplace_back();
      for (const Signal& x : plain_[d + 1]) stiff_slopes[d].push_back(stepper_.slope(stepper_.settle(x)));
      if (explicit_term_) {
        for (const Signal& x : plain_[d])
          stiff_slopes[d].push_back(stepper_.slope(stepper_.settle_explicit(x)));
        for (const Signal& x : slopes) settled.push_back(stepper_.settle_explicit(x));
      }
      slopes = products(of_y, d);
      const std::vector<Signal> constraint = products(stiff_slopes, d);
      for (const Signal& x : slopes) settled.push_back(stepper_.settle(x));
      for (const Signal& x : constraint) settled.push_back(stepper_.settle(x));
      residuals.algebraic_epsilon.push_back(map_entries(settled, [](const auto& z) { return z.error; }));
      of_z.push_back(map_entries(settled, [](const auto& z) { return z.stages; }));

      // y sees z as it settles, which without a stiff mode is just what the constraint asks for.
      const std::vector<Signal> through_z = stepper_.has_stiff_mode() ? products(of_z, d) : constraint;
      slopes.insert(slopes.end(), through_z.begin(), through_z.end());
      residuals.differential_epsilon.push_back(
          map_entries(slopes, [&](const Signal& x) { return stepper_.quadrature_error(x); }));
      if (d + 1 < degrees)
        of_y.push_back(map_entries(slopes, [&](const Signal& x) { return stepper_.integral(x); }));
    }
  }

 private:
  /// Each factor times each plain signal, where their degrees add up to `degree`.
  [[nodiscard]] std::vector<Signal> products(const Signals& factors, int degree) const {
    std::vector<Signal> all;
    for (int d = 0; d <= degree; ++d) {
      for (const Signal& factor : factors[d]) {
        for (const Signal& x : plain_[degree - d]) all.push_back(times(factor, x));
      }
    }
    return all;
  }

  const StiffStepper<Scalar>& stepper_;
  bool explicit_term_;
  Signals plain_;
};

}  // namespace analysis

/// The residuals that decide on the orders up to those of `highest`. A single implicit method is a pair of
/// twice its tableau. Empty unless the implicit matrix is invertible, apart from a first row of zeros.
template <class Scalar>
std::optional<StiffResiduals<Scalar>> stiff_residuals(const Pair<Scalar>& pair, const StiffOrder& highest,
                                                      StiffEquation equation) {
  const auto stepper = analysis::StiffStepper<Scalar>::of(pair);
  if (!stepper) return std::nullopt;
  const int epsilon_degrees = std::max(highest.differential_epsilon, highest.algebraic_epsilon);
  const int degrees = std::max(highest.differential, highest.algebraic);
  const analysis::StiffExpansion<Scalar> expansion(*stepper, equation,
                                                   std::max(degrees - 1, epsilon_degrees));
  StiffResiduals<Scalar> residuals;
  expansion.add_algebraic(highest.algebraic, residuals);
  expansion.add_feedback(std::max(highest.differential - 1, 0), residuals);
  expansion.add_epsilon_terms(epsilon_degrees, residuals);
  return residuals;
}

}  // namespace tabopt
