#pragma once

#include <complex>
#include <memory>
#include <span>
#include <vector>

#include "design/layout.hpp"
#include "numerics/tape.hpp"
#include "tune/training/windows.hpp"

namespace tabopt::optimizer {

/// A scheme that has done far worse than predicted, and where.
struct Suspect {
  Attempt attempt;
  const Window* window = nullptr;
};

/// The modes of the equation on which some scheme has been unstable, each as an eigenvalue of the explicit
/// term and one of the implicit term. Instability is a cliff, which no surrogate foresees. So each scheme
/// that falls off adds its modes, and later ones must not amplify those, as in a cutting-plane method.
class MeasuredSpectrum {
 public:
  using Complex = std::complex<double>;
  /// The rates are per span of the equation, on a start of mean difficulty.
  struct Mode {
    Complex explicit_rate;
    Complex implicit_rate;
  };

  /// `rival` is known to be stable, so a mode that it amplifies was measured wrongly.
  MeasuredSpectrum(Runner& runner, Attempt rival);

  /// Finds the modes that each suspect amplifies, by Arnoldi's method on its steps.
  void examine(std::span<const Suspect> suspects, Random& random, const Deadline& deadline);

  /// From the entries of a scheme to a number for each mode, which is negative if so many steps amplify the
  /// mode. Null while there are none.
  [[nodiscard]] std::shared_ptr<const Routine> margins(const Layout& layout, double steps) const;

  [[nodiscard]] const std::vector<Mode>& modes() const { return modes_; }

 private:
  void add(const Mode& mode, double step);

  Runner& runner_;
  Attempt rival_;
  std::vector<Mode> modes_;
};

}  // namespace tabopt::optimizer
