#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <tabopt/solver/study.hpp>

namespace tabopt::study {
namespace {

/// A parachute is of first order, so from about this share of the steps on it sets the error.
constexpr double many_fallbacks = 0.05;
/// Which steps fall back moves their number by about a tenth, so a smaller ratio proves nothing.
constexpr double clearly_more = 1.15;

template <class Value>
std::optional<double> interpolated(const Contender& contender, double work, const Value& value_of) {
  std::vector<Sample> samples;
  samples.reserve(contender.trials.size());
  for (const Trial& trial : contender.trials) samples.push_back({trial.work(), value_of(trial)});
  return value_at(samples, work);
}

double fallback_share(const RunSummary& run) {
  return static_cast<double>(run.fallbacks()) / std::max(1.0, static_cast<double>(run.steps));
}

/// In proportion to what the fallbacks add over a run: each adds (1 - weight) dt^2.
double fallback_diffusion(const Contender& contender, const Place& place, const Ranking& ranking) {
  const Trial& trial = contender.trials[place.trial];
  const auto steps_of = [](const Trial& any) { return static_cast<double>(any.run.steps); };
  const double steps = ranking.solves
                           ? steps_of(trial)
                           : interpolated(contender, ranking.work, steps_of).value_or(steps_of(trial));
  return fallback_share(trial.run) * (1 - contender.parachute_weight) / steps;
}

std::optional<Place> place_of(const Contender& contender, std::size_t index, std::size_t last,
                              const Ranking& ranking, Norm norm) {
  const auto error_of = [norm](const Trial& trial) { return trial.error(0, norm).value_or(0); };
  if (ranking.solves) return Place{index, last, error_of(contender.trials[last])};
  const std::optional<double> error = interpolated(contender, ranking.work, error_of);
  if (!error) return std::nullopt;
  std::size_t trial = 0;
  while (contender.trials[trial].work() < ranking.work) ++trial;
  return Place{index, trial, *error};
}

}  // namespace

std::optional<double> observed_order(double coarse_error, double fine_error, double refinement) {
  if (!(coarse_error > 0 && fine_error > 0) || refinement == 1) return std::nullopt;
  return std::log(coarse_error / fine_error) / std::log(refinement);
}

bool falls_back_often(const RunSummary& run) {
  return run.fallbacks() > 1 && fallback_share(run) >= many_fallbacks;
}

std::optional<double> Trial::error(std::size_t field, Norm norm) const {
  if (errors.empty()) return std::nullopt;
  const ErrorNorms& norms = errors.at(field);
  if (norm == Norm::l1) return norms.l1;
  return norm == Norm::l2 ? norms.l2 : norms.linf;
}

Trial within_solves(std::size_t solves, std::size_t least_per_step,
                    const std::function<Trial(std::size_t steps)>& run) {
  std::size_t steps = std::max<std::size_t>(1, solves / std::max<std::size_t>(1, least_per_step));
  std::size_t affordable = 0;
  std::size_t too_many = steps + 1;
  Trial best;
  for (;;) {
    Trial trial = run(steps);
    const std::size_t spent = trial.run.implicit_solves;
    if (trial.run.failure || spent == 0 || (spent > solves && steps == 1)) return trial;
    (spent > solves ? too_many : affordable) = steps;
    if (spent <= solves && spent >= best.run.implicit_solves) best = std::move(trial);
    if (affordable + 1 == too_many ||
        (affordable > 0 && best.run.implicit_solves + least_per_step > solves)) {
      return best;
    }
    const double in_proportion =
        static_cast<double>(steps) * static_cast<double>(solves) / static_cast<double>(spent);
    steps = std::clamp(static_cast<std::size_t>(in_proportion), affordable + 1, too_many - 1);
  }
}

bool Contender::ok() const {
  return std::none_of(trials.begin(), trials.end(),
                      [](const Trial& trial) { return trial.run.failure.has_value(); });
}

std::optional<double> Contender::order(std::size_t k, std::size_t field, Norm norm) const {
  if (k == 0) return std::nullopt;
  const Trial& coarse = trials.at(k - 1);
  const Trial& fine = trials.at(k);
  const bool one_grid = coarse.resolution.cells == fine.resolution.cells;
  const auto count = [one_grid](const Trial& trial) {
    return static_cast<double>(one_grid ? trial.run.steps : trial.resolution.cells);
  };
  return observed_order(coarse.error(field, norm).value_or(0), fine.error(field, norm).value_or(0),
                        count(fine) / count(coarse));
}

std::optional<Ranking> rank_at_equal_work(std::span<const Contender> contenders, Norm norm) {
  std::vector<std::size_t> ranked;
  Ranking ranking{std::numeric_limits<double>::infinity()};
  std::size_t last = std::numeric_limits<std::size_t>::max();
  for (std::size_t index = 0; index < contenders.size(); ++index) {
    const Contender& contender = contenders[index];
    if (!contender.ok() || contender.trials.empty()) continue;
    ranked.push_back(index);
    ranking.work = std::min(ranking.work, contender.trials.back().work());
    last = std::min(last, contender.trials.size() - 1);
  }
  if (ranked.size() < 2) return std::nullopt;
  const Trial& finest = contenders[ranked.front()].trials[last];
  ranking.solves = finest.resolution.solves;
  if (ranking.solves)
    ranking.work = static_cast<double>(*ranking.solves) * static_cast<double>(finest.total_cells);

  for (const std::size_t index : ranked) {
    const std::optional<Place> place = place_of(contenders[index], index, last, ranking, norm);
    if (!place || !(place->error > 0)) return std::nullopt;
    ranking.places.push_back(*place);
  }
  std::stable_sort(ranking.places.begin(), ranking.places.end(),
                   [](const Place& a, const Place& b) { return a.error < b.error; });
  const Place winner = ranking.places.front();
  const double least = fallback_diffusion(contenders[winner.contender], winner, ranking);
  for (Place& place : ranking.places) {
    const Contender& contender = contenders[place.contender];
    place.lost_by_fallbacks = place.error > winner.error &&
                              falls_back_often(contender.trials[place.trial].run) &&
                              fallback_diffusion(contender, place, ranking) > clearly_more * least;
  }
  return ranking;
}

}  // namespace tabopt::study
