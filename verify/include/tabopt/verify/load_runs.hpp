#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/load.hpp>
#include <tabopt/verify/measure_order.hpp>
#include <tabopt/verify/render.hpp>

// Reading what a program prints once it is linked to `right_hand_side`; see docs/probe-languages.md.

namespace tabopt {

/// What a run of the order test showed.
struct MeasuredRun {
  std::string label;
  OrderMeasurement measurement;
};

/// A run of the order test gives no scheme. So it is listed as a method that cannot be read, and its
/// measurement is put here.
struct OrderRuns {
  MeasureOptions options{};
  std::map<std::string, MeasuredRun> by_name{};  ///< By the name of the listed method.
};

/// `load_scheme`, which also takes a printed run of the tableau test. FILE:LABEL picks one of several.
/// One of the order test is refused, but is first measured into `order_runs`.
LoadedScheme load_scheme_or_run(const std::string& where, OrderRuns* order_runs = nullptr);

/// `load_methods`, which also takes printed runs. Those of the order test need `order_runs`.
std::vector<ListedMethod> load_methods_or_runs(const std::string& where, OrderRuns* order_runs = nullptr);

/// The runs among the lines of `bytes`, or the one that `pick` names; nothing if no line is of a run. Throws
/// InputError, with the line and the cause, if there is only one and it cannot be read.
std::optional<std::vector<ListedMethod>> parse_runs(std::string_view bytes, std::string_view pick = "",
                                                    OrderRuns* order_runs = nullptr);

/// The outcome of a measurement. A claimed order decides it. Without one, or with `strict`, it must also have
/// found no fault. Throws InputError on any other claim, since that needs a tableau.
Verified verify_measured(const std::string& where, const MeasuredRun& run, const Claims& claims = {},
                         bool strict = false);

}  // namespace tabopt
