#include <tabopt/tableau/ssp.hpp>

#include "constraints/formulas.hpp"

namespace tabopt::optimizer {
namespace {

/// The entries of the canonical Shu-Osher form of some parts at a radius.
template <class Scalar>
void add_canonical_form(const Layout& layout, const std::vector<Colour>& parts,
                        const std::vector<Scalar>& entries, const Scalar& radius, double ratio,
                        std::vector<Scalar>& out) {
  std::vector<Matrix<Scalar>> terms;
  terms.reserve(parts.size());
  for (const Colour part : parts)
    terms.push_back(
        ssp_term(layout.tableau(entries, part), radius / setting<Scalar>(terms.empty() ? 1 : ratio)));
  const std::optional<CanonicalForm<Scalar>> form = canonical_form(terms);
  if (!form) return out.push_back(Scalar(-1));
  out.insert(out.end(), form->start.begin(), form->start.end());
  for (const Matrix<Scalar>& steps : form->steps) {
    for (std::size_t i = 0; i < steps.size(); ++i)
      out.insert(out.end(), steps.row(i).begin(), steps.row(i).end());
  }
}

/// The whole scheme is SSP with the radius among its entries.
class Ssp final : public Claimed<Ssp> {
 public:
  [[nodiscard]] std::string name() const override { return "the SSP coefficient"; }

  template <class Scalar>
  void margins(const Specification& spec, const std::vector<Scalar>& entries,
               std::vector<Scalar>& out) const {
    add_canonical_form(spec.layout, spec.parts, entries, entries[spec.layout.radius()], spec.ssp_ratio, out);
  }

  void claim(const Specification& spec, const std::vector<Coefficient>& entries,
             Scheme& scheme) const override {
    scheme.claims.ssp = entries[spec.layout.radius()];
    if (spec.is_pair()) scheme.claims.ssp_ratio = to_coefficient(spec.ssp_ratio);
  }
};

}  // namespace

const Constraint& ssp_constraint() {
  static const Ssp constraint;
  return constraint;
}

}  // namespace tabopt::optimizer
