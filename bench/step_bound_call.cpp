// The C++ side of stability_polynomial.py: prints the CPU seconds in which the optimal polynomial is found
// for a file of eigenvalues, a number of stages and an order.

#include <ctime>
#include <string>

#include <fmt/format.h>

#include <tabopt/optimizer/stability_polynomial.hpp>
#include <tabopt/solver/spectrum_file.hpp>

int main(int argc, char** argv) try {
  if (argc != 4) throw std::invalid_argument("give a file of eigenvalues, the stages and the order");
  const std::vector<std::complex<double>> spectrum = tabopt::read_spectrum(argv[1]);
  const std::clock_t start = std::clock();
  tabopt::step_bound(spectrum, std::stoi(argv[2]), std::stoi(argv[3]));
  fmt::print("{}\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
