#pragma once

#include <array>
#include <string_view>

#include <tabopt/solver/flow.hpp>

namespace tabopt {

/// What a restart needs besides the grid and the state.
inline constexpr std::array<std::string_view, 12> run_record_names = {
    "time",        "mach",        "gamma",      "base_density", "boundary_x",    "boundary_y",
    "threshold_x", "threshold_y", "carrying_u", "carrying_v",   "density_ratio", "origin"};

/// The files of format 1 end their record before the origin.
inline constexpr std::size_t first_record_size = 11;

/// What a flow does not have is NaN.
using RunRecord = std::array<double, run_record_names.size()>;

RunRecord run_record_of(const Flow& flow);

/// Throws InputError for a value that no run writes.
void apply_run_record(const RunRecord& record, Flow& flow);

}  // namespace tabopt
