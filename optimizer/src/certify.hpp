#pragma once

#include <optional>
#include <vector>

#include "level.hpp"

namespace tabopt {

/// Whether the scheme's claims hold on its own digits: equations to 10^-digits, and inequalities exactly.
bool claims_hold(const Scheme& scheme, int digits);

/// Whether the claims hold and the scheme lies within the specification's bounds.
bool holds(const Specification& spec, const std::vector<Coefficient>& entries, int digits);

/// Digits near `entries` for which `holds` is true. An optimum lies on many inequalities, which rounding
/// would break, so this steps inside by a small margin before it solves the equations and rounds.
std::optional<std::vector<Coefficient>> round_safely(const Specification& spec, const Entries& entries,
                                                     int digits);

struct Certified {
  std::vector<Coefficient> entries;
  double score = 0;
  std::size_t member = 0;  ///< Its place in the pool.
};

/// The best member of the pool that can be certified, given in closed form where one is recognised.
/// `radicands` are the square roots that such a form may hold.
std::optional<Certified> certify_best(const Level& level, const Pool& pool, double min_score = -infinity,
                                      std::span<const int> radicands = {});

}  // namespace tabopt
