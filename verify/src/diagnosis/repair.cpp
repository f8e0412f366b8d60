#include "diagnosis/repair.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include <fmt/format.h>

#include "rounding.hpp"

namespace tabopt::analysis {
namespace {

constexpr double search_budget = 4e9;  ///< In units of `product_cost`.
constexpr std::size_t listed_repairs = 3;

/// Entries that hold one value and change together.
using Group = std::vector<Entry>;

/// Every entry on its own, but for the zeros that make a tableau triangular.
std::vector<Group> single_entries(const OrderFailure& failure) {
  std::vector<Group> groups;
  for (const Entry& entry : all_entries(failure.method)) {
    const Matrix<Coefficient>& a = failure.method[entry.part].a;
    const bool is_explicit = failure.part_names[entry.part] == "explicit";
    const bool structural =
        is_explicit ? entry.column >= entry.row : entry.column > entry.row && is_lower_triangular(a);
    if (!structural || !is_zero(entry_at(failure.method, entry))) groups.push_back({entry});
  }
  return groups;
}

/// The places where one typed number ends up: a weight in both parts, a weight and the last row, a constant
/// that is used throughout.
std::vector<Group> shared_values(const Method<Coefficient>& method) {
  const std::size_t s = method.front().stages();
  std::map<std::tuple<int, std::size_t, Rational>, Group> sharing;
  for (const Entry& entry : all_entries(method)) {
    const Rational value = to_rational(entry_at(method, entry));
    if (value == 0) continue;
    if (entry.row == s) sharing[{0, entry.column, value}].push_back(entry);
    if (entry.row + 1 >= s) sharing[{1, entry.column + s * entry.part, value}].push_back(entry);
    if (entry.row + 1 >= s) sharing[{2, entry.column, value}].push_back(entry);
    if (entry.row == entry.column) sharing[{3, entry.part, value}].push_back(entry);
    sharing[{4, 0, value}].push_back(entry);
  }
  std::vector<Group> groups;
  for (const auto& [key, group] : sharing) {
    if (group.size() > 1) groups.push_back(group);
  }
  return groups;
}

/// Tries other values for a group of entries, in one kind of arithmetic.
template <class Scalar>
class Trials {
 public:
  template <class Convert>
  Trials(const OrderFailure& failure, int order, const Forest& forest, const Pivot& pivot, Convert convert)
      : failure_(failure),
        order_(order),
        forest_(forest),
        pivot_(pivot),
        method_(map_method(failure.method, convert)) {
    for (const auto& weights : failure.kept_weights) kept_.push_back(map_entries(weights, convert));
  }

  /// The value that meets the pivot condition, by the secant method.
  std::optional<Scalar> solve(const Group& group, const Scalar& accuracy) {
    using std::abs;
    const auto residual_at = [&](const Scalar& value) {
      return with(group, value, [&] {
        vectors_ += forest_[pivot_.tree].order;
        return weights_of(method_, forest_).residual(method_[pivot_.part].b, pivot_.tree);
      });
    };
    Scalar previous = entry_at(method_, group.front());
    Scalar previous_residual = residual_at(previous);
    Scalar value = previous + 1.0 / 1024;
    for (int iteration = 0; iteration < 40; ++iteration) {
      const Scalar residual = residual_at(value);
      if (abs(residual) <= accuracy) return value;
      if (!(abs(residual - previous_residual) > accuracy)) break;
      const Scalar step = residual * (value - previous) / (residual - previous_residual);
      previous = value;
      previous_residual = residual;
      value -= step;
    }
    return std::nullopt;
  }

  /// The largest residual with this value, unless it is above `allowance`.
  std::optional<Scalar> residual_with(const Group& group, const Scalar& value, double allowance) {
    return with(group, value, [&]() -> std::optional<Scalar> {
      using std::abs;
      ElementaryWeights<Scalar> weights = weights_of(method_, forest_);
      Scalar worst{};
      for (std::size_t tree = 0; tree < forest_.end_of(std::max(order_, failure_.kept_order));
           ++tree, ++vectors_) {
        for (std::size_t part = 0; part < method_.size(); ++part) {
          if (forest_[tree].order <= order_)
            worst = std::max<Scalar>(abs(weights.residual(method_[part].b, tree)), worst);
          if (forest_[tree].order <= failure_.kept_order)
            worst = std::max<Scalar>(abs(weights.residual(kept_[part], tree)), worst);
          if (!(worst <= allowance)) return std::nullopt;
        }
      }
      return worst;
    });
  }

  /// Roughly how many products the trials so far took.
  [[nodiscard]] double products() const { return vectors_ * std::pow(method_.front().stages() + 4, 2) / 2; }

 private:
  template <class Action>
  auto with(const Group& group, const Scalar& value, Action action) {
    const Scalar written = entry_at(method_, group.front());
    for (const Entry& entry : group) entry_at(method_, entry) = value;
    auto result = action();
    for (const Entry& entry : group) entry_at(method_, entry) = written;
    return result;
  }

  const OrderFailure& failure_;
  int order_;
  const Forest& forest_;
  Pivot pivot_;
  Method<Scalar> method_;
  std::vector<std::vector<Scalar>> kept_;
  double vectors_ = 0;
};

struct Candidate {
  Group group;
  Rational written;
  Rational value;

  [[nodiscard]] bool flips_sign() const {
    return written != 0 && abs(value + written) * 1000000 <= abs(written);
  }
  /// Lower for the likelier slip: a sign, a stray entry, a wrong number, and last a missing one.
  [[nodiscard]] auto unlikelihood() const {
    const bool stray = abs(value) * 1000000 <= abs(written);
    return std::tuple(!flips_sign(), !stray, written == 0, Rational(abs(value - written)));
  }
};

class RepairFinder {
 public:
  RepairFinder(const OrderFailure& failure, int order, const Forest& forest, const Pivot& pivot,
               double allowance)
      : failure_(failure),
        allowance_(allowance),
        can_screen_(std::abs(pivot.residual) > 1e-9),
        quick_(failure, order, forest, pivot, [](const Coefficient& x) { return x.to_double(); }),
        precise_(failure, order, forest, pivot, to_real) {}

  /// Returns false when the budget ran out.
  bool try_all(const std::vector<Group>& groups) {
    std::vector<Candidate> candidates;
    for (const Group& group : groups) {
      if (!within_budget()) break;
      const std::optional<Rational> value = can_screen_ ? screen(group) : repairing_value(group);
      if (value) candidates.push_back({group, to_rational(entry_at(failure_.method, group.front())), *value});
    }
    const bool complete = within_budget();
    std::stable_sort(candidates.begin(), candidates.end(), [](const Candidate& x, const Candidate& y) {
      return x.unlikelihood() < y.unlikelihood();
    });
    for (Candidate& candidate : candidates) {
      if (const std::optional<Rational> value = repairing_value(candidate.group)) {
        candidate.value = *value;
        found_.push_back(candidate);
      }
      if (found_.size() == listed_repairs) break;
      if (!within_budget()) return false;
    }
    return complete;
  }

  [[nodiscard]] bool found_any() const { return !found_.empty(); }

  RepairSearch results(bool complete) {
    RepairSearch search{{}, false, complete};
    for (const Candidate& candidate : found_) {
      const Coefficient& written = entry_at(failure_.method, candidate.group.front());
      if (search.repairs.empty())
        search.within_rounding = is_rounding_of(written, candidate.value, allowance_);
      const std::string name = group_name(candidate.group);
      if (std::any_of(search.repairs.begin(), search.repairs.end(),
                      [&](const Repair& r) { return r.entry == name; }))
        continue;
      search.repairs.push_back(as_repair(candidate, name, written));
    }
    return search;
  }

 private:
  [[nodiscard]] bool within_budget() const {
    return 2 * quick_.products() + product_cost(Real::default_precision() / 19.0) * precise_.products() <=
           search_budget;
  }

  std::optional<Rational> screen(const Group& group) {
    const std::optional<double> value = quick_.solve(group, 1e-13);
    if (!value || !std::isfinite(*value) || !quick_.residual_with(group, *value, allowance_ + 1e-10))
      return std::nullopt;
    return Rational(*value);
  }

  std::optional<Rational> repairing_value(const Group& group) {
    const std::optional<Real> value = precise_.solve(group, Real(allowance_) * 1e-12);
    if (!value || !precise_.residual_with(group, *value, allowance_)) return std::nullopt;
    return rational_of(*value);
  }

  [[nodiscard]] std::string group_name(const Group& group) const {
    std::string name;
    for (const Entry& entry : group) name += (name.empty() ? "" : " = ") + entry_name(entry, failure_);
    return name;
  }

  /// Writes the value in the simplest way that still repairs.
  Repair as_repair(const Candidate& candidate, const std::string& name, const Coefficient& written) {
    std::vector<std::pair<std::string, Rational>> spellings;
    const std::optional<Rational> fraction =
        simple_fraction_near(candidate.value, Rational(1e3 * allowance_));
    if (fraction) spellings.emplace_back(fraction->str(), *fraction);
    if (candidate.flips_sign()) {
      const std::string& text = written.text();
      const bool sum = text.find_first_of("+-", 1) != std::string::npos;
      spellings.emplace_back(sum              ? "-(" + text + ")"
                             : text[0] == '-' ? text.substr(1)
                                              : "-" + text,
                             -candidate.written);
    }
    for (const auto& [text, value] : spellings) {
      const std::optional<Real> left = precise_.residual_with(candidate.group, real_of(value), allowance_);
      if (left) return {name, written.text(), text, *left < allowance_ * 1e-12 ? 0 : reported(*left)};
    }
    const int digits = 4 + static_cast<int>(std::max(0.0, std::round(-std::log10(allowance_))));
    const std::optional<Real> left =
        precise_.residual_with(candidate.group, real_of(candidate.value), allowance_);
    return {name, written.text(), decimal_text(candidate.value, digits), left ? reported(*left) : allowance_};
  }

  const OrderFailure& failure_;
  double allowance_;
  bool can_screen_;  ///< Whether doubles resolve the failure.
  Trials<double> quick_;
  Trials<Real> precise_;
  std::vector<Candidate> found_;
};

}  // namespace

std::vector<Entry> all_entries(const Method<Coefficient>& method) {
  std::vector<Entry> entries;
  const std::size_t s = method.front().stages();
  for (std::size_t part = 0; part < method.size(); ++part) {
    for (std::size_t place = 0; place < s * (s + 1); ++place) entries.push_back({part, place / s, place % s});
  }
  return entries;
}

std::string entry_name(const Entry& entry, const OrderFailure& failure) {
  const bool weight = entry.row == failure.method.front().stages();
  return failure.part_names[entry.part] + " " +
         (weight ? fmt::format("{}{}", failure.embedded ? "b_embedded" : "b", entry.column + 1)
                 : matrix_entry_name(entry.row, entry.column));
}

RepairSearch find_repairs(const OrderFailure& failure, int order, const Forest& forest, const Pivot& pivot,
                          double allowance) {
  RepairSearch of_parameters = find_parameter_repairs(failure, order, forest, pivot, allowance);
  if (!of_parameters.repairs.empty()) return of_parameters;
  RepairFinder finder(failure, order, forest, pivot, allowance);
  bool complete = finder.try_all(single_entries(failure));
  if (complete && !finder.found_any()) complete = finder.try_all(shared_values(failure.method));
  return finder.results(complete);
}

}  // namespace tabopt::analysis
