#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include <tabopt/tableau/reduction.hpp>

#include "alignment.hpp"

namespace tabopt {
namespace analysis {

std::optional<Alignment> align(const Method<Coefficient>& first, const Method<Coefficient>& second) {
  if (first.size() != second.size()) return std::nullopt;
  if (first.front().stages() == second.front().stages()) {
    std::vector<std::size_t> all(first.front().stages());
    std::iota(all.begin(), all.end(), 0);
    return Alignment{all, all};
  }
  Alignment used{used_stages(first), used_stages(second)};
  return used.first.size() == used.second.size() ? std::optional(used) : std::nullopt;
}

void Comparison::add(const Coefficient& first, const Coefficient& second,
                     const std::function<std::string()>& name) {
  if (is_zero(first) && is_zero(second)) return;
  ++count;
  const double difference =
      first == second ? 0 : reported(Rational(to_rational(second) - to_rational(first)));
  largest = std::max(largest, std::abs(difference));
  if (std::abs(difference) > tolerance) entries.push_back({name(), first, second, difference});
}

void Comparison::add(const std::string& part, const Tableau<Coefficient>& first,
                     const Tableau<Coefficient>& second, const Alignment& stages) {
  const std::vector<std::size_t>& x = stages.first;
  const std::vector<std::size_t>& y = stages.second;
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t j = 0; j < x.size(); ++j)
      add(first.a(x[i], x[j]), second.a(y[i], y[j]),
          [&] { return part + " " + matrix_entry_name(x[i], x[j]); });
  }
  add(part + " b", first.b, second.b, stages);
}

void Comparison::add(const std::string& name, const std::vector<Coefficient>& first,
                     const std::vector<Coefficient>& second, const Alignment& stages) {
  const std::vector<std::size_t>& x = stages.first;
  for (std::size_t j = 0; j < x.size(); ++j)
    add(first[x[j]], second[stages.second[j]], [&] { return name + std::to_string(x[j] + 1); });
}

}  // namespace analysis

using namespace analysis;

namespace {

/// The weights at the powers of t, which a comparison treats as further methods on the same stages.
std::vector<Coefficient> dense_column(const Part& part, std::size_t power) {
  return map_entries(part.b_dense, [&](const std::vector<Coefficient>& row) {
    return power < row.size() ? row[power] : Coefficient();
  });
}

class SchemeComparison {
 public:
  SchemeComparison(const Scheme& first, const Scheme& second, double tolerance)
      : first_(first),
        x_(parts_of(first)),
        y_(parts_of(second)),
        stages_(align(method_of(x_), method_of(y_))),
        comparison_{tolerance} {}

  /// Compares the methods with the weights that `select` takes from a part.
  void add_weights(const std::string& name,
                   const std::function<std::vector<Coefficient>(const Part&)>& select, bool with_matrix) {
    Method<Coefficient> x;
    Method<Coefficient> y;
    const std::size_t listed = comparison_.entries.size();
    for (std::size_t k = 0; k < x_.size(); ++k) {
      x.push_back({x_[k]->tableau.a, select(*x_[k])});
      y.push_back({y_[k]->tableau.a, select(*y_[k])});
      const std::string part = name_of(*x_[k], first_);
      if (stages_ && with_matrix) comparison_.add(part, x[k], y[k], *stages_);
      if (stages_ && !with_matrix)
        comparison_.add(fmt::format("{} {}", part, name), x[k].b, y[k].b, *stages_);
    }
    const bool all_stages = x.front().stages() == y.front().stages();
    const bool as_written =
        stages_ && comparison_.entries.size() == listed && (with_matrix || (all_stages && in_order_));
    if (as_written) return;
    const bool equivalent = are_equivalent(x, y, comparison_.tolerance);
    result_.same = result_.same && equivalent;
    if (equivalent) comparison_.entries.resize(listed);
    if (equivalent && with_matrix) {
      in_order_ = false;
      result_.notes.emplace_back("the stages are reordered or repeated");
    }
    if (!equivalent && !with_matrix && stages_ && comparison_.entries.size() == listed && !all_stages)
      result_.notes.push_back(name + " differs at a stage that b does not use");
  }

  /// Whether both have something; notes it if only one does.
  bool both_have(const std::string& what, bool first, bool second) {
    if (first != second)
      result_.notes.push_back(fmt::format("only the {} has {}", first ? "first" : "second", what));
    return first && second;
  }

  void add_numbers(const std::string& name, const std::vector<Coefficient>& x,
                   const std::vector<Coefficient>& y) {
    if (!both_have(name, !x.empty(), !y.empty())) return;
    const std::size_t listed = comparison_.entries.size();
    for (std::size_t k = 0; k < x.size() && x.size() == y.size(); ++k)
      comparison_.add(x[k], y[k], [&] { return x.size() == 1 ? name : fmt::format("{}{}", name, k + 1); });
    result_.same = result_.same && x.size() == y.size() && comparison_.entries.size() == listed;
  }

  SchemeDifference result() {
    result_.entries = comparison_.entries;
    if (stages_ && in_order_) result_.largest = comparison_.largest;
    return result_;
  }

 private:
  const Scheme& first_;
  Parts x_;
  Parts y_;
  std::optional<Alignment> stages_;
  bool in_order_ = true;
  Comparison comparison_;
  SchemeDifference result_{true, {}, {}, {}};
};

}  // namespace

SchemeDifference compare_schemes(const Scheme& first, const Scheme& second, double tolerance) {
  check_shape(first);
  check_shape(second);
  if (first.is_pair() != second.is_pair())
    return {false, {}, {}, {"one is a pair, and the other a single method"}};
  SchemeComparison comparison(first, second, tolerance);
  comparison.add_weights(
      "b", [](const Part& part) { return part.tableau.b; }, true);

  const auto has = [](const Scheme& scheme, Weights weights) {
    return parts_with(scheme, weights) == parts_of(scheme);
  };
  if (comparison.both_have("embedded weights", has(first, Weights::embedded), has(second, Weights::embedded)))
    comparison.add_weights(
        "b_embedded", [](const Part& part) { return part.b_embedded; }, false);
  if (comparison.both_have("dense output", has(first, Weights::dense), has(second, Weights::dense))) {
    std::size_t degree = 0;
    for (const Scheme* scheme : {&first, &second}) {
      for (const Part* part : parts_of(*scheme)) degree = std::max(degree, part->b_dense.front().size());
    }
    for (std::size_t k = 0; k < degree; ++k) {
      comparison.add_weights(
          fmt::format("t^{} in b_dense", k + 1), [&](const Part& part) { return dense_column(part, k); },
          false);
    }
  }
  const auto lambda = [](const Scheme& x) {
    return x.lambda ? std::vector{*x.lambda} : std::vector<Coefficient>();
  };
  comparison.add_numbers("theta", blend_weights(first), blend_weights(second));
  comparison.add_numbers("lambda", lambda(first), lambda(second));

  SchemeDifference result = comparison.result();
  if (first.stages() != second.stages())
    result.notes.insert(result.notes.begin(),
                        fmt::format("they have {} and {} stages", first.stages(), second.stages()));
  return result;
}

}  // namespace tabopt
