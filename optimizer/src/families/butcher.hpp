#pragma once

#include "families/coordinates.hpp"

namespace tabopt::optimizer {

/// The model whose coordinates are Butcher entries: the unknowns of the specification's Parametrisation.
struct ButcherModel {
  explicit ButcherModel(const Specification& spec);
  [[nodiscard]] Point encode(const Entries& entries) const;

  Model model;
  std::vector<std::size_t> unknowns;
  bool consistent = true;
};

class LateEstimate;

/// Starts in Butcher coordinates. The specification must outlive it.
class ButcherCoordinates final : public Coordinates {
 public:
  explicit ButcherCoordinates(const Specification& spec);

  [[nodiscard]] const ButcherModel& butcher() const { return butcher_; }
  [[nodiscard]] std::optional<Candidate> start(const Parent& parent, Random& random,
                                               const StopRequest& stop) const override;
  [[nodiscard]] double butcher_share() const override { return 1; }

  [[nodiscard]] const Specification& spec() const { return spec_; }
  /// A local optimum again, to nearly the accuracy of doubles.
  [[nodiscard]] std::optional<Candidate> refine(const Entries& entries, const StopRequest& stop) const;

  [[nodiscard]] double score(const Entries& entries) const;

  /// A scheme of one stage fewer with an unused stage added, which is no worse.
  [[nodiscard]] Entries with_unused_stage(const Layout& from, const Entries& entries) const;

 private:
  [[nodiscard]] Entries random_entries(Random& random) const;

  const Specification& spec_;
  ButcherModel butcher_;
  std::optional<ButcherModel> relaxed_;  ///< In the same coordinates.
  std::shared_ptr<const LateEstimate> late_estimate_;
};

/// The scheme with a copy of stage `copied` after it. The copy takes `share` of that stage's column.
Entries with_stage_copied(const Layout& from, const Layout& to, const Entries& entries, std::size_t copied,
                          double share);

}  // namespace tabopt::optimizer
