#include "extend/weights.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "properties/list.hpp"

namespace tabopt::optimizer {
namespace {

/// How long after a search's deadline its result may still be refitted.
constexpr double refit_grace_seconds = 0.3;

}  // namespace

Specification around(const Scheme& scheme, std::size_t dense_degree) {
  Specification spec =
      blank_specification({.stages = scheme.stages(), .dense_degree = dense_degree}, parts_of(scheme));
  const Layout& layout = spec.layout;
  const std::vector<Coefficient> entries = flatten(scheme, layout);
  for (const Colour part : spec.parts)
    std::copy(&entries[layout.a(part, 0, 0)], &entries[layout.embedded(part, 0)],
              &spec.fixed[layout.a(part, 0, 0)]);
  return spec;
}

bool shares_weights(const Scheme& scheme) {
  return scheme.explicit_part && scheme.implicit_part &&
         scheme.explicit_part->tableau.b == scheme.implicit_part->tableau.b;
}

bool may_use(const Scheme& scheme, Freedom freedom, Colour part, std::size_t stage) {
  if (freedom == Freedom::full) return true;
  const Part& given = part_of(scheme, part);
  return (!given.b_embedded.empty() && !is_zero(given.b_embedded[stage])) ||
         (!given.b_dense.empty() &&
          !std::ranges::all_of(given.b_dense[stage], [](const Coefficient& x) { return is_zero(x); })) ||
         around(scheme, 0).has_slope(part, stage);
}

bool has_more_freedom(const Scheme& scheme) {
  for (const Colour part : parts_of(scheme)) {
    for (std::size_t j = 0; j < scheme.stages(); ++j) {
      if (!may_use(scheme, Freedom::frugal, part, j)) return true;
    }
  }
  return shares_weights(scheme);
}

void note_new_slopes(const Scheme& given, const Scheme& extended, const char* what, ExtendSummary& summary) {
  std::vector<std::string> slopes;
  for (const Colour part : parts_of(given)) {
    const char* term = !given.is_pair()                ? "slope"
                       : part == Colour::explicit_part ? "explicit term"
                                                       : "implicit term";
    for (std::size_t j = 0; j < given.stages(); ++j) {
      if (may_use(extended, Freedom::frugal, part, j) && !may_use(given, Freedom::frugal, part, j))
        slopes.push_back(fmt::format("the {} at stage {}", term, j + 1));
    }
  }
  if (slopes.empty()) return;
  summary.notes.push_back(fmt::format("The {} needs {}, which a step does not otherwise evaluate.", what,
                                      fmt::join(slopes, " and ")));
}

std::optional<SearchOptions> refitting(const SearchOptions& options) {
  if (options.cluster != nullptr && options.cluster->rank() != 0) return std::nullopt;
  SearchOptions brief;
  brief.threads = options.threads;
  brief.deadline = options.started().deadline.reserving(-refit_grace_seconds);
  return brief.deadline.passed() ? std::nullopt : std::optional(brief);
}

std::string advice_to_lower(const char* field, int order) {
  return order > 1 ? fmt::format(" Lower `{}`.", field) : "";
}

}  // namespace tabopt::optimizer
