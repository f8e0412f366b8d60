#pragma once

#include <string_view>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt::cli::paper {

/// The three-stage pair of order 3 with a_32 = gamma, blended with theta = (1, 1, theta3, theta4). The
/// arguments are exact expressions, in which "g" stands for gamma.
Scheme family_member(std::string_view gamma, std::string_view theta3, std::string_view theta4);

/// The lemma's choice of theta3.
inline constexpr std::string_view lemma_theta3 = "(3*g-1)/(6*g^2)";

}  // namespace tabopt::cli::paper
