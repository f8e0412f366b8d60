#include "ode/pattern.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

namespace tabopt::ode {
namespace {

/// A system that overcommits its memory would kill the process rather than refuse a huge matrix.
void require_room_for(double entries, std::size_t unknowns) {
  constexpr double most = 1 << 27;  // With its factors, an entry takes about 32 bytes.
  if (entries > most) {
    throw InputError(fmt::format(
        "the Newton matrix of {} unknowns would take over 4 GiB; state its sparsity, or a narrower bandwidth",
        unknowns));
  }
}

/// Appends the unknowns that are connected to `root`, nearest first, and gives them the mark.
void search_breadth_first(const Pattern& graph, int root, int mark, std::vector<int>& marks,
                          std::vector<int>& order) {
  marks[root] = mark;
  order.push_back(root);
  for (std::size_t next = order.size() - 1; next < order.size(); ++next) {
    for (const int neighbour : graph.row(order[next])) {
      if (std::exchange(marks[neighbour], mark) != mark) order.push_back(neighbour);
    }
  }
}

}  // namespace

Pattern::Pattern(std::size_t size, std::size_t bandwidth) {
  bandwidth = std::min(bandwidth, size - 1);
  const std::size_t widest = std::min(size, 2 * bandwidth + 1);
  require_room_for(static_cast<double>(size) * static_cast<double>(widest), size);
  rows_.columns.reserve(size * widest);
  rows_.row_starts.assign(size + 1, 0);
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = i - std::min(i, bandwidth); j < std::min(size, i + bandwidth + 1); ++j)
      rows_.columns.push_back(static_cast<int>(j));
    rows_.row_starts[i + 1] = static_cast<int>(entries());
  }
}

void Pattern::include(const SparseMatrix& matrix) {
  SparseMatrix both{{0}};
  both.row_starts.reserve(size() + 1);
  both.columns.reserve(std::max(entries(), matrix.columns.size()));
  std::vector<int> added;
  for (std::size_t i = 0; i < size(); ++i) {
    added.assign(matrix.columns.begin() + matrix.row_starts[i],
                 matrix.columns.begin() + matrix.row_starts[i + 1]);
    std::ranges::sort(added);
    added.erase(std::unique(added.begin(), added.end()), added.end());
    std::ranges::set_union(row(i), added, std::back_inserter(both.columns));
    both.row_starts.push_back(static_cast<int>(both.columns.size()));
  }
  rows_ = std::move(both);
}

std::size_t Pattern::find(std::size_t i, std::size_t j) const {
  const std::span<const int> columns = row(i);
  const auto at = std::ranges::lower_bound(columns, static_cast<int>(j));
  return at != columns.end() && *at == static_cast<int>(j) ? first(i) + (at - columns.begin()) : entries();
}

bool Pattern::covers(const SparseMatrix& matrix) const {
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (int k = matrix.row_starts[i]; k < matrix.row_starts[i + 1]; ++k) {
      if (find(i, matrix.columns[k]) == entries()) return false;
    }
  }
  return true;
}

void Pattern::add(const SparseMatrix& matrix, std::span<double> values) const {
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (int k = matrix.row_starts[i]; k < matrix.row_starts[i + 1]; ++k)
      values[find(i, matrix.columns[k])] += matrix.values[k];
  }
}

Pattern Pattern::transposed() const {
  Pattern other;
  std::vector<int>& starts = other.rows_.row_starts;
  starts.resize(size() + 1);
  for (const int j : rows_.columns) ++starts[j + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  other.rows_.columns.resize(entries());
  std::vector<int> next = starts;
  for (std::size_t i = 0; i < size(); ++i) {
    for (const int j : row(i)) other.rows_.columns[next[j]++] = static_cast<int>(i);
  }
  return other;
}

Pattern Pattern::in_blocks(std::size_t block) const {
  require_room_for(static_cast<double>(entries() * block * block), size() * block);
  Pattern wide;
  wide.rows_.row_starts = {0};
  for (std::size_t i = 0; i < size() * block; ++i) {
    for (const int j : row(i / block)) {
      for (std::size_t l = 0; l < block; ++l) wide.rows_.columns.push_back(static_cast<int>(j * block + l));
    }
    wide.rows_.row_starts.push_back(static_cast<int>(wide.entries()));
  }
  return wide;
}

ColumnGroups::ColumnGroups(const Pattern& pattern) : by_columns(pattern.transposed()) {
  const std::size_t n = pattern.size();
  bool has_full_row =
      false;  // Then no two columns go together, which the search would take n^3 steps to find.
  for (std::size_t i = 0; i < n; ++i) has_full_row = has_full_row || pattern.row(i).size() == n;
  std::vector<std::size_t> group_of(n, n);
  std::vector<std::size_t> barred_for(n + 1, n);
  for (std::size_t j = 0; j < n; ++j) {
    std::size_t group = j;
    if (!has_full_row) {
      for (const int i : by_columns.row(j)) {
        for (const int other : pattern.row(i)) barred_for[group_of[other]] = j;
      }
      for (group = 0; barred_for[group] == j;) ++group;
    }
    if (group == groups.size()) groups.emplace_back();
    groups[group].push_back(static_cast<int>(j));
    group_of[j] = group;
  }
}

std::vector<int> narrow_band_order(const Pattern& pattern) {
  Pattern graph = pattern.transposed();
  graph.include(pattern);
  const int n = static_cast<int>(pattern.size());
  std::vector<int> marks(n);
  std::vector<int> order;
  for (int root = 0; root < n; ++root) {
    if (marks[root] != 0) continue;
    const std::size_t done = order.size();
    search_breadth_first(graph, root, 1, marks, order);
    const int furthest = order.back();
    order.resize(done);
    search_breadth_first(graph, furthest, 2, marks, order);
  }
  std::vector<int> places(n);
  for (int k = 0; k < n; ++k) places[order[k]] = k;
  return places;
}

}  // namespace tabopt::ode
