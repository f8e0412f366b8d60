#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/verify/load_runs.hpp>
#include <tabopt/verify/render.hpp>

#include "commands.hpp"
#include "support/console.hpp"
#include "support/region_plot.hpp"
#include "support/shared_options.hpp"
#include "verify/tolerance_option.hpp"

namespace tabopt::cli {
namespace {

struct VerifySettings {
  std::vector<std::string> schemes;
  double tolerance = Tolerances().order;
  int digits = VerifyOptions().digits;
  std::optional<int> order;
  std::optional<int> embedded_order;
  std::optional<int> dense_order;
  std::optional<Stability> stability;
  bool strict = false;
  bool json = false;
  std::string plot;
};

VerifyOptions checked_options(const VerifySettings& settings) {
  if (settings.order.value_or(0) < 0) throw InputError("--order", "must not be negative");
  if (settings.dense_order.value_or(0) < 0) throw InputError("--dense-order", "must not be negative");
  if (settings.embedded_order.value_or(0) < 0) throw InputError("--embedded-order", "must not be negative");
  const VerifyOptions options{Tolerances::scaled_to(settings.tolerance), settings.digits};
  check_options(options);
  if (settings.plot.empty()) return options;
  if (settings.schemes.size() > 1) throw InputError("--plot", "draws one scheme at a time");
  check_plot_path(settings.plot);
  return options;
}

Claims with_given_claims(Claims claims, const VerifySettings& settings) {
  if (settings.order) claims.order = settings.order;
  if (settings.embedded_order) claims.embedded_order = settings.embedded_order;
  if (settings.dense_order) claims.dense_order = settings.dense_order;
  claims.stability = settings.stability.value_or(claims.stability);
  return claims;
}

Verified verify_order_run(const std::string& where, const MeasuredRun& run, const VerifySettings& settings) {
  if (!settings.plot.empty())
    throw InputError("--plot", "needs a tableau, which the order test does not give");
  return verify_measured(where, run, with_given_claims({}, settings), settings.strict);
}

Verified verify_method(const std::string& where, LoadedScheme loaded, const VerifySettings& settings,
                       const VerifyOptions& options) {
  // The report itself has the assumptions and the unused numbers, but JSON is not for reading.
  for (const std::string& remark : loaded.remarks) warn(remark);
  if (settings.json) std::for_each(loaded.unused.begin(), loaded.unused.end(), warn);
  loaded.scheme.claims = with_given_claims(loaded.scheme.claims, settings);
  return verify_loaded(where, loaded, options, settings.strict);
}

/// An unusable file or method ends the command only when it is the only one.
std::vector<Verified> verify_all(const VerifySettings& settings, const VerifyOptions& options) {
  std::vector<Verified> all;
  const auto add_unusable = [&](const std::string& where, const std::string& error) {
    all.push_back({where, {}, {}, error});
    print_message("error: " + error);
  };
  for (const std::string& where : settings.schemes) {
    try {
      OrderRuns order_runs{{options.tolerances.order}};
      std::vector<ListedMethod> methods = load_methods_or_runs(where, &order_runs);
      if (methods.size() > 1 && !settings.plot.empty()) {
        throw InputError("--plot", fmt::format("draws one scheme at a time; pick one, as in '{}:{}'", where,
                                               methods.front().name));
      }
      for (ListedMethod& method : methods) {
        const std::string label = method.name.empty() ? where : where + ":" + method.name;
        try {
          if (const auto run = order_runs.by_name.find(method.name); run != order_runs.by_name.end()) {
            all.push_back(verify_order_run(label, run->second, settings));
            continue;
          }
          if (!method.loaded) throw InputError(method.error);
          all.push_back(verify_method(label, std::move(*method.loaded), settings, options));
        } catch (const InputError& error) {
          if (methods.size() == 1) throw;
          add_unusable(label, error.what());
        }
      }
    } catch (const InputError& error) {
      if (settings.schemes.size() == 1) throw;
      add_unusable(where, error.what());
    }
  }
  return all;
}

ExitStatus run_verify(const VerifySettings& settings) {
  const VerifyOptions options = checked_options(settings);
  const std::vector<Verified> all = verify_all(settings, options);
  const Verified& first = all.front();
  if (settings.json) {
    fmt::print("{}\n", all.size() == 1 ? report_json(first) : report_json(all));
  } else {
    fmt::print("{}",
               all.size() == 1 ? report_text(first, terminal_width()) : report_text(all, terminal_width()));
  }
  if (!settings.plot.empty() && first.report)
    save_figure(region_figure(first.scheme, *first.report), settings.plot);

  if (std::any_of(all.begin(), all.end(), [](const Verified& x) { return !x.usable(); }))
    return ExitStatus::bad_input;
  return std::all_of(all.begin(), all.end(), [](const Verified& x) { return x.ok; }) ? ExitStatus::done
                                                                                     : ExitStatus::failed;
}

}  // namespace

std::unique_ptr<Command> verify_command() {
  auto command = std::make_unique<Command>("verify", "Check a scheme's order, stability and TVD certificate");
  auto settings = std::make_shared<VerifySettings>();
  command->describe(
      "Analyses an IMEX pair or a single Runge-Kutta method in exact or multiprecision arithmetic, checks "
      "what its file claims, and explains what fails. Several schemes, or a file of several, give one table, "
      "and FILE:NAME picks one. The exit status is 0 when "
      "every claim holds, 1 when one does not, and 2 when a file is unusable.");
  command->option("SCHEME", settings->schemes, "",
                  "Files, - for standard input, or names from 'tabopt list'. A file may hold the output of a "
                  "run with 'tabopt probe'");
  add_tolerance_option(
      *command, settings->tolerance,
      "How far order conditions and TVD inequalities may miss. Stability gets 100 times this, and "
      "SSP signs a hundredth. 0 asks for exactness");
  command->option("--digits", settings->digits, "N",
                  "Working precision where arithmetic is not exact, from 30 to 1000");
  command->output("--plot", settings->plot, "Draw the stability regions, as .svg or .png", Content::other,
                  Dash::refused);
  command->flag("--strict", settings->strict,
                "Also exit 1 on a likely fault that no claim covers, such as broken embedded weights or "
                "coefficients of the file that were not used");
  command->flag("--json", settings->json, "Print one JSON object");
  command->group("Claims, in place of the file's");
  add_order_option(*command, settings->order, "The order of the method, or the coupled order of the pair");
  command->option("--embedded-order", settings->embedded_order, "P", "The same for the embedded weights");
  command->option("--dense-order", settings->dense_order, "P", "The same for the dense output");
  command->choice<std::optional<Stability>>("--stability", settings->stability,
                                            {{"a", Stability::a_stable}, {"l", Stability::l_stable}},
                                            "A- or L-stability of the implicit part");
  command->example("tabopt verify tvd3");
  command->example("tabopt verify ars443 --stability l --plot regions.svg");
  command->example("tabopt verify my-tableau.txt --order 4");
  command->example("tabopt verify --strict tableaux/*.json");
  command->example("./a.out | tabopt verify - --order 4");
  command->on_run([settings] { return run_verify(*settings); });
  return command;
}

}  // namespace tabopt::cli
