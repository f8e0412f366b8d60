#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/tableau/load.hpp>
#include <tabopt/verify/measure_order.hpp>
#include <tabopt/verify/report.hpp>

// Reports as the text and the JSON that `tabopt verify` and `tabopt diff` print.

namespace tabopt {

/// What became of one input.
struct Verified {
  std::string where;
  Scheme scheme{};
  std::optional<Report> report{};  ///< Empty unless the input is a usable scheme.
  std::string error{};
  bool ok = false;
  /// Of a printed run of the order test. Its scheme has only a name and claims.
  std::optional<OrderMeasurement> measurement{};

  [[nodiscard]] bool usable() const { return report || measurement; }
};

/// The highest order to which `polish` restores digits, and so to which a report suggests it.
inline int highest_polished_order(const Scheme& scheme) {
  return scheme.is_pair() ? 6 : 10;
}

/// Throws InputError unless a user's tolerance on order conditions is from 0 to 1e-3.
void check_tolerance(double tolerance);

/// `verify_as_read`, with the outcome: every claim holds, and with `strict` there is no warning either.
Verified verify_loaded(const std::string& where, const LoadedScheme& loaded,
                       const VerifyOptions& options = {}, bool strict = false);

/// The full report, with the verdict first, in lines of at most `width` columns where no word is longer.
std::string report_text(const Verified& verified, std::size_t width = 100);

/// One line a scheme, then the reason for each failure.
std::string report_text(const std::vector<Verified>& all, std::size_t width = 100);

/// One object, with the keys of docs/verify.md.
std::string report_json(const Verified& verified);

/// `ok`, and those objects in a list `schemes`.
std::string report_json(const std::vector<Verified>& all);

/// One property of a scheme, such as "explicit real interval" and "2.785294".
struct NamedText {
  std::string name;
  std::string value;
};

/// The properties of a report that two schemes can be compared by.
std::vector<NamedText> properties_of(const Report& report);

struct PropertyPair {
  std::string name;
  std::string first;
  std::string second;
};

/// Every property of either report, with "-" for the one that lacks it.
std::vector<PropertyPair> side_by_side(const Report& first, const Report& second);

/// All that `difference_text` and `difference_json` need.
struct VerifiedDifference {
  Verified first;
  Verified second;
  SchemeDifference difference;
};

/// Compares two schemes and verifies each, to one tolerance. The names are those that the report shows.
VerifiedDifference verify_difference(const std::string& first_name, const Scheme& first,
                                     const std::string& second_name, const Scheme& second, double tolerance);

/// Whether two schemes are one method, and the entries and the properties in which they differ.
std::string difference_text(const Verified& first, const Verified& second, const SchemeDifference& difference,
                            std::size_t width = 100);
std::string difference_json(const Verified& first, const Verified& second,
                            const SchemeDifference& difference);

}  // namespace tabopt
