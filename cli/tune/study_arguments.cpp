#include "tune/study_arguments.hpp"

#include <fmt/format.h>

#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/solver/ode_equation.hpp>
#include <tabopt/tableau/error.hpp>

#include "solve/options.hpp"

namespace tabopt::cli {
namespace {

/// Enough to train on several, and to choose by and to judge on others.
constexpr int default_case_starts = 12;
constexpr int most_starts = 10'000;

}  // namespace

void StudyArguments::add_to(Command& command, StudyOptions& options) {
  command_ = &command;
  std::vector<std::pair<std::string, const OdeCase*>> cases;
  for (const OdeCase& ode_case : ode_cases()) cases.emplace_back(ode_case.name, &ode_case);
  command.choice("[CASE]", case_, cases, "A built-in equation, in place of --run");
  command.option("--error", options.error, "X",
                 "The error wanted at the final time, in the Euclidean norm, relative to that of the state");
  command.validate("--error", [&options] {
    if (!(options.error > 0 && options.error < 1)) throw InputError("must be between 0 and 1");
  });
  command.choice("--family", options.family,
                 std::vector<std::pair<std::string, std::optional<Family>>>(family_names().begin(),
                                                                            family_names().end()),
                 "The kind of scheme, named as for search: a pair (the default), an explicit method or an "
                 "implicit one. A single method takes both terms of a case");
  command.option(
      "--starts", start_count_, "N",
      fmt::format("Random starts of a case (default: {}; 1 is its own start). A program is given the "
                  "numbers 0 to N-1, as seeds (default: 1)",
                  default_case_starts));
  command.validate("--starts", [this] {
    if (start_count_ < 1 || start_count_ > most_starts)
      throw InputError(fmt::format("must be from 1 to {}", most_starts));
  });
  command.option("--scales", scales_, "FILE",
                 "A size for each number of the state, by which it is divided in the norms");

  command.group("A built-in case");
  command.option("--epsilon", parameters_.epsilon, "X", "The stiffness parameter (default: 1e-3)");
  command.option("--cells", cells_, "N", "Grid points (default: the case's own)");
  command.option("--final-time", parameters_.final_time, "T", "When to stop (default: the case's own time)");

  command.group("Your own program");
  command.option(
      "--run", program_.command, "COMMAND",
      "Start this without a shell, with a scheme file, a number of steps and a start appended, and "
      "read the final state from its standard output. Or place them with {scheme}, {steps} and "
      "{start}, and use {from}, {to}, {output} and {folder}; see docs/own-program.md");
  command.option("--start", program_.starts, "FILE...", "Starts: files or any words, passed as they are");
  command.choice(
      "--scheme-format", program_.scheme_format,
      {{"json", ProgramSchemeFormat::json}, {"numbers", ProgramSchemeFormat::numbers}},
      "The program's scheme file: A, b and c of each tableau as JSON, or as bare numbers after the "
      "number of stages");
  command.option("--time-span", time_span_, "FROM,TO", "The times {from} and {to} of a whole run");
  command.option(
      "--run-timeout", program_.timeout, "SECONDS",
      "Give up a run after this long (default: 60 at first, then 20 times what like runs took, but at "
      "least 2)");
  command.validate("--run-timeout", [this] {
    if (program_.timeout <= 0) throw InputError("must be positive");
  });
  command.exclusive({"CASE", "--run"});
  command.exclusive({"--start", "--starts"});
}

StudyArguments::Prepared StudyArguments::prepare(StudyOptions& options, const Scheme* model) const {
  if (case_ == nullptr && !command_->given("--run")) {
    throw InputError(
        fmt::format("give a CASE, or your program with --run; see 'tabopt {} --help'", command_->name()));
  }
  options.search.check();
  if (scales_) options.scales = read_state_file(*scales_);
  return case_ != nullptr ? prepare_case(*case_, options) : prepare_program(options, model);
}

StudyArguments::Prepared StudyArguments::prepare_case(const OdeCase& ode_case,
                                                      const StudyOptions& options) const {
  refuse_options(*command_, {"--start", "--time-span", "--run-timeout"}, "this is for a program of --run");
  OdeParameters parameters = parameters_;
  if (cells_) parameters.cells = positive_count("--cells", *cells_);
  parameters = with_defaults(ode_case, parameters);
  std::string name(ode_case.name);
  if (parameters.epsilon) name += fmt::format(", epsilon {:g}", *parameters.epsilon);
  if (parameters.cells) name += fmt::format(", {} cells", *parameters.cells);
  name += fmt::format(", to time {:g}", parameters.final_time.value_or(1));
  const int count = start_count_.value_or(ode_case.draw_start != nullptr ? default_case_starts : 1);
  return {std::make_unique<OdeEquation>(make_problem(ode_case, parameters),
                                        make_starts(ode_case, parameters, count, options.search.seed), name),
          {}};
}

StudyArguments::Prepared StudyArguments::prepare_program(const StudyOptions& options,
                                                         const Scheme* model) const {
  refuse_options(*command_, {"--epsilon", "--cells", "--final-time"},
                 "this is for a built-in case; put a program's own options inside --run");
  ProgramDefinition definition = program_;
  if (options.family) {
    definition.terms = terms_of(*options.family);
  } else if (model != nullptr) {
    definition.terms = terms_of(rounded_tableaux(*model));
  }
  for (int seed = 1; seed < start_count_.value_or(1); ++seed)
    definition.starts.push_back(std::to_string(seed));
  const bool takes_times = definition.command.find("{to}") != std::string::npos;
  if (takes_times && time_span_.empty()) throw InputError("--run", "{from} and {to} need --time-span");
  if (!time_span_.empty()) {
    if (!takes_times) throw InputError("--time-span", "the command of --run has no {from} and {to}");
    if (time_span_.size() != 2 || time_span_[0] >= time_span_[1])
      throw InputError("--time-span", "give the first and the last time, such as 0,2.5");
    definition.start_time = time_span_[0];
    definition.final_time = time_span_[1];
  }
  try {
    auto program = std::make_unique<ProgramEquation>(std::move(definition));
    std::vector<std::string> warnings =
        program->check(options.error, options.search.threads, options.search.deadline);
    return {std::move(program), std::move(warnings)};
  } catch (const InputError& error) {
    throw InputError("--run", error.what());
  }
}

}  // namespace tabopt::cli
