#include <cmath>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/three_star.hpp>

#include "analyses.hpp"

namespace tabopt::analysis {

std::optional<ClaimResult> three_star_claim(const Part& part, const VerifyOptions& options) {
  const std::string claim = "3S* lists give the tableau";
  try {
    const std::optional<ThreeStar<Coefficient>> lists = read_three_star(part);
    if (!lists) return std::nullopt;
    const ThreeStarMiss miss =
        three_star_miss(*lists, part.tableau, options.tolerances.order, options.digits);
    return ClaimResult{claim, verdict_of(miss.exact && miss.size == 0, miss.first.empty(), miss.size),
                       miss.size, miss.first};
  } catch (const InputError& error) {
    return ClaimResult{claim, Verdict::fails, HUGE_VAL, error.what()};
  }
}

}  // namespace tabopt::analysis
