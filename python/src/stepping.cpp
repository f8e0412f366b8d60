#include <chrono>
#include <utility>

#include <tabopt/solver/dense_output.hpp>
#include <tabopt/solver/method.hpp>
#include <tabopt/solver/ode.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/load.hpp>

#include "bindings.hpp"
#include "keywords.hpp"

namespace tabopt::python {
namespace {

/// Below this many unknowns a run spends its time in the user's functions, where Python lets other threads
/// run.
constexpr std::size_t unknowns_worth_unlocking = 500;

/// One array of states like `initial`. Each is freed once it is copied.
nb::object stacked_states(std::vector<State> states, nb::handle initial) {
  const nb::object shape = nb::make_tuple(states.size()) + initial.attr("shape");
  nb::object all = nb::module_::import_("numpy").attr("empty")(shape, initial.attr("dtype"));
  for (std::size_t k = 0; k < states.size(); ++k) write_doubles(std::exchange(states[k], {}), all[k]);
  return all;
}

nb::dict integrated(const LoadedScheme& loaded, nb::handle equation, nb::handle tolerances, nb::handle times,
                    const nb::dict& given, const nb::callable& watcher) {
  const OdeProblem problem = ode_problem_of(equation);
  OdeStepping stepping{.absolute_tolerances = doubles_of(tolerances)};
  if (!times.is_none()) stepping.output_times = doubles_of(times);
  Keywords keywords(given);
  const auto take_count = [&](std::string_view name, auto& value) {
    if (std::uint64_t count = 0; keywords.take(name, count)) value = count;
  };
  take_count("steps", stepping.steps);
  take_count("max_steps", stepping.max_steps);
  keywords.take("rtol", stepping.relative_tolerance);
  keywords.take("atol", stepping.absolute_tolerance);
  keywords.take("history", stepping.keep_history);
  keywords.finish("integrate");

  auto last_seen = std::chrono::steady_clock::now();
  const ProgressHandler progress = [&](const RunProgress& now) {
    if (std::chrono::steady_clock::now() - last_seen < std::chrono::milliseconds(100)) return true;
    last_seen = std::chrono::steady_clock::now();
    const nb::gil_scoped_acquire locked;
    return nb::cast<bool>(watcher(now.steps, stepping.steps, nb::none()));
  };
  const auto run = [&] { return integrate(loaded.scheme, problem, stepping, progress); };
  const bool calls_python = problem.f_explicit || problem.f_implicit || problem.solve;
  OdeSummary summary =
      calls_python && problem.initial.size() < unknowns_worth_unlocking ? run() : unlocked(run);
  if (!times.is_none()) {
    summary.times = stepping.output_times;
    summary.times.resize(summary.outputs.size());
    summary.states = std::move(summary.outputs);
  } else if (summary.times.empty()) {
    summary.times = {summary.time};
    summary.states = {summary.y};
  }
  nb::dict result;
  result["times"] = summary.times;
  result["states"] = stacked_states(std::move(summary.states), equation.attr("initial"));
  result["steps"] = summary.steps;
  result["rejected_steps"] = summary.rejected_steps;
  result["implicit_solves"] = summary.implicit_solves;
  result["explicit_evaluations"] = summary.explicit_evaluations;
  result["failure"] = summary.failure;
  result["jacobians"] = summary.jacobians;
  result["factorisations"] = summary.factorisations;
  return result;
}

}  // namespace

void bind_stepping(nb::module_& module) {
  module.def("integrate", integrated, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
             nb::arg());
  module.def("hermite_nodes", [](int order) { return DenseOutputRule(order, true).nodes(); });
  module.def("hermite_weights", [](int order, const std::vector<double>& shares) {
    const DenseOutputRule rule(order, true);
    std::vector<std::vector<double>> weights;
    weights.reserve(shares.size());
    for (const double share : shares) weights.push_back(rule.weights(share));
    return weights;
  });
  module.def("stiffness_warnings", [](const LoadedScheme& loaded) {
    return texts_of(unlocked([&] { return stiffness_warnings(loaded.scheme, "blend=True"); }));
  });
  module.def("blend_as_pair", [](const LoadedScheme& loaded) {
    return unlocked([&] {
      return LoadedScheme{blend_as_pair(loaded.scheme),
                          parachute_warnings(SolveMode::tvd, plan_method({loaded.scheme}))};
    });
  });
}

}  // namespace tabopt::python
