#include "tune/label.hpp"

#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/version.hpp>

namespace tabopt::optimizer {

Scheme labelled_as_tuned(const Entrant& chosen, const TuneSummary& summary, std::uint64_t seed,
                         const std::optional<MeasuredGain>& claimed) {
  Scheme scheme = chosen.scheme;
  scheme.name = fmt::format("Order {}, {} stages, tuned{}", chosen.order, scheme.stages(),
                            summary.equation.empty() ? "" : " to " + summary.equation);
  scheme.source = fmt::format("tabopt tune, for an error of {:g}, with seed {} and {} rounds", summary.error,
                              seed, summary.rounds);
  std::string claim;
  if (claimed) {
    claim = fmt::format(R"(, "rival": {}, "gain": {:.3g}, "worst_gain": {:.3g}, "steps": {:.0f}, "{}": {})",
                        json_string(claimed->rival), claimed->gain, claimed->worst_gain,
                        std::ceil(claimed->work / chosen.work_per_step),
                        summary.held_out_are_stretches ? "held_out_stretches" : "held_out_starts",
                        summary.held_out_runs);
  }
  std::erase_if(scheme.extra, [](const auto& key) { return key.first == "tune"; });
  scheme.extra.emplace_back(
      "tune",
      fmt::format(R"({{"version": "{}", "equation": {}, "error": {}, "seed": {}, "rounds": {}{}}})",
                  version(), json_string(summary.equation), summary.error, seed, summary.rounds, claim));
  return scheme;
}

}  // namespace tabopt::optimizer
