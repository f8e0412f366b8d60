#include <fmt/format.h>

#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/verify/verify.hpp>

#include "reproduce/lab.hpp"
#include "reproduce/studies.hpp"

namespace tabopt::cli::paper {
namespace {

std::vector<std::string> description(const std::string& name, const Scheme& scheme) {
  std::vector<std::string> row = {name, fmt::format("{:.6f}", scheme.lambda.value().to_double())};
  for (std::size_t k = 2; k < scheme.theta.size(); ++k)
    row.push_back(fmt::format("{:.6f}", scheme.theta[k].to_double()));
  const Report report = verify(scheme);
  row.insert(row.end(), {fmt::format("{:.6f}", report.objective.value()), report.ok() ? "yes" : "no"});
  return row;
}

}  // namespace

Findings four_stage_search(Lab& lab) {
  const Scheme printed = tvd34.method().scheme;
  const double lambda = printed.lambda.value().to_double();
  const double last_weight = printed.theta.back().to_double();
  Comparison rows{"search", "The optimum"};
  DataTable table{
      "search-schemes",
      "The schemes found",
      {{"scheme", "λ", "θ3", "θ4", "θ5", "λ + Σθ", "certified", "starts", "starts at the optimum"},
       description("the paper's TVD3(4)", printed)}};
  table.rows.back().resize(table.rows.front().size());
  Findings findings{
      "Each row is a new search from random starts with the seed 1, over pairs of four stages and order 3. "
      "The "
      "first is the paper's problem with one more constraint, θ5 ≥ 0.1. Without it the maximum is 5, which "
      "is "
      "IMEX1 after three wasted stages. The other two keep one of the paper's values and raise the other."};

  const auto compare = [&](const std::string& quantity, const Problem& problem, double paper,
                           const char* cause) {
    const SearchSummary found = lab.run(problem);
    const Scheme& scheme = found.scheme.value();
    const std::string file = fmt::format("found-{}.json", name_of(problem.objective));
    rows.rows.push_back({quantity, Rule::score, paper, found.objective, cause});
    std::vector<std::string>& row = table.rows.emplace_back(description(file, scheme));
    row.insert(row.end(), {std::to_string(found.restarts), std::to_string(found.hits)});
    findings.attachments.push_back({file, "tabopt search " + problem.command_line(), scheme_to_json(scheme)});
  };
  Problem problem;
  compare("largest λ + Σθ with λ ≥ 0.5", problem, verify(printed).objective.value(),
          "The printed scheme is not the maximum of its problem.");
  const char* dominated = "The printed scheme is not on the front of λ against θ5.";
  problem.objective = Objective::weight;
  problem.min_lambda = lambda;
  compare("largest θ5 with the paper's λ", problem, last_weight, dominated);
  problem = {};
  problem.objective = Objective::cfl;
  problem.min_weight = last_weight;
  compare("largest λ with the paper's θ5", problem, lambda, dominated);
  findings.comparisons = {rows};
  findings.tables = {table};
  return findings;
}

}  // namespace tabopt::cli::paper
