#pragma once

#include <cstdio>
#include <string>

#include <tabopt/solver/ode_cases.hpp>

#include "ode/ode.hpp"
#include "support/json_output.hpp"

namespace tabopt::cli {

const OdeCase& case_of(const OdeRequest& request);

/// The final time and the cells.
OdeParameters parameters_of(const OdeRequest& request);

/// The scheme that a name stands for: itself, or with :tvd its blend.
Scheme ode_scheme(const OdeRequest& request, const std::string& name);

/// Standard output, unless a table goes there.
std::FILE* text_stream(const OdeRequest& request);

/// The files that were written, without standard output.
std::vector<std::string> write_table(const OdeRequest& request, const std::string& csv);

/// The steps, the cost and the errors of one run.
Json run_json(const OdeCase& ode_case, const OdeStepping& stepping, const OdeSummary& run,
              const OdeErrors* errors);

}  // namespace tabopt::cli
