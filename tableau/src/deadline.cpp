#include <algorithm>
#include <cmath>
#include <utility>

#include <tabopt/tableau/deadline.hpp>

namespace tabopt {

Deadline::Deadline(std::optional<double> time_limit, std::function<bool()> interrupted)
    : interrupted_(std::move(interrupted)) {
  if (time_limit) limit_ = *time_limit;
}

double Deadline::seconds_spent() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
}

double Deadline::seconds_left() const {
  return std::isinf(limit_) ? limit_ : std::max(0.0, limit_ - seconds_spent());
}

Deadline Deadline::reserving(double seconds) const {
  Deadline earlier = *this;
  earlier.limit_ -= seconds;
  return earlier;
}

Deadline Deadline::share(double fraction) const {
  return std::isinf(limit_) ? *this : reserving((1 - fraction) * seconds_left());
}

Deadline Deadline::or_sooner(const Deadline& other) const {
  Deadline sooner = *this;
  sooner.limit_ =
      std::min(limit_, other.limit_ + std::chrono::duration<double>(other.began_ - began_).count());
  if (!interrupted_) {
    sooner.interrupted_ = other.interrupted_;
  } else if (other.interrupted_) {
    sooner.interrupted_ = [first = interrupted_, second = other.interrupted_] { return first() || second(); };
  }
  return sooner;
}

}  // namespace tabopt
