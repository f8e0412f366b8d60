#include <algorithm>

#include <tabopt/tableau/low_storage.hpp>

#include "design/build_model.hpp"
#include "families/coordinates.hpp"

namespace tabopt::optimizer {
namespace {

/// Bounds the two lists. The specification's bounds are on the Butcher entries that follow from them.
constexpr double max_factor = 50;

/// The unknowns are the lists A_2 ... A_s and B_1 ... B_s, and then the entries that those leave open.
class LowStorageCoordinates final : public Coordinates {
 public:
  explicit LowStorageCoordinates(const Specification& spec)
      : spec_(spec), s_(spec.layout.stages), others_(side_entries(spec)) {
    std::vector<Interval> bounds(2 * s_ - 1, {-max_factor, max_factor});
    if (spec.certificate != Certificate::none) others_.push_back(spec.layout.radius());
    for (const std::size_t entry : others_) bounds.push_back(spec.bounds[entry]);
    model_ = build_model(spec, bounds, [&](std::span<const Traced> x) {
      LowStorage<Traced> lists{{0}, {x.begin() + s_ - 1, x.begin() + 2 * s_ - 1}};
      lists.a.insert(lists.a.end(), x.begin(), x.begin() + s_ - 1);
      const Matrix<Traced> a = with_update_row(butcher_form(lists));
      Substitution substitution{std::vector<Traced>(spec.layout.size()), {}, {}};
      for (std::size_t i = 1; i <= s_; ++i) {
        for (std::size_t j = 0; j < i; ++j)
          substitution.entries[spec.layout.a(Colour::explicit_part, i, j)] = a(i, j);
      }
      for (std::size_t k = 0; k < others_.size(); ++k) substitution.entries[others_[k]] = x[2 * s_ - 1 + k];
      add_structure(spec, substitution);
      return substitution;
    });
  }

  [[nodiscard]] std::optional<Candidate> start(const Parent& parent, Random& random,
                                               const StopRequest& stop) const override {
    LowStorage<double> lists;
    if (parent.spec != nullptr)
      lists = lists_of(with_update_row(parent.spec->layout.tableau(*parent.entries, Colour::explicit_part)));
    while (lists.b.size() < s_) {
      const std::size_t place = random.below(lists.b.size() + 1);
      lists.a.insert(lists.a.begin() + place, random.uniform(-2, 0));
      lists.b.insert(lists.b.begin() + place, random.uniform(0, 4.0 / s_));
    }
    Point x(lists.a.begin() + 1, lists.a.end());
    x.insert(x.end(), lists.b.begin(), lists.b.end());
    const double noise = random.uniform() * random.uniform();
    for (double& value : x) value *= 1 + noise * random.uniform(-1, 1);
    for (const std::size_t entry : others_) x.push_back(side_entry_guess(spec_, entry, parent, random));
    model_.clamp(x);
    return local_optimum(model_, x, search_tolerance, stop);
  }

  [[nodiscard]] double butcher_share() const override { return 0; }

 private:
  /// Good enough for a start, also where the tableau is not quite 2N.
  static LowStorage<double> lists_of(const Matrix<double>& a) {
    LowStorage<double> lists;
    for (std::size_t i = 0; i + 1 < a.size(); ++i) {
      lists.b.push_back(a(i + 1, i));
      lists.a.push_back(i == 0 || a(i + 1, i) == 0 ? 0 : (a(i + 1, i - 1) - a(i, i - 1)) / a(i + 1, i));
    }
    return lists;
  }

  const Specification& spec_;
  std::size_t s_;
  std::vector<std::size_t> others_;
  Model model_;
};

}  // namespace

std::unique_ptr<const Coordinates> low_storage_coordinates(const Specification& spec) {
  if (spec.order == 0 || spec.form != Family::low_storage) return nullptr;
  return std::make_unique<LowStorageCoordinates>(spec);
}

}  // namespace tabopt::optimizer
