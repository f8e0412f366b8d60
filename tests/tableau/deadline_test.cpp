#include <cmath>

#include <doctest/doctest.h>

#include <tabopt/tableau/deadline.hpp>

using tabopt::Deadline;

TEST_CASE("a deadline says whether and why it has passed") {
  CHECK_FALSE(Deadline().passed());
  CHECK(std::isinf(Deadline().reserving(5).share(0).seconds_left()));

  bool pressed = false;
  const Deadline day(86400, [&] { return pressed; });
  CHECK_FALSE(day.passed());
  CHECK(day.seconds_late() == 0);
  CHECK(day.reserving(90000).seconds_late() >= 3600);
  CHECK(day.share(0.25).seconds_left() == doctest::Approx(21600).epsilon(0.01));
  CHECK(day.reserving(86400).out_of_time());
  CHECK_FALSE(day.reserving(86400).interrupted());
  CHECK_FALSE(Deadline(0.0).reserving(-3600).passed());
  CHECK(day.or_sooner(Deadline(0.0)).out_of_time());
  CHECK(Deadline(0.0).or_sooner(day).out_of_time());

  const Deadline both = Deadline({}, [] { return false; }).or_sooner(day);
  pressed = true;
  CHECK(both.interrupted());
  CHECK(both.passed());
  CHECK_FALSE(both.out_of_time());
}
