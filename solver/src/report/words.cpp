#include "report/words.hpp"

#include <array>

#include <fmt/format.h>

#include <tabopt/tableau/detail/shell_word.hpp>
#include <tabopt/tableau/stability.hpp>
#include <tabopt/tableau/text_layout.hpp>

namespace tabopt::reporting {

std::string mode_phrase(SolveMode mode) {
  // In the order of SolveMode.
  constexpr std::array phrases = {" under MOOD", ", parachute alone", ", unlimited", " under repair"};
  return phrases.at(static_cast<std::size_t>(mode));
}

std::string parachute_label(const MethodPlan& plan) {
  if (plan.parachute_replaced) return plan.parachute_name;
  return (plan.parachute_is_embedded ? "embedded method of " : "blend of ") + plan.parachute_name;
}

std::string method_label(SolveMode mode, const MethodPlan& plan) {
  return mode == SolveMode::tvd ? parachute_label(plan) : plan.candidate_name + mode_phrase(mode);
}

std::string fallback_advice(SolveMode mode, const MethodPlan& plan,
                            std::optional<std::string_view> compared) {
  if (!plan.candidate_is_a_stable) {
    if (compared) return "its pair is not A-stable; try a stable one, as with --scheme ars443:repair";
    return fmt::format("its pair is not A-stable; try --candidate ars443{}",
                       mode == SolveMode::mood ? ", and at a jump --mode repair too" : "");
  }
  if (mode == SolveMode::mood) {
    return "MOOD rejects a whole step for an overshoot in one cell; try " +
           (compared ? fmt::format("--scheme {}:repair", detail::shell_word(*compared)) : "--mode repair");
  }
  return "the repair could not mend it, as when a pair is unstable at this step; try shorter "
         "steps";
}

std::vector<std::string> warnings_for(SolveMode mode, const AdvectionPlan& plan) {
  std::vector<std::string> warnings = parachute_warnings(mode, plan.method);
  if (mode == SolveMode::unlimited && !plan.method.candidate_is_a_stable)
    warnings.emplace_back(
        "the pair is not A-stable, so alone it may blow up once the fast wave crosses a cell in a step");
  if (mode == SolveMode::repair && !plan.method.candidate_is_a_stable) {
    warnings.emplace_back(
        "the pair is not A-stable; the repair can hide that at a jump, but smooth parts turn into stairs");
  }
  if (mode != SolveMode::unlimited && plan.certified_lambda && plan.longest_lambda > *plan.certified_lambda) {
    const bool limited = plan.certified_lambda != plan.method.certified_lambda;
    warnings.push_back(fmt::format(
        "lambda = {:.10g} is above the largest certified value, {:.10g}{}; total variation may grow",
        plan.longest_lambda, *plan.certified_lambda,
        limited ? " (half the scheme's own, for the limiter)" : ""));
  }
  return warnings;
}

std::vector<std::string> warnings_for(SolveMode mode, const EulerPlan& plan) {
  const MethodPlan& method = plan.method;
  std::vector<std::string> warnings;
  if (mode != SolveMode::unlimited) warnings = parachute_warnings(mode, method);
  if (mode == SolveMode::unlimited && !method.candidate_is_a_stable) {
    warnings.emplace_back(
        "the pair is not A-stable, so alone it amplifies the sound waves that a step does not resolve");
  }
  const bool stiff = plan.mach < 0.1 && plan.step.kind != StepRule::Kind::acoustic;
  if (mode != SolveMode::tvd && stiff && method.candidate_is_a_stable &&
      method.stiff_amplification > max_safe_stiff_amplification) {
    warnings.push_back(stiff_amplification_warning(method.stiff_amplification) +
                       "; at this Mach number --candidate ars443 is safer");
  }
  return warnings;
}

std::string files_text(const std::vector<std::string>& files) {
  std::string text;
  for (const std::string& file : files) text += fmt::format("wrote {}\n", printable(file));
  return text;
}

}  // namespace tabopt::reporting
