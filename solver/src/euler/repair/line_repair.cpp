#include "euler/repair/line_repair.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "euler/detector/survey.hpp"
#include "repair/scans.hpp"

namespace tabopt::euler {
namespace {

using Cells = LineRepair::Cells;
using Line = LineRepair::Line;
using OldLine = LineRepair::OldLine;
using Triple = LineRepair::Triple;

constexpr std::size_t shear_wave = 2;

/// An implicit step spreads a front over about twice the cells that it crosses. A shorter window would push
/// the front's foot back into a spike.
constexpr double window_per_courant = 2;
/// Of the second difference. A parabola's peak lies up to 1/8 of that above its cells. The scalar repair
/// allows 1/2, which here would let a hump grow behind a slow shock.
constexpr double peak_allowance = 0.14;
/// Of a front's excess. Without this artificial compression (Harten 1977) a weak jump keeps widening.
constexpr double steepening = 0.15;
/// Of a slope, across one face. Up to 1/2 keeps a front monotone.
constexpr double most_steepening = 0.25;
/// In cells a step. A front that opens faster is a fan, and must not be steepened.
constexpr double most_spreading = 0.01;
/// The cells on each side that decide whether an extremum is smooth.
constexpr Index curvature_reach = 2;
/// A wave slower than this share of the sound speed may turn round within a step, and has no upwind side.
constexpr double near_sonic = 0.3;
/// An excess moves at most this many cells further than sound does. Across a strong shock the invariants only
/// nearly keep their bounds, and what then finds no room must not be carried to another wave.
constexpr Index hand_over_margin = 3;
/// The eigenvectors hold for small excesses, so a large one leaves a rest, which another pass takes.
constexpr int most_passes = 4;
/// Of the greatest change in a line. No front is near a cell that has changed less.
constexpr double quiet_share = 0.01;
/// Enough of a mirror image to hold a front at the wall with its whole cluster.
constexpr Index mirrored_margins = 4;
/// In slacks. A smaller transfer leaves no rest that matters.
constexpr double large_transfer = 300;

/// A wave has the speed u + sign c, and its invariant is a velocity plus sign h.
constexpr double sign_of(std::size_t wave) {
  return wave == shear_wave ? 0 : (wave == 0 ? 1 : -1);
}

Line line_of(Triple& triple, Index first = 0) {
  return {triple[0].data() + first, triple[1].data() + first, triple[2].data() + first};
}

/// After two crossings a wave between walls has met every cell from both sides.
Index longest_window(const Axis& axis) {
  return 2 * static_cast<Index>(axis.cells);
}

std::size_t unfolded_size(const Axis& axis) {
  return axis.boundary == Boundary::wall ? 3 * axis.cells : axis.cells;
}

std::size_t padded_size(const Axis& axis) {
  return unfolded_size(axis) + 2 * static_cast<std::size_t>(longest_window(axis) + curvature_reach);
}

Index window_for(double courant, const Axis& axis) {
  return static_cast<Index>(
      std::clamp<double>(std::round(window_per_courant * courant), 1, longest_window(axis)));
}

/// About the most by which any invariant of each cell has changed. Returns the greatest, or NaN.
TABOPT_KERNEL double find_changes(OldLine old, Line next, double base_density, double speed, double* change,
                                  Index count) {
  double most = 0;
  double poison = 0;
#pragma omp simd reduction(max : most) reduction(+ : poison)
  for (Index i = 0; i < count; ++i) {
    const double momentum = std::abs(next[1][i] - old[1][i]) + std::abs(next[2][i] - old[2][i]);
    change[i] = (momentum + speed * std::abs(next[0][i] - old[0][i])) / (base_density + old[0][i]);
    most = larger(change[i], most);
    poison += 0 * change[i];
  }
  return most + poison;
}

/// Calls visit(cluster) for each group of the cells in `within` that `next` finds, with `margin` cells on
/// both sides. next(i) is the first such cell from i on, or the end. The clusters do not overlap.
template <class Next, class Visit>
void for_each_cluster(Cells within, Index margin, const Next& next, const Visit& visit) {
  for (Index i = next(within.first); i < within.end;) {
    Cells cluster{i, i};
    for (; i < within.end && i < cluster.end + 2 * margin; i = next(i + 1)) cluster.end = i + 1;
    visit(Cells{std::max(cluster.first - margin, within.first), std::min(cluster.end + margin, within.end)});
  }
}

/// The same for the entries of `values` that are above `threshold`.
template <class Visit>
void for_each_cluster_above(const double* values, double threshold, Cells within, Index margin,
                            const Visit& visit) {
  const auto next = [&](Index i) {
    while (i < within.end && !(values[i] > threshold)) ++i;
    return i;
  };
  for_each_cluster(within, margin, next, visit);
}

/// The range of `values` from each cell to `reach` cells further, in which a smooth extremum counts with the
/// height that it can reach between cells. It reads two cells past both ends. The windows double in length.
TABOPT_KERNEL void find_ranges_ahead(const double* values, Index count, Index reach, double* lowest,
                                     double* highest) {
#pragma omp simd
  for (Index i = 0; i < count; ++i) {
    const double peak = values[i] - peak_allowance * smooth_curvature(values + i);
    lowest[i] = smaller(values[i], peak);
    highest[i] = larger(values[i], peak);
  }
  for (Index length = 1; length <= reach; length *= 2) {
    const Index shift = std::min(length, reach + 1 - length);
    count -= shift;
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
      lowest[i] = smaller(lowest[i], lowest[i + shift]);
      highest[i] = larger(highest[i], highest[i + shift]);
    }
  }
}

/// The ranges over the windows that end at each cell. Those that begin there lie `reach` further.
struct Windows {
  const double* lower;
  const double* upper;
  Index reach;
};

/// Joins the windows on the sides from which a wave of speed u + sign c can come. A shock can run against the
/// speed ahead of it, so the neighbours' speeds count too. With `sign` 0 both sides always count.
TABOPT_KERNEL void join_windows(Windows windows, const double* h, const double* u, InvariantTerm term,
                                double sign, double allowance, double* lower, double* upper, Index count) {
  const double margin = sign == 0 ? std::numeric_limits<double>::infinity() : near_sonic;
#pragma omp simd
  for (Index i = 0; i < count; ++i) {
    const double sound = term.speed_at(h[i]);
    const double behind = u[i - 1] + sign * term.speed_at(h[i - 1]);
    const double here = u[i] + sign * sound;
    const double ahead = u[i + 1] + sign * term.speed_at(h[i + 1]);
    const bool only_left = smaller(here, smaller(behind, ahead)) > margin * sound;
    const bool only_right = larger(here, larger(behind, ahead)) < -margin * sound;
    const double left_low = windows.lower[i];
    const double left_high = windows.upper[i];
    const double right_low = windows.lower[i + windows.reach];
    const double right_high = windows.upper[i + windows.reach];
    lower[i] = smaller(only_right ? right_low : left_low, only_left ? left_low : right_low) - allowance;
    upper[i] = larger(only_right ? right_high : left_high, only_left ? left_high : right_high) + allowance;
  }
}

/// A wave that raises its invariant by 1 holds the mass rho / 2c.
TABOPT_KERNEL void find_room(const double* excess, Line primitives, Line lower, Line upper,
                             InvariantTerm term, double base_density, Line below, Line above, Index count) {
#pragma omp simd
  for (Index i = 0; i < count; ++i) {
    const double h = primitives[0][i];
    const double u = primitives[1][i];
    const double v = primitives[2][i];
    const double mass = (base_density + excess[i]) / (2 * term.speed_at(h));
    below[0][i] = mass * (lower[0][i] - (u + h));
    above[0][i] = mass * (upper[0][i] - (u + h));
    below[1][i] = mass * (lower[1][i] - (u - h));
    above[1][i] = mass * (upper[1][i] - (u - h));
    below[2][i] = mass * (lower[2][i] - v);
    above[2][i] = mass * (upper[2][i] - v);
  }
}

/// Replaces the waves' transfers through each face by the mass and the momenta that they carry, with Roe's
/// averages. `size` gets their magnitude.
TABOPT_KERNEL void to_conserved(const double* excess, Line primitives, InvariantTerm term,
                                double base_density, Line transfers, double* size, Index faces) {
#pragma omp simd
  for (Index i = 0; i < faces; ++i) {
    const double left = 1 / (1 + std::sqrt((base_density + excess[i + 1]) / (base_density + excess[i])));
    const double sound = term.speed_at((primitives[0][i] + primitives[0][i + 1]) / 2);
    const double u = left * primitives[1][i] + (1 - left) * primitives[1][i + 1];
    const double v = left * primitives[2][i] + (1 - left) * primitives[2][i + 1];
    const double forward = transfers[0][i];
    const double backward = transfers[1][i];
    const double shear = transfers[2][i];
    const double mass = forward - backward;
    size[i] = std::abs(forward) + std::abs(backward) + std::abs(shear);
    transfers[0][i] = mass;
    transfers[1][i] = mass * u + (forward + backward) * sound;
    transfers[2][i] = mass * v + 2 * shear * sound;
  }
}

/// Of the faces between `count` cells.
TABOPT_KERNEL void add_fluxes(const double* flux, double* values, Index count) {
  values[0] -= flux[0];
#pragma omp simd
  for (Index i = 1; i < count - 1; ++i) values[i] += flux[i - 1] - flux[i];
  values[count - 1] += flux[count - 2];
}

/// One wave of a state.
struct WaveValues {
  const double* h;
  const double* u;
  const double* velocity;  ///< The one in its invariant.
  const double* excess;
  double sign;
};

/// The minmod of the three jumps around each cell's right face, as a mass; but 0 where the wave's speed rises
/// by more than `spreading` across them. Returns the sum of their sizes.
TABOPT_KERNEL double find_slopes(WaveValues wave, InvariantTerm term, double base_density, double spreading,
                                 double* slopes, Cells cells) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index i = cells.first; i < cells.end; ++i) {
    const double* q = wave.velocity + i;
    const double* h = wave.h + i;
    const double behind = q[0] - q[-1] + wave.sign * (h[0] - h[-1]);
    const double middle = q[1] - q[0] + wave.sign * (h[1] - h[0]);
    const double ahead = q[2] - q[1] + wave.sign * (h[2] - h[1]);
    const double slope = minmod(middle, behind, ahead);
    const double rise =
        wave.u[i + 2] - wave.u[i - 1] + wave.sign * (term.speed_at(h[2]) - term.speed_at(h[-1]));
    const double density = base_density + (wave.excess[i] + wave.excess[i + 1]) / 2;
    slopes[i] = rise > spreading ? 0 : slope * density / (term.speed_at(h[0]) + term.speed_at(h[1]));
    sum += std::abs(slopes[i]);
  }
  return sum;
}

/// The first cell from `i` on that is out of bounds by more than `slack`, or `end`.
TABOPT_KERNEL Index next_outside(const double* below, const double* above, Index i, Index end, double slack) {
  constexpr Index chunk = 16;
  for (; i + chunk <= end; i += chunk) {
    double worst = 0;
#pragma omp simd reduction(max : worst)
    for (Index k = i; k < i + chunk; ++k) worst = larger(larger(below[k], -above[k]), worst);
    if (worst > slack) break;
  }
  while (i < end && !(larger(below[i], -above[i]) > slack)) ++i;
  return i;
}

/// Where sign room is negative a cell has an excess. If the others cannot take it all, each keeps a share.
/// Returns the whole excess.
TABOPT_KERNEL double fit_excess_to_room(std::span<double> room, double sign) {
  constexpr double usable = 0.999;  // So that round-off cannot overfill the room.
  double free = 0;
  double excess = 0;
#pragma omp simd reduction(+ : free, excess)
  for (std::size_t i = 0; i < room.size(); ++i) {
    free += larger(sign * room[i], 0);
    excess += larger(-sign * room[i], 0);
  }
  if (excess <= usable * free) return excess;
  const double share = usable * free / excess;
  for (double& each : room) each *= sign * each < 0 ? share : 1;
  return excess;
}

/// Takes a field between walls from its mended copy, which has `ghosts` cells beyond each. The two sides of a
/// wall are mended nearly alike, and what has still crossed it is put back, unless the wall may push on the
/// field.
void fold_back(const double* mended, Index ghosts, Index cells, bool is_pushed, double* values) {
  double left = 0;
  double right = 0;
  for (Index k = 0; k < ghosts && !is_pushed; ++k) {
    left += mended[-1 - k] - values[k];
    right += mended[cells + k] - values[cells - 1 - k];
  }
  std::copy_n(mended, cells, values);
  values[0] += left;
  values[cells - 1] += right;
}

}  // namespace

LineRepair::LineRepair(const Axis& axis, const Gas& gas)
    : line_{axis, {}}, gas_(gas), term_(gas), hand_over_(unfolded_size(axis), Ends::closed) {
  for (auto* each : {&change_, &moved_, &slopes_}) each->resize(unfolded_size(axis));
  for (auto* each : {&lowest_, &highest_}) each->resize(padded_size(axis));
  for (Triple* triple : {&padded_, &primitives_}) triple->fill(lowest_);
  for (Triple* triple : {&opened_, &lower_, &upper_, &room_below_, &room_above_, &transfers_})
    triple->fill(change_);
}

bool LineRepair::apply(const OldLine& old, const Line& next, const LineLimits& limits) {
  const auto cells = static_cast<Index>(line_.x.cells);
  const double most = find_changes(old, next, gas_.base_density, limits.signal_speed, change_.data(), cells);
  if (!(most > limits.allowance + limits.slack)) return false;

  const double threshold = quiet_share * most;
  const auto is_quiet = [threshold](double change) { return change <= threshold; };
  const auto near_an_end = std::min(margin(limits), cells);
  if (line_.x.boundary == Boundary::zero_gradient ||
      (std::all_of(change_.begin(), change_.begin() + near_an_end, is_quiet) &&
       std::all_of(change_.begin() + cells - near_an_end, change_.begin() + cells, is_quiet))) {
    return mend(old, next, {0, cells}, limits);
  }
  // A front is at an end, and its excess must be able to cross that. So a ring is cut open elsewhere, and the
  // line between walls gets a part of its mirror images.
  const bool is_ring = line_.x.boundary == Boundary::periodic;
  const Index ghosts = is_ring ? 0 : std::min(mirrored_margins * margin(limits), cells);
  const Index first = is_ring ? quiet_cell(threshold) : -ghosts;
  const Cells piece{first, first + cells + 2 * ghosts};
  const auto open = [&](const double* values, Normal normal, double* out) {
    if (is_ring) {
      std::rotate_copy(values, values + first, values + cells, out);
    } else {
      Plane{&line_, values, normal}.load(0, first, static_cast<std::size_t>(piece.size()), out);
    }
  };
  for (std::size_t plane = 0; plane < next.size(); ++plane)
    open(next.at(plane), plane_normals.at(plane), opened_.at(plane).data());
  open(change_.data(), Normal::none, moved_.data());
  change_.swap(moved_);
  if (!mend(old, line_of(opened_), piece, limits)) return false;
  for (std::size_t plane = 0; plane < next.size(); ++plane) {
    const double* mended = opened_.at(plane).data();
    if (is_ring) {
      std::rotate_copy(mended, mended + cells - first, mended + cells, next.at(plane));
    } else {
      fold_back(mended + ghosts, ghosts, cells, plane_normals.at(plane) == Normal::x, next.at(plane));
    }
  }
  return true;
}

/// The middle of the ring's longest run of cells that have changed by no more than `threshold`.
Index LineRepair::quiet_cell(double threshold) const {
  const auto cells = static_cast<Index>(line_.x.cells);
  Index last_loud = -1;
  while (!(change_[cells + last_loud] > threshold)) --last_loud;
  Cells longest;
  for (Index i = 0; i < cells; ++i) {
    if (!(change_[i] > threshold)) continue;
    if (i - last_loud - 1 > longest.size()) longest = {last_loud + 1, i};
    last_loud = i;
  }
  return (longest.first + longest.size() / 2 + cells) % cells;
}

/// `next` and the scratch space begin at the first cell of `piece`, which may reach past the line's ends.
bool LineRepair::mend(const OldLine& old, const Line& next, Cells piece, const LineLimits& limits) {
  // A cell's bounds hold its old value, so only one that has changed can be outside.
  bool changed = false;
  for_each_cluster_above(change_.data(), limits.allowance + limits.slack, {0, piece.size()}, margin(limits),
                         [&](Cells active) {
                           find_bounds(old, piece.first, active, limits);
                           changed |= mend_cells(next, active, limits, 1);
                         });
  return changed;
}

void LineRepair::find_bounds(const OldLine& old, Index origin, Cells cells, const LineLimits& limits) {
  const Index pad = window_for(limits.sound_courant, line_.x) + curvature_reach;
  const auto count = static_cast<std::size_t>(cells.size() + 2 * pad);
  for (std::size_t plane = 0; plane < old.size(); ++plane) {
    Plane{&line_, old.at(plane), plane_normals.at(plane)}.load(0, origin + cells.first - pad, count,
                                                               padded_.at(plane).data());
  }
  find_primitives(term_, gas_.base_density, {padded_[0].data(), padded_[1].data(), padded_[2].data()},
                  line_of(primitives_), count);
  const auto& [h, u, v] = line_of(primitives_);
  for (std::size_t wave = 0; wave < 3; ++wave) {
    const bool shear = wave == shear_wave;
    const double sign = sign_of(wave);
    double* invariant = shear ? v : padded_[0].data();
    if (!shear) {
      for (std::size_t i = 0; i < count; ++i) invariant[i] = u[i] + sign * h[i];
    }
    const Index reach = window_for(shear ? limits.flow_courant : limits.sound_courant, line_.x);
    find_ranges_ahead(invariant + pad - reach, cells.size() + 2 * reach, reach, lowest_.data(),
                      highest_.data());
    join_windows({lowest_.data(), highest_.data(), reach}, h + pad, u + pad, term_, sign, limits.allowance,
                 &lower_.at(wave)[cells.first], &upper_.at(wave)[cells.first], cells.size());
  }
}

/// Makes the pass of this number, and further ones wherever it has moved much.
bool LineRepair::mend_cells(const Line& next, Cells cells, const LineLimits& limits, int pass) {
  if (cells.size() < 2) return false;
  const auto [first, end] = cells;
  const double base = gas_.base_density;
  double* excess = &padded_[0][first];
  std::transform(next[0] + first, next[0] + end, excess,
                 [least = limits.least_excess](double value) { return larger(value, least); });
  find_primitives(term_, base, {excess, next[1] + first, next[2] + first}, line_of(primitives_, first),
                  static_cast<std::size_t>(cells.size()));
  find_room(excess, line_of(primitives_, first), line_of(lower_, first), line_of(upper_, first), term_, base,
            line_of(room_below_, first), line_of(room_above_, first), cells.size());

  bool found = false;
  for (std::size_t wave = 0; wave < 3; ++wave) found |= find_transfers(wave, cells, limits, pass == 1);
  if (!found) return false;

  to_conserved(excess, line_of(primitives_, first), term_, base, line_of(transfers_, first), &moved_[first],
               cells.size() - 1);
  for (std::size_t plane = 0; plane < next.size(); ++plane)
    add_fluxes(&transfers_.at(plane)[first], next.at(plane) + first, cells.size());
  if (pass == most_passes) return true;
  moved_[end - 1] = 0;
  for_each_cluster_above(moved_.data(), large_transfer * mass_slack(limits), cells, margin(limits),
                         [&](Cells stirred) { mend_cells(next, stirred, limits, pass + 1); });
  return true;
}

Index LineRepair::margin(const LineLimits& limits) const {
  return hand_over_margin + window_for(limits.sound_courant, line_.x);
}

double LineRepair::mass_slack(const LineLimits& limits) const {
  return limits.slack * gas_.base_density / (2 * limits.signal_speed);
}

/// Moves mass up the wave's monotone slopes, and enters each cell's gain in the transfers. The amount follows
/// the excess, so smooth data, which have none, are left alone.
void LineRepair::steepen(std::size_t wave, Cells cluster, double excess, const LineLimits& limits) {
  const auto& [h, u, v] = line_of(primitives_);
  const double sign = sign_of(wave);
  const double* velocity = wave == shear_wave ? v : u;
  const double spreading_speed = most_spreading * limits.signal_speed / limits.sound_courant;
  const double sum = find_slopes({h, u, velocity, padded_[0].data(), sign}, term_, gas_.base_density,
                                 spreading_speed, slopes_.data(), {cluster.first + 1, cluster.end - 2});
  if (!(sum > 0)) return;
  const double share = std::min(steepening * excess / sum, most_steepening);
  double* gains = transfers_.at(wave).data();
  for (Index i = cluster.first + 1; i < cluster.end - 2; ++i) {
    gains[i] -= share * slopes_[i];
    gains[i + 1] += share * slopes_[i];
  }
}

/// Hands over the excess of each cluster of cells that are out of bounds. Returns whether there was one.
bool LineRepair::find_transfers(std::size_t wave, Cells cells, const LineLimits& limits, bool may_steepen) {
  const double slack = mass_slack(limits);
  double* below = room_below_.at(wave).data();
  double* above = room_above_.at(wave).data();
  double* transfers = transfers_.at(wave).data();
  std::fill(transfers + cells.first, transfers + cells.end, 0.0);
  bool found = false;
  const auto next = [&](Index i) { return next_outside(below, above, i, cells.end, slack); };
  for_each_cluster(cells, margin(limits), next, [&](Cells cluster) {
    const auto part = [&](double* values) { return std::span(values + cluster.first, values + cluster.end); };
    const double excess = fit_excess_to_room(part(above), 1) + fit_excess_to_room(part(below), -1);
    if (may_steepen) steepen(wave, cluster, excess, limits);
    const std::span<double> gains = part(transfers);
    const bool fits = hand_over_.apply(gains, part(below), part(above), slack);
    double passed_on = 0;
    for (double& each : gains) each = fits ? passed_on -= each : 0;
    gains.back() = 0;
    found |= fits;
  });
  return found;
}

}  // namespace tabopt::euler
