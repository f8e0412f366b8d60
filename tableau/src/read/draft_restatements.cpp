// The steps of Draft::finish for arrays that state the method again beside its Butcher form.
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/three_star.hpp>

#include "read/draft.hpp"

namespace tabopt::reading {
namespace {

/// Whether [A; b] = alpha A + beta, for arrays that are given row by row.
bool is_shu_osher_form(const Tableau<double>& tableau, const Numbers& alpha, const Numbers& beta) {
  constexpr double tolerance = 1e-10;
  const std::size_t s = tableau.stages();
  if (alpha.size() != s * (s + 1) || beta.size() != alpha.size()) return false;
  const std::vector<double> weights = map_entries(alpha, to_double);
  const Matrix<double> rows = with_update_row(tableau);
  for (std::size_t i = 0; i <= s; ++i) {
    for (std::size_t j = 0; j < s; ++j) {
      double entry = beta[i * s + j].to_double();
      for (std::size_t k = 0; k < s; ++k) entry += weights[i * s + k] * tableau.a(k, j);
      if (!(std::abs(entry - rows(i, j)) <= tolerance)) return false;
    }
  }
  return true;
}

}  // namespace

void Draft::attach_three_star() {
  ThreeStar<Coefficient> lists;
  std::size_t line = 0;
  std::string_view absent;
  for (std::size_t k = 0; k < three_star_keys.size(); ++k) {
    const auto found = restated_.find(three_star_keys[k]);
    if (found == restated_.end()) {
      absent = three_star_keys[k];
      continue;
    }
    line = setting_lines_.at(found->first);
    *lists.lists()[k] = found->second;
  }
  if (line == 0) return;
  std::optional<Part>& part = loaded_.scheme.explicit_part;
  at_line(line, [&] {
    if (!absent.empty()) throw InputError(fmt::format("the 3S* lists lack {}", absent));
    if (!part) throw InputError("3S* lists need an explicit tableau");
    set_three_star(*part, lists);
    set_three_star(*part, read_three_star(*part));
  });
}

void Draft::check_shu_osher() {
  const auto [alpha, beta] = shu_osher_keys;
  const auto given = setting_lines_.find(has_setting(alpha) ? alpha : beta);
  if (given == setting_lines_.end()) return;
  const Scheme& scheme = loaded_.scheme;
  const Part& part = (scheme.explicit_part ? scheme.explicit_part : scheme.implicit_part).value();
  if (!is_shu_osher_form(map_entries(part.tableau, to_double), restated_[std::string(alpha)],
                         restated_[std::string(beta)]))
    leave_unused(given->second,
                 "these Shu-Osher arrays are not used, and do not give the Butcher array beside them");
}

}  // namespace tabopt::reading
