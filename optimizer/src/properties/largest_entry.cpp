#include <algorithm>

#include "design/property.hpp"

namespace tabopt::optimizer {
namespace {

bool read_largest_entry(Reading& reading) {
  if (reading.rounded()) return false;
  Specification& spec = reading.spec;
  const double most = reading.entry_bound();
  for (std::size_t entry = 0; entry < spec.layout.theta(0); ++entry) {
    if (!spec.fixed[entry]) spec.bounds[entry] = {std::max(spec.bounds[entry].lower, -most), most};
  }
  return true;
}

}  // namespace

extern const Property largest_entry_property = {.name = "largest-entry",
                                                .meaning = "no entry is larger than the largest, or 2",
                                                .read = read_largest_entry};

}  // namespace tabopt::optimizer
