#include "design/three_star.hpp"

#include <algorithm>

#include "design/constraint.hpp"
#include "families/coordinates.hpp"

namespace tabopt::optimizer {
namespace {

/// Puts a stage at a random place but the first. It mixes the stage before it with the earlier ones, and adds
/// a short Euler step. The ranges are those of most numbers in the published methods.
void insert_random_stage(ThreeStar<double>& lists, std::size_t stages, Random& random) {
  const auto place = static_cast<std::ptrdiff_t>(lists.stages() == 0 ? 0 : 1 + random.below(lists.stages()));
  lists.gamma1.insert(lists.gamma1.begin() + place, random.uniform(-0.5, 1));
  lists.gamma2.insert(lists.gamma2.begin() + place, random.uniform(0, 0.5));
  lists.gamma3.push_back(0);
  lists.delta.insert(lists.delta.begin() + place, random.uniform(-0.5, 1));
  lists.beta.insert(lists.beta.begin() + place, random.uniform(0, 3.0 / static_cast<double>(stages)));
}

/// The lists of a parent, grown to this many stages and shaken. A parent that has only a tableau gives none.
ThreeStar<double> starting_lists(std::size_t stages, const Parent& parent, Random& random) {
  ThreeStar<double> form;
  if (parent.spec != nullptr) form = three_star_in(parent.spec->layout, *parent.entries);
  if (std::ranges::all_of(form.beta, [](double x) { return x == 0; })) form = {};
  while (form.stages() < stages) insert_random_stage(form, stages, random);
  const double noise = random.uniform() * random.uniform();
  for (std::vector<double>* list : form.lists()) {
    for (double& value : *list) value *= 1 + noise * random.uniform(-1, 1);
  }
  return form;
}

/// The unknowns are the free numbers of the lists, and the entries that those leave open, such as the
/// embedded weights. The tableau and gamma3 follow from them.
class ThreeStarCoordinates final : public Coordinates {
 public:
  explicit ThreeStarCoordinates(const Specification& spec) : spec_(spec), unknowns_(side_entries(spec)) {
    const Layout& layout = spec.layout;
    const ThreeStar<std::size_t> places = three_star_places(layout);
    for (const auto* list : {&places.gamma1, &places.gamma2, &places.delta, &places.beta})
      unknowns_.insert(unknowns_.end(), list->begin(), list->end());
    unknowns_.push_back(layout.radius());
    std::erase_if(unknowns_, [&](std::size_t entry) { return spec.fixed[entry].has_value(); });
    const auto bounds = map_entries(unknowns_, [&](std::size_t entry) { return spec.bounds[entry]; });
    model_ = build_model(spec, bounds, [&](std::span<const Traced> x) {
      Substitution point;
      for (const auto& value : spec.fixed) point.entries.emplace_back(value ? value->to_double() : 0);
      for (std::size_t k = 0; k < x.size(); ++k) point.entries[unknowns_[k]] = x[k];
      const ThreeStar<Traced> lists = three_star_in(layout, point.entries);
      const Matrix<Traced> a = with_update_row(butcher_form(lists));
      const std::vector<Traced> gamma3 = consistent_gamma3(lists);
      for (std::size_t i = 0; i < layout.stages; ++i) {
        for (std::size_t j = 0; j <= i; ++j)
          point.entries[layout.a(Colour::explicit_part, i + 1, j)] = a(i + 1, j);
        point.entries[places.gamma3[i]] = gamma3[i];
        add_interval(gamma3[i], spec.bounds[places.gamma3[i]], point.inequalities);
      }
      add_structure(spec, point);
      return point;
    });
  }

  [[nodiscard]] std::optional<Candidate> start(const Parent& parent, Random& random,
                                               const StopRequest& stop) const override {
    Entries entries(spec_.layout.size());
    for (const std::size_t entry : unknowns_) entries[entry] = side_entry_guess(spec_, entry, parent, random);
    put_three_star(spec_.layout, starting_lists(spec_.layout.stages, parent, random), entries);
    Point x = map_entries(unknowns_, [&](std::size_t entry) { return entries[entry]; });
    model_.clamp(x);
    return local_optimum(model_, x, search_tolerance, stop);
  }

  [[nodiscard]] double butcher_share() const override { return 0; }

 private:
  const Specification& spec_;
  std::vector<std::size_t> unknowns_;  ///< Their places among the entries.
  Model model_;
};

}  // namespace

std::unique_ptr<const Coordinates> three_star_coordinates(const Specification& spec) {
  if (spec.order == 0 || spec.form != Family::three_star) return nullptr;
  return std::make_unique<ThreeStarCoordinates>(spec);
}

}  // namespace tabopt::optimizer
