#include <random>

#include <doctest/doctest.h>

#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/probed.hpp>
#include <tabopt/tableau/three_star.hpp>
#include <tabopt/tableau/tvd.hpp>

#include "reading.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

/// Some formats round to 40 digits.
void check_numbers(std::span<const Coefficient> found, std::span<const Coefficient> expected, bool exact) {
  const auto same = [exact](const Coefficient& x, const Coefficient& y) {
    return x == y || (!exact && abs(to_rational(x) - to_rational(y)) * 1e38 <= abs(to_rational(y)));
  };
  CHECK(std::equal(found.begin(), found.end(), expected.begin(), expected.end(), same));
}

std::vector<Coefficient> numbers_of(const std::optional<Part>& part) {
  if (!part) return {};
  std::vector<Coefficient> all = part->tableau.b;
  const auto add = [&](const auto& row) { all.insert(all.end(), row.begin(), row.end()); };
  for (std::size_t i = 0; i < part->tableau.stages(); ++i) add(part->tableau.a.row(i));
  add(part->b_embedded);
  for (const auto& row : part->b_dense) add(row);
  const auto form = three_star_lists(part).value_or(ThreeStar<Coefficient>());
  for (const auto* list : form.lists()) add(*list);
  return all;
}

void check_round_trip(const Scheme& scheme, ExportFormat format, bool exact) {
  const std::string text = export_scheme(scheme, format);
  INFO(text);
  const LoadedScheme again = parse_scheme(text);
  CHECK_MESSAGE(again.warnings.empty(), again.warnings.front());
  check_numbers(numbers_of(again.scheme.explicit_part), numbers_of(scheme.explicit_part), exact);
  check_numbers(numbers_of(again.scheme.implicit_part), numbers_of(scheme.implicit_part), exact);
  check_numbers(again.scheme.theta, scheme.theta, exact);
  REQUIRE(again.scheme.lambda.has_value() == scheme.lambda.has_value());
  if (scheme.lambda && again.scheme.lambda)
    check_numbers({&*again.scheme.lambda, 1}, {&*scheme.lambda, 1}, exact);
  CHECK(again.scheme.name == scheme.name);
  CHECK(again.scheme.claims.order == scheme.claims.order);
  CHECK(again.scheme.claims.embedded_order == scheme.claims.embedded_order);
  CHECK(again.scheme.claims.dense_order == scheme.claims.dense_order);
  CHECK(again.scheme.claims.stability == scheme.claims.stability);
  CHECK(again.scheme.claims.ssp == scheme.claims.ssp);
  CHECK(is_probed(again.scheme) == is_probed(scheme));
}

void check_round_trips(const Scheme& scheme) {
  for (const ExportFormat format : {ExportFormat::json, ExportFormat::text, ExportFormat::latex,
                                    ExportFormat::matlab, ExportFormat::csv, ExportFormat::nodepy})
    check_round_trip(scheme, format, true);
  for (const ExportFormat format : {ExportFormat::julia, ExportFormat::c, ExportFormat::fortran})
    check_round_trip(scheme, format, false);
  for (const ExportFormat format : {ExportFormat::arkode, ExportFormat::petsc}) {
    if (input_error_of([&] { export_scheme(scheme, format); }).empty())
      check_round_trip(scheme, format, false);
  }
}

Part random_part(std::mt19937& random, std::size_t stages, std::size_t past_diagonal) {
  const std::vector<std::string> numbers = {
      "0",       "1",       "2",       "3",        "-1",     "-13/18",   "0.25",   "-2.5d-7", "1 - sqrt(2)/2",
      "(0.5)",   "1/2/30",  "2^-3^2",  "--2",      "1/-3",   "-(1-3)^2", "(-2)^3", "2*-3",    "1e2^2",
      "3*(1/7)", "2/(3*5)", "1-(2-7)", "-(2/3)/5", "2^(1/3)"};
  const auto number = [&] { return Coefficient(numbers[random() % numbers.size()]); };
  Part part{zero_tableau<Coefficient>(stages), {}, {}, {}};
  const bool embedded = random() % 2 == 0;
  for (std::size_t i = 0; i < stages; ++i) {
    for (std::size_t j = 0; j < std::min(i + past_diagonal, stages); ++j) part.tableau.a(i, j) = number();
    part.tableau.b[i] = number();
    if (embedded) part.b_embedded.push_back(number());
  }
  return part;
}

Part explicit_part_of(const Scheme& scheme) {
  return scheme.explicit_part.value_or(Part{});
}

}  // namespace

TEST_CASE("the Butcher layout shows fractions as written, and shortens long decimals on request") {
  CHECK(butcher_layout(explicit_part_of(built_in("tvd3"))) ==
        "0   |\n"
        "1/4 |  1/4\n"
        "5/6 | -13/18  14/9\n"
        "----+------------------\n"
        "    |  0      4/7   3/7\n");
  const std::string shortened = butcher_layout(explicit_part_of(built_in("ars343")), {6, "> "});
  CHECK(contains(shortened, "> 0.435867... |  0.435867...\n"));
  CHECK(abscissae(explicit_part_of(built_in("ars222"))).back().text() == "1");
}

TEST_CASE("the catalogue reads back from every format") {
  for (const CatalogueEntry& entry : catalogue()) check_round_trips(built_in(entry.name));
}

TEST_CASE("every format carries a dense output, and those for people the 2N lists") {
  Scheme scheme = parse_scheme(
                      "name = 'x'; order = 2; A = [0 0; 1 0]; b = [1 1]/2; d = [1 0]; embedded_order = 1; P "
                      "= [1 -1/2; 0 1/2];")
                      .scheme;
  REQUIRE(explicit_part_of(scheme).b_dense.size() == 2);
  check_round_trips(scheme);
  scheme.implicit_part =
      parse_scheme("A = [0 0; 1/2 1/2]; b = [1 1]/2; d = [0 1]; P = [1 -1/2; 0 1/2];").scheme.implicit_part;
  check_round_trips(scheme);
  CHECK(contains(export_scheme(built_in("williamson3-2n"), ExportFormat::matlab),
                 "A_2N = [0, -5/9, -1.1953125];\nB_2N = [1/3, 15/16, 8/15];"));
}

TEST_CASE("PETSc is not given a scheme whose stiff slopes it cannot recover") {
  CHECK(contains(input_error_of([] { export_scheme(built_in("cggs-5s3p"), ExportFormat::petsc); }),
                 "dividing by the diagonal entry"));
  const Scheme carried = parse_scheme("order = 3; A = [0 0; 1/3 1/3]; b = [1/4 3/4];").scheme;
  CHECK(contains(input_error_of([&] { export_scheme(carried, ExportFormat::petsc); }), "stiffly accurate"));
}

TEST_CASE("with a dense output, PETSc's first stage is the old state") {
  const auto as_petsc = [](const Scheme& scheme) {
    return parse_scheme(export_scheme(scheme, ExportFormat::petsc)).scheme;
  };
  Scheme scheme = load_scheme(source_folder() / "tests/export/two-midpoints.json").scheme;
  const Scheme lone = parse_scheme(
                          "A = [0 0 0 0; 0 1/4 0 0; 0 1/2 1/4 0; 0 1/2 1/2 0]; b = [0 1/2 1/2 0]; "
                          "d = [0 1 0 0]; P = [0 0; 3/2 -1; -1/2 1; 0 0];")
                          .scheme;
  check_numbers(numbers_of(as_petsc(scheme).implicit_part), numbers_of(lone.implicit_part), true);
  CHECK(contains(export_warnings(scheme, ExportFormat::petsc).at(0), "repeats the update"));
  CHECK(export_warnings(scheme, ExportFormat::arkode).empty());

  // A pair need not be stiffly accurate, and its blend stays the same.
  scheme.explicit_part =
      parse_scheme("A = [0 0; 1 0]; b = [1 1]/2; d = [1 0]; P = [1 -1/2; 0 1/2];").scheme.explicit_part;
  scheme.theta = {Coefficient("1"), Coefficient("1/2"), Coefficient("1/4")};
  CHECK(as_petsc(scheme).stages() == 3);
  CHECK(summary_of(blend_as_pair(as_petsc(scheme))) == summary_of(blend_as_pair(scheme)));
}

TEST_CASE("weights that only one part has are withheld from a library, with a warning") {
  Scheme scheme = load_scheme(source_folder() / "tests/export/two-midpoints.json").scheme;
  scheme.explicit_part = parse_scheme("A = [0 0; 1 0]; b = [1 1]/2;").scheme.explicit_part;
  CHECK(contains(export_scheme(scheme, ExportFormat::petsc),
                 "2, At, bt, ct, A, b, c, NULL, NULL, 0, NULL, NULL)"));
  CHECK(export_warnings(scheme, ExportFormat::petsc) ==
        std::vector<std::string>{"PETSc is given no embedded weights, since the explicit part has none",
                                 "PETSc is given no dense output, since the explicit part has none"});
  CHECK(export_warnings(scheme, ExportFormat::arkode).size() == 1);
  CHECK(export_warnings(scheme, ExportFormat::matlab).empty());
}

TEST_CASE("a linear dense output stays a matrix of one column") {
  Scheme scheme = built_in("ssprk22");
  Part part = explicit_part_of(scheme);
  part.b_dense = {{Coefficient("1/2")}, {Coefficient("1/2")}};
  scheme.explicit_part = part;
  CHECK(contains(export_scheme(scheme, ExportFormat::julia), "explicit_b_dense = hcat("));
  check_round_trips(scheme);
}

TEST_CASE("random schemes with awkward numbers read back") {
  std::mt19937 random(4);
  for (int trial = 0; trial < 150; ++trial) {
    const std::size_t stages = 1 + random() % 4;
    Scheme scheme;
    scheme.name = "random";
    if (trial % 3 != 0) scheme.explicit_part = random_part(random, stages, random() % 8 / 7);
    if (trial % 3 != 1) scheme.implicit_part = random_part(random, stages, random() % 4);
    check_round_trips(scheme);
  }
}

TEST_CASE("a name stays text in every format") {
  Scheme scheme = built_in("tvd3");
  scheme.name = R"(it's */ "é" $x% \begin{array} A = [1; 2], theta = 3 | ??/ \)";
  for (const auto& [name, format] : export_format_names()) {
    const std::string text = export_scheme(scheme, format);
    INFO(text);
    const Scheme again = parse_scheme(text).scheme;
    // A comment of C cannot hold every text.
    CHECK((again.name == scheme.name || name == "c" || name == "arkode" || name == "petsc"));
    CHECK(again.theta.size() == scheme.theta.size());
  }
  scheme.name += "\nquit()";
  for (const auto& [name, format] : export_format_names())
    CHECK_FALSE(contains(export_scheme(scheme, format), "\nquit"));
}

TEST_CASE("LaTeX, NodePy and Julia get exact numbers in their own notation") {
  CHECK(contains(export_scheme(built_in("ars233"), ExportFormat::latex),
                 R"(-\frac{\sqrt{3}}{3} & \frac{3+\sqrt{3}}{6})"));
  const std::string python = export_scheme(built_in("ars222"), ExportFormat::nodepy);
  CHECK(contains(python, R"([R("1")-sqrt(R("2"))/R("2"), R("0"), R("0")])"));
  CHECK(contains(python, "explicit = rk.ExplicitRungeKuttaMethod("));
  CHECK(contains(export_scheme(built_in("bs32"), ExportFormat::nodepy), "rk.ExplicitRungeKuttaPair("));
  const std::string julia = export_scheme(built_in("tvd3"), ExportFormat::julia);
  CHECK(contains(julia, "\n    -13//18 14//9 0]"));
  CHECK(contains(julia, "AdditiveRungeKuttaMethod([explicit, implicit])"));
}

TEST_CASE("PETSc gets the implicit table first, and both weights") {
  const std::string text = export_scheme(built_in("imex1"), ExportFormat::petsc);
  CHECK(contains(text,
                 "At[] = {\n    PetscRealConstant(0.0), PetscRealConstant(0.0),\n    PetscRealConstant(0.0), "
                 "PetscRealConstant(1.0)}"));
  CHECK(contains(text, "1, 2, At, bt, ct, A, b, c, NULL, NULL, 0, NULL, NULL)"));
  CHECK(contains(input_error_of([] { export_scheme(built_in("gauss2"), ExportFormat::petsc); }),
                 "lower triangular"));
}

TEST_CASE("the blend as a plain pair has the convex coefficients and the same certificate") {
  // Row k is theta_k times the pair's, plus (1 - theta_k) c_k on w^n and on the diagonal; theta_3 = 3/8.
  CHECK(summary_of(blend_as_pair(built_in("tvd3"))) ==
        "explicit 0,0,0,0;1/4,0,0,0;1/4,7/12,0,0;41/48,1/12,1/16,0 b 41/48,1/12,1/16,0 "
        "implicit 0,0,0,0;0,1/4,0,0;0,1/4,7/12,0;0,1/12,1/16,41/48 b 0,1/12,1/16,41/48 "
        "theta 1,1,1,1 lambda 32/37 order 1");
  Scheme type_a = built_in("ssp2-222");
  type_a.theta = {Coefficient("1"), Coefficient("1/2"), Coefficient("1/4")};
  for (const Scheme& scheme :
       {built_in("imex1"), built_in("tvd3"), built_in("ars222"), built_in("ars233"), type_a}) {
    INFO(scheme.name);
    const Scheme pair = blend_as_pair(scheme);
    CHECK(largest_certified_cfl(pair).value_or(-1) ==
          doctest::Approx(largest_certified_cfl(scheme).value_or(-2)));
    check_round_trips(pair);
  }
  CHECK(contains(input_error_of([] { blend_as_pair(built_in("ars443")); }), "no weights theta"));
}

TEST_CASE("rounding shortens decimals only") {
  const Scheme scheme = parse_scheme("A = [0 0; 0.123456 0]; b = [1/3 0.50]").scheme;
  CHECK(summary_of(with_rounded_decimals(scheme, 3)) == "explicit 0,0;123/1000,0 b 1/3,1/2");
}

TEST_CASE("every format keeps the mark of a probed scheme") {
  Scheme scheme = catalogue_scheme("ars222").value();
  scheme.extra = {{"probed", R"("on Monday")"}};
  CHECK(!is_probed(scheme));
  set_probed(scheme, true);
  CHECK(is_probed(scheme));
  check_round_trips(scheme);
}

TEST_CASE("blank cells after a title are no part of it") {
  for (const char* separator : {", ", "; ", " , ", "\t "}) {
    std::string text;
    for (const char c : std::string_view("name: Heun 2,,\nsource: a book,,\n0,0,0\n1,1,0\nb,0.5,0.5\n"))
      text += c == ',' ? separator : std::string(1, c);
    INFO(text);
    const Scheme scheme = parse_scheme(text).scheme;
    CHECK(scheme.name == "Heun 2");
    CHECK(scheme.source == "a book");
    CHECK(summary_of(scheme) == "explicit 0,0;1,0 b 1/2,1/2");
  }
}
