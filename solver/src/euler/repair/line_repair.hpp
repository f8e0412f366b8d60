#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "euler/gas_law.hpp"
#include "euler/stencil.hpp"
#include "repair/hand_over.hpp"

namespace tabopt::euler {

/// What a step may do along a line, in units of speed unless noted.
struct LineLimits {
  double sound_courant;  ///< The cells that sound can cross.
  double flow_courant;   ///< The cells that the gas can cross.
  double signal_speed;   ///< The greatest of the old state.
  double allowance;      ///< Widens every bound, for what comes from across the line.
  double slack;          ///< A smaller excess stays.
  double least_excess;   ///< A lower excess density, even an impossible one, is judged as this one.
};

/// The repair along one line of cells, wave by wave. With u along the line and v across it, each of the
/// Riemann invariants u + h, u - h and v is bounded by its old values upwind. An excess is handed over as in
/// the scalar repair, and its front is steepened a little. What crosses a face is turned into mass and
/// momentum by that wave's eigenvector, so all three are conserved, and an overshoot of one wave leaves the
/// others alone. Only the constructor allocates.
class LineRepair {
 public:
  /// The excess density, and the momenta along and across the line.
  using Line = std::array<double*, 3>;
  using OldLine = std::array<const double*, 3>;

  LineRepair(const Axis& axis, const Gas& gas);

  /// Mends `next`, and returns whether it changed.
  bool apply(const OldLine& old, const Line& next, const LineLimits& limits);

  /// Cells from `first` to before `end`.
  struct Cells {
    Index first = 0;
    Index end = 0;

    [[nodiscard]] Index size() const { return end - first; }
  };

  /// Three numbers a cell: for the waves u + h, u - h and v, or for the planes of a Line.
  using Triple = std::array<std::vector<double>, 3>;

 private:
  [[nodiscard]] Index quiet_cell(double threshold) const;
  bool mend(const OldLine& old, const Line& next, Cells piece, const LineLimits& limits);
  void find_bounds(const OldLine& old, Index origin, Cells cells, const LineLimits& limits);
  bool mend_cells(const Line& next, Cells cells, const LineLimits& limits, int pass);
  bool find_transfers(std::size_t wave, Cells cells, const LineLimits& limits, bool may_steepen);
  void steepen(std::size_t wave, Cells cluster, double excess, const LineLimits& limits);
  [[nodiscard]] Index margin(const LineLimits& limits) const;
  [[nodiscard]] double mass_slack(const LineLimits& limits) const;

  Grid line_;
  Gas gas_;
  InvariantTerm term_;
  HandOver hand_over_;
  std::vector<double> change_;
  std::vector<double> moved_;
  std::vector<double> slopes_;
  /// The range of an invariant over the window that begins at each cell.
  std::vector<double> lowest_;
  std::vector<double> highest_;
  Triple opened_;      ///< The new state of a ring from its cut on, or with its mirror images.
  Triple padded_;      ///< A piece of the old state, with its ghosts. Later the judged densities.
  Triple primitives_;  ///< h, u and v of that piece, and later of the new state.
  Triple lower_;
  Triple upper_;
  Triple room_below_;  ///< The bounds less the value, as a mass.
  Triple room_above_;
  Triple transfers_;  ///< The mass that each wave moves through a cell's right face.
};

}  // namespace tabopt::euler
