#include <cmath>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/solver/euler.hpp>
#include <tabopt/solver/flow_files.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

constexpr std::string_view plain_table =
    "x,y,density,u,v\n"
    "0.25,1,1.5,-0.5,0\n"
    "0.75,1,1,0,0\n"
    "0.25,3,1,0,2\n"
    "0.75,3,0.5,0,0\n";

std::string replaced(std::string_view original, std::string_view from, std::string_view to) {
  std::string text(original);
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string refusal_of(std::string_view table) {
  return input_error_of([&] { parse_flow_csv(table); });
}

TEST_CASE("a table gives the grid and the state") {
  const auto [flow, resumable] = parse_flow_csv(plain_table);
  CHECK(!resumable);
  CHECK(flow.grid.x.origin == 0);
  CHECK(flow.grid.x.length == 1);
  CHECK(flow.grid.y.length == 4);
  CHECK(flow.gas.base_density == 1);
  CHECK(flow.w == State{0.5, 0, 0, -0.5, -0.75, 0, 0, 0, 0, 0, 2, 0});
}

TEST_CASE("tables are read as spreadsheets and people save them") {
  const std::string plain(plain_table);
  std::string utf16 = "\xff\xfe";
  for (const char c : plain) utf16 += {c, '\0'};
  const std::string semicolons = replaced(replaced(plain, ",", ";"), ".", ",");
  const std::vector<std::string> forms = {
      "\xef\xbb\xbf" + replaced(plain, "\n", "\r\n"),
      utf16,
      semicolons,
      "sep=;\n" + semicolons,
      replaced(plain, ",", "\t"),
      replaced(plain, ",", "   "),
      replaced(plain, "-", "\u2212"),
      replaced(plain, "\n", ",,\n,,,,\n\n"),
      "Initial state: x, y, density, u, v,,\n\n" + plain,
      "# " + plain,
      "```\n" + replaced(plain, ",v\n", ",v\nm,m,-,m/s,m/s\n") + "```\n",
      replaced(plain, "-0.5", "(0.5)"),
      replaced(plain, "-0.5", "0.5-"),
      plain.substr(plain.find('\n') + 1),
      replaced(plain, "x,y,density,u,v", "\"X [m]\", \"Y [m]\",Rho (kg/m3),U,V"),
      "id,v,u,density,y,x\na,0,0,0.5,3,0.75\nb,0,-5E-01,1.5,1,0.25\nc,+2,0,1,3,0.25\nd,0,0,1,1,0.75\n"};
  for (const std::string& form : forms) {
    INFO(form);
    CHECK(parse_flow_csv(form).flow.w == parse_flow_csv(plain).flow.w);
  }
  CHECK(parse_flow_csv("x,y,rho,u,v\n0.167,0,1,0,0\n0.5,0,1,0,0\n0.833,0,1,0,0").flow.grid.x.cells == 3);
}

TEST_CASE("a bad table is refused with the line and the cause") {
  CHECK(contains(refusal_of(""), "no header"));
  CHECK(contains(refusal_of("x,y,density,u,v\n"), "no rows"));
  CHECK(contains(refusal_of(replaced(plain_table, "density", "p")), "line 1: no column is named density"));
  CHECK(contains(refusal_of(replaced(plain_table, ",v\n", ",v,rho\n")), "two columns both give density"));
  CHECK(contains(refusal_of(replaced(plain_table, "1.5", "-1.5")), "line 2: the density must be positive"));
  CHECK(contains(refusal_of(replaced(plain_table, "1.5", "nan")), "line 2: density is 'nan'"));
  CHECK(contains(refusal_of(replaced(plain_table, "1.5", "1,5")), "line 2: 6 fields"));
  CHECK(contains(refusal_of(replaced(plain_table, "1.5", "\"1,500\"")), "one decimal mark"));
  CHECK(contains(refusal_of("x\ty\trho\tu\tv\n0\t0\t1,500\t0\t0"), "decimals or thousands"));
  CHECK(contains(refusal_of(replaced(plain_table, ",0,2", ",0")), "line 4: v is missing"));
  CHECK(contains(refusal_of(replaced(plain_table, "0.25,3", "0.25,1")),
                 "line 4: the same x and y as on line 2"));
  CHECK(contains(refusal_of(replaced(plain_table, "0.25,3,1,0,2\n", "")), "no row for x = 0.25, y = 3"));
  CHECK(contains(refusal_of("0,0,1,0,0\n1,0,1,0,0\n4,0,1,0,0"), "line 2: x = 1 is off the uniform grid"));
}

TEST_CASE("a restart continues as the unbroken run does") {
  for (const auto& entry : {std::pair{EulerCase::explosion, 1.0},
                            {EulerCase::moving_vortex, 1e-7},
                            {EulerCase::shear_riemann, 1.0}}) {
    const double mach = entry.second;
    Flow halfway;
    EulerOptions options{.problem = entry.first,
                         .method = {built_in("tvd3")},
                         .cells = 30,
                         .mach = mach,
                         .reference = false,
                         .snapshot_times = {0.06}};
    options.on_snapshot = [&](const Flow& flow) { halfway = flow; };
    const Flow unbroken = solve_euler(options).flow;
    REQUIRE(halfway.time == 0.06);

    EulerOptions restart{.problem = entry.first, .method = options.method, .reference = false};
    restart.start = parse_flow_vtk(flow_vtk(halfway)).flow;
    CHECK(solve_euler(restart).flow.w == unbroken.w);
    restart.start = parse_flow_csv(flow_csv(halfway)).flow;
    const Flow from_csv = solve_euler(restart).flow;
    CHECK(error_norms(from_csv.w, unbroken.w, 1).linf < 1e-12);
    CHECK(error_norms(from_csv.plane(0), unbroken.plane(0), 1).linf < 1e-12 * mach * mach);
  }
}

TEST_CASE("damaged files are refused or read, and nothing else") {
  const Flow flow = parse_flow_csv(plain_table).flow;
  const std::string vtk = flow_vtk(flow);
  CHECK(contains(input_error_of([&] { parse_flow_vtk(vtk.substr(0, 300)); }), "cut short"));
  CHECK(contains(input_error_of([] { parse_flow_vtk("# vtk DataFile Version 2.0\nother\n"); }),
                 "as tabopt writes"));
  std::mt19937 random(5);
  for (int trial = 0; trial < 3000; ++trial) {
    std::string bytes = trial % 2 == 0 ? vtk : flow_csv(flow);
    for (int change = 0; change < 3; ++change) {
      bytes[random() % bytes.size()] =
          trial % 2 == 0 ? static_cast<char>(random()) : "0123456789e-,.\n"[random() % 15];
    }
    input_error_of([&] {
      const Flow read = (trial % 2 == 0 ? parse_flow_vtk : parse_flow_csv)(bytes).flow;
      CHECK(read.w.size() == 3 * read.grid.cells());
    });
  }
}

}  // namespace
}  // namespace tabopt::testing
