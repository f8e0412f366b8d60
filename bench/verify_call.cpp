// The C++ side of python_verify.py: prints the CPU seconds of one call of `verify` on the named scheme.

#include <ctime>

#include <fmt/format.h>

#include <tabopt/verify/verify.hpp>

int main(int argc, char** argv) try {
  constexpr int repeats = 5;
  const tabopt::Scheme scheme = tabopt::load_scheme(argc > 1 ? argv[1] : "ark548l2sa").scheme;
  tabopt::verify(scheme);  // Fills the tables that a first call builds.
  const std::clock_t start = std::clock();
  for (int k = 0; k < repeats; ++k) tabopt::verify(scheme);
  fmt::print("{}\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / repeats);
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
