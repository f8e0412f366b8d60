#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "read/conventions.hpp"
#include "write/formula.hpp"
#include "write/writers.hpp"

namespace tabopt::writing {
namespace {

/// A comment that users' text can neither close, nor continue with a backslash or a trigraph.
/// With `blend`, it keeps theta, lambda and the 3S* lists, for which a library has no place.
std::string header_comment(const Scheme& scheme, std::string_view usage, bool blend = true) {
  const auto plain = [](const Coefficient& x) { return formula(x, Dialect::plain); };
  auto keys = described(scheme);
  if (blend && !scheme.theta.empty()) keys.emplace_back("theta", joined(scheme.theta, ", ", plain));
  if (blend && scheme.lambda) keys.emplace_back("lambda", plain(*scheme.lambda));
  for (const NamedArray& list : blend ? three_star_arrays(scheme) : std::vector<NamedArray>())
    keys.emplace_back(list.name, joined(list.rows[0], ", ", plain));
  std::string text = "/*\n";
  for (const auto& [key, value] : keys) {
    text += " * " + key + ": ";
    for (const char c : value) {
      if (is_one_of(std::string{text.back(), c}, {"*/", "/*", "??"})) text += ' ';
      text += c;
    }
    text += text.ends_with('\\') ? ".\n" : "\n";
  }
  return fmt::format("{} *\n * {}\n */\n", text, usage);
}

struct Orders {
  int method = 0;
  int embedded = 0;  ///< 0 unless every part has embedded weights.
};

/// The roles of the parts that have no such weights.
template <class Weights>
std::vector<std::string> roles_lacking(const Scheme& scheme, Weights Part::*weights) {
  std::vector<std::string> roles;
  for (const auto& [role, part] : parts_of(scheme)) {
    if ((part.*weights).empty()) roles.push_back(role);
  }
  return roles;
}

Orders require_steppable(const Scheme& scheme, std::string_view library) {
  const bool embedded = roles_lacking(scheme, &Part::b_embedded).empty();
  for (const auto& [role, part] : parts_of(scheme)) {
    if (is_lower_triangular(part.tableau.a, role == "explicit")) continue;
    throw InputError(excerpt(scheme.name), fmt::format("{} needs the {} matrix to be {}lower triangular",
                                                       library, role, role == "explicit" ? "strictly " : ""));
  }
  const Orders orders{scheme.claims.order.value_or(0),
                      embedded ? scheme.claims.embedded_order.value_or(0) : 0};
  if (orders.method == 0 || (embedded && orders.embedded == 0)) {
    throw InputError(excerpt(scheme.name), fmt::format("{} needs an \"{}order\" of at least 1", library,
                                                       orders.method == 0 ? "" : "embedded_"));
  }
  return orders;
}

/// Whether a later stage, a weight or the dense output takes the slope of this stage.
bool is_slope_used(const Part& part, std::size_t stage) {
  bool used =
      !is_zero(part.tableau.b[stage]) || (!part.b_embedded.empty() && !is_zero(part.b_embedded[stage]));
  for (std::size_t i = stage + 1; i < part.tableau.stages(); ++i)
    used = used || !is_zero(part.tableau.a(i, stage));
  return used || (!part.b_dense.empty() && std::any_of(part.b_dense[stage].begin(), part.b_dense[stage].end(),
                                                       [](const Coefficient& x) { return !is_zero(x); }));
}

/// TSARKIMEX evaluates the stiff term only in an explicit first stage. Every other slope it recovers from the
/// stage's solve, by dividing by the diagonal entry.
void require_recoverable_slopes(const Scheme& scheme, const Part& stiff) {
  const Matrix<Coefficient>& a = stiff.tableau.a;
  // Without an explicit part, PETSc 3.20 and later take the first slope from the last stage of the step
  // before.
  const bool carries_slope = !scheme.explicit_part && is_zero(a(0, 0));
  if (carries_slope && !stiff.tableau.stiffly_accurate()) {
    throw InputError(excerpt(scheme.name),
                     "PETSc runs an implicit method with an explicit first stage only if it is stiffly "
                     "accurate; ARKODE can run this one");
  }
  for (std::size_t i = 0; i < a.size(); ++i) {
    const bool last_slope = carries_slope && i + 1 == a.size();
    const bool evaluated = i == 0 && is_zero(a(0, 0));
    // Rounding errors are divided too, so an entry of 1e-16 is no better than 0.
    const bool vanishes = std::abs(a(i, i).to_double()) < 1e-6;
    if (!vanishes || !(last_slope || (!evaluated && is_slope_used(stiff, i)))) continue;
    throw InputError(excerpt(scheme.name),
                     fmt::format("PETSc recovers a stiff slope by dividing by the diagonal entry, which is "
                                 "{:.2g} in stage {}; ARKODE can run this scheme",
                                 a(i, i).to_double(), i + 1));
  }
}

/// Repeats the update as a last stage whose slope nothing uses, which makes the part stiffly accurate.
void append_idle_update(Part& part) {
  part.tableau.a = with_update_row(part.tableau);
  part.tableau.b.emplace_back();
  if (!part.c.empty()) part.c.emplace_back("1");
  if (!part.b_embedded.empty()) part.b_embedded.emplace_back();
  if (!part.b_dense.empty()) part.b_dense.emplace_back(part.b_dense[0].size());
}

/// TSARKIMEX adds the dense output's increment to the first stage, which is the old state only if a_11 = 0.
bool needs_idle_first_stage(const Scheme& scheme) {
  return scheme.implicit_part && !is_zero(scheme.implicit_part->tableau.a(0, 0)) &&
         roles_lacking(scheme, &Part::b_dense).empty();
}

/// With an explicit first stage, PETSc 3.20 and later run a lone implicit method only if it is stiffly
/// accurate.
bool needs_idle_update(const Scheme& scheme) {
  return needs_idle_first_stage(scheme) && !scheme.explicit_part &&
         !scheme.implicit_part->tableau.stiffly_accurate();
}

/// The same method, in a table from which PETSc interpolates rightly.
Scheme with_idle_stages(const Scheme& scheme) {
  Scheme padded = scheme;
  if (!needs_idle_first_stage(scheme)) return padded;
  for (std::optional<Part>* part : {&padded.explicit_part, &padded.implicit_part}) {
    if (!part->has_value()) continue;
    reading::prepend_idle_stage(**part);
    if (needs_idle_update(scheme)) append_idle_update(**part);
  }
  if (!padded.theta.empty()) padded.theta.insert(padded.theta.begin(), Coefficient("1"));
  return padded;
}

/// The declarations of A, b, c and perhaps d and b_dense, each with `suffix` after its name. Those that the
/// library is not given are marked as unused.
std::string arrays(const Part& part, bool embedded, bool dense, std::string_view type, std::string_view macro,
                   std::string_view suffix) {
  const auto number = [&](const Coefficient& x) {
    return fmt::format("{}({})", macro, floating_literal(x, literal_digits));
  };
  const auto declaration = [&](std::string_view name, const std::string& size, const std::string& entries,
                               bool used = true) {
    return fmt::format("  {} {}{}{} = {{\n    {}}};\n", type, name, suffix, size, entries) +
           (used ? "" : fmt::format("  (void){}{};\n", name, suffix));
  };
  std::string text = declaration("A", "[]", joined(part.tableau.a, ", ", ",\n    ", number)) +
                     declaration("b", "[]", joined(part.tableau.b, ", ", number)) +
                     declaration("c", "[]", joined(abscissae(part), ", ", number));
  if (!part.b_embedded.empty())
    text += declaration("d", "[]", joined(part.b_embedded, ", ", number), embedded);
  if (part.b_dense.empty()) return text;
  return text + declaration("b_dense", fmt::format("[{}][{}]", part.b_dense.size(), part.b_dense[0].size()),
                            "{" + joined(part.b_dense, ", ", "},\n    {", number) + "}", dense);
}

}  // namespace

std::string write_arkode(const Scheme& scheme) {
  const Orders orders = require_steppable(scheme, "ARKODE");
  const std::string id = identifier(scheme.name);
  std::string usage = fmt::format(
      "For SUNDIALS 6 or later. Include this file, and call {}_set_tables after ARKStepCreate.", id);
  if (orders.embedded == 0) usage += "\n * There are no embedded weights, so set a fixed step.";
  if (roles_lacking(scheme, &Part::b_dense).size() < parts_of(scheme).size())
    usage += "\n * ARKODE interpolates by itself, and is not given b_dense.";
  std::string text = header_comment(scheme, usage) + "#include <arkode/arkode_arkstep.h>\n";
  std::string create;
  std::string release;
  for (const auto& [role, part] : parts_of(scheme)) {
    text += fmt::format(
        "\n/* The caller frees the table. */\nstatic inline ARKodeButcherTable {}_{}(void) {{\n{}"
        "  return ARKodeButcherTable_Create({}, {}, {}, c, A, b, {});\n}}\n",
        id, role, arrays(part, orders.embedded > 0, false, "sunrealtype", "SUN_RCONST", ""), scheme.stages(),
        orders.method, orders.embedded, orders.embedded > 0 ? "d" : "NULL");
    create += fmt::format("  ARKodeButcherTable B{} = {}_{}();\n", role[0], id, role);
    release += fmt::format("  ARKodeButcherTable_Free(B{});\n", role[0]);
  }
  return text +
         fmt::format(
             "\nstatic inline int {}_set_tables(void* arkode_mem) {{\n{}"
             "  const int flag = ARKStepSetTables(arkode_mem, {}, {}, {}, {});\n{}  return flag;\n}}\n",
             id, create, orders.method, orders.embedded, scheme.implicit_part ? "Bi" : "NULL",
             scheme.explicit_part ? "Be" : "NULL", release);
}

std::string write_petsc(const Scheme& given) {
  const Orders orders = require_steppable(given, "PETSc");
  if (given.implicit_part) require_recoverable_slopes(given, *given.implicit_part);
  const Scheme scheme = with_idle_stages(given);
  const bool embedded = orders.embedded > 0;
  const std::string id = identifier(scheme.name);
  const char* family = scheme.implicit_part ? "arkimex" : "rk";
  std::string usage = fmt::format(
      "Include this file, call {0}_register after PetscInitialize, and run with\n * -ts_type {1} "
      "-ts_{1}_type {0}{2}",
      "tabopt_" + id, family, embedded ? "" : " -ts_adapt_type none");
  if (scheme.implicit_part)
    usage += "\n * In PETSc's notation, the arrays that end in t are the implicit ones.";
  if (needs_idle_first_stage(given))
    usage += "\n * PETSc interpolates from the first stage, so one that holds the old state is put in front.";
  if (needs_idle_update(given))
    usage += "\n * PETSc then needs a stiffly accurate table, so the last stage repeats the update.";
  // TSARKIMEX runs an implicit method as a pair, whose explicit part is then a zero matrix.
  Part stiff = scheme.implicit_part.value_or(Part{});
  Part nonstiff = scheme.explicit_part.value_or(stiff);
  if (!scheme.explicit_part) {
    nonstiff.tableau.a = Matrix<Coefficient>(scheme.stages());
    nonstiff.c = abscissae(stiff);
    usage += "\n * The method has no explicit part, so give all terms to TSSetIFunction.";
  }
  const bool dense = roles_lacking(scheme, &Part::b_dense).empty();
  if (!dense) {
    usage += scheme.implicit_part ? "\n * There is no dense output, so TSInterpolate raises an error."
                                  : "\n * There is no dense output, so TSInterpolate is linear.";
  }
  // Both parts interpolate with one degree.
  const std::size_t degree =
      !dense ? 0 : std::max(nonstiff.b_dense[0].size(), stiff.b_dense.empty() ? 0 : stiff.b_dense[0].size());
  const auto declare = [&](Part& part, std::string_view suffix) {
    for (std::vector<Coefficient>& row : part.b_dense) row.resize(std::max(degree, row.size()));
    return arrays(part, embedded, dense, "const PetscReal", "PetscRealConstant", suffix);
  };
  std::string body = scheme.implicit_part ? declare(stiff, "t") : "";
  body += declare(nonstiff, "");
  body += scheme.implicit_part
              ? fmt::format(
                    "  return TSARKIMEXRegister(\"tabopt_{}\", {}, {}, At, bt, ct, A, b, c, {}, {}, {});\n",
                    id, orders.method, scheme.stages(), embedded ? "dt, d" : "NULL, NULL", degree,
                    dense ? "b_denset[0], b_dense[0]" : "NULL, NULL")
              : fmt::format("  return TSRKRegister(\"tabopt_{}\", {}, {}, A, b, c, {}, {}, {});\n", id,
                            orders.method, scheme.stages(), embedded ? "d" : "NULL", degree,
                            dense ? "b_dense[0]" : "NULL");
  return fmt::format(
      "{}#include <petscts.h>\n\nstatic inline PetscErrorCode tabopt_{}_register(void) {{\n{}}}\n",
      header_comment(scheme, usage), id, body);
}

std::vector<std::string> library_warnings(const Scheme& scheme, ExportFormat format) {
  const bool petsc = format == ExportFormat::petsc;
  std::vector<std::string> warnings;
  const auto note_one_sided = [&](auto weights, std::string_view what) {
    const std::vector<std::string> lacking = roles_lacking(scheme, weights);
    if (!scheme.is_pair() || lacking.size() != 1) return;
    warnings.push_back(fmt::format("{} is given no {}, since the {} part has none",
                                   petsc ? "PETSc" : "ARKODE", what, lacking[0]));
  };
  note_one_sided(&Part::b_embedded, "embedded weights");
  if (!petsc) return warnings;
  note_one_sided(&Part::b_dense, "dense output");
  if (!needs_idle_first_stage(scheme)) return warnings;
  warnings.push_back(fmt::format(
      "PETSc interpolates from the first stage, and a_11 is not 0, so the table gains an explicit first "
      "stage{}; the steps stay the same, but for an equation of type TS_EQ_IMPLICIT, such as a DAE, export "
      "the scheme without b_dense",
      needs_idle_update(scheme) ? " and a last one that repeats the update" : ""));
  return warnings;
}

std::string write_c(const Scheme& scheme) {
  const auto number = [](const Coefficient& x) { return constant_expression(x, literal_digits, ""); };
  std::string fields = "  int stages;\n";
  std::string values = fmt::format("  .stages = {},\n", scheme.stages());
  for (const auto& [name, rows, is_matrix] : arrays_of(scheme)) {
    fields += fmt::format("  double {}{}[{}];\n", name, is_matrix ? fmt::format("[{}]", rows.size()) : "",
                          rows[0].size());
    values += is_matrix
                  ? fmt::format("  .{} = {{\n    {{{}}}}},\n", name, joined(rows, ", ", "},\n    {", number))
                  : fmt::format("  .{} = {{{}}},\n", name, joined(rows[0], ", ", number));
  }
  if (scheme.lambda) {
    fields += "  double lambda;\n";
    values += "  .lambda = " + number(*scheme.lambda) + ",\n";
  }
  return fmt::format(
      "{}static const struct {{\n{}}} {}_tableau = {{\n{}}};\n",
      header_comment(
          scheme, "For C99, C++20 or later. In the names, e marks the explicit part and i the implicit one.",
          false),
      fields, identifier(scheme.name), values);
}

}  // namespace tabopt::writing
