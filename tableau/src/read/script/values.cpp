#include "read/script/values.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/matrix.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "functions.hpp"

namespace tabopt::reading {
namespace {

/// A whole Butcher array with embedded weights is this much larger than its matrix.
constexpr std::size_t largest_side = limits::stages + 2;

/// A list may hold a whole matrix.
void check_size(std::size_t rows, std::size_t columns) {
  if (std::max(rows, columns) > (std::min(rows, columns) > 1 ? largest_side : largest_side * largest_side))
    fail_too_large();
}

[[noreturn]] void fail_shapes(const Array& left, const Array& right) {
  throw InputError(fmt::format("sizes {} by {} and {} by {} do not agree", left.rows, left.columns,
                               right.rows, right.columns));
}

void require_numbers(const Array& x) {
  if (x.text) throw InputError("expected a number, found the string " + excerpt(*x.text));
}

/// Whether this function, in lower case, keeps both the entries of its argument and their type.
bool is_container(std::string_view name) {
  return is_one_of(name,
                   {"array", "asarray",  "asanyarray", "ascontiguousarray", "tensor", "as_tensor", "constant",
                    "sa",    "sarray",   "svector",    "smatrix",           "marray", "mvector",   "mmatrix",
                    "copy",  "deepcopy", "collect",    "squeeze",           "list",   "tuple",     "vec",
                    "tolist"});
}

std::size_t extent(const Subscript& subscript) {
  return subscript.positions.empty()
             ? 0
             : 1 + *std::max_element(subscript.positions.begin(), subscript.positions.end());
}

/// The whole numbers of all these arguments, as in zeros(3, 3) and zeros((3, 3)).
std::vector<long> sizes_in(std::span<const Array> arguments) {
  std::vector<long> sizes;
  for (const Array& argument : arguments) {
    for (const Coefficient& entry : argument.entries) sizes.push_back(whole_number(Array::of(entry)));
  }
  if (sizes.empty() || sizes.size() > 2) throw InputError("expected one or two sizes");
  return sizes;
}

}  // namespace

bool is_caused_by(const InputError& error, ScriptError::Cause cause) {
  const auto* typed = dynamic_cast<const ScriptError*>(&error);
  return typed != nullptr && typed->cause == cause;
}

void fail_too_large() {
  throw ScriptError(ScriptError::Cause::too_large,
                    fmt::format("an array too large for the limit of {} stages", limits::stages));
}

bool is_cast(std::string_view name) {
  name = name.substr(name.rfind('.') + 1);
  if (is_one_of(name, {"T", "T1", "T2", "FT", "RT", "TT", "F", "R", "Q", "S", "N", "RC"})) return true;
  const std::string word = lower_case(name);
  // Blanks separate the names.
  constexpr std::string_view casts =
      " rconst sun_rconst petscrealconstant static_cast float float64 float128 bigfloat real real_t realtype "
      "sunrealtype petscreal petscscalar scalar value_type real_type scalar_type float_type time_type double "
      "longdouble dble big mpf mpq rational fraction frac decimal integer sym vpa str2sym sympify nsimplify "
      "evalf "
      "simplify convert parse map astype value sa_f64 undef matrix vector ";
  return is_container(word) || has(casts, " " + word + " ");
}

long whole_number(const Array& x) {
  if (!x.is_scalar()) throw InputError("expected a single whole number");
  const double value = x.entries[0].to_double();
  if (!is_whole(x.entries[0]))
    throw InputError("expected a whole number, found " + excerpt(x.entries[0].text()));
  check_size(1, static_cast<std::size_t>(std::min(std::abs(value), 1e9)));
  return std::lround(value);
}

Array Calculator::zeros(std::size_t rows, std::size_t columns) {
  check_size(rows, columns);
  budget_.spend(1 + rows * columns / 4);
  return Array{}.resized(rows, columns);
}

Array Calculator::number(std::string_view text) {
  return Array::of(evaluate_expression(text, {}, budget_));
}

Array Calculator::count(long n) {
  Array result = number(std::to_string(n));
  result.type = dialect_.has(Dialect::typed) ? NumberType::whole : NumberType::real;
  return result;
}

Array Calculator::convert(Array x, NumberType type) {
  if (type == NumberType::whole && !dialect_.has(Dialect::typed))
    throw InputError("integer types are not supported");
  if (type != NumberType::unknown) x.type = type;
  if (x.type == NumberType::real) return x;
  for (const Coefficient& entry : x.entries) {
    const double value = entry.to_double();
    if (x.type == NumberType::whole && !is_whole(entry))
      throw InputError(excerpt(entry.text()) +
                       " is stored as an integer, which holds no fraction; use a floating-point type");
    if (x.type == NumberType::single && rounded_.empty() &&
        (std::abs(value) > std::numeric_limits<float>::max() || static_cast<float>(value) != value))
      rounded_ = entry.text();
  }
  return x;
}

NumberType Calculator::common_type(std::span<const Array> values) const {
  const auto any = [&](NumberType type) {
    return std::ranges::any_of(values, [&](const Array& x) { return x.type == type; });
  };
  // NumPy and MATLAB do not widen single precision for a plain number.
  const bool stays_single = dialect_.is(Language::python) || dialect_.is(Language::matlab);
  if (any(NumberType::single) && (stays_single || !any(NumberType::real))) return NumberType::single;
  return values.empty() || any(NumberType::real) ? NumberType::real : NumberType::whole;
}

Array Calculator::copy(const Array& x) {
  std::size_t bytes = x.text ? x.text->size() : 0;
  for (const Coefficient& entry : x.entries) bytes += 64 + entry.text().size();
  budget_.spend(1 + bytes / 256);
  return x;
}

Array Calculator::map(std::string_view formula, const Array& x) {
  require_numbers(x);
  Array result = copy(x);
  for (Coefficient& entry : result.entries) entry = combine(formula, entry, {}, budget_);
  result.list = false;
  return convert(std::move(result),
                 x.type == NumberType::whole && formula != "-x" ? NumberType::real : x.type);
}

Array Calculator::transpose(const Array& x) {
  require_numbers(x);
  return convert(copy(x).transposed(), x.type);
}

Array Calculator::entrywise(const Array& left, char operation, const Array& right) {
  if (left.entries.empty() || right.entries.empty()) fail_shapes(left, right);
  const bool vectors =
      left.is_vector() && right.is_vector() && left.entries.size() == right.entries.size() &&
      (left.rows == right.rows || dialect_.is(Language::python) || dialect_.is(Language::fortran));
  if (!left.is_scalar() && !right.is_scalar() && !vectors &&
      (left.rows != right.rows || left.columns != right.columns))
    fail_shapes(left, right);
  Array result = copy(left.is_scalar() && right.is_array() ? right : left);
  const std::string formula = {'x', operation, 'y'};
  for (std::size_t k = 0; k < result.entries.size(); ++k)
    result.entries[k] = combine(formula, left.entries[left.is_scalar() ? 0 : k],
                                right.entries[right.is_scalar() ? 0 : k], budget_);
  result.list = false;
  result.type = common_type(std::array{Array{.type = left.type}, Array{.type = right.type}});
  if (result.type != NumberType::whole) return convert(std::move(result), NumberType::unknown);
  const bool fractions = !std::ranges::all_of(result.entries, is_whole);
  if (operation == '/' ? fractions || !dialect_.has(Dialect::divides_whole) : fractions)
    result.type = NumberType::real;
  return result;
}

Array Calculator::product(const Array& left, const Array& right) {
  if (left.columns != right.rows) fail_shapes(left, right);
  Array result = zeros(left.rows, right.columns);
  result.bracketed = false;
  for (std::size_t i = 0; i < result.rows; ++i) {
    for (std::size_t j = 0; j < result.columns; ++j) {
      budget_.spend(1 + left.columns / 16);
      for (std::size_t k = 0; k < left.columns; ++k) {
        if (is_zero(left(i, k)) || is_zero(right(k, j))) continue;
        const Coefficient term =
            right(k, j).text() == "1" ? left(i, k) : combine("x*y", left(i, k), right(k, j), budget_);
        result(i, j) = combine(is_zero(result(i, j)) ? "y" : "x+y", result(i, j), term, budget_);
      }
    }
  }
  return result;
}

Array Calculator::apply(const Array& left, std::string_view operation, const Array& right) {
  require_numbers(left);
  require_numbers(right);
  if (!has_only(operation, "+-*/^.@")) throw InputError(excerpt(operation) + " is not supported");
  const bool python = dialect_.is(Language::python);
  const Array& list = left.list ? left : right;
  const Array& other = left.list ? right : left;
  const bool joins = operation == "+" && left.list && right.list && (python || left.columns != right.columns);
  if (joins || (operation == "*" && list.list && other.is_scalar() && !other.is_array() &&
                (python || list.is_scalar()) && has_only(other.entries.at(0).text(), "0123456789"))) {
    if (left.is_matrix() || right.is_matrix()) throw InputError("lists of rows cannot be joined or repeated");
    check_size(1, joins ? 0 : list.entries.size() * static_cast<std::size_t>(whole_number(other)));
    Array joined = concatenate({joins ? std::vector{left, right}
                                      : std::vector(static_cast<std::size_t>(whole_number(other)), list)});
    joined.list = true;
    return joined;
  }
  const bool arrays = left.entries.size() > 1 && right.entries.size() > 1;
  if (operation == "@") return product(left, right.rows == 1 ? transpose(right) : right);
  if (operation == "*" && arrays && dialect_.has(Dialect::transposes)) return product(left, right);
  if (dialect_.has(Dialect::transposes) &&
      ((operation == "/" && arrays) || (operation == "^" && left.entries.size() > 1)))
    throw InputError(fmt::format("'{}' of matrices is not supported", operation));
  Array result = entrywise(left, operation.back(), right);
  const bool truncates = operation == "//"
                             ? python
                             : is_one_of(operation, {"/", "^"}) && left.type == NumberType::whole &&
                                   right.type == NumberType::whole && dialect_.has(Dialect::divides_whole);
  if (truncates && !std::ranges::all_of(result.entries, is_whole)) {
    throw InputError(
        fmt::format("{} is ambiguous: this language drops the remainder of whole numbers; write {}",
                    excerpt(left.entries[0].text() + std::string(operation) + right.entries[0].text()),
                    python ? "'/'" : "a decimal point"));
  }
  return result;
}

Array Calculator::range(long first, long step, long last) {
  const long span = last - first;
  Array result = zeros(1, step == 0 || span * step < 0 ? 0 : static_cast<std::size_t>(span / step) + 1);
  for (std::size_t k = 0; k < result.columns; ++k)
    result.entries[k] = count(first + static_cast<long>(k) * step).entries[0];
  return result;
}

Array Calculator::stack(const std::vector<std::vector<Coefficient>>& rows, bool zero_fill) {
  const auto uneven = [](const auto& above, const auto& below) { return above.size() != below.size(); };
  const auto not_a_step = [](const auto& above, const auto& below) {
    return above.size() + 1 != below.size();
  };
  const auto odd = std::adjacent_find(rows.begin(), rows.end(), uneven);
  // The first two rows of an explicit method may both have one entry.
  if (!zero_fill && odd != rows.end() &&
      (rows[0].size() > 2 || std::adjacent_find(rows.begin() + 1, rows.end(), not_a_step) != rows.end() ||
       rows[0].size() > rows[1].size())) {
    throw InputError(fmt::format("row {} has {} entries, but the row above has {}", odd - rows.begin() + 2,
                                 odd[1].size(), odd->size()));
  }
  for (const auto& row : rows) check_size(rows.size(), row.size());
  return copy(Array::of_rows(rows));
}

Array Calculator::concatenate(const std::vector<std::vector<Array>>& rows) {
  std::vector<std::vector<Coefficient>> lines;
  std::vector<Array> types;
  for (const std::vector<Array>& row : rows) {
    types.push_back({.type = common_type(row)});
    const std::size_t top = lines.size();
    for (const Array& block : row) {
      require_numbers(block);
      if (block.entries.empty()) continue;
      if (lines.size() == top) lines.resize(top + block.rows);
      if (lines.size() != top + block.rows) fail_shapes(row[0], block);
      for (std::size_t k = 0; k < block.entries.size(); ++k)
        lines[top + k / block.columns].push_back(block.entries[k]);
      check_size(lines.size(), lines.back().size());
    }
  }
  return convert(stack(lines, false), common_type(types));
}

Array Calculator::reshape(const Array& x, long rows, long columns, bool by_rows) {
  const auto size = static_cast<long>(x.entries.size());
  if (rows == -1 && columns > 0) rows = size / columns;
  if (columns == -1 && rows > 0) columns = size / rows;
  if (rows < 1 || columns < 1 || rows * columns != size)
    throw InputError(fmt::format("{} entries do not fill {} by {}", size, rows, columns));
  Array result = by_rows ? zeros(rows, columns) : zeros(columns, rows);
  result.entries = (by_rows ? copy(x) : transpose(x)).entries;
  return by_rows ? result : result.transposed();
}

Array Calculator::filled(const std::vector<Array>& sizes, const Array& value, bool square) {
  if (!value.is_scalar()) throw InputError("expected one number to fill the array with");
  const std::vector<long> n = sizes_in(sizes);
  const auto first = static_cast<std::size_t>(std::max(n[0], 0L));
  const bool column = dialect_.is(Language::julia) || dialect_.is(Language::list);
  Array result = n.size() == 2 || square ? zeros(first, std::max(n.back(), 0L))
                 : column                ? zeros(first, 1)
                                         : zeros(1, first);
  result.entries.assign(result.entries.size(), value.entries[0]);
  result.declared = true;
  return result;
}

std::optional<Array> Calculator::construct(std::string_view name, std::vector<Array>& arguments,
                                           const CallOptions& options) {
  const bool square = dialect_.is(Language::matlab);
  const std::size_t n = arguments.size();
  if (is_one_of(name, {"zeros", "empty", "zero", "one"}) && n == 0)
    return name == "zero" || name == "one" ? number(name == "one" ? "1" : "0") : Array{};
  if (n == 0) return std::nullopt;
  const Array& x = arguments[0];
  if (is_one_of(name, {"zeros", "zero", "empty", "ones"}) &&
      (name != "zero" || !dialect_.is(Language::julia)))
    return filled(arguments, count(name == "ones" ? 1 : 0), square);
  if (name == "zeros_like" || (name == "zero" && x.is_array()))
    return filled({count(static_cast<long>(x.rows)), count(static_cast<long>(x.columns))}, count(0), false);
  if (name == "range" && n <= 3 && dialect_.is(Language::python)) {
    const long step = n == 3 ? whole_number(arguments[2]) : 1;
    return range(n == 1 ? 0 : whole_number(x), step,
                 whole_number(arguments[n == 1 ? 0 : 1]) - (step > 0 ? 1 : -1));
  }
  if (name == "full" && n == 2) return filled({x}, arguments[1], false);
  if (is_one_of(name, {"fill", "constantarray"}))
    return filled({arguments.begin() + 1, arguments.end()}, x, false);
  if (is_one_of(name, {"eye", "identity", "identitymatrix"})) {
    Array result = filled(arguments, count(0), true);
    for (std::size_t k = 0; k < std::min(result.rows, result.columns); ++k)
      result(k, k) = count(1).entries[0];
    return result;
  }
  if (is_one_of(name, {"diag", "diagm", "diagonalmatrix"}) && n <= 2 && x.is_vector()) {
    const long offset = n == 2 ? whole_number(arguments[1]) : 0;
    const auto shift = static_cast<std::size_t>(std::labs(offset));
    Array result = zeros(x.entries.size() + shift, x.entries.size() + shift);
    for (std::size_t k = 0; k < x.entries.size(); ++k)
      result(k + (offset < 0 ? shift : 0), k + (offset > 0 ? shift : 0)) = x.entries[k];
    return result;
  }
  if (name == "reshape" && n > 1) {
    const std::vector<long> sizes = sizes_in(std::span(arguments).subspan(1));
    return reshape(x, sizes.size() == 2 ? sizes[0] : 1, sizes.back(),
                   options.by_rows.value_or(dialect_.is(Language::python)));
  }
  if (is_one_of(name, {"svector", "mvector", "hcat"}) && (n > 1 || name == "hcat"))
    return concatenate({arguments});
  const bool lists = std::ranges::none_of(arguments, std::mem_fn(&Array::is_matrix));
  if (name == "hstack" || (lists && is_one_of(name, {"append", "concatenate", "join"})))
    return concatenate({arguments});
  if (is_one_of(name, {"vstack", "vcat"}))
    return concatenate(map_entries(arguments, [](const Array& row) { return std::vector{row}; }));
  if (name == "last" && n == 1 && x.is_array())
    return lists || !dialect_.is(Language::mathematica) ? Array::of(x.entries.back())
                                                        : Array::row_of(x.row(x.rows - 1));
  // Matrix(3, 3), Vector(3, [...]) and Matrix(3, 3, [...]).
  if (!is_one_of(name, {"matrix", "vector"}) || x.is_array() || x.text) return std::nullopt;
  if (!arguments.back().is_array()) return filled(arguments, count(0), name == "matrix");
  const Array values = std::move(arguments.back());
  arguments.pop_back();
  const Array shape = filled(arguments, count(0), name == "matrix");
  if (values.is_matrix() && values.rows <= shape.rows && values.columns <= shape.columns)
    return values.resized(shape.rows, shape.columns);
  return reshape(values, static_cast<long>(shape.rows), static_cast<long>(shape.columns), true);
}

Array Calculator::call(std::string_view function, std::vector<Array> arguments, const CallOptions& options) {
  const std::string name = lower_case(function.substr(function.rfind('.') + 1));
  // Sizes are whole numbers, so they leave the common type to the values.
  const bool keeps_type =
      is_container(name) ||
      is_one_of(name, {"zeros_like", "full", "fill", "diag", "diagm", "reshape", "hcat", "vcat", "hstack",
                       "vstack", "append", "concatenate", "flatten", "ravel", "sum"}) ||
      (name == "zero" && dialect_.is(Language::julia));
  const NumberType type = keeps_type ? common_type(arguments) : NumberType::unknown;
  return convert(apply_function(function, name, std::move(arguments), options), type);
}

Array Calculator::apply_function(std::string_view function, std::string name, std::vector<Array> arguments,
                                 const CallOptions& options) {
  if (auto made = construct(name, arguments, options)) return std::move(*made);
  if (arguments.empty() && is_one_of(name, {"pi", "m_pi", "petsc_pi"})) return number("pi");
  if (arguments.empty() && name == "m_sqrt2") return number("sqrt(2)");
  if (arguments.empty()) throw InputError("unknown name " + excerpt(function));
  const std::size_t n = arguments.size();
  Array& x = arguments[0];
  const bool listed = std::exchange(x.list, false);
  if (x.type == NumberType::whole || is_cast(function)) x.type = NumberType::real;
  if (n == 2 &&
      (is_one_of(name, {"rational", "fraction", "frac", "mpq"}) || is_one_of(function, {"F", "R", "Q"})))
    return entrywise(x, '/', arguments[1]);
  x.list = dialect_.is(Language::python) &&
           (is_one_of(name, {"list", "tuple", "tolist"}) ||
            (listed && is_one_of(name, {"copy", "deepcopy"}) && !function.starts_with("np.")));
  if (is_cast(function) && n == 1) return x.text ? number(*x.text) : copy(x);
  require_numbers(x);
  // Other spellings: PetscSqrtReal, SUNRsqrt, arccos, Fortran's dsqrt and C's sqrtl.
  if (name.starts_with("petsc")) name = name.substr(5, name.rfind("real") - 5);
  if (name.starts_with("sunr")) name.erase(0, 4);
  if (name.starts_with("arc")) name.erase(1, 2);
  if (dialect_.is(Language::fortran) && name.starts_with('d') && is_function(name.substr(1)))
    name.erase(0, 1);
  if (const std::string stem = name.substr(0, name.size() - 1); dialect_.has(Dialect::has_braces) &&
                                                                (is_function(stem) || stem == "pow") &&
                                                                is_one_of(name.back(), "flq")) {
    if (name.back() == 'f') x.type = NumberType::single;
    name = stem;
  }
  if (n == 1 && is_one_of(name, {"sqr", "square", "sunsqr", "abs2"})) return map("x^2", x);
  // Horner's rule. polyval has the highest power first, and evalpoly and NumPy's polynomial package the
  // lowest.
  if (n == 2 && is_one_of(name, {"polyval", "evalpoly"})) {
    const bool falling = name == "polyval" && !has(function, "polynomial") && x.is_vector();
    const Array& point = arguments[falling ? 1 : 0];
    std::vector<Coefficient> terms = arguments[falling ? 0 : 1].entries;
    if (!point.is_scalar() || point.is_array()) throw InputError("expected one point for the polynomial");
    if (!falling) std::reverse(terms.begin(), terms.end());
    Array value = number("0");
    for (const Coefficient& term : terms)
      value = entrywise(entrywise(value, '*', point), '+', Array::of(term));
    return value;
  }
  if (n == 1 && (is_function(name) || name == "ln")) return map((name == "ln" ? "log" : name) + "(x)", x);
  if (n == 1 && is_one_of(name, {"cbrt", "cuberoot"})) return map("x^(1/3)", x);
  if (n == 1 && is_one_of(name, {"cospi", "sinpi"})) return map(name.substr(0, 3) + "(pi*x)", x);
  if (n == 2 && is_one_of(name, {"pow", "power"})) return entrywise(x, '^', arguments[1]);
  if (n == 2 && name == "nthroot") return entrywise(x, '^', map("1/x", arguments[1]));
  if (n == 2 && is_one_of(name, {"dot", "matmul"})) return apply(x, "@", arguments[1]);
  if (n == 1 && is_one_of(name, {"transpose", "permutedims"})) return transpose(x);
  if (n == 1 && is_one_of(name, {"flatten", "ravel"})) return reshape(x, 1, -1, true);
  if (n <= 2 && is_one_of(name, {"sum", "total"})) {
    const long given = n == 2 ? whole_number(arguments[1]) + (dialect_.is(Language::python) ? 1 : 0) : 0;
    const std::size_t axis = options.axis.value_or(given);
    if (axis == 0 && x.is_matrix() && !dialect_.is(Language::matlab))
      throw InputError("the sum of a matrix needs its axis");
    const Array terms = axis == 2 || x.rows == 1 ? copy(x) : transpose(x);
    const Array sums =
        product(terms, filled({count(static_cast<long>(terms.columns)), count(1)}, count(1), false));
    return axis == 2 && dialect_.has(Dialect::transposes) ? sums : transpose(sums);
  }
  const Array rows = count(static_cast<long>(x.rows));
  const Array columns = count(static_cast<long>(x.columns));
  if (n == 2 && name == "size")
    return whole_number(arguments[1]) == 1 && (x.rows > 1 || dialect_.is(Language::matlab)) ? rows : columns;
  if (n == 1 && (name == "numel" || (is_one_of(name, {"len", "length", "size"}) && !x.is_matrix() &&
                                     !(name == "size" && dialect_.is(Language::matlab)))))
    return count(static_cast<long>(x.entries.size()));
  if (n == 1 && is_one_of(name, {"len", "length"}))
    return dialect_.is(Language::matlab) && x.columns > x.rows ? columns : rows;
  if (n == 1 && is_one_of(name, {"size", "shape"})) return concatenate({{rows, columns}});
  throw ScriptError(ScriptError::Cause::no_array,
                    fmt::format("the function {} with {} argument{} is not supported", excerpt(function), n,
                                n == 1 ? "" : "s"));
}

Array Calculator::index(const Array& x, const std::vector<Subscript>& subscripts) {
  const std::vector<std::size_t>& first = subscripts[0].positions;
  if (subscripts.size() == 1 ? extent(subscripts[0]) > x.entries.size()
                             : extent(subscripts[0]) > x.rows || extent(subscripts[1]) > x.columns)
    throw InputError("an index is beyond the array");
  const bool column = x.rows > 1 || (subscripts[0].open_ended && dialect_.is(Language::matlab));
  Array result = subscripts.size() == 2 ? zeros(first.size(), subscripts[1].positions.size())
                 : column               ? zeros(first.size(), 1)
                                        : zeros(1, first.size());
  for (std::size_t k = 0; k < result.entries.size(); ++k)
    result.entries[k] = subscripts.size() == 1
                            ? x(first[k] % x.rows, first[k] / x.rows)
                            : x(first[k / result.columns], subscripts[1].positions[k % result.columns]);
  result.bracketed = subscripts.back().open_ended || subscripts[0].open_ended;
  result.list = x.list && result.is_array();
  result.type = x.type;
  // A row of a matrix is a column in Julia, and any vector a row in NumPy and Fortran.
  const bool turned = dialect_.is(Language::julia)
                          ? result.rows == 1
                          : !dialect_.has(Dialect::transposes) && result.columns == 1 && first.size() > 1;
  return turned ? transpose(result) : copy(result);
}

void Calculator::assign(Array& x, std::vector<Subscript> subscripts, const Array& values) {
  require_numbers(x);
  require_numbers(values);
  // A list of Python takes any number, but an array only those of its type.
  const NumberType type = !x.list ? x.type : values.type == NumberType::whole ? x.type : NumberType::real;
  convert(values, type);
  x.type = type;
  if (subscripts.size() == 1) {
    if (x.is_matrix() && subscripts[0].open_ended && values.is_scalar())
      return x.entries.assign(x.entries.size(), values.entries[0]);
    if (x.is_matrix()) throw InputError("an entry of a matrix needs two indices");
    subscripts.insert(x.rows <= 1 ? subscripts.begin() : subscripts.end(), {{0}});
  }
  for (Subscript& subscript : subscripts) {
    const bool unsized = x.entries.size() <= 1 || x.sparse || subscripts[0].positions.size() == 1;
    if (!subscript.open_ended || !unsized || (values.is_scalar() && !subscript.positions.empty()) ||
        values.is_matrix())
      continue;
    if (!x.sparse && x.entries.size() > 1 && !x.ragged && !dialect_.has(Dialect::has_braces)) continue;
    const std::size_t first = subscript.positions.empty() ? 0 : subscript.positions[0];
    subscript.positions.clear();
    for (std::size_t k = 0; k < values.entries.size(); ++k) subscript.positions.push_back(first + k);
  }
  const std::vector<std::size_t>& rows = subscripts[0].positions;
  const std::vector<std::size_t>& columns = subscripts[1].positions;
  const bool line = (rows.size() == 1 || columns.size() == 1) && values.is_vector();
  if (!values.is_scalar() &&
      (values.entries.size() != rows.size() * columns.size() || (!line && values.rows != rows.size())))
    fail_shapes({rows.size(), columns.size()}, values);
  check_size(rows.size(), columns.size());
  if (extent(subscripts[0]) > x.rows || extent(subscripts[1]) > x.columns) {
    const Array larger =
        zeros(std::max(extent(subscripts[0]), x.rows), std::max(extent(subscripts[1]), x.columns));
    x = x.resized(larger.rows, larger.columns);
    x.sparse = true;
    x.type = type;
  }
  for (std::size_t k = 0; k < rows.size() * columns.size(); ++k) {
    const Coefficient& value = values.entries[values.is_scalar() ? 0 : k];
    budget_.spend(1 + value.text().size() / 256);
    x(rows[k / columns.size()], columns[k % columns.size()]) = value;
  }
}

}  // namespace tabopt::reading
