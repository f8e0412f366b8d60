// How the time to read source code grows with its length, in the worst of several shapes of file.

#include <algorithm>
#include <array>
#include <ctime>
#include <string>
#include <string_view>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/load.hpp>

#include "figures.hpp"

namespace {

struct Shape {
  std::string_view what;
  std::string_view start;
  std::string_view piece;  ///< Repeated, with its number for each @.
  int count;               ///< In the shorter file.
};

constexpr std::string_view heun = "A = [[0, 0], [1, 0]]\nb = [1/2, 1/2]\n";

constexpr auto shapes = std::to_array<Shape>({
    {"Python classes", "", "class M@:\n  A = [[0, 0], [1/@, 0]]\n  b = [1 - @/2, @/2]\n", 60},
    {"prefixed arrays", "", "m@_A = [[0, 0], [1/@, 0]]\nm@_b = [1 - @/2, @/2]\n", 60},
    {"Julia functions", "", "function m@(T)\n  A = [0 0; 1//@ 0]\n  b = [1//2, 1//2]\nend\n", 60},
    {"C functions without a method", "",
     "double f@(double x) { for (int i = 0; i < @; ++i) x *= 0.5; return x; }\n", 250},
    {"Fortran constants", "", "real(dp), parameter :: x@ = 1.0_dp/@\n", 1000},
    {"one entry set again and again", heun, "A[1][0] = 1/@\n", 1000},
    {"calls", heun, "step(A, b, @)\n", 500},
    {"one long line", heun, "x, y@, ", 2000},
    {"brackets left open", heun, "x@ = f(1, [\n", 500},
    {"comments", heun, "# the weight of stage @ is 1/2\n", 2000},
});

double seconds_for(const Shape& shape, int count) {
  std::string text(shape.start);
  for (int k = 1; k <= count; ++k) {
    for (const char c : shape.piece) text += c == '@' ? std::to_string(k) : std::string(1, c);
  }
  double least = 1e9;
  for (int repeat = 0; repeat < 3; ++repeat) {
    const std::clock_t start = std::clock();
    try {
      tabopt::parse_methods(text);
    } catch (const tabopt::InputError&) {
      // A refusal is timed too.
    }
    least = std::min(least, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  return least;
}

}  // namespace

int main() try {
  double worst = 0;
  for (const Shape& shape : shapes) {
    const double shorter = seconds_for(shape, shape.count);
    const double longer = seconds_for(shape, 8 * shape.count);
    fmt::print("{:<32} {:>7.3f} s  ratio {:.1f}\n", shape.what, longer, longer / shorter);
    worst = std::max(worst, longer / shorter);
  }
  tabopt::bench::lower_is_better("reading 8 times as much source code, over reading the shorter file",
                                 "ratio of times", worst, tabopt::bench::Margin::time_ratio);
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
