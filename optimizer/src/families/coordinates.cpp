#include "families/coordinates.hpp"

#include "numerics/local_solver.hpp"

namespace tabopt::optimizer {

std::unique_ptr<const Coordinates> special_coordinates(const Specification& spec) {
  for (const auto make :
       {low_storage_coordinates, three_star_coordinates, late_blend_coordinates, convex_coordinates}) {
    if (auto coordinates = make(spec)) return coordinates;
  }
  return nullptr;
}

std::vector<std::size_t> side_entries(const Specification& spec) {
  const Layout& layout = spec.layout;
  std::vector<std::size_t> entries;
  for (const Colour part : spec.parts) {
    for (std::size_t j = 0; j < layout.stages && !spec.own_parachute; ++j)
      entries.push_back(layout.embedded(part, j));
  }
  for (std::size_t entry = layout.step(); entry < layout.own(0); ++entry) entries.push_back(entry);
  std::erase_if(entries, [&](std::size_t entry) { return spec.fixed[entry].has_value(); });
  return entries;
}

double side_entry_guess(const Specification& spec, std::size_t entry, const Parent& parent, Random& random) {
  if (parent.spec == &spec) return (*parent.entries)[entry];
  return spec.layout.has_step && entry == spec.layout.step() ? 1 : random.uniform(0, 2) / spec.layout.stages;
}

std::optional<Candidate> local_optimum(const Model& model, Point x, double tolerance, const StopRequest& stop,
                                       const WarmStart& warm_start) {
  const std::optional<double> score = solve_locally(model, x, tolerance, stop, warm_start).score;
  if (!score) return std::nullopt;
  return Candidate{*score, model.entries_at(x)};
}

}  // namespace tabopt::optimizer
