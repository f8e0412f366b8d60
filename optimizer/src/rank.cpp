#include <algorithm>

#include <fmt/format.h>

#include <tabopt/optimizer/rank.hpp>

#include "families/families.hpp"
#include "tune/curves.hpp"

namespace tabopt {
namespace {

/// Schemes within this factor of the leader get their work and a curve.
constexpr optimizer::Margins ranking_margins = {10, 10};
/// For the progress: about half of the schemes stay in the race, with eight runs from each start.
constexpr std::uint64_t ranking_runs_per_scheme_and_start = 4;

Terms terms_with(bool has_explicit, bool has_implicit) {
  if (has_explicit && has_implicit) return Terms::both;
  return has_explicit ? Terms::explicit_only : Terms::implicit_only;
}

}  // namespace

Terms terms_of(Family family) {
  const optimizer::FamilyDefinition& definition = optimizer::definition_of(family);
  return terms_with(definition.has_explicit, definition.has_implicit);
}

Terms terms_of(const Tableaux<double>& tableaux) {
  return terms_with(tableaux.has_explicit(), tableaux.has_implicit());
}

RankSummary rank(Equation& equation, const RankOptions& options) {
  using namespace optimizer;
  Runner runner(equation, options);
  const Equation::Description& description = runner.description();
  check_study(description, options);
  const Deadline deadline = options.search.started().deadline;
  const Terms terms = terms_of(family_for(description, options.family, description.terms));
  std::vector<Entrant> entrants = catalogue_entrants(terms, options.with_found);
  const std::size_t from_catalogue = entrants.size();
  for (const Scheme& scheme : options.also) {
    const std::size_t number = entrants.size() - from_catalogue + 1;
    const bool needs_number =
        scheme.name.empty() || std::ranges::find(entrants, scheme.name, &Entrant::name) != entrants.end();
    const std::string own =
        fmt::format("{} (yours, {})", scheme.name.empty() ? "unnamed" : scheme.name, number);
    entrants.push_back(entrant_of(needs_number ? own : scheme.name, scheme, terms));
  }

  RankSummary summary;
  summary.equation = description.name;
  summary.error = options.error;
  summary.work_is_solves = terms != Terms::explicit_only;
  const std::vector<Reference> references =
      find_references(runner, terms, options, StartsUse::ranking, deadline, summary.warnings);
  if (!references.empty()) {
    runner.expect_runs(ranking_runs_per_scheme_and_start * entrants.size() * references.size(), deadline);
    runner.announce("ranking the published schemes");
    Track track(runner, whole_courses(references));
    const std::vector<const Entrant*> field = addresses_of(entrants);
    const std::vector<Standing> standings =
        track.race(field, std::span(field).subspan(from_catalogue), options.error, ranking_margins, deadline);
    runner.announce("measuring the curves");
    summary.schemes = with_curves(track, standings, options.error, deadline);
    summary.starts = standings.front().crossings.size();
    if (standings.front().takes_one_step()) summary.warnings.push_back(one_step_warning(standings.front()));
  }
  summary.stopped = stop_reason(runner, deadline);
  if (summary.stopped != StopReason::restarts) {
    summary.warnings.push_back(summary.starts == 0
                                   ? "the ranking was stopped before any scheme had been measured"
                                   : fmt::format("the ranking was stopped early: it rests on {} of {} "
                                                 "starts, and its curves may lack points",
                                                 summary.starts, description.starts));
  }
  summary.runs = runner.runs();
  summary.seconds = runner.seconds();
  return summary;
}

}  // namespace tabopt
