#pragma once

#include <cstddef>
#include <map>
#include <tuple>
#include <vector>

#include <tabopt/tableau/trees.hpp>
#include <tabopt/verify/measure_order.hpp>

namespace tabopt::analysis {

/// The unknowns of the rule in measure_order.hpp, each with the order condition that it stands for.
class TreeTable {
 public:
  struct Entry {
    TreeSystem::Unknown unknown;
    std::size_t tree = 0;         ///< In the forest, with an ordinary leaf for each factor t.
    bool has_time = false;        ///< Whether a leaf is t.
    bool has_plain_leaf = false;  ///< Whether one is not.
    bool mixed = false;           ///< Whether both terms occur.
  };

  explicit TreeTable(std::size_t terms);

  /// Throws InputError past `highest_order`.
  void grow_to(int order);
  [[nodiscard]] int highest_order() const { return terms_ == 1 ? 13 : 9; }
  [[nodiscard]] int order() const { return static_cast<int>(ends_.size()) - 1; }

  const Entry& operator[](std::size_t unknown) const { return entries_[unknown]; }
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  /// The unknowns of this order start at end_of(order - 1).
  [[nodiscard]] std::size_t end_of(int order) const { return ends_[static_cast<std::size_t>(order)]; }
  [[nodiscard]] const Forest& forest() const { return forest_; }

  /// The system of these unknowns, which ascend and include all their factors.
  [[nodiscard]] std::vector<TreeSystem::Unknown> subsystem(const std::vector<std::size_t>& unknowns) const;

 private:
  void add_product(const std::vector<std::size_t>& factors, int order);

  std::size_t terms_;
  Forest forest_;
  std::map<std::tuple<std::size_t, std::size_t, Colour>, std::size_t> grafts_;  ///< Stem, branch, colour.
  std::vector<Entry> entries_;
  std::vector<std::size_t> ends_{0};
};

double tree_unit(const TreeScaling& scaling, int order);

}  // namespace tabopt::analysis
