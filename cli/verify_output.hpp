#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/verify/report.hpp>

namespace tabopt::cli {

/// What `verify` made of one argument.
struct Verified {
  std::string where;
  Scheme scheme{};
  std::optional<Report> report{};  ///< Empty when the input is unusable.
  std::string error{};
  bool ok = false;
};

/// The full report on one scheme.
std::string verify_text(const Scheme& scheme, const Report& report, bool ok);

/// One line a scheme, then the reason for each failure.
std::string verify_table(const std::vector<Verified>& all);

/// The report itself for one scheme, and `ok` with a list `schemes` for several.
void print_verify_json(const std::vector<Verified>& all);

}  // namespace tabopt::cli
