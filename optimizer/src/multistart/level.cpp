#include "multistart/level.hpp"

namespace tabopt::optimizer {
namespace {

/// An unused stage meets a constraint exactly or misses it by far, so this need only pass a start's error.
constexpr double embedding_tolerance = 1e-7;

/// The chances that a start derives from each kind of parent, tried in this order. What is left is random.
struct ParentChances {
  double anchor;
  double level_below;
  double own_pool;
};
/// Until a level has a feasible point, a given scheme is the surest way to one.
constexpr ParentChances until_feasible{.anchor = 0.7, .level_below = 0.7, .own_pool = 0};
/// Better optima mostly lie near good ones, but a share of random starts keeps every one within reach.
constexpr ParentChances balanced{.anchor = 0.2, .level_below = 0.25, .own_pool = 0.65};
/// In the families that seldom need a Butcher start, small changes to the best point pay first.
constexpr ParentChances intensifying{.anchor = 0.2, .level_below = 0.1, .own_pool = 0.9};
/// An error has many valleys, and changes to a point that starts keep reaching seldom leave its own.
constexpr ParentChances diversifying{.anchor = 0.2, .level_below = 0.25, .own_pool = 0.3};

/// A family seldom needs a Butcher start if it leaves less than this share to them.
constexpr double small_butcher_share = 0.1;
/// Starts keep reaching a point once this many have.
constexpr std::uint64_t hits_to_diversify = 2;

/// Rank selection: a member of the pool, more likely a good one, and with `greedy` much more.
const Entries& pick(const Pool& pool, Random& random, bool greedy) {
  const double u = random.uniform();
  const double place = u * u * u;
  return pool.members[static_cast<std::size_t>((greedy ? place * place : place) * pool.members.size())]
      .entries;
}

}  // namespace

Level::Level(Specification spec, Entries anchor)
    : spec_(std::move(spec)),
      anchor_(std::move(anchor)),
      butcher_(spec_),
      special_(special_coordinates(spec_)) {}

std::optional<Candidate> Level::optimum_from(const Entries& entries, const StopRequest& stop) const {
  return local_optimum(butcher().model, butcher().encode(entries), search_tolerance, stop);
}

std::optional<Candidate> Level::start(Random& random, const Pool& own, const Level* lower, const Pool* below,
                                      const StopRequest& stop) const {
  const double share = special_ ? special_->butcher_share() : 1;
  const bool greedy = share < small_butcher_share && own.starts < early_starts;
  const ParentChances& chances = [&]() -> const ParentChances& {
    if (own.members.empty()) return until_feasible;
    if (greedy) return intensifying;
    const bool exhausted = !special_ && butcher().model.fit && own.members.front().hits >= hits_to_diversify;
    return exhausted ? diversifying : balanced;
  }();
  Parent parent;
  if (!anchor_.empty() && random.chance(chances.anchor)) {
    parent = {&spec_, &anchor_};
  } else if (below != nullptr && !below->members.empty() && random.chance(chances.level_below)) {
    parent = {&lower->spec_, &pick(*below, random, greedy)};
  } else if (!own.members.empty() && random.chance(chances.own_pool)) {
    parent = {&spec_, &pick(own, random, greedy), greedy};
  }
  if (!special_ || (!greedy && random.chance(share))) return butcher_.start(parent, random, stop);
  std::optional<Candidate> found = special_->start(parent, random, stop);
  if (!found || !special_->at_edge(found->entries)) return found;
  const std::optional<Candidate> further =
      local_optimum(butcher().model, butcher().encode(found->entries), search_tolerance, stop);
  return further ? further : found;
}

std::optional<Candidate> Level::embed(const Level& lower, const Entries& entries) const {
  const Point x = butcher().encode(butcher_.with_unused_stage(lower.spec_.layout, entries));
  const std::vector<double> values = Evaluator(butcher().model.rows).values(x);
  if (butcher().model.violation(values) > embedding_tolerance) return std::nullopt;
  return Candidate{values[0], butcher().model.entries_at(x), 0};
}

}  // namespace tabopt::optimizer
