// What the two tableaux of a pair share.

#include "design/property.hpp"

namespace tabopt::optimizer {
namespace {

using enum Colour;

bool read_same_weights(Reading& reading) {
  Specification& spec = reading.spec;
  if (!reading.seeks(Trait::pattern) || !spec.is_pair() ||
      !reading.equal(reading.tableau(explicit_part).b, reading.tableau(implicit_part).b))
    return false;
  spec.tie_rows(explicit_part, spec.layout.stages, implicit_part, spec.layout.stages);
  spec.shared_weights = true;
  return true;
}

bool read_same_abscissae(Reading& reading) {
  Specification& spec = reading.spec;
  if (!reading.seeks(Trait::pattern) || !spec.is_pair() ||
      !reading.equal(row_sums(reading.tableau(explicit_part).a), row_sums(reading.tableau(implicit_part).a)))
    return false;
  for (std::size_t i = 0; i < spec.layout.stages; ++i) spec.tie_row_sums(i);
  spec.shared_abscissae = true;
  return true;
}

}  // namespace

extern const Property same_weights_property = {
    .name = "same-weights", .meaning = "b~ = b", .read = read_same_weights};
extern const Property same_abscissae_property = {
    .name = "same-abscissae", .meaning = "c~ = c", .read = read_same_abscissae};

}  // namespace tabopt::optimizer
