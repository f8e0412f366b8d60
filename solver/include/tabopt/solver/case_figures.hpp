#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/euler.hpp>
#include <tabopt/tableau/figure.hpp>

// Plots of states. `label` names the computed solution in a legend.

namespace tabopt {

enum class FlowView : std::uint8_t { map, cut };

/// The solution against the exact one.
plot::Panel advection_panel(const AdvectionSummary& summary, const std::string& label);

/// A field in colour.
plot::Panel map_panel(const Flow& flow, Field field);

/// A field along the middle row of cells, against the reference if there is one.
plot::Panel cut_panel(const Flow& flow, const Flow* reference, Field field, const std::string& label);

/// The map or the cuts that show this case best, unless `field` or `view` is given.
plot::Figure flow_figure(EulerCase problem, const Flow& flow, const Flow* reference, const std::string& label,
                         std::optional<Field> field = {}, std::optional<FlowView> view = {});

}  // namespace tabopt
