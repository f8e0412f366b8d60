#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/verify/regions.hpp>
#include <tabopt/verify/verify.hpp>

#include "commands.hpp"
#include "support/console.hpp"
#include "support/plot.hpp"
#include "verify_output.hpp"

namespace tabopt::cli {
namespace {

struct Settings {
  std::vector<std::string> schemes;
  double tolerance = Tolerances().order;
  int digits = VerifyOptions().digits;
  std::optional<int> order;
  std::optional<int> embedded_order;
  std::optional<Stability> stability;
  bool strict = false;
  bool json = false;
  std::string plot;
};

VerifyOptions checked_options(const Settings& settings) {
  if (settings.tolerance < 0 || settings.tolerance > 1e-3)
    throw InputError("--tolerance", "must be from 0 to 1e-3");
  if (settings.order.value_or(0) < 0) throw InputError("--order", "must not be negative");
  if (settings.embedded_order.value_or(0) < 0) throw InputError("--embedded-order", "must not be negative");
  const VerifyOptions options{Tolerances::scaled_to(settings.tolerance), settings.digits};
  check_options(options);
  if (settings.plot.empty()) return options;
  if (settings.schemes.size() > 1) throw InputError("--plot", "draws one scheme at a time");
  check_plot_path(settings.plot);
  return options;
}

/// An unusable file ends the command only when it is the only one.
Verified verify_one(const std::string& where, const Settings& settings, const VerifyOptions& options) {
  Verified result{where};
  try {
    result.scheme = read_scheme(where);
    Claims& claims = result.scheme.claims;
    if (settings.order) claims.order = settings.order;
    if (settings.embedded_order) claims.embedded_order = settings.embedded_order;
    claims.stability = settings.stability.value_or(claims.stability);
    const Report& report = result.report.emplace(verify(result.scheme, options));
    result.ok = report.ok() && (!settings.strict || report.warnings.empty());
  } catch (const InputError& error) {
    if (settings.schemes.size() == 1) throw;
    result.error = error.what();
    fmt::print(stderr, "error: {}\n", printable(result.error));
  }
  return result;
}

void plot_regions(const Scheme& scheme, const Report& report, const std::string& path) {
  constexpr std::array titles = {"explicit part", "implicit part", "pair"};
  Figure figure;
  figure.title = scheme.name;
  for (StabilityRegion& region : stability_regions(scheme, report)) {
    const bool pair = region.of == StabilityRegion::Of::pair;
    const Range x{region.x_from, region.x_to};
    const Range y{-region.y_extent, region.y_extent};
    figure.panels.push_back({
        .title = fmt::format("{}: |R| <= 1", titles.at(static_cast<std::size_t>(region.of))),
        .x_label = pair ? "Re z, taken implicitly" : "Re z",
        .y_label = pair ? "Im z, taken explicitly" : "Im z",
        .series = {{"", {0, 0}, {y.from, y.to}, Series::Style::reference},
                   {"", {x.from, x.to}, {0, 0}, Series::Style::reference}},
        .heatmap =
            Heatmap{region.cells, region.cells, x, y, std::move(region.stable), Heatmap::Palette::mask},
        .equal_axes = true,
    });
  }
  if (figure.panels.empty()) throw InputError("--plot", "the stability function was left out");
  figure.columns = figure.panels.size();
  save_figure(figure, path);
}

ExitStatus run(const Settings& settings) {
  const VerifyOptions options = checked_options(settings);
  std::vector<Verified> all;
  all.reserve(settings.schemes.size());
  for (const std::string& where : settings.schemes) all.push_back(verify_one(where, settings, options));

  const Verified& first = all.front();
  if (settings.json) {
    print_verify_json(all);
  } else if (all.size() == 1 && first.report) {
    fmt::print("{}", verify_text(first.scheme, *first.report, first.ok));
  } else {
    fmt::print("{}", verify_table(all));
  }
  if (!settings.plot.empty() && first.report) plot_regions(first.scheme, *first.report, settings.plot);

  if (std::any_of(all.begin(), all.end(), [](const Verified& x) { return !x.report; }))
    return ExitStatus::bad_input;
  return std::all_of(all.begin(), all.end(), [](const Verified& x) { return x.ok; }) ? ExitStatus::done
                                                                                     : ExitStatus::failed;
}

}  // namespace

std::unique_ptr<Command> verify_command() {
  auto command = std::make_unique<Command>("verify", "Check a scheme's order, stability and TVD certificate");
  auto settings = std::make_shared<Settings>();
  command->describe(
      "Analyses an IMEX pair or a single Runge-Kutta method in exact or multiprecision arithmetic, checks "
      "what "
      "its file claims, and explains what fails. Several schemes give one table. The exit status is 0 when "
      "every claim holds, 1 when one does not, and 2 when a file is unusable.");
  command->option("SCHEME", settings->schemes, "",
                  "Files, - for standard input, or names from 'tabopt list'");
  command->option(
      "--tolerance", settings->tolerance, "X",
      "How far order conditions and TVD inequalities may miss. Stability gets 100 times this, and "
      "SSP signs a hundredth. 0 asks for exactness");
  command->option("--digits", settings->digits, "N",
                  "Working precision where arithmetic is not exact, from 30 to 1000");
  command->option("--plot", settings->plot, "FILE", "Draw the stability regions, as .svg or .png");
  command->flag("--strict", settings->strict,
                "Also exit 1 on a likely fault that no claim covers, such as broken embedded weights");
  command->flag("--json", settings->json, "Print one JSON object");
  command->group("Claims, in place of the file's");
  command->option("--order", settings->order, "P",
                  "The order of the method, or the coupled order of the pair");
  command->option("--embedded-order", settings->embedded_order, "P", "The same for the embedded weights");
  command->choice<std::optional<Stability>>("--stability", settings->stability,
                                            {{"a", Stability::a_stable}, {"l", Stability::l_stable}},
                                            "A- or L-stability of the implicit part");
  command->example("tabopt verify tvd3");
  command->example("tabopt verify ars443 --stability l --plot regions.svg");
  command->example("tabopt verify my-tableau.txt --order 4");
  command->example("tabopt verify --strict tableaux/*.json");
  command->on_run([settings] { return run(*settings); });
  return command;
}

}  // namespace tabopt::cli
