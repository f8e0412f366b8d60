#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/equation.hpp>

namespace tabopt::program {

/// How the failure of a run begins whose state has another size than the first one's.
inline constexpr std::string_view changed_size = "the size of its state changed";

/// Does `ProgramEquation::check`.
std::vector<std::string> check_protocol(Equation& equation, double error, int threads,
                                        const Deadline& deadline);

}  // namespace tabopt::program
