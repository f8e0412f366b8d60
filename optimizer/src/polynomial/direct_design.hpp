#pragma once

#include <complex>
#include <optional>
#include <vector>

#include <tabopt/optimizer/search.hpp>

// The objectives step, real-interval and imaginary-interval, by way of the optimal stability polynomial.

namespace tabopt::optimizer {

/// Throws InputError if the problem needs the direct construction, for its stages or its damping, and asks
/// for more than that can give.
void check_direct_design(const Problem& problem);

/// Whether the direct construction applies. Throws as `check_direct_design` does.
bool is_direct(const Problem& problem, const SearchOptions& options, bool has_user_parts);

/// The certified scheme with the longest step. Where it finds none, the reason; or nothing, if the multistart
/// search can try instead. `spectrum` holds the outermost eigenvalues, if the problem has any.
std::optional<SearchSummary> design_directly(const Problem& problem, const SearchOptions& options,
                                             const std::vector<std::complex<double>>& spectrum);

/// Completes `summary.step` for a scheme that was found either way, where the objective is one of these.
void report_step(const Problem& problem, const std::vector<std::complex<double>>& spectrum,
                 SearchSummary& summary);

}  // namespace tabopt::optimizer
