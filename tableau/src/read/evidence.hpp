#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/load.hpp>

/// The one rule for all that a reader has to guess: a reading counts only if something independent confirms
/// it.
namespace tabopt::reading {

/// What a refusal advises.
inline constexpr const char* probe_advice = "'tabopt probe' learns a method from its running code";

/// The refusal of a guess, which ends with that advice.
class Unconfirmed : public InputError {
 public:
  using InputError::InputError;
};

/// A convention, or a role for an array, that the file does not state.
struct Guess {
  std::size_t line = 0;
  std::string text;
  bool bold = false;  ///< A wrong guess of this kind often keeps order 2, so only order 3 confirms it.
};

struct Reading {
  LoadedScheme loaded;
  std::vector<Guess> guesses;
};

/// Leads a reader through each combination of its alternatives in turn.
class Choices {
 public:
  /// Which of `count` alternatives this reading takes. The likeliest is 0.
  std::size_t pick(std::size_t count);
  /// Starts the next reading; false after the last.
  bool next();

 private:
  std::vector<std::pair<std::size_t, std::size_t>> path_;  ///< Each pick, and how many there were.
  std::size_t depth_ = 0;
};

/// How far an order condition may miss, beside its target, in a table of five digits.
inline constexpr double rounding_slack = 1e-4;

/// The order in doubles, up to 6. It tells readings apart, and judges nothing.
int rough_order(const Tableau<double>& tableau, double slack = rounding_slack);
int rough_order(const Matrix<Coefficient>& a, const std::vector<Coefficient>& b,
                double slack = rounding_slack);

/// Calls `read` for each combination of choices. A reading counts if it has no guess, or if the given c, the
/// declared order, or an order that chance would not give confirms it; the best supported one is returned.
/// Throws Unconfirmed if two have the same support, and why the likeliest fails if none counts.
LoadedScheme confirmed_reading(const std::function<Reading(Choices&)>& read);

}  // namespace tabopt::reading
