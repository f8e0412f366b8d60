#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/optimizer/rank.hpp>

namespace tabopt::optimizer {

/// A scheme that is ready to run.
struct Entrant {
  std::string name;
  Scheme scheme;
  Tableaux<double> tableaux;
  int order = 1;
  int work_per_step = 1;
};

/// The family that is asked for, or else the most general one in common use for these terms. Throws
/// InputError if that is a pair and the equation has one term.
Family family_for(const Equation::Description& equation, std::optional<Family> asked, Terms terms);

/// Throws InputError unless the scheme has these terms, is at most diagonally implicit and does some work.
Entrant entrant_of(std::string name, const Scheme& scheme, Terms terms);

/// The published schemes of the catalogue that run with these terms. Solvers ship the implicit halves of
/// pairs as methods in their own right, so those count among the implicit methods.
std::vector<Entrant> catalogue_entrants(Terms terms, bool with_found = false);

/// The published schemes that compute references. The first is the most accurate. But its explicit first
/// stage makes it of first order across an unresolved initial layer, so a second one has none.
std::vector<Entrant> reference_entrants(Terms terms);

}  // namespace tabopt::optimizer
