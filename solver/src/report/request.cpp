// The checks of a request, and the reading of its files.

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/solver/case_request.hpp>
#include <tabopt/solver/flow_files.hpp>
#include <tabopt/solver/profile_file.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "report/words.hpp"

namespace tabopt {
namespace {

std::string in_backquotes(std::string_view option) {
  std::string name(option);
  std::ranges::replace(name, '-', '_');
  return "`" + name + "`";
}

bool is_given(const CaseRequest& request, const CaseField& field) {
  return std::visit(
      [&](auto member) {
        if constexpr (requires { (request.*member).empty(); }) {
          return !(request.*member).empty();
        } else {
          return static_cast<bool>(request.*member);
        }
      },
      field.member);
}

void check_step_option(const CaseRequest& request, std::string_view name) {
  // In the order of CaseKind.
  constexpr std::array options = {"`lambda` or `steps`", "`cfl`, `acoustic_cfl`, `dt` or `steps`", "`steps`"};
  const bool of_flows = name == "cfl" || name == "acoustic-cfl" || name == "dt";
  if ((name == "lambda" && request.kind() != CaseKind::advection) ||
      (of_flows && request.kind() != CaseKind::euler)) {
    throw InputError(in_backquotes(name),
                     fmt::format("the step of {} is set by {}", case_name(request.problem),
                                 options.at(request.problem.index())));
  }
}

void check_given_fields(const CaseRequest& request, CaseTask task) {
  const std::vector<CaseField> own = case_fields(task);
  const bool solving = task == CaseTask::solve;
  for (const CaseField& field : case_fields(solving ? CaseTask::compare : CaseTask::solve)) {
    if (is_given(request, field) && std::ranges::count(own, field.name, &CaseField::name) == 0)
      throw InputError(in_backquotes(field.name), solving ? "this is for compare" : "this is for solve");
  }
  for (const std::vector<std::string_view>& names : exclusive_case_fields(task)) {
    std::vector<std::string> given;
    for (const std::string_view name : names) {
      if (is_given(request, *std::ranges::find(own, name, &CaseField::name)))
        given.push_back(in_backquotes(name));
    }
    if (given.size() > 1) throw InputError(fmt::format("give only one of {}", fmt::join(given, " and ")));
  }
  for (const CaseField& field : own) {
    if (!is_given(request, field)) continue;
    check_step_option(request, field.name);
    if (!field.kinds.empty()) request.only_for(field.kinds, in_backquotes(field.name));
  }
}

void check_lists(const CaseRequest& request, CaseTask task) {
  for (const auto& [name, counts] :
       {std::pair("`cells`", &request.cells), std::pair("`steps`", &request.steps),
        std::pair("`solves`", &request.solves)}) {
    if (std::ranges::count(*counts, 0U) > 0) throw InputError(name, "0 is not a positive whole number");
  }
  if (task == CaseTask::compare) {
    if (request.kind() != CaseKind::ode && request.epsilon.size() > 1)
      throw InputError("`epsilon`", "only the ODE cases take several values");
    return;
  }
  const bool flow = request.kind() == CaseKind::euler;
  if (flow && request.cells.size() > 2) throw InputError("`cells`", "give one number, or two for x and y");
  for (const auto& [name, count] :
       {std::pair("`scheme`", request.schemes.size()), std::pair("`cells`", flow ? 1 : request.cells.size()),
        std::pair("`steps`", request.steps.size()), std::pair("`epsilon`", request.epsilon.size()),
        std::pair("`tolerance`", request.tolerance.size())}) {
    if (count > 1) throw InputError(name, "give one value; compare takes several");
  }
}

void check_schemes(const CaseRequest& request, CaseTask task) {
  const std::vector<NamedScheme>& schemes = request.schemes;
  if (request.candidate && request.mode == SolveMode::tvd)
    throw InputError("`candidate`", "`mode` tvd runs the blend alone");
  if (task == CaseTask::solve) {
    if (request.candidate && !schemes.empty() && schemes.front().mode == SolveMode::tvd)
      throw InputError("`candidate`", "the ending :tvd runs the blend alone");
    return;
  }
  if (schemes.empty()) throw InputError("name the schemes to compare with `scheme`");
  for (const NamedScheme& scheme : schemes) {
    if (std::ranges::count(schemes, scheme.label(), &NamedScheme::label) > 1)
      throw InputError("`scheme`", excerpt(scheme.label()) + " is given twice");
  }
}

void read_start(CaseRequest& request) {
  const bool custom = request.problem == AnyCase(EulerCase::custom);
  const std::optional<std::string> path = request.initial ? request.initial : request.restart;
  if (custom && !path && !request.start) throw InputError("the case 'custom' needs `initial` or `restart`");
  if (custom && !request.final_time) throw InputError("the case 'custom' needs `final_time`");
  if (path && !request.start) {
    LoadedFlow loaded = load_flow(*path);
    if (request.restart && !loaded.resumable)
      throw InputError(*path, "it holds no time, gas and boundaries to restart with; use 'custom `initial`'");
    request.start = std::move(loaded.flow);
  }
  if (request.initial && request.start) {
    request.start->time = 0;
    request.start->thresholds.reset();
  }
}

void order_snapshots(CaseRequest& request) {
  std::vector<double>& times = request.snapshots;
  if (std::ranges::any_of(times, [](double time) { return std::isnan(time); }))
    throw InputError("`snapshots`", "a time is not a number");
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  request.earlier_snapshots += std::erase_if(
      times, [&](double time) { return request.start && time >= 0 && time < request.start->time; });
}

}  // namespace

std::pair<std::string, std::optional<SolveMode>> split_mode(const std::string& text) {
  if (std::error_code ignored; std::filesystem::exists(text, ignored)) return {text, std::nullopt};
  for (const auto& [word, mode] : words_for(SolveMode())) {
    if (text.ends_with(":" + word)) return {text.substr(0, text.size() - word.size() - 1), mode};
  }
  return {text, std::nullopt};
}

std::string NamedScheme::label() const {
  return mode ? name + ":" + reporting::word_of(*mode) : name;
}

void CaseRequest::only_for(const std::vector<CaseKind>& kinds, const std::string& option) const {
  if (std::ranges::count(kinds, kind()) > 0) return;
  constexpr std::array kind_names = {"advection", "Euler", "ODE"};
  std::vector<std::string_view> owners;
  owners.reserve(kinds.size());
  for (const CaseKind owner : kinds) owners.emplace_back(kind_names.at(static_cast<std::size_t>(owner)));
  throw InputError(option, fmt::format("this is for the {} cases, not for {}", fmt::join(owners, " and "),
                                       case_name(problem)));
}

void CaseRequest::prepare(CaseTask task) {
  check_given_fields(*this, task);
  const bool own_wave = problem == AnyCase(AdvectionCase::profile);
  if (initial && !own_wave && problem != AnyCase(EulerCase::custom)) {
    throw InputError("`initial`",
                     fmt::format("{} has its own initial state; your own goes with the case 'profile'{}",
                                 case_name(problem),
                                 task == CaseTask::solve ? " for a wave, or 'custom' for a flow" : ""));
  }
  if (absolute_tolerance && tolerance.empty())
    throw InputError("`absolute_tolerance`", "this needs `tolerance`");
  check_lists(*this, task);
  check_schemes(*this, task);
  if (kind() == CaseKind::advection && space == EulerSpace::fifth)
    throw InputError("`space`", "fifth order is for the Euler cases");
  if (!velocity.empty() && velocity.size() != 2)
    throw InputError("`velocity`", "give two components, as in 1,0.5");
  if (kind() == CaseKind::euler) read_start(*this);
  if (own_wave && profile.empty()) {
    if (!initial)
      throw InputError("the case 'profile' needs `initial`, which names a CSV table with a column w");
    profile = read_profile(*initial);
  }
  order_snapshots(*this);
}

}  // namespace tabopt
