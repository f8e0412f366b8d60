#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include <tabopt/solver/flow.hpp>

namespace tabopt {

/// A header and one line of numbers a cell: x, y, density, u, v, excess_density, and then what a restart
/// needs, the same on every line: time, mach, gamma, base_density, boundary_x, boundary_y, threshold_x,
/// threshold_y, carrying_u, carrying_v, density_ratio, origin. The origin is the number of an EulerCase.
/// Boundaries are 0 for periodic, 1 for a wall and 2 for zero gradient.
std::string flow_csv(const Flow& flow);

/// A binary legacy VTK file of structured points, with cell data density, velocity, momentum, vorticity and
/// excess_density. It holds the state to the last bit.
std::string flow_vtk(const Flow& flow);

struct LoadedFlow {
  Flow flow;
  /// Whether the file gave the time, the gas and the boundaries. If not, the flow is periodic, at time 0, and
  /// has the default Gas with the mean density as its base.
  bool resumable = false;
};

/// Reads a table with the columns x, y, density, u and v at the cell centres of a uniform grid, as a
/// spreadsheet saves it: rows and named columns in any order, any common delimiter or encoding, decimal
/// commas, titles. Throws InputError with the line and the cause.
LoadedFlow parse_flow_csv(std::string_view bytes);

/// Reads what flow_vtk wrote. Throws InputError for any other file.
LoadedFlow parse_flow_vtk(std::string_view bytes);

/// Reads either kind from a path, or from standard input for "-". Errors start with the path.
/// A file may hold 4 GiB, and a pipe, whose length is not known beforehand, 128 MiB.
LoadedFlow load_flow(const std::filesystem::path& path);

/// Throws InputError unless the path ends in .csv or .vtk and can be written. Call it before long work.
void check_flow_path(const std::filesystem::path& path);

/// Writes the kind that the path's extension names, atomically. Throws InputError.
void save_flow(const Flow& flow, const std::filesystem::path& path);

}  // namespace tabopt
