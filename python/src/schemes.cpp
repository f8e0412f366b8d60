#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/file_uses.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/verify/checked_export.hpp>
#include <tabopt/verify/load_runs.hpp>

#include "bindings.hpp"
#include "keywords.hpp"

namespace tabopt::python {
namespace {

const Part& part_of(const LoadedScheme& loaded, const std::string& part) {
  return (part == "explicit" ? loaded.scheme.explicit_part : loaded.scheme.implicit_part).value();
}

/// The scheme format alone: arguments are never read by the conventions that a pasted table may follow. A
/// `single` method comes as the implicit part, whatever it is.
LoadedScheme built(const std::string& json, bool single) {
  LoadedScheme loaded;
  Scheme& scheme = loaded.scheme = scheme_from_json(json, loaded.warnings);
  if (!scheme.extra.empty())
    throw InputError(excerpt(scheme.extra.front().first) +
                     " is not an argument of Scheme; see help(tabopt.Scheme)");
  if (single && is_lower_triangular(part_of(loaded, "implicit").tableau.a, true))
    std::swap(scheme.explicit_part, scheme.implicit_part);
  return loaded;
}

void write_checked(const FileUse& output, std::string_view text) {
  check_files({}, {&output, 1});
  write_file_atomically(output.path, text);
}

/// Each method of a file, as its name, its scheme or None, and why it cannot be read.
nb::list methods_of(const nb::bytes& where) {
  nb::list methods;
  for (const ListedMethod& method :
       unlocked([path = string_of(where)] { return load_methods_or_runs(path); }))
    methods.append(nb::make_tuple(text_of(method.name), method.loaded, text_of(method.error)));
  return methods;
}

std::pair<nb::str, nb::list> exported(const LoadedScheme& loaded, const nb::bytes& path,
                                      const nb::dict& given) {
  Keywords keywords(given);
  const std::string output = string_of(path);
  ExportOptions options{.output = output};
  keywords.take("to", options.format, export_format_names());
  keywords.take("blend", options.blend);
  keywords.take("digits", options.digits);
  keywords.take("name", options.name);
  keywords.finish("export");
  const CheckedExport result = unlocked([&] { return checked_export(loaded.scheme, options); });
  if (!output.empty()) write_checked({"output", output, Content::exported}, result.text);
  return {text_of(result.text), texts_of(result.warnings)};
}

}  // namespace

void bind_schemes(nb::module_& module) {
  nb::class_<LoadedScheme>(module, "Scheme")
      .def("warnings", [](const LoadedScheme& self) { return texts_of(self.warnings); })
      .def("json", [](const LoadedScheme& self) { return text_of(scheme_to_json(self.scheme)); })
      .def("layout",
           [](const LoadedScheme& self, const std::string& part, int digits) {
             return butcher_layout(part_of(self, part), {.digits = digits, .indent = ""});
           })
      .def("abscissae", [](const LoadedScheme& self, const std::string& part) {
        return map_entries(abscissae(part_of(self, part)), [](const Coefficient& x) { return x.text(); });
      });

  module.def("load", [](const nb::bytes& where) {
    return unlocked([path = string_of(where)] { return load_scheme_or_run(path); });
  });
  module.def("build", built);
  module.def("load_methods", methods_of);
  module.def("parse", [](const nb::bytes& bytes, const std::string& name) {
    return unlocked([&, text = string_of(bytes)] {
      if (auto runs = parse_runs(text, name)) return pick_method(std::move(*runs), "");
      return pick_method(parse_methods(text), name);
    });
  });
  module.def("catalogue", [] {
    std::vector<std::string> names;
    for (const CatalogueEntry& entry : catalogue()) names.emplace_back(entry.name);
    return names;
  });
  module.def("export", exported);
  module.def("save", [](const LoadedScheme& loaded, const nb::bytes& path) {
    write_checked({"save", string_of(path), Content::scheme}, scheme_to_json(loaded.scheme));
  });
  module.def("to_float", [](const std::string& text) { return Coefficient(text).to_double(); });
  module.def("to_fraction", [](const std::string& text) {
    const Coefficient x(text);
    return x.is_rational() ? std::optional(x.value().number.str()) : std::nullopt;
  });
}

}  // namespace tabopt::python
