#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include <tabopt/solver/case_runs.hpp>
#include <tabopt/tableau/detail/json_values.hpp>
#include <tabopt/tableau/text_layout.hpp>

#include "report/words.hpp"

/// The reports of the ODE cases, to which the public functions hand over.
namespace tabopt::reporting {

using Json = nlohmann::ordered_json;
using Rows = std::vector<std::vector<std::string>>;
inline constexpr auto json_number = detail::number_in_json<Json>;

/// The steps, the cost and the errors of one run.
Json ode_run_json(const OdeCase& ode_case, const OdeStepping& stepping, const OdeSummary& run,
                  const OdeErrors* errors);

std::string ode_text(const SolvedOde& solved, const std::string& scheme, std::size_t width);
Json ode_json(const SolvedOde& solved, const std::string& scheme);
std::string ode_csv(const SolvedOde& solved);
plot::Figure ode_figure(const SolvedOde& solved, const std::string& scheme);

std::string ode_text(const CaseComparison& compared, std::size_t width);
Json ode_json(const CaseComparison& compared);
std::string ode_csv(const CaseComparison& compared);
plot::Figure ode_figure(const CaseComparison& compared);

/// For CaseComparison::failures.
std::vector<std::string> ode_failures(const CaseComparison& compared);

}  // namespace tabopt::reporting
