#include <filesystem>

#include <fmt/format.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/printed_run.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "read/readers.hpp"

namespace tabopt {
namespace {

/// The limit for a file of printed runs, which holds every vector of every step and the program's own log.
constexpr std::size_t run_file_bytes = std::size_t{1} << 26;

[[noreturn]] void fail_unknown(const std::string& where) {
  std::vector<std::string_view> names;
  for (const CatalogueEntry& entry : catalogue()) names.push_back(entry.name);
  const auto meant = likely_meant(where, names);
  throw InputError(where,
                   "no such file, and no built-in scheme of that name; " +
                       (meant ? fmt::format("did you mean '{}'?", *meant) : "'tabopt list' shows them"));
}

bool is_there(const std::string& path) {
  std::error_code ignored;
  return path == "-" ||
         std::filesystem::status(path, ignored).type() != std::filesystem::file_type::not_found;
}

LoadedScheme load_blend(const std::string& where, const RunReader& read_runs) {
  LoadedScheme loaded = load_scheme(where, read_runs);
  loaded.scheme = blend_as_pair(loaded.scheme);
  loaded.parameters.clear();  // They would give the pair again, not its blend.
  return loaded;
}

/// With `one`, a file of several methods is refused unless `where` picks among them.
std::vector<ListedMethod> load(const std::string& where, bool one, const RunReader& read_runs) {
  if (where.ends_with(":tvd") && !is_there(where))
    return {{"", load_blend(where.substr(0, where.rfind(':')), read_runs), ""}};
  std::error_code ignored;
  std::string path = where;
  std::string pick;
  if (where != "-" && (!is_there(where) || std::filesystem::is_directory(where, ignored))) {
    if (auto scheme = catalogue_scheme(where)) return {{"", LoadedScheme{std::move(*scheme), {}}, ""}};
    if (const std::size_t colon = where.rfind(':'); colon != std::string::npos && !is_there(where)) {
      path = where.substr(0, colon);
      pick = where.substr(colon + 1);
    }
    if (!is_there(path)) fail_unknown(where);
  }

  const std::string bytes = read_file(path, read_runs ? run_file_bytes : limits::file_bytes);
  const std::string label = path == "-" ? "standard input" : path;
  std::vector<ListedMethod> methods;
  try {
    if (auto runs = read_runs ? read_runs(bytes, pick) : std::nullopt) {
      methods = std::move(*runs);
      pick.clear();
    } else {
      methods = reading::read_methods(bytes, std::filesystem::path(path).extension().string());
    }
    if (one || !pick.empty()) methods = {{"", pick_method(std::move(methods), pick), ""}};
  } catch (const InputError& error) {
    throw InputError(label, error.what());
  }
  for (ListedMethod& method : methods) {
    if (!method.loaded) {
      method.error.insert(0, label + ": ");
      continue;
    }
    LoadedScheme& loaded = *method.loaded;
    for (std::vector<std::string>* messages :
         {&loaded.warnings, &loaded.assumptions, &loaded.unused, &loaded.remarks}) {
      for (std::string& message : *messages) message.insert(0, label + ": ");
    }
    if (loaded.scheme.name.empty()) loaded.scheme.name = std::filesystem::path(label).stem().string();
  }
  return methods;
}

}  // namespace

LoadedScheme load_scheme(const std::string& where) {
  return load_scheme(where, {});
}

LoadedScheme load_scheme(const std::string& where, const RunReader& read_runs) {
  return pick_method(load(where, true, read_runs), "");
}

std::vector<ListedMethod> load_methods(const std::string& where) {
  return load(where, false, {});
}

std::vector<ListedMethod> load_methods(const std::string& where, const RunReader& read_runs) {
  return load(where, false, read_runs);
}

}  // namespace tabopt
