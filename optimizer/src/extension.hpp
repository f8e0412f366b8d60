#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/optimizer/design.hpp>

namespace tabopt::optimizer {

/// A scheme as its authors meant it.
struct Intended {
  std::optional<Scheme> scheme;  ///< It claims its orders and its stability, which hold to `search_digits`.
  double largest_move = 0;
  std::string explanation;            ///< Without a scheme: why.
  std::vector<std::string> warnings;  ///< Of the polishing.
};

/// Throws InputError unless the scheme is explicit or diagonally implicit, and small enough with these stages
/// added.
void check_designable(const Scheme& scheme, int added_stages = 0);

/// Infers what a scheme does not claim, and polishes rounded digits.
Intended intended_scheme(const Scheme& scheme, const Deadline& deadline,
                         const std::vector<DesignProperty>& properties = {});

/// A search leaves the embedded weights anywhere within their limits. This makes the estimate the least that
/// they allow, since one that is too large, or loses order on stiff problems, forces steps that no tolerance
/// asks for. In a cluster only rank 0, whose result is written, does this and the next.
void refit_estimate(Scheme& scheme, const Problem& problem, const SearchOptions& options);

/// Spends the freedom in a dense output, which a search leaves to chance, on its error.
void refit_dense_output(Scheme& scheme, const SearchOptions& options = {});

}  // namespace tabopt::optimizer
