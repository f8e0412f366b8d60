#include <algorithm>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/printed_run.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>
#include <tabopt/tableau/text_layout.hpp>
#include <tabopt/verify/load_runs.hpp>

#include "probe/transcript.hpp"

namespace tabopt {
namespace {

/// Throws InputError if the run gives neither a scheme nor a measurement.
ListedMethod method_of_run(const transcript::Run& run, const std::string& name, OrderRuns* order_runs) {
  if (!run.error.empty()) throw InputError(run.error);
  if (transcript::is_tableau_test(run)) {
    LoadedScheme loaded = probed_scheme(transcript::probe_steps(run));
    loaded.scheme.name = run.label;
    return {name, std::move(loaded), ""};
  }
  const TreeRecord record = transcript::tree_record(run);
  const std::string no_scheme =
      "a run of the order test gives no tableau, so only verify reads it; run the tableau test for a scheme";
  if (order_runs == nullptr) throw InputError(no_scheme);
  order_runs->by_name[name] = {run.label, measured_order(record, order_runs->options)};
  return {name, std::nullopt, no_scheme};
}

const transcript::Run& picked_run(const std::vector<transcript::Run>& runs, std::string_view pick) {
  // Stand-ins let a label be picked, and be missed, as the name of any file's method is.
  std::vector<ListedMethod> names;
  for (const transcript::Run& run : runs) {
    names.push_back({run.label, LoadedScheme(), ""});
    names.back().loaded->scheme.name = run.label;
  }
  const std::string label = pick_method(std::move(names), pick).scheme.name;
  return *std::find_if(runs.begin(), runs.end(),
                       [&](const transcript::Run& run) { return run.label == label; });
}

RunReader run_reader(OrderRuns* order_runs) {
  return [order_runs](std::string_view bytes, std::string_view pick) {
    return parse_runs(bytes, pick, order_runs);
  };
}

}  // namespace

std::optional<std::vector<ListedMethod>> parse_runs(std::string_view bytes, std::string_view pick,
                                                    OrderRuns* order_runs) {
  // Only UTF-16 and UTF-32 hide the marker. Other text need not be decoded to see that it has none.
  if (find_run_marker(bytes) == std::string_view::npos && bytes.find('\0') == std::string_view::npos)
    return std::nullopt;
  const std::string text = decode_text(bytes).text;
  const std::vector<transcript::Run> runs = transcript::split_runs(text);
  if (runs.empty()) return std::nullopt;
  if (runs.size() == 1 || !pick.empty()) return {{method_of_run(picked_run(runs, pick), "", order_runs)}};
  std::vector<ListedMethod> methods;
  for (const transcript::Run& run : runs) {
    try {
      methods.push_back(method_of_run(run, run.label, order_runs));
    } catch (const InputError& error) {
      methods.push_back({run.label, std::nullopt, InputError(printable(run.label), error.what()).what()});
    }
  }
  return methods;
}

LoadedScheme load_scheme_or_run(const std::string& where, OrderRuns* order_runs) {
  return load_scheme(where, run_reader(order_runs));
}

std::vector<ListedMethod> load_methods_or_runs(const std::string& where, OrderRuns* order_runs) {
  return load_methods(where, run_reader(order_runs));
}

Verified verify_measured(const std::string& where, const MeasuredRun& run, const Claims& claims,
                         bool strict) {
  if (claims.embedded_order || claims.dense_order || claims.stability != Claims().stability)
    throw InputError(where,
                     "a run of the order test can only be held to an order; the other claims need a tableau");
  Verified result{where};
  result.scheme.name = run.label;
  result.scheme.claims = claims;
  result.measurement = run.measurement;
  result.ok = run.measurement.whole.order >= claims.order.value_or(0) &&
              (run.measurement.ok() || (claims.order && !strict));
  return result;
}

}  // namespace tabopt
