#include "reproduce/tvd3_family.hpp"

#include <string>

#include <fmt/format.h>

namespace tabopt::cli::paper {

Scheme family_member(std::string_view gamma, std::string_view theta3, std::string_view theta4) {
  const auto at_gamma = [&](std::string_view formula) {
    std::string text;
    for (const char c : formula) text += c == 'g' ? fmt::format("({})", gamma) : std::string(1, c);
    return Coefficient(text);
  };
  Tableau<Coefficient> forward = zero_tableau<Coefficient>(3);
  forward.b = {Coefficient(), at_gamma("3*g^2/(3*g^2+1)"), at_gamma("1/(3*g^2+1)")};
  Tableau<Coefficient> backward = forward;
  forward.a(1, 0) = backward.a(1, 1) = at_gamma("(3*g-1)/(6*g)");
  forward.a(2, 0) = at_gamma("-(6*g^3-3*g^2+1)/(2*(3*g-1))");
  forward.a(2, 1) = at_gamma("g*(3*g^2+1)/(3*g-1)");
  backward.a(2, 1) = at_gamma("g");
  backward.a(2, 2) = at_gamma("(1-g)/2");

  Scheme scheme;
  scheme.name = "TVD3";
  scheme.explicit_part = Part{forward, {}, {}, {}};
  scheme.implicit_part = Part{backward, {}, {}, {}};
  scheme.theta = {Coefficient("1"), Coefficient("1"), at_gamma(theta3), at_gamma(theta4)};
  return scheme;
}

}  // namespace tabopt::cli::paper
