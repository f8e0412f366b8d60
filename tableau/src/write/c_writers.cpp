#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "write/formula.hpp"
#include "write/writers.hpp"

namespace tabopt::writing {
namespace {

/// Enough for quadruple precision.
constexpr int literal_digits = 40;

/// The name's ASCII letters and digits, with one underscore for each run of anything else.
std::string identifier(std::string_view name) {
  std::string id;
  for (const char c : lower_case(name.substr(0, 48))) {
    if (is_letter(c) || is_digit(c)) {
      id += c;
    } else if (!id.empty() && !id.ends_with('_')) {
      id += '_';
    }
  }
  if (id.ends_with('_')) id.pop_back();
  return id.empty() ? "scheme" : is_digit(id[0]) ? "scheme_" + id : id;
}

/// A comment that users' text can neither close, nor continue with a backslash or a trigraph.
std::string header_comment(const Scheme& scheme, std::string_view usage) {
  std::string text = "/*\n";
  for (const auto& [key, value] : described(scheme)) {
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

Orders require_steppable(const Scheme& scheme, std::string_view library) {
  bool embedded = true;
  for (const auto& [role, part] : parts_of(scheme)) {
    embedded = embedded && !part.b_embedded.empty();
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

/// The declarations of A, b, c and perhaps d, each with `suffix` after its name.
std::string arrays(const Part& part, bool embedded, std::string_view type, std::string_view macro,
                   std::string_view suffix) {
  const auto number = [&](const Coefficient& x) {
    return fmt::format("{}({})", macro, floating_literal(x, literal_digits));
  };
  const auto declaration = [&](char name, const std::string& entries) {
    return fmt::format("  {} {}{}[] = {{\n    {}}};\n", type, name, suffix, entries);
  };
  return declaration('A', joined(part.tableau.a, ", ", ",\n    ", number)) +
         declaration('b', joined(part.tableau.b, ", ", number)) +
         declaration('c', joined(abscissae(part), ", ", number)) +
         (embedded ? declaration('d', joined(part.b_embedded, ", ", number)) : "");
}

}  // namespace

std::string write_arkode(const Scheme& scheme) {
  const Orders orders = require_steppable(scheme, "ARKODE");
  const std::string id = identifier(scheme.name);
  std::string usage = fmt::format(
      "For SUNDIALS 6 or later. Include this file, and call {}_set_tables after ARKStepCreate.", id);
  if (orders.embedded == 0) usage += "\n * There are no embedded weights, so set a fixed step.";
  std::string text = header_comment(scheme, usage) + "#include <arkode/arkode_arkstep.h>\n";
  std::string create;
  std::string release;
  for (const auto& [role, part] : parts_of(scheme)) {
    text += fmt::format(
        "\n/* The caller frees the table. */\nstatic inline ARKodeButcherTable {}_{}(void) {{\n{}"
        "  return ARKodeButcherTable_Create({}, {}, {}, c, A, b, {});\n}}\n",
        id, role, arrays(part, orders.embedded > 0, "sunrealtype", "SUN_RCONST", ""), scheme.stages(),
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

std::string write_petsc(const Scheme& scheme) {
  const Orders orders = require_steppable(scheme, "PETSc");
  const bool embedded = orders.embedded > 0;
  const std::string id = identifier(scheme.name);
  const char* family = scheme.implicit_part ? "arkimex" : "rk";
  std::string usage = fmt::format(
      "Include this file, call {0}_register after PetscInitialize, and run with\n * -ts_type {1} "
      "-ts_{1}_type {0}{2}",
      "tabopt_" + id, family, embedded ? "" : " -ts_adapt_type none");
  if (scheme.implicit_part)
    usage += "\n * In PETSc's notation, the arrays that end in t are the implicit ones.";
  const auto declare = [&](const Part& part, std::string_view suffix) {
    return arrays(part, embedded, "const PetscReal", "PetscRealConstant", suffix);
  };
  // TSARKIMEX runs an implicit method as a pair, whose explicit part is then a zero matrix.
  const Part nonstiff = scheme.explicit_part.value_or(Part{});
  std::string body;
  if (!scheme.implicit_part) {
    body = declare(nonstiff, "") +
           fmt::format("  return TSRKRegister(\"tabopt_{}\", {}, {}, A, b, c, {}, 0, NULL);\n", id,
                       orders.method, scheme.stages(), embedded ? "d" : "NULL");
  } else {
    Part zeros = *scheme.implicit_part;
    zeros.tableau.a = Matrix<Coefficient>(scheme.stages());
    zeros.c = abscissae(*scheme.implicit_part);
    body = declare(*scheme.implicit_part, "t") + declare(scheme.explicit_part ? nonstiff : zeros, "") +
           fmt::format(
               "  return TSARKIMEXRegister(\"tabopt_{}\", {}, {}, At, bt, ct, A, b, c, {}, 0, NULL, NULL);\n",
               id, orders.method, scheme.stages(), embedded ? "dt, d" : "NULL, NULL");
    if (!scheme.explicit_part)
      usage += "\n * The method has no explicit part, so give all terms to TSSetIFunction.";
  }
  return fmt::format(
      "{}#include <petscts.h>\n\nstatic inline PetscErrorCode tabopt_{}_register(void) {{\n{}}}\n",
      header_comment(scheme, usage), id, body);
}

}  // namespace tabopt::writing
