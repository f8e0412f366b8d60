#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/tvd.hpp>

namespace tabopt {

std::string inequality_name(InequalityKind kind, std::size_t row, std::size_t column,
                            bool implicit_first_stage) {
  const std::size_t shift = implicit_first_stage ? 0 : 1;
  const std::size_t k = row + shift;
  if (kind == InequalityKind::diagonal) return fmt::format("A_{}", k);
  const std::string index =
      column == 0 ? std::to_string(k) : fmt::format("{}{}{}", k, k > 9 ? "," : "", column + shift);
  const bool slope = kind == InequalityKind::slope;
  if (!implicit_first_stage) return fmt::format("{}_{}", slope ? 'C' : 'D', index);
  const char letter = column == 0 ? 'C' : 'D';
  return slope ? fmt::format("{}~_{}", letter, index)
               : fmt::format("{0}_{1} - lambda {0}~_{1}", letter, index);
}

std::optional<double> largest_certified_cfl(const Scheme& scheme) {
  require_diagonally_implicit_pair(scheme);
  const auto convert = [](const Coefficient& x) {
    return to_rational(x.is_rational() ? x : Coefficient(decimal_text(to_rational(x), 100)));
  };
  const Pair<Coefficient> written = scheme.pair();
  const Pair<Rational> pair = map_entries(written, convert);
  const StageForm<Rational> form = scheme.theta.empty()
                                       ? stage_form(pair, weight_count(written))
                                       : blend(pair, map_entries(blend_weights(scheme), convert));
  const Rational noise = scheme.is_rational() ? Rational(0) : power_of_ten(-80);
  const std::optional<Rational> exact = largest_certified_cfl(shu_osher_form(form), noise);
  if (!exact) return std::nullopt;
  const double nearest = nearest_double(*exact);
  if (!std::isfinite(nearest)) return std::nullopt;
  return Rational(nearest) <= *exact + noise ? nearest : std::nextafter(nearest, 0.0);
}

}  // namespace tabopt
