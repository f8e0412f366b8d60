#include <algorithm>
#include <chrono>

#include <tabopt/solver/method.hpp>
#include <tabopt/solver/ode.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/load.hpp>

#include "bindings.hpp"
#include "keywords.hpp"

namespace tabopt::python {
namespace {

// Arrays cross as copies of their bytes, so that nothing which a user's function keeps can dangle.
nb::bytes bytes_of(std::span<const double> values) {
  return nb::bytes(values.data(), values.size_bytes());
}

void copy_bytes(const nb::bytes& from, std::span<double> to) {
  if (from.size() != to.size_bytes()) throw InputError("a function returned an array of the wrong size");
  std::copy_n(from.c_str(), from.size(), reinterpret_cast<char*>(to.data()));
}

/// The result borrows the function from the dictionary.
OdeFunction wrapped(const nb::dict& functions, const char* name) {
  if (!functions.contains(name)) return {};
  const nb::handle function = nb::object(functions[name]).ptr();
  return [function](double t, std::span<const double> y, std::span<double> out) {
    const nb::gil_scoped_acquire locked;
    copy_bytes(nb::cast<nb::bytes>(function(t, bytes_of(y))), out);
  };
}

nb::dict integrated(const LoadedScheme& loaded, const nb::dict& functions, const nb::bytes& initial,
                    const nb::bytes& tolerances, const nb::dict& given, const nb::callable& watcher) {
  OdeProblem problem{.f_explicit = wrapped(functions, "f_explicit"),
                     .f_implicit = wrapped(functions, "f_implicit"),
                     .implicit_jacobian = wrapped(functions, "jacobian")};
  problem.initial.resize(initial.size() / sizeof(double));
  copy_bytes(initial, problem.initial);
  OdeStepping stepping;
  stepping.absolute_tolerances.resize(tolerances.size() / sizeof(double));
  copy_bytes(tolerances, stepping.absolute_tolerances);
  Keywords keywords(given);
  const auto take_count = [&](std::string_view name, auto& value) {
    if (std::uint64_t count = 0; keywords.take(name, count)) value = count;
  };
  keywords.take("start_time", problem.start_time);
  keywords.take("final_time", problem.final_time);
  take_count("steps", stepping.steps);
  take_count("max_steps", stepping.max_steps);
  take_count("bandwidth", problem.implicit_bandwidth);
  problem.explicit_bandwidth = problem.implicit_bandwidth;  // A single implicit method solves for the sum.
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
  OdeSummary summary = unlocked([&] { return integrate(loaded.scheme, problem, stepping, progress); });
  if (summary.times.empty()) {
    summary.times = {summary.time};
    summary.states = {summary.y};
  }
  nb::list states;
  for (const State& state : summary.states) states.append(bytes_of(state));
  nb::dict result;
  result["times"] = bytes_of(summary.times);
  result["states"] = states;
  result["steps"] = summary.steps;
  result["rejected_steps"] = summary.rejected_steps;
  result["implicit_solves"] = summary.implicit_solves;
  result["explicit_evaluations"] = summary.explicit_evaluations;
  result["failure"] = summary.failure;
  return result;
}

}  // namespace

void bind_stepping(nb::module_& module) {
  module.def("integrate", integrated);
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
