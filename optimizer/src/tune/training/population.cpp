#include "tune/training/population.hpp"

#include <map>
#include <set>

#include "families/families.hpp"
#include "multistart/parallel.hpp"
#include "numerics/cutoff.hpp"

namespace tabopt::optimizer {
namespace {

/// The model problems' unit of time is the step of a scheme that does, in one step, this much of the rival's
/// work. That is about twice the work of a tuned scheme's step, which is then near 1.
constexpr double rivals_work_per_unit_time = 16;

constexpr std::size_t precedents_to_start_from = 4;
/// Random starts come in batches until so many members run, or so many batches are spent.
constexpr std::size_t starts_per_batch = 8;
constexpr std::size_t enough_members = 6;
constexpr int most_batches_of_starts = 30;
/// A random start that takes more iterations is crawling.
constexpr int iterations_per_start = 600;
/// A newcomer that blows up tries again with more steps.
constexpr double steps_after_failure = 1.7;
constexpr int attempts_to_run = 4;

/// The population shrinks from the first size to the last, mostly early.
constexpr double first_size = 10;
constexpr double last_size = 3;
/// More members of one shape would be near copies of each other.
constexpr int most_of_one_shape = 2;
/// A newborn is spared as if its cost were less by this. The grace fades with its age and with the time left.
constexpr double grace_of_youth = 0.4;
constexpr std::size_t births_per_round = 2;
constexpr double share_born_larger = 0.5;
/// A scheme that is born later than this share of the way has no time to catch up.
constexpr double last_births = 0.8;

/// Neighbours are run to teach the surrogate. It needs more of them while it knows little.
constexpr std::size_t first_probes = 5;
constexpr std::size_t later_probes = 2;
constexpr std::uint64_t rounds_of_first_probes = 2;
constexpr double probe_share_of_reach = 0.1;

constexpr int iterations_per_move = 20;
constexpr int iterations_at_birth = 50;
constexpr double stiffness_at_birth = 0.1;
/// The distance of a mutation, in the Euclidean norm of the free entries.
constexpr Interval mutation{0.7, 2.2};
constexpr int attempts_to_mutate = 3;

/// In units of the error asked for. A member within this range keeps its step. One below it aims beyond,
/// since its moves will lower the error again.
constexpr Interval reached{0.9, 1.3};
constexpr double aimed_error = 1.4;
constexpr double most_error_to_adopt = 8;
/// An error that more steps do not lower must not make the runs ever longer.
constexpr double most_work_over_rival = 4;
/// A member stalls in a round that leaves more than this share of its error.
constexpr double stalled_share = 0.9;
constexpr int most_stalls = 3;
/// The logarithm of the work by which an earlier scheme may lag and still be a finalist.
constexpr double finalists_margin = 0.1;
constexpr Interval strides{0.01, 0.2};
constexpr Interval stiffnesses{0.003, 10};
constexpr double least_error_for_stiffness = 0.3;
constexpr Interval reaches{0.05, 1};
/// An error this many times the predicted one, and not far below the one asked for, may be an instability.
constexpr double surprise = 2;
constexpr std::size_t suspects_per_round = 3;

/// As in any trust-region method, the next move is longer if the prediction held. Some miss is allowed even
/// where no gain was predicted, or a member that has converged would never move again.
double stiffening(double before, double predicted, double error) {
  constexpr double share_always_allowed = 0.2;
  constexpr Interval fair_miss{0.35, 0.7};
  const double miss = (error - predicted) / (std::max(before - predicted, 0.0) +
                                             share_always_allowed * std::max(predicted, 1 / surprise));
  if (miss < fair_miss.lower) return 0.5;
  return miss < fair_miss.upper ? 1 : 2;
}

/// Moves the member to the trial, if that has errors and did not do far worse on the whole paths.
void settle(Member& member, Member trial) {
  const bool accepted = !trial.errors.empty() && trial.bias < surprise * member.bias;
  const bool stalled = !accepted || trial.error() > stalled_share * member.error();
  member.stalls = stalled ? member.stalls + 1 : 0;
  if ((!accepted && trial.steps != member.steps) || member.stalls >= most_stalls) {
    member.stride = std::max(member.stride / 2, strides.lower);
  } else if (!stalled) {
    member.stride = std::min(member.stride * 1.5, strides.upper);
  }
  if (!accepted) return;
  member.reach =
      std::clamp((view(trial.entries) - view(member.entries)).norm(), reaches.lower, reaches.upper);
  member.entries = std::move(trial.entries);
  member.steps = trial.steps;
  member.errors = std::move(trial.errors);
  member.bias = trial.bias;
}

/// Fewer where it has reached the error with room to spare, and more where it no longer gets nearer.
double next_steps(const Member& member) {
  const double error = member.error();
  const double order = member.shape->spec().order;
  if (error < reached.lower)
    return std::max(
        1.0, member.steps * std::max(std::pow(error / aimed_error, 1 / (order + 1)), 1 - member.stride));
  if (error > most_error_to_adopt || (error > reached.upper && member.stalls >= most_stalls))
    return member.steps * std::pow(error, 1 / (order + 2));
  return member.steps;
}

}  // namespace

Population::Population(Runner& runner, const TrainingSet& set, const SearchOptions& options, Shapes& shapes,
                       double work, const Deadline& deadline)
    : runner_(runner),
      set_(set),
      options_(options),
      shapes_(shapes),
      deadline_(deadline),
      random_{options.seed},
      windows_(runner, set, work, random_, deadline),
      surrogate_(definition_of(set.family).parts(), random_),
      spectrum_(runner, rival_of(set)) {}

double Population::step_of(const Member& member) const {
  return set_.precedents.front().work.value() / rivals_work_per_unit_time / member.steps;
}

Observation Population::observation_of(const Member& member) const {
  return {member.shape->spec().layout, member.entries, step_of(member), member.errors};
}

/// On all threads and ranks. Each move has its own random numbers, so the result does not depend on who makes
/// it.
std::vector<Population::Move> Population::move_all(std::size_t count, const Mover& mover) {
  ++batches_;
  const std::vector<std::vector<double>> messages = share_among_ranks(count, options_, [&](std::size_t i) {
    Random random{options_.seed, batches_, i};
    std::optional<Move> move;
    if (!deadline_.passed())
      finish_before([this] { return deadline_.passed(); }, [&] { move = mover(i, random); });
    if (!move) return std::vector<double>();
    move->entries.insert(move->entries.end(), {move->before, move->after});
    return std::move(move->entries);
  });
  return map_entries(messages, [](const std::vector<double>& words) {
    return words.empty() ? Move() : Move{{words.begin(), words.end() - 2}, words.end()[-2], words.back()};
  });
}

std::optional<Population::Move> Population::descend(const Member& from, const Member& centre,
                                                    int iterations) const {
  const Shape& shape = *from.shape;
  const Descent descent{surrogate_.around(observation_of(centre), shape.spec().layout, step_of(from)),
                        spectrum_.margins(shape.spec().layout, from.steps),
                        from.stiffness * std::max(view(centre.errors).norm(), least_error_for_stiffness),
                        iterations};
  std::optional<Entries> entries = shape.descend(from.entries, descent);
  if (!entries) return std::nullopt;
  const auto predicted = [&](const Entries& at) { return view(shape.values(*descent.residuals, at)).norm(); };
  const double after = predicted(*entries);
  return Move{std::move(*entries), predicted(from.entries), after};
}

/// Runs those that have entries, and shows the surrogate what they did.
void Population::run(std::vector<Member>& trials, const std::vector<double>& predicted) {
  std::vector<Attempt> attempts;
  for (const Member& trial : trials) {
    if (!trial.entries.empty()) attempts.push_back(trial.attempt());
  }
  std::vector<WindowErrors> errors = windows_.errors(attempts, deadline_);
  auto next = errors.begin();
  for (std::size_t i = 0; i < trials.size(); ++i) {
    Member& trial = trials[i];
    trial.errors.clear();
    if (trial.entries.empty()) continue;
    trial.errors = std::move(next->sketch);
    const bool surprises =
        !predicted.empty() && view(trial.errors).norm() > surprise * std::max(predicted[i], 1 / surprise);
    if (trial.errors.empty() || surprises) suspect(trial, next->worst);
    if (!trial.errors.empty()) surrogate_.observe(observation_of(trial));
    ++next;
  }
}

/// Of those that have errors. One that fails loses them.
void Population::check_on_whole_paths(std::vector<Member>& trials) {
  if (windows_.are_whole()) return;
  std::vector<Attempt> attempts;
  for (const Member& trial : trials) {
    if (!trial.errors.empty()) attempts.push_back(trial.attempt());
  }
  const std::vector<double> errors = windows_.whole_errors(attempts, deadline_);
  auto error = errors.begin();
  for (Member& trial : trials) {
    if (trial.errors.empty()) continue;
    const double change = *error++ / trial.error();
    if (!(change < 2 * surprise)) suspect(trial, random_.below(windows_.size()));
    // A few paths are a noisy measure, so a small change counts only by half.
    trial.bias *= trial.age == 0 || change > surprise ? change : std::sqrt(change);
    if (!std::isfinite(trial.bias)) trial.errors.clear();
  }
}

void Population::suspect(const Member& member, std::size_t window) {
  if (windows_.resumable(window) != nullptr)
    suspects_.push_back({member.attempt(), windows_.resumable(window)});
}

void Population::admit(std::vector<Member> newcomers) {
  for (int attempt = 0; attempt < attempts_to_run && !newcomers.empty(); ++attempt) {
    run(newcomers);
    check_on_whole_paths(newcomers);
    std::ranges::copy_if(newcomers, std::back_inserter(members_),
                         [](const Member& m) { return !m.errors.empty(); });
    std::erase_if(newcomers, [](const Member& member) { return !member.errors.empty(); });
    for (Member& member : newcomers) member.steps *= steps_after_failure;
  }
  std::ranges::stable_sort(members_, {}, &Member::cost);
}

void Population::populate(const Deadline& soon) {
  const auto admit_moves = [&](std::vector<Member> starts, const Mover& mover) {
    std::vector<Move> moves = move_all(starts.size(), mover);
    for (std::size_t i = 0; i < starts.size(); ++i) {
      starts[i].entries = std::move(moves[i].entries);
      if (!starts[i].entries.empty())
        starts[i].steps = std::max(1.0, starts[i].steps / work_per_step(starts[i].attempt().scheme));
    }
    std::erase_if(starts, [](const Member& start) { return start.entries.empty(); });
    admit(std::move(starts));
  };
  const auto moved_to = [](std::optional<Entries> entries) {
    return entries ? std::optional(Move{std::move(*entries)}) : std::nullopt;
  };

  // Until they have entries, their steps stand for their work.
  std::vector<Member> starts;
  for (const RankedScheme& precedent :
       std::span(set_.precedents)
           .first(std::min<std::size_t>(set_.precedents.size(), precedents_to_start_from))) {
    for (const Shape* shape :
         shapes_.for_scheme(static_cast<int>(precedent.scheme.stages()), precedent.order))
      starts.push_back({shape, shape->entries_of(precedent.scheme), precedent.work.value()});
  }
  admit_moves(starts, [&](std::size_t i, Random& /*random*/) {
    return moved_to(starts[i].shape->nearest(starts[i].entries));
  });

  // An order for which no start succeeds may be out of the family's reach, so the next batch tries a lower
  // one.
  int highest_order = max_search_order;
  for (std::size_t batch = 0; batch < most_batches_of_starts; ++batch) {
    const std::vector<const Shape*> shapes =
        shapes_.for_random_starts(set_.precedents.front(), highest_order);
    if (shapes.empty() || runner_.passed(members_.empty() ? deadline_ : soon) ||
        (batch > 0 && members_.size() >= enough_members))
      break;
    starts.clear();
    for (std::size_t i = 0; i < starts_per_batch; ++i)
      starts.push_back(
          {shapes[(batch * starts_per_batch + i) % shapes.size()], {}, set_.precedents.front().work.value()});
    admit_moves(starts, [&](std::size_t i, Random& random) {
      int iterations = 0;
      return moved_to(
          starts[i].shape->random_scheme(random, [&] { return ++iterations > iterations_per_start; }));
    });
    if (members_.empty()) highest_order = shapes.front()->spec().order - 1;
  }
}

void Population::advance(double progress) {
  probe(rounds_ < rounds_of_first_probes ? first_probes : later_probes);
  if (suspects_.size() > suspects_per_round)
    suspects_.erase(suspects_.begin(), suspects_.end() - suspects_per_round);
  spectrum_.examine(std::exchange(suspects_, {}), random_, deadline_);
  if (runner_.passed(deadline_)) return;
  surrogate_.update(random_);
  improve(rounds_ >= rounds_of_first_probes && progress < last_births ? births_per_round : 0);
  cull(progress);
  ++rounds_;
}

/// Runs neighbours of each member, and the member itself at the step that it is to try next.
///
/// A tuned scheme's error terms cancel only at its own step, and the surrogate foresees that poorly. So a
/// member takes a longer step even where that costs more at first, and is then tuned to it.
void Population::probe(std::size_t each) {
  std::vector<Member> shifted = members_;
  for (Member& member : shifted) {
    const double most =
        most_work_over_rival * set_.precedents.front().work.value() * member.steps / member.work();
    const double steps = std::min(next_steps(member), std::max(most, member.steps));
    if (steps == member.steps) member.entries.clear();
    member.steps = steps;
  }
  run(shifted);
  for (std::size_t i = 0; i < shifted.size(); ++i) {
    Member& member = members_[i];
    member.wanted_steps = shifted[i].steps;
    if (shifted[i].errors.empty() ||
        (shifted[i].steps < member.steps && shifted[i].error() > most_error_to_adopt))
      continue;
    member.steps = shifted[i].steps;
    member.errors = std::move(shifted[i].errors);
    member.stalls = 0;
  }

  std::vector<Move> moves = move_all(members_.size() * each, [&](std::size_t i, Random& random) {
    const Member& member = members_[i / each];
    std::optional<Entries> entries =
        member.shape->neighbour(member.entries, probe_share_of_reach * member.reach, random);
    return entries ? std::optional(Move{std::move(*entries)}) : std::nullopt;
  });
  std::vector<Member> trials;
  for (std::size_t i = 0; i < moves.size(); ++i) {
    trials.push_back({members_[i / each].shape, std::move(moves[i].entries), members_[i / each].steps});
  }
  run(trials);
}

void Population::record(const Member& member) {
  if (member.error() > reached.upper) return;
  records_.push_back(member);
  std::ranges::stable_sort(records_, {}, &Member::cost);
  std::set<const Shape*> seen;
  std::erase_if(records_, [&](const Member& each) { return !seen.insert(each.shape).second; });
}

std::vector<Member> Population::finalists() const {
  std::vector<Member> best = records_;
  std::erase_if(
      best, [&](const Member& member) { return member.cost() > records_.front().cost() + finalists_margin; });
  for (const Member& member : members_) {
    if (std::ranges::count(best, member.entries, &Member::entries) == 0) best.push_back(member);
  }
  if (!best.empty()) std::ranges::stable_sort(best.begin() + 1, best.end(), {}, &Member::cost);
  return best;
}

/// A child of one of the better members, with as much work. It has no entries yet.
std::pair<Member, const Member*> Population::conceive() {
  const double u = random_.uniform();
  const Member& parent = members_[static_cast<std::size_t>(u * u * static_cast<double>(members_.size()))];
  const Problem& problem = parent.shape->problem();
  Member child{.shape = parent.shape, .steps = parent.steps, .stiffness = stiffness_at_birth};
  if (const Shape* larger =
          random_.chance(share_born_larger) ? shapes_.find(problem.stages + 1, problem.order) : nullptr) {
    child.shape = larger;
    child.steps = std::max(1.0, parent.work() / (work_per_step(parent.attempt().scheme) + 1));
  }
  return {std::move(child), &parent};
}

/// Mutates the parent, or adds a stage to it, and descends far from there.
std::optional<Population::Move> Population::bear(Member child, const Member& parent, Random& random) const {
  for (int attempt = 1; attempt <= attempts_to_mutate; ++attempt) {
    std::optional<Entries> entries =
        child.shape == parent.shape
            ? child.shape->neighbour(parent.entries, random.uniform(mutation.lower, mutation.upper) / attempt,
                                     random)
            : child.shape->grown(*parent.shape, parent.entries, random);
    if (!entries) continue;
    child.entries = std::move(*entries);
    return descend(child, parent, iterations_at_birth);
  }
  return std::nullopt;
}

void Population::improve(std::size_t births) {
  // The births come first, since they take longest.
  std::vector<Member> trials(births);
  std::vector<const Member*> parents(births);
  for (std::size_t k = 0; k < births; ++k) std::tie(trials[k], parents[k]) = conceive();
  for (const Member& member : members_) trials.emplace_back(member).steps = member.wanted_steps;
  const std::vector<Move> moves = move_all(trials.size(), [&](std::size_t i, Random& random) {
    return i < births ? bear(trials[i], *parents[i], random)
                      : descend(trials[i], members_[i - births], iterations_per_move);
  });
  for (std::size_t i = 0; i < trials.size(); ++i) trials[i].entries = moves[i].entries;
  run(trials, map_entries(moves, [](const Move& move) { return move.after; }));

  for (std::size_t i = births; i < trials.size(); ++i) {
    Member& member = members_[i - births];
    Member& trial = trials[i];
    // A move that could not be made stable at a longer step says nothing about the surrogate.
    if (!trial.entries.empty() || trial.steps == member.steps) {
      const double error = trial.errors.empty() ? infinity : view(trial.errors).norm();
      member.stiffness = std::clamp(member.stiffness * stiffening(moves[i].before, moves[i].after, error),
                                    stiffnesses.lower, stiffnesses.upper);
    }
    trial.age = ++member.age;
    if (!trial.errors.empty() && trial.cost() >= member.cost()) trial.errors.clear();
  }
  check_on_whole_paths(trials);
  for (std::size_t i = births; i < trials.size(); ++i) settle(members_[i - births], std::move(trials[i]));
  for (Member& child : std::span(trials).first(births)) {
    child.stiffness = Member().stiffness;
    if (!child.errors.empty()) members_.push_back(std::move(child));
  }
}

void Population::cull(double progress) {
  for (const Member& member : members_) record(member);
  const double left = 1 - progress;
  const double best = std::ranges::min(members_, {}, &Member::cost).cost();
  std::ranges::stable_sort(members_, {}, [&](const Member& member) {
    return member.cost() == best ? -infinity : member.cost() - left * grace_of_youth / (1 + member.age / 2.0);
  });
  std::map<const Shape*, int> counts;
  const int most = shapes_.has_fixed_stages() ? static_cast<int>(first_size) : most_of_one_shape;
  std::erase_if(members_, [&](const Member& member) { return ++counts[member.shape] > most; });
  const auto size =
      static_cast<std::size_t>(std::lround(last_size + (first_size - last_size) * left * left * left));
  members_.resize(std::min(size, members_.size()));
  std::ranges::stable_sort(members_, {}, &Member::cost);
}

}  // namespace tabopt::optimizer
