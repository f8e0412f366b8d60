#include "repair/variation_flow.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

// The flow is split into exchanges between one pair of neighbouring extrema at a time. The variation is a
// convex function of the mass exchanged, as plateaus only widen and cancel, so Newton's method finds that
// mass from below and nothing is ever undone. Each cell joins a plateau once, and a sweep visits only the
// extrema.

namespace tabopt {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

/// A sweep halves the excess or the rate at which it falls, so this many span the range of a double.
constexpr int most_sweeps = 128;

}  // namespace

VariationFlow::VariationFlow(std::size_t size, Ends ends) : ends_(ends), widths_(size, 1) {
  extrema_.reserve(size);
  alive_.reserve(size);
}

void VariationFlow::lower_variation(std::span<double> w, double limit) {
  w_ = w;
  boundary_ = 0;
  find_extrema();
  const double round_off = std::numeric_limits<double>::epsilon() * limit;
  double excess = variation() - limit;
  for (int sweeps = 0; sweeps < most_sweeps && alive_.size() > 1 && excess > round_off; ++sweeps) {
    const std::size_t extrema = alive_.size();
    sweep(excess / rate());
    const double before = std::exchange(excess, variation() - limit);
    if (!(excess < before) && alive_.size() == extrema) break;  // The levels cannot resolve what is left.
  }
  fill_plateaus();
}

inline Index VariationFlow::wrapped(Index cell) const {
  const Index size = std::ssize(w_);
  return cell < 0 ? cell + size : cell - (cell < size ? 0 : size);
}

void VariationFlow::find_extrema() {
  extrema_.clear();
  alive_.clear();
  for_each_extremum(w_, ends_, 0, [&](Index place, double sign) {
    const Index cell = wrapped(place);
    const Index index = std::ssize(extrema_);
    extrema_.push_back({cell, cell, w_[cell], sign, index - 1, index + 1});
    alive_.push_back(index);
  });
  if (extrema_.empty()) return;
  const bool periodic = ends_ == Ends::periodic;
  extrema_.front().previous = periodic ? alive_.back() : none;
  extrema_.back().next = periodic ? 0 : none;
}

double VariationFlow::variation() const {
  double sum = 0;
  for (const Index index : alive_) {
    const Plateau& plateau = extrema_[index];
    if (plateau.next != none) sum += plateau.sign * (plateau.level - extrema_[plateau.next].level);
  }
  return sum;
}

/// How fast the variation falls, for each unit of mass that every pair exchanges.
double VariationFlow::rate() const {
  double sum = 0;
  for (const Index index : alive_) {
    const Plateau& plateau = extrema_[index];
    const double sides = (plateau.previous != none ? 1 : 0) + (plateau.next != none ? 1 : 0);
    sum += sides * sides / plateau.width();
  }
  return sum;
}

void VariationFlow::sweep(double mass) {
  const auto has_cancelled = [&](Index index) { return extrema_[index].sign == 0; };
  for (const Index index : alive_) {
    // In a ring the last one meets the first. If that has cancelled, its heir has had both its exchanges.
    const Index next = extrema_[index].next;
    if (!has_cancelled(index) && (next > index || next == alive_.front())) exchange(index, mass);
  }
  std::erase_if(alive_, has_cancelled);
}

/// The mass that a plateau must give or take to reach the level of the cell beside it.
inline double VariationFlow::mass_to_reach(const Plateau& plateau, Index cell) const {
  if (ends_ == Ends::closed && (cell < 0 || cell >= std::ssize(w_))) return never;
  return plateau.sign * (plateau.level - w_[wrapped(cell)]) * plateau.width();
}

inline bool VariationFlow::touches_next(const Plateau& plateau) const {
  return plateau.next != none && wrapped(plateau.right + 1) == wrapped(extrema_[plateau.next].left);
}

/// Moves `mass` between an extremum and the next, or less if either cancels first.
void VariationFlow::exchange(Index first, double mass) {
  Plateau& a = extrema_[first];
  const Index second = a.next;
  Plateau& b = extrema_[second];
  for (;;) {
    // The mass at which each of the four edges closes, from left to right. Where the two touch, both move.
    std::array<double, 4> closes{mass_to_reach(a, a.left - 1), mass_to_reach(a, a.right + 1),
                                 mass_to_reach(b, b.left - 1), mass_to_reach(b, b.right + 1)};
    const bool inner_contact = touches_next(a);
    const bool outer_contact = b.next == first && touches_next(b);
    if (inner_contact || outer_contact) {
      const double meeting = a.sign * (a.level - b.level) * a.width() * b.width() / (a.width() + b.width());
      if (inner_contact) closes[1] = closes[2] = meeting;
      if (outer_contact) closes[0] = closes[3] = meeting;
    }
    const auto edge = std::min_element(closes.begin(), closes.end()) - closes.begin();
    const double moved = std::clamp(closes[edge], 0.0, mass);
    a.level -= a.sign * moved / a.width();
    b.level -= b.sign * moved / b.width();
    if (closes[edge] > mass) break;
    mass -= moved;
    const Index left_of_edge = std::array{a.previous, first, first, second}[edge];
    if (left_of_edge != none && touches_next(extrema_[left_of_edge])) {
      mark(a);
      mark(b);
      return cancel(left_of_edge);
    }
    widen(edge < 2 ? a : b, edge % 2 == 0 ? -1 : 1);
  }
  mark(a);
  mark(b);
}

/// Takes in the cells of its own level on one side, up to the next extremum.
inline void VariationFlow::widen(Plateau& plateau, Index direction) {
  Index& end = direction > 0 ? plateau.right : plateau.left;
  const Index neighbour = direction > 0 ? plateau.next : plateau.previous;
  Index room = direction > 0 ? std::ssize(w_) - 1 - end : end;
  if (neighbour != none) {
    const Index taken = wrapped(direction > 0 ? extrema_[neighbour].left : extrema_[neighbour].right);
    room = wrapped(direction * (taken - wrapped(end + direction)));
  }
  plateau.level = w_[wrapped(end + direction)];
  for (const Index stop = end + direction * room; end != stop;) {
    const Index cell = wrapped(end + direction);
    if (w_[cell] != plateau.level) break;
    end += direction * widths_[cell];
  }
}

/// Joins an extremum and the next, which touch and have come level.
void VariationFlow::cancel(Index first) {
  Plateau& a = extrema_[first];
  Plateau& b = extrema_[a.next];
  a.level += (b.level - a.level) * b.width() / (a.width() + b.width());
  a.right += b.right - b.left + 1;
  mark(a);
  // At a closed end the two leave one extremum, of the inner one's kind.
  const double sign = a.previous == none ? b.sign : (b.next == none ? a.sign : 0);
  const Index after = b.next;
  a.sign = sign;
  b.sign = 0;
  if (sign != 0) a.next = after;
  if (after != none) extrema_[after].previous = sign != 0 ? first : a.previous;
  if (sign == 0) extrema_[a.previous].next = after;
}

inline void VariationFlow::mark(const Plateau& plateau) {
  for (const Index end : {wrapped(plateau.left), wrapped(plateau.right)}) {
    w_[end] = plateau.level;
    widths_[end] = plateau.right - plateau.left + 1;
  }
  boundary_ = wrapped(plateau.left);
}

void VariationFlow::fill_plateaus() {
  const Index size = std::ssize(w_);
  for (Index j = boundary_, end = j + size; j < end;) {
    const Index cell = wrapped(j);
    const Index width = widths_[cell];
    if (width == 1) {
      const auto from = widths_.begin() + cell;
      j +=
          std::find_if(from, from + std::min(size - cell, end - j), [](Index one) { return one > 1; }) - from;
      continue;
    }
    const double level = w_[cell];
    const Index before_seam = std::min(width, size - cell);
    for (const auto& [first, count] :
         {std::pair{cell, before_seam}, std::pair{Index{0}, width - before_seam}}) {
      std::fill_n(w_.begin() + first, count, level);
      std::fill_n(widths_.begin() + first, count, 1);
    }
    j += width;
  }
}

}  // namespace tabopt
