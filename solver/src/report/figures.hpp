#pragma once

#include <string>
#include <vector>

#include <tabopt/tableau/figure.hpp>

namespace tabopt::reporting {

/// Solutions on one row of cells. The first series is the reference.
plot::Panel profile_panel(std::string title, const std::string& field, std::vector<plot::Series> series);

}  // namespace tabopt::reporting
