#include "probe/step_reading.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

namespace tabopt::analysis {
namespace {

using Values = std::vector<double>;

/// Cancellation leaves up to this many units of round-off of a column's largest entry in place of a 0.
constexpr double cancellation_units = 8;
/// States that differ by no more units of round-off than this are one stage.
constexpr double same_state_units = 256;

double largest_difference(const Values& x, const Values& y) {
  double largest = 0;
  for (std::size_t i = 0; i < x.size(); ++i) largest = std::max(largest, std::abs(x[i] - y[i]));
  return largest;
}

/// A slope that the step may use.
struct SlopeSource {
  const ProbeCall* call;
  Values slope;
  std::size_t unit;  ///< The component that is 1 in this slope alone.
  bool cached;       ///< It was evaluated in the step before, at this step's start.
};

/// A state as a combination of y and the slopes, before calls are gathered into stages.
struct CallWeights {
  double y_weight = 1;
  Values of_source;
};

/// How far a state is from its combination, relatively.
struct LinearityMiss {
  double in_data = 0;
  double in_units = 0;  ///< In the components of slopes that are not this step's.
};

class ProbeStepReader {
 public:
  ProbeStepReader(const std::vector<ProbeStep>& steps, std::size_t index)
      : step_(steps[index]), index_(index), size_(step_.start.size()) {
    std::size_t number = 0;
    for (std::size_t k = 0; k + 1 < index; ++k) number += steps[k].calls.size();
    if (index > 0) {
      for (const ProbeCall& call : steps[index - 1].calls) add_source(call, number++, true);
    }
    for (const ProbeCall& call : step_.calls) add_source(call, number++, false);
  }

  StepReading read() {
    std::vector<CallWeights> rows;
    for (const SlopeSource& source : sources_)
      rows.push_back(weights_in(source.cached ? step_.start : source.call->state, rows.size()));
    rows.push_back(weights_in(step_.result, sources_.size()));
    measure_columns(rows);

    StepReading reading;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const bool is_result = k == sources_.size();
      if (!is_result && sources_[k].cached) continue;
      const LinearityMiss miss = miss_of(is_result ? step_.result : sources_[k].call->state, rows[k]);
      reading.miss = std::max({reading.miss, miss.in_data, miss.in_units});
      if (reading.miss > single_round_off) refuse(miss, k);
    }
    reading.single_precision = reading.miss > amplified_round_off;
    epsilon_ = reading.single_precision ? std::numeric_limits<float>::epsilon()
                                        : std::numeric_limits<double>::epsilon();

    for (std::size_t k = 0; k < sources_.size(); ++k) place(sources_[k], rows[k], reading.stages);
    reading.result = by_stage(rows.back());
    if (!step_.estimate.empty()) {
      const CallWeights estimate = weights_in(step_.estimate, sources_.size());
      measure_columns({estimate});
      const LinearityMiss miss = miss_of(step_.estimate, estimate);
      if (miss.in_data <= single_round_off && miss.in_units <= single_round_off)
        reading.estimate = by_stage(estimate);
    }
    const auto trim = [&](Combination& combination) {
      for (Values& weights : combination.weights) weights.resize(reading.stages.size());
    };
    for (ProbedStage& stage : reading.stages) trim(stage.state);
    trim(reading.result);
    if (reading.estimate) trim(*reading.estimate);
    return reading;
  }

 private:
  static std::size_t term_of(const ProbeCall& call) {
    return call.kind == ProbeCall::Kind::explicit_term ? 0 : 1;
  }

  void add_source(const ProbeCall& call, std::size_t number, bool earlier) {
    if (call.kind == ProbeCall::Kind::solve && call.gamma == 0) return;  // It shows no slope.
    SlopeSource source{&call, probe_slope(number, size_),
                       probe_first_unit + number % (size_ - probe_first_unit), earlier};
    if (earlier) {
      const double gamma = call.kind == ProbeCall::Kind::solve ? call.gamma : 0;
      for (std::size_t i = probe_first_unit; i < size_; ++i) {
        if (std::abs(call.state[i] + gamma * source.slope[i] - step_.start[i]) > single_round_off) return;
      }
    }
    std::erase_if(sources_, [&](const SlopeSource& old) { return old.unit == source.unit; });
    sources_.push_back(std::move(source));
  }

  /// Only the first `known` slopes had been returned when the state was made.
  [[nodiscard]] CallWeights weights_in(const Values& state, std::size_t known) const {
    CallWeights weights{state[0] / step_.start[0], Values(sources_.size())};
    for (std::size_t k = 0; k < known; ++k) {
      const std::size_t unit = sources_[k].unit;
      weights.of_source[k] = (state[unit] - weights.y_weight * step_.start[unit]) / step_.h;
    }
    return weights;
  }

  /// Widens the sizes against which round-off is measured.
  void measure_columns(const std::vector<CallWeights>& rows) {
    column_sizes_.resize(sources_.size());
    component_sizes_.assign(size_, 1);
    for (std::size_t i = 1; i < probe_first_unit; ++i) component_sizes_[i] = std::abs(step_.start[i]);
    for (std::size_t k = 0; k < sources_.size(); ++k) {
      for (const CallWeights& row : rows)
        column_sizes_[k] = std::max(column_sizes_[k], std::abs(row.of_source[k]));
      for (std::size_t i = 1; i < probe_first_unit; ++i)
        component_sizes_[i] += std::abs(step_.h * sources_[k].slope[i]) * std::max(1.0, column_sizes_[k]);
    }
  }

  [[nodiscard]] LinearityMiss miss_of(const Values& state, const CallWeights& weights) const {
    Values rest = state;
    for (std::size_t i = 0; i < size_; ++i) rest[i] -= weights.y_weight * step_.start[i];
    for (std::size_t k = 0; k < sources_.size(); ++k) {
      const double weight = step_.h * weights.of_source[k];
      for (std::size_t i = 1; i < probe_first_unit; ++i) rest[i] -= weight * sources_[k].slope[i];
      rest[sources_[k].unit] -= weight;
    }
    LinearityMiss miss;
    for (std::size_t i = 1; i < size_; ++i) {
      if (rest[i] == 0) continue;
      double& largest = i < probe_first_unit ? miss.in_data : miss.in_units;
      largest =
          std::max(largest, std::isfinite(rest[i]) ? std::abs(rest[i]) / component_sizes_[i] : HUGE_VAL);
    }
    return miss;
  }

  [[noreturn]] void refuse(const LinearityMiss& miss, std::size_t source) const {
    const std::string where = source == sources_.size()
                                  ? fmt::format("the result of step {}", index_ + 1)
                                  : fmt::format("the state of call {} in step {}",
                                                sources_[source].call - step_.calls.data() + 1, index_ + 1);
    const char* cause =
        miss.in_units <= single_round_off
            ? "is not linear in the slopes, so a limiter or clipping seems to act on it. Switch that off"
        : index_ > 0
            ? "depends on slopes of earlier steps, so the code has a memory, as a multistep method does"
            : "holds values that no slope put in those components. A filter or a limiter seems to mix the "
              "components. Or the stepper has a memory, such as a cached slope, of steps before the probe; "
              "then probe a fresh one";
    throw InputError(fmt::format("this is no Runge-Kutta method: {} {}", where, cause));
  }

  /// Adds up the weights of the calls that share a stage and a term.
  [[nodiscard]] Combination by_stage(const CallWeights& row) const {
    const Values none(sources_.size());
    Combination combination{row.y_weight, {none, none}};
    std::array<Values, 2> sizes{none, none};
    for (std::size_t k = 0; k < stage_of_.size(); ++k) {
      const std::size_t term = term_of(*sources_[k].call);
      combination.weights[term][stage_of_[k]] += row.of_source[k];
      sizes[term][stage_of_[k]] += column_sizes_[k] + std::abs(step_.start[sources_[k].unit] / step_.h);
    }
    for (std::size_t term = 0; term < 2; ++term) {
      for (std::size_t j = 0; j < none.size(); ++j) {
        double& weight = combination.weights[term][j];
        if (std::abs(weight) <= cancellation_units * epsilon_ * sizes[term][j]) weight = 0;
      }
    }
    return combination;
  }

  /// Gives a call the stage that has its state and no other time for its term, or else a new one.
  void place(const SlopeSource& source, const CallWeights& row, std::vector<ProbedStage>& stages) {
    const ProbeCall& call = *source.call;
    const std::size_t term = term_of(call);
    const double time = source.cached ? 0 : (call.time - step_.time) / step_.h;
    const double diagonal = call.kind == ProbeCall::Kind::solve && !source.cached ? call.gamma / step_.h : 0;
    const double allowed = same_state_units * epsilon_;
    const Combination known = by_stage(row);
    const auto as_stage = [&](std::size_t stage) {
      Combination state = known;
      state.weights[term][stage] += diagonal;
      return state;
    };
    const auto fits = [&](std::size_t stage) {
      const Combination state = as_stage(stage);
      const ProbedStage& other = stages[stage];
      return std::abs(other.time[term].value_or(time) - time) <= allowed &&
             std::abs(other.state.y_weight - state.y_weight) <= allowed &&
             largest_difference(other.state.weights[0], state.weights[0]) <= allowed &&
             largest_difference(other.state.weights[1], state.weights[1]) <= allowed;
    };
    std::size_t stage = 0;
    while (stage < stages.size() && !fits(stage)) ++stage;
    if (stage == stages.size()) stages.push_back({as_stage(stage), {}});
    if (!stages[stage].time[term]) stages[stage].time[term] = time;
    stage_of_.push_back(stage);
  }

  const ProbeStep& step_;
  std::size_t index_;
  std::size_t size_;
  std::vector<SlopeSource> sources_;
  std::vector<std::size_t> stage_of_;  ///< Of the sources that have been placed.
  Values column_sizes_;
  Values component_sizes_;
  double epsilon_ = 0;
};

}  // namespace

bool fits_single(double x) {
  return std::abs(x) <= std::numeric_limits<float>::max() && static_cast<double>(static_cast<float>(x)) == x;
}

StepReading StepReading::used_part(bool estimate_counts) const {
  std::vector<bool> used(stages.size());
  const auto mark = [&](const Combination& combination) {
    for (std::size_t j = 0; j < used.size(); ++j)
      used[j] = used[j] || combination.weights[0][j] != 0 || combination.weights[1][j] != 0;
  };
  mark(result);
  if (estimate && estimate_counts) mark(*estimate);
  for (std::size_t i = stages.size(); i-- > 0;) {
    if (used[i]) mark(stages[i].state);
  }
  const auto keep_used = [&](auto& entries) {
    for (std::size_t j = used.size(); j-- > 0;) {
      if (!used[j]) entries.erase(entries.begin() + static_cast<std::ptrdiff_t>(j));
    }
  };
  StepReading part = *this;
  keep_used(part.stages);
  for (std::size_t term = 0; term < 2; ++term) {
    for (ProbedStage& stage : part.stages) keep_used(stage.state.weights[term]);
    keep_used(part.result.weights[term]);
    if (part.estimate) keep_used(part.estimate->weights[term]);
  }
  return part;
}

StepReading read_probe_step(const std::vector<ProbeStep>& steps, std::size_t index) {
  return ProbeStepReader(steps, index).read();
}

}  // namespace tabopt::analysis
