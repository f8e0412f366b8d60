#include <algorithm>

#include <fmt/format.h>

#include "render/words.hpp"

namespace tabopt {

using namespace rendering;

namespace {

/// "explicit/implicit/coupled", or the one order of a single method.
template <class Select>
std::string orders_cell(const Report& report, Select select) {
  Row cells;
  const auto add = [&](const auto& found) {
    if (!found) return;
    if (const std::optional<OrderReport> order = select(*found)) cells.push_back(order_text(*order));
  };
  add(report.explicit_part);
  add(report.implicit_part);
  add(report.pair);
  return cells.empty() ? "-" : joined(cells, "/");
}

std::string known_as_cell(const std::optional<CatalogueMatch>& match) {
  if (!match) return "-";
  return (match->equal && !match->swapped && match->part.empty() ? "" : "~") + match->name;
}

Row table_row(const Verified& verified) {
  if (verified.measurement) return measured_run_row(verified);
  if (!verified.report) return {verified.where, "UNUSABLE"};
  const Report& report = *verified.report;
  const bool certified = report.pair && report.pair->tvd && report.pair->tvd->lambda_max > 0;
  return {verified.where,
          !verified.ok              ? "FAILED"
          : report.warnings.empty() ? "ok"
                                    : "warning",
          std::to_string(verified.scheme.stages()),
          orders_cell(report, [](const auto& found) { return found.order; }),
          orders_cell(report, [](const auto& found) { return found.embedded_order; }),
          accuracy_text(report.order()),
          report.implicit_part ? stability_word(report.implicit_part->stability) : "-",
          certified ? number(report.pair->tvd->lambda_max) : "-",
          known_as_cell(report.known_as)};
}

Row remarks_on(const Report& report) {
  Row remarks;
  for (const ClaimResult& result : report.claims.results) {
    if (!holds(result.verdict)) remarks.push_back(to_string(result));
  }
  remarks.insert(remarks.end(), report.warnings.begin(), report.warnings.end());
  for (const Diagnosis& diagnosis : report.diagnoses)
    remarks.push_back((diagnosis.embedded ? "embedded weights: " : "") + diagnosis.explanation);
  for (const std::string& assumption : report.assumptions) remarks.push_back("assumed: " + assumption);
  return remarks;
}

/// "FILE:" if all are methods of that one file.
std::string shared_file(const std::vector<Verified>& all) {
  std::string file = all.empty() ? "" : all[0].where.substr(0, all[0].where.rfind(':') + 1);
  const auto is_in_file = [&](const Verified& x) { return x.where.starts_with(file); };
  return std::all_of(all.begin(), all.end(), is_in_file) ? file : "";
}

}  // namespace

std::string report_text(const std::vector<Verified>& all, std::size_t width) {
  Page page(width);
  const auto passed =
      static_cast<std::size_t>(std::count_if(all.begin(), all.end(), [](const Verified& x) { return x.ok; }));
  const auto unread = std::count_if(all.begin(), all.end(), [](const Verified& x) { return !x.usable(); });
  page.line(fmt::format("{}: {} of {} schemes pass{}", passed == all.size() ? "OK" : "FAILED", passed,
                        all.size(), unread == 0 ? "" : fmt::format(", and {} could not be read", unread)));
  if (std::any_of(all.begin(), all.end(),
                  [](const Verified& x) { return x.report && x.report->constants_only; }))
    page.line(constants_only_note);
  Rows rows = {{"scheme", "result", "stages", "order", "embedded", "conditions hold", "stability",
                "TVD lambda", "known as"}};
  const std::string file = shared_file(all);
  if (file == "-:") page.line("Save the input to a file to pick one as FILE:NAME");
  if (!file.empty() && file != "-:") page.line(fmt::format("Pick one as {}NAME", file));
  for (const Verified& verified : all) rows.emplace_back(table_row(verified)).front().erase(0, file.size());
  // A column that no scheme fills would only take the room of the others.
  for (std::size_t column = rows.front().size(); column-- > 2;) {
    const auto is_blank = [&](const Row& row) { return column >= row.size() || row[column] == "-"; };
    if (!std::all_of(rows.begin() + 1, rows.end(), is_blank)) continue;
    for (Row& row : rows) {
      if (column < row.size()) row.erase(row.begin() + static_cast<std::ptrdiff_t>(column));
    }
  }
  page.table(rows);
  if (std::any_of(all.begin(), all.end(), [](const Verified& x) {
        return x.scheme.is_pair() || (x.measurement && x.measurement->explicit_part);
      }))
    page.line("The orders of a pair read explicit/implicit/coupled.");
  for (const Verified& verified : all) {
    if (!verified.usable()) continue;
    Row remarks = verified.report ? remarks_on(*verified.report) : measured_run_remarks(verified);
    for (std::string& remark : remarks) {
      const std::size_t at = file.empty() ? std::string::npos : remark.find(file + " ");
      if (at != std::string::npos) remark.erase(at, file.size() + 1);
    }
    page.list(verified.where.substr(file.size()), remarks);
  }
  return page.text();
}

}  // namespace tabopt
