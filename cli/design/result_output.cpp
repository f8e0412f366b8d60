#include "design/result_output.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/parachute.hpp>
#include <tabopt/tableau/scheme_json.hpp>

#include "design/problem_options.hpp"
#include "support/console.hpp"

namespace tabopt::cli {
namespace {

std::string short_text(const Coefficient& x) {
  return x.text().size() <= 16 ? x.text() : fmt::format("{:.10g}", x.to_double());
}

void print_tableaux(const Scheme& scheme) {
  if (scheme.stages() > max_search_stages) return;  // No terminal is that wide.
  const auto columns = static_cast<int>(terminal_width() / (scheme.stages() + 1));
  const LayoutOptions layout{.digits = std::clamp(columns - 9, 2, 8), .indent = "  "};
  if (scheme.explicit_part) fmt::print("Explicit\n{}\n", butcher_layout(*scheme.explicit_part, layout));
  if (scheme.implicit_part) fmt::print("Implicit\n{}\n", butcher_layout(*scheme.implicit_part, layout));
}

void add_blend_facts(const Scheme& scheme, ResultOutput::Facts& facts) {
  if (scheme.lambda) facts.push_back({"lambda", short_text(*scheme.lambda)});
  if (scheme.claims.embedded_parachute) {
    const double weight = parachute_weight(map_entries(embedded_pair(scheme).implicit_part, to_double));
    facts.push_back(
        {"parachute",
         fmt::format("the embedded weights, with the weight {:.6f} and no further solve", weight)});
  }
  if (scheme.theta.empty()) return;
  facts.push_back({"theta", fmt::format("{}", fmt::join(map_entries(scheme.theta, short_text), ", "))});
  const int solves = implicit_solves(
      blend(map_entries(scheme.pair(), to_double), map_entries(blend_weights(scheme), to_double)));
  if (solves == 0 || scheme.claims.order.value_or(2) < 2) return;
  const double last_weight = scheme.theta.back().to_double();
  facts.push_back(
      {"last weight",
       fmt::format("{:.6f}; at equal work the blend's leading error is {:.3g} times that of IMEX Euler",
                   last_weight, solves * (1 - last_weight))});
}

}  // namespace

void ResultOutput::Result::add_polishing(double largest_move) {
  json["largest_move"] = largest_move;
  if (largest_move > 0)
    facts.push_back({"polished", fmt::format("the given digits, by up to {:.1e}", largest_move)});
}

void ResultOutput::Result::add_warnings(const std::vector<std::string>& warnings) {
  Json& recorded = json.emplace("warnings", Json::array()).first.value();
  for (const std::string& warning : map_entries(warnings, with_option_names)) {
    warn(warning);
    recorded.push_back(warning);
  }
}

void ResultOutput::add_options(Command& command) {
  command.group("Output");
  command.output("-o,--output", path_, "Write the scheme file; - writes it to standard output",
                 Content::scheme, Dash::standard_output);
  command.flag("--json", json_, "Print one JSON object, with the scheme under \"scheme\"");
}

ExitStatus ResultOutput::deliver(const Scheme& scheme, Result result) const {
  const std::string text = scheme_to_json(scheme);
  const bool to_file = path_ && *path_ != "-";
  try {
    if (to_file) write_file_atomically(*path_, text);
  } catch (const InputError&) {
    fmt::print("{}", text);
    warn("the scheme could not be saved, so it was printed on standard output");
    throw;
  }
  if (json_) {
    Json& report = result.json;
    report["notes"] = result.notes;
    report["lambda"] = scheme.lambda ? Json(scheme.lambda->to_double()) : Json();
    report["theta"] = map_entries(scheme.theta, to_double);
    report["scheme"] = Json::parse(text);
    print_json(report);
  } else if (path_ && !to_file) {
    fmt::print("{}", text);
  } else {
    if (!result.is_published) print_tableaux(scheme);
    if (!result.report.empty()) fmt::print("{}\n", result.report);
    for (const Facts& table : result.tables) fmt::print("{}\n", format_table(table));
    if (!result.is_published) add_blend_facts(scheme, result.facts);
    result.facts.push_back({"file", to_file ? *path_ : "none; -o FILE saves the scheme with all its digits"});
    fmt::print("{}{}", format_table(result.facts), result.notes.empty() ? "" : "\n");
    for (const std::string& note : result.notes) fmt::print("{}\n", wrap(note));
  }
  return ExitStatus::done;
}

ExitStatus ResultOutput::fail(Json report, const std::string& message) const {
  report["scheme"] = nullptr;
  report["message"] = with_option_names(message);
  if (json_) print_json(report);
  print_message(with_option_names(message));
  return ExitStatus::failed;
}

}  // namespace tabopt::cli
