#include <fmt/format.h>

#include <tabopt/tableau/catalogue.hpp>

#include "commands.hpp"
#include "support/console.hpp"
#include "support/json_output.hpp"

namespace tabopt::cli {
namespace {

Json describe(std::string_view key, const Scheme& scheme) {
  const auto number = [](const Coefficient* x) { return x != nullptr ? Json(x->to_double()) : Json(); };
  return {{"id", key},
          {"name", scheme.name},
          {"stages", scheme.stages()},
          {"order", scheme.claims.order ? Json(*scheme.claims.order) : Json()},
          {"lambda", number(scheme.lambda ? &*scheme.lambda : nullptr)},
          {"theta_last", number(scheme.theta.empty() ? nullptr : &scheme.theta.back())},
          {"source", scheme.source}};
}

std::string cell(const Json& value) {
  if (value.is_number_float()) return fmt::format("{:.6f}", value.get<double>());
  if (value.is_string()) return value.get<std::string>();
  return value.is_null() ? "-" : value.dump();
}

constexpr const char* note_on_commands =
    "The source of a scheme that tabopt found is the command that found it, in the release of that time. "
    "This release may give another tableau for the same command.";

struct ListArguments {
  bool json = false;
  bool sources = false;
};

ExitStatus run_list(const ListArguments& arguments) {
  Json schemes = Json::array();
  for (const CatalogueEntry& entry : catalogue())
    schemes.push_back(describe(entry.name, *catalogue_scheme(entry.name)));
  if (arguments.json) {
    print_json({{"schemes", schemes}});
    return ExitStatus::done;
  }
  using Row = std::vector<std::string>;
  const Row keys =
      arguments.sources ? Row{"id", "source"} : Row{"id", "stages", "order", "lambda", "theta_last", "name"};
  std::vector<Row> rows = {arguments.sources
                               ? Row{"scheme", "source"}
                               : Row{"scheme", "stages", "order", "lambda", "last weight", "name"}};
  for (const Json& scheme : schemes) {
    rows.emplace_back();
    for (const std::string& key : keys) rows.back().push_back(cell(scheme[key]));
  }
  fmt::print("{}", format_table(rows));
  fmt::print("\n{}\n", wrap(arguments.sources ? note_on_commands
                                              : "'tabopt list --sources' says where each comes from."));
  return ExitStatus::done;
}

}  // namespace

std::unique_ptr<Command> list_command() {
  auto command = std::make_unique<Command>("list", "Show the built-in schemes");
  auto arguments = std::make_shared<ListArguments>();
  command->describe(
      fmt::format("Any command takes the name in the first column in place of a file. {}", note_on_commands));
  command->flag("--sources", arguments->sources, "Show where each scheme comes from");
  command->flag("--json", arguments->json, "Print one JSON object");
  command->example("tabopt list");
  command->on_run([arguments] { return run_list(*arguments); });
  return command;
}

}  // namespace tabopt::cli
