#pragma once

#include <memory>
#include <optional>

#include "design/build_model.hpp"
#include "design/candidate.hpp"
#include "design/specification.hpp"
#include "numerics/least_squares.hpp"
#include "numerics/random.hpp"

namespace tabopt::optimizer {

/// The scheme that a start derives from, which may have one stage fewer. A random start has none.
struct Parent {
  const Specification* spec = nullptr;
  const Entries* entries = nullptr;
  bool keeps_stages = false;  ///< Rules out the larger changes, which replace a stage.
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
std::unique_ptr<const Coordinates> late_blend_coordinates(const Specification& spec);
std::unique_ptr<const Coordinates> low_storage_coordinates(const Specification& spec);
std::unique_ptr<const Coordinates> three_star_coordinates(const Specification& spec);

/// The free entries beside the tableaux and the certificate: embedded weights, dense output and the step.
/// Special coordinates take them as they are.
std::vector<std::size_t> side_entries(const Specification& spec);
/// Where a start puts one of those, or a weight b.
double side_entry_guess(const Specification& spec, std::size_t entry, const Parent& parent, Random& random);

/// How closely a start converges. Only the best points are then refined.
inline constexpr double search_tolerance = 1e-8;

/// The local optimum that `x` leads to.
std::optional<Candidate> local_optimum(const Model& model, Point x, double tolerance, const StopRequest& stop,
                                       const WarmStart& warm_start = {});

}  // namespace tabopt::optimizer
