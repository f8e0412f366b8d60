#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <tabopt/optimizer/improve.hpp>

/// Where a search gains nothing, brief searches without some properties show what stands in the way.
namespace tabopt::optimizer {

inline constexpr std::uint64_t starts_per_probe = 6;

struct Probe {
  enum class Finding {
    gain,       ///< A scheme with this gain was certified.
    no_gain,    ///< All starts ran, and found none. That proves nothing.
    undecided,  ///< It was stopped first.
  };

  Finding finding;
  double gain = 1;
};

struct Releases {
  std::vector<Binding> gaining;  ///< The largest gain first.
  std::vector<std::string> undecided;
  std::size_t fruitless = 0;   ///< How many properties brought no gain alone.
  bool all_fruitless = false;  ///< Whether all together brought none either.
};

/// Releases each property in turn. If none gains, it releases all, and takes back each that a gain can spare.
Releases try_releases(const std::vector<std::string>& kept,
                      const std::function<Probe(const std::vector<std::string>& released)>& probe);

/// What was tried and found. A gain of `vanishing_gain` or more is a rise in the order.
std::string releases_text(const Releases& releases, double vanishing_gain);

}  // namespace tabopt::optimizer
