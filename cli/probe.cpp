#include <tabopt/tableau/error.hpp>
#include <tabopt/verify/right_hand_side.hpp>

#include "commands.hpp"
#include "support/outputs.hpp"

namespace tabopt::cli {
namespace {

enum class ProbeTest { tableau, order };

struct ProbeArguments {
  ProbeLanguage language = ProbeLanguage::c;
  ProbeTest test = ProbeTest::tableau;
  OrderTest order_test;
  std::string output;
};

ExitStatus print_right_hand_side(const ProbeArguments& arguments) {
  std::optional<OrderTest> order_test;
  if (arguments.test == ProbeTest::order) {
    order_test = arguments.order_test;
  } else if (arguments.order_test.max_order) {
    throw InputError("--max-order", "needs --test order; the tableau test has no highest order");
  }
  std::string text;
  try {
    text = right_hand_side(arguments.language, order_test);
  } catch (const InputError& error) {
    throw InputError("--max-order", error.what());
  }
  write_output(arguments.output.empty() ? "-" : arguments.output, text);
  return ExitStatus::done;
}

}  // namespace

std::unique_ptr<Command> probe_command() {
  auto command = std::make_unique<Command>("probe", "Print a right-hand side that tests your own stepper");
  auto arguments = std::make_shared<ProbeArguments>();
  command->describe(
      "Let your stepper take a few steps with this right-hand side, as its first comment shows, and give "
      "what "
      "the run prints to 'tabopt verify'. The tableau test learns the scheme of an explicit method, or of a "
      "DIRK or a pair whose stage solver you can replace. The order test measures the order of any one-step "
      "method, such as a Rosenbrock method or one with its own Newton iteration. tabopt never runs your "
      "code.");
  command->choice<ProbeLanguage>("LANGUAGE", arguments->language,
                                 {{"c", ProbeLanguage::c},
                                  {"c++", ProbeLanguage::c},
                                  {"fortran", ProbeLanguage::fortran},
                                  {"julia", ProbeLanguage::julia},
                                  {"matlab", ProbeLanguage::matlab}},
                                 "That of your stepper; Octave takes matlab");
  command->choice<ProbeTest>("--test", arguments->test,
                             {{"tableau", ProbeTest::tableau}, {"order", ProbeTest::order}}, "What to learn");
  command->flag("--pair", arguments->order_test.pair,
                "The stepper has an explicit and an implicit term. The tableau test serves a pair anyway");
  command->option("--max-order", arguments->order_test.max_order, "P",
                  "The order test tries the conditions up to this order, so it must exceed the method's; by "
                  "default 7, and 5 for a pair");
  command->output("-o,--output", arguments->output, "Write here instead of to standard output",
                  Content::other, Dash::standard_output);
  command->example("tabopt probe c -o probe.h");
  command->example("tabopt probe fortran --test order --max-order 9 -o probe.f90");
  command->example("tabopt probe julia --test order --pair -o probe.jl");
  command->on_run([arguments] { return print_right_hand_side(*arguments); });
  return command;
}

}  // namespace tabopt::cli
