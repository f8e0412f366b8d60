// The amplification of round-off within a step of an explicit method.
#include <complex>

#include <tabopt/verify/amplification_peaks.hpp>
#include <tabopt/verify/properties.hpp>

#include "properties/properties.hpp"

namespace tabopt::optimizer {
namespace {

using Complex = std::complex<double>;

/// Each stage's peak, from the rows of A and then b.
class Peaks final : public Routine {
 public:
  explicit Peaks(std::size_t stages) : s_(stages) {}
  [[nodiscard]] std::size_t outputs() const override { return s_; }

  void run(std::span<const double> entries, std::span<double> values,
           std::span<double> jacobian) const override {
    constexpr double turn = 0.25;
    Tableau<double> tableau{Matrix<double>(s_),
                            {entries.end() - static_cast<std::ptrdiff_t>(s_), entries.end()}};
    for (std::size_t k = 0; k < s_ * s_; ++k) tableau.a(k / s_, k % s_) = entries[k];
    std::vector<AmplificationPeak> peaks = amplification_peaks(tableau, turn);
    // A point far from any method may have no edge to follow. The order conditions lead away from it.
    peaks.resize(s_);
    std::ranges::fill(jacobian, 0);
    for (std::size_t k = 0; k < s_; ++k) {
      values[k] = peaks[k].value;
      if (!jacobian.empty() && values[k] > 0)
        differentiate(tableau, k, peaks[k].z, jacobian.subspan(k * entries.size(), entries.size()));
    }
  }

 private:
  /// With G = (I - z A)^-1, stage k amplifies by |z (b G)_k|, and z moves so that R stays as it is.
  void differentiate(const Tableau<double>& tableau, std::size_t k, Complex z,
                     std::span<double> slopes) const {
    std::vector<Complex> weights(tableau.b.begin(), tableau.b.end());
    std::vector<Complex> stages(s_, 1.0);
    std::vector<Complex> column(s_);
    column[k] = 1;
    for (std::size_t i = s_; i-- > 0;) {
      for (std::size_t j = 0; j < i; ++j) weights[j] += z * weights[i] * tableau.a(i, j);
    }
    Complex r_slope;
    Complex own_slope;
    for (std::size_t i = 0; i < s_; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        stages[i] += z * tableau.a(i, j) * stages[j];
        column[i] += z * tableau.a(i, j) * column[j];
      }
      r_slope += weights[i] * stages[i];
      own_slope += weights[i] * column[i];
    }
    const Complex direction = std::conj(z * weights[k]) / std::abs(z * weights[k]);
    for (std::size_t j = 0; j < s_; ++j) {
      const Complex change = direction * z * (column[j] - own_slope / r_slope * stages[j]);
      for (std::size_t i = j + 1; i < s_; ++i) slopes[i * s_ + j] = (z * weights[i] * change).real();
      slopes[s_ * s_ + j] = change.real();
    }
  }

  std::size_t s_;
};

class AmplificationCeiling final : public Constraint {
 public:
  explicit AmplificationCeiling(double limit) : limit_(limit) {}
  [[nodiscard]] std::string name() const override { return "the internal amplification"; }

  using Constraint::inequalities;
  void inequalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    const Layout& layout = spec.layout;
    const TracedRows tableau(&entries[layout.a(Colour::explicit_part, 0, 0)],
                             &entries[layout.embedded(Colour::explicit_part, 0)]);
    for (const Traced& peak : Tape::call(std::make_shared<Peaks>(layout.stages), tableau))
      out.push_back(0.1 * (1 - peak / limit_));
  }

  /// The amplification is only known to about four digits.
  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double /*tolerance*/) const override {
    return internal_amplification(spec.layout.tableau(entries, Colour::explicit_part)).value_or(infinity) <=
           limit_ * (1 + 1e-5);
  }

 private:
  double limit_;
};

bool read_amplification(Reading& reading) {
  // Round-off that grows by this much loses one digit.
  constexpr double harmless = 10;
  const Scheme& scheme = reading.scheme;
  if (reading.rounded() || !scheme.explicit_part) return false;
  const PartReport& part = reading.report(Colour::explicit_part);
  // The figure is that of the Butcher form, in which a low-storage method is not run.
  if (reading.spec.form == Family::three_star ||
      (!scheme.is_pair() && part.low_storage && scheme.stages() > 2))
    return false;
  const double limit = part.internal_amplification.value_or(0);
  return limit > 0 &&
         reading.keep(std::make_shared<AmplificationCeiling>(reading.ceiling(std::max(limit, harmless))));
}

}  // namespace

extern const Property amplification_property = {
    .name = "internal-amplification",
    .meaning = "of round-off, beyond 10, unless the method has a low-storage form",
    .read = read_amplification};

}  // namespace tabopt::optimizer
