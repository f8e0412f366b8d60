#include <cmath>

#include <fmt/format.h>

#include "render/words.hpp"

namespace tabopt::rendering {
namespace {

/// The parts of a pair, and then the whole.
std::vector<std::pair<std::string, const MeasuredOrder*>> measured_orders(
    const OrderMeasurement& measurement) {
  if (!measurement.explicit_part || !measurement.implicit_part) return {{"", &measurement.whole}};
  return {{"explicit: ", &*measurement.explicit_part},
          {"implicit: ", &*measurement.implicit_part},
          {"coupled: ", &measurement.whole}};
}

/// Empty if no order is claimed.
std::string measured_claim(const MeasuredOrder& found, std::optional<int> claim) {
  if (!claim) return "";
  if (found.order >= *claim) return fmt::format("order {} holds", *claim);
  if (found.at_least) return fmt::format("order {} is not shown, only order {}", *claim, found.order);
  return fmt::format("order {} does not hold: the order is {}", *claim, found.order);
}

constexpr const char* untested_advice =
    "for higher orders, print the right-hand side with a larger --max-order";

}  // namespace

std::string measured_run_text(const Verified& verified, std::size_t width) {
  const OrderMeasurement& measurement = verified.measurement.value();
  std::string outcome = measured_claim(measurement.whole, verified.scheme.claims.order);
  if (outcome.empty()) {
    outcome = measurement.ok() ? "no fault was found; --order P claims an order" : "see the findings";
  } else if (!measurement.ok()) {
    outcome += "; see the findings";
  }
  Page page(width);
  page.line(fmt::format("{}: {}", verified.ok ? "OK" : "FAILED", outcome));
  page.append("\n");
  page.line(verified.scheme.name + ": a run of the order test");
  page.append(measurement_text(measurement, width));
  if (measurement.whole.cause == MeasuredOrder::Cause::untested) page.list("Left out", {untested_advice});
  return page.text();
}

Row measured_run_row(const Verified& verified) {
  const OrderMeasurement& measurement = verified.measurement.value();
  const MeasuredOrder& whole = measurement.whole;
  const auto as_report = [](const MeasuredOrder& found) {
    const int digits = static_cast<int>(-std::log10(std::max(found.residual, 1e-16)));
    return OrderReport{found.order, found.at_least, false, digits, found.residual, {}, {}};
  };
  Row orders;
  for (const auto& [prefix, found] : measured_orders(measurement))
    orders.push_back(order_text(as_report(*found)));
  const char* passed = measurement.ok() ? "ok" : "warning";
  return {verified.where,
          verified.ok ? passed : "FAILED",
          "-",
          joined(orders, "/"),
          "-",
          accuracy_text(as_report(whole))};
}

Row measured_run_remarks(const Verified& verified) {
  const OrderMeasurement& measurement = verified.measurement.value();
  const std::optional<int> claim = verified.scheme.claims.order;
  Row remarks;
  if (measurement.whole.order < claim.value_or(0))
    remarks.push_back(measured_claim(measurement.whole, claim));
  for (const auto& [prefix, found] : measured_orders(measurement)) {
    if (found->ok() && found->noise == MeasuredOrder::Noise::none) continue;
    for (const std::string& finding : found->findings) remarks.push_back(prefix + finding);
  }
  if (measurement.whole.cause == MeasuredOrder::Cause::untested) remarks.emplace_back(untested_advice);
  return remarks;
}

}  // namespace tabopt::rendering
