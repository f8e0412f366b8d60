// Times `verify` and `check_claims`, and prints each figure beside its target.

#include <algorithm>
#include <cmath>
#include <ctime>
#include <functional>
#include <random>
#include <stdexcept>

#include <fmt/format.h>
#include <sys/resource.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/verify/verify.hpp>

namespace {

using namespace tabopt;

Scheme built_in(std::string_view name) {
  if (std::optional<Scheme> scheme = catalogue_scheme(name)) return *scheme;
  throw std::runtime_error(fmt::format("the catalogue has no {}", name));
}

/// A consistent tableau with random entries of `digits` digits in `width` diagonals past the explicit ones.
Part random_part(std::size_t stages, std::size_t width, int digits, std::mt19937& random) {
  Part part{zero_tableau<Coefficient>(stages), {}, {}, {}};
  for (std::size_t i = 0; i < stages; ++i) {
    part.tableau.b[i] = Coefficient(fmt::format("1/{}", stages));
    for (std::size_t j = 0; j < std::min(stages, i + width); ++j) {
      std::string text = stages > 10 ? "0.00" : "0.";
      for (int k = 0; k < digits; ++k) text += static_cast<char>('1' + random() % 9);
      part.tableau.a(i, j) = Coefficient(text);
    }
  }
  return part;
}

/// Claims that fail, so that every diagnosis runs too.
Scheme random_scheme(std::size_t stages, std::size_t width, int digits) {
  std::mt19937 random(1);
  Scheme scheme;
  scheme.claims = {.order = 3,
                   .embedded_order = {},
                   .stability = Stability::a_stable,
                   .ssp = Coefficient("1"),
                   .ssp_ratio = {}};
  (width == 0 ? scheme.explicit_part : scheme.implicit_part) = random_part(stages, width, digits, random);
  if (width == 1) {
    scheme.explicit_part = random_part(stages, 0, digits, random);
    scheme.theta.assign(stages + 1, Coefficient("0.5"));
    scheme.lambda = Coefficient("0.5");
  }
  return scheme;
}

void measure(const char* what, const char* target, int repeats, const std::function<void()>& action) {
  const std::clock_t start = std::clock();
  for (int k = 0; k < repeats; ++k) action();
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / repeats;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  fmt::print("{:<50} {:>9.4f} s {:>5} MB   {}\n", what, seconds, usage.ru_maxrss / 1024, target);
}

void run() {
  fmt::print("{:<50} {:>11} {:>8}   {}\n", "", "CPU time", "peak", "target");
  Scheme found = random_scheme(6, 1, 40);
  found.claims = {.order = 3, .embedded_order = {}, .stability = Stability::none, .ssp = {}, .ssp_ratio = {}};
  measure("claims only: 6 stages, 40 digits, order and TVD", "about 0.001 s", 200, [&] {
    check_claims(found, {{1e-30, 1e-30, 0, 0}});
  });
  const Scheme fifth_order = built_in("ark548l2sa");
  measure("ARK5(4)8L[2]SA: 8 stages, order 5", "about 0.1 s, under 50 MB", 10, [&] { verify(fifth_order); });
  for (const auto& [what, width] : {std::pair{"64 stages, 16 digits: explicit", 0},
                                    std::pair{"64 stages, 16 digits: pair with a blend", 1},
                                    std::pair{"64 stages, 16 digits: fully implicit", 64}}) {
    const Scheme scheme = random_scheme(64, width, 16);
    measure(what, "a few seconds", 1, [&] { verify(scheme); });
  }
}

}  // namespace

int main() try { run(); } catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
