#include <algorithm>
#include <complex>

#include <tabopt/tableau/stability.hpp>

namespace tabopt {
namespace {

/// |R| for w' = i (slow + fast) w, with dt = 1.
double amplification(const StageForm<double>& form, double slow, double fast) {
  std::vector<std::complex<double>> stages;
  for (std::size_t k = 0; k < form.rows(); ++k) {
    std::complex<double> sum = 1;
    for (std::size_t l = 0; l < k; ++l) {
      sum += std::complex<double>(0, slow * form.explicit_a(k, l) + fast * form.implicit_a(k, l)) * stages[l];
    }
    stages.push_back(sum / std::complex<double>(1, -fast * form.implicit_a(k, k)));
  }
  return std::abs(stages.back());
}

}  // namespace

double stiff_amplification(const StageForm<double>& form) {
  return std::max(amplification(form, 0.25, 1e6), amplification(form, -0.25, 1e6));
}

}  // namespace tabopt
