#include <map>
#include <utility>

#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/parachute.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/three_star.hpp>

#include "characters.hpp"
#include "symbolic.hpp"
#include "write/writers.hpp"

namespace tabopt {
namespace {

using namespace writing;

Part part_of_rows(const Matrix<Symbolic>& rows, std::size_t stages) {
  Part part{zero_tableau<Coefficient>(stages), {}, {}, {}};
  for (std::size_t j = 0; j < stages; ++j) {
    for (std::size_t i = 0; i < stages; ++i) part.tableau.a(i, j) = rows(i, j).number();
    part.tableau.b[j] = rows(rows.size() - 1, j).number();
  }
  return part;
}

}  // namespace

const std::vector<std::pair<std::string, ExportFormat>>& export_format_names() {
  static const std::vector<std::pair<std::string, ExportFormat>> names = {
      {"json", ExportFormat::json},     {"text", ExportFormat::text},      {"latex", ExportFormat::latex},
      {"csv", ExportFormat::csv},       {"arkode", ExportFormat::arkode},  {"petsc", ExportFormat::petsc},
      {"nodepy", ExportFormat::nodepy}, {"julia", ExportFormat::julia},    {"matlab", ExportFormat::matlab},
      {"c", ExportFormat::c},           {"fortran", ExportFormat::fortran}};
  return names;
}

std::optional<ExportFormat> export_format_of(const std::filesystem::path& path) {
  static const std::map<std::string, ExportFormat> extensions = {
      {".json", ExportFormat::json}, {".txt", ExportFormat::text},  {".tex", ExportFormat::latex},
      {".csv", ExportFormat::csv},   {".py", ExportFormat::nodepy}, {".jl", ExportFormat::julia},
      {".m", ExportFormat::matlab},  {".c", ExportFormat::c},       {".f90", ExportFormat::fortran}};
  const auto found = extensions.find(lower_case(path.extension().string()));
  return found == extensions.end() ? std::nullopt : std::optional(found->second);
}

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
    case ExportFormat::csv:
      return write_csv(scheme);
    case ExportFormat::c:
      return write_c(scheme);
    case ExportFormat::fortran:
      return write_fortran(scheme);
    default:
      return scheme_to_json(scheme);
  }
}

std::vector<std::string> export_warnings(const Scheme& scheme, ExportFormat format) {
  check_shape(scheme);
  if (format != ExportFormat::arkode && format != ExportFormat::petsc) return {};
  return library_warnings(scheme, format);
}

Scheme blend_as_pair(const Scheme& scheme) {
  require_diagonally_implicit_pair(scheme);
  if (scheme.theta.empty() && !scheme.claims.embedded_parachute)
    throw InputError(excerpt(scheme.name),
                     "there are no weights theta, and so no blend; 'tabopt blend' finds them");
  const auto symbolic = [](const Coefficient& x) { return Symbolic(x); };
  const StageForm<Symbolic> form = parachute_form(scheme, symbolic);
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
    const Tableau<Coefficient> tableau = map_entries(changed.tableau, rounded);
    if (const auto lists = three_star_lists(*part)) {
      const auto shorter = map_entries(*lists, rounded);
      const bool parted = !three_star_miss(shorter, tableau).first.empty() &&
                          three_star_miss(*lists, changed.tableau).first.empty();
      set_three_star(changed, parted ? std::nullopt : std::optional(shorter));
    }
    changed.tableau = tableau;
    changed.c = map_entries(changed.c, rounded);
    changed.b_embedded = map_entries(changed.b_embedded, rounded);
    for (std::vector<Coefficient>& row : changed.b_dense) row = map_entries(row, rounded);
  }
  scheme.theta = map_entries(scheme.theta, rounded);
  if (scheme.lambda) scheme.lambda = rounded(*scheme.lambda);
  return scheme;
}

}  // namespace tabopt
