// The residual of a coefficient is the same at every scaling. So the two scalings that agree best give the
// residuals, and their disagreement is the noise below which nothing can be said.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "probe/step_reading.hpp"
#include "probe/tree_evidence.hpp"

namespace tabopt::analysis {
namespace {

using Cause = MeasuredOrder::Cause;
using Noise = MeasuredOrder::Noise;
using Runs = std::vector<const ScaledResiduals*>;
using Unknowns = std::vector<std::size_t>;

constexpr double single_floor = 5e-7;  ///< What single precision usually leaves.
constexpr double significance = 10;    ///< A residual counts from this multiple of the noise on.
/// Conditions are not said to hold if the noise could hide this share of a target.
constexpr double coarsest_resolution = 2e-3;
constexpr double gross_tree_miss = 1e-3;  ///< No round-off or difference quotient leaves as much.
constexpr double ordinary_scale = 10;     ///< A solver that fails only beyond this is not loose.
/// The rounding of large coefficients is the same in all runs, and up to this multiple of the gaps between
/// them.
constexpr double round_off_margin = 50;
constexpr double telling_norm_noise =
    1e-4;                              ///< The share of the error norm that shows in its printed digits.
constexpr double mistake_growth = 30;  ///< By which one mistake may grow from order to order.
/// The residuals that a single-precision literal leaves.
constexpr double least_literal_miss = 1e-11;
constexpr double largest_literal_miss = 3e-7;

/// The share of a target by which no method was designed to miss. Tuned methods of high order come close.
double narrow_share(int order) {
  return order <= 2 ? 1e-2 : order <= 4 ? 1e-3 : 1e-4;
}

double largest_residual(const ScaledResiduals& run, const Unknowns& unknowns) {
  double largest = 0;
  for (const std::size_t i : unknowns) largest = std::max(largest, std::abs(run.of_unknown[i]));
  return largest;
}

double disagreement(const ScaledResiduals& x, const ScaledResiduals& y, const Unknowns& unknowns) {
  double largest = 0;
  for (const std::size_t i : unknowns)
    largest = std::max(largest, std::abs(x.of_unknown[i] - y.of_unknown[i]));
  return largest;
}

/// The conditions of one order, either with t or without.
struct GroupReading {
  const ScaledResiduals* run = nullptr;  ///< Whose residuals are believed.
  double threshold = 0;
  Unknowns failing{};
  bool resolved = true;  ///< Whether a failure would have shown.
};

class TreeJudge {
 public:
  TreeJudge(const TreeEvidence& evidence, std::optional<std::size_t> term, double tolerance)
      : evidence_(evidence), table_(evidence.table), term_(term), tolerance_(tolerance), floor_(tolerance) {}

  TreeVerdict judge(int last) {
    int order = 1;
    while (order <= std::min(last, table_.order()) && select(order)) {
      if (order == 1) calibrate();
      if (order == 2) allow_for_round_off();
      if (!judge_level(order++)) return finished(false);
    }
    return finished(true);
  }

 private:
  [[nodiscard]] double density(std::size_t i) const {
    return static_cast<double>(table_.forest()[table_[i].tree].density);
  }

  /// Takes up the conditions of an order, if two scalings have them all.
  bool select(int order) {
    plain_.clear();
    timed_.clear();
    for (std::size_t i = table_.end_of(order - 1); i < table_.end_of(order); ++i) {
      if (term_ && (table_[i].mixed || table_[i].unknown.term != *term_)) continue;
      (table_[i].has_time ? timed_ : plain_).push_back(i);
    }
    if (order == 1) {
      for (const ScaledResiduals& run : evidence_.runs) runs_.push_back(&run);
    }
    std::erase_if(runs_, [&](const ScaledResiduals* run) {
      const auto unknown = [&](std::size_t i) {
        return i >= run->of_unknown.size() || !std::isfinite(run->of_unknown[i]);
      };
      return std::any_of(plain_.begin(), plain_.end(), unknown) ||
             std::any_of(timed_.begin(), timed_.end(), unknown);
    });
    seen_plain_.insert(seen_plain_.end(), plain_.begin(), plain_.end());
    seen_timed_.insert(seen_timed_.end(), timed_.begin(), timed_.end());
    return runs_.size() >= 2;
  }

  /// The gaps between the residuals of each two runs.
  [[nodiscard]] std::vector<double> gaps_among(const Runs& runs) const {
    std::vector<double> gaps;
    for (std::size_t k = 0; k < runs.size(); ++k) {
      for (std::size_t j = 0; j < k; ++j) gaps.push_back(disagreement(*runs[j], *runs[k], plain_));
    }
    return gaps;
  }

  /// The lowest orders show how much the method amplifies round-off.
  void allow_for_round_off() {
    const bool single = found_.noise == Noise::single_precision;
    const double margin = single ? significance : round_off_margin;
    const double limit = single ? significance * single_round_off : amplified_round_off;
    for (const double gap : gaps_among(runs_)) {
      if (gap <= limit) floor_ = std::max(floor_, std::min(margin * gap, limit));
    }
  }

  /// Any solver is exact on y' = 1, so order 1 shows the arithmetic alone.
  void calibrate() {
    Runs centred = runs_;
    std::erase_if(centred, [](const ScaledResiduals* run) { return run->scaling.offset != 0; });
    const std::vector<double> gaps = gaps_among(centred);
    const auto noisy = std::count_if(gaps.begin(), gaps.end(), [](double gap) {
      return gap > amplified_round_off && gap <= single_round_off;
    });
    // One stray run makes fewer noisy gaps than there are runs.
    if (evidence_.all_single || (noisy > 0 && noisy >= std::ssize(centred))) {
      found_.noise = Noise::single_precision;
      floor_ = std::max(floor_, single_floor);
    }
    allow_for_round_off();
    if (centred.size() >= 2) check_weight_of_y(centred);
    // A solver that gives up, or accepts its first guess, says nothing of the method.
    Runs sound = runs_;
    std::erase_if(
        sound, [&](const ScaledResiduals* run) { return largest_residual(*run, plain_) > narrow_share(1); });
    if (sound.size() >= 2) runs_ = sound;
  }

  /// Steps from 0 do not show with which weight the result takes y.
  void check_weight_of_y(const Runs& centred) {
    const auto departs = [&](const ScaledResiduals* run) {
      return disagreement(*run, *centred.front(), plain_) > significance * floor_;
    };
    const auto stray = std::find_if(runs_.begin(), runs_.end(), departs);
    if (stray == runs_.end() || std::any_of(centred.begin(), centred.end(), departs)) return;
    const std::size_t i = plain_.front();
    y_weight_miss_ = ((*stray)->of_unknown[i] - centred.front()->of_unknown[i]) / (*stray)->scaling.offset;
    runs_ = centred;
  }

  /// `seen` has the group's conditions of this order and the lower ones.
  [[nodiscard]] GroupReading read(const Unknowns& level, const Unknowns& seen) const {
    // A solver converges best at the largest scale, and no residual of a coefficient vanishes there.
    if (largest_residual(*runs_.front(), level) <= floor_) return resolve({runs_.front(), floor_}, level);
    const Unknowns lower(seen.begin(), seen.end() - std::ssize(level));
    GroupReading reading{runs_.front(), HUGE_VAL};
    double best = HUGE_VAL;
    for (std::size_t k = 1; k < runs_.size() && best > floor_; ++k) {
      for (std::size_t j = 0; j < k && best > floor_; ++j) {
        const double gap = disagreement(*runs_[j], *runs_[k], seen);
        // Two loose solves may stop alike, so the lower orders must be as good as in the most trusted run.

        const double score =
            std::max(gap, largest_residual(*runs_[j], lower) - largest_residual(*runs_[0], lower));
        if (score >= best / 2) continue;
        best = score;
        reading = {runs_[j], std::max(floor_, significance * score)};
      }
    }
    return resolve(reading, level);
  }

  [[nodiscard]] GroupReading resolve(GroupReading reading, const Unknowns& level) const {
    for (const std::size_t i : level) {
      if (std::abs(reading.run->of_unknown[i]) > reading.threshold) reading.failing.push_back(i);
      reading.resolved = reading.resolved && reading.threshold * density(i) <= coarsest_resolution;
    }
    return reading;
  }

  [[nodiscard]] double largest_share(const GroupReading& reading) const {
    double share = 0;
    for (const std::size_t i : reading.failing)
      share = std::max(share, std::abs(reading.run->of_unknown[i]) * density(i));
    return share;
  }

  /// An iteration that stops early drops whole terms, and may do so at two scalings alike. So a wide miss
  /// counts only if some condition fails alike at all of them.
  [[nodiscard]] bool fails_everywhere(const GroupReading& reading) const {
    return std::any_of(reading.failing.begin(), reading.failing.end(), [&](std::size_t i) {
      const double residual = reading.run->of_unknown[i];
      return std::all_of(runs_.begin(), runs_.end(), [&](const ScaledResiduals* run) {
        return significance * std::abs(run->of_unknown[i] - residual) <= std::abs(residual);
      });
    });
  }

  /// Returns whether to go on.
  bool judge_level(int order) {
    const GroupReading plain = read(plain_, seen_plain_);
    GroupReading timed = read(timed_, seen_timed_);
    const double miss = largest_residual(*plain.run, plain.failing);
    const double share = largest_share(plain);
    const bool narrow =
        share <= narrow_share(order) || (miss <= mistake_growth * narrow_miss_ && share < 0.1);
    const bool fails = !plain.failing.empty();
    if (fails ? !narrow && !fails_everywhere(plain) && !fails_everywhere(timed) : !plain.resolved)
      return give_up(order);

    if (fails) {
      if (found_.autonomous_order == order - 1) {
        found_.error_norm = error_norm_of(*plain.run);
        if (plain.threshold > floor_) norm_noise_ = plain.threshold / significance;
        judge_failure(order, plain, narrow, holds_with_times_alone(timed));
      }
      if (!narrow) return false;
      narrow_miss_ = std::max(narrow_miss_, miss);
    } else if (found_.autonomous_order == order - 1) {
      found_.autonomous_order = order;
      if (found_.order == order - 1 && !judge_times(order, plain, timed)) return give_up(order);
    }
    found_.nearly = order;
    return true;
  }

  /// For an order whose conditions without t hold. Returns whether it is decided.
  bool judge_times(int order, const GroupReading& plain, GroupReading& timed) {
    // A time that is not t + c h is right at some scalings, and no solver is at fault where the rest holds.
    for (const ScaledResiduals* run : runs_) {
      if (timed.failing.empty() && order == 2 && largest_residual(*run, seen_plain_) <= plain.threshold &&
          largest_residual(*run, timed_) > gross_tree_miss) {
        timed = resolve({run, gross_tree_miss}, timed_);
      }
    }
    if (!timed.failing.empty()) {
      blame(Cause::stage_time, order, timed);
      return true;
    }
    if (!timed.resolved) return false;
    found_.order = order;
    found_.residual = std::max(
        {found_.residual, largest_residual(*plain.run, plain_), largest_residual(*timed.run, timed_)});
    note_noise(plain, plain_);
    note_noise(timed, timed_);
    return true;
  }

  void note_noise(const GroupReading& reading, const Unknowns& level) {
    for (const ScaledResiduals* run : runs_) {
      if (run->scaling.scale > ordinary_scale) continue;
      for (const std::size_t i : level) {
        const double residual = std::abs(run->of_unknown[i] - reading.run->of_unknown[i]);
        // A tolerance is not loose for missing what is tiny in the stepper's own units.
        const double unit = std::min(1.0, tree_unit(run->scaling, table_[i].unknown.order));
        if (residual * unit >
            std::max(amplified_round_off, found_.noise == Noise::single_precision ? 0 : floor_))
          found_.noise_size = std::max(found_.noise_size, residual);
      }
    }
  }

  /// Whether the conditions hold that have the stage times in place of every row sum.
  [[nodiscard]] bool holds_with_times_alone(const GroupReading& timed) const {
    return !timed_.empty() && timed.resolved &&
           std::all_of(timed.failing.begin(), timed.failing.end(),
                       [&](std::size_t i) { return table_[i].has_plain_leaf; });
  }

  void judge_failure(int order, const GroupReading& plain, bool narrow, bool times_hold) {
    if (found_.first_failure) return;
    // In a pair, one part's row sums meet the other's weights, for which no stage time stands in.
    row_sum_at_fault_ = times_hold && std::any_of(plain.failing.begin(), plain.failing.end(),
                                                  [&](std::size_t i) { return !table_[i].mixed; });
    blame(narrow || row_sum_at_fault_ || order == 1 ? Cause::coefficient : Cause::truncation, order, plain);
  }

  void blame(Cause cause, int order, const GroupReading& reading) {
    const std::size_t i =
        *std::min_element(reading.failing.begin(), reading.failing.end(),
                          [&](std::size_t x, std::size_t y) { return table_[x].tree < table_[y].tree; });
    const double residual = reading.run->of_unknown[i];
    std::string formula =
        table_.forest().formula(table_[i].tree, static_cast<Colour>(table_[i].unknown.term));
    if (table_[i].has_time) formula += " (with the stage times)";
    found_.cause = cause;
    found_.first_failure = {order, formula, order == 1 ? "1" : fmt::format("1/{:.0f}", density(i)),
                            1 / density(i) + residual, residual};
    first_miss_ = largest_residual(*reading.run, reading.failing);
  }

  bool give_up(int order) {
    if (found_.first_failure) return false;
    found_.cause = Cause::undecided;
    for (const ScaledResiduals* run : runs_) {
      first_miss_ = std::max({first_miss_, disagreement(*run, *runs_.front(), plain_),
                              disagreement(*run, *runs_.front(), timed_)});
    }
    undecided_order_ = order;
    return false;
  }

  [[nodiscard]] double error_norm_of(const ScaledResiduals& run) const {
    double squares = 0;
    for (const std::size_t i : plain_)
      squares +=
          std::pow(run.of_unknown[i] / static_cast<double>(table_.forest()[table_[i].tree].symmetry), 2);
    return std::sqrt(squares);
  }

  [[nodiscard]] std::string size_of_mistake() const {
    if (first_miss_ > gross_tree_miss) return "";
    const bool literal = first_miss_ >= least_literal_miss && first_miss_ <= largest_literal_miss;
    return fmt::format("; the miss of {:.1e} is the same at other scalings, and points to a wrong digit{}",
                       first_miss_, literal ? " or a single-precision literal" : " or too few digits");
  }

  [[nodiscard]] std::string cause_in_words() const {
    switch (found_.cause) {
      case Cause::truncation:
        return "";
      case Cause::coefficient:
        return fmt::format(
            "a wrong coefficient: {}{}",
            found_.nearly > found_.order ? fmt::format("order {} is missed only narrowly", found_.nearly)
            : row_sum_at_fault_
                ? fmt::format("order {} holds for the stage times, but not for the row sums of A",
                              found_.order + 1)
                : "the weights do not sum to 1",
            size_of_mistake());
      case Cause::stage_time:
        return fmt::format(
            "a wrong stage time: only conditions with t fail, and the order is {}{} on problems without t{}. "
            "In a "
            "Rosenbrock or exponential method, the term with df/dt may be missing",
            found_.error_norm ? "" : "at least ", found_.autonomous_order, size_of_mistake());
      case Cause::undecided:
        return fmt::format(
            "order {} is undecided: its residuals change by {:.1e} with the scaling of h and of the "
            "unknowns. {}",
            undecided_order_, first_miss_,
            found_.noise == Noise::single_precision ? "Run the step in doubles"
                                                    : "Tighten the solver's tolerance, give it the exact "
                                                      "Jacobian, switch off any limiter, and check "
                                                      "that each slope has its factor h");
      case Cause::untested:
        return fmt::format("the conditions beyond order {} were not tested", found_.order);
    }
    return "";
  }

  TreeVerdict finished(bool open) {
    if (found_.noise == Noise::none && found_.noise_size > 0) found_.noise = Noise::solver;
    const std::string cause = cause_in_words();
    if (!cause.empty()) found_.findings.push_back(cause);
    if (y_weight_miss_ != 0) {
      // Such a step does not even keep a constant state.
      found_.findings = {
          fmt::format("a wrong coefficient: the result takes y with the weight {:.12g}, not 1, so the "
                      "weights that combine "
                      "states have a wrong digit or a single-precision literal, or a filter damps the state",
                      1 + y_weight_miss_)};
      found_.cause = Cause::coefficient;
      found_.order = found_.autonomous_order = 0;
      found_.error_norm.reset();
      found_.first_failure = {0, "the weight of y", "1", 1 + y_weight_miss_, y_weight_miss_};
    }
    if (found_.noise == Noise::single_precision) {
      found_.findings.push_back(fmt::format(
          "the code computes in single precision, so a miss below {:.0e} would not show", floor_));
    } else if (found_.noise == Noise::solver) {
      found_.findings.push_back(
          fmt::format("a loose solver tolerance or a differenced Jacobian leaves residuals of up to {:.1e} "
                      "through order {}. They "
                      "change with the scaling of h and of the unknowns, so they are not the method's",
                      found_.noise_size, found_.order));
    }
    if (found_.noise != Noise::single_precision &&
        floor_ > significance * std::max(tolerance_, double_round_off)) {
      found_.findings.push_back(
          fmt::format("the method amplifies round-off, so a miss below {:.0e} would not show", floor_));
    }
    if (found_.error_norm && norm_noise_ > telling_norm_noise * *found_.error_norm) {
      found_.findings.push_back(
          fmt::format("the terms of the error norm are uncertain by {:.0e}", norm_noise_));
    }
    found_.at_least = found_.cause == Cause::undecided || found_.cause == Cause::untested;
    return {found_, open};
  }

  const TreeEvidence& evidence_;
  const TreeTable& table_;
  std::optional<std::size_t> term_;
  double tolerance_;
  double floor_;  ///< No residual below this counts.
  Runs runs_;
  Unknowns plain_;  ///< The current order's conditions without t.
  Unknowns timed_;
  Unknowns seen_plain_;
  Unknowns seen_timed_;
  MeasuredOrder found_;
  double first_miss_ = 0;
  double narrow_miss_ = 0;
  double norm_noise_ = 0;  ///< In the terms of the error norm.
  double y_weight_miss_ = 0;
  bool row_sum_at_fault_ = false;
  int undecided_order_ = 0;
};

}  // namespace

TreeVerdict judge_trees(const TreeEvidence& evidence, std::optional<std::size_t> term, int last,
                        double tolerance) {
  return TreeJudge(evidence, term, tolerance).judge(last);
}

}  // namespace tabopt::analysis
