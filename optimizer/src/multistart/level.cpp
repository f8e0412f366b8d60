#include "multistart/level.hpp"

namespace tabopt::optimizer {
namespace {

/// A member of the pool, more likely a good one, and with `greedy` much more.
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
  // In the families that seldom need a Butcher start, small changes to the best point pay first.
  const bool greedy = share < 0.1 && own.starts < early_starts;
  // An error has many valleys, and changes to a point that starts keep reaching seldom leave its own.
  const bool exhausted =
      !special_ && butcher().model.fit && !own.members.empty() && own.members.front().hits >= 2;
  Parent parent;
  if (!anchor_.empty() && random.chance(own.members.empty() ? 0.7 : 0.2)) {
    parent = {&spec_, &anchor_};
  } else if (below != nullptr && !below->members.empty() &&
             random.chance(own.members.empty() ? 0.7
                           : greedy            ? 0.1
                                               : 0.25)) {
    parent = {&lower->spec_, &pick(*below, random, greedy)};
  } else if (!own.members.empty() && random.chance(greedy ? 0.9 : exhausted ? 0.3 : 0.65)) {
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
  if (butcher().model.violation(values) > 1e-7) return std::nullopt;
  return Candidate{values[0], butcher().model.entries_at(x), 0};
}

}  // namespace tabopt::optimizer
