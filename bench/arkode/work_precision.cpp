#include "work_precision.hpp"

#include <fmt/format.h>

namespace tabopt::bench {

cli::Figure work_precision(const std::vector<Results>& all, const std::vector<Case>& cases, int highest_order,
                           const std::string& title) {
  cli::Figure figure{{}, problems.size(), title};
  for (const double epsilon : {1e-3, 1e-6}) {
    for (std::size_t k = 0; k < cases.size(); ++k) {
      if (cases[k].epsilon != epsilon) continue;
      cli::Panel panel{.title = fmt::format("{}, epsilon = {:g}", cases[k].ode_case->name, epsilon),
                       .x_label = "implicit solves",
                       .y_label = "error at the final time",
                       .log_x = true,
                       .log_y = true};
      for (const Results& results : all) {
        if (results.contender.order > highest_order) continue;
        cli::Series series{results.contender.name, {}, {}, cli::Series::Style::line_and_points};
        for (const Run& one : results.sweeps[k]) {
          series.x.push_back(one.solves);
          series.y.push_back(one.error);
        }
        panel.series.push_back(series);
      }
      figure.panels.push_back(panel);
    }
  }
  return figure;
}

}  // namespace tabopt::bench
