#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include <fmt/format.h>

#include <tabopt/tableau/tvd.hpp>
#include <tabopt/verify/verify.hpp>

#include "reproduce/lab.hpp"
#include "reproduce/studies.hpp"
#include "reproduce/tvd3_family.hpp"

// Our values come from the general certificate alone. The lemma's formulas supply the paper's column.

namespace tabopt::cli::paper {
namespace {

using std::numbers::sqrt3;

double lemma_theta4_bound(double g) {
  return (3 * g - 1) * (3 * g * g + 1) / (18 * g * g * g);
}

double lemma_lambda(double g, double theta4) {
  return (18 * g * g * g * theta4 - (3 * g - 1) * (3 * g * g + 1)) /
         ((3 * g - 1) * ((6 * g * g + 1) * theta4 - (3 * g * g + 1)));
}

std::string text(double value) {
  return fmt::format("{}", value);
}

/// 0 where no step is certified.
double certified_lambda(double gamma, std::string_view theta3, double theta4) {
  return largest_certified_cfl(family_member(text(gamma), theta3, text(theta4))).value_or(0);
}

/// The point between `inside` and `outside` at which `holds` stops being true.
double edge(double inside, double outside, const std::function<bool(double)>& holds) {
  while (std::abs(outside - inside) > 1e-12) {
    const double middle = (inside + outside) / 2;
    (holds(middle) ? inside : outside) = middle;
  }
  return inside;
}

double largest_theta3(double gamma) {
  return edge(0, 1, [&](double theta3) { return certified_lambda(gamma, text(theta3), 0) > 0; });
}

double largest_theta4(double gamma) {
  return edge(0, 1, [&](double theta4) { return certified_lambda(gamma, lemma_theta3, theta4) > 0; });
}

/// Where largest_theta3 stops rising.
double best_gamma() {
  constexpr double h = 1e-4;
  return edge(0.5, 1, [](double gamma) { return largest_theta3(gamma + h) > largest_theta3(gamma - h); });
}

/// The largest difference between two pairs' coefficients.
double distance(const Scheme& first, const Scheme& second) {
  const StageForm<double> a = pair_form(first);
  const StageForm<double> b = pair_form(second);
  double largest = 0;
  for (std::size_t k = 0; k < a.rows(); ++k) {
    for (std::size_t l = 0; l <= k; ++l) {
      largest = std::max({largest, std::abs(a.explicit_a(k, l) - b.explicit_a(k, l)),
                          std::abs(a.implicit_a(k, l) - b.implicit_a(k, l))});
    }
  }
  return largest;
}

Comparison lemma_rows() {
  Comparison lemma{"gamma-lemma", "The lemma's formulas"};
  for (const char* fraction : {"3/5", "2/3", "4/5", "1"}) {
    const double gamma = Coefficient(fraction).to_double();
    const auto label = [&](const char* quantity) { return fmt::format("γ = {}: {}", fraction, quantity); };
    lemma.rows.insert(
        lemma.rows.end(),
        {{label("order of the pair"), Rule::formula, 3,
          static_cast<double>(verify(family_member(fraction, "0", "0")).order().order)},
         {label("largest θ3"), Rule::formula, (3 * gamma - 1) / (6 * gamma * gamma), largest_theta3(gamma)},
         {label("largest θ4"), Rule::formula, lemma_theta4_bound(gamma), largest_theta4(gamma)},
         {label("largest λ at θ4 = 0.2"), Rule::formula, lemma_lambda(gamma, 0.2),
          certified_lambda(gamma, lemma_theta3, 0.2)}});
  }
  return lemma;
}

Comparison choice_rows() {
  const double best = best_gamma();
  const double least =
      edge(2.0 / 3, 0.34, [](double gamma) { return certified_lambda(gamma, lemma_theta3, 0.01) > 0; });
  const Scheme ars = ars233.method().scheme;
  return {"gamma-choice",
          "The choice of γ",
          {{"least γ with a certified blend, at θ4 = 0.01", Rule::formula, sqrt3 / 3, least},
           {"γ with the largest θ3", Rule::formula, 2.0 / 3, best},
           {"that θ3", Rule::formula, 3.0 / 8, largest_theta3(best)},
           {"distance of that pair from the printed TVD3", Rule::formula, 0,
            distance(family_member(text(best), "0", "0"), tvd3.method().scheme)},
           {"γ of ARS(2,3,3), which is its a_32", Rule::formula, (3 - sqrt3) / 6,
            pair_form(ars).implicit_a(2, 1), "A misprint: (3 − √3)/6 is the scheme's c_3. Its γ is −√3/3."},
           {"distance of ARS(2,3,3) from the family, at γ = −√3/3", Rule::formula, 0,
            distance(family_member("-sqrt(3)/3", "0", "0"), ars)}}};
}

Figure family_figure() {
  Panel weights{"Largest certified weights", "gamma", "theta"};
  weights.series = {{"theta3", {}, {}, Series::Style::points},
                    {"theta4", {}, {}, Series::Style::points},
                    {"the lemma", {}, {}, Series::Style::reference},
                    {"", {}, {}, Series::Style::reference}};
  for (int k = 16; k <= 48; ++k) {
    const double g = k / 40.0;
    const double no_claim = std::nan("");
    const bool claimed = g >= sqrt3 / 3;
    const std::array values = {largest_theta3(g), largest_theta4(g), (3 * g - 1) / (6 * g * g),
                               claimed ? lemma_theta4_bound(g) : no_claim};
    for (std::size_t i = 0; i < values.size(); ++i) {
      weights.series[i].x.push_back(g);
      weights.series[i].y.push_back(values.at(i));
    }
  }
  Panel steps{"Largest certified step", "theta4", "lambda"};
  for (const double gamma : {0.6, 2.0 / 3, 1.0}) {
    Series ours{fmt::format("gamma = {:.3g}", gamma), {}, {}, Series::Style::points};
    Series lemma{steps.series.empty() ? "the lemma" : "", {}, {}, Series::Style::reference};
    for (int k = 0; k <= 20; ++k) {
      const double theta4 = lemma_theta4_bound(gamma) * k / 20;
      ours.x.push_back(lemma.x.emplace_back(theta4));
      ours.y.push_back(certified_lambda(gamma, lemma_theta3, theta4));
      lemma.y.push_back(lemma_lambda(gamma, theta4));
    }
    steps.series.insert(steps.series.end(), {lemma, ours});
  }
  return {{weights, steps}, 2};
}

}  // namespace

Findings gamma_family(Lab& /*lab*/) {
  return {.method =
              "The three-stage pairs of order 3 have one parameter, γ. Our bounds are found by bisection on "
              "the general TVD certificate in exact arithmetic, without the lemma's formulas for them. θ4 "
              "and λ are for the lemma's θ3.",
          .plots = {{"gamma-family", "The certificate (points) against the lemma (lines).", family_figure()}},
          .comparisons = {lemma_rows(), choice_rows()}};
}

}  // namespace tabopt::cli::paper
