#include <algorithm>

#include <tabopt/tableau/detail/real.hpp>
#include <tabopt/tableau/reduction.hpp>

namespace tabopt {

using namespace analysis;

namespace {

constexpr int working_digits = 100;

void add_to(Coefficient& sum, const Coefficient& x) {
  if (is_zero(x)) return;
  sum = is_zero(sum) ? x
                     : Coefficient("(" + sum.text() + ")+(" + x.text() + ")",
                                   {to_rational(sum) + to_rational(x), sum.is_rational() && x.is_rational()});
}

/// For each stage, its row sums over each class of stages in each part.
std::vector<std::vector<Real>> sums_by_class(const Method<Real>& method,
                                             const std::vector<std::size_t>& class_of) {
  const std::size_t s = class_of.size();
  std::vector sums(s, std::vector<Real>(s * method.size()));
  for (std::size_t part = 0; part < method.size(); ++part) {
    for (std::size_t i = 0; i < s; ++i) {
      for (std::size_t j = 0; j < s; ++j) sums[i][class_of[j] * method.size() + part] += method[part].a(i, j);
    }
  }
  return sums;
}

}  // namespace

std::vector<std::size_t> used_stages(const Method<Coefficient>& method) {
  const std::size_t s = method.front().stages();
  std::vector<std::size_t> used = {s};
  for (std::size_t k = 0; k < used.size(); ++k) {
    for (const Tableau<Coefficient>& part : method) {
      for (std::size_t j = 0; j < s; ++j) {
        const Coefficient& entry = used[k] == s ? part.b[j] : part.a(used[k], j);
        if (!is_zero(entry) && std::find(used.begin(), used.end(), j) == used.end()) used.push_back(j);
      }
    }
  }
  std::sort(used.begin(), used.end());
  used.pop_back();
  return used;
}

Method<Coefficient> without_unused_stages(const Method<Coefficient>& method) {
  const std::vector<std::size_t> used = used_stages(method);
  return map_entries(method, [&](const Tableau<Coefficient>& part) {
    Tableau<Coefficient> reduced = zero_tableau<Coefficient>(used.size());
    for (std::size_t i = 0; i < used.size(); ++i) {
      reduced.b[i] = part.b[used[i]];
      for (std::size_t j = 0; j < used.size(); ++j) reduced.a(i, j) = part.a(used[i], used[j]);
    }
    return reduced;
  });
}

std::vector<std::size_t> first_equal_stages(const Method<Coefficient>& method, double tolerance) {
  const WorkingPrecision precision(working_digits, growth_per_stage(method));
  const Real noise = real_of(precision.noise() + Rational(tolerance));
  const auto close = [&](const Real& x, const Real& y) { return abs(x - y) <= noise; };
  const Method<Real> real = map_method(method, to_real);
  // One class of all stages is split until the rows in each class have the same sums over every class.
  std::vector<std::size_t> class_of(method.front().stages());
  while (true) {
    const std::vector<std::vector<Real>> sums = sums_by_class(real, class_of);
    std::vector<std::size_t> finer(class_of.size());
    for (std::size_t i = 0; i < finer.size(); ++i) {
      std::size_t& first = finer[i];
      while (first < i && (finer[first] != first || class_of[first] != class_of[i] ||
                           !std::equal(sums[i].begin(), sums[i].end(), sums[first].begin(), close))) {
        ++first;
      }
    }
    if (finer == class_of) return class_of;
    class_of = std::move(finer);
  }
}

Method<Coefficient> irreducible_form(const Method<Coefficient>& method) {
  const std::vector<std::size_t> first = first_equal_stages(method);
  return without_unused_stages(map_entries(method, [&](const Tableau<Coefficient>& part) {
    Tableau<Coefficient> merged = zero_tableau<Coefficient>(part.stages());
    for (std::size_t j = 0; j < part.stages(); ++j) {
      add_to(merged.b[first[j]], part.b[j]);
      for (std::size_t i = 0; i < part.stages(); ++i) add_to(merged.a(i, first[j]), part.a(i, j));
    }
    return merged;
  }));
}

bool are_equivalent(const Method<Coefficient>& x, const Method<Coefficient>& y, double tolerance) {
  // Side by side in one tableau, each stage of the one meets its equals in the other.
  const std::size_t s = x.front().stages();
  const std::size_t all = s + y.front().stages();
  Method<Coefficient> both(x.size(), zero_tableau<Coefficient>(all));
  for (std::size_t part = 0; part < x.size(); ++part) {
    for (std::size_t i = 0; i < all; ++i) {
      const std::size_t from = i < s ? 0 : s;
      const Tableau<Coefficient>& source = i < s ? x[part] : y[part];
      both[part].b[i] = source.b[i - from];
      for (std::size_t j = 0; j < source.stages(); ++j) both[part].a(i, from + j) = source.a(i - from, j);
    }
  }
  const std::vector<std::size_t> first = first_equal_stages(both, tolerance);
  const Rational slack = Rational(tolerance) + power_of_ten(-working_digits);
  return std::all_of(both.begin(), both.end(), [&](const Tableau<Coefficient>& part) {
    std::vector<Rational> excess(all);
    for (std::size_t i = 0; i < all; ++i) excess[first[i]] += (i < s ? 1 : -1) * to_rational(part.b[i]);
    return std::all_of(excess.begin(), excess.end(), [&](const Rational& sum) { return abs(sum) <= slack; });
  });
}

}  // namespace tabopt
