#include <algorithm>
#include <array>
#include <stdexcept>

#include <tabopt/solver/stepper.hpp>
#include <tabopt/tableau/error.hpp>

#include "kernel.hpp"

namespace tabopt {
namespace {

constexpr std::size_t block_size = 256;  // of a stage's terms, kept in the first-level cache for all rows
constexpr std::size_t task_size = 16'384;

bool used_below(const Matrix<double>& a, std::size_t column) {
  for (std::size_t row = column + 1; row < a.size(); ++row) {
    if (a(row, column) != 0) {
      return true;
    }
  }
  return false;
}

void check_structure(const StageForm<double>& form) {
  if (form.rows() < 2 || form.implicit_a.size() != form.rows() || form.implicit_a(0, 0) != 0) {
    throw InputError("a stage form needs two matrices of one size, with a row of zeros and then the stages");
  }
  if (!is_lower_triangular(form.explicit_a, true) || !is_lower_triangular(form.implicit_a)) {
    throw InputError("only an explicit tableau paired with a diagonally implicit one can be run");
  }
}

TABOPT_KERNEL void subtract(const double* a, const double* b, double* out, std::size_t count) {
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    out[i] = a[i] - b[i];
  }
}

/// out = base + (a x + b y), where `out` may be `base`.
TABOPT_KERNEL void combine(const double* base, double a, const double* x, double b, const double* y,
                           double* out, std::size_t count) {
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    out[i] = base[i] + (a * x[i] + b * y[i]);
  }
}

}  // namespace

/// What a stage adds to later rows. A term that no row uses is null.
struct Stepper::StageTerms {
  const double* start = nullptr;          ///< w, on which the first stage builds
  const double* explicit_term = nullptr;  ///< X(W)
  const double* implicit_term = nullptr;  ///< Y(W) itself, or W when the stage was solved for
  const double* solved_from = nullptr;    ///< R in that case
};

Stepper::Stepper(std::size_t size, int threads)
    : size_(size), threads_(threads), stage_(size), explicit_term_(size) {}

std::size_t Stepper::states_needed(const StageForm<double>& form) {
  return form.rows() + 1;
}

void Stepper::reserve(const StageForm<double>& form) {
  check_structure(form);
  while (sums_.size() + 1 < form.rows()) {
    sums_.emplace_back(size_);
  }
}

State& Stepper::step(Model& model, const StageForm<double>& form, double dt, std::span<const double> w) {
  if (w.size() != size_ || stage_.size() != size_) {
    throw std::invalid_argument("the state does not have the size that the stepper was made for");
  }
  reserve(form);
  const std::size_t last = form.rows() - 1;
  for (std::size_t k = 0; k <= last; ++k) {
    const std::span<const double> sum = k == 0 ? w : std::span<const double>(sums_[k - 1]);
    const double t = dt * form.implicit_a(k, k);
    if (t != 0) {
      model.solve(t, sum, stage_);
      ++implicit_solves_;
    } else if (k == last) {
      stage_.swap(sums_[k - 1]);
    }
    if (k == last) {
      break;
    }
    const std::span<const double> value = t != 0 ? std::span<const double>(stage_) : sum;
    StageTerms terms{.start = w.data()};
    if (used_below(form.explicit_a, k)) {
      model.explicit_term(value, explicit_term_);
      terms.explicit_term = explicit_term_.data();
    }
    if (used_below(form.implicit_a, k)) {
      if (t != 0) {
        terms.solved_from = sum.data();
      } else {
        model.implicit_term(value, stage_);
      }
      terms.implicit_term = stage_.data();
    }
    add_to_later_rows(form, k, dt, terms);
  }
  return stage_;
}

void Stepper::add_to_later_rows(const StageForm<double>& form, std::size_t stage, double dt,
                                const StageTerms& terms) {
  static constexpr std::array<double, block_size> zeros{};
  const double implicit_scale = terms.solved_from != nullptr ? 1 / form.implicit_a(stage, stage) : dt;
  parallel_for(pieces(size_, task_size), threads_, [&](std::size_t task, std::size_t /*thread*/) {
    std::array<double, block_size> increment{};
    const std::size_t end = std::min(size_, (task + 1) * task_size);
    for (std::size_t first = task * task_size; first < end; first += block_size) {
      const std::size_t count = std::min(block_size, end - first);
      const double* x = terms.explicit_term != nullptr ? terms.explicit_term + first : zeros.data();
      const double* y = terms.implicit_term != nullptr ? terms.implicit_term + first : zeros.data();
      if (terms.solved_from != nullptr) {
        subtract(y, terms.solved_from + first, increment.data(), count);
        y = increment.data();
      }
      for (std::size_t row = stage + 1; row < form.rows(); ++row) {
        const double a = dt * form.explicit_a(row, stage);
        const double b = implicit_scale * form.implicit_a(row, stage);
        double* sum = sums_[row - 1].data() + first;
        if (stage == 0 || a != 0 || b != 0) {
          combine(stage == 0 ? terms.start + first : sum, a, x, b, y, sum, count);
        }
      }
    }
  });
}

}  // namespace tabopt
