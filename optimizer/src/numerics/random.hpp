#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>

namespace tabopt::optimizer {

/// SplitMix64 (Steele, Lea and Flood, 2014). The standard distributions differ between libraries and the
/// standard engines are slow to seed, whereas every start here has its own stream.
class Random {
 public:
  Random(std::initializer_list<std::uint64_t> keys) {
    for (const std::uint64_t key : keys) state_ = next() ^ key;
  }

  double uniform(double from = 0, double to = 1) {
    return from + (to - from) * 0x1p-53 * static_cast<double>(next() >> 11U);
  }
  std::size_t below(std::size_t count) { return next() % count; }
  bool chance(double probability) { return uniform() < probability; }

 private:
  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9E3779B97F4A7C15ULL;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9ULL;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBULL;
    return z ^ (z >> 31U);
  }

  std::uint64_t state_ = 0;
};

}  // namespace tabopt::optimizer
