#include <cmath>

#include <tabopt/tableau/interpolation.hpp>

namespace tabopt {

std::optional<double> value_at(std::span<const Sample> samples, double work) {
  const Sample* coarse = nullptr;
  for (const Sample& fine : samples) {
    if (fine.work == work) return fine.value;
    if (fine.work > work) {
      if (coarse == nullptr || !(coarse->value > 0 && fine.value > 0)) return std::nullopt;
      const double slope = std::log(coarse->value / fine.value) / std::log(fine.work / coarse->work);
      return fine.value * std::pow(fine.work / work, slope);
    }
    coarse = &fine;
  }
  return std::nullopt;
}

}  // namespace tabopt
