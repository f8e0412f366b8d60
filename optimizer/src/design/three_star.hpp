#pragma once

#include <algorithm>
#include <numeric>

#include <tabopt/tableau/three_star.hpp>

#include "design/layout.hpp"

// The own unknowns of the 3S* family are its five lists, one after another.

namespace tabopt::optimizer {

constexpr std::size_t three_star_unknowns(std::size_t stages) {
  return three_star_names.size() * stages;
}

template <class Scalar>
ThreeStar<Scalar> three_star_in(const Layout& layout, const std::vector<Scalar>& entries) {
  ThreeStar<Scalar> form;
  for (std::size_t k = 0; k < three_star_names.size(); ++k)
    *form.lists()[k] = layout.stretch(entries, layout.own(k * layout.stages));
  return form;
}

template <class Scalar>
void put_three_star(const Layout& layout, const ThreeStar<Scalar>& form, std::vector<Scalar>& entries) {
  for (std::size_t k = 0; k < three_star_names.size(); ++k)
    std::ranges::copy(*form.lists()[k], &entries[layout.own(k * layout.stages)]);
}

/// The place of each number of the lists among the entries.
inline ThreeStar<std::size_t> three_star_places(const Layout& layout) {
  std::vector<std::size_t> places(layout.size());
  std::iota(places.begin(), places.end(), 0);
  return three_star_in(layout, places);
}

}  // namespace tabopt::optimizer
