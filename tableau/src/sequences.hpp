#pragma once

#include <algorithm>
#include <iterator>

/// Algorithms on whole containers, since the libc++ of Clang 14 has none.
namespace tabopt::whole {

template <class Range, class Test>
bool any_of(const Range& range, Test test) {
  return std::any_of(std::begin(range), std::end(range), test);
}

template <class Range, class Test>
bool all_of(const Range& range, Test test) {
  return std::all_of(std::begin(range), std::end(range), test);
}

template <class Range, class Test>
bool none_of(const Range& range, Test test) {
  return !any_of(range, test);
}

template <class Range, class Test>
auto find_if(Range& range, Test test) {
  return std::find_if(std::begin(range), std::end(range), test);
}

template <class Range, class Test>
auto count_if(const Range& range, Test test) {
  return std::count_if(std::begin(range), std::end(range), test);
}

template <class Range, class Value>
bool contains(const Range& range, const Value& value) {
  return std::find(std::begin(range), std::end(range), value) != std::end(range);
}

/// Keeps the order of elements whose keys are equal.
template <class Range, class Key>
void sort_by(Range& range, Key key) {
  std::stable_sort(std::begin(range), std::end(range),
                   [&](const auto& x, const auto& y) { return key(x) < key(y); });
}

}  // namespace tabopt::whole
