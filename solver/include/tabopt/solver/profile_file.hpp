#pragma once

#include <filesystem>
#include <vector>

namespace tabopt {

/// The cell averages in the column w of a table, for AdvectionOptions::profile. A column x, if there is one,
/// must be evenly spaced, and puts the rows in order. Throws InputError with the file, the line and the
/// cause.
std::vector<double> read_profile(const std::filesystem::path& path);

}  // namespace tabopt
