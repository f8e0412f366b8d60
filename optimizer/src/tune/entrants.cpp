#include "tune/entrants.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/verify/verify.hpp>

#include "design/messages.hpp"

namespace tabopt::optimizer {
namespace {

const char* kind_of_scheme(Terms terms) {
  if (terms == Terms::both) return "a pair";
  return terms == Terms::explicit_only ? "an explicit method" : "an implicit method";
}

bool runs_stage_by_stage(const Tableaux<double>& tableaux) {
  return (!tableaux.has_explicit() || is_lower_triangular(tableaux.explicit_part().a, true)) &&
         (!tableaux.has_implicit() || is_lower_triangular(tableaux.implicit_part().a));
}

Scheme implicit_half_of(const Scheme& pair) {
  Scheme half;
  half.name = pair.name + ", implicit half";
  half.source = pair.source;
  half.implicit_part = pair.implicit_part;
  half.claims.order = pair.claims.order;
  half.claims.embedded_order = pair.claims.embedded_order;
  half.claims.dense_order = pair.claims.dense_order;
  half.claims.stability = pair.claims.stability;
  return half;
}

}  // namespace

Family family_for(const Equation::Description& equation, std::optional<Family> asked, Terms terms) {
  const Family single = terms == Terms::explicit_only ? Family::erk : Family::esdirk;
  const Family family = asked.value_or(terms == Terms::both ? Family::ck : single);
  require(terms_of(family) != Terms::both || equation.terms == Terms::both,
          "a pair needs an equation with both an explicit and an implicit term, and this one has only one");
  return family;
}

Entrant entrant_of(std::string name, const Scheme& scheme, Terms terms) {
  check_shape(scheme);
  Tableaux<double> tableaux = rounded_tableaux(scheme);
  require(terms_of(tableaux) == terms,
          fmt::format("{} is {}, but these runs take {}", excerpt(name), kind_of_scheme(terms_of(tableaux)),
                      kind_of_scheme(terms)));
  require(runs_stage_by_stage(tableaux),
          excerpt(name) + " is fully implicit, and only explicit and diagonally implicit schemes can be run");
  const int work = work_per_step(tableaux);
  require(work > 0, excerpt(name) + " makes no solve or evaluation, so it has no work to compare");
  const int order = scheme.claims.order ? *scheme.claims.order : verify(scheme).order().order;
  return {std::move(name), scheme, std::move(tableaux), order, work};
}

std::vector<Entrant> catalogue_entrants(Terms terms, bool with_found) {
  std::vector<Entrant> entrants;
  std::vector<Entrant> halves;
  for (const CatalogueEntry& entry : catalogue()) {
    if (!with_found && entry.name.starts_with("found-")) continue;
    const std::string name(entry.name);
    const Scheme scheme = catalogue_scheme(name).value();
    const Tableaux<double> tableaux = rounded_tableaux(scheme);
    if (!runs_stage_by_stage(tableaux)) continue;
    if (terms_of(tableaux) == terms) {
      entrants.push_back(entrant_of(name, scheme, terms));
    } else if (scheme.is_pair() && terms == Terms::implicit_only) {
      halves.push_back(entrant_of(name + "-implicit", implicit_half_of(scheme), terms));
    }
  }
  for (Entrant& half : halves) {
    const Tableau<double>& tableau = half.tableaux.implicit_part();
    const auto is_same = [&](const Entrant& other) {
      return other.tableaux.implicit_part().b == tableau.b && other.tableaux.implicit_part().a == tableau.a;
    };
    if (std::ranges::none_of(entrants, is_same)) entrants.push_back(std::move(half));
  }
  return entrants;
}

std::vector<Entrant> reference_entrants(Terms terms) {
  const auto named = [&](const std::string& name) {
    const Scheme scheme = catalogue_scheme(name).value();
    return entrant_of(
        name, terms == Terms::implicit_only && scheme.is_pair() ? implicit_half_of(scheme) : scheme, terms);
  };
  if (terms == Terms::explicit_only) return {named("dopri87")};
  return {named("ark548l2sab"), named(terms == Terms::both ? "ssp3-433" : "sdirk43")};
}

}  // namespace tabopt::optimizer
