#include "euler/fourier.hpp"

#include <algorithm>
#include <mutex>
#include <type_traits>

#include <fftw3.h>

namespace tabopt::euler {
namespace {

/// FFTW's planner may be used by one thread at a time.
std::mutex& planner_mutex() {
  static std::mutex mutex;
  return mutex;
}

fftw_complex* for_fftw(Complex* values) {
  return reinterpret_cast<fftw_complex*>(values);
}

template <class Value>
constexpr bool is_real = std::is_same_v<Value, double>;

}  // namespace

template <class Value>
void Fourier<Value>::Destroy::operator()(fftw_plan_s* plan) const {
  const std::scoped_lock lock(planner_mutex());
  fftw_destroy_plan(plan);
}

template <class Value>
Fourier<Value>::Fourier(std::size_t length, std::size_t rows)
    : values_(rows * length), modes_(rows * (is_real<Value> ? length / 2 + 1 : length)) {
  const auto n0 = static_cast<int>(rows);
  const auto n1 = static_cast<int>(length);
  const std::scoped_lock lock(planner_mutex());
  if constexpr (is_real<Value>) {
    forward_.reset(fftw_plan_dft_r2c_2d(n0, n1, values(), for_fftw(modes()), FFTW_ESTIMATE));
    inverse_.reset(fftw_plan_dft_c2r_2d(n0, n1, for_fftw(modes()), values(), FFTW_ESTIMATE));
  } else {
    forward_.reset(
        fftw_plan_dft_2d(n0, n1, for_fftw(values()), for_fftw(modes()), FFTW_FORWARD, FFTW_ESTIMATE));
    inverse_.reset(
        fftw_plan_dft_2d(n0, n1, for_fftw(modes()), for_fftw(values()), FFTW_BACKWARD, FFTW_ESTIMATE));
  }
}

template <class Value>
void Fourier<Value>::forward(Value* values, Complex* modes) const {
  if constexpr (is_real<Value>) {
    fftw_execute_dft_r2c(forward_.get(), values, for_fftw(modes));
  } else {
    fftw_execute_dft(forward_.get(), for_fftw(values), for_fftw(modes));
  }
}

template <class Value>
void Fourier<Value>::inverse(Complex* modes, Value* values) const {
  if constexpr (is_real<Value>) {
    fftw_execute_dft_c2r(inverse_.get(), for_fftw(modes), values);
  } else {
    fftw_execute_dft(inverse_.get(), for_fftw(modes), for_fftw(values));
  }
}

template <class Value>
void Fourier<Value>::inverse_to(Complex* modes, Value* values) {
  if (fftw_alignment_of(reinterpret_cast<double*>(values)) == 0) {
    inverse(modes, values);
  } else {
    inverse(modes, values_.data());
    std::copy(values_.begin(), values_.end(), values);
  }
}

template class Fourier<double>;
template class Fourier<Complex>;

}  // namespace tabopt::euler
