#include <fmt/format.h>

#include <tabopt/solver/method.hpp>
#include <tabopt/solver/ode.hpp>
#include <tabopt/tableau/stability.hpp>

namespace tabopt {

std::vector<std::string> stiffness_warnings(const Scheme& scheme, std::string_view blend_option) {
  check_shape(scheme);
  if (!scheme.implicit_part) return {};
  std::string warning;
  if (!linear_stability(scheme.implicit_part->tableau).a_stable) {
    warning = fmt::format("the {} is not A-stable, so it may blow up where the implicit term is stiff",
                          scheme.is_pair() ? "pair" : "method");
  } else if (scheme.is_pair()) {
    const double amplification = stiff_amplification(pair_form(scheme));
    if (amplification > max_safe_stiff_amplification) warning = stiff_amplification_warning(amplification);
  }
  if (warning.empty()) return {};
  if (!scheme.theta.empty() || scheme.claims.embedded_parachute) {
    warning += fmt::format("; its TVD certificate is for its parachute, which {} runs", blend_option);
  }
  return {warning};
}

}  // namespace tabopt
