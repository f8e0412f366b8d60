#include "read/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <exception>
#include <optional>

#include <fmt/format.h>

#include <tabopt/tableau/detail/order_in_doubles.hpp>

#include "read/draft.hpp"

namespace tabopt::reading {
namespace {

constexpr int highest_rough_order = 6;
/// How far an order condition may miss, beside its target, for a mistyped digit.
constexpr double typo_slack = 1e-2;
/// A sum that misses by more than this lacks an entry, or a factor, as likely as it has a wrong digit.
constexpr double largest_typo = 0.1;
/// Bounds the work on a file that leaves very much open.
constexpr int most_readings = 64;

/// Whether `c` gives the row sums. Among enough that agree, one row may hold a typo.
bool agrees_with_abscissae(const Tableau<Coefficient>& tableau, const Numbers& c) {
  int agreeing = 0;
  int mistyped = 0;
  for (std::size_t i = 0; i < c.size(); ++i) {
    const double sum = sum_of(tableau.a.row(i));
    // Named constants leave out the first abscissa, and those that are 1.
    if (is_zero(c[i]) && (i == 0 || roughly_equal(sum, 1))) continue;
    const bool same = !is_zero(c[i]) && roughly_equal(sum, c[i].to_double());
    const bool full =
        std::ranges::none_of(tableau.a.row(i).first(i), [](const auto& x) { return is_zero(x); });
    if (!same && !full && (is_zero(c[i]) || std::abs(sum - c[i].to_double()) > largest_typo)) return false;
    ++(same ? agreeing : mistyped);
  }
  return std::abs(sum_of(tableau.b) - 1) < largest_typo && mistyped <= 1 && agreeing > mistyped;
}

/// A stage before the last weighted one that repeats the first has lost its entries, though the others may
/// keep a high order.
bool has_empty_row(const Tableau<Coefficient>& tableau) {
  bool empty = false;
  for (std::size_t i = 1; i < tableau.stages(); ++i) {
    empty = empty || std::ranges::all_of(tableau.a.row(i), [](const Coefficient& x) { return is_zero(x); });
    if (empty && !is_zero(tableau.b[i])) return true;
  }
  return false;
}

/// What speaks for a reading, the weightiest first, summed over its parts.
struct Support {
  bool counts = true;
  int order_but_for_a_typo = 0;
  int order = 0;
  int abscissae = 0;
  int simplicity = 0;  ///< Minus the number of guesses.
  int embedded_order = 0;

  auto operator<=>(const Support&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm.
};

Support support_of(const Reading& reading) {
  const Scheme& scheme = reading.loaded.scheme;
  const bool bold = std::ranges::any_of(reading.guesses, [](const Guess& guess) { return guess.bold; });
  Support support{.simplicity = -static_cast<int>(reading.guesses.size())};
  const std::vector<const Part*> parts = present_parts(scheme);
  for (const Part* part : parts) {
    const auto& [a, b] = part->tableau;
    const int order = rough_order(a, b);
    const int nearly = rough_order(a, b, typo_slack);
    const int embedded = rough_order(a, part->b_embedded);
    // In a pair, the row sums of the other part serve as c.
    const Part* other = part == parts.front() ? parts.back() : parts.front();
    const bool abscissae = agrees_with_abscissae(
        part->tableau,
        part->c.empty() && other != part ? rounded_row_sums(array_of(other->tableau.a)) : part->c);
    // Chance gives order 1 to any weights that sum to 1, and order 2 to some misreadings. Few stages can give
    // no more.
    const int most = is_lower_triangular(a) ? static_cast<int>(a.size()) : highest_rough_order;
    const int telling = std::min(scheme.claims.order.value_or(std::min(bold ? 3 : 2, most)), 3);
    const bool confirmed = order >= std::max(telling, 1) || std::max(nearly, embedded) >= 3 || abscissae;
    support.counts =
        support.counts &&
        (reading.guesses.empty() || (confirmed && !(bold && other == part && has_empty_row(part->tableau))));
    support.order_but_for_a_typo += nearly;
    support.order += order;
    support.abscissae += abscissae ? 1 : 0;
    support.embedded_order += embedded;
  }
  return support;
}

/// Whether two readings differ at most in their second weights, and in a stage that only those use.
bool same_method(const Scheme& x, const Scheme& y) {
  const auto weighted = [](const Part* part) {
    std::vector<std::pair<double, double>> stages;
    for (std::size_t i = 0; i < part->tableau.stages(); ++i) {
      if (!is_zero(part->tableau.b[i]))
        stages.emplace_back(part->tableau.b[i].to_double(), sum_of(part->tableau.a.row(i)));
    }
    return stages;
  };
  return map_entries(present_parts(x), weighted) == map_entries(present_parts(y), weighted);
}

Unconfirmed refusal(const Reading& reading, const std::string& cause) {
  const auto bold = std::ranges::find_if(reading.guesses, [](const Guess& guess) { return guess.bold; });
  const Guess& guess = bold == reading.guesses.end() ? reading.guesses.front() : *bold;
  return {line_place(guess.line),
          fmt::format("if {}, {}; write out A and b in full, or {}", guess.text, cause, probe_advice)};
}

}  // namespace

std::size_t Choices::pick(std::size_t count) {
  if (depth_ == path_.size()) path_.emplace_back(0, count);
  return path_[depth_++].first;
}

bool Choices::next() {
  depth_ = 0;
  while (!path_.empty() && ++path_.back().first == path_.back().second) path_.pop_back();
  return !path_.empty();
}

int rough_order(const Tableau<double>& tableau, double slack) {
  return analysis::order_in_doubles(tableau, slack, highest_rough_order);
}

int rough_order(const Matrix<Coefficient>& a, const Numbers& b, double slack) {
  Tableau<double> tableau{map_entries(a, to_double), map_entries(b, to_double)};
  tableau.b.resize(a.size());
  return rough_order(tableau, slack);
}

LoadedScheme confirmed_reading(const std::function<Reading(Choices&)>& read) {
  std::optional<Reading> best;
  Support most{.counts = false};
  bool rivalled = false;
  std::exception_ptr first_failure;
  Choices choices;
  for (int count = 0; count == 0 || (count < most_readings && choices.next()); ++count) {
    try {
      Reading reading = read(choices);
      const Support support = support_of(reading);
      if (!support.counts)
        throw refusal(reading, "then neither a given c nor the order of the result confirms that reading");
      if (best && support == most && !reading.guesses.empty())
        rivalled = rivalled || !same_method(best->loaded.scheme, reading.loaded.scheme);
      if (support <= most) continue;
      best = std::move(reading);
      most = support;
      rivalled = false;
    } catch (const InputError&) {
      if (!first_failure) first_failure = std::current_exception();
    }
  }
  if (!best) std::rethrow_exception(first_failure);
  if (rivalled) throw refusal(*best, "it is ambiguous, since another reading is confirmed as well");
  return std::move(best->loaded);
}

}  // namespace tabopt::reading
