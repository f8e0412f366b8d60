#include "numerics/interior.hpp"

#include <cmath>

#include <tabopt/tableau/matrix.hpp>

#include "numerics/local_solver.hpp"
#include "numerics/random.hpp"

namespace tabopt::optimizer {

std::optional<Point> interior_optimum(const Model& model, const Point& x, double margin) {
  Model tight = model;
  tight.patience *= 3;
  for (Interval& range : tight.bounds) {
    range = {range.lower + margin, range.upper - margin};
    if (range.lower > range.upper) return std::nullopt;
  }
  tight.rows = Tape(x.size(), [&](std::span<const Traced> y) {
    std::vector<Traced> rows = model.rows.replay(y);
    for (std::size_t i = model.first_inequality(); i < rows.size(); ++i) rows[i] -= margin;
    return rows;
  });
  if (model.fit && tight.fit) {
    tight.fit->constraints = Tape(x.size(), [&](std::span<const Traced> y) {
      const std::vector<Traced> rows = tight.rows.replay(y);
      return std::vector<Traced>(rows.begin() + 1, rows.end());
    });
  }

  // At the degenerate point itself the derivatives give no direction, so later tries start beside it.
  Random random{0};
  for (const double noise : {0.0, 1.0, 1.0, 10.0}) {
    Point y = map_entries(
        x, [&](double value) { return value + noise * std::sqrt(margin) * random.uniform(-1, 1); });
    tight.clamp(y);
    if (solve_locally(tight, y, 1e-11).score) return y;
  }
  return std::nullopt;
}

}  // namespace tabopt::optimizer
