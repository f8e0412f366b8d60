#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <set>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/verify/render.hpp>

#include "probe/step_reading.hpp"
#include "probe/tree_evidence.hpp"

namespace tabopt {

using namespace analysis;

namespace {

constexpr int default_single_order = 11;
constexpr int default_pair_order = 7;
/// Small enough for a dense Jacobian, and large enough for the conditions of order 5 in one step.
constexpr std::size_t tree_system_size = 64;
/// For a second attempt. A solver whose increments are shares of the unknowns, as in MINPACK, fails near 0.
constexpr std::array<TreeScaling, 4> offset_scalings{
    {{1, 1, 0, 1.7}, {0.7, 1.3, 0.4, 0.6}, {1.9, 1.1e3, 0, 0.07}, {1.3, 1.7e5, 0, 0.3}}};
constexpr std::size_t marched_steps = 8;  ///< More than a multistep method takes to start.
constexpr double marched_h = 0.25;
/// A first guess that a solver keeps from the last step changes the result by less than this share.
constexpr double memory_share = 1e-3;
/// Less is enough if the step also evaluates at other times, as a multistep method does that starts anew.
constexpr double restart_share = 1e-6;
/// Times closer than this share of h are one, as in a difference quotient. No gap between nodes is this
/// number.
constexpr double same_time_share = 1.23e-3;

std::size_t distinct_times(const TreeStep& step) {
  std::vector<double> times = step.times;
  std::erase_if(times, [](double t) { return !std::isfinite(t); });
  std::sort(times.begin(), times.end());
  std::size_t count = 0;
  double last = -HUGE_VAL;
  for (const double t : times) {
    if (t - last <= same_time_share * std::abs(step.scaling.h)) continue;
    ++count;
    last = t;
  }
  return count;
}

void check_no_memory(const std::vector<double>& first, const std::vector<double>& again, double share) {
  if (first.size() != again.size()) throw InputError("a repeated step has another number of unknowns");
  double size = 0;
  double change = 0;
  for (std::size_t i = 0; i < first.size(); ++i) {
    size = std::max(size, std::abs(first[i]));
    change = std::max(change, std::abs(first[i] - again[i]));
  }
  if (change <= share * size) return;
  throw InputError(
      "the same step gives another result after other steps, so the code has a memory. A multistep method "
      "has no "
      "order of one step. If the memory is only a cached slope, clear it before each step");
}

/// The steps of a record, sorted by the terms that they feed.
class TreeLedger {
 public:
  explicit TreeLedger(const MeasureOptions& options) : options_(options) {
    check_tolerance_field();
    const int highest = TreeTable(1).highest_order();
    if (options.max_order.value_or(1) < 1 || options.max_order.value_or(1) > highest)
      throw InputError("max_order", fmt::format("must be from 1 to {}", highest));
  }

  TreeEvidence& evidence(TreeTerms terms) {
    return evidence_.try_emplace(terms, TreeEvidence{TreeTable(terms == TreeTerms::both ? 2 : 1)})
        .first->second;
  }

  [[nodiscard]] int last_order(TreeTerms terms) const {
    if (terms != TreeTerms::both) return options_.max_order.value_or(default_single_order);
    return std::min(options_.max_order.value_or(default_pair_order), TreeTable(2).highest_order());
  }

  void add(const TreeStep& step) {
    const TreeScaling& scaling = step.scaling;
    if (!std::isnormal(scaling.h) || !std::isnormal(scaling.scale) ||
        !std::isfinite(scaling.time + scaling.offset))
      throw InputError("a step needs a finite scaling, with h and the scale other than 0");
    if (!step.unknowns.empty() && step.unknowns.size() != step.result.size()) {
      throw InputError(
          fmt::format("the result has {} components, not {}", step.result.size(), step.unknowns.size()));
    }
    check_no_sub_steps(step);
    TreeEvidence& all = evidence(step.terms);
    auto run = std::find_if(all.runs.begin(), all.runs.end(), [&](const ScaledResiduals& other) {
      return other.scaling == scaling || other.scaling.scale < scaling.scale;
    });
    if (run == all.runs.end() || run->scaling != scaling) run = all.runs.insert(run, {scaling, {}});
    for (std::size_t k = 0; k < step.result.size(); ++k) {
      const std::size_t i = step.unknowns.empty() ? k : step.unknowns[k];
      while (i >= all.table.size()) all.table.grow_to(all.table.order() + 1);
      run->of_unknown.resize(all.table.size(), std::numeric_limits<double>::quiet_NaN());
      if (!std::isnan(run->of_unknown[i])) continue;
      const TreeTable::Entry& entry = all.table[i];
      run->of_unknown[i] = step.result[k] / tree_unit(scaling, entry.unknown.order) - scaling.offset -
                           1 / static_cast<double>(all.table.forest()[entry.tree].density);
      all.all_single = all.all_single && fits_single(step.result[k]);
    }
  }

  TreeVerdict judge(TreeTerms terms, int last, std::optional<std::size_t> term = {}) {
    return judge_trees(evidence(terms), term, last, options_.tolerance);
  }

  OrderMeasurement measurement() {
    const bool pair = evidence_.contains(TreeTerms::both);
    const TreeTerms terms = pair ? TreeTerms::both : TreeTerms::single;
    OrderMeasurement all{judge(terms, last_order(terms)).found, {}, {}};
    if (all.whole.order == 0 && all.whole.cause == MeasuredOrder::Cause::untested)
      throw InputError("the order needs steps with finite results at two scalings or more");
    if (!pair) return all;
    const auto part = [&](TreeTerms alone, std::size_t term) {
      const int last = last_order(alone);
      return (evidence_.contains(alone) ? judge(alone, last) : judge(terms, last, term)).found;
    };
    const MeasuredOrder explicit_part = part(TreeTerms::explicit_alone, 0);
    const MeasuredOrder implicit_part = part(TreeTerms::implicit_alone, 1);
    // A step that leaves out one term, as a DIRK does, is a single method.
    const auto unused = [](const MeasuredOrder& found) {
      return found.first_failure && found.first_failure->order == 1 &&
             std::abs(found.first_failure->value) < single_round_off;
    };
    if (unused(explicit_part)) return {implicit_part, {}, {}};
    if (unused(implicit_part)) return {explicit_part, {}, {}};
    return {all.whole, explicit_part, implicit_part};
  }

 private:
  void check_tolerance_field() const {
    try {
      check_tolerance(options_.tolerance);
    } catch (const InputError& error) {
      throw InputError("tolerance", error.what());
    }
  }

  /// A one-step method evaluates at the same shares of h, whatever the data are.
  void check_no_sub_steps(const TreeStep& step) {
    if (step.times.empty()) return;
    const std::size_t count = distinct_times(step);
    const std::size_t usual = time_counts_.try_emplace(step.terms, count).first->second;
    if (std::max(count, usual) <= std::min(count, usual) + 1) return;
    throw InputError(
        fmt::format("one step evaluates at {} different times and another at {}, so the code takes adaptive "
                    "sub-steps, or adapts "
                    "its order. Measure one step of a fixed size",
                    usual, count));
  }

  MeasureOptions options_;
  std::map<TreeTerms, TreeEvidence> evidence_;
  std::map<TreeTerms, std::size_t> time_counts_;
};

/// Adds an unknown with all that it depends on.
void add_with_factors(const TreeTable& table, std::size_t unknown, std::set<std::size_t>& system) {
  if (!system.insert(unknown).second) return;
  for (const std::size_t factor : table[unknown].unknown.factors) {
    if (factor > 0) add_with_factors(table, factor - 1, system);
  }
}

/// The next system, with the unknowns from `next` on that fit. The lowest ones fill it up.
std::vector<std::size_t> next_tree_system(const TreeTable& table, std::size_t& next) {
  std::set<std::size_t> system;
  for (; next < table.size(); ++next) {
    std::set<std::size_t> larger = system;
    add_with_factors(table, next, larger);
    if (larger.size() > tree_system_size) break;
    system = std::move(larger);
  }
  for (std::size_t i = 0; system.size() < tree_system_size; ++i) system.insert(i);
  return {system.begin(), system.end()};
}

TreeSystem system_for(const TreeTable& table, const std::vector<std::size_t>& unknowns, TreeTerms terms,
                      const TreeScaling& scaling) {
  std::vector<TreeSystem::Unknown> system = table.subsystem(unknowns);
  if (terms == TreeTerms::implicit_alone) {
    for (TreeSystem::Unknown& unknown : system) unknown.term = 1;
  }
  return {std::move(system), scaling};
}

/// Takes some steps in a row, and then each again, from the last to the first.
void march_and_repeat(const TreeStepper& stepper, const TreeSystem& system) {
  std::vector<std::vector<double>> states{system.start()};
  std::vector<std::size_t> time_counts;
  const auto step_from = [&](std::size_t k) {
    return stepper(system, static_cast<double>(k) * marched_h, states[k], marched_h);
  };
  while (states.size() <= marched_steps) {
    const std::optional<TreeStep> step = step_from(states.size() - 1);
    if (!step) break;
    states.push_back(step->result);
    time_counts.push_back(distinct_times(*step));
  }
  for (std::size_t k = states.size() - 1; k-- > 0;) {
    const std::optional<TreeStep> step = step_from(k);
    if (!step) continue;
    check_no_memory(states[k + 1], step->result,
                    distinct_times(*step) == time_counts[k] ? memory_share : restart_share);
  }
}

void run_trees(const TreeStepper& stepper, TreeTerms terms, std::vector<TreeScaling> scalings,
               TreeLedger& ledger) {
  TreeTable& table = ledger.evidence(terms).table;
  while (table.size() < tree_system_size) table.grow_to(table.order() + 1);

  std::size_t next = 0;
  for (int order = 1; order <= ledger.last_order(terms) && scalings.size() >= 2; ++order) {
    table.grow_to(order);
    while (next < table.end_of(order)) {
      const bool first = next == 0 && (terms == TreeTerms::single || terms == TreeTerms::both);
      const std::vector<std::size_t> unknowns = next_tree_system(table, next);
      if (first) march_and_repeat(stepper, system_for(table, unknowns, terms, {}));
      std::vector<TreeScaling> working;
      for (const TreeScaling& scaling : scalings) {
        const TreeSystem system = system_for(table, unknowns, terms, scaling);
        std::optional<TreeStep> step = stepper(system, scaling.time, system.start(), scaling.h);
        if (!step) continue;
        ledger.add({terms, scaling, std::move(step->result), std::move(step->times), unknowns});
        working.push_back(scaling);
      }
      scalings = working;
    }
    if (!ledger.judge(terms, order).open) return;
  }
}

}  // namespace

OrderMeasurement measured_order(const TreeRecord& record, const MeasureOptions& options) {
  TreeLedger ledger(options);
  for (const auto& [first, again] : record.repeats) check_no_memory(first, again, memory_share);
  for (const TreeStep& step : record.steps) ledger.add(step);
  return ledger.measurement();
}

OrderMeasurement measure_order(const TreeStepper& stepper, bool pair, const MeasureOptions& options) {
  const auto attempt = [&](const std::vector<TreeScaling>& scalings) {
    TreeLedger ledger(options);
    run_trees(stepper, pair ? TreeTerms::both : TreeTerms::single, scalings, ledger);
    if (pair) {
      run_trees(stepper, TreeTerms::explicit_alone, scalings, ledger);
      run_trees(stepper, TreeTerms::implicit_alone, scalings, ledger);
    }
    return ledger.measurement();
  };
  OrderMeasurement first = attempt({tree_scalings.begin(), tree_scalings.end()});
  const bool undecided = first.whole.cause == MeasuredOrder::Cause::undecided ||
                         first.implicit_part.value_or(first.whole).cause == MeasuredOrder::Cause::undecided;
  if (!undecided || first.whole.noise == MeasuredOrder::Noise::single_precision) return first;
  OrderMeasurement second = attempt({offset_scalings.begin(), offset_scalings.end()});
  const bool better = !second.whole.at_least && second.whole.autonomous_order >= first.whole.autonomous_order;
  return better ? second : first;
}

}  // namespace tabopt
