#include "design/problem_options.hpp"

#include <fmt/format.h>

namespace tabopt::cli {

void add_family_options(Command& command, Problem& problem) {
  command.option("-s,--stages", problem.stages, "N",
                 fmt::format("Stages, up to {}; an explicit first stage counts", max_search_stages));
  command.option("-p,--order", problem.order, "N",
                 fmt::format("Order of the pair or method, up to {}", max_search_order));
  command.option("--min-lambda", problem.min_lambda, "X", "Floor on lambda");
  command.option("--min-weight", problem.min_weight, "X", "Floor on the last weight theta");

  command.group("Family");
  command.choice(
      "--family", problem.family, family_names(),
      "Pairs: ars (explicit first stage, zero first implicit column), type-a (a_11 != 0), ck (explicit "
      "first stage; no blend). Single methods: erk, dirk, sdirk");
  command.choice<Stability>(
      "--stability", problem.stability,
      {{"none", Stability::none}, {"a", Stability::a_stable}, {"l", Stability::l_stable}},
      "Require A- or L-stability of the implicit tableau");
  command.flag("--stiffly-accurate", problem.stiffly_accurate, "Make each b the last row of its matrix");
  command.flag("--separate-weights", problem.separate_weights, "Allow b~ != b");
  command.flag("--separate-abscissae", problem.separate_abscissae, "Allow c~ != c");
  command.flag("--equal-diagonals", problem.equal_diagonals, "Make the implicit diagonal entries equal");
  command.option("--max-entry", problem.max_entry, "X", "Bound on the size of every coefficient");
  command.option("--min-diagonal", problem.min_diagonal, "X",
                 "Floor on a_kk, and on the blended diagonal A_k");
  command.option("--max-diagonal", problem.max_diagonal, "X", "Bound on a_kk");
  command.option("--min-abscissa", problem.min_abscissa, "X",
                 "Floor on c and c~, an explicit first stage apart");
  command.option("--max-abscissa", problem.max_abscissa, "X",
                 "Bound on c and c~ (default: 1 with a blend, else none)");
  command.option(
      "--pin", problem.pins, "NAME=VALUE",
      "Fix a number; may be repeated. Names: ae32 and ai32 (or ai10_2) in the explicit and implicit "
      "matrices, be2, bi2, ce2, ci2, theta4, lambda");
}

void add_restart_options(Command& command, SearchOptions& options) {
  command.option("--restarts", options.restarts, "N",
                 fmt::format("Starts for each number of stages up to --stages (default: {})",
                             SearchOptions::default_restarts));
  command.option("--seed", options.seed, "N", "Seed of the random starts");
  command.option("--threads", options.threads, "N",
                 "Threads, or 0 for every core; the result does not depend on it");
}

}  // namespace tabopt::cli
