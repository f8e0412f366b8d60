#include <tabopt/verify/measure_order.hpp>
#include <tabopt/verify/probe.hpp>

#include "bindings.hpp"
#include "keywords.hpp"

namespace tabopt::python {
namespace {

/// For np.frombuffer, which is far quicker than a list.
nb::bytes packed_doubles(const std::vector<double>& values) {
  return nb::bytes(values.data(), values.size() * sizeof(double));
}

/// A `_Step` of tabopt/_probing.py.
ProbeStep probe_step_of(nb::handle given) {
  const auto optional_state = [&](const char* name) {
    return given.attr(name).is_none() ? std::vector<double>() : doubles_of(given.attr(name));
  };
  ProbeStep step{nb::cast<double>(given.attr("time")),
                 nb::cast<double>(given.attr("h")),
                 doubles_of(given.attr("start")),
                 {},
                 optional_state("result"),
                 optional_state("estimate"),
                 nb::cast<bool>(given.attr("steady"))};
  for (const nb::handle call : given.attr("calls")) {
    step.calls.push_back({static_cast<ProbeCall::Kind>(nb::cast<int>(call[0])), nb::cast<double>(call[1]),
                          doubles_of(call[2]), nb::cast<double>(call[3])});
  }
  return step;
}

/// The scheme, and what is suspect in it.
std::pair<LoadedScheme, nb::list> probed(const nb::list& given, const std::string& name) {
  std::vector<ProbeStep> steps;
  for (const nb::handle step : given) steps.push_back(probe_step_of(step));
  LoadedScheme loaded = unlocked([&] { return probed_scheme(steps); });
  loaded.scheme.name = name;
  return {loaded, texts_of(loaded.unused)};
}

/// The JSON and the text. `step` gives the result and the times of the calls, or None.
std::pair<nb::str, nb::str> measured(const nb::callable& step, bool pair, const nb::dict& given,
                                     std::size_t width) {
  Keywords keywords(given);
  MeasureOptions options;
  keywords.take("tolerance", options.tolerance);
  keywords.take("max_order", options.max_order);
  keywords.finish("measure_order");
  const auto stepper = [&](const TreeSystem& system, double t, const std::vector<double>& y,
                           double h) -> std::optional<TreeStep> {
    const nb::object taken = step(nb::cast(system, nb::rv_policy::copy), t, packed_doubles(y), h);
    if (taken.is_none()) return std::nullopt;
    return TreeStep{
        .scaling = {}, .result = doubles_of(taken[0]), .times = nb::cast<std::vector<double>>(taken[1])};
  };
  const OrderMeasurement measurement = measure_order(stepper, pair, options);
  return {text_of(measurement_json(measurement)), text_of(measurement_text(measurement, width))};
}

}  // namespace

void bind_probing(nb::module_& module) {
  nb::class_<TreeSystem>(module, "TreeSystem")
      .def("slope", [](const TreeSystem& self, std::size_t term, double t,
                       nb::handle y) { return packed_doubles(self.slope(term, t, doubles_of(y))); })
      .def("derivatives",
           [](const TreeSystem& self, std::size_t term, double t, nb::handle y) {
             return packed_doubles(self.derivatives(term, t, doubles_of(y)));
           })
      .def("solve", [](const TreeSystem& self, double t, double gamma, nb::handle rhs) {
        return packed_doubles(self.solve(t, gamma, doubles_of(rhs)));
      });

  module.def("probe_slope", [](std::size_t call) { return packed_doubles(probe_slope(call)); });
  module.def("probe_call_limit", [] { return probe_size - probe_first_unit; });
  module.def("probed_scheme", probed);
  module.def("measure_order", measured);
}

}  // namespace tabopt::python
