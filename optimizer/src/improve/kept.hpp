#pragma once

#include <string>
#include <vector>

#include <tabopt/optimizer/improve.hpp>
#include <tabopt/verify/report.hpp>

#include "design/specification.hpp"

namespace tabopt::optimizer {

/// The scheme that is to be improved, and what `verify` says of it.
struct Original {
  Scheme scheme;
  Report report;
};

/// Which schemes may replace it.
struct Terms {
  std::vector<std::string> released;
  std::size_t added_stages = 0;
  /// The share by which a limit may be missed. The order conditions may fix it at the old value, which is
  /// known only so well.
  double slack = 1e-9;
};

/// The schemes that are no worse than the original. It has no goal yet.
struct Replacement {
  Specification spec;
  std::vector<std::string> kept;
};
Replacement replacement_for(const Original& original, const Terms& terms);

}  // namespace tabopt::optimizer
