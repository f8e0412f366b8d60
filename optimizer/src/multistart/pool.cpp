#include "multistart/pool.hpp"

#include <algorithm>
#include <cmath>

namespace tabopt::optimizer {

void Pool::add(Candidate candidate) {
  const auto gap = [&](const Candidate& member) { return std::abs(member.score - candidate.score); };
  // Local solves of an error stop at slightly different points of one flat valley, and would soon fill the
  // pool.
  const double reach = std::max(resolution, -valley_width * candidate.score);
  const auto same =
      std::ranges::find_if(members, [&](const Candidate& member) { return gap(member) < reach; });
  if (same != members.end()) {
    const bool equal = gap(*same) < std::max(resolution, -relative_resolution * candidate.score);
    if (equal) same->hits += candidate.hits;
    if (candidate.score <= same->score) return;
    if (equal) candidate.hits = same->hits;
    members.erase(same);
  }
  const auto place =
      std::ranges::find_if(members, [&](const Candidate& member) { return member.score < candidate.score; });
  members.insert(place, std::move(candidate));
  if (members.size() > capacity) members.pop_back();
}

}  // namespace tabopt::optimizer
