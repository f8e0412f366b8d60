#include <cstdint>

#include <fmt/format.h>

#include <tabopt/tableau/version.hpp>

#include "reproduce/report.hpp"

namespace tabopt::cli::paper {
namespace {

constexpr std::string_view page_head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>TVD-MOOD schemes, recomputed by tabopt</title>
<link rel="icon" href="data:,">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1f23; background: #fff; max-width: 72rem;
       margin: 0 auto; padding: 1rem 1.25rem 4rem; }
h2 { margin-top: 3rem; padding-top: 1rem; border-top: 2px solid #d0d7de; }
h2 small, figcaption, .file { color: #57606a; font-weight: normal; font-size: .9rem; }
p, figcaption { max-width: 54rem; }
a { color: #0b5cad; }
figure { margin: 1.5rem 0; }
img { max-width: 100%; }
pre, .scroll { overflow-x: auto; }
pre { background: #f6f8fa; padding: .75rem; font-size: .8rem; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
table.rows { width: 100%; min-width: 44rem; table-layout: fixed; }
th, td { text-align: left; vertical-align: top; padding: .25rem .6rem; border-bottom: 1px solid #e1e4e8; }
thead th { background: #f6f8fa; }
summary, h3 { font-size: 1rem; font-weight: bold; margin: 1.5rem 0 .4rem; }
summary { cursor: pointer; }
.verdict { font-weight: bold; }
.agrees .verdict { color: #14612e; background: #e3f5e8; }
.better .verdict { color: #0b4f94; background: #e0eefc; }
.differs .verdict, .failure { color: #8a3b00; background: #fdebd9; }
#hide:checked ~ section tr.agrees { display: none; }
</style>
</head>
<body>
<h1>TVD-MOOD schemes, recomputed</h1>
<p>The tables and figures of V. Michel-Dansac and A. Thomann, <i>TVD-MOOD schemes based on implicit-explicit
time integration</i> (Appl. Math. Comput., 2022; arXiv:2501.03994). Each row sets a number or a statement of
the paper beside what this run computed. Figures are compared through what the paper's text says of them.</p>
)";

std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    const bool markup = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    result += markup ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return result;
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t first = 0; first < bytes.size(); first += 3) {
    const std::string_view group = bytes.substr(first, 3);
    std::uint32_t bits = 0;
    for (std::size_t k = 0; k < 3; ++k)
      bits = bits << 8U | (k < group.size() ? static_cast<unsigned char>(group[k]) : 0U);
    for (std::size_t k = 0; k < 4; ++k) text += k <= group.size() ? digits[bits >> (18 - 6 * k) & 63U] : '=';
  }
  return text;
}

std::string cells(std::string_view tag, const std::vector<std::string>& texts) {
  std::string html;
  for (const std::string& text : texts) html += fmt::format("<{0}>{1}</{0}>", tag, escaped(text));
  return html;
}

std::string table(const std::vector<std::string>& heading, std::string_view body,
                  std::string_view opening = "<table>") {
  return fmt::format("<div class=\"scroll\">{}<thead><tr>{}</tr></thead><tbody>\n{}</tbody></table></div>\n",
                     opening, cells("th", heading), body);
}

std::string titled(std::string_view title, std::string_view file) {
  return fmt::format("{} <span class=\"file\">{}</span>", escaped(title), escaped(file));
}

std::string comparison_html(const Comparison& comparison) {
  std::string body;
  std::string cause_above;
  for (const Row& row : comparison.rows) {
    const std::string cause = row.cause_text();
    const bool repeated = !row.cause.empty() && !cause.empty() && cause == cause_above;
    body += fmt::format(
        "<tr class=\"{0}\">{1}<td class=\"verdict\">{0}</td>{2}</tr>\n", row.verdict(),
        cells("td", {row.quantity, row.paper_text(), row.our_text(), std::string(row.rule_name())}),
        cells("td", {repeated ? "The same cause." : cause}));
    if (!cause.empty()) cause_above = cause;
  }
  return fmt::format("<h3>{}</h3>\n", titled(comparison.title, comparison.stem + ".csv")) +
         table({"Quantity", "Paper", "Ours", "Rule", "Verdict", "Cause"}, body,
               R"(<table class="rows"><colgroup><col style="width:27%"><col style="width:18%">)"
               R"(<col style="width:10%"><col style="width:8%"><col style="width:8%"><col></colgroup>)");
}

std::string data_html(const DataTable& data) {
  std::string body;
  for (std::size_t k = 1; k < data.rows.size(); ++k) body += "<tr>" + cells("td", data.rows[k]) + "</tr>\n";
  constexpr std::size_t most_rows_open = 16;
  return fmt::format("<details{}><summary>{}</summary>\n{}</details>\n",
                     data.rows.size() <= most_rows_open ? " open" : "",
                     titled(data.title, data.stem + ".csv"), table(data.rows.front(), body));
}

std::string section_html(const Section& section) {
  const Findings& findings = section.findings;
  std::string html =
      fmt::format("<section id=\"{}\">\n<h2>{} <small>{}</small></h2>\n<p>{}</p>\n", section.study.name,
                  escaped(section.study.title), escaped(section.study.source), escaped(findings.method));
  for (std::size_t k = 0; k < section.images.size(); ++k) {
    const Image& image = section.images[k];
    html += fmt::format(
        "<figure><img alt=\"{0}\" src=\"data:image/{1};base64,{2}\"><figcaption>{0} "
        "({3})</figcaption></figure>\n",
        escaped(findings.plots[k].caption), image.format == ImageFormat::svg ? "svg+xml" : "png",
        base64(image.bytes), escaped(image.file));
  }
  for (std::size_t k = section.images.size(); k < findings.plots.size(); ++k)
    html += fmt::format("<p>Not drawn, because gnuplot was not found: {}</p>\n",
                        escaped(findings.plots[k].caption));
  for (const Comparison& comparison : findings.comparisons) html += comparison_html(comparison);
  for (const DataTable& data : findings.tables) html += data_html(data);
  for (const Attachment& attachment : findings.attachments) {
    html += fmt::format("<details><summary>{}</summary><pre>{}</pre></details>\n",
                        titled(attachment.title, attachment.name), escaped(attachment.content));
  }
  return html + "</section>\n";
}

std::string overview_html(const Reproduction& reproduction) {
  std::string body;
  const auto add = [&](const std::string& label, std::string_view source, const Tally& tally) {
    body += fmt::format("<tr><th>{}</th><td>{}</td>", label, escaped(source));
    for (const std::size_t count : tally) body += fmt::format("<td>{}</td>", count);
    body += "</tr>\n";
  };
  for (const Section& section : reproduction.sections) {
    add(fmt::format("<a href=\"#{}\">{}</a>", section.study.name, escaped(section.study.title)),
        section.study.source, section.findings.tally());
  }
  add("Total", "", reproduction.tally());
  std::string html = fmt::format(
      "<p>Made by <code>{}</code>, version {}"
      ", in {:.0f} s. It holds {} of the {} sections.</p>\n",
      escaped(reproduction.command), version(), reproduction.seconds(), reproduction.sections.size(),
      studies.size());
  if (reproduction.coarse)
    html += "<p>The grids are coarse, and some rows differ for that reason alone.</p>\n";
  for (const std::string& failure : reproduction.failures)
    html += fmt::format("<p class=\"failure\">Not finished: {}</p>\n", escaped(failure));
  return html + table({"Section", "In the paper", "Agrees", "Better", "Differs"}, body);
}

std::string rules_html() {
  std::string body;
  for (const RuleText& rule : rules()) {
    body += "<tr>" + cells("td", {std::string(rule.name), std::string(rule.use), std::string(rule.test)}) +
            "</tr>\n";
  }
  return "<h3>The rules</h3>\n" + table({"Rule", "For", "Verdict"}, body) +
         "<p>Any other row differs. Percentages are of the paper's value. Where the paper leaves a setting "
         "open "
         "or gives two, the section says which one is taken.</p>\n";
}

}  // namespace

std::string report_html(const Reproduction& reproduction) {
  std::string html =
      std::string(page_head) + overview_html(reproduction) + rules_html() +
      "<input type=\"checkbox\" id=\"hide\"> <label for=\"hide\">Hide the rows that agree</label>\n";
  for (const Section& section : reproduction.sections) html += section_html(section);
  return html + "</body>\n</html>\n";
}

}  // namespace tabopt::cli::paper
