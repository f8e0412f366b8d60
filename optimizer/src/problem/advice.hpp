#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/optimizer/search.hpp>

namespace tabopt::optimizer {

/// The fewest stages with which the problem's family can reach its order, by the classical order barriers.
int fewest_stages(const Problem& problem);

/// Why no scheme can exist, or nothing if that is not known beforehand.
std::string known_obstacle(const Problem& problem);

/// The options worth relaxing after a search found nothing.
std::string what_to_relax(const Problem& problem);

/// An error norm below this is that of a scheme of the next order, but for the search's accuracy.
inline constexpr double vanishing_error = 1e-7;

/// What makes a certified scheme less useful than its objective suggests.
struct Flaw {
  std::string what;
  std::string remedy;  ///< In the options of a search. It may be empty.

  [[nodiscard]] std::string with_remedy() const { return remedy.empty() ? what : what + "; " + remedy; }
};

/// Those of the TVD or SSP certificate, whose remedies a blend has too.
std::vector<Flaw> certificate_flaws(const Scheme& scheme);
/// Those, and the flaws of the tableaux.
std::vector<Flaw> all_flaws(const Scheme& scheme);
/// All, each with its remedy.
std::vector<std::string> flaws_of(const Scheme& scheme);

/// A warning, where a least error norm for stiff problems has come at the cost of the order on them.
std::optional<std::string> lost_stiff_order(const Problem& problem, const Scheme& scheme);

/// Whether to search longer.
std::vector<std::string> notes_on_effort(const SearchSummary& summary);

/// What the scheme that was found is good for, and what to try next.
std::vector<std::string> notes_on(const Problem& problem, const SearchSummary& summary);

}  // namespace tabopt::optimizer
