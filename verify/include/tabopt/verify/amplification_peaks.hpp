#pragma once

#include <complex>
#include <vector>

#include <tabopt/tableau/tableau.hpp>

namespace tabopt {

/// Where on the edge of the stability region an error in one stage is multiplied most.
struct AmplificationPeak {
  double value = 0;  ///< 0 for a stage that is a copy of the solution.
  std::complex<double> z;
};

/// The peaks behind `internal_amplification`, one for each stage of an explicit method. Empty if the edge
/// cannot be followed. A larger `turn`, the step in the argument of R, is faster, and may miss a narrow peak.
std::vector<AmplificationPeak> amplification_peaks(const Tableau<double>& tableau, double turn = 0.02);

}  // namespace tabopt
