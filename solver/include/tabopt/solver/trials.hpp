#pragma once

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/euler.hpp>
#include <tabopt/solver/study.hpp>

/// The runs of a study of the built-in cases.
///
///     study::Contender ours{"ours"};
///     ours.trials.push_back(study::run_trial(options, {.cells = 4000, .solves = 400}));
namespace tabopt::study {

/// The options with equal steps that end at the final time.
AdvectionOptions with_steps(AdvectionOptions options, std::size_t steps);
EulerOptions with_steps(EulerOptions options, std::size_t steps);

/// Checks a trial without running it, and throws InputError with the reason. For a number of solves the plan
/// is that of the most steps that they could pay for.
AdvectionPlan plan_trial(AdvectionOptions options, const Resolution& resolution);
EulerPlan plan_trial(EulerOptions options, const Resolution& resolution);

/// The field is w. Throws as plan_trial does.
Trial run_trial(AdvectionOptions options, const Resolution& resolution);

/// The fields are the density and the momentum. Throws as plan_trial does, and if the case has no reference.
Trial run_trial(EulerOptions options, const Resolution& resolution);

}  // namespace tabopt::study
