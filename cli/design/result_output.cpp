#include "design/result_output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/scheme_json.hpp>

#include "design/problem_options.hpp"
#include "support/console.hpp"

namespace tabopt::cli {
namespace {

std::string short_text(const Coefficient& x) {
  return x.text().size() <= 16 ? x.text() : fmt::format("{:.10g}", x.to_double());
}

void add_blend_facts(const Scheme& scheme, ResultOutput::Facts& facts) {
  if (scheme.lambda) facts.push_back({"lambda", short_text(*scheme.lambda)});
  if (scheme.theta.empty()) return;
  facts.push_back({"theta", fmt::format("{}", fmt::join(map_entries(scheme.theta, short_text), ", "))});
  const int solves = implicit_solves(
      blend(map_entries(scheme.pair(), to_double), map_entries(blend_weights(scheme), to_double)));
  if (solves == 0 || scheme.claims.order.value_or(2) < 2) return;
  facts.push_back(
      {"last weight",
       fmt::format("{:.6f} with {} implicit solve{} a step; as many IMEX Euler substeps match {:.6f}",
                   scheme.theta.back().to_double(), solves, solves == 1 ? "" : "s", 1 - 1.0 / solves)});
}

}  // namespace

void ResultOutput::add_options(Command& command) {
  command.group("Output");
  command.option("-o,--output", path_, "FILE", "Write the scheme file; - writes it to standard output");
  command.flag("--json", json_, "Print one JSON object, with the scheme under \"scheme\"");
}

void ResultOutput::check() const {
  if (path_ && *path_ != "-") check_writable(*path_);
}

ExitStatus ResultOutput::deliver(const Scheme& scheme, Json report, Facts facts) const {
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
    report["lambda"] = scheme.lambda ? Json(scheme.lambda->to_double()) : Json();
    report["theta"] = map_entries(scheme.theta, to_double);
    report["scheme"] = Json::parse(text);
    print_json(report);
  } else if (path_ && !to_file) {
    fmt::print("{}", text);
  } else {
    const LayoutOptions layout{.digits = scheme.stages() > 7 ? 4 : 8, .indent = "  "};
    if (scheme.explicit_part) fmt::print("Explicit\n{}\n", butcher_layout(*scheme.explicit_part, layout));
    if (scheme.implicit_part) fmt::print("Implicit\n{}\n", butcher_layout(*scheme.implicit_part, layout));
    add_blend_facts(scheme, facts);
    facts.push_back({"file", to_file ? *path_ : "none; -o FILE saves the scheme with all its digits"});
    fmt::print("{}", format_table(facts));
  }
  return ExitStatus::done;
}

ExitStatus ResultOutput::fail(Json report, const std::string& message) const {
  report["scheme"] = nullptr;
  report["message"] = with_option_names(message);
  if (json_) print_json(report);
  fmt::print(stderr, "{}\n", printable(with_option_names(message)));
  return ExitStatus::failed;
}

}  // namespace tabopt::cli
