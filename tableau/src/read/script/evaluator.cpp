#include "read/script/evaluator.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "read/draft.hpp"

namespace tabopt::reading {

using Kind = ScriptToken::Kind;
using Cause = ScriptError::Cause;

std::optional<std::size_t> Environment::find(const std::string& name) const {
  std::pair key(scope, name);
  for (;; key.first = listing.scopes[key.first].parent) {
    if (const auto found = names.find(key); found != names.end()) return found->second;
    if (key.first == 0) return std::nullopt;
  }
}

void Evaluator::reset(std::size_t at) {
  frame_ = {at, at + 1};
  depth_ = helpers_ = lists_ = 0;
  calculator_.rounded().clear();
  extents_.clear();
  reads_.clear();
}

const ScriptToken& Evaluator::token() {
  while (!frame_.blanks && frame_.at < frame_.end && source_[frame_.at].kind == Kind::line_end) ++frame_.at;
  return frame_.at < frame_.end ? source_[frame_.at] : source_.tokens.back();
}

bool Evaluator::take(std::string_view symbol) {
  if (!token().is(symbol)) return false;
  ++frame_.at;
  return true;
}

void Evaluator::fail_here() {
  const ScriptToken& t = token();
  if (t.kind == Kind::end || t.kind == Kind::line_end) throw InputError("the statement is cut short");
  if (t.is_name() && is_one_of(t.text, {"for", "if"}))
    throw InputError(excerpt(t.text) + " is not supported; write the entries out");
  if (t.is("xor")) throw InputError("'^' is no power in this language, but an exclusive or");
  throw InputError("unexpected " + excerpt(t.text));
}

/// Whether the current token continues the expression. Between blanks, "1 -2" is two entries and "1 - 2" one.
bool Evaluator::continues(std::initializer_list<std::string_view> operators) {
  const ScriptToken& t = token();
  if (!t.is_any(operators)) return false;
  return !frame_.blanks || !t.spaced ||
         (!t.opens() && (!t.is_any({"+", "-"}) || source_[frame_.at + 1].spaced));
}

/// Passes over the bracket at the current token, and gives what is in it.
Span Evaluator::group() {
  if (token().partner == 0) {
    const auto first = source_.tokens.begin() + frame_.at;
    const bool deep = source_.tokens.end() - first > limits::nesting &&
                      std::all_of(first, first + limits::nesting, std::mem_fn(&ScriptToken::opens));
    if (deep) throw ScriptError(Cause::too_deep, fmt::format("nesting deeper than {}", limits::nesting));
    throw InputError(fmt::format("this '{}' is not closed", token().text));
  }
  return source_.inside(std::exchange(frame_.at, source_.after(frame_.at)));
}

Evaluator::Frame Evaluator::enter(Span span, bool blanks) {
  if (++depth_ > limits::nesting)
    throw ScriptError(Cause::too_deep, fmt::format("nesting deeper than {}", limits::nesting));
  return std::exchange(frame_, {span.begin, span.end, blanks});
}

Array Evaluator::single(Span span) {
  const Frame outer = enter(span, false);
  Array value = expression();
  if (token().kind != Kind::end) fail_here();
  frame_ = outer;
  --depth_;
  return value;
}

Array Evaluator::evaluate(Span span) {
  std::vector<Span> pieces = source_.split(span, ",");
  if (pieces.size() == 1) return single(span);
  if (pieces.back().empty()) pieces.pop_back();
  Array tuple = nested(map_entries(pieces, [&](Span piece) { return single(piece); }));
  tuple.list = dialect_.is(Language::python);
  return tuple;
}

Array Evaluator::expression() {
  Array value = sum();
  if (dialect_.is(Language::mathematica) && token().is("//") && is_cast(source_[frame_.at + 1].text))
    frame_.at += 2;
  if (!dialect_.has(Dialect::transposes) || !take(":")) return value;
  const long second = whole_number(sum());
  return take(":") ? calculator_.range(whole_number(value), second, whole_number(sum()))
                   : calculator_.range(whole_number(value), 1, second);
}

Array Evaluator::sum() {
  Array left = product();
  while (continues({"+", "-"})) {
    const std::string& operation = source_[frame_.at++].text;
    left = calculator_.apply(left, operation, product());
  }
  return left;
}

Array Evaluator::product() {
  Array left = rational();
  while (true) {
    const ScriptToken& t = token();
    const bool factor =
        dialect_.is(Language::mathematica) && (t.is_name() || t.kind == Kind::number || t.is_any({"(", "{"}));
    if (!factor && !continues({"*", "/", ".*", "./", "@"}) && !(dialect_.is(Language::python) && t.is("//")))
      return left;
    frame_.at += factor ? 0 : 1;
    left = calculator_.apply(left, factor ? "*" : t.text, rational());
  }
}

/// Julia's // binds more tightly than / and *.
Array Evaluator::rational() {
  Array left = with_signs(&Evaluator::power);
  while (!dialect_.is(Language::python) && !dialect_.is(Language::mathematica) && take("//"))
    left = calculator_.apply(left, "//", with_signs(&Evaluator::power));
  return left;
}

Array Evaluator::with_signs(Array (Evaluator::*operand)()) {
  bool negative = false;
  while (token().is_any({"+", "-"})) negative ^= source_[frame_.at++].is("-");
  return negative ? calculator_.map("-x", (this->*operand)()) : (this->*operand)();
}

/// Powers group from the left in MATLAB and from the right elsewhere, so a chain of them is refused.
Array Evaluator::power() {
  const bool literal = token().kind == Kind::number || token().is("(");
  Array value = postfix();
  // Julia's 2x binds more tightly than a division before it.
  const ScriptToken& next = token();
  const bool julia =
      dialect_.is(Language::julia) || (dialect_.has(Dialect::transposes) && !source_[frame_.at - 2].is("/") &&
                                       source_[frame_.at - 1].kind == Kind::number);
  if (literal && julia && !next.spaced &&
      (next.is_name() || (next.is("(") && source_[frame_.at - 1].kind == Kind::number))) {
    const Frame outer = enter({frame_.at, frame_.end}, frame_.blanks);
    value = calculator_.apply(value, "*", power());
    frame_.end = outer.end;
    --depth_;
    return value;
  }
  if (!continues({"^", ".^"})) return value;
  const std::string& operation = source_[frame_.at++].text;
  const Array exponent = with_signs(&Evaluator::postfix);
  if (continues({"^", ".^"})) throw InputError("a chain of powers is ambiguous; add parentheses");
  return calculator_.apply(value, operation, exponent);
}

Array Evaluator::postfix() {
  Array value = atom();
  while (true) {
    if (take("'")) {
      value = calculator_.transpose(value);
    } else if (token().is(".") && source_[frame_.at + 1].is_name()) {
      const std::string& field = source_[frame_.at + 1].text;
      frame_.at += 2;
      if (field == "T") {
        value = value.is_matrix() ? calculator_.transpose(value) : value;
      } else {
        value = token().is("(") ? call(field, {value}) : calculator_.call(field, {value});
      }
    } else if (token().is("[") && !token().spaced && value.is_array()) {
      const std::size_t open = frame_.at;
      group();
      value = calculator_.index(value, subscripts({open, frame_.at}, value));
    } else {
      return value;
    }
  }
}

Array Evaluator::atom() {
  // Some of Julia's macros, Rust's references and Java's `new` leave the value alone.
  while (token().is_any({"@", "&"}) || (token().is_name() && token().text == "new")) {
    const std::string& macro = source_[frame_.at + 1].text;
    if (token().is("@") && !is_cast(macro) &&
        !is_one_of(macro, {".", "view", "views", "inbounds", "fastmath"}))
      throw ScriptError(Cause::no_array, fmt::format("the macro {} is not supported", excerpt(macro)));
    frame_.at += token().is("@") ? 2 : 1;
  }
  const ScriptToken& first = token();
  if (first.is_name()) return named();
  if (first.opens()) {
    const std::size_t open = frame_.at;
    const Span inner = group();
    if (!first.is("(")) return list(open);
    const auto typed = [&](std::size_t i) {
      return source_[i].is_name() && (source_[i].type != NumberType::unknown ||
                                      (is_cast(source_[i].text) && !environment_.find(source_[i].text)));
    };
    const bool cast = dialect_.has(Dialect::has_braces) && inner.size() <= 4 && !source_.has_numbers(inner) &&
                      (typed(inner.begin) || typed(inner.end - 1));
    if (!cast || source_[inner.begin + 1].is("(")) return evaluate(inner);
    const Frame outer = enter({frame_.at, frame_.end}, false);
    Array value = calculator_.convert(calculator_.call("double", {with_signs(&Evaluator::postfix)}),
                                      source_.type_in(inner));
    frame_.blanks = outer.blanks;
    --depth_;
    return value;
  }
  if (first.kind != Kind::number && first.kind != Kind::text) fail_here();
  ++frame_.at;
  if (first.kind == Kind::text) return {0, 0, {}, first.text};
  return calculator_.convert(calculator_.number(first.text), first.type);
}

Array Evaluator::named() {
  constexpr std::size_t longest_path = 8;
  std::vector<std::string> paths = {token().text};
  const std::size_t start = frame_.at;
  while (paths.size() < longest_path && start + 2 * paths.size() < frame_.end &&
         source_[start + 2 * paths.size() - 1].is(".") && source_[start + 2 * paths.size()].is_name())
    paths.push_back(paths.back() + "." + source_[start + 2 * paths.size()].text);
  frame_.at = start + 2 * paths.size() - 1;
  if (paths.back() == "end" && !extents_.empty())
    return calculator_.count(static_cast<long>(extents_.back()));
  if (const auto bound = environment_.bound.find(paths[0]); bound != environment_.bound.end()) {
    frame_.at = start + 1;
    return calculator_.copy(bound->second);
  }
  const auto own = environment_.functions.find(paths[0]);
  const bool defined = own != environment_.functions.end();
  for (std::size_t k = paths.size(); k-- > 0;) {
    auto found = environment_.find(paths[k]);
    if (!found && k == 1 && is_one_of(paths[0], {"self", "cls", "this"}))
      found = environment_.find(source_[start + 2].text);
    if (!found) continue;
    const Variable& variable = environment_.listing.variables[*found];
    // After T = Float64 or sqrt = math.sqrt, the name keeps its usual meaning.
    if (!variable.error.empty() && (defined || (!variable.numbers && !variable.meant_as_array)) &&
        (token().opens() || token().is(".") || token().kind == Kind::text))
      break;
    if (!variable.error.empty()) throw ScriptError(Cause::inherited, variable.error);
    // Only the file's own names mean the same where a function is defined and where it is called.
    if (helpers_ > 0 && (variable.scope != 0 || dialect_.is(Language::matlab)))
      throw InputError(
          fmt::format("a function uses {}, which is not among its arguments", excerpt(variable.name)));
    reads_.push_back(*found);
    frame_.at = start + 2 * k + 1;
    if (const auto macro = environment_.bare_macros.find(*found);
        macro != environment_.bare_macros.end() &&
        (is_one_of(character_at(source_[start - 1].text, 0), macro->second) ||
         (macro->second.size() > 1 && token().is_any({"*", "/"}))))
      throw ScriptError(
          Cause::inherited,
          fmt::format("line {}: {} is ambiguous as a factor, since a macro is only text; add parentheses",
                      variable.line, excerpt(variable.name)));
    const std::size_t open = frame_.at;
    const bool calls = dialect_.is(Language::mathematica) && token().is("(");
    if (calls || !continues({"(", "["})) return calculator_.copy(variable.value);
    for (group(); token().is("[") && !token().spaced;) group();
    return calculator_.index(variable.value, subscripts({open, frame_.at}, variable.value));
  }
  const std::string& function = paths.back();
  if (token().is(".") && source_[frame_.at + 1].is("(")) ++frame_.at;
  if (defined) return call_helper(function, own->second);
  if (function == "sqrt" && (token().kind == Kind::number || token().is_name()) && !token().spaced)
    return calculator_.call(function, {token().is_name() && token().text == "sqrt" ? Array{} : atom()});
  const bool names_type =
      is_cast(function) || source_[start + 2 * paths.size() - 2].type != NumberType::unknown;
  if (names_type && !dialect_.is(Language::mathematica)) return converted(function);
  const bool called = dialect_.is(Language::mathematica) ? token().is("[") : continues({"("});
  return called ? call(function, {}) : calculator_.call(function, {});
}

/// The value of a function that the file defines as one expression.
Array Evaluator::call_helper(const std::string& name, const Function& function) {
  const std::vector<Span> arguments = token().is("(") ? source_.split(group(), ",") : std::vector<Span>();
  const bool plain = arguments.size() == 1 && arguments[0].empty();
  if (function.body.empty() || helpers_ > 3 ||
      arguments.size() - (plain ? 1 : 0) != function.parameters.size() || has(name, "."))
    throw ScriptError(Cause::no_array, fmt::format("the function {}, of line {}, is not followed",
                                                   excerpt(name), source_[function.at].line));
  std::map<std::string, Array> values;
  for (std::size_t k = 0; k < function.parameters.size(); ++k)
    values[function.parameters[k]] = calculator_.convert(single(arguments[k]), function.types[k]);
  std::swap(values, environment_.bound);
  ++helpers_;
  try {
    Array result = calculator_.convert(evaluate(function.body), function.types.back());
    environment_.bound = std::move(values);
    --helpers_;
    return result;
  } catch (const InputError& error) {
    environment_.bound = std::move(values);
    if (is_caused_by(error, Cause::too_deep)) throw;
    throw ScriptError(Cause::no_array,
                      fmt::format("the function {} is not followed: {}", excerpt(name), error.what()));
  }
}

/// A type, before its parameters and then a list, a string or arguments: Rational{Int}[...], big"0.1", T.(x)
Array Evaluator::converted(const std::string& function) {
  const std::size_t name = frame_.at - (source_[frame_.at - 1].is(".") ? 2 : 1);
  const Span parameters = dialect_.is(Language::julia) && token().is("{") ? group() : Span{};
  const NumberType type = source_.type_in({name, frame_.at});
  const std::string known = is_cast(function) ? function : "double";
  while (token().is("!") || (token().is(".") && source_[frame_.at + 1].is("(")) ||
         (token().is("[") && source_[frame_.at + 1].is("]") && dialect_.has(Dialect::has_braces)))
    frame_.at = source_.after(frame_.at);
  if (dialect_.is(Language::maple) && token().is("[") && source_[source_.after(frame_.at)].is("(")) group();
  const bool is_static_matrix =
      function.ends_with("Matrix") && source_[parameters.begin].kind == Kind::number && !parameters.empty();
  if (is_static_matrix && token().is("(")) {
    const Array values = evaluate(group());
    const long rows = whole_number(single({parameters.begin, parameters.begin + 1}));
    return calculator_.convert(values.is_matrix() ? values : calculator_.reshape(values, rows, -1, false),
                               type);
  }
  if (token().is("(")) return call(known, {}, type);
  if (!token().opens() && token().kind != Kind::text) return calculator_.call(function, {});
  return calculator_.convert(calculator_.call(function == "SA" ? function : "double", {atom()}), type);
}

Array Evaluator::call(const std::string& function, std::vector<Array> arguments, NumberType type) {
  const std::string name = lower_case(function.substr(function.rfind('.') + 1));
  const bool fills = is_one_of(name, {"zeros", "empty", "zero", "one"});
  const bool typed_first =
      fills || is_one_of(name, {"ones", "convert", "parse", "map", "matrix", "vector", "array"});
  // What follows the value is its type or precision.
  const bool one_argument = is_one_of(
      name, {"array", "asarray", "real", "n", "evalf", "vpa", "sym", "astype", "tensor", "simplify"});
  Span all = group();
  if (is_one_of(name, {"concatenate", "hstack", "vstack"}) && source_[all.begin].opens() &&
      source_.after(all.begin) == all.end)
    all = source_.inside(all.begin);
  CallOptions options;
  for (const Span& piece : source_.split({all.begin, source_.find(all, {";"})}, ",")) {
    const ScriptToken& first = source_[piece.begin];
    if (piece.empty()) continue;
    if (first.is_name() && source_[piece.begin + 1].is("=")) {
      const Span value{piece.begin + 2, piece.end};
      if (first.text == "order") {
        const Array order = single(value);
        options.by_rows =
            order.text ? order.text != "F" : order.entries.size() == 2 && order.entries[0].to_double() == 2;
      } else if (is_one_of(first.text, {"axis", "dims", "dim"})) {
        const long axis = whole_number(single(value)) + (dialect_.is(Language::python) ? 1 : 0);
        options.axis = axis == 0 ? 2 : axis;
      } else if (is_one_of(first.text, {"shape", "source", "k", "newshape"}) &&
                 !source_[value.begin].text.starts_with("triangular")) {
        arguments.push_back(single(value));
      } else if (first.text == "dtype") {
        type = std::max(source_.type_in(value), NumberType::real);
      } else if (!is_one_of(first.text, {"kind", "device", "copy", "datatype"})) {
        throw ScriptError(Cause::no_array, fmt::format("the keyword {} of {} is not supported",
                                                       excerpt(first.text), excerpt(function)));
      }
      continue;
    }
    // A type among the arguments, as in zeros(Int, 3), x.astype(int) and zeros(3, 'single').
    const bool is_type = source_.type_in(piece) != NumberType::unknown &&
                         source_.find(piece, {"(", "["}) == piece.end &&
                         (!source_.has_numbers(piece) || source_[piece.begin + 1].is("{"));
    if (!dialect_.is(Language::fortran) && (is_type || (one_argument && !arguments.empty())))
      type = std::max(source_.type_in(piece), NumberType::real);
    if ((is_type && (typed_first || name == "full")) || (one_argument && !arguments.empty())) continue;
    const bool known = environment_.bound.contains(first.text) || environment_.knows(first.text);
    const bool bare =
        first.is_name() && !known &&
        (name != "map" || (is_cast(first.text) && !environment_.functions.contains(first.text))) &&
        (!source_.has_numbers(piece) || source_[piece.begin + 1].is("{")) &&
        (source_.find(piece, {"(", "["}) == piece.end || is_one_of(first.text, {"typeof", "eltype"}));
    if (bare && (fills || (typed_first && arguments.empty() && (piece.end < all.end || name != "convert") &&
                           piece.end < source_.trimmed(all).end)))
      continue;
    // Zeros of a size that is not known grow as they are filled.
    const auto is_known = [&](const ScriptToken& t) {
      return !t.is_name() || is_one_of(t.text, {"len", "length", "size"}) || environment_.knows(t.text);
    };
    if (fills && !std::all_of(&source_[piece.begin], &source_[piece.end], is_known))
      return calculator_.convert({}, std::max(type, source_.type_in({piece.end, all.end})));
    arguments.push_back(single(piece));
  }
  if (source_.find(all, {";"}) != all.end) throw InputError("unexpected ';'");
  return calculator_.convert(calculator_.call(function, std::move(arguments), options), type);
}

/// The entries between commas: numbers, or the rows of a matrix.
Array Evaluator::nested(const std::vector<Array>& items) {
  if (items.size() == 1 && items[0].is_matrix()) return items[0];
  const auto is_row = [](const Array& x) { return x.bracketed || x.entries.size() > 1; };
  if (dialect_.is(Language::fortran) || std::ranges::none_of(items, is_row)) {
    const Array row = calculator_.concatenate({items});
    return dialect_.is(Language::julia) ? calculator_.transpose(row) : row;
  }
  if (!std::ranges::all_of(items, [&](const Array& x) { return is_row(x) && !x.is_matrix(); }))
    throw ScriptError(Cause::no_array, "this list mixes numbers, rows or matrices");
  const auto rows = map_entries(items, [](const Array& x) { return x.entries; });
  return calculator_.convert(calculator_.stack(rows, dialect_.has(Dialect::has_braces)),
                             calculator_.common_type(items));
}

/// Only [x for i in range(n)] with an x that is free of i, which is how Python makes zeros.
Array Evaluator::comprehension(Span span, std::size_t loop) {
  const auto is_counter = [&](const ScriptToken& t) { return t.text == source_[loop + 1].text; };
  if (source_[loop + 3].text != "range" || source_.after(loop + 4) != span.end ||
      std::any_of(&source_[span.begin], &source_[loop], is_counter))
    throw InputError("'for' is not supported; write the entries out");
  const auto count = static_cast<std::size_t>(std::max(0L, whole_number(single(source_.inside(loop + 4)))));
  const Array item = single({span.begin, loop});
  std::vector<Array> items;
  while (items.size() < count) items.push_back(calculator_.copy(item));
  Array value = nested(items);
  value.list = true;
  value.declared = value.all_zero();
  return value;
}

Array Evaluator::list(std::size_t open) {
  Span span = source_.inside(open);
  for (std::size_t i = span.begin; i < span.end; i = source_.after(i)) {
    if (source_[i].is_name() && source_[i].text == "for") return comprehension(source_.trimmed(span), i);
  }
  const std::size_t colons = source_.find(span, {"::"});
  const NumberType type = colons == span.end ? NumberType::unknown : source_.type_in({span.begin, colons});
  if (colons != span.end) span.begin = colons + 1;
  const bool commas = source_.find(span, {","}) != span.end;
  const bool matlab = dialect_.is(Language::matlab) && lists_ == 0;
  const bool semicolons = source_.find(span, {";"}) != span.end;
  const bool square =
      source_[open].is("[") && !dialect_.is(Language::fortran) && !dialect_.is(Language::maple);
  const Frame outer = enter(span, (square || matlab) && (!commas || matlab || semicolons));
  lists_ += commas ? 1 : 0;
  std::vector<std::vector<Array>> rows(1);
  bool literals = true;
  bool columns = false;
  for (std::size_t count = 0; token().kind != Kind::end; ++count) {
    if (count > 2 * (limits::stages + 2) * (limits::stages + 2)) fail_too_large();
    if (token().is(";") || token().kind == Kind::line_end) {
      const bool wrapped = token().kind == Kind::line_end &&
                           (source_[frame_.at - 1].is(",") || source_[frame_.at + 1].is(","));
      if (!wrapped && !rows.back().empty()) rows.emplace_back();
      frame_.at += source_[frame_.at + 1].is(",") ? 2 : 1;
      continue;
    }
    // The rows of a dictionary may be numbered.
    if (source_[open].is("{") && token().text == std::to_string(rows[0].size()) &&
        source_[frame_.at + 1].is(":"))
      frame_.at += 2;
    literals = literals && token().opens();
    Array item = expression();
    if (take("repeat")) item = calculator_.call("fill", {expression(), item});
    rows.back().push_back(item.text && !item.text->empty() && (commas || span.size() == 1)
                              ? calculator_.number(*item.text)
                              : std::move(item));
    columns = columns || token().is("|");
    if (!take(",") && !take("|") && !token().is(";") && token().kind != Kind::end &&
        token().kind != Kind::line_end && !(frame_.blanks && token().spaced))
      fail_here();
  }
  if (rows.size() > 1 && rows.back().empty()) rows.pop_back();
  const bool nests = dialect_.has(Dialect::nests) || dialect_.is(Language::fortran) || literals ||
                     dialect_.is(Language::list);
  const bool listed = rows.size() == 1 && !columns && !semicolons && (commas || rows[0].size() <= 1);
  frame_.at = open;
  Array value = listed && nests ? nested(rows[0]) : calculator_.concatenate(rows);
  value.list = listed && (dialect_.is(Language::python) || dialect_.is(Language::matlab)) && square;
  lists_ -= commas ? 1 : 0;
  frame_ = outer;
  --depth_;
  return calculator_.convert(std::move(value), type);
}

Subscript Evaluator::subscript(Span span, std::size_t extent) {
  const long base = source_.first_index;
  const auto size = static_cast<long>(extent);
  const bool half_open = base == 0 && !dialect_.is(Language::fortran) && !dialect_.is(Language::matlab);
  const bool from_end =
      dialect_.is(Language::python) || dialect_.is(Language::mathematica) || dialect_.is(Language::maple);
  const auto position = [&](long index) {
    const long at = index < 0 && from_end ? index + size : index - base;
    if (at < 0) throw InputError(fmt::format("index {}, but indices start at {}", index, base));
    return at;
  };
  extents_.push_back(extent);
  const std::vector<Span> bounds = source_.split(span, ":");
  Subscript result;
  if (bounds.size() == 1) {
    for (const Coefficient& index : single(span).entries)
      result.positions.push_back(position(whole_number(Array::of(index))));
  } else {
    const bool step_last = !dialect_.has(Dialect::transposes);
    const Span stop = bounds[bounds.size() == 2 || step_last ? 1 : 2];
    const long step = bounds.size() == 2 || bounds[step_last ? 2 : 1].empty()
                          ? 1
                          : whole_number(single(bounds[step_last ? 2 : 1]));
    if (bounds.size() > 3 || (step <= 0 && (half_open || stop.empty())))
      throw InputError("this slice is not supported");
    const long first = bounds[0].empty() ? 0 : position(whole_number(single(bounds[0])));
    long last = stop.empty() ? size - 1 : position(whole_number(single(stop))) - (half_open ? 1 : 0);
    if (dialect_.is(Language::python) && size > 0) last = std::min(last, size - 1);
    for (long at = first; step != 0 && (step > 0 ? at <= last : at >= last); at += step)
      result.positions.push_back(at);
    calculator_.budget().spend(result.positions.size() / 16);
    result.open_ended = stop.empty();
  }
  extents_.pop_back();
  return result;
}

std::vector<Subscript> Evaluator::subscripts(Span brackets, const Array& array) {
  std::vector<Span> pieces;
  for (std::size_t open = brackets.begin; open < brackets.end; open = source_.after(open)) {
    Span inner = source_.inside(open);
    // x[1:][0] is not x[1:, 0].
    if (!pieces.empty() && source_.find(pieces.back(), {":"}) != pieces.back().end)
      throw InputError("a subscript of a slice is not supported");
    if (dialect_.is(Language::mathematica) && source_[inner.begin].is("["))
      inner = source_.inside(inner.begin);
    for (const Span& piece : source_.split(inner, ",")) pieces.push_back(piece);
  }
  if (pieces.empty() || pieces.size() > 2) throw InputError("expected one or two indices");
  if (dialect_.is(Language::python) && pieces.size() == 2 && std::ranges::all_of(pieces, [&](Span piece) {
        return source_.find(piece, {":"}) == piece.end && single(piece).is_array();
      }))
    throw InputError("pairs of indices are not supported");
  const bool matrix = array.is_matrix() || (array.ragged && array.rows > 1);
  const bool picks_row = matrix && dialect_.has(Dialect::nests) && !dialect_.is(Language::julia);
  if (pieces.size() == 1 && !picks_row) return {subscript(pieces[0], array.entries.size())};
  Subscript second{std::vector<std::size_t>(array.columns), true};
  for (std::size_t j = 0; j < array.columns; ++j) second.positions[j] = j;
  return {subscript(pieces[0], array.rows),
          pieces.size() == 2 ? subscript(pieces[1], array.columns) : second};
}

}  // namespace tabopt::reading
