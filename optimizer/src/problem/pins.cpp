#include "problem/pins.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/spelling.hpp>

namespace tabopt::optimizer {
namespace {

[[noreturn]] void fail_syntax() {
  throw InputError(
      "expected NAME=VALUE, with a name such as ae32, ai22, ai10_2, be1, bi2, c3, theta4 or lambda");
}

/// Turns an index counted from 1 into one counted from 0.
std::size_t read_index(const std::string& digits, std::size_t count) {
  if (digits.empty() || digits.size() > 3 || digits.find_first_not_of("0123456789") != std::string::npos)
    fail_syntax();
  const std::size_t index = std::stoul(digits);
  if (index < 1 || index > count)
    throw InputError(fmt::format("the index {} is not between 1 and {}", index, count));
  return index - 1;
}

std::size_t matrix_entry(const std::string& indices, Colour part, const Layout& layout) {
  const std::size_t separator = indices.find_first_of("_,");
  if (separator == std::string::npos && indices.size() != 2) fail_syntax();
  const bool joined = separator == std::string::npos;
  return layout.a(part, read_index(indices.substr(0, joined ? 1 : separator), layout.stages),
                  read_index(indices.substr(joined ? 1 : separator + 1), layout.stages));
}

void fix_entry(std::size_t entry, const Coefficient& value, Specification& spec) {
  if (spec.fixed[entry] && *spec.fixed[entry] != value) {
    throw InputError("the family or another pin fixes this entry at " + spec.fixed[entry]->text());
  }
  const auto [lower, upper] = spec.bounds[entry];
  if (value.to_double() < lower || value.to_double() > upper) {
    throw InputError(fmt::format("the value lies outside this entry's bounds, {} to {}", lower, upper));
  }
  spec.fixed[entry] = value;
}

void fix_named(std::string name, const Coefficient& value, Specification& spec) {
  const Layout& layout = spec.layout;
  if (name == "lambda" || name.starts_with("theta")) {
    if (spec.certificate != Certificate::tvd || (name != "lambda" && layout.weights == 0))
      throw InputError("this problem has no blend");
    return fix_entry(
        name == "lambda" ? layout.radius() : layout.theta(read_index(name.substr(5), layout.weights)), value,
        spec);
  }
  if (name.size() < 2 || name[0] < 'a' || name[0] > 'c') fail_syntax();
  Colour part = spec.parts.back();
  if (name[1] == 'e' || name[1] == 'i') {
    part = name[1] == 'e' ? Colour::explicit_part : Colour::implicit_part;
    if (std::count(spec.parts.begin(), spec.parts.end(), part) == 0)
      throw InputError("the family has no such tableau");
    name.erase(1, 1);
  }
  if (name[0] == 'a') return fix_entry(matrix_entry(name.substr(1), part, layout), value, spec);
  const std::size_t index = read_index(name.substr(1), layout.stages);
  if (name[0] == 'b') return fix_entry(layout.b(part, index), value, spec);
  spec.fix_row_sum(part, index, value);
}

}  // namespace

void apply_pin(const std::string& pin, Specification& spec) {
  try {
    const std::size_t equals = pin.find('=');
    if (equals == std::string::npos) fail_syntax();
    std::string name = lower_case(pin.substr(0, equals));
    std::erase(name, ' ');
    const Coefficient value(pin.substr(equals + 1));
    fix_named(name, value.is_rational() ? value : Coefficient(decimal_text(to_rational(value), 40)), spec);
  } catch (const InputError& error) {
    throw InputError("pin " + excerpt(pin), error.what());
  }
}

}  // namespace tabopt::optimizer
