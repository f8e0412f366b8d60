#include "level.hpp"

#include <algorithm>

#include "feasibility.hpp"
#include "local_solver.hpp"
#include "moves.hpp"

namespace tabopt {
namespace {

constexpr double search_tolerance = 1e-8;

std::optional<Candidate> climb_in(const Model& model, Point x, double tolerance, const StopRequest& stop) {
  const std::optional<double> score = climb(model, x, tolerance, stop);
  if (!score) return std::nullopt;
  return Candidate{*score, model.entries_at(x)};
}

/// A member of the pool, more likely a good one.
const Entries& pick(const Pool& pool, Random& random) {
  const double u = random.uniform();
  return pool.members[static_cast<std::size_t>(u * u * u * pool.members.size())].entries;
}

/// The scheme with a copy of stage `copied` after it. The copy takes `share` of that stage's column.
Entries with_stage_copied(const Shape& from, const Shape& to, const Entries& entries, std::size_t copied,
                          double share) {
  Entries grown(to.size());
  for (std::size_t i = 0; i <= to.stages; ++i) {
    const std::size_t row = i > copied ? i - 1 : i;
    for (const Colour part : both_colours) {
      for (std::size_t j = 0; j < from.stages; ++j) {
        const double entry = entries[from.a(part, row, j)];
        const double moved = j > copied ? 1 : j < copied || i <= copied ? 0 : i == copied + 1 ? 1 : share;
        grown[to.a(part, i, j)] += (1 - moved) * entry;
        grown[to.a(part, i, j + 1)] += moved * entry;
      }
    }
    if (i < to.weights) grown[to.theta(i)] = entries[from.theta(row)];
  }
  grown[to.radius()] = entries[from.radius()];
  return grown;
}

void add_noise(Point& x, const Model& model, Random& random) {
  const double size = 0.02 + random.uniform() * random.uniform() * 0.5;
  for (double& value : x) value += size * random.uniform(-1, 1);
  model.clamp(x);
}

}  // namespace

Level::Level(Specification spec) : spec_(std::move(spec)), butcher_(spec_) {
  if (spec_.certificate != Certificate::none && spec_.order > 0) convex_.emplace(spec_);
}

Point Level::random_point(Random& random) const {
  const Shape& shape = spec_.shape;
  const double spread = random.uniform(1, 3) / shape.stages;
  Point x = map_entries(butcher_.unknowns, [&](std::size_t entry) {
    if (entry == shape.radius()) return spec_.bounds[entry].lower + random.uniform(0, 0.5);
    return entry >= shape.theta(0) ? random.uniform(-0.1, 1.2) : spread * random.uniform(-0.2, 1);
  });
  butcher_.model.clamp(x);
  return x;
}

std::optional<Candidate> Level::climb_convex(const ConvexForm<double>& form, double tolerance,
                                             const StopRequest& stop) const {
  return climb_in(convex_->model(), convex_->encode(form), tolerance, stop);
}

std::optional<Candidate> Level::climb_from(const Entries& entries) const {
  return climb_in(butcher_.model, butcher_.encode(entries), search_tolerance, {});
}

std::optional<Candidate> Level::sharpen(const Entries& entries) const {
  return climb_in(butcher_.model, butcher_.encode(entries), 1e-13, {});
}

double Level::score(const Entries& entries) const {
  return Evaluator(butcher_.model.rows).values(butcher_.encode(entries))[0];
}

std::optional<Candidate> Level::start(Random& random, const Pool& own, const Level* lower, const Pool* below,
                                      const StopRequest& stop, int* kind) const {
  const bool can_grow = below != nullptr && !below->members.empty();
  const bool grow = can_grow && random.chance(own.members.empty() ? 0.9 : 0.3);
  const bool refine = !grow && !own.members.empty() && random.chance(0.6);
  const bool butcher = !convex_ || random.chance(0.2);
  if (kind) *kind = (butcher ? 4 : 0) + (grow ? 1 : refine ? 2 : 0);

  if (butcher) {
    Point x = random_point(random);
    if (grow) {
      const Shape& from = lower->spec_.shape;
      const Entries& parent = pick(*below, random);
      x = butcher_.encode(with_stage_copied(from, spec_.shape, parent, random.below(from.stages), 0.5));
    }
    if (refine) x = butcher_.encode(pick(own, random));
    if (grow || refine) add_noise(x, butcher_.model, random);
    return climb_in(butcher_.model, x, search_tolerance, stop);
  }

  ConvexForm<double> form = random_form(spec_, convex_->rows(), random);
  if (grow) form = with_stage_inserted(convex_form(lower->spec_, pick(*below, random)), random);
  if (refine) form = convex_form(spec_, pick(own, random));
  const bool relocate = refine && form.rows() > 3 && random.chance(0.4);
  if (relocate && kind) *kind = 3;
  if (relocate) form = with_stage_inserted(with_stage_removed(form, random), random);
  if ((refine && !relocate) || ((grow || relocate) && random.chance(0.25))) perturb(spec_, form, random);
  return climb_convex(form, search_tolerance, stop);
}

std::optional<Candidate> Level::embed(const Level& lower, const Entries& entries) const {
  const Shape& from = lower.spec_.shape;
  // The first stage that is computed has the weight 1 and meets every bound.
  const std::size_t copied = spec_.implicit_first_stage() || from.stages == 1 ? 0 : 1;
  const Point x = butcher_.encode(with_stage_copied(from, spec_.shape, entries, copied, 0));
  const std::vector<double> values = Evaluator(butcher_.model.rows).values(x);
  if (butcher_.model.violation(values) > 1e-7) return std::nullopt;
  return Candidate{values[0], butcher_.model.entries_at(x), 0};
}

}  // namespace tabopt
