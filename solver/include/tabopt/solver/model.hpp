#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace tabopt {

/// All unknowns of a model, in whatever order the model likes.
using State = std::vector<double>;

/// A state of zeros. A large one asks the system for huge pages, which speed up sweeps over it.
State make_state(std::size_t size);

/// Takes the entries of a term from the index `first` on. Several threads may call it at once.
using PieceHandler = std::function<void(std::size_t first, std::span<const double> values)>;

/// The same for a piece of X(w) and that piece of w.
using StageHandler =
    std::function<void(std::size_t first, std::span<const double> term, std::span<const double> w)>;

/// A system w' = X(w) + Y(w), discrete in space: X is treated explicitly and Y implicitly.
/// The input and the output of a call never overlap, and both have the size of the state.
class ImexModel {
 public:
  ImexModel() = default;
  ImexModel(const ImexModel&) = delete;
  ImexModel(ImexModel&&) = delete;
  ImexModel& operator=(const ImexModel&) = delete;
  ImexModel& operator=(ImexModel&&) = delete;
  virtual ~ImexModel() = default;

  /// out = X(w).
  virtual void explicit_term(std::span<const double> w, std::span<double> out) = 0;

  /// out = Y(w). Called only for a stage with a zero diagonal whose implicit term a later row uses, as in
  /// the Kennedy-Carpenter pairs. After a solve the stepper takes (w - r) / t, which is free and does not
  /// multiply round-off by the stiffness.
  virtual void implicit_term(std::span<const double> w, std::span<double> out) = 0;

  /// Solves w - t Y(w) = r for w. t is the time step times a diagonal entry, and never zero.
  virtual void solve(double t, std::span<const double> r, std::span<double> w) = 0;

  /// Optional, for large states: hands each entry of X(w) to `take` once, in pieces that are still in cache,
  /// and returns true. The stepper then never stores the term.
  virtual bool explicit_term_in_pieces(std::span<const double> /*w*/, const PieceHandler& /*take*/) {
    return false;
  }

  /// Optional too: solves as solve() does, hands X(w) and w to `take` in pieces, and returns true. Then w
  /// need never be stored whole. `scratch` has the size of the state.
  virtual bool solve_in_pieces(double /*t*/, std::span<const double> /*r*/, std::span<double> /*scratch*/,
                               const StageHandler& /*take*/) {
    return false;
  }
};

}  // namespace tabopt
