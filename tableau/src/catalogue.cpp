#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>

namespace tabopt {

std::optional<Scheme> catalogue_scheme(std::string_view name) {
  const std::string wanted = lower_case(name);
  for (const CatalogueEntry& entry : catalogue()) {
    if (entry.name != wanted) continue;
    std::vector<std::string> warnings;
    return scheme_from_json(entry.json, warnings);
  }
  return std::nullopt;
}

}  // namespace tabopt
