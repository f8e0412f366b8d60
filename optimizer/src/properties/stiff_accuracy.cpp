#include "design/messages.hpp"
#include "design/property.hpp"
#include "families/families.hpp"

namespace tabopt::optimizer {
namespace {

bool read_stiff_accuracy(Reading& reading) {
  if (!reading.seeks(Trait::pattern)) return false;
  bool any = false;
  for (const Colour part : reading.spec.parts) {
    const Tableau<double> tableau = reading.tableau(part);
    if (!reading.equal(tableau.b, tableau.a.row(tableau.stages() - 1))) continue;
    reading.spec.make_stiffly_accurate(part);
    any = true;
  }
  return any;
}

void check_stiff_accuracy(const Problem& problem) {
  const FamilyDefinition& family = definition_of(problem.family);
  require(!problem.implicit_stiffly_accurate || family.has_implicit,
          "`implicit_stiffly_accurate` needs an implicit tableau, and this `family` has none; an explicit "
          "method takes `fsal`");
  require(!problem.fsal || !family.has_implicit || family.explicit_first_stage,
          "`fsal` reuses the last stage as the next first one, which must be explicit: `family` erk, esdirk, "
          "ars or ck");
}

/// `stiffly_accurate` itself decides how a family couples its tableaux, so the family imposes that.
void impose_stiff_accuracy(const Problem& problem, Specification& spec) {
  for (const Colour part : spec.parts) {
    if (problem.fsal || (problem.implicit_stiffly_accurate && part == Colour::implicit_part))
      spec.make_stiffly_accurate(part);
  }
}

}  // namespace

extern const Property stiff_accuracy_property = {.name = "stiff-accuracy",
                                                 .meaning = "of each part, and so FSAL",
                                                 .read = read_stiff_accuracy,
                                                 .check = check_stiff_accuracy,
                                                 .impose = impose_stiff_accuracy};

}  // namespace tabopt::optimizer
