// Designs a method with a property and an objective that tabopt does not know, and then keeps the property
// through `improve` and `polish`.

#include <cmath>
#include <cstdio>
#include <stdexcept>

#include <tabopt/optimizer/design.hpp>
#include <tabopt/optimizer/improve.hpp>
#include <tabopt/optimizer/polish.hpp>
#include <tabopt/tableau/export.hpp>

namespace {

/// By how much the weights miss the integral of t^3. It is a template, since the search runs it on traced
/// numbers and the certification on exact ones.
template <class Scalar>
Scalar cubic_defect(const tabopt::Tableau<Scalar>& method) {
  const std::vector<Scalar> c = row_sums(method.a);
  Scalar sum = 0;
  for (std::size_t i = 0; i < c.size(); ++i) sum += method.b[i] * c[i] * c[i] * c[i];
  return sum - 0.25;
}

/// The error after each of four steps on y' = y (1 - y), or nothing if the run blows up.
std::optional<std::vector<double>> logistic_errors(const tabopt::Tableaux<double>& scheme) {
  const tabopt::Tableau<double>& method = scheme.explicit_part();
  const double h = 0.5;
  double y = 0.1;
  std::vector<double> errors;
  for (int step = 1; step <= 4; ++step) {
    std::vector<double> slopes(method.stages());
    for (std::size_t i = 0; i < slopes.size(); ++i) {
      const double stage = y + h * tabopt::dot(method.a.row(i), slopes);
      slopes[i] = stage * (1 - stage);
    }
    y += h * tabopt::dot(method.b, slopes);
    if (std::abs(y) > 10) return std::nullopt;
    errors.push_back(y - 1 / (1 + 9 * std::exp(-step * h)));
  }
  return errors;
}

/// Prints the defect, and returns whether it is round-off.
bool show(const char* what, const tabopt::Scheme& scheme) {
  const double defect = cubic_defect(map_entries(scheme.explicit_part.value().tableau, tabopt::to_double));
  std::printf("%-9s misses the cubic by %.0e\n", what, std::abs(defect));
  return std::abs(defect) < 1e-14;
}

}  // namespace

int main() try {
  const auto cubics = tabopt::DesignProperty::equations(
      "cubics", [](const auto& scheme) { return std::vector{cubic_defect(scheme.explicit_part())}; });
  const tabopt::DesignProblem problem{
      .family = {tabopt::Family::erk, 3, 3},
      .properties = {cubics, tabopt::DesignProperty::built_in(&tabopt::Problem::max_entry, 3.0)},
      .objective = tabopt::DesignObjective::least_squares("logistic",
                                                          {.outputs = 4, .evaluate = logistic_errors}, 1e-4)};
  tabopt::SearchOptions options;
  options.restarts = 40;
  const tabopt::SearchSummary found = tabopt::search_design(problem, options);
  if (!found.scheme) throw std::runtime_error(found.advice);
  std::printf("error on the logistic equation %.3e\n", found.objective);

  const tabopt::ImproveSummary improved =
      tabopt::improve(*found.scheme, {.search = options, .properties = {cubics}});
  if (!improved.scheme) throw std::runtime_error(improved.advice);

  const tabopt::Scheme rounded = tabopt::with_rounded_decimals(*found.scheme, 6);
  const tabopt::PolishSummary polished = tabopt::polish(rounded, {.properties = {cubics}});
  if (!polished.scheme) throw std::runtime_error(polished.explanation);

  bool kept = show("designed", *found.scheme);
  kept = show("improved", *improved.scheme) && kept;
  show("rounded", rounded);
  return show("polished", *polished.scheme) && kept ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 2;
}
