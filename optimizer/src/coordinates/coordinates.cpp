#include "coordinates/coordinates.hpp"

#include "local/local_solver.hpp"

namespace tabopt::optimizer {

std::unique_ptr<const Coordinates> special_coordinates(const Specification& spec) {
  for (const auto make : {convex_coordinates}) {
    if (auto coordinates = make(spec)) return coordinates;
  }
  return nullptr;
}

std::optional<Candidate> climb_in(const Model& model, Point x, double tolerance, const StopRequest& stop) {
  const std::optional<double> score = climb(model, x, tolerance, stop);
  if (!score) return std::nullopt;
  return Candidate{*score, model.entries_at(x)};
}

}  // namespace tabopt::optimizer
