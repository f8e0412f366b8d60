#pragma once

#include <string>
#include <utility>
#include <vector>

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/flow.hpp>

#include "support/plot.hpp"

namespace tabopt::cli {

/// The fields that can be plotted, by their names on the command line.
std::vector<std::pair<std::string, Field>> plot_fields();

/// The solution against the exact one.
Panel advection_panel(const AdvectionSummary& summary, const std::string& label);

/// Solutions on one row of cells. The first series is the reference.
Panel profile_panel(std::string title, const std::string& field, std::vector<Series> series);

/// A field in colour.
Panel map_panel(const Flow& flow, Field field);

/// A field along the middle row of cells, against the reference if there is one.
Panel cut_panel(const Flow& flow, const Flow* reference, Field field, const std::string& label);

}  // namespace tabopt::cli
