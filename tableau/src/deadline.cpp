#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include <tabopt/tableau/deadline.hpp>

namespace tabopt {

/// A request to stop, and when it was first seen. It cannot be taken back.
class Deadline::Interrupt {
 public:
  explicit Interrupt(std::function<bool()> requested) : requested_(std::move(requested)) {}

  bool has_come() {
    Clock::time_point unseen = never;
    if (seen_.load() == never && requested_()) seen_.compare_exchange_strong(unseen, Clock::now());
    return seen_.load() != never;
  }

  double seconds_ago() {
    if (!has_come()) return 0;
    return std::chrono::duration<double>(Clock::now() - seen_.load()).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr Clock::time_point never = Clock::time_point::max();

  std::function<bool()> requested_;
  std::atomic<Clock::time_point> seen_ = never;
};

Deadline::Deadline(std::optional<double> time_limit, std::function<bool()> interrupted) {
  if (time_limit) limit_ = *time_limit;
  if (interrupted) interrupts_.push_back(std::make_shared<Interrupt>(std::move(interrupted)));
}

bool Deadline::interrupted() const {
  return std::ranges::any_of(interrupts_, &Interrupt::has_come);
}

double Deadline::seconds_late() const {
  double late = std::isinf(limit_) ? 0 : std::max(0.0, seconds_spent() - limit_);
  for (const auto& interrupt : interrupts_) late = std::max(late, interrupt->seconds_ago());
  return late;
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
  sooner.interrupts_.insert(sooner.interrupts_.end(), other.interrupts_.begin(), other.interrupts_.end());
  return sooner;
}

}  // namespace tabopt
