#include <algorithm>
#include <span>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <tabopt/optimizer/reports.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/detail/json_values.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/text_layout.hpp>

namespace tabopt {
namespace {

using ReportJson = nlohmann::ordered_json;

constexpr const char* front_table_name = "front.csv";

std::string front_file_name(std::size_t index) {
  return fmt::format("front-{:02}.json", index + 1);
}

double certified_step(const Scheme& scheme) {
  return scheme.lambda.value_or(Coefficient()).to_double();
}

double last_weight(const Scheme& scheme) {
  return scheme.theta.back().to_double();
}

plot::Series front_series(std::string label, std::span<const Scheme> schemes, plot::Series::Style style) {
  plot::Series series{std::move(label), {}, {}, style};
  for (const Scheme& scheme : schemes) {
    series.x.push_back(certified_step(scheme));
    series.y.push_back(last_weight(scheme));
  }
  return series;
}

}  // namespace

std::string render_json(const StepReport& step) {
  const ReportJson json = {
      {"direct", step.direct},
      {"bound", step.bound},
      {"evaluations", step.evaluations},
      {"per_evaluation", step.per_evaluation},
      {"catalogue_best", step.catalogue_best},
      {"catalogue_per_evaluation", step.catalogue_per_evaluation},
      {"internal_amplification",
       step.internal_amplification ? ReportJson(*step.internal_amplification) : ReportJson()},
      {"min_abscissa", step.min_abscissa},
      {"max_abscissa", step.max_abscissa}};
  return detail::json_text(json) + "\n";
}

std::vector<FileUse> front_outputs(const std::filesystem::path& folder, int points) {
  std::vector<FileUse> files = {{"`output`", (folder / front_table_name).string()}};
  for (int i = 0; i < points; ++i)
    files.push_back({"`output`", (folder / front_file_name(i)).string(), Content::scheme});
  return files;
}

std::vector<std::string> save_front(const ParetoSummary& summary, const std::filesystem::path& folder) {
  std::string csv = csv_row({"lambda", "theta_last", "file"});
  for (std::size_t i = 0; i < summary.front.size(); ++i) {
    const Scheme& scheme = summary.front[i];
    write_file_atomically(folder / front_file_name(i), scheme_to_json(scheme));
    csv += csv_row(
        {fmt::to_string(certified_step(scheme)), fmt::to_string(last_weight(scheme)), front_file_name(i)});
  }
  write_file_atomically(folder / front_table_name, csv);
  const std::filesystem::path next = folder / front_file_name(summary.front.size());
  if (std::error_code ignored; !std::filesystem::exists(next, ignored)) return {};
  return {next.string() + " and any later files are from an earlier run; front.csv lists this one's"};
}

std::string render_text(const ParetoSummary& summary, const FrontFiles& files, std::size_t width) {
  if (summary.front.empty()) return "no scheme found: " + summary.advice + "\n";
  std::vector<std::vector<std::string>> rows = {{"lambda", "last weight"}};
  if (files.folder) rows[0].emplace_back("file");
  for (std::size_t i = 0; i < summary.front.size(); ++i) {
    const Scheme& scheme = summary.front[i];
    rows.push_back(
        {fmt::format("{:.6f}", certified_step(scheme)), fmt::format("{:.6f}", last_weight(scheme))});
    if (files.folder) rows.back().push_back((*files.folder / front_file_name(i)).string());
  }
  std::string table = layout_table(rows, "", width);
  if (!files.folder) return table;
  return fmt::format("{}\nWrote {}{}.\n", table, printable((*files.folder / front_table_name).string()),
                     files.plot ? " and " + printable(files.plot->string()) : "");
}

std::string render_json(const ParetoSummary& summary, const FrontFiles& files) {
  const auto in_folder = [&](const std::string& name) {
    return files.folder ? ReportJson((*files.folder / name).string()) : ReportJson();
  };
  ReportJson json = {{"front", ReportJson::array()}};
  for (std::size_t i = 0; i < summary.front.size(); ++i) {
    const Scheme& scheme = summary.front[i];
    json["front"].push_back({{"lambda", certified_step(scheme)},
                             {"theta_last", last_weight(scheme)},
                             {"file", in_folder(front_file_name(i))}});
  }
  if (summary.front.empty()) {
    json["message"] = with_option_names(summary.advice);
  } else {
    json["csv"] = in_folder(front_table_name);
    json["plot"] = files.plot ? ReportJson(files.plot->string()) : ReportJson();
    json["warnings"] = summary.warnings;
  }
  return detail::json_text(json) + "\n";
}

plot::Figure front_figure(const Problem& problem, const ParetoSummary& summary) {
  if (summary.front.empty()) return {.why_empty = summary.advice};
  const plot::Series front =
      front_series("certified schemes", summary.front, plot::Series::Style::line_and_points);
  plot::Panel panel{
      .title = fmt::format("Best found for order {} with {} stages", problem.order, problem.stages),
      .x_label = "certified step λ",
      .y_label = "last weight θ",
      .series = {front}};
  for (const char* name : {"tvd3", "tvd3-4"}) {
    const Scheme paper = catalogue_scheme(name).value();
    panel.series.push_back(
        front_series(paper.name + ", Michel-Dansac and Thomann", {&paper, 1}, plot::Series::Style::points));
  }
  panel.x_range = plot::Range{0, 1.05 * std::max(1.0, front.x.back())};
  panel.y_range = plot::Range{0, 1.1 * std::max(0.5, front.y.front())};
  return {{panel}};
}

}  // namespace tabopt
