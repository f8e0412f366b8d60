#pragma once

#include <optional>
#include <vector>

#include "families/butcher.hpp"

namespace tabopt::optimizer {

/// The digits to which the equations of a result hold.
inline constexpr int search_digits = 34;

/// Numbers are written with this many more decimals than their equations must hold to.
inline constexpr int guard_digits = 6;

/// Whether the scheme's claims hold on its own digits: equations to 10^-digits, and inequalities exactly.
bool claims_hold(const Scheme& scheme, int digits);

/// Whether the claims hold and the scheme lies within the specification's bounds.
bool holds(const Specification& spec, const std::vector<Coefficient>& entries, int digits);

/// Digits near `entries` for which `holds` is true. An optimum lies on many inequalities, which rounding
/// would break, so this steps inside by a small margin before it solves the equations and rounds.
std::optional<std::vector<Coefficient>> round_safely(const Specification& spec, const Entries& entries,
                                                     int digits);

/// The most that certifying may cost before other ways and other members are tried.
inline constexpr double acceptable_loss = 2e-7;

struct Certified {
  std::vector<Coefficient> entries;
  double score = 0;
  std::uint64_t hits = 0;  ///< Of the pool's member that it came from.
};

/// The best of the members, which come best first, that can be certified, given in closed form where one is
/// recognised. `radicands` are the square roots that such a form may hold. Once `hurry` is true, the first
/// digits that hold will do.
std::optional<Certified> certify_best(const ButcherCoordinates& coordinates,
                                      std::span<const Candidate> members, double min_score = -infinity,
                                      std::span<const int> radicands = {}, const StopRequest& hurry = {});

/// A certified scheme of the level below with an unused stage added.
std::optional<Certified> embed_exactly(const ButcherCoordinates& coordinates, const ButcherCoordinates& lower,
                                       const Certified& scheme);

}  // namespace tabopt::optimizer
