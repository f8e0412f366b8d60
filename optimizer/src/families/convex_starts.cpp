#include <algorithm>

#include "families/convex_moves.hpp"
#include "families/coordinates.hpp"

namespace tabopt::optimizer {
namespace {

class ConvexCoordinates final : public Coordinates {
 public:
  explicit ConvexCoordinates(const Specification& spec) : spec_(spec), convex_(spec) {}

  [[nodiscard]] std::optional<Candidate> start(const Parent& parent, Random& random,
                                               const StopRequest& stop) const override {
    ConvexForm<double> form = parent.spec == nullptr ? random_form(spec_, convex_.rows(), random)
                                                     : convex_form(*parent.spec, *parent.entries);
    if (parent.spec == &spec_ && !parent.keeps_stages && form.rows() > 3 && random.chance(0.25))
      form = with_stage_removed(form, random);
    const bool grows = form.rows() < convex_.rows();
    if (grows) form = with_stage_inserted(form, random);
    if (parent.spec != nullptr && (!grows || random.chance(0.3))) perturb(spec_, form, random);
    const auto guess = [&](std::size_t entry) { return side_entry_guess(spec_, entry, parent, random); };
    return local_optimum(convex_.model(), convex_.encode(form, guess), search_tolerance, stop);
  }

  /// Butcher starts cost more, and increasingly so with more stages, but only they reach weights of 0, which
  /// the harder families need.
  [[nodiscard]] double butcher_share() const override {
    if (spec_.own_parachute) return 0.2;
    const bool stable = spec_.stability != Stability::none;
    const bool hard = stable || spec_.order > 3 || spec_.implicit_first_stage();
    if (hard && spec_.certificate == Certificate::tvd) return stable ? 0.9 : 0.7;
    const Layout& layout = spec_.layout;
    if (layout.weights > 0 && spec_.bounds[layout.theta(layout.weights - 1)].lower == 0) return 0.3;
    return 0.05 * std::min(1.0, 36.0 / (spec_.layout.stages * spec_.layout.stages));
  }

  [[nodiscard]] bool at_edge(const Entries& entries) const override {
    return std::ranges::any_of(spec_.layout.thetas(entries),
                               [](double theta) { return theta < ConvexModel::min_theta + 1e-6; });
  }

 private:
  const Specification& spec_;
  ConvexModel convex_;
};

}  // namespace

std::unique_ptr<const Coordinates> convex_coordinates(const Specification& spec) {
  const auto pinned_below_floor = [](const std::optional<Coefficient>& theta) {
    return theta && theta->to_double() < ConvexModel::min_theta;
  };
  if (spec.certificate == Certificate::none || spec.order == 0 ||
      std::ranges::any_of(spec.layout.thetas(spec.fixed), pinned_below_floor))
    return nullptr;
  return std::make_unique<ConvexCoordinates>(spec);
}

}  // namespace tabopt::optimizer
