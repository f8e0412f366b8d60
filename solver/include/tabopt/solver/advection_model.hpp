#pragma once

#include <span>

#include <tabopt/solver/model.hpp>

namespace tabopt {

/// How the explicit term finds the value at a cell's downstream face.
enum class Reconstruction {
  upwind,   ///< the cell's own value
  limited,  ///< third order, limited as by Schmidtmann, Seibold and Torrilhon (2016) but flat at an extremum
};

/// The limited forward Euler step is TVD up to this Courant number, where the upwind one is up to 1.
inline constexpr double limited_courant_number = 0.5;

/// How the implicit term is differenced.
enum class Differences {
  upwind,   ///< first order
  centred,  ///< fourth order
};

/// w_t + slow w_x + fast w_x = 0 for cell averages on a periodic grid. The slow wave is explicit, the fast
/// one implicit.
class AdvectionModel final : public ImexModel {
 public:
  struct Parameters {
    double dx = 1;
    double slow_speed = 1;  ///< not negative
    double fast_speed = 1;  ///< not negative
    Reconstruction reconstruction = Reconstruction::upwind;
    Differences differences = Differences::upwind;
    /// The limiter's switch: a cell whose two differences to its neighbours have a Euclidean norm below this
    /// is at a smooth extremum, and is not limited. 0 keeps the term TVD; infinity never limits.
    double smooth_radius = 0;

    bool operator==(const Parameters&) const = default;
  };

  explicit AdvectionModel(const Parameters& parameters) : parameters_(parameters) {}

  void explicit_term(std::span<const double> w, std::span<double> out) override;
  void implicit_term(std::span<const double> w, std::span<double> out) override;
  void solve(double t, std::span<const double> r, std::span<double> w) override;
  bool explicit_term_in_pieces(std::span<const double> w, const PieceHandler& take) override;

 private:
  void explicit_piece(std::span<const double> w, std::size_t first, std::span<double> out) const;

  Parameters parameters_;
};

}  // namespace tabopt
