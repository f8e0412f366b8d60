// Searches for a third-order pair with a TVD blend, and verifies it. Usage: design [FILE]

#include <cstdio>
#include <stdexcept>

#include <tabopt/optimizer/search.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/verify/verify.hpp>

int main(int argc, char** argv) try {
  tabopt::Problem problem;
  problem.stages = 4;
  problem.order = 3;
  problem.objective = tabopt::Objective::weight;
  tabopt::SearchOptions options;
  options.restarts = 100;
  const tabopt::SearchSummary found = tabopt::search(problem, options);
  if (!found.scheme) throw std::runtime_error(found.advice);
  std::printf("last weight %.6f\n", found.objective);

  const tabopt::Report report = tabopt::verify(*found.scheme);
  for (const tabopt::ClaimResult& claim : report.claims.results) std::puts(to_string(claim).c_str());
  if (argc > 1) tabopt::write_file_atomically(argv[1], tabopt::scheme_to_json(*found.scheme));
  return report.ok() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 2;
}
