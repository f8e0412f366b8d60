#pragma once

#include <memory>
#include <optional>

#include "local/model.hpp"
#include "restarts/pool.hpp"
#include "restarts/random.hpp"

namespace tabopt::optimizer {

/// The scheme that a start derives from, which may have one stage fewer. A random start has none.
struct Parent {
  const Specification* spec = nullptr;
  const Entries* entries = nullptr;
};

/// A choice of unknowns for one specification, with the starts that suit it. Threads share it.
class Coordinates {
 public:
  virtual ~Coordinates() = default;

  /// One start and its climb.
  [[nodiscard]] virtual std::optional<Candidate> start(const Parent& parent, Random& random,
                                                       const StopRequest& stop) const = 0;

  /// The share of the starts that are left to Butcher coordinates, which can express every scheme.
  [[nodiscard]] virtual double butcher_share() const = 0;
  /// Whether a result lies at an edge of these coordinates, past which Butcher coordinates may climb further.
  [[nodiscard]] virtual bool at_edge(const Entries& /*entries*/) const { return false; }
};

/// The coordinates that suit this specification better than Butcher's, if any do. It must outlive them.
std::unique_ptr<const Coordinates> special_coordinates(const Specification& spec);

// Each returns nothing where it does not apply.
std::unique_ptr<const Coordinates> convex_coordinates(const Specification& spec);

/// How closely a start converges. Only the best points are then sharpened.
inline constexpr double search_tolerance = 1e-8;

/// The local optimum that `x` leads to.
std::optional<Candidate> climb_in(const Model& model, Point x, double tolerance, const StopRequest& stop);

}  // namespace tabopt::optimizer
