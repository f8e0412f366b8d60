#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/load.hpp>

// What a program prints once it is linked to the right-hand side of `tabopt probe`. This library only
// recognises it; <tabopt/verify/load_runs.hpp> reads it.

namespace tabopt {

/// It starts each printed line, followed by the version of the format.
inline constexpr std::string_view run_marker = "tabopt-probe/";

/// Where the marker of a printed line starts, or npos. That in the source of a right-hand side is none.
std::size_t find_run_marker(std::string_view text);

/// Gives the methods in the bytes of a file, or only the one that `pick` names; nothing if it holds no run.
using RunReader =
    std::function<std::optional<std::vector<ListedMethod>>(std::string_view bytes, std::string_view pick)>;

/// As in load.hpp, but `read_runs` sees a file first.
LoadedScheme load_scheme(const std::string& where, const RunReader& read_runs);
std::vector<ListedMethod> load_methods(const std::string& where, const RunReader& read_runs);

}  // namespace tabopt
