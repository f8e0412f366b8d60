#pragma once

#include <optional>
#include <string>

namespace tabopt {

/// C and C++ get one text, and so do MATLAB and Octave.
enum class ProbeLanguage { c, fortran, julia, matlab };

/// The size of the order test.
struct OrderTest {
  bool pair = false;
  /// The highest order whose conditions are tried. By default a dense Jacobian stays cheap.
  std::optional<int> max_order{};
};

/// The source of the right-hand side of probe.hpp, or of that of measure_order.hpp. A program that steps with
/// it prints what `parse_runs` reads. Throws InputError if `max_order` is out of range.
std::string right_hand_side(ProbeLanguage language, const std::optional<OrderTest>& order_test = {});

}  // namespace tabopt
