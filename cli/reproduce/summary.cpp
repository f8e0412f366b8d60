#include <fmt/format.h>

#include "reproduce/report.hpp"
#include "support/console.hpp"
#include "support/json_output.hpp"

namespace tabopt::cli::paper {
namespace {

Json tally_json(const Tally& tally) {
  Json object;
  for (std::size_t k = 0; k < tally.size(); ++k) object[std::string(agreement_names.at(k))] = tally.at(k);
  return object;
}

Json section_json(const Section& section) {
  Json rows = Json::array();
  for (const Comparison& comparison : section.findings.comparisons) {
    for (const Row& row : comparison.rows) {
      rows.push_back({{"table", comparison.stem},
                      {"quantity", row.quantity},
                      {"paper", json_number(row.paper)},
                      {"ours", json_number(row.ours)},
                      {"rule", row.rule_name()},
                      {"verdict", row.verdict()},
                      {"cause", row.cause_text()},
                      {"statement", row.words}});
    }
  }
  return {{"source", section.study.source},
          {"seconds", section.seconds},
          {"counts", tally_json(section.findings.tally())},
          {"rows", rows}};
}

}  // namespace

Tally Reproduction::tally() const {
  Tally total{};
  for (const Section& section : sections) {
    const Tally own = section.findings.tally();
    for (std::size_t k = 0; k < total.size(); ++k) total.at(k) += own.at(k);
  }
  return total;
}

double Reproduction::seconds() const {
  double total = 0;
  for (const Section& section : sections) total += section.seconds;
  return total;
}

std::string report_text(const Reproduction& reproduction) {
  std::vector<std::vector<std::string>> rows = {{"section", "in the paper"}};
  for (const std::string_view name : agreement_names) rows[0].emplace_back(name);
  rows[0].emplace_back("seconds");
  const auto add = [&](std::string_view name, std::string_view source, const Tally& tally, double seconds) {
    rows.push_back({std::string(name), std::string(source)});
    for (const std::size_t count : tally) rows.back().push_back(std::to_string(count));
    rows.back().push_back(fmt::format("{:.1f}", seconds));
  };
  for (const Section& section : reproduction.sections)
    add(section.study.name, section.study.source, section.findings.tally(), section.seconds);
  add("total", "", reproduction.tally(), reproduction.seconds());
  return format_table(rows);
}

void print_report_json(const Reproduction& reproduction, const std::string& folder,
                       const std::vector<std::string>& files) {
  Json sections = Json::object();
  for (const Section& section : reproduction.sections)
    sections[std::string(section.study.name)] = section_json(section);
  print_json({{"ok", reproduction.failures.empty()},
              {"failures", reproduction.failures},
              {"counts", tally_json(reproduction.tally())},
              {"seconds", reproduction.seconds()},
              {"sections", sections},
              {"folder", folder},
              {"files", files}});
}

}  // namespace tabopt::cli::paper
