#include <utility>

#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/expression.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "write/writers.hpp"

namespace tabopt {
namespace {

using namespace writing;
/// A scalar for `blend` that keeps its formula, so that roots stay exact.
struct Symbolic {
  Coefficient number;

  Symbolic() = default;
  explicit Symbolic(int whole) : number(std::to_string(whole)) {}
  explicit Symbolic(Coefficient x) : number(std::move(x)) {}

  static Symbolic of(std::string_view formula, const Symbolic& x, const Symbolic& y) {
    WorkBudget budget;
    return Symbolic(combine(formula, x.number, y.number, budget));
  }

  [[nodiscard]] bool is_one() const { return number.is_rational() && to_rational(number) == 1; }

  friend bool is_zero(const Symbolic& x) { return is_zero(x.number); }
  friend Symbolic operator-(const Symbolic& x, const Symbolic& y) { return of("x-y", x, y); }
  friend Symbolic operator*(const Symbolic& x, const Symbolic& y) {
    if (is_zero(x) || is_zero(y)) return {};
    return x.is_one() ? y : y.is_one() ? x : of("x*y", x, y);
  }
  Symbolic& operator*=(const Symbolic& y) { return *this = *this * y; }
  Symbolic& operator+=(const Symbolic& y) {
    return *this = is_zero(y) ? *this : is_zero(*this) ? y : of("x+y", *this, y);
  }
};

Part part_of_rows(const Matrix<Symbolic>& rows, std::size_t stages) {
  Part part{zero_tableau<Coefficient>(stages), {}, {}, {}};
  for (std::size_t j = 0; j < stages; ++j) {
    for (std::size_t i = 0; i < stages; ++i) part.tableau.a(i, j) = rows(i, j).number;
    part.tableau.b[j] = rows(rows.size() - 1, j).number;
  }
  return part;
}

}  // namespace

std::string export_scheme(const Scheme& scheme, ExportFormat format) {
  check_shape(scheme);
  switch (format) {
    case ExportFormat::text:
      return write_text(scheme);
    case ExportFormat::latex:
      return write_latex(scheme);
    case ExportFormat::arkode:
      return write_arkode(scheme);
    case ExportFormat::petsc:
      return write_petsc(scheme);
    case ExportFormat::nodepy:
      return write_nodepy(scheme);
    case ExportFormat::julia:
      return write_julia(scheme);
    case ExportFormat::matlab:
      return write_matlab(scheme);
    default:
      return scheme_to_json(scheme);
  }
}

Scheme blend_as_pair(const Scheme& scheme) {
  require_diagonally_implicit_pair(scheme);
  if (scheme.theta.empty())
    throw InputError(excerpt(scheme.name),
                     "there are no weights theta, and so no blend; 'tabopt blend' finds them");
  const auto symbolic = [](const Coefficient& x) { return Symbolic(x); };
  const StageForm<Symbolic> form =
      blend(map_entries(scheme.pair(), symbolic), map_entries(blend_weights(scheme), symbolic));
  // An update that needs no implicit solve is not a stage.
  const std::size_t last = form.rows() - 1;
  const std::size_t stages = last > 0 && is_zero(form.implicit_a(last, last)) ? last : form.rows();

  Scheme pair;
  pair.name = scheme.name + " blend";
  pair.source = scheme.source.empty() ? "" : "The TVD blend of: " + scheme.source;
  pair.explicit_part = part_of_rows(form.explicit_a, stages);
  pair.implicit_part = part_of_rows(form.implicit_a, stages);
  pair.claims.order = 1;
  pair.theta.assign(weight_count(pair.pair()), Coefficient("1"));
  pair.lambda = scheme.lambda;
  return pair;
}

Scheme with_rounded_decimals(Scheme scheme, int digits) {
  const auto rounded = [digits](const Coefficient& x) {
    if (has_any_of(x.text(), "/(*^")) return x;
    const Coefficient shorter(decimal_text(to_rational(x), digits));
    return shorter == x ? x : shorter;
  };
  for (std::optional<Part>* part : {&scheme.explicit_part, &scheme.implicit_part}) {
    if (!part->has_value()) continue;
    Part& changed = **part;
    changed.tableau = map_entries(changed.tableau, rounded);
    changed.c = map_entries(changed.c, rounded);
    changed.b_embedded = map_entries(changed.b_embedded, rounded);
  }
  scheme.theta = map_entries(scheme.theta, rounded);
  if (scheme.lambda) scheme.lambda = rounded(*scheme.lambda);
  return scheme;
}

}  // namespace tabopt
