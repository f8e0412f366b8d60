#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "support/plot.hpp"

namespace tabopt::cli::paper {

enum class Agreement : std::uint8_t { agrees, better, differs };

inline constexpr std::array<std::string_view, 3> agreement_names = {"agrees", "better", "differs"};

/// How our value is judged against the paper's. `rules()` has the definitions.
enum class Rule : std::uint8_t { formula, score, error, value, order, cost, at_most, above };

struct RuleText {
  std::string_view name;
  std::string_view use;
  std::string_view test;
};

/// In the order of Rule.
const std::array<RuleText, 8>& rules();

/// One number or statement of the paper, beside what we compute.
struct Row {
  std::string quantity;
  Rule rule = Rule::value;
  double paper = 0;  ///< For at_most and above, the limit that we read into `words`.
  double ours = 0;
  std::string cause{};  ///< Of a verdict other than "agrees"; empty when it is not known.
  std::string words{};  ///< What the paper says, where it gives no number.

  [[nodiscard]] Agreement agreement() const;
  [[nodiscard]] std::string_view verdict() const;
  [[nodiscard]] std::string_view rule_name() const;
  [[nodiscard]] std::string paper_text() const;
  [[nodiscard]] std::string our_text() const;
  /// Empty for a row that agrees.
  [[nodiscard]] std::string cause_text() const;
};

/// The members named `stem` are file names without an extension.
struct Comparison {
  std::string stem;
  std::string title;
  std::vector<Row> rows{};
};

/// Results for which the paper prints no counterpart. The first row is the heading.
struct DataTable {
  std::string stem;
  std::string title;
  std::vector<std::vector<std::string>> rows;
};

struct Plot {
  std::string stem;
  std::string caption;
  Figure figure;
};

/// A text file of the folder.
struct Attachment {
  std::string name;
  std::string title;
  std::string content;
};

/// Rows by Agreement.
using Tally = std::array<std::size_t, 3>;

/// What one study yields.
struct Findings {
  std::string method;  ///< The settings, and where they depart from the paper's.
  std::vector<Plot> plots{};
  std::vector<Comparison> comparisons{};
  std::vector<DataTable> tables{};
  std::vector<Attachment> attachments{};

  [[nodiscard]] Tally tally() const;
};

/// A measured value to four digits.
std::string rounded(double value);

}  // namespace tabopt::cli::paper
