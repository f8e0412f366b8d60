#pragma once

#include <vector>

#include <tabopt/tableau/blend.hpp>

#include "design/specification.hpp"

namespace tabopt::optimizer {

/// The scheme that a TVD certificate is about: the blend, or the pair's own parachute.
template <class Scalar>
StageForm<Scalar> certified_form(const Specification& spec, const std::vector<Scalar>& entries) {
  const Layout& layout = spec.layout;
  return spec.own_parachute ? stage_form(layout.pair(entries, true), layout.stages + 1)
                            : blend(layout.pair(entries), layout.thetas(entries));
}

}  // namespace tabopt::optimizer
