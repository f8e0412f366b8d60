#include <fmt/format.h>

#include <tabopt/tableau/tableaux.hpp>

namespace tabopt {

Coefficient to_coefficient(double x) {
  return Coefficient(fmt::format("{}", x));
}

Tableaux<double> rounded_tableaux(const Scheme& scheme) {
  const auto rounded = [](const Part& part) {
    return map_entries(part.tableau, [](const Coefficient& x) { return x.to_double(); });
  };
  if (scheme.explicit_part && scheme.implicit_part)
    return {rounded(*scheme.explicit_part), rounded(*scheme.implicit_part)};
  Tableau<double> only =
      rounded((scheme.explicit_part ? scheme.explicit_part : scheme.implicit_part).value());
  if (is_lower_triangular(only.a, true)) return {std::move(only), std::nullopt};
  return {std::nullopt, std::move(only)};
}

int work_per_step(const Tableaux<double>& tableaux) {
  const Tableau<double>& tableau =
      tableaux.has_implicit() ? tableaux.implicit_part() : tableaux.explicit_part();
  int work = 0;
  for (std::size_t j = 0; j < tableau.stages(); ++j) {
    bool costs = tableaux.has_implicit() ? tableau.a(j, j) != 0 : tableau.b[j] != 0;
    for (std::size_t i = j + 1; i < tableau.stages() && !tableaux.has_implicit(); ++i)
      costs = costs || tableau.a(i, j) != 0;
    work += costs ? 1 : 0;
  }
  return work;
}

}  // namespace tabopt
