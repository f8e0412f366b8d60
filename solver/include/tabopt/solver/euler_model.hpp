#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include <tabopt/solver/flow.hpp>
#include <tabopt/solver/model.hpp>

namespace tabopt {

/// Conservative differences in space.
enum class EulerSpace : std::uint8_t {
  upwind,  ///< first order, with a viscosity of the size of the sound speed in the implicit term
  third,   ///< third-order upwind-biased explicit flux, fourth-order centred implicit term
  fifth,   ///< fifth and sixth order
};

/// The isentropic Euler equations in the RS-IMEX splitting, on states laid out as Flow::w. The acoustics,
/// linearised about a constant density, are implicit; convection and the rest of the pressure are explicit.
/// No call allocates.
class EulerModel final : public ImexModel {
 public:
  EulerModel(const Grid& grid, const Gas& gas, EulerSpace space, int threads = 1);
  EulerModel(const EulerModel&) = delete;
  EulerModel(EulerModel&&) = delete;
  EulerModel& operator=(const EulerModel&) = delete;
  EulerModel& operator=(EulerModel&&) = delete;
  ~EulerModel() override;

  /// Sets the density about which the pressure is linearised. Call it before each step, with the greatest
  /// one.
  void linearise(double excess_density);

  void explicit_term(std::span<const double> w, std::span<double> out) override;
  void implicit_term(std::span<const double> w, std::span<double> out) override;
  void solve(double t, std::span<const double> r, std::span<double> w) override;
  bool explicit_term_in_pieces(std::span<const double> w, const PieceHandler& take) override;
  bool solve_in_pieces(double t, std::span<const double> r, std::span<double> scratch,
                       const StageHandler& take) override;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace tabopt
