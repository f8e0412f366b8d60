#include "design/property.hpp"

namespace tabopt::optimizer {
namespace {

bool read_unused_slopes(Reading& reading) {
  if (reading.rounded()) return false;
  Specification& spec = reading.spec;
  bool any = false;
  for (const Colour part : spec.parts) {
    const Matrix<Coefficient> a = with_update_row(part_of(reading.scheme, part).tableau);
    for (std::size_t j = 0; j < reading.scheme.stages(); ++j) {
      bool used = false;
      for (std::size_t i = j; i < a.size(); ++i) used = used || !is_zero(a(i, j));
      if (used) continue;
      const std::size_t column = reading.new_stage(j);
      for (std::size_t i = column; i <= spec.layout.stages; ++i)
        spec.fixed[spec.layout.a(part, i, column)] = Coefficient();
      any = true;
    }
  }
  return any;
}

}  // namespace

extern const Property unused_slopes_property = {
    .name = "unused-slopes",
    .meaning = "a zero column stays zero, as the first of an ARS pair",
    .read = read_unused_slopes};

}  // namespace tabopt::optimizer
