#include <tabopt/tableau/error.hpp>

#include "euler/cases/case.hpp"

namespace tabopt {
namespace euler {

Case vortex(), moving_vortex(), shear_layer(), acoustic_riemann(), shear_riemann(), explosion(),
    pulse_vortex();

namespace {

const std::vector<CaseEntry>& table() {
  static const std::vector<CaseEntry> entries{
      {EulerCase::vortex, "vortex", vortex()},
      {EulerCase::moving_vortex, "moving-vortex", moving_vortex()},
      {EulerCase::shear_layer, "shear-layer", shear_layer()},
      {EulerCase::acoustic_riemann, "acoustic-riemann", acoustic_riemann()},
      {EulerCase::shear_riemann, "shear-riemann", shear_riemann()},
      {EulerCase::explosion, "explosion", explosion()},
      {EulerCase::pulse_vortex, "pulse-vortex", pulse_vortex()},
      {EulerCase::custom, "custom", {}},
  };
  return entries;
}

}  // namespace

const CaseEntry& entry_of(EulerCase problem) {
  for (const CaseEntry& entry : table()) {
    if (entry.problem == problem) return entry;
  }
  throw InputError("there is no such Euler case");
}

}  // namespace euler

std::vector<EulerCaseInfo> euler_cases() {
  std::vector<EulerCaseInfo> cases;
  for (const euler::CaseEntry& entry : euler::table()) {
    cases.push_back({entry.name, entry.problem, entry.definition.is_one_dimensional});
  }
  return cases;
}

}  // namespace tabopt
