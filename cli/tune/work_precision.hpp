#pragma once

#include <span>
#include <string>

#include <tabopt/optimizer/rank.hpp>

namespace tabopt::cli {

/// Draws error against work around the error asked for. The first scheme stands out, the next few have
/// colours and names, and the rest are grey. With nothing to draw it only warns.
void save_work_precision(std::span<const RankedScheme> schemes, double error, bool work_is_solves,
                         const std::string& title, const std::string& path);

}  // namespace tabopt::cli
