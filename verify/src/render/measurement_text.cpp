#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/verify/measure_order.hpp>

#include "render/words.hpp"

namespace tabopt {

using namespace rendering;

std::string measurement_text(const OrderMeasurement& measurement, std::size_t width) {
  const auto order_of = [](const MeasuredOrder& found) {
    return fmt::format("{}{}", found.at_least ? "at least " : "", found.order);
  };
  Rows rows{{"", "order", "largest residual", "error norm", "first failing condition"}};
  Row findings;
  const auto add = [&](const std::string& label, const MeasuredOrder& found) {
    const std::optional<OrderCondition>& next = found.first_failure;
    rows.push_back(
        {label, order_of(found), found.order > 0 ? fmt::format("{:.1e}", found.residual) : "-",
         found.error_norm ? fmt::format("{:.4e}", *found.error_norm) : "-",
         next ? fmt::format("{} = {} misses by {:.2g}", next->formula, next->target, std::abs(next->residual))
              : "-"});
    for (const std::string& finding : found.findings)
      findings.push_back(measurement.explicit_part ? fmt::format("{}: {}", label, finding) : finding);
  };
  if (measurement.explicit_part) add("explicit", *measurement.explicit_part);
  if (measurement.implicit_part) add("implicit", *measurement.implicit_part);
  add(measurement.explicit_part ? "coupled" : "method", measurement.whole);

  Page page(width);
  page.line(fmt::format("The measured order is {}.", order_of(measurement.whole)));
  page.section("Order conditions", rows);
  page.list("Findings", findings);
  return page.text();
}

}  // namespace tabopt
