#include "read/script/values.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"

namespace tabopt::reading {
namespace {

using Value = ScriptValue;

/// A whole Butcher array with embedded weights is this much larger than its matrix.
constexpr std::size_t largest_size = limits::stages + 2;

[[noreturn]] void fail_size() {
  throw InputError(fmt::format("an array too large for the limit of {} stages", limits::stages));
}

[[noreturn]] void fail_shapes(const Value& left, const Value& right) {
  throw InputError(fmt::format("sizes {} by {} and {} by {} do not agree", left.rows, left.columns,
                               right.rows, right.columns));
}

long whole_number(const Coefficient& x) {
  const double value = x.to_double();
  if (value != std::round(value)) throw InputError("expected a whole number, found " + excerpt(x.text()));
  if (std::abs(value) > largest_size * largest_size) fail_size();
  return std::lround(value);
}

long whole_number(const Value& x) {
  if (!x.is_scalar()) throw InputError("expected a single whole number");
  return whole_number(x.entries[0]);
}

std::size_t size_of(const Value& x) {
  return static_cast<std::size_t>(std::max(whole_number(x), 0L));
}

/// The positions that a subscript selects, counted from 0.
std::vector<std::size_t> positions(const Value& subscript) {
  std::vector<std::size_t> found;
  for (const Coefficient& entry : subscript.entries) {
    const long index = whole_number(entry);
    if (index < 1) throw InputError(fmt::format("index {}, but indices start at 1", index));
    found.push_back(static_cast<std::size_t>(index - 1));
  }
  return found;
}

std::size_t extent(const std::vector<std::size_t>& indices) {
  return indices.empty() ? 0 : 1 + *std::max_element(indices.begin(), indices.end());
}

void require_numbers(const Value& x) {
  if (x.text) throw InputError("expected a number, found the string " + excerpt(*x.text));
}

void require_subscripts(const std::vector<Value>& subscripts) {
  if (subscripts.empty() || subscripts.size() > 2) throw InputError("expected one or two indices");
}

}  // namespace

Value ScriptCalculator::zeros(std::size_t rows, std::size_t columns) {
  if (rows > largest_size || columns > largest_size) fail_size();
  budget_.spend(1 + rows * columns / 4);
  return {rows, columns, std::vector<Coefficient>(rows * columns), std::nullopt};
}

Value ScriptCalculator::number(std::string_view text) {
  return {1, 1, {evaluate_expression(text, {}, budget_)}, std::nullopt};
}

Value ScriptCalculator::copy(const Value& x) {
  std::size_t bytes = x.text ? x.text->size() : 0;
  for (const Coefficient& entry : x.entries) bytes += 64 + entry.text().size();
  budget_.spend(1 + bytes / 256);
  return x;
}

Coefficient ScriptCalculator::evaluate(std::string_view formula, const Coefficient& x, const Coefficient& y) {
  return combine(formula, x, y, budget_);
}

Value ScriptCalculator::map(std::string_view formula, const Value& x) {
  require_numbers(x);
  Value result = zeros(x.rows, x.columns);
  for (std::size_t k = 0; k < x.entries.size(); ++k) result.entries[k] = evaluate(formula, x.entries[k]);
  return result;
}

Value ScriptCalculator::negate(const Value& x) {
  return map("-x", x);
}

Value ScriptCalculator::transpose(const Value& x) {
  require_numbers(x);
  Value source = copy(x);
  Value result = zeros(x.columns, x.rows);
  for (std::size_t i = 0; i < x.rows; ++i) {
    for (std::size_t j = 0; j < x.columns; ++j) result(j, i) = std::move(source(i, j));
  }
  return result;
}

Value ScriptCalculator::entrywise(const Value& left, char operation, const Value& right) {
  if (!left.is_scalar() && !right.is_scalar() && (left.rows != right.rows || left.columns != right.columns))
    fail_shapes(left, right);
  const Value& shape = left.is_scalar() ? right : left;
  Value result = zeros(shape.rows, shape.columns);
  const std::string formula = {'x', operation, 'y'};
  for (std::size_t k = 0; k < result.entries.size(); ++k)
    result.entries[k] =
        evaluate(formula, left.entries[left.is_scalar() ? 0 : k], right.entries[right.is_scalar() ? 0 : k]);
  return result;
}

Value ScriptCalculator::product(const Value& left, const Value& right) {
  if (left.columns != right.rows) fail_shapes(left, right);
  Value result = zeros(left.rows, right.columns);
  for (std::size_t i = 0; i < result.rows; ++i) {
    for (std::size_t j = 0; j < result.columns; ++j) {
      budget_.spend(1 + left.columns / 16);
      for (std::size_t k = 0; k < left.columns; ++k) {
        if (is_zero(left(i, k)) || is_zero(right(k, j))) continue;
        const Coefficient term =
            right(k, j).text() == "1" ? left(i, k) : evaluate("x*y", left(i, k), right(k, j));
        result(i, j) = evaluate(is_zero(result(i, j)) ? "y" : "x+y", result(i, j), term);
      }
    }
  }
  return result;
}

Value ScriptCalculator::apply(const Value& left, std::string_view operation, const Value& right) {
  require_numbers(left);
  require_numbers(right);
  if (operation == "*" && !left.is_scalar() && !right.is_scalar()) return product(left, right);
  if ((operation == "/" || operation == "^") &&
      (!right.is_scalar() || (operation == "^" && !left.is_scalar())))
    throw InputError(fmt::format("'{}' of matrices is not supported", operation));
  return entrywise(left, operation.back(), right);
}

Value ScriptCalculator::range(const Value& first, const Value& step, const Value& last) {
  const long from = whole_number(first);
  const long by = whole_number(step);
  const long span = whole_number(last) - from;
  Value result = zeros(1, by == 0 || span * by < 0 ? 0 : static_cast<std::size_t>(span / by) + 1);
  for (std::size_t k = 0; k < result.columns; ++k)
    result.entries[k] = number(std::to_string(from + static_cast<long>(k) * by)).entries[0];
  return result;
}

Value ScriptCalculator::concatenate(const std::vector<std::vector<Value>>& rows) {
  std::vector<std::vector<Coefficient>> lines;
  for (const std::vector<Value>& row : rows) {
    const std::size_t top = lines.size();
    for (const Value& block : row) {
      require_numbers(block);
      if (block.entries.empty()) continue;
      if (lines.size() == top) lines.resize(top + block.rows);
      if (lines.size() != top + block.rows) fail_shapes(row[0], block);
      for (std::size_t k = 0; k < block.entries.size(); ++k)
        lines[top + k / block.columns].push_back(block.entries[k]);
      if (lines.size() > largest_size || lines.back().size() > largest_size) fail_size();
    }
  }
  const auto uneven = [](const auto& above, const auto& below) { return above.size() != below.size(); };
  const auto not_a_step = [](const auto& above, const auto& below) {
    return above.size() + 1 != below.size();
  };
  const auto odd = std::adjacent_find(lines.begin(), lines.end(), uneven);
  // The first two rows of an explicit method may both have one entry.
  if (odd != lines.end() && (lines[0].size() != 1 ||
                             std::adjacent_find(lines.begin() + 1, lines.end(), not_a_step) != lines.end())) {
    throw InputError(fmt::format("row {} has {} entries, but the row above has {}", odd - lines.begin() + 2,
                                 odd[1].size(), odd->size()));
  }
  Value result = zeros(
      lines.size(), lines.empty() ? 0 : std::max(lines.back().size(), odd != lines.end() ? lines.size() : 0));
  for (std::size_t i = 0; i < lines.size(); ++i) {
    for (std::size_t j = 0; j < lines[i].size() && j < result.columns; ++j)
      result(i, j) = std::move(lines[i][j]);
  }
  return copy(result);
}

Value ScriptCalculator::filled(std::string_view function, const std::vector<Value>& arguments) {
  const std::vector<Coefficient>& first = arguments[0].entries;
  const bool pair = arguments.size() == 1 && first.size() == 2;
  Value result = pair ? zeros(std::max(whole_number(first[0]), 0L), std::max(whole_number(first[1]), 0L))
                      : zeros(size_of(arguments[0]), size_of(arguments.back()));
  const Coefficient one = number("1").entries[0];
  for (std::size_t k = 0; k < result.entries.size(); ++k) {
    if (function == "ones" || (function == "eye" && k / result.columns == k % result.columns))
      result.entries[k] = one;
  }
  return result;
}

Value ScriptCalculator::diagonal(const Value& x, long offset) {
  if (!x.is_vector()) throw InputError("diag is supported only for vectors");
  const auto shift = static_cast<std::size_t>(std::labs(offset));
  Value result = zeros(x.entries.size() + shift, x.entries.size() + shift);
  for (std::size_t k = 0; k < x.entries.size(); ++k)
    result(k + (offset < 0 ? shift : 0), k + (offset > 0 ? shift : 0)) = x.entries[k];
  return result;
}

Value ScriptCalculator::sum(const Value& x, std::size_t dimension) {
  if (dimension == 2) return product(x, filled("ones", {count(x.columns), count(1)}));
  return transpose(sum(transpose(x), 2));
}

Value ScriptCalculator::call(std::string_view function, const std::vector<Value>& arguments) {
  if (arguments.empty()) throw InputError("unknown name " + excerpt(function));
  const Value& x = arguments[0];
  const std::string name = lower_case(function.substr(function.rfind('.') + 1));
  const bool two = arguments.size() == 2;
  if (is_one_of(name, {"sym", "vpa", "str2sym", "double", "array"}))
    return x.text ? number(*x.text) : copy(x);
  require_numbers(x);
  if (arguments.size() <= 2) {
    if (is_one_of(name, {"zeros", "ones", "eye"})) return filled(name, arguments);
    if (name == "diag") return diagonal(x, two ? whole_number(arguments[1]) : 0);
    if (name == "sum") return sum(x, two ? size_of(arguments[1]) : x.rows == 1 ? 2 : 1);
    if (name == "size" && two) return count(size_of(arguments[1]) == 1 ? x.rows : x.columns);
  }
  if (arguments.size() == 1) {
    if (name == "sqrt") return map("sqrt(x)", x);
    if (name == "transpose") return transpose(x);
    if (name == "numel") return count(x.entries.size());
    if (name == "length") return count(std::max(x.rows, x.columns));
    if (name == "size") return concatenate({{count(x.rows), count(x.columns)}});
  }
  throw InputError(fmt::format("the function {} with {} argument{} is not supported", excerpt(function),
                               arguments.size(), arguments.size() == 1 ? "" : "s"));
}

Value ScriptCalculator::index(const Value& x, const std::vector<Value>& subscripts) {
  require_subscripts(subscripts);
  const std::vector<std::size_t> first = positions(subscripts[0]);
  if (subscripts.size() == 1) {
    if (extent(first) > x.entries.size()) throw InputError("an index is beyond the array");
    const bool column = x.rows > 1 || subscripts[0].rows > 1;
    Value result = zeros(column ? first.size() : 1, column ? 1 : first.size());
    for (std::size_t k = 0; k < first.size(); ++k)
      result.entries[k] = x(first[k] % x.rows, first[k] / x.rows);
    return copy(result);
  }
  const std::vector<std::size_t> second = positions(subscripts[1]);
  if (extent(first) > x.rows || extent(second) > x.columns) throw InputError("an index is beyond the array");
  Value result = zeros(first.size(), second.size());
  for (std::size_t k = 0; k < result.entries.size(); ++k)
    result.entries[k] = x(first[k / second.size()], second[k % second.size()]);
  return copy(result);
}

void ScriptCalculator::grow(Value& x, std::size_t rows, std::size_t columns) {
  if (rows <= x.rows && columns <= x.columns) return;
  Value larger = zeros(std::max(rows, x.rows), std::max(columns, x.columns));
  for (std::size_t k = 0; k < x.entries.size(); ++k)
    larger(k / x.columns, k % x.columns) = std::move(x.entries[k]);
  x = std::move(larger);
}

void ScriptCalculator::assign(Value& x, const std::vector<Value>& subscripts, const Value& values) {
  require_subscripts(subscripts);
  require_numbers(x);
  require_numbers(values);
  std::vector<std::size_t> rows = positions(subscripts[0]);
  std::vector<std::size_t> columns = {0};
  if (subscripts.size() == 2) {
    columns = positions(subscripts[1]);
  } else if (x.rows <= 1) {
    std::swap(rows, columns);
  } else if (x.columns > 1) {
    throw InputError("an entry of a matrix needs two indices");
  }
  const bool line = (rows.size() == 1 || columns.size() == 1) && values.is_vector();
  if (!values.is_scalar() &&
      (values.entries.size() != rows.size() * columns.size() || (!line && values.rows != rows.size())))
    fail_shapes({rows.size(), columns.size(), {}, std::nullopt}, values);
  grow(x, extent(rows), extent(columns));
  if (rows.size() > largest_size || columns.size() > largest_size) fail_size();
  for (std::size_t k = 0; k < rows.size() * columns.size(); ++k) {
    const Coefficient& value = values.entries[values.is_scalar() ? 0 : k];
    budget_.spend(1 + value.text().size() / 256);
    x(rows[k / columns.size()], columns[k % columns.size()]) = value;
  }
}

}  // namespace tabopt::reading
