#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <new>
#include <vector>

struct fftw_plan_s;

namespace tabopt::euler {

using Complex = std::complex<double>;

inline constexpr std::size_t cache_line = 64;

/// Allocates on cache lines, which is as aligned as FFTW ever asks.
template <class Value>
struct LineAllocator {
  using value_type = Value;

  LineAllocator() = default;
  template <class Other>
  explicit LineAllocator(const LineAllocator<Other>& /*other*/) {}

  Value* allocate(std::size_t count) {
    return static_cast<Value*>(::operator new (count * sizeof(Value), std::align_val_t{cache_line}));
  }
  void deallocate(Value* values, std::size_t /*count*/) {
    ::operator delete (values, std::align_val_t{cache_line});
  }
  bool operator==(const LineAllocator&) const = default;
};

template <class Value>
using AlignedVector = std::vector<Value, LineAllocator<Value>>;

/// Unnormalised FFTW transforms of real or complex values. The plans are estimated, never timed, so that a
/// run gives the same digits every time.
template <class Value>
class Fourier {
 public:
  /// A transform of `length` points or, with `rows` > 1, of `rows` by `length` points in two dimensions.
  /// Real values give length / 2 + 1 modes a row.
  explicit Fourier(std::size_t length, std::size_t rows = 1);

  /// Buffers of the right size, for those who want them.
  [[nodiscard]] Value* values() { return values_.data(); }
  [[nodiscard]] Complex* modes() { return modes_.data(); }

  /// The arrays must start on a cache line and not overlap.
  void forward(Value* values, Complex* modes) const;

  /// May overwrite `modes`.
  void inverse(Complex* modes, Value* values) const;

  /// The same for `values` at any address.
  void inverse_to(Complex* modes, Value* values);

  void forward() { forward(values(), modes()); }
  void inverse() { inverse(modes(), values()); }

 private:
  struct Destroy {
    void operator()(fftw_plan_s* plan) const;
  };

  AlignedVector<Value> values_;
  AlignedVector<Complex> modes_;
  std::unique_ptr<fftw_plan_s, Destroy> forward_;
  std::unique_ptr<fftw_plan_s, Destroy> inverse_;
};

extern template class Fourier<double>;
extern template class Fourier<Complex>;

}  // namespace tabopt::euler
