#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/solver/program_equation.hpp>

namespace tabopt {

std::string program_scheme_file(const Tableaux<double>& scheme, ProgramSchemeFormat format) {
  const bool json = format == ProgramSchemeFormat::json;
  const auto row = [json](std::span<const double> values) {
    std::vector<std::string> texts;
    for (const double x : values) {
      // With a point in each, a typed language makes an array of one type.
      std::string& text = texts.emplace_back(fmt::format("{}", x));
      if (text.find_first_of(".e") == std::string::npos) text += ".0";
    }
    return json ? fmt::format("[{}]", fmt::join(texts, ", ")) : fmt::format("{}\n", fmt::join(texts, " "));
  };
  std::vector<std::string> parts;
  const auto add = [&](std::string_view name, const Tableau<double>& tableau) {
    std::vector<std::string> a;
    for (std::size_t i = 0; i < tableau.stages(); ++i) a.push_back(row(tableau.a.row(i)));
    const std::string b = row(tableau.b);
    const std::string c = row(row_sums(tableau.a));
    parts.push_back(json ? fmt::format("  \"{}\": {{\n    \"A\": [{}],\n    \"b\": {},\n    \"c\": {}\n  }}",
                                       name, fmt::join(a, ",\n          "), b, c)
                         : fmt::format("{}{}{}", fmt::join(a, ""), b, c));
  };
  if (scheme.has_explicit()) add("explicit", scheme.explicit_part());
  if (scheme.has_implicit()) add("implicit", scheme.implicit_part());
  return json ? fmt::format("{{\n{}\n}}\n", fmt::join(parts, ",\n"))
              : fmt::format("{}\n{}", scheme.stages(), fmt::join(parts, ""));
}

}  // namespace tabopt
