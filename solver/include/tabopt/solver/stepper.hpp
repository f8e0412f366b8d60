#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <tabopt/solver/model.hpp>
#include <tabopt/tableau/blend.hpp>

namespace tabopt {

/// Lets a second form repeat a step without solving again for the leading rows that it shares with the first.
/// The two calls must have the same model, dt and w.
struct StageReuse {
  std::size_t keep = 0;   ///< The solved values of rows 1 to `keep` outlive the call.
  std::size_t known = 0;  ///< Those of rows 1 to `known` are taken as an earlier call kept them.
};

/// One step of any diagonally implicit IMEX Runge-Kutta method in stage form:
///
///     R_k = w + dt sum_{l<k} (a~_kl X(W_l) + a_kl Y(W_l)),    W_k - dt a_kk Y(W_k) = R_k,
///
/// where the last W_k is the result. A stage adds its terms to the R of all later rows at once, so the
/// stepper keeps one state a row where storing the terms would take two.
class Stepper {
 public:
  /// For states of `size` numbers. The threads add up terms that a model does not give in pieces;
  /// the result does not depend on their number.
  explicit Stepper(std::size_t size, int threads = 1);

  /// Allocates what `form` needs, and room to keep `keep` rows, so that step() need not.
  /// Throws InputError if the form has no stage, or is not explicit and diagonally implicit.
  void reserve(const StageForm<double>& form, std::size_t keep = 0);

  /// Advances `w` by `dt`. The result lives in the stepper until the next call; swap it out to keep it.
  /// Throws as reserve() does, and std::invalid_argument if `w` has another size.
  State& step(ImexModel& model, const StageForm<double>& form, double dt, std::span<const double> w,
              StageReuse reuse = {});

  /// W_k of the last step, for a row between the first and the last whose diagonal is 0. An error estimate is
  /// such a row.
  [[nodiscard]] const State& unsolved_row(std::size_t row) const { return sums_.at(row - 1); }

  /// Calls of ImexModel::solve so far.
  [[nodiscard]] std::size_t implicit_solves() const { return implicit_solves_; }

  /// The most states that a stepper holds for `form`.
  [[nodiscard]] static std::size_t states_needed(const StageForm<double>& form);

 private:
  struct StageTerms;
  void add_stage(ImexModel& model, std::span<const double> value, const StageTerms& terms);
  bool solve_and_add_stage(ImexModel& model, double t, const StageTerms& terms);
  void add_piece(const StageTerms& terms, std::size_t first, std::size_t count, const double* explicit_term,
                 const double* implicit_term);

  std::size_t size_;
  int threads_;
  std::size_t implicit_solves_ = 0;
  std::vector<State> sums_;  ///< R_k for each row after the first
  std::vector<State> kept_;  ///< W_k for the leading rows that a StageReuse names
  State stage_;
  std::unique_ptr<double[]> explicit_term_;  ///< Left untouched by a model that gives the term in pieces.
};

/// The length of the next step towards a time `remaining` ahead: `dt`, or all that remains when that is less
/// or only a rounding error more.
[[nodiscard]] inline double landing_step(double dt, double remaining) {
  constexpr double rounding = 1e-7;
  return remaining <= dt * (1 + rounding) ? remaining : dt;
}

}  // namespace tabopt
