#include "probe/tree_table.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

namespace tabopt::analysis {

TreeTable::TreeTable(std::size_t terms)
    : terms_(terms), forest_(terms == 1 ? Colouring::single : Colouring::full) {
  add_product({}, 1);
  ends_.push_back(size());
}

void TreeTable::grow_to(int order) {
  if (order > highest_order())
    throw InputError(fmt::format("the conditions beyond order {} are too many", highest_order()));
  for (int q = this->order() + 1; q <= order; ++q) {
    forest_.grow_to(q);
    for (std::size_t tree = forest_.begin_of(q); tree < forest_.end_of(q); ++tree)
      grafts_[{forest_[tree].stem, forest_[tree].branch, forest_[tree].branch_colour}] = tree;
    for (std::size_t stem = 0; stem < end_of(q - 1); stem += terms_) {
      std::vector<std::size_t> factors = entries_[stem].unknown.factors;
      const int rest = q - entries_[stem].unknown.order;
      const std::size_t first =
          std::max(factors.empty() ? 0 : factors.back(), rest == 1 ? 0 : 1 + end_of(rest - 1));
      factors.push_back(0);
      for (factors.back() = first; factors.back() <= end_of(rest); ++factors.back()) add_product(factors, q);
    }
    ends_.push_back(size());
  }
}

void TreeTable::add_product(const std::vector<std::size_t>& factors, int order) {
  for (std::size_t term = 0; term < terms_; ++term) {
    Entry entry{{term, order, factors}};
    entry.has_plain_leaf = factors.empty();
    std::vector<std::pair<std::size_t, Colour>> children;
    for (const std::size_t factor : factors) {
      if (factor == 0) {
        entry.has_time = true;
        children.emplace_back(0, static_cast<Colour>(term));
        continue;
      }
      const Entry& child = entries_[factor - 1];
      entry.has_time = entry.has_time || child.has_time;
      entry.has_plain_leaf = entry.has_plain_leaf || child.has_plain_leaf;
      entry.mixed = entry.mixed || child.mixed || child.unknown.term != term;
      children.emplace_back(child.tree, static_cast<Colour>(child.unknown.term));
    }
    std::sort(children.begin(), children.end());
    for (const auto& [branch, colour] : children) entry.tree = grafts_.at({entry.tree, branch, colour});
    entries_.push_back(std::move(entry));
  }
}

std::vector<TreeSystem::Unknown> TreeTable::subsystem(const std::vector<std::size_t>& unknowns) const {
  std::vector<TreeSystem::Unknown> system;
  for (const std::size_t index : unknowns) {
    for (std::size_t& factor : system.emplace_back(entries_[index].unknown).factors) {
      if (factor == 0) continue;
      const auto place = std::lower_bound(unknowns.begin(), unknowns.end(), factor - 1);
      factor = 1 + static_cast<std::size_t>(place - unknowns.begin());
    }
  }
  return system;
}

double tree_unit(const TreeScaling& scaling, int order) {
  return scaling.scale * std::pow(scaling.h, order);
}

}  // namespace tabopt::analysis
