#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <tabopt/tableau/tableau.hpp>

// The arithmetic of stiff_order.hpp. An error of z in one step is carried into the next, where it can cancel
// a new one, so a single step from exact data does not give the order. Each term of the expansion is followed
// through all steps instead, once the start has died away. It is then a polynomial in the step number n.

namespace tabopt::analysis {

/// The term in h^degree of one elementary differential, at the stages of every step.
template <class Scalar>
struct StageSignal {
  std::vector<std::vector<Scalar>> stages;  ///< For each stage a polynomial in n, the constant first.
  int degree = 0;
  Scalar exact = Scalar(1);  ///< The true solution has exact t^degree in its place, with t in steps.
};

template <class Scalar>
void add_multiple(std::vector<Scalar>& sum, const Scalar& factor, const std::vector<Scalar>& p,
                  std::size_t shift = 0) {
  if (is_zero(factor)) return;
  sum.resize(std::max(sum.size(), p.size() + shift));
  for (std::size_t k = 0; k < p.size(); ++k) sum[k + shift] += factor * p[k];
}

template <class Scalar>
StageSignal<Scalar> times(const StageSignal<Scalar>& x, const StageSignal<Scalar>& y) {
  StageSignal<Scalar> product{std::vector<std::vector<Scalar>>(x.stages.size()), x.degree + y.degree,
                              x.exact * y.exact};
  for (std::size_t i = 0; i < x.stages.size(); ++i) {
    for (std::size_t k = 0; k < x.stages[i].size(); ++k)
      add_multiple(product.stages[i], x.stages[i][k], y.stages[i], k);
  }
  return product;
}

/// What a pair does to signals as epsilon goes to 0.
template <class Scalar>
class StiffStepper {
 public:
  using Signal = StageSignal<Scalar>;
  using Poly = std::vector<Scalar>;

  /// The stiff variable, where the constraint asks for some stage values.
  struct Settled {
    Signal stages;                 ///< Those that it takes.
    std::vector<Poly> increments;  ///< A times its stiff slopes.
    Scalar error;                  ///< At the start of step 0.
    Scalar exact_slope;
  };

  static std::optional<StiffStepper> of(const Pair<Scalar>& pair) {
    StiffStepper stepper(pair);
    return stepper.invert() ? std::optional(std::move(stepper)) : std::nullopt;
  }

  [[nodiscard]] Signal one() const { return {std::vector<Poly>(size(), Poly{Scalar(1)})}; }
  [[nodiscard]] bool has_stiff_mode() const { return explicit_start_; }
  /// The stages of a very stiff decay from 1, which are 0 unless the first is explicit.
  [[nodiscard]] Signal stiff_mode() const {
    return {map_entries(mode_, [](const Scalar& x) { return Poly{x}; }), 0, Scalar()};
  }

  /// The stages of the y that has these slopes.
  [[nodiscard]] Signal integral(const Signal& slopes) const {
    Poly increment = combination(slow_.b, slopes.stages);
    Poly y(increment.size() + 1);
    for (std::size_t k = increment.size(); k > 0; --k) {
      y[k] = increment[k - 1] / Scalar(static_cast<double>(k));
      subtract_difference(increment, y[k], k);
    }
    Signal result{explicit_sums(slopes), slopes.degree + 1, slopes.exact / Scalar(slopes.degree + 1)};
    for (Poly& stage : result.stages) add_multiple(stage, Scalar(1), y);
    return result;
  }

  /// The error of that y after step 0.
  [[nodiscard]] Scalar quadrature_error(const Signal& slopes) const {
    return at_start(combination(slow_.b, slopes.stages)) - slopes.exact / Scalar(slopes.degree + 1);
  }

  /// The error of z after one step from exact data, for a signal of degree 1 or more.
  [[nodiscard]] Scalar defect(const Signal& values) const {
    return at_start(combination(recovery_, values.stages)) - values.exact;
  }
  /// The same for an explicit term of z, which the stiff term should cancel.
  [[nodiscard]] Scalar explicit_defect(const Signal& slopes) const {
    return at_start(combination(slow_.b, slopes.stages)) -
           at_start(combination(recovery_, explicit_sums(slopes)));
  }

  [[nodiscard]] Settled settle(const Signal& values) const {
    return settle(values, std::vector<Poly>(size()), {}, Scalar(values.degree) * values.exact);
  }
  [[nodiscard]] Settled settle_explicit(const Signal& slopes) const {
    return settle({std::vector<Poly>(size()), slopes.degree + 1, Scalar()}, explicit_sums(slopes),
                  combination(slow_.b, slopes.stages), Scalar() - slopes.exact);
  }

  /// The stiff slopes. That of an explicit first stage is free, and is taken as exact.
  [[nodiscard]] Signal slope(const Settled& z) const {
    Signal slopes{{}, z.stages.degree - 1, z.exact_slope};
    Poly first(z.stages.degree);
    first.back() = z.exact_slope;
    for (std::size_t i = 0; i < size(); ++i) {
      slopes.stages.push_back(combination(inverse_.row(i), z.increments));
      add_multiple(slopes.stages.back(), mode_[i], first);
    }
    return slopes;
  }

 private:
  explicit StiffStepper(const Pair<Scalar>& pair)
      : slow_(pair.explicit_part),
        fast_(pair.implicit_part),
        explicit_start_(std::all_of(fast_.a.row(0).begin(), fast_.a.row(0).end(),
                                    [](const Scalar& x) { return is_zero(x); })),
        inverse_(size()),
        mode_(size()),
        recovery_(size()) {}

  [[nodiscard]] std::size_t size() const { return slow_.stages(); }

  /// Gauss-Jordan elimination on the implicit stages.
  bool invert() {
    const std::size_t first = explicit_start_ ? 1 : 0;
    Matrix<Scalar> a = fast_.a;
    for (std::size_t i = first; i < size(); ++i) inverse_(i, i) = Scalar(1);
    for (std::size_t p = first; p < size(); ++p) {
      if (is_zero(a(p, p))) return false;
      for (std::size_t i = first; i < size(); ++i) {
        if (i == p || is_zero(a(i, p))) continue;
        const Scalar factor = a(i, p) / a(p, p);
        for (std::size_t j = first; j < size(); ++j) {
          if (j > p) a(i, j) -= factor * a(p, j);
          inverse_(i, j) -= factor * inverse_(p, j);
        }
      }
    }
    if (explicit_start_) mode_[0] = Scalar(1);
    for (std::size_t i = first; i < size(); ++i) {
      for (std::size_t j = first; j < size(); ++j) {
        inverse_(i, j) = inverse_(i, j) / a(i, i);
        recovery_[j] += fast_.b[i] * inverse_(i, j);
        if (explicit_start_) mode_[i] -= inverse_(i, j) * fast_.a(j, 0);
      }
    }
    return first < size();
  }

  template <class Row>
  static Poly combination(const Row& row, const std::vector<Poly>& stages) {
    Poly sum;
    for (std::size_t j = 0; j < stages.size(); ++j) add_multiple(sum, row[j], stages[j]);
    return sum;
  }

  static Scalar at_start(const Poly& p) { return p.empty() ? Scalar() : p.front(); }

  /// Takes factor ((n + 1)^k - n^k) from p.
  static void subtract_difference(Poly& p, const Scalar& factor, std::size_t k) {
    double binomial = 1;
    for (std::size_t j = 0; j < k; ++j) {
      p[j] -= Scalar(binomial) * factor;
      binomial = binomial * static_cast<double>(k - j) / static_cast<double>(j + 1);
    }
  }

  [[nodiscard]] std::vector<Poly> explicit_sums(const Signal& slopes) const {
    std::vector<Poly> sums;
    sums.reserve(size());
    for (std::size_t i = 0; i < size(); ++i) sums.push_back(combination(slow_.a.row(i), slopes.stages));
    return sums;
  }

  /// The stages are `values` plus as much of the stiff mode as makes an explicit first one z(n), and
  /// z(n + 1) = z(n) + update + recovery . (stages - z(n) - sums).
  [[nodiscard]] Settled settle(Signal values, const std::vector<Poly>& sums, Poly update,
                               const Scalar& exact_slope) const {
    const Poly first = values.stages[0];
    std::vector<Poly> increments;
    Scalar damping{};  // 1 - R(infinity).
    for (std::size_t i = 0; i < size(); ++i) {
      add_multiple(values.stages[i], Scalar() - mode_[i], first);
      increments.push_back(values.stages[i]);
      add_multiple(increments.back(), Scalar(-1), sums[i]);
      damping += recovery_[i] * (Scalar(1) - mode_[i]);
    }
    add_multiple(update, Scalar(1), combination(recovery_, increments));
    Poly z(update.size());
    for (std::size_t k = z.size(); k-- > 0;) {
      z[k] = update[k] / damping;
      subtract_difference(update, z[k], k);
    }
    for (std::size_t i = 0; i < size(); ++i) {
      add_multiple(values.stages[i], mode_[i], z);
      add_multiple(increments[i], mode_[i] - Scalar(1), z);
    }
    const Scalar error = at_start(z) - (values.degree == 0 ? values.exact : Scalar());
    return {std::move(values), std::move(increments), error, exact_slope};
  }

  Tableau<Scalar> slow_;
  Tableau<Scalar> fast_;
  bool explicit_start_;
  Matrix<Scalar> inverse_;        ///< Of the implicit stages' block of A, with zeros around it.
  std::vector<Scalar> mode_;      ///< A times this is 0.
  std::vector<Scalar> recovery_;  ///< b times the inverse, which gives the update from the stage values.
};

}  // namespace tabopt::analysis
