#include <tabopt/tableau/load.hpp>
#include <tabopt/verify/load_runs.hpp>
#include <tabopt/verify/regions.hpp>
#include <tabopt/verify/render.hpp>

#include "bindings.hpp"
#include "keywords.hpp"

namespace tabopt::python {
namespace {

struct VerifyRequest {
  Claims claims;
  VerifyOptions options{};
  bool strict = false;
};

/// The claims that are `given` replace those of `own`.
VerifyRequest verify_request(const Claims& own, const nb::dict& given) {
  Keywords keywords(given);
  VerifyRequest request{own};
  auto& [claims, options, strict] = request;
  if (double tolerance = 0; keywords.take("tolerance", tolerance, check_tolerance))
    options.tolerances = Tolerances::scaled_to(tolerance);
  keywords.take("digits", options.digits);
  keywords.take("strict", strict);
  keywords.take("order", claims.order);
  keywords.take("embedded_order", claims.embedded_order);
  keywords.take("dense_order", claims.dense_order);
  keywords.take(
      "stability", claims.stability,
      std::vector<std::pair<std::string, Stability>>{{"a", Stability::a_stable}, {"l", Stability::l_stable}});
  keywords.finish("verify");
  return request;
}

Verified verified(LoadedScheme loaded, const std::string& where, const nb::dict& given) {
  const VerifyRequest request = verify_request(loaded.scheme.claims, given);
  loaded.scheme.claims = request.claims;
  return unlocked([&] { return verify_loaded(where, loaded, request.options, request.strict); });
}

/// The scheme of a file, or else the report on its run of the order test.
nb::object scheme_or_report(const nb::bytes& path, const std::string& where, const nb::dict& given) {
  const VerifyRequest request = verify_request({}, given);
  OrderRuns runs{{request.options.tolerances.order}};
  try {
    return nb::cast(unlocked([&, file = string_of(path)] { return load_scheme_or_run(file, &runs); }));
  } catch (const InputError&) {
    if (!runs.by_name.contains("")) throw;
    return nb::cast(verify_measured(where, runs.by_name.at(""), request.claims, request.strict));
  }
}

/// The report's text and its JSON.
nb::tuple difference_of(const LoadedScheme& first, const std::string& first_name, const LoadedScheme& second,
                        const std::string& second_name, const nb::dict& given, std::size_t width) {
  double tolerance = Tolerances().order;
  Keywords(given).take("tolerance", tolerance, check_tolerance);
  const auto [x, y, difference] = unlocked(
      [&] { return verify_difference(first_name, first.scheme, second_name, second.scheme, tolerance); });
  return nb::make_tuple(text_of(difference_text(x, y, difference, width)),
                        text_of(difference_json(x, y, difference)));
}

}  // namespace

void bind_verify(nb::module_& module) {
  nb::class_<StabilityRegion>(module, "Region")
      .def_ro("title", &StabilityRegion::title)
      .def_ro("x_label", &StabilityRegion::x_label)
      .def_ro("y_label", &StabilityRegion::y_label)
      .def_ro("x_from", &StabilityRegion::x_from)
      .def_ro("x_to", &StabilityRegion::x_to)
      .def_ro("y_extent", &StabilityRegion::y_extent)
      .def_ro("cells", &StabilityRegion::cells)
      .def_ro("stable", &StabilityRegion::stable);

  nb::class_<Verified>(module, "Report")
      .def_ro("ok", &Verified::ok)
      .def("json", [](const Verified& self) { return text_of(report_json(self)); })
      .def("text", [](const Verified& self, std::size_t width) { return text_of(report_text(self, width)); })
      .def("regions", [](const Verified& self) {
        return unlocked([&] { return stability_regions(self.scheme, self.report.value()); });
      });

  module.def("verify", verified);
  module.def("diff", difference_of);
  module.def("scheme_or_report", scheme_or_report);
}

}  // namespace tabopt::python
