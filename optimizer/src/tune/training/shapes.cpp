#include "tune/training/shapes.hpp"

#include <algorithm>

#include "design/messages.hpp"
#include "families/families.hpp"
#include "problem/advice.hpp"

namespace tabopt::optimizer {
namespace {

/// With an implicit part, the conditions of a higher order cost more freedom than they are worth: a scheme of
/// this order can remove those error terms of the next that matter.
constexpr int usual_order = 4;
constexpr int lowest_order = 3;
/// Random starts have so many stages more than their order needs. Later ones grow from them.
constexpr std::array spare_stages = {3, 4, 2, 5};

}  // namespace

Shapes::Shapes(Family family, const TuneOptions& options) : family_(family), options_(options) {
  require(options.constraints.pins.empty() || options.stages, "pins name entries, so they need `stages`");
  const int stages = options.stages.value_or(max_search_stages);
  std::string reason;
  for (int order = options.order.value_or(max_search_order); order >= options.order.value_or(1); --order) {
    const std::string own = obstacle(stages, order);
    if (own.empty()) return;
    if (reason.empty() || order == usual_order) reason = own;
  }
  throw InputError(reason);
}

std::string Shapes::obstacle(int stages, int order) const {
  const Problem problem = tuning_problem(family_, options_, stages, order);
  try {
    problem.check();
  } catch (const InputError& error) {
    return error.what();
  }
  return known_obstacle(problem);
}

const Shape* Shapes::find(int stages, int order) {
  if (const auto known = built_.find({stages, order}); known != built_.end()) return &known->second;
  if (options_.stages.value_or(stages) != stages || options_.order.value_or(order) != order ||
      !obstacle(stages, order).empty())
    return nullptr;
  return &built_
              .try_emplace({stages, order}, tuning_problem(family_, options_, stages, order),
                           options_.properties)
              .first->second;
}

std::vector<const Shape*> Shapes::for_random_starts(const RankedScheme& leader, int highest_order) {
  const FamilyDefinition& family = definition_of(family_);
  const int likeliest = family.has_implicit ? usual_order : std::max(leader.order - 1, usual_order);
  const int first = options_.order.value_or(std::max(std::min(likeliest, highest_order), lowest_order));
  std::vector<const Shape*> shapes;
  const auto add = [&](int order) {
    // An implicit method alone meets its order with few stages, but needs one more for its stability.
    const int fewest = fewest_stages(tuning_problem(family_, options_, max_search_stages, order)) +
                       (family.has_explicit ? 0 : 1);
    for (std::size_t k = 0; k < (options_.stages ? 1 : spare_stages.size()); ++k) {
      if (const Shape* shape = find(options_.stages.value_or(fewest + spare_stages[k]), order))
        shapes.push_back(shape);
    }
  };
  add(first);
  // The stages that the user names may leave a higher order no freedom.
  if (leader.order < usual_order || leader.limited_by_stability || options_.stages) add(lowest_order);
  // The constraints may rule those out.
  for (int order = first + 1; shapes.empty() && order <= max_search_order; ++order) add(order);
  for (int order = first - 1; shapes.empty() && order >= 1; --order) add(order);
  return shapes;
}

std::vector<const Shape*> Shapes::for_scheme(int stages, int order) {
  std::vector<const Shape*> shapes;
  const int own = std::min(order, options_.order.value_or(max_search_order));
  for (int kept = own; kept >= std::min(own, std::max(own - 1, usual_order)); --kept) {
    if (const Shape* shape = find(stages, kept)) shapes.push_back(shape);
  }
  return shapes;
}

}  // namespace tabopt::optimizer
