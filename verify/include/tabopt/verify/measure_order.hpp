#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <tabopt/verify/report.hpp>

/// Measuring the order of a stepper that is a black box. Each rooted tree has an unknown, whose derivative is
/// the product of the unknowns of its children, so one step leaves the tree's elementary weight there.
///
/// The rule. There are K terms: 1, or 2 for a pair. All indices count from 0. Unknown i belongs to product
/// i / K and to term i % K, of which 0 is the explicit one. Factor 0 is the time and has order 1; factor 1 +
/// i is unknown i and has its product's order. Product 0 has order 1 and factor[0] = 0. The others are listed
/// by
///
///     for q = 2, 3, ...:  for each product m of order below q:  for x = factor[m], ..., (the last factor):
///         if order[m] + (the order of factor x) == q:  append a product with order q, stem m and factor x.
///
/// Through the orders 1, 2, ... one term has 1, 3, 8, 21, 58, 166, 498, 1540, 4900 unknowns. A step with a
/// `TreeScaling` starts at t = time from y[i] = offset * unit[i], where unit[i] = scale * h^(order of i).
/// With
///
///     X[0] = (t - time) / h,  X[1 + i] = y[i] / unit[i] - offset,  P[0] = 1,  P[m] = P[stem[m]] *
///     X[factor[m]],
///
/// term i % K has the component unit[i] / h * P[i / K], and the other term has 0. A product needs only
/// unknowns before its own, so solve(t, gamma, rhs) is one sweep: y[i] = rhs[i] + gamma * (the implicit
/// term's i).
///
/// The stepper takes one step for each of `tree_scalings`, each time from a fresh start. The residual that a
/// coefficient leaves is the same in all, and that of a tolerance or a difference quotient is not.
namespace tabopt {

struct TreeScaling {
  double h = 1;
  double scale = 1;
  double time = 0;
  double offset = 0;

  bool operator==(const TreeScaling&) const = default;
};

/// The plain step; one with other round-off, away from 0; two in which a tolerance or an increment is small
/// beside the unknowns; and one in which it is large.
constexpr std::array<TreeScaling, 5> tree_scalings{
    {{1, 1, 0, 0}, {0.7, 1.3, 0.4, 0.6}, {1.9, 1.1e6, 0, 0}, {3.1, 1.7e10, 0, 0}, {0.3, 1.3e-2, 0, 0}}};

/// Which terms of the stepper a system feeds. All but `both` have K = 1.
enum class TreeTerms {
  single,          ///< The only one.
  both,            ///< Those of a pair.
  explicit_alone,  ///< One of a pair, while the other is 0. Such steps are optional: they follow a part
                   ///< beyond
  implicit_alone,  ///< the orders for which the system of the pair is affordable.
};

struct TreeStep {
  TreeTerms terms = TreeTerms::single;
  TreeScaling scaling;
  std::vector<double> result;
  /// The times of all calls, in any order, with or without repeats. They expose sub-steps. May be empty.
  std::vector<double> times{};
  /// Which unknowns the system had, if not the first ones.
  std::vector<std::size_t> unknowns{};
};

struct TreeRecord {
  std::vector<TreeStep> steps;  ///< A step that failed is left out.
  /// The results of two steps with the same input, after different earlier steps. They expose a memory.
  std::vector<std::pair<std::vector<double>, std::vector<double>>> repeats{};
};

struct MeasuredOrder {
  /// What ends the order.
  enum class Cause {
    truncation,   ///< The next order is missed widely, as in any method. A gross mistake can look the same.
    coefficient,  ///< It is missed narrowly, or holds for the stage times but not for the row sums.
    stage_time,   ///< Only conditions with t fail.
    undecided,    ///< The residuals change with the scaling, and so hide the answer.
    untested,     ///< No condition that was tested fails.
  };
  /// What else is in the residuals.
  enum class Noise {
    none,
    solver,  ///< A loose tolerance or a differenced Jacobian.
    single_precision,
  };

  int order = 0;
  bool at_least = false;     ///< Whether the cause is `undecided` or `untested`.
  int autonomous_order = 0;  ///< On problems without t.
  int nearly = 0;            ///< The same if narrow misses are forgiven.
  double residual = 0;       ///< The largest through `order`, each at its best scaling.
  /// The principal error norm on problems without t, as `verify` defines it.
  std::optional<double> error_norm;
  std::optional<OrderCondition> first_failure;
  Cause cause = Cause::untested;
  Noise noise = Noise::none;
  double noise_size = 0;
  std::vector<std::string> findings;  ///< The cause and the noise, in sentences.

  /// False if a wrong coefficient or stage time was found, or the order is undecided.
  [[nodiscard]] bool ok() const { return cause == Cause::truncation || cause == Cause::untested; }
};

struct OrderMeasurement {
  MeasuredOrder whole;  ///< Of the method, or the coupled order of a pair.
  std::optional<MeasuredOrder> explicit_part;
  std::optional<MeasuredOrder> implicit_part;

  [[nodiscard]] bool ok() const {
    return whole.ok() && explicit_part.value_or(whole).ok() && implicit_part.value_or(whole).ok();
  }
};

struct MeasureOptions {
  double tolerance = Tolerances{}.order;  ///< How far a condition may miss.
  /// The highest order whose conditions are tried. By default it is 11, and 7 for the coupling of a pair.
  std::optional<int> max_order{};
};

/// Judges the orders that the record holds in full. Throws InputError if the stepper has a memory or takes
/// sub-steps of its own choice, and if the record is malformed.
OrderMeasurement measured_order(const TreeRecord& record, const MeasureOptions& options = {});

/// The right-hand side of the rule above, for some of the unknowns. Terms count as they do there.
class TreeSystem {
 public:
  struct Unknown {
    std::size_t term = 0;
    int order = 1;
    std::vector<std::size_t> factors;  ///< 0 is the time, and 1 + i the system's own unknown i.
  };

  TreeSystem(std::vector<Unknown> unknowns, const TreeScaling& scaling);

  [[nodiscard]] std::size_t size() const { return unknowns_.size(); }
  [[nodiscard]] std::vector<double> start() const;
  // These throw InputError on a state of another size.
  [[nodiscard]] std::vector<double> slope(std::size_t term, double t, std::span<const double> y) const;
  /// Row by row, the derivatives by t and then by each unknown: size() + 1 numbers a row.
  [[nodiscard]] std::vector<double> derivatives(std::size_t term, double t, std::span<const double> y) const;
  [[nodiscard]] std::vector<double> solve(double t, double gamma, std::span<const double> rhs) const;

 private:
  [[nodiscard]] std::vector<double> factors_at(double t, std::span<const double> y) const;
  [[nodiscard]] double component(std::size_t i, const std::vector<double>& factors) const;

  std::vector<Unknown> unknowns_;
  TreeScaling scaling_;
  std::vector<double> units_;
};

/// Takes the step of size h from (t, y), and gives its `result` and `times`, or nothing if it fails.
using TreeStepper = std::function<std::optional<TreeStep>(const TreeSystem& system, double t,
                                                          const std::vector<double>& y, double h)>;

/// Runs a stepper on the trees of one order after another, until the order is known. Every system has the
/// same small size. Throws as `measured_order` does.
OrderMeasurement measure_order(const TreeStepper& stepper, bool pair, const MeasureOptions& options = {});

std::string measurement_text(const OrderMeasurement& measurement, std::size_t width = 100);
std::string measurement_json(const OrderMeasurement& measurement);

}  // namespace tabopt
