#include <tabopt/tableau/algebraic_stability.hpp>

#include "design/formulas.hpp"
#include "properties/properties.hpp"

namespace tabopt::optimizer {
namespace {

/// No weight is negative, and M = b_i a_ij + b_j a_ji - b_i b_j is positive semidefinite, or 0.
class AlgebraicStability final : public Formulas<AlgebraicStability> {
 public:
  explicit AlgebraicStability(bool symplectic) : symplectic_(symplectic) {}
  [[nodiscard]] std::string name() const override { return "algebraic stability"; }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    if (!symplectic_) return;
    const Matrix<Scalar> m = stability_matrix(spec.layout.tableau(entries, Colour::implicit_part));
    for (std::size_t i = 0; i < m.size(); ++i)
      out.insert(out.end(), m.row(i).begin(), m.row(i).begin() + i + 1);
  }

  /// The eigenvalues are real, so none is negative exactly when no elementary symmetric function of them is.
  /// Those come from the recurrence of Faddeev and LeVerrier. From order 3 on M is singular, so rounding
  /// needs a little room.
  template <class Scalar>
  void margins(const Specification& spec, const std::vector<Scalar>& entries,
               std::vector<Scalar>& out) const {
    const Tableau<Scalar> tableau = spec.layout.tableau(entries, Colour::implicit_part);
    out.insert(out.end(), tableau.b.begin(), tableau.b.end());
    if (symplectic_) return;
    const std::size_t s = tableau.stages();
    Matrix<Scalar> m = stability_matrix(tableau);
    for (std::size_t i = 0; i < s; ++i) m(i, i) += setting<Scalar>(1e-30);
    Matrix<Scalar> power = m;
    for (std::size_t k = 1; k <= s; ++k) {
      Scalar function{};
      for (std::size_t i = 0; i < s; ++i) function += power(i, i) / Scalar(static_cast<int>(k));
      out.push_back(function);
      Matrix<Scalar> next(s);
      for (std::size_t i = 0; i < s; ++i) {
        const std::vector<Scalar> row(m.row(i).begin(), m.row(i).end());
        for (std::size_t j = 0; j < s; ++j) next(i, j) = function * m(i, j) - dot(power.row(j), row);
      }
      power = std::move(next);
    }
  }

 private:
  bool symplectic_;
};

bool read_algebraic_stability(Reading& reading) {
  if (!reading.seeks(Trait::equation) || !reading.scheme.implicit_part) return false;
  if (reading.rounded()) {
    return std::ranges::min(reading.tableau(Colour::implicit_part).b) >= 0 &&
           reading.keep_if_near(std::make_shared<AlgebraicStability>(true),
                                reading.name({Colour::implicit_part}, false, "symplectic form"));
  }
  const Structure& structure = reading.report(Colour::implicit_part).structure;
  return structure.algebraically_stable &&
         reading.keep(std::make_shared<AlgebraicStability>(structure.symplectic));
}

}  // namespace

extern const Property algebraic_stability_property = {.name = "algebraic-stability",
                                                      .meaning = "of the implicit part, and symplecticity",
                                                      .read = read_algebraic_stability};

}  // namespace tabopt::optimizer
