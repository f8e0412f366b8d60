#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <tabopt/solver/flow.hpp>
#include <tabopt/solver/number_table.hpp>

namespace tabopt {

/// Such as "line 7".
std::string line_of(const NumberTable& table, std::size_t row);

/// The uniform axis whose cell centres these are. One cell gives no length, which is left 0.
Axis axis_through(std::vector<double> centres);

/// The cell at the coordinate `name`, which stands in a column and a row. Throws InputError, with the line,
/// if that is no centre.
std::size_t index_along(const Axis& axis, const NumberTable& table, std::size_t column, char name,
                        std::size_t row);

}  // namespace tabopt
