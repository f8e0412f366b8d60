#include "improve/probes.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tabopt::optimizer {

Releases try_releases(const std::vector<std::string>& kept,
                      const std::function<Probe(const std::vector<std::string>&)>& probe) {
  using enum Probe::Finding;
  Releases releases;
  for (const std::string& name : kept) {
    const Probe alone = probe({name});
    if (alone.finding == gain) releases.gaining.push_back({name, alone.gain});
    if (alone.finding == undecided) releases.undecided.push_back(name);
    if (alone.finding == no_gain) ++releases.fruitless;
  }
  std::ranges::stable_sort(releases.gaining, std::greater(), &Binding::gain);
  if (!releases.gaining.empty() || !releases.undecided.empty() || kept.size() < 2) return releases;

  std::vector<std::string> together = kept;
  const auto joined = [&] { return fmt::format("{}", fmt::join(together, ",")); };
  Probe best = probe(together);
  releases.all_fruitless = best.finding == no_gain;
  if (best.finding == undecided) releases.undecided.push_back(joined());
  if (best.finding != gain) return releases;
  for (const std::string& name : kept) {
    std::vector<std::string> fewer = together;
    std::erase(fewer, name);
    if (fewer.size() < 2) continue;
    if (const Probe without = probe(fewer); without.finding == gain) {
      together = std::move(fewer);
      best = without;
    }
  }
  releases.gaining.push_back({joined(), best.gain});
  return releases;
}

std::string releases_text(const Releases& releases, double vanishing_gain) {
  std::vector<std::string> sentences;
  if (!releases.gaining.empty()) {
    const auto way = [&](const Binding& x) {
      return x.gain >= vanishing_gain ? x.name + " (the order rises)"
                                      : fmt::format("{} ({:.3g})", x.name, x.gain);
    };
    sentences.push_back(fmt::format("These gains were certified with `release`: {}.",
                                    fmt::join(map_entries(releases.gaining, way), "; ")));
  } else if (releases.fruitless > 0) {
    sentences.push_back(fmt::format(
        "Releasing {} of its properties in turn{} found no gain in {} restarts each.", releases.fruitless,
        releases.all_fruitless ? ", and then all together," : "", starts_per_probe));
  }
  if (!releases.undecided.empty()) {
    sentences.push_back(
        fmt::format("What `release` would gain is undecided for {}, since the run was stopped first.",
                    fmt::join(releases.undecided, ", ")));
  }
  if (sentences.empty()) return "It has no property left to release.";
  return fmt::format("{}", fmt::join(sentences, " "));
}

}  // namespace tabopt::optimizer
