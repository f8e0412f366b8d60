#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/scheme.hpp>
#include <tabopt/tableau/spelling.hpp>

namespace tabopt {
namespace {

template <class Range>
bool all_rational(const Range& numbers) {
  return std::all_of(numbers.begin(), numbers.end(), [](const Coefficient& x) { return x.is_rational(); });
}

bool part_is_rational(const std::optional<Part>& part) {
  if (!part) return true;
  for (std::size_t i = 0; i < part->tableau.a.size(); ++i) {
    if (!all_rational(part->tableau.a.row(i))) return false;
  }
  return all_rational(part->tableau.b) && all_rational(part->c) && all_rational(part->b_embedded) &&
         std::all_of(part->b_dense.begin(), part->b_dense.end(), all_rational<std::vector<Coefficient>>);
}

void check_part(const Part& part, const std::string& name) {
  const std::size_t s = part.tableau.a.size();
  if (s == 0) throw InputError(name + ".A", "there are no stages");
  if (s > limits::stages)
    throw InputError(name + ".A", fmt::format("{} stages; the limit is {}", s, limits::stages));
  const auto check = [&](const std::vector<Coefficient>& vector, const char* key, bool optional) {
    if (vector.size() == s || (optional && vector.empty())) return;
    throw InputError(name + "." + key, fmt::format("{} entries, but A has {} rows", vector.size(), s));
  };
  check(part.tableau.b, "b", false);
  check(part.c, "c", true);
  check(part.b_embedded, "b_embedded", true);
  if (part.b_dense.empty()) return;
  if (part.b_dense.size() != s)
    throw InputError(name + ".b_dense", fmt::format("{} rows, but A has {}", part.b_dense.size(), s));
  const std::size_t degree = part.b_dense[0].size();
  if (degree == 0 || degree > limits::stages ||
      std::any_of(part.b_dense.begin(), part.b_dense.end(),
                  [&](const auto& row) { return row.size() != degree; }))
    throw InputError(name + ".b_dense",
                     fmt::format("the rows need one length, from 1 to {}", limits::stages));
}

void check_parachute(const Scheme& scheme) {
  if (!scheme.is_pair()) throw InputError("parachute", "needs an explicit and an implicit tableau");
  if (!scheme.theta.empty()) throw InputError("parachute", "a pair that carries its own has no theta");
  if (scheme.explicit_part->b_embedded.empty() || scheme.implicit_part->b_embedded.empty())
    throw InputError("parachute", "needs b_embedded in both parts");
}

void check_blend(const Scheme& scheme) {
  if (scheme.lambda && scheme.lambda->to_double() <= 0) throw InputError("lambda", "must be positive");
  if (scheme.theta.empty() && !scheme.lambda) return;
  if (!scheme.is_pair()) {
    throw InputError(scheme.theta.empty() ? "lambda" : "theta",
                     "a blend needs an explicit and an implicit tableau");
  }
  const std::size_t needed = weight_count(scheme.pair());
  if (scheme.theta.empty() || scheme.theta.size() == needed || scheme.theta.size() == scheme.stages() + 1)
    return;
  throw InputError(
      "theta",
      fmt::format("{} weights, but this pair needs {}: one a stage{}", scheme.theta.size(), needed,
                  needed == scheme.stages() ? "" : " and one for the update, as b is not the last row of A"));
}

}  // namespace

Pair<Coefficient> Scheme::pair() const {
  if (!is_pair()) {
    throw InputError(excerpt(name), fmt::format("an IMEX pair is needed, but there is no {} tableau",
                                                explicit_part ? "implicit" : "explicit"));
  }
  return {explicit_part->tableau, implicit_part->tableau};
}

bool Scheme::is_rational() const {
  const auto rational = [](const std::optional<Coefficient>& x) { return !x || x->is_rational(); };
  return part_is_rational(explicit_part) && part_is_rational(implicit_part) && all_rational(theta) &&
         rational(lambda) && rational(claims.ssp) && rational(claims.ssp_ratio);
}

void check_shape(const Scheme& scheme) {
  if (!scheme.explicit_part && !scheme.implicit_part)
    throw InputError("there is no \"explicit\" or \"implicit\" tableau");
  if (scheme.explicit_part) check_part(*scheme.explicit_part, "explicit");
  if (scheme.implicit_part) check_part(*scheme.implicit_part, "implicit");
  if (scheme.is_pair() && scheme.implicit_part->tableau.stages() != scheme.stages()) {
    throw InputError("implicit.A",
                     fmt::format("{} stages, but the explicit tableau has {}; pad the shorter one with zeros",
                                 scheme.implicit_part->tableau.stages(), scheme.stages()));
  }
  if (scheme.claims.embedded_parachute) check_parachute(scheme);
  check_blend(scheme);
  if (scheme.claims.ssp && scheme.claims.ssp->to_double() < 0)
    throw InputError("ssp", "must not be negative");
  if (scheme.claims.ssp_ratio && scheme.claims.ssp_ratio->to_double() <= 0)
    throw InputError("ssp_ratio", "must be positive");
}

void require_diagonally_implicit_pair(const Scheme& scheme) {
  const Pair<Coefficient> pair = scheme.pair();
  for (std::size_t i = 0; i < pair.stages(); ++i) {
    for (std::size_t j = i; j < pair.stages(); ++j) {
      const bool bad_explicit = !is_zero(pair.explicit_part.a(i, j));
      if (!bad_explicit && (j == i || is_zero(pair.implicit_part.a(i, j)))) continue;
      throw InputError(
          excerpt(scheme.name),
          fmt::format("{}.A, row {}, column {} is not 0, but a {}lower triangular matrix is needed",
                      bad_explicit ? "explicit" : "implicit", i + 1, j + 1, bad_explicit ? "strictly " : ""));
    }
  }
}

std::vector<Coefficient> blend_weights(const Scheme& scheme) {
  std::vector<Coefficient> theta = scheme.theta;
  const std::size_t s = scheme.stages();
  if (theta.size() == s + 1 && theta[s] == theta[s - 1] && scheme.pair().stiffly_accurate()) theta.pop_back();
  return theta;
}

}  // namespace tabopt
