#pragma once

#include <span>

namespace tabopt {

// Direct solves for implicit advection on a periodic grid. They take O(N) time and no memory, keep a constant
// exactly, and lose no accuracy as mu grows. `w` may be `r`.

/// Solves w_j + mu (w_j - w_{j-1}) = r_j. On an even number of cells this is singular at mu = -1/2.
void solve_cyclic_upwind(double mu, std::span<const double> r, std::span<double> w);

/// Solves w_j + mu (8 (w_{j+1} - w_{j-1}) - (w_{j+2} - w_{j-2})) / 12 = r_j, for any mu.
void solve_cyclic_centred(double mu, std::span<const double> r, std::span<double> w);

}  // namespace tabopt
