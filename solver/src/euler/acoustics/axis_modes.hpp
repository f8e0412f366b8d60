#pragma once

#include <cstddef>
#include <vector>

#include "euler/fourier.hpp"
#include "euler/stencil.hpp"

namespace tabopt::euler {

/// A real basis along one axis, in which the derivative takes the normal momentum m to k m and the density d
/// to -k d. On a periodic axis the modes are the real and imaginary parts of the Fourier coefficients, those
/// of m times i. On any other they are the cosine and sine coefficients of the field mirrored as at a wall.
struct AxisModes {
  /// A ghost cell in which zero gradient and a wall differ, as seen by one mode, at both ends together.
  struct Ghost {
    double probe_density;  ///< the difference that a unit of this mode makes in the ghost
    double probe_momentum;
    double source_density;  ///< what a unit difference adds to this mode's right-hand side, over t C
    double source_momentum;
  };

  AxisModes(const Axis& axis, const Stencil& stencil);

  [[nodiscard]] std::size_t count() const { return k.size(); }
  [[nodiscard]] const Ghost& ghost(std::size_t mode, std::size_t index) const {
    return ghosts[mode * rank + index];
  }

  std::vector<double> k;
  std::vector<double> damping;
  std::size_t rank = 0;  ///< ghosts that differ at each end; 0 unless the boundary is zero gradient
  std::vector<Ghost> ghosts;
};

/// Between the cells of a line and its AxisModes. The two may share their memory. Each thread needs its own.
class LineTransform {
 public:
  explicit LineTransform(const Axis& axis);

  /// `cells` and `modes` are anything that can be indexed.
  template <class Cells, class Modes>
  void forward(const Cells& cells, bool is_normal, double scale, const Modes& modes) {
    for (std::size_t i = 0; i < cells_; ++i) {
      fourier_.values()[i] = cells[i];
    }
    to_coefficients(is_normal, scale);
    for (std::size_t p = 0; p < coefficients_.size(); ++p) {
      modes[p] = coefficients_[p];
    }
  }

  template <class Modes, class Cells>
  void inverse(const Modes& modes, bool is_normal, double scale, const Cells& cells) {
    for (std::size_t p = 0; p < coefficients_.size(); ++p) {
      coefficients_[p] = modes[p];
    }
    to_values(is_normal, scale);
    for (std::size_t i = 0; i < cells_; ++i) {
      cells[i] = fourier_.values()[i];
    }
  }

 private:
  void to_coefficients(bool is_normal, double scale);
  void to_values(bool is_normal, double scale);

  std::size_t cells_;
  bool mirrored_;
  std::size_t period_;
  Fourier<double> fourier_;
  std::vector<Complex> phases_;
  std::vector<double> coefficients_;
};

}  // namespace tabopt::euler
