#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/parachute.hpp>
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
  const double largest = certify_tvd(scheme).lambda_max;
  if (largest == 0 || !std::isfinite(largest)) return std::nullopt;
  return largest;
}

}  // namespace tabopt
