#include "restarts/pool.hpp"

#include <algorithm>
#include <cmath>

namespace tabopt::optimizer {

void Pool::add(Candidate candidate) {
  const auto same = std::ranges::find_if(members, [&](const Candidate& member) {
    return std::abs(member.score - candidate.score) < resolution;
  });
  if (same != members.end()) {
    same->hits += candidate.hits;
    if (candidate.score <= same->score) return;
    candidate.hits = same->hits;
    members.erase(same);
  }
  const auto place =
      std::ranges::find_if(members, [&](const Candidate& member) { return member.score < candidate.score; });
  members.insert(place, std::move(candidate));
  if (members.size() > capacity) members.pop_back();
}

}  // namespace tabopt::optimizer
