#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>

#include <tabopt/optimizer/search.hpp>
#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/euler.hpp>

#include "solve/monitor.hpp"

namespace tabopt::cli::paper {

/// A method under the name that the paper gives it.
struct Named {
  const char* name;
  const char* scheme;  ///< In the catalogue.
  SolveMode mode;
  const char* candidate = nullptr;

  [[nodiscard]] Method method() const;
};

inline constexpr Named imex1{"IMEX1", "imex1", SolveMode::tvd};
inline constexpr Named imex3{"IMEX3", "tvd3", SolveMode::unlimited};
inline constexpr Named tvd3{"TVD3", "tvd3", SolveMode::tvd};
inline constexpr Named mood3{"MOOD3", "tvd3", SolveMode::mood, "tvd3"};
inline constexpr Named imex34{"IMEX3(4)", "tvd3-4", SolveMode::unlimited};
inline constexpr Named tvd34{"TVD3(4)", "tvd3-4", SolveMode::tvd};
inline constexpr Named mood34{"MOOD3(4)", "tvd3-4", SolveMode::mood, "tvd3-4"};
inline constexpr Named ars_mood{"ARS-MOOD", "tvd3-4", SolveMode::mood, "ars233"};
inline constexpr Named ars222{"ARS(2,2,2)", "ars222", SolveMode::unlimited};
inline constexpr Named ars233{"ARS(2,3,3)", "ars233", SolveMode::unlimited};
inline constexpr Named cggs3{"CGGS SSP3(3,3,3)", "cggs-ssp3-333", SolveMode::unlimited};
inline constexpr Named cggs5{"CGGS 5s3p", "cggs-5s3p", SolveMode::unlimited};

enum class Size : std::uint8_t { quick, standard, full };

/// A run that a study needs did not finish.
class Breakdown : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Makes the runs of the studies by the paper's method, in which a rejected step starts afresh, and shows
/// their progress. Each throws Breakdown after a signal or past the time limit.
class Lab {
 public:
  Lab(Size size, int threads, std::uint64_t seed, std::optional<double> time_limit)
      : size_(size), threads_(threads), seed_(seed), monitor_(time_limit) {}

  template <class Value>
  [[nodiscard]] Value by_size(Value quick, Value standard, Value full) const {
    if (size_ == Size::quick) return quick;
    return size_ == Size::standard ? standard : full;
  }

  /// An unlimited run may break down, and then has infinite errors. Any other breakdown throws
  /// Breakdown.
  AdvectionSummary run(AdvectionOptions options);

  /// Throws Breakdown if the run breaks down.
  EulerSummary run(EulerOptions options);

  /// Throws Breakdown if no scheme is found.
  SearchSummary run(const Problem& problem);

  [[nodiscard]] bool should_stop() const { return monitor_.should_stop(); }

  /// Removes the progress line, before other output.
  void clear() { monitor_.clear(); }

 private:
  void require_time() const;

  Size size_;
  int threads_;
  std::uint64_t seed_;
  Monitor monitor_;
};

}  // namespace tabopt::cli::paper
