#include <algorithm>
#include <array>
#include <stdexcept>

#include <fmt/format.h>

#include <tabopt/verify/report.hpp>

namespace tabopt {

std::string_view to_string(Verdict verdict) {
  constexpr std::array names = {"holds exactly", "holds within tolerance", "misses narrowly", "fails",
                                "not decided"};
  return names.at(static_cast<std::size_t>(verdict));
}

std::string_view to_string(Shape shape) {
  constexpr std::array names = {"explicit", "SDIRK", "ESDIRK", "EDIRK", "DIRK", "fully implicit"};
  return names.at(static_cast<std::size_t>(shape));
}

std::string_view to_string(PairType type) {
  constexpr std::array names = {"A", "CK", "ARS", "other"};
  return names.at(static_cast<std::size_t>(type));
}

std::string to_string(const ClaimResult& result) {
  return fmt::format("{}: {}{}{}", result.claim, to_string(result.verdict),
                     result.verdict == Verdict::narrow_miss ? fmt::format(", by {:.1e}", result.miss) : "",
                     result.detail.empty() ? "" : " (" + result.detail + ")");
}

const ClaimResult* ClaimsReport::first_failure() const {
  const auto found =
      std::find_if(results.begin(), results.end(), [](const ClaimResult& x) { return !holds(x.verdict); });
  return found == results.end() ? nullptr : &*found;
}

const PartReport& Report::stiff_part() const {
  if (implicit_part) return *implicit_part;
  if (explicit_part) return *explicit_part;
  throw std::logic_error("the report is empty");
}

}  // namespace tabopt
