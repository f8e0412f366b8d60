#include "design/parametrisation.hpp"

#include <algorithm>

namespace tabopt::optimizer {

void Parametrisation::Affine::add_constant(const Rational& factor, const Coefficient& number) {
  if (is_zero(number)) return;
  constant += factor * to_rational(number);
  if (!number.is_rational()) irrationals[number.text()] += factor;
}

void Parametrisation::Affine::add(const Rational& factor, const Affine& other) {
  constant += factor * other.constant;
  for (const auto& [text, multiple] : other.irrationals) irrationals[text] += factor * multiple;
  for (const auto& [entry, coefficient] : other.terms) {
    if ((terms[entry] += factor * coefficient) == 0) terms.erase(entry);
  }
}

Parametrisation::Parametrisation(const Specification& spec) : fixed_(spec.fixed) {
  for (const Relation& relation : spec.relations) eliminate(relation);
  for (std::size_t entry = 0; entry < fixed_.size(); ++entry) {
    if (!fixed_[entry] && !derived_.contains(entry)) unknowns_.push_back(entry);
  }
}

void Parametrisation::eliminate(const Relation& relation) {
  Affine zero;
  zero.add_constant(Rational(-1), relation.value);
  for (const auto& [entry, factor] : relation.terms) {
    if (fixed_[entry]) {
      zero.add_constant(Rational(factor), *fixed_[entry]);
    } else if (const auto known = derived_.find(entry); known != derived_.end()) {
      zero.add(Rational(factor), known->second);
    } else if ((zero.terms[entry] += factor) == 0) {
      zero.terms.erase(entry);
    }
  }
  if (zero.terms.empty()) {
    consistent_ = consistent_ && zero.constant == 0;
    return;
  }
  const auto listed = std::find_if(relation.terms.begin(), relation.terms.end(),
                                   [&](const auto& term) { return zero.terms.contains(term.first); });
  const std::size_t pivot = listed != relation.terms.end() ? listed->first : zero.terms.begin()->first;
  const Rational scale = -1 / zero.terms.extract(pivot).mapped();
  Affine solved;
  solved.add(scale, zero);
  for (auto& [entry, form] : derived_) {
    if (const auto term = form.terms.extract(pivot)) form.add(term.mapped(), solved);
  }
  derived_.emplace(pivot, std::move(solved));
}

template <class Scalar, class Convert>
std::vector<Scalar> Parametrisation::expand(std::span<const Scalar> x, Convert convert) const {
  std::vector<Scalar> all(fixed_.size());
  for (std::size_t entry = 0; entry < all.size(); ++entry) {
    if (fixed_[entry] && !is_zero(*fixed_[entry])) all[entry] = convert(to_rational(*fixed_[entry]));
  }
  for (std::size_t i = 0; i < x.size(); ++i) all[unknowns_[i]] = x[i];
  for (const auto& [entry, form] : derived_) {
    all[entry] = convert(form.constant);
    for (const auto& [other, factor] : form.terms) {
      all[entry] = factor == -1 ? all[entry] - all[other] : all[entry] + convert(factor) * all[other];
    }
  }
  return all;
}

std::vector<Traced> Parametrisation::entries(std::span<const Traced> x) const {
  return expand(x, [](const Rational& value) { return Traced(nearest_double(value)); });
}

std::vector<Rational> Parametrisation::entries(std::span<const Rational> x) const {
  return expand(x, [](const Rational& value) { return value; });
}

std::vector<Coefficient> Parametrisation::written(std::span<const Rational> x) const {
  const std::vector<Rational> values = entries(x);
  std::vector<Coefficient> numbers;
  numbers.reserve(values.size());
  for (std::size_t entry = 0; entry < values.size(); ++entry) {
    // The approximation of an irrational number would run to thousands of digits.
    Rational rest = values[entry];
    std::string terms;
    if (const auto form = derived_.find(entry); form != derived_.end()) {
      for (const auto& [text, factor] : form->second.irrationals) {
        if (factor == 0) continue;
        const Coefficient number(text);
        rest -= factor * to_rational(number);
        const std::string size = abs(factor) == 1 ? "" : abs(factor).str() + "*";
        terms.append(factor < 0 ? "-" : "+").append(size).append("(").append(text).append(")");
      }
    }
    if (fixed_[entry] || terms.empty()) {
      numbers.push_back(fixed_[entry] ? *fixed_[entry] : exact_coefficient(rest));
    } else {
      std::string text =
          rest != 0 ? exact_coefficient(rest).text() + terms : terms.substr(terms.starts_with('+') ? 1 : 0);
      numbers.emplace_back(std::move(text), CoefficientValue{values[entry], false});
    }
  }
  return numbers;
}

}  // namespace tabopt::optimizer
