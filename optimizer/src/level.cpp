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

double random_entry(const Shape& shape, Random& random) {
  return random.uniform(-0.4, 2) / shape.stages;
}

/// Adds noise, and often frees one stage: with the weight 0 a row may hold anything, so optima of that kind
/// lie far from their neighbours.
void perturb(const Shape& shape, Entries& entries, Random& random) {
  const double size = 0.02 + random.uniform() * random.uniform() * 0.5;
  for (double& value : entries) value += size * random.uniform(-1, 1);
  if (shape.weights == 0 || !random.chance(0.5)) return;
  const std::size_t k = random.below(shape.stages);
  entries[shape.theta(k)] = random.chance(0.7) ? 0 : random.uniform();
  for (const Colour part : both_colours) {
    for (std::size_t j = 0; j <= k; ++j)
      entries[shape.a(part, k, j)] = j == k ? random.uniform() : random.uniform(-0.5, 0.5);
  }
}

/// The specification without its hardest demand, if it has a hard one.
std::optional<Specification> relaxed(Specification spec) {
  if (spec.stability != Stability::none) {
    spec.stability = Stability::none;
  } else if (spec.order > 3) {
    --spec.order;
  } else {
    return std::nullopt;
  }
  return spec;
}

/// How many starts use Butcher coordinates. They cost more, and increasingly so with more stages, but only
/// they reach weights of 0, which the harder families need.
double butcher_share(const Specification& spec) {
  const bool hard = spec.stability != Stability::none || spec.order > 3 || spec.implicit_first_stage();
  if (hard && spec.certificate == Certificate::tvd) return spec.stability != Stability::none ? 0.9 : 0.7;
  return 0.05 * std::min(1.0, 36.0 / (spec.shape.stages * spec.shape.stages));
}

bool has_convex_coordinates(const Specification& spec) {
  const auto pinned_below_floor = [](const std::optional<Coefficient>& theta) {
    return theta && theta->to_double() < ConvexModel::min_theta;
  };
  return spec.certificate != Certificate::none && spec.order > 0 &&
         std::ranges::none_of(spec.shape.thetas(spec.fixed), pinned_below_floor);
}

}  // namespace

Level::Level(Specification spec) : spec_(std::move(spec)), butcher_(spec_) {
  if (has_convex_coordinates(spec_)) convex_.emplace(spec_);
  if (const std::optional<Specification> easier = relaxed(spec_)) relaxed_.emplace(*easier);
}

Entries Level::random_entries(Random& random) const {
  const Shape& shape = spec_.shape;
  const double spread = random.uniform(0.5, 1.5);
  Entries entries(shape.size());
  for (const std::size_t entry : butcher_.unknowns) {
    entries[entry] =
        entry >= shape.theta(0) ? random.uniform(-0.3, 1.2) : spread * random_entry(shape, random);
  }
  entries[shape.radius()] = spec_.bounds[shape.radius()].lower + random.uniform(0, 0.5);
  return entries;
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
                                      const StopRequest& stop) const {
  Parent parent;
  if (below != nullptr && !below->members.empty() && random.chance(own.members.empty() ? 0.7 : 0.25)) {
    parent = {lower, &pick(*below, random)};
  } else if (!own.members.empty() && random.chance(0.65)) {
    parent = {this, &pick(own, random)};
  }
  const bool in_butcher = !convex_ || random.chance(butcher_share(spec_));
  return in_butcher ? butcher_start(parent, random, stop) : convex_start(parent, random, stop);
}

std::optional<Candidate> Level::butcher_start(const Parent& parent, Random& random,
                                              const StopRequest& stop) const {
  Entries entries = parent.level == nullptr ? random_entries(random) : *parent.entries;
  if (parent.level != nullptr && parent.level != this) {
    const Shape& from = parent.level->spec_.shape;
    entries = with_stage_copied(from, spec_.shape, entries, random.below(from.stages), 0.5);
  }
  if (parent.level != nullptr) perturb(spec_.shape, entries, random);
  Point x = butcher_.encode(entries);
  // Continuation in the constraints: meet the easier ones first.
  if (relaxed_ && random.chance(0.5)) {
    Evaluator evaluator(relaxed_->model.rows);
    restore_feasibility(relaxed_->model, evaluator, x);
  }
  return climb_in(butcher_.model, x, search_tolerance, stop);
}

std::optional<Candidate> Level::convex_start(const Parent& parent, Random& random,
                                             const StopRequest& stop) const {
  ConvexForm<double> form = parent.level == nullptr ? random_form(spec_, convex_->rows(), random)
                                                    : convex_form(parent.level->spec_, *parent.entries);
  if (parent.level == this && form.rows() > 3 && random.chance(0.25)) form = with_stage_removed(form, random);
  const bool grows = form.rows() < convex_->rows();
  if (grows) form = with_stage_inserted(form, random);
  if (parent.level != nullptr && (!grows || random.chance(0.3))) perturb(spec_, form, random);

  std::optional<Candidate> found = climb_in(convex_->model(), convex_->encode(form), search_tolerance, stop);
  const auto at_floor = [](double theta) { return theta < ConvexModel::min_theta + 1e-6; };
  if (!found || std::ranges::none_of(spec_.shape.thetas(found->entries), at_floor)) return found;
  const std::optional<Candidate> further =
      climb_in(butcher_.model, butcher_.encode(found->entries), search_tolerance, stop);
  return further ? further : found;
}

Entries Level::with_unused_stage(const Level& lower, const Entries& entries) const {
  const Shape& from = lower.spec_.shape;
  // The first stage that is computed has the weight 1 and meets every bound.
  const std::size_t copied = spec_.implicit_first_stage() || from.stages == 1 ? 0 : 1;
  return with_stage_copied(from, spec_.shape, entries, copied, 0);
}

std::optional<Candidate> Level::embed(const Level& lower, const Entries& entries) const {
  const Point x = butcher_.encode(with_unused_stage(lower, entries));
  const std::vector<double> values = Evaluator(butcher_.model.rows).values(x);
  if (butcher_.model.violation(values) > 1e-7) return std::nullopt;
  return Candidate{values[0], butcher_.model.entries_at(x), 0};
}

}  // namespace tabopt
