#pragma once

#include <map>
#include <utility>
#include <vector>

#include "tune/training.hpp"
#include "tune/training/shape.hpp"

namespace tabopt::optimizer {

/// The numbers of stages and the orders among which `tune` chooses.
class Shapes {
 public:
  /// The options must outlive it. Throws InputError if they allow no scheme.
  Shapes(Family family, const TuneOptions& options);

  /// Null if the options rule it out. It is built on the first call, so threads may not make that.
  const Shape* find(int stages, int order);

  /// Those in which to make random starts, the likeliest first, given the scheme that leads on the equation.
  std::vector<const Shape*> for_random_starts(const RankedScheme& leader, int highest_order);
  /// Those in which a given scheme is worth a start.
  std::vector<const Shape*> for_scheme(int stages, int order);

  [[nodiscard]] bool has_fixed_stages() const { return options_.stages.has_value(); }

 private:
  /// Why there is no such scheme, or nothing if that is not known.
  [[nodiscard]] std::string obstacle(int stages, int order) const;

  Family family_;
  const TuneOptions& options_;
  std::map<std::pair<int, int>, Shape> built_;
};

}  // namespace tabopt::optimizer
