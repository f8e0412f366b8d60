#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <tuple>

#include <nlohmann/json.hpp>

#include <tabopt/tableau/catalogue.hpp>

#include "alignment.hpp"

namespace tabopt {

using namespace analysis;

namespace {

constexpr double near_distance = 1e-3;  ///< Entries rounded to three decimals are still recognised.
/// One entry may be wrong from the first of these numbers of entries on, and two from the second.
constexpr std::size_t entries_for_one_slip = 7;
constexpr std::size_t entries_for_two_slips = 16;
constexpr std::size_t most_unused_stages = 2;

/// The catalogue's schemes of one size. Reading their numbers takes far longer than comparing them, so each
/// size is read when it is first needed, and kept.
const std::vector<std::pair<std::string_view, Scheme>>& schemes_with(std::size_t stages) {
  static const std::multimap<std::size_t, std::string_view> names = [] {
    std::multimap<std::size_t, std::string_view> by_stages;
    for (const CatalogueEntry& entry : catalogue()) {
      const auto json = nlohmann::json::parse(entry.json);
      by_stages.emplace(json.at(json.contains("explicit") ? "explicit" : "implicit").at("A").size(),
                        entry.name);
    }
    return by_stages;
  }();
  static std::mutex mutex;
  static std::map<std::size_t, std::vector<std::pair<std::string_view, Scheme>>> known;
  const std::lock_guard lock(mutex);
  const auto [place, is_new] = known.try_emplace(stages);
  for (auto [name, end] = names.equal_range(stages); is_new && name != end; ++name)
    place->second.emplace_back(name->second, catalogue_scheme(name->second).value_or(Scheme()));
  return place->second;
}

/// A quick look at the weights, which tells nearly all methods apart.
bool weights_are_far(const Tableau<Coefficient>& x, const Tableau<Coefficient>& y, const Alignment& stages) {
  std::size_t far = 0;
  for (std::size_t j = 0; j < stages.first.size(); ++j)
    far += std::abs(x.b[stages.first[j]].to_double() - y.b[stages.second[j]].to_double()) > near_distance ? 1
                                                                                                          : 0;
  return far > 2;
}

std::optional<CatalogueMatch> match(const Scheme& scheme, const Method<Coefficient>& known,
                                    double tolerance) {
  const Parts parts = parts_of(scheme);
  const Method<Coefficient> given = method_of(parts);
  const std::optional<Alignment> stages = align(given, known);
  if (!stages || stages->first.empty() || weights_are_far(given.front(), known.front(), *stages))
    return std::nullopt;
  const auto compared_to = [&](double limit) {
    Comparison comparison{limit};
    for (std::size_t k = 0; k < parts.size(); ++k)
      comparison.add(name_of(*parts[k], scheme), given[k], known[k], *stages);
    return comparison;
  };
  const Comparison coarse = compared_to(near_distance);
  const std::size_t slips = coarse.count >= entries_for_two_slips  ? 2
                            : coarse.count >= entries_for_one_slip ? 1
                                                                   : 0;
  if (coarse.entries.size() > slips) return std::nullopt;
  const Comparison fine = compared_to(tolerance);
  CatalogueMatch found;
  found.equal = fine.entries.empty();
  found.distance = fine.largest;
  found.entries = fine.entries.size() <= slips ? fine.entries : coarse.entries;
  return found;
}

/// How far theta and the embedded weights are, which tells schemes with one tableau apart.
double other_distance(const Scheme& scheme, const Scheme& known) {
  const SchemeDifference difference = compare_schemes(scheme, known, 1);
  return difference.largest.value_or(0) + static_cast<double>(difference.notes.size());
}

}  // namespace

std::optional<CatalogueMatch> find_in_catalogue(const Scheme& scheme, double tolerance) {
  check_shape(scheme);
  std::optional<CatalogueMatch> best;
  std::tuple<bool, bool, double, double> best_rank;
  const auto offer = [&](std::string_view name, const Scheme& known, const Parts& parts, Weights weights) {
    std::optional<CatalogueMatch> found = match(scheme, method_of(parts, weights), tolerance);
    if (!found) return;
    found->name = name;
    found->title = known.name;
    found->part = known.is_pair() && parts.size() == 1 ? name_of(*parts.front(), known) : "";
    found->swapped = weights == Weights::embedded;
    const bool indirect = !found->part.empty() || found->swapped;
    // So many methods are near some part, or some embedded method, that a slip in one says nothing.
    if (indirect && !found->entries.empty() && scheme.stages() < 5) return;
    const std::tuple rank(!found->equal, indirect, found->equal ? 0 : found->distance,
                          other_distance(scheme, known));
    if (best && rank >= best_rank) return;
    best = std::move(found);
    best_rank = rank;
  };
  const std::size_t s = scheme.stages();
  for (std::size_t stages = s - std::min(s - 1, most_unused_stages); stages <= s + 1; ++stages) {
    for (const auto& [name, known] : schemes_with(stages)) {
      std::vector<Parts> choices = {parts_of(known)};
      if (known.is_pair() && !scheme.is_pair()) choices = {{choices[0][0]}, {choices[0][1]}};
      for (const Parts& parts : choices) {
        offer(name, known, parts, Weights::main);
        if (parts_with(known, Weights::embedded) == parts_of(known))
          offer(name, known, parts, Weights::embedded);
      }
    }
  }
  return best;
}

}  // namespace tabopt
