#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/solver/euler.hpp>
#include <tabopt/solver/flow_files.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "run_record.hpp"
#include "run_support.hpp"

namespace tabopt {
namespace {

constexpr std::size_t largest_file = std::size_t{1} << 32;
constexpr std::size_t largest_stream = std::size_t{1} << 27;  // Only reading it all shows that it never ends.

bool names_vtk(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (extension != ".vtk" && extension != ".csv")
    throw InputError(path.string(), "a state must end in .vtk or .csv");
  return extension == ".vtk";
}

Boundary boundary_of(double code) {
  if (code != 0 && code != 1 && code != 2) {
    throw InputError(fmt::format("a boundary is 0 (periodic), 1 (wall) or 2 (zero gradient), not {}", code));
  }
  return static_cast<Boundary>(static_cast<int>(code));
}

}  // namespace

RunRecord run_record_of(const Flow& flow) {
  constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
  const std::array<double, 2> thresholds = flow.thresholds.value_or(std::array{unknown, unknown});
  const std::array<double, 2> velocity = flow.carrying_velocity.value_or(std::array{unknown, unknown});
  const auto code = [](const Axis& axis) { return static_cast<double>(static_cast<int>(axis.boundary)); };
  return {flow.time,
          flow.gas.mach,
          flow.gas.gamma,
          flow.gas.base_density,
          code(flow.grid.x),
          code(flow.grid.y),
          thresholds[0],
          thresholds[1],
          velocity[0],
          velocity[1],
          flow.density_ratio.value_or(unknown),
          flow.origin ? static_cast<double>(static_cast<int>(*flow.origin)) : unknown};
}

void apply_run_record(const RunRecord& record, Flow& flow) {
  const auto& [time, mach, gamma, base_density, boundary_x, boundary_y, threshold_x, threshold_y, u, v, ratio,
               origin] = record;
  require_within("the time", time, 0, 1e15);
  require_positive("the base density", base_density);
  flow.time = time;
  flow.gas = {mach, gamma, base_density};
  flow.grid.x.boundary = boundary_of(boundary_x);
  flow.grid.y.boundary = boundary_of(boundary_y);
  if (std::isfinite(threshold_x + threshold_y)) flow.thresholds = {threshold_x, threshold_y};
  if (std::isfinite(u + v)) flow.carrying_velocity = {u, v};
  if (std::isfinite(ratio)) flow.density_ratio = ratio;
  require_within("the density ratio", flow.density_ratio, 1, 1e9);
  if (std::isnan(origin)) return;
  flow.origin = EulerCase::custom;  // For a case of a later release.
  for (const EulerCaseInfo& info : euler_cases()) {
    if (static_cast<int>(info.problem) == origin) flow.origin = info.problem;
  }
}

LoadedFlow load_flow(const std::filesystem::path& path) {
  std::error_code ignored;
  const bool has_size = path != "-" && std::filesystem::is_regular_file(path, ignored);
  const std::string bytes = read_file(path, has_size ? largest_file : largest_stream);
  try {
    return bytes.starts_with("# vtk") ? parse_flow_vtk(bytes) : parse_flow_csv(bytes);
  } catch (const InputError& error) {
    throw InputError(path.string(), error.what());
  }
}

void check_flow_path(const std::filesystem::path& path) {
  names_vtk(path);
  check_writable(path);
}

void save_flow(const Flow& flow, const std::filesystem::path& path) {
  write_file_atomically(path, names_vtk(path) ? flow_vtk(flow) : flow_csv(flow));
}

}  // namespace tabopt
