#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include <tabopt/solver/stepper.hpp>
#include <tabopt/tableau/error.hpp>

#include "kernel.hpp"
#include "parallel.hpp"

namespace tabopt {
namespace {

constexpr std::size_t block_size = 512;
constexpr std::size_t rows_at_once = 4;
constexpr std::size_t task_size = 16'384;

bool used_below(const Matrix<double>& a, std::size_t column) {
  for (std::size_t row = column + 1; row < a.size(); ++row) {
    if (a(row, column) != 0) {
      return true;
    }
  }
  return false;
}

/// (W - R) / (dt a_kk) is the best value of a stiff Y(W), but it multiplies the round-off of W by a_lk /
/// a_kk. Optimised tableaux are published with diagonals of 1e-16, for which it is noise.
bool diagonal_is_negligible(const Matrix<double>& a, std::size_t column) {
  for (std::size_t row = column + 1; row < a.size(); ++row) {
    if (std::abs(a(column, column)) < 1e-6 * std::abs(a(row, column))) return true;
  }
  return false;
}

/// Whether later rows can take X(w) from the first stage's right-hand side R = w + dt a~_21 X(w), which they
/// read anyway. That spares them one pass through memory, and multiplies the round-off of R by a~_k1 / a~_21.
bool can_defer_start(const StageForm<double>& form) {
  const Matrix<double>& a = form.implicit_a;
  if (used_below(a, 0) || !used_below(a, 1) || diagonal_is_negligible(a, 1)) return false;
  for (std::size_t row = 2; row < form.rows(); ++row) {
    if (std::abs(form.explicit_a(row, 0)) >= 4 * std::abs(form.explicit_a(1, 0))) return false;
  }
  return true;
}

void check_structure(const StageForm<double>& form) {
  if (form.rows() < 2 || form.implicit_a.size() != form.rows() || form.implicit_a(0, 0) != 0) {
    throw InputError("a stage form needs two matrices of one size, with a row of zeros and then the stages");
  }
  if (!is_lower_triangular(form.explicit_a, true) || !is_lower_triangular(form.implicit_a)) {
    throw InputError("only an explicit tableau paired with a diagonally implicit one can be run");
  }
}

/// sum = base + explicit_weight x + implicit_weight y + deferred_weight (solved_from - base), where `sum` may
/// be `base`.
struct RowUpdate {
  const double* base;
  double* sum;
  double explicit_weight;
  double implicit_weight;
  double deferred_weight;
};

/// x, and y as `implicit_term` less `solved_from`.
struct Terms {
  const double* explicit_term;
  const double* implicit_term;
  const double* solved_from;
};

template <std::size_t Rows, bool Deferred>
TABOPT_INLINE void update_rows(const RowUpdate* updates, Terms terms, std::size_t count) {
  std::array<RowUpdate, Rows> rows{};
  std::copy_n(updates, Rows, rows.begin());
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    const double x = terms.explicit_term[i];
    const double r = terms.solved_from[i];
    const double y = terms.implicit_term[i] - r;
#pragma GCC unroll 4
    for (const RowUpdate& row : rows) {
      double change = row.explicit_weight * x + row.implicit_weight * y;
      if constexpr (Deferred) change += row.deferred_weight * (r - row.base[i]);
      row.sum[i] = row.base[i] + change;
    }
  }
}

/// Several rows in one loop keep more requests to memory in flight than one row after another.
template <bool Deferred>
TABOPT_INLINE void update_some(const RowUpdate* updates, std::size_t rows, Terms terms, std::size_t count) {
  if (rows == 1) update_rows<1, Deferred>(updates, terms, count);
  if (rows == 2) update_rows<2, Deferred>(updates, terms, count);
  if (rows == 3) update_rows<3, Deferred>(updates, terms, count);
  if (rows == rows_at_once) update_rows<rows_at_once, Deferred>(updates, terms, count);
}

TABOPT_KERNEL void update(const RowUpdate* updates, std::size_t rows, bool deferred, Terms terms,
                          std::size_t count) {
  if (deferred) {
    update_some<true>(updates, rows, terms, count);
  } else {
    update_some<false>(updates, rows, terms, count);
  }
}

}  // namespace

/// What a stage adds to later rows, besides X(W).
struct Stepper::StageTerms {
  const StageForm<double>* form;
  std::size_t stage;
  double dt;
  const double* start;  ///< w, on which the first stage builds.
  bool defers_start;
  /// Y(W), or W when the stage was solved for; null if no row uses it.
  const double* implicit_term = nullptr;
  const double* solved_from = nullptr;  ///< R when the stage was solved for.
};

Stepper::Stepper(std::size_t size, int threads)
    : size_(size),
      threads_(threads),
      stage_(make_state(size)),
      explicit_term_(std::make_unique_for_overwrite<double[]>(size)) {}

std::size_t Stepper::states_needed(const StageForm<double>& form) {
  return form.rows() + 1;
}

void Stepper::reserve(const StageForm<double>& form, std::size_t keep) {
  check_structure(form);
  while (sums_.size() + 1 < form.rows()) sums_.push_back(make_state(size_));
  while (kept_.size() < keep) kept_.push_back(make_state(size_));
}

State& Stepper::step(ImexModel& model, const StageForm<double>& form, double dt, std::span<const double> w,
                     StageReuse reuse) {
  if (w.size() != size_ || stage_.size() != size_) {
    throw std::invalid_argument("the state does not have the size that the stepper was made for");
  }
  if (reuse.known > kept_.size()) throw std::invalid_argument("no earlier step kept these rows");
  reserve(form, reuse.keep);
  const bool defers_start = can_defer_start(form);
  for (std::size_t k = 0;; ++k) {
    const std::span<const double> sum = k == 0 ? w : std::span<const double>(sums_[k - 1]);
    const double t = dt * form.implicit_a(k, k);
    const bool solved = t != 0;
    const bool kept = solved && k <= std::max(reuse.keep, reuse.known);
    State& value = kept ? kept_[k - 1] : stage_;
    StageTerms terms{&form, k, dt, w.data(), defers_start};
    if (solved && !kept && solve_and_add_stage(model, t, terms)) continue;
    if (solved && k > reuse.known) {
      model.solve(t, sum, value);
      ++implicit_solves_;
    }
    if (k + 1 == form.rows()) {
      if (!solved) stage_.swap(sums_[k - 1]);
      if (kept) stage_ = value;
      return stage_;
    }

    if (solved && diagonal_is_negligible(form.implicit_a, k)) {
      model.implicit_term(value, sums_[k - 1]);
      terms.implicit_term = sums_[k - 1].data();
    } else if (used_below(form.implicit_a, k)) {
      if (!solved) model.implicit_term(sum, value);
      terms.implicit_term = value.data();
      terms.solved_from = solved ? sum.data() : nullptr;
    }
    add_stage(model, solved ? std::span<const double>(value) : sum, terms);
  }
}

/// In one sweep, if the model can and later rows use both terms.
bool Stepper::solve_and_add_stage(ImexModel& model, double t, const StageTerms& terms) {
  const StageForm<double>& form = *terms.form;
  const std::size_t k = terms.stage;
  if (!used_below(form.explicit_a, k) || !used_below(form.implicit_a, k) ||
      diagonal_is_negligible(form.implicit_a, k))
    return false;
  StageTerms solved = terms;
  solved.solved_from = sums_[k - 1].data();
  const auto take = [&](std::size_t first, std::span<const double> term, std::span<const double> value) {
    add_piece(solved, first, term.size(), term.data(), value.data());
  };
  if (!model.solve_in_pieces(t, sums_[k - 1], stage_, std::cref(take))) return false;
  ++implicit_solves_;
  return true;
}

void Stepper::add_stage(ImexModel& model, std::span<const double> value, const StageTerms& terms) {
  const bool has_explicit_term = used_below(terms.form->explicit_a, terms.stage);
  const auto implicit_term = [&](std::size_t first) {
    return terms.implicit_term != nullptr ? terms.implicit_term + first : nullptr;
  };
  if (has_explicit_term) {
    const auto take = [&](std::size_t first, std::span<const double> piece) {
      add_piece(terms, first, piece.size(), piece.data(), implicit_term(first));
    };
    if (model.explicit_term_in_pieces(value, std::cref(take))) return;
    model.explicit_term(value, {explicit_term_.get(), size_});
  }
  parallel_for(pieces(size_, task_size), threads_, [&](std::size_t task, std::size_t /*thread*/) {
    const std::size_t first = task * task_size;
    add_piece(terms, first, std::min(task_size, size_ - first),
              has_explicit_term ? &explicit_term_[first] : nullptr, implicit_term(first));
  });
}

void Stepper::add_piece(const StageTerms& terms, std::size_t first, std::size_t count,
                        const double* explicit_term, const double* implicit_term) {
  static constexpr std::array<double, block_size> zeros{};
  const StageForm<double>& form = *terms.form;
  const std::size_t stage = terms.stage;
  const double implicit_scale = terms.solved_from != nullptr ? 1 / form.implicit_a(stage, stage) : terms.dt;
  const bool deferred = terms.defers_start && stage == 1;
  const bool from_start = stage == 0 || deferred;
  const std::size_t end = terms.defers_start && stage == 0 ? 2 : form.rows();
  for (std::size_t done = 0; done < count; done += block_size) {
    const std::size_t at = first + done;
    const Terms block{explicit_term != nullptr ? explicit_term + done : zeros.data(),
                      implicit_term != nullptr ? implicit_term + done : zeros.data(),
                      terms.solved_from != nullptr ? terms.solved_from + at : zeros.data()};
    std::array<RowUpdate, rows_at_once> updates{};
    std::size_t waiting = 0;
    for (std::size_t row = stage + 1; row < end; ++row) {
      const double a = terms.dt * form.explicit_a(row, stage);
      const double b = implicit_scale * form.implicit_a(row, stage);
      double* sum = &sums_[row - 1][at];
      const double share = deferred ? form.explicit_a(row, 0) / form.explicit_a(1, 0) : 0;
      if (from_start || a != 0 || b != 0)
        updates[waiting++] = {from_start ? terms.start + at : sum, sum, a, b, share};
      if (waiting == rows_at_once || row + 1 == end) {
        update(updates.data(), std::exchange(waiting, 0), deferred, block,
               std::min(block_size, count - done));
      }
    }
  }
}

}  // namespace tabopt
