#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <random>

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <tabopt/solver/ode.hpp>
#include <tabopt/solver/process.hpp>
#include <tabopt/solver/program_equation.hpp>
#include <tabopt/tableau/load.hpp>

#include "program/command_template.hpp"
#include "program/run_setting.hpp"
#include "program/state_file.hpp"
#include "support/small_solver.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

ProgramDefinition pendulum_definition(const TemporaryFolder& folder, const std::string& change = "") {
  return {.command = write_pendulum_program(folder, change),
          .starts = {"0", "1"},
          .terms = Terms::explicit_only,
          .scheme_format = ProgramSchemeFormat::numbers};
}

ProgramDefinition resuming_pendulum(const TemporaryFolder& folder, const std::string& change = "") {
  ProgramDefinition definition = pendulum_definition(folder, change);
  definition.command += " {scheme} {steps} {start} {from} {to}";
  definition.starts = {folder.write("my start; x.txt", "1 0\n")};
  definition.final_time = 4;
  return definition;
}

/// The script has the scheme, the steps and the start as $1, $2 and $3. There is a run for each start.
std::vector<RunOutcome> runs_of_script(const std::string& script,
                                       const std::vector<std::string>& starts = {"0"},
                                       const Deadline& deadline = {}, std::optional<double> timeout = {}) {
  const TemporaryFolder folder;
  ProgramEquation equation(
      {.command = "sh " + folder.write("script.sh", script), .starts = starts, .timeout = timeout});
  const Tableaux<double> scheme = rounded_tableaux(built_in("ars222"));
  std::vector<RunRequest> requests;
  while (requests.size() < starts.size()) requests.push_back({.scheme = &scheme, .start = requests.size()});
  return equation.run(requests, 2, deadline);
}

/// A killed orphan may stay a zombie for a while.
bool ends_soon(const std::string& process_id) {
  for (const Deadline deadline(5); !deadline.passed();) {
    std::string status;
    std::getline(std::ifstream("/proc/" + process_id + "/stat"), status);
    if (status.empty() || contains(status, ") Z")) return true;
  }
  return false;
}

}  // namespace

TEST_CASE("program: its runs agree with integrate, also from a state that is handed back") {
  const TemporaryFolder folder;
  ProgramEquation equation(resuming_pendulum(folder));
  REQUIRE(equation.description().resumes);
  CHECK(equation.check(1e-8).empty());
  const Tableaux<double> scheme = rounded_tableaux(built_in("dopri54"));
  const std::vector<RunRequest> first{{.scheme = &scheme, .to = 1, .steps = 5}};
  const State middle = equation.run(first, 1, {}).at(0).state;
  const std::vector<RunRequest> second{{.scheme = &scheme, .state = middle, .from = 1, .to = 4, .steps = 15}};
  const State end = equation.run(second, 1, {}).at(0).state;
  const OdeProblem pendulum{.f_explicit =
                                [](double t, auto w, auto out) {
                                  out[0] = w[1];
                                  out[1] = t / 10 - std::sin(w[0]);
                                },
                            .initial = {1, 0},
                            .final_time = 4};
  const State expected = integrate(built_in("dopri54"), pendulum, {.steps = 20}).y;
  REQUIRE(end.size() == 2);
  CHECK(std::hypot(end[0] - expected[0], end[1] - expected[1]) < 1e-14);
}

TEST_CASE("program: the scheme file holds the same doubles") {
  const TemporaryFolder folder;
  const Tableaux<double> scheme = rounded_tableaux(built_in("ark436l2sa"));
  const std::string path =
      folder.write("scheme.json", program_scheme_file(scheme, ProgramSchemeFormat::json));
  const Tableaux<double> again = rounded_tableaux(load_scheme(path).scheme);
  CHECK(program_scheme_file(again, ProgramSchemeFormat::numbers) ==
        program_scheme_file(scheme, ProgramSchemeFormat::numbers));
  CHECK(program_scheme_file(rounded_tableaux(built_in("ssprk22")), ProgramSchemeFormat::numbers) ==
        "2\n0.0 0.0\n1.0 0.0\n0.5 0.5\n0.0 1.0\n");
}

TEST_CASE("program: a command is words, and a value stays text") {
  using Words = std::vector<std::string>;
  const program::CommandTemplate command(
      R"(run 'a  b' "c \"d\" \e" f\ g '' $HOME * --n={steps} {scheme} {start})");
  CHECK(command.filled({{"{steps}", "3"}, {"{scheme}", "s"}, {"{start}", "x {steps}; rm 'y'"}}) ==
        Words{"run", "a  b", R"(c "d" \e)", "f g", "", "$HOME", "*", "--n=3", "s", "x {steps}; rm 'y'"});
  CHECK(program::CommandTemplate("run {scheme} \\\n  {steps} \"a\\$b\" 'c\\\n'").filled({}) ==
        Words{"run", "{scheme}", "{steps}", "a$b", "c\\\n"});
  CHECK(program::CommandTemplate("run -o {output}").filled({}) ==
        Words{"run", "-o", "{output}", "{scheme}", "{steps}", "{start}"});
  const std::vector<std::array<std::string, 2>> faults{{"", "empty"},
                                                       {"sh 'a", "not closed"},
                                                       {"sh a | tail", "no shell"},
                                                       {"sh {scheme} {step}", "did you mean {steps}"},
                                                       {"sh {scheme}", "needs both"},
                                                       {"sh {to}", "needs both"},
                                                       {"A=1 sh", "begin with env"},
                                                       {"./not-a-program", "no such program"}};
  for (const auto& fault : faults) {
    INFO(fault[0]);
    CHECK(contains(input_error_of([&] { ProgramEquation({.command = fault[0]}); }), fault[1]));
  }
}

/// Of single-precision numbers. `fields` is the header from the value of 'descr' on.
std::string npy_file(const std::string& fields, const std::vector<float>& values) {
  const std::string header = "{'descr': " + fields + ", }\n";
  return std::string("\x93NUMPY\x01\0", 8) + static_cast<char>(header.size()) + '\0' + header +
         std::string(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(float));
}

TEST_CASE("program: a state is read in any common layout, and handed back in it exactly") {
  std::mt19937 random(1);
  for (const char* text :
       {"1.5\n-2\n0.25\n4e3\n", "# t = 1\r\n 1.5D+00 -2.0D0\r\n 2.5d-1 4.0E+003\r\n",
        "u1,u2\n1.5,-2\n0.25,4000\n", "[[1.5, -2.0], [0.25, 4000.0]]", "[ 1.5 -2.\n 0.25 4000. ]\n",
        "(1.5-2j)\n(0.25+4000j)\n", "ComplexF64[1.5 - 2.0im, 0.25 + 4000.0im]", " (1.5,-2.0) (0.25,4000.0)",
        "[np.float64(1.5), np.float64(-2.0), np.float64(0.25), np.float64(4000.0)]"}) {
    INFO(std::string(text));
    CHECK(program::read_state(text) == State{1.5, -2, 0.25, 4000});
    State other(4);
    for (double& x : other)
      x = std::ldexp(std::normal_distribution<>()(random), static_cast<int>(random() % 80) - 40);
    CHECK(program::read_state(program::state_like(text, other)) == other);
  }
  CHECK(program::state_like("# u\n1, 2.0\n", State{0.5, -1}) ==
        "# u\n5.0000000000000000e-01, -1.0000000000000000e+00\n");
  const std::string npy = npy_file("'<f4', 'fortran_order': False, 'shape': (1, 2)", {1, 2});
  CHECK(program::read_state(npy) == State{1, 2});
  CHECK(program::read_state(program::state_like(npy, State{0.1, 0.3})) == State{0.1, 0.3});
  CHECK(contains(program::state_like(npy, State{0.1, 0.3}), "(1, 2)"));
}

TEST_CASE("program: the order in which NumPy stored an array does not change the state") {
  // np.asfortranarray(np.arange(12).reshape(2, 3, 2)), and np.array([[1j, 2 + 3j], [4 + 5j, 6 + 7j]],
  // order="F").
  const std::string cube =
      npy_file("'<f4', 'fortran_order': True, 'shape': (2, 3, 2)", {0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11});
  const State counted{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
  CHECK(program::read_state(cube) == counted);
  CHECK(program::read_state(program::state_like(cube, counted)) == counted);
  CHECK(program::read_state(npy_file("'<c8', 'fortran_order': True, 'shape': (2, 2)",
                                     {0, 1, 4, 5, 2, 3, 6, 7})) == State{0, 1, 2, 3, 4, 5, 6, 7});
}

TEST_CASE("program: Fortran's exponents of three digits, and complex numbers with a part left out") {
  const std::vector<std::pair<std::string, State>> states{
      {" 1.2500-100 -0.5000+101\n(1.0000-200,2.0000E+00)", {1.25e-100, -5e100, 1e-200, 2}},
      {"1.2500-100j 1.2500+100 i", {1.25, -100, 1.25, 100}},
      {"2j, 1+-2j, 1 - i", {0, 2, 1, -2, 1, -1}}};
  for (const auto& state : states) {
    INFO(state.first);
    CHECK(program::read_state(state.first) == state.second);
    const State other(state.second.size(), 1e-150);
    CHECK(program::read_state(program::state_like(state.first, other)) == other);
  }
}

TEST_CASE("program: what is not just a state is refused") {
  const std::vector<std::array<std::string, 2>> faults{{"", "no numbers"},
                                                       {"step 10 done\n1.5\n", "line 1"},
                                                       {"1.5\ntime 0.3\n", "line 2"},
                                                       {"diverged\n", "line 1"},
                                                       {"nan\n1.5\n", "not finite"},
                                                       {"1.5 -Infinity\n", "not finite"},
                                                       {"1.5 *****\n", "not finite"},
                                                       {"[1.5 ... 2.5]", "leaves numbers out"},
                                                       {"[1.5, 2.5", "not closed"},
                                                       {"1,5\n2,5\n", "decimal"},
                                                       {"1.5-2.5\n", "line 1"},
                                                       {"1.5-100\n", "line 1"},
                                                       {"1.2500-1000\n", "line 1"}};
  for (const auto& fault : faults) {
    INFO(fault[0]);
    CHECK(contains(input_error_of([&] { program::read_state(fault[0]); }), fault[1]));
  }
}

TEST_CASE("program: a bad run costs only its own outcome") {
  const std::vector<RunOutcome> outcomes = runs_of_script(
      "case $3 in exit) echo 'no memory' >&2; exit 3;; crash) kill -KILL $$;; flood) yes 1 >&2;; nan) echo "
      "nan 1;;"
      "long) echo 1 2 3;; input) cat; echo 3 4;; *) echo 1 2;; esac",
      {"good", "exit", "crash", "flood", "nan", "long", "input"});
  CHECK(outcomes[0].state == State{1, 2});
  CHECK(outcomes[1].failure == "it exited with status 3; its standard error ends with: no memory");
  CHECK(contains(outcomes[2].failure, "signal 9"));
  CHECK(contains(outcomes[3].failure, "stopped after printing"));
  CHECK(contains(outcomes[4].failure, "not finite"));
  CHECK(contains(outcomes[5].failure, "from 2 to 3 numbers"));
  CHECK(outcomes[5].state.empty());
  CHECK(outcomes[6].state == State{3, 4});
}

TEST_CASE("program: no process and no file outlives its run") {
  const TemporaryFolder folder;
  const std::string leave = fmt::format("sleep 100 & printf %s $! > '{}'; printf %s \"$1\" > '{}'; ",
                                        folder.path("child"), folder.path("scheme"));
  SUBCASE("after its end") {
    CHECK(runs_of_script(leave + "echo 1")[0].state == State{1});
  }
  SUBCASE("after its timeout") {
    CHECK(contains(runs_of_script(leave + "trap '' TERM; wait", {"0"}, {}, 0.5)[0].failure,
                   "timeout of 0.5 s"));
  }
  SUBCASE("after an interrupt") {
    const Deadline deadline({}, [&] {
      std::error_code error;
      return std::filesystem::file_size(folder.path("scheme"), error) > 0 && !error;
    });
    const RunOutcome outcome = runs_of_script(leave + "wait", {"0"}, deadline)[0];
    CHECK(outcome.state.empty());
    CHECK(outcome.failure.empty());
  }
  CHECK(ends_soon(folder.read("child")));
  CHECK(!std::filesystem::exists(std::filesystem::path(folder.read("scheme")).parent_path()));
}

TEST_CASE("program: with {output} it may log, and add an extension") {
  ProgramEquation equation({.command = R"(sh -c 'echo step 1; [ $2 = 1 ] || echo 0.5 > "$0.csv"' {output})"});
  const Tableaux<double> scheme = rounded_tableaux(built_in("ars222"));
  const std::vector<RunRequest> requests{{.scheme = &scheme, .steps = 1}, {.scheme = &scheme, .steps = 2}};
  const std::vector<RunOutcome> outcomes = equation.run(requests, 1, {});
  CHECK(contains(outcomes[0].failure, "no file {output}"));
  CHECK(outcomes[1].state == State{0.5});
}

TEST_CASE("program: it is no rank of the launcher that started tabopt") {
  setenv("PMI_RANK", "1", 1);
  const RunOutcome outcome = runs_of_script("echo ${PMI_RANK:-7}")[0];
  unsetenv("PMI_RANK");
  CHECK(outcome.state == State{7});
}

TEST_CASE("program: the timeout follows the runs so far") {
  program::RunTimeout timeout({});
  CHECK(timeout.seconds_for(64) == 60);
  timeout.record(64, 0.001);
  timeout.record(1 << 20, 10);
  CHECK(timeout.seconds_for(64) == 2);
  CHECK(timeout.seconds_for(1 << 21) == 400);
}

TEST_CASE("program: the check names what a program ignores") {
  const TemporaryFolder folder;
  const auto refusal = [](const ProgramDefinition& definition) {
    return input_error_of([&] { ProgramEquation(definition).check(1e-5); });
  };
  CHECK(
      contains(refusal(pendulum_definition(folder, "s = 1; a[2, 1] = 1; a[3, 1] = 0")), "different schemes"));
  CHECK(contains(refusal(pendulum_definition(folder, "steps = 10")), "16 and 32 steps"));
  CHECK(contains(refusal(pendulum_definition(folder, "x = 1")), "use the start"));
  CHECK(contains(refusal(pendulum_definition(folder, "for (n = 0; n < steps; ++n) print n")),
                 "final state alone"));
  CHECK(contains(refusal(pendulum_definition(folder, "exit 4")), "status 4"));
  CHECK(contains(refusal(resuming_pendulum(folder, "to -= from; from = 0")), "two halves"));
  CHECK(refusal(pendulum_definition(folder, "if (steps < 100) exit 1")).empty());

  const auto warning = [&](const std::string& change) {
    const std::vector<std::string> warnings =
        ProgramEquation(pendulum_definition(folder, change)).check(1e-5);
    return warnings.size() == 1 ? warnings[0] : "";
  };
  CHECK(contains(warning(R"(format = "%g %g")"), "6 digits"));
  CHECK(contains(warning("print 100"), "do not change"));
}
