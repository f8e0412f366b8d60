#include <filesystem>

#include <fmt/format.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/spelling.hpp>

namespace tabopt {
namespace {

[[noreturn]] void fail_unknown(const std::string& where) {
  std::vector<std::string_view> names;
  for (const CatalogueEntry& entry : catalogue()) names.push_back(entry.name);
  const auto meant = likely_meant(where, names);
  throw InputError(where,
                   "no such file, and no built-in scheme of that name; " +
                       (meant ? fmt::format("did you mean '{}'?", *meant) : "'tabopt list' shows them"));
}

}  // namespace

LoadedScheme load_scheme(const std::string& where) {
  std::error_code ignored;
  const auto type = std::filesystem::status(where, ignored).type();
  const bool missing = type == std::filesystem::file_type::not_found;
  if (where != "-" && (missing || type == std::filesystem::file_type::directory)) {
    if (auto scheme = catalogue_scheme(where)) return {std::move(*scheme), {}};
    if (missing) fail_unknown(where);
  }

  const std::string bytes = read_file(where, limits::file_bytes);
  const std::string label = where == "-" ? "standard input" : where;
  try {
    LoadedScheme loaded = parse_scheme(bytes);
    for (std::string& warning : loaded.warnings) warning.insert(0, label + ": ");
    if (loaded.scheme.name.empty()) loaded.scheme.name = std::filesystem::path(label).stem().string();
    return loaded;
  } catch (const InputError& error) {
    throw InputError(label, error.what());
  }
}

std::vector<ListedMethod> parse_methods(std::string_view bytes) {
  return {{"", parse_scheme(bytes), ""}};
}

std::vector<ListedMethod> load_methods(const std::string& where) {
  return {{"", load_scheme(where), ""}};
}

}  // namespace tabopt
