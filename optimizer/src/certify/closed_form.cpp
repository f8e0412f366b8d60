#include "certify/closed_form.hpp"

#include <cmath>
#include <utility>

#include <fmt/format.h>

namespace tabopt::optimizer {
namespace {

constexpr double guess_tolerance = 2e-8;

Coefficient surd(long whole, long factor, int radicand, long denominator) {
  const std::string size = std::abs(factor) == 1 ? "" : fmt::format("{}*", std::abs(factor));
  std::string text = fmt::format("{}{}sqrt({})", factor < 0 ? "-" : "", size, radicand);
  if (whole != 0) text = factor < 0 ? fmt::format("{}{}", whole, text) : fmt::format("{}{:+}", text, whole);
  if (denominator == 1) return Coefficient(text);
  return Coefficient(whole == 0 ? fmt::format("{}/{}", text, denominator)
                                : fmt::format("({})/{}", text, denominator));
}

}  // namespace

std::optional<Coefficient> nearby_fraction(double x, double tolerance, long max_denominator) {
  if (!(std::abs(x) < 1e9)) return std::nullopt;
  // The denominators of the continued fraction's convergents.
  double denominator = 1;
  double previous = 0;
  for (double rest = std::abs(x); denominator <= max_denominator;) {
    const long numerator = std::lround(x * denominator);
    if (std::abs(x - numerator / denominator) <= tolerance) {
      return Coefficient(denominator == 1 ? std::to_string(numerator)
                                          : fmt::format("{}/{}", numerator, denominator));
    }
    rest = 1 / (rest - std::floor(rest));
    previous = std::exchange(denominator, std::floor(rest) * denominator + previous);
  }
  return std::nullopt;
}

std::optional<Coefficient> guess_closed_form(double x, std::span<const int> radicands) {
  if (auto fraction = nearby_fraction(x, guess_tolerance, radicands.empty() ? 1000 : 200)) return fraction;
  for (long denominator = 1; denominator <= 50; ++denominator) {
    for (const int radicand : radicands) {
      for (long factor = -50; factor <= 50; ++factor) {
        const double whole = x * denominator - factor * std::sqrt(radicand);
        if (std::abs(whole - std::round(whole)) <= guess_tolerance * denominator) {
          return surd(std::lround(whole), factor, radicand, denominator);
        }
      }
    }
  }
  return std::nullopt;
}

}  // namespace tabopt::optimizer
