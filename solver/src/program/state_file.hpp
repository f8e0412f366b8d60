#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tabopt::program {

/// About ten million numbers as text.
inline constexpr std::size_t max_state_bytes = std::size_t{1} << 28;

inline constexpr const char* not_finite_cause = "the state is not finite";

/// The finite numbers of a NumPy file or of a text, in their order; a complex one is two. A text may have
/// comments and a row of column names, and nothing else. Throws InputError with the line and the cause.
std::vector<double> read_state(std::string_view bytes);

/// The file `model`, which `read_state` takes, with these numbers in place of its own, to full precision.
/// Throws InputError unless they are as many.
std::string state_like(std::string_view model, std::span<const double> state);

/// The norm of the rounding errors that the digits of these numbers suggest, over that of the numbers.
double printed_rounding(std::span<const double> state);

}  // namespace tabopt::program
