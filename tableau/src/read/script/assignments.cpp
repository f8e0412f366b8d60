#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "functions.hpp"
#include "read/draft.hpp"
#include "read/script/interpreter.hpp"

namespace tabopt::reading {

using Cause = ScriptError::Cause;

std::string not_followed(std::size_t line, std::string_view name, std::string_view how) {
  return fmt::format("{}: {} {}, which is not followed", line_place(line), excerpt(name), how);
}

/// The name that `span` ends with, before any subscripts.
std::optional<Interpreter::Target> Interpreter::target_of(Span span) const {
  std::size_t at = span.end;
  while (at > span.begin && source_[at - 1].is_any({")", "]"}) && source_[at - 1].partner > span.begin &&
         source_[at - 1].partner < at)
    at = source_[at - 1].partner;
  // In Boost.Odeint each row is a type, whose constructor sets (*this)[j].
  if (source_[span.begin].is("(") && source_[span.begin + 2].text == "this" && at == span.begin + 4)
    return Target{"*this", {at, span.end}};
  if (at == span.begin ||
      (!source_[at - 1].is_name() && (source_[at - 1].kind != Kind::text || span.size() > 1)))
    return std::nullopt;
  Target target{source_[at - 1].text, {at, span.end}};
  for (--at; at >= span.begin + 2 && source_[at - 1].is(".") && source_[at - 2].is_name() &&
             target.name.size() < 200;
       at -= 2)
    target.name.insert(0, source_[at - 2].text + ".");
  const bool typed = at > span.begin && !source_[at - 1].is(".") && !source_[span.begin].is("*");
  target.declared =
      (typed || declaring_) && (dialect_.has(Dialect::has_braces) || dialect_.is(Language::fortran));
  return target;
}

bool Interpreter::run_assignment(Span span) {
  std::size_t sign = source_.find_assignment(span);
  if (sign == span.end && in_arguments())
    sign = source_.find({span.begin, std::min(span.end, span.begin + 2)}, {":", "=>", "->"});
  if (sign == span.begin + 2 && !source_[sign].assigns()) sign = span.end;
  if (const std::size_t stream = source_.find(span, {"<<"});
      sign == span.end && source_.find(span, {","}) != span.end)
    sign = stream;
  if (sign >= span.end || sign == span.begin) return false;
  Span left{span.begin, sign};
  Span right{sign + 1, span.end};
  // A type may follow the name.
  if (!dialect_.is(Language::fortran) && !dialect_.is(Language::c))
    left.end = source_.find(left, {":", "::"});
  if (source_[left.begin].opens() && source_.after(left.begin) == left.end) left = source_.inside(left.begin);
  if (source_.find(left, {","}) != left.end && !dialect_.is(Language::fortran))
    return assign_several(left, right, span), true;
  std::vector<Span> lefts = {left};
  for (std::size_t next = 0;
       (next = source_.find(right, {"="})) != right.end && lefts.size() < limits::stages;
       right.begin = next + 1)
    lefts.push_back({right.begin, next});
  right = source_.trimmed(right);
  for (Span side : lefts) {
    auto target = target_of(side = source_.trimmed(side));
    // What the sign reaches through a pointer, a call or a condition is not known.
    const bool indirect =
        source_[side.begin].is("*") || source_.find(side, {"&&", "||", "?"}) != side.end ||
        (target && !target->declared && has_references() && side.begin + 2 < side.end &&
         source_.find(side, {"(", "["}) + 1 < target->subscripts.begin && target->name != "*this");
    if (!target || indirect) {
      for (std::size_t i = side.begin; i < side.end; ++i) {
        if (source_[i].is_name() && !in_arguments())
          note_change(take_path(i), source_[sign].line, "is changed by an assignment");
      }
      return false;
    }
    note_declaration({span.begin, sign}, *target);
    if (note_short_function(*target, side, right)) return true;
    declaring_ = target->declared;
    target->in_place = source_[sign].suffix == "." ||
                       (span.begin > 1 && source_[span.begin - 2].is("@") && source_[span.begin - 1].is("."));
    assign(*target, source_[sign].text, right, span);
    // C++ copies an array unless the new name is a pointer or a reference, and Fortran always does.
    const bool copies =
        dialect_.is(Language::fortran) || (target->declared && !source_[right.begin].is("&") &&
                                           !source_.mentions(left, {"&", "*", "auto", "[", "span", "Map"}));
    if (!copies && source_[sign].is("=") && !target->in_place &&
        (target->subscripts.empty() || target->declared))
      note_sharing(
          target->name, right,
          source_.mentions({span.begin - std::min<std::size_t>(span.begin, 1), sign}, {"&", "views"}));
  }
  if (lefts.size() > 1 && !dialect_.has(Dialect::has_braces))
    note_sharing(source_[left.begin].text, {lefts[1].begin, lefts.back().end});
  return true;
}

/// Notes f(x) = x^2 in Julia, and returns whether it has noted f = lambda x: x**2 or f = @(x) x^2.
bool Interpreter::note_short_function(const Target& target, Span left, Span right) {
  const ScriptToken& first = source_[right.begin];
  if (in_arguments() || has(target.name, ".")) return false;
  if (dialect_.is(Language::julia) && source_[left.begin + 1].is("("))
    define_function(left.begin, source_.inside(left.begin + 1), right.begin);
  if (!target.subscripts.empty()) return false;
  const std::size_t mark = source_.find(right, {":", "->"});
  if (first.text == "lambda" && mark < right.end && dialect_.is(Language::python)) {
    define_function(left.begin, {right.begin + 1, mark}, mark + 1);
  } else if (first.is("@") && source_[right.begin + 1].is("(")) {
    define_function(left.begin, source_.inside(right.begin + 1), source_.after(right.begin + 1));
  } else if (dialect_.is(Language::julia) && source_[mark].is("->")) {
    define_function(left.begin, first.is("(") ? source_.inside(right.begin) : Span{right.begin, mark},
                    mark + 1);
  } else {
    return false;
  }
  fail_name(target.name, first.line, excerpt(target.name) + " is a function");
  return true;
}

/// a, b = 1, 2
void Interpreter::assign_several(Span left, Span right, Span statement) {
  const std::vector<Span> lefts = source_.split(left, ",");
  right = source_.trimmed(right);
  if (source_[right.begin].opens() && source_.after(right.begin) == right.end)
    right = source_.inside(right.begin);
  const std::vector<Span> rights = source_.split(right, ",");
  // All right sides are read before any name is set, so none of them may read a name that is.
  bool plain = rights.size() >= lefts.size() &&
               (rights.size() == lefts.size() || rights[lefts.size()].empty()) &&
               lefts.size() <= limits::stages;
  for (const Span& side : lefts) plain = plain && !source_.mentions(right, {source_[side.begin].text});
  if (!plain && unpack(lefts, right)) return;
  for (std::size_t k = 0; k < lefts.size(); ++k) {
    const auto target = target_of(lefts[k]);
    if (target && plain) assign(*target, "=", rights[k], rights[k]);
    if (target && plain) note_sharing(target->name, rights[k]);
    if (!target || plain) continue;
    spoil(*target, statement,
          not_followed(source_[left.begin].line, target->name, "is set together with other names"));
    if (rights.size() == 1) note_sharing(target->name, right);
  }
}

/// Gives each name one number of a list.
bool Interpreter::unpack(const std::vector<Span>& lefts, Span right) {
  if (!obstacle("", 0).empty() || std::ranges::any_of(lefts, [](Span side) { return side.size() != 1; }))
    return false;
  evaluator_.reset(right.begin);
  Array values;
  try {
    values = evaluator_.evaluate(right);
  } catch (const InputError& error) {
    charge(error);
  }
  if (!values.is_vector() || values.entries.size() != lefts.size()) return false;
  const bool numbers =
      source_.has_numbers(right) && (evaluator_.reads().empty() || has_coefficients(right, true));
  for (std::size_t k = 0; k < lefts.size(); ++k) {
    const ScriptToken& name = source_[lefts[k].begin];
    store({name.text, name.line, scope_, Array::of(values.entries[k]), "", heading_, evaluator_.reads(),
           numbers && !is_zero(values.entries[k])});
    note_rounding(variables_.back(), name.line);
  }
  return true;
}

/// What stands before the first name of a declaration, such as const or dimension(3, 3), holds for all.
void Interpreter::note_declaration(Span span, const Target& target) {
  if (!declaring_) {
    const std::size_t colons = source_.find(span, {"::"});
    declaration_ = {span.begin, dialect_.is(Language::fortran) && colons < span.end ? colons : span.end};
    dimension_ = {};
  }
  for (std::size_t i = span.begin; i < span.end && dialect_.is(Language::fortran); i = source_.after(i)) {
    if (source_[i].text == "dimension" && source_[i + 1].is("(") && source_[span.begin].text != "dimension")
      dimension_ = {i + 1, source_.after(i + 1)};
  }
  if (!target.declared ||
      (dialect_.is(Language::fortran) &&
       is_one_of(source_[declaration_.begin].text, {"dimension", "common", "data", "save"})))
    return;
  const NumberType type = source_.type_in(declaration_);
  const bool infers = source_.mentions(declaration_, {"auto", "let", "var", "#define"});
  types_[{scope_, target.name}] = type != NumberType::unknown || infers ? type : NumberType::real;
}

NumberType Interpreter::declared_type(const std::string& name) const {
  const std::size_t field = name.rfind('.') + 1;
  for (std::pair key(scope_, name.substr(field));; key.first = scopes_[key.first].parent) {
    if (const auto found = types_.find(key); found != types_.end()) return found->second;
    if (key.first == 0) break;
  }
  const auto letter = static_cast<std::size_t>(character_at(name, 0) - 'a');
  if (field == 0 && letter < implicit_.size() && implicit_[letter] != NumberType::unknown)
    return implicit_[letter];
  return dialect_.has(Dialect::divides_whole) ? NumberType::real : NumberType::unknown;
}

/// Zeros of the declared sizes; empty if they are not known.
Array Interpreter::declared_array(Span brackets) {
  std::vector<Array> sizes;
  try {
    for (std::size_t open = brackets.begin; open < brackets.end; open = source_.after(open)) {
      for (const Span& size : source_.split(source_.inside(open), ",")) {
        const std::vector<Span> bounds = source_.split(size, ":");
        if (bounds.back().empty()) return {};
        const long first = bounds.size() == 1 ? 1 : source_.first_index;
        sizes.push_back(
            evaluator_.calculator().count(whole_number(evaluator_.evaluate(bounds.back())) + 1 - first));
      }
    }
    return sizes.empty() ? Array{} : evaluator_.calculator().call("zeros", sizes);
  } catch (const InputError& error) {
    charge(error);
    return {};
  }
}

/// "double A[4][4];", "real :: b(4)", and C++'s "std::array b{...}".
bool Interpreter::run_declaration(Span span) {
  const std::size_t open = source_[span.end - 1].partner;
  const bool initialised =
      source_[span.end - 1].is("}") && open > span.begin + 1 && source_.has_numbers(source_.inside(open)) &&
      source_.find(source_.inside(open), {";"}) == span.end - 1 && !source_[open - 1].is(")");
  const auto target = target_of({span.begin, initialised ? open : span.end});
  if (!target || !target->declared || in_arguments() ||
      is_one_of(source_[span.begin].text, {"return", "call", "use", "namespace", "struct", "class", "enum"}))
    return false;
  note_declaration({span.begin, initialised ? open : span.end}, *target);
  declaring_ = true;
  if (initialised) return assign(*target, "=", {open, span.end}, span), true;
  const Span first = source_.inside(target->subscripts.begin);
  if (!target->subscripts.empty() && source_[first.begin].is("{"))
    return assign({target->name}, "=", first, span), true;
  evaluator_.reset(span.begin);
  Array zeros = declared_array(target->subscripts.empty() ? dimension_ : target->subscripts);
  if (zeros.entries.size() < 2) return false;
  zeros.type = std::max(declared_type(target->name), NumberType::real);
  store({target->name, source_[span.begin].line, scope_, std::move(zeros), "", heading_, evaluator_.reads()});
  return true;
}

/// Why an assignment here cannot be followed for a variable of scope `outer`; empty if it can.
std::string Interpreter::obstacle(const std::string& name, std::size_t outer, bool branches) const {
  for (std::size_t scope = scope_; scope != outer && scope != 0 && scopes_[scope].kind != Place::definition;
       scope = scopes_[scope].parent) {
    const Scope& s = scopes_[scope];
    if (s.kind == Place::loop || (branches && s.kind == Place::branch))
      return not_followed(s.line, name, s.kind == Place::loop ? "is set in a loop" : "is set in a branch");
  }
  return "";
}

void Interpreter::charge(const InputError& error) {
  // A statement that fails costs an exception, which takes as long as this many operations.
  constexpr std::size_t failure_cost = 12;
  WorkBudget& budget = evaluator_.calculator().budget();
  if (budget.exhausted() || is_caused_by(error, Cause::too_deep)) throw InputError(with_line(error));
  at_line(evaluator_.line(), [&] { budget.spend(failure_cost); });
}

std::string Interpreter::with_line(const InputError& error) const {
  return is_caused_by(error, Cause::inherited) ? error.what()
                                               : line_place(evaluator_.line()) + ": " + error.what();
}

void Interpreter::note_rounding(Variable& variable, std::size_t line) {
  const std::string& number = evaluator_.calculator().rounded();
  if (!number.empty() && variable.warning.empty())
    variable.warning =
        fmt::format("{}: {} is in single precision, so the running code holds only about 7 digits of it",
                    line_place(line), excerpt(number));
}

/// Whether there is a number that is no count or index: a decimal, a quotient, or one of a list.
bool Interpreter::has_coefficients(Span span, bool within_brackets) const {
  for (std::size_t i = span.begin; i < span.end; i = within_brackets ? i + 1 : source_.after(i)) {
    const ScriptToken& t = source_[i];
    if (t.kind == Kind::number && (!has_only(t.text, "0123456789") || (source_[i + 1].is_any({"/", "//"}) &&
                                                                       source_[i + 2].kind == Kind::number)))
      return true;
  }
  return false;
}

std::size_t Interpreter::store(Variable variable) {
  if (variables_.size() == limits::names)
    throw InputError(line_place(variable.line), fmt::format("more than {} variables", limits::names));
  if (changed_ && changed_->first == variables_.size()) variable.value = Array::of(changed_->second);

  if (variable.value.rows > 1 && variable.value.columns > 1) heading_.clear();
  if (!variable.name.empty()) environment_.names[{variable.scope, variable.name}] = variables_.size();
  const std::size_t field = variable.name.rfind('.') + 1;
  if (variable.value.is_array() && (field > 0 || in_arguments() ||
                                    (scope_ != 0 && scope_ == function_scope() &&
                                     !environment_.functions.contains(scopes_[scope_].label))))
    fields_.emplace(variable.name.substr(field), variables_.size());
  variables_.push_back(std::move(variable));
  return variables_.size() - 1;
}

void Interpreter::fail_name(const std::string& name, std::size_t line, const std::string& cause) {
  variables_[store({name, line, scope_, {}, line_place(line) + ": " + cause})].passing = true;
}

/// Leaves the name without a value in the function around this statement.
void Interpreter::spoil(const Target& target, Span statement, const std::string& error) {
  std::size_t home = scope_;
  while (home != 0 && scopes_[home].kind != Place::definition && !obstacle("", scopes_[home].parent).empty())
    home = scopes_[home].parent;
  auto found = environment_.find(target.name);
  const bool local = target.subscripts.empty() && found && variables_[*found].scope < function_scope();
  if (!found || local) found = store({target.name, source_[statement.begin].line, home});
  Variable& v = variables_[*found];
  const bool fills = !target.subscripts.empty() && (v.value.is_array() || source_.has_numbers(statement));
  if (v.error.empty() || (fills && !v.meant_as_array)) v.error = error;
  storage_.erase(*found);
  v.meant_as_array = v.meant_as_array || fills || (v.value.is_array() && !v.value.all_zero());
  v.numbers = v.numbers || has_coefficients(statement, true);
  v.passing = true;
}

void Interpreter::assign(Target target, std::string_view sign, Span right, Span statement) {
  if (dialect_.is(Language::fortran) &&
      (source_[right.begin].text.ends_with("kind") || is_one_of(target.name, {"wp", "dp"})))
    return;
  const std::size_t outer = scope_;
  if (target.name == "*this") {
    while (scope_ != 0 && scopes_[scope_].kind == Place::definition) {
      target.name = scopes_[scope_].label;
      scope_ = scopes_[scope_].parent;
    }
  }
  const bool is_list = source_[right.begin].is("{") && dialect_.has(Dialect::has_braces);
  // Without its type, "A[2][2] = {...}" still declares.
  if (is_list && !target.subscripts.empty() && !environment_.find(target.name)) {
    const auto name = split_stem(target.name, true);
    target.declared = target.declared || source_.after(target.subscripts.begin) < target.subscripts.end ||
                      !name || name->name.meaning.slot != Slot::matrix;
  }
  const std::size_t line = source_[statement.begin].line;
  const auto old = environment_.find(target.name);
  // Python's b += x changes the array itself, as does any assignment through a reference.
  const bool compound = sign != "=" && source_[right.begin - 1].assigns();
  const bool number = old && variables_[*old].value.is_scalar() && !variables_[*old].value.is_array();
  const bool overwrites =
      !target.declared && has_references() &&
      (target.in_place || !target.subscripts.empty() ||
       (dialect_.has(Dialect::has_tuples) ? compound && !number && dialect_.is(Language::python)
                                          : compound || !in_arguments()));
  if (overwrites) note_change(target.name, line, "is changed", true);
  target.in_place = overwrites && old && variables_[*old].value.is_array() && !variables_[*old].value.list &&
                    (target.in_place || compound);
  // Where a function sets a variable from outside, it is not known when that happens.
  if (overwrites && target.subscripts.empty() && old && variables_[*old].scope != scope_ &&
      !variables_[*old].value.all_zero() && obstacle("", variables_[*old].scope).empty() &&
      !types_.contains({function_scope(), target.name}))
    note_change(target.name, line, "is changed in another block");
  if (const std::string loop = obstacle(target.name, 0, false); !loop.empty()) {
    if (target.declared) fail_name(target.name, line, excerpt(target.name) + " is set in a loop");
    if (!target.declared && !in_arguments()) spoil(target, statement, loop);
  } else if (target.subscripts.empty() || target.declared) {
    assign_whole(target, sign, right, statement);
  } else {
    assign_part(target, sign, right, statement);
  }
  scope_ = outer;
}

Array Interpreter::initialised(const Target& target, Array value, const Variable* old) {
  const bool fortran = dialect_.is(Language::fortran);
  Array shape = !target.declared ? (fortran && old != nullptr && old->value.declared ? old->value : Array{})
                                 : declared_array(target.subscripts.empty() ? dimension_ : target.subscripts);
  Calculator& calculator = evaluator_.calculator();
  if (shape.entries.empty() || value.text || value.entries.empty() ||
      (!fortran && source_[target.subscripts.begin].is("("))) {
    value.declared = value.declared ||
                     (value.all_zero() && value.is_scalar() && target.declared && !target.subscripts.empty());
    value.sparse = value.sparse || (value.declared && !target.subscripts.empty());
    return value;
  }
  if (fortran && !value.is_array())
    return calculator.call("fill", {value, calculator.count(static_cast<long>(shape.rows)),
                                    calculator.count(static_cast<long>(shape.columns))});
  if (value.all_zero() && value.entries.size() != shape.entries.size()) return shape;
  const bool flat = value.rows == 1 && shape.rows > 1;
  if (flat && (fortran || value.columns > shape.columns))
    return calculator.reshape(value, static_cast<long>(shape.rows), static_cast<long>(shape.columns),
                              !fortran);
  if (fortran ? value.entries.size() != shape.entries.size()
              : value.rows > shape.rows || value.columns > shape.columns)
    throw InputError(fmt::format("{} is declared as {} by {}, but given as {} by {}", excerpt(target.name),
                                 shape.rows, shape.columns, value.rows, value.columns));
  if (fortran) return value;
  // C fills what is left with zeros.
  const bool padded = value.rows < shape.rows;
  value = value.resized(shape.rows, shape.columns);
  value.ragged = false;
  value.declared = padded;
  return value;
}

void Interpreter::assign_whole(const Target& target, std::string_view sign, Span right, Span statement) {
  const auto old = environment_.find(target.name);
  const bool compound = sign.size() > 1 && sign != "=>" && sign.ends_with('=');
  Variable result{target.name, source_[statement.begin].line, scope_, {}, "", heading_};
  evaluator_.reset(right.begin);
  try {
    result.value = evaluator_.evaluate(right);
    Calculator& calculator = evaluator_.calculator();
    if (compound) {
      if (!old) throw InputError("unknown name " + excerpt(target.name));
      if (!variables_[*old].error.empty()) throw ScriptError(Cause::inherited, variables_[*old].error);
      const std::string operation =
          (target.in_place ? "." : "") + std::string(sign.substr(0, sign.size() - 1));
      result.value = calculator.apply(
          variables_[*old].value,
          sign == "//=" || sign == "@=" ? operation.substr(target.in_place ? 1 : 0) : operation,
          result.value);
      result.sources = {*old};
    }
    if (target.in_place) {
      const Array& before = variables_[*old].value;
      Array zeros = calculator.zeros(before.rows, before.columns);
      if (!result.value.is_array()) result.value = calculator.apply(zeros, "+", result.value);
      result.value = calculator.convert(std::move(result.value), before.type);
    }
    result.value = initialised(target, std::move(result.value), old ? &variables_[*old] : nullptr);
    result.value = calculator.convert(std::move(result.value), declared_type(target.name));
    note_rounding(result, result.line);
    result.sources.insert(result.sources.end(), evaluator_.reads().begin(), evaluator_.reads().end());
    result.numbers = !result.value.all_zero() &&
                     (result.sources.empty() ? source_.has_numbers(right) || result.value.is_array()
                                             : has_coefficients(right, true));
    result.alias = in_arguments() && right.size() <= 3 && result.sources.size() == 1 &&
                   result.value.is_array() && !source_.has_numbers(right);
  } catch (const InputError& error) {
    charge(error);
    result.value = {};
    result.error = with_line(error);
    result.numbers = has_coefficients(right, false);
    const auto is_list = [&](const ScriptToken& t) { return t.is_any({"[", "{"}) && !(&t)[-1].ends_value(); };
    const std::size_t reach = std::min(right.end, right.begin + 8);
    result.meant_as_array = source_.has_numbers(right) &&
                            (std::any_of(&source_[right.begin], &source_[reach], is_list) ||
                             is_caused_by(error, Cause::too_large)) &&
                            !has_fields(right);
    // A constructor that is given several arrays is no array itself.
    if (!split_stem(target.name, true) && is_caused_by(error, Cause::no_array)) result.meant_as_array = false;
    result.numbers = result.numbers || result.meant_as_array;
    // After sqrt = cbrt the name means something else, but not after T = eltype(u) or sqrt = math.sqrt.
    const std::string& last = source_[right.end - 1].text;
    if (target.name.size() > 2 && !in_arguments() && last != target.name &&
        (is_function(target.name) || (is_cast(target.name) && source_[right.end - 1].is_name() &&
                                      !is_cast(last) && source_[right.end - 1].type == NumberType::unknown)))
      environment_.functions[target.name] = {statement.begin};
  }
  // A declaration outlives the branch of the preprocessor that it stands in.
  const bool fresh =
      (target.declared && (open_.empty() || open_.back().closing != Closing::directive)) || in_arguments();
  if (const std::string branch = obstacle(target.name, old ? variables_[*old].scope : 0);
      !fresh && !branch.empty())
    spoil({target.name}, {}, branch);
  const bool own = old && variables_[*old].scope == scope_;
  const std::string field(last_part(target.name));
  const bool updates = own && (variables_[*old].value.is_array() || variables_[*old].meant_as_array) &&
                       (compound || target.in_place || source_.mentions(right, {field})) && !in_arguments();
  if (updates) {
    Variable& v = variables_[*old];
    v.meant_as_array = !result.error.empty();
    v.value = std::move(result.value);
    v.error = std::move(result.error);
    if (v.warning.empty()) v.warning = std::move(result.warning);
    v.numbers = v.numbers || result.numbers;
    v.sources.insert(v.sources.end(), result.sources.begin(), result.sources.end());
    return;
  }
  // Zeros that only reserved the name.
  if (own && variables_[*old].error.empty() && variables_[*old].value.all_zero() &&
      !variables_[*old].value.text && (variables_[*old].value.declared || !variables_[*old].value.is_array()))
    variables_[*old].name.clear();
  const bool descend = !result.error.empty() && !result.meant_as_array;
  const std::size_t index = store(std::move(result));
  if (descend && source_.mentions(right, {"new", "malloc", "calloc", "undef", "similar", "zeros", "spzeros",
                                          "zeros_like", "empty_like", "Zero", "Matrix", "Vector"}))
    storage_.insert(index);
  if (target.declared && source_.mentions(declaration_, {"const", "constexpr", "parameter"}))
    constants_.insert(index);
  const auto has_operator = [&](std::initializer_list<std::string_view> symbols) {
    return source_.find({right.begin + (source_[right.begin].is("-") ? 1 : 0), right.end}, symbols) !=
           right.end;
  };
  const bool macro = source_[statement.begin].text == "#define";
  if (macro && obstacle("", 0).empty()) environment_.names[{0, target.name}] = index;
  if (macro && has_operator({"+", "-", "*", "/"}))
    environment_.bare_macros[index] = has_operator({"+", "-"}) ? "*/-" : "/";
  if (descend) run_brackets(right, field);
}

/// Whether the first brackets hold named values, as a dictionary or a call with keywords does.
bool Interpreter::has_fields(Span span) const {
  const auto names = [](const ScriptToken& t) {
    return t.is_any({"=", "=>", "->"}) || (t.is(":") && (&t)[-1].kind == Kind::text);
  };
  const auto is_type = [](const ScriptToken& t) {
    return is_one_of((&t)[-1].text, {"dtype", "order", "shape", "kind"});
  };
  return std::any_of(&source_[span.begin], &source_[span.end],
                     [&](const ScriptToken& t) { return names(t) && !is_type(t); });
}

void Interpreter::assign_part(const Target& target, std::string_view sign, Span right, Span statement) {
  auto found = environment_.find(target.name);
  const std::size_t line = source_[statement.begin].line;
  if (found && variables_[*found].scope != scope_) {
    const std::size_t home = variables_[*found].scope;
    const Variable outer = variables_[*found];
    bool direct = true;
    for (std::size_t scope = scope_; scope != home && scope != 0; scope = scopes_[scope].parent)
      direct = direct && scopes_[scope].kind == Place::block;
    // Each function or branch that fills the same zeros has a method of its own.
    const bool blank = outer.value.all_zero() && !outer.meant_as_array &&
                       (outer.error.empty() || outer.passing || storage_.contains(*found));
    if (const std::string branch = obstacle(target.name, home); !direct && (!blank || !branch.empty())) {
      spoil(blank ? Target{target.name} : target, blank ? Span{} : statement,
            branch.empty() ? not_followed(line, target.name, "is changed in another function") : branch);
      if (!blank) return;
    }
    if (!direct)
      found = store({target.name, line, scope_, evaluator_.calculator().copy(outer.value), "", heading_,
                     outer.sources});
  }
  if (!found)
    found = store({target.name,
                   line,
                   scope_,
                   {.type = std::max(declared_type(target.name), NumberType::real)},
                   "",
                   std::exchange(heading_, "")});
  evaluator_.reset(target.subscripts.begin);
  Variable& v = variables_[*found];
  std::size_t replaced = 0;
  try {
    if (!v.error.empty() && (v.meant_as_array || !storage_.contains(*found)))
      throw ScriptError(Cause::inherited, v.error);
    if (!std::exchange(v.error, "").empty()) v.value = {};
    std::vector<Subscript> subscripts = evaluator_.subscripts(target.subscripts, v.value);
    Array values = evaluator_.evaluate(right);
    Calculator& calculator = evaluator_.calculator();
    if (subscripts.size() == 1 && subscripts[0].positions.size() == 1 && !subscripts[0].open_ended &&
        values.is_array() && dialect_.has(Dialect::nests))
      subscripts.push_back({{}, true});
    if (sign != "=")
      values =
          calculator.apply(calculator.index(v.value, subscripts), sign.substr(0, sign.size() - 1), values);
    const bool one =
        subscripts[0].positions.size() == 1 && subscripts.back().positions.size() == 1 && values.is_scalar();
    if (one && std::ranges::count(evaluator_.reads(), *found) == 0 && sign == "=") {
      const auto [earlier, fresh] = entries_.try_emplace(
          {*found, subscripts[0].positions[0], subscripts.back().positions[0]}, line, values.entries[0]);
      const auto [old_line, old_value] = std::exchange(earlier->second, {line, values.entries[0]});
      if (old_value != values.entries[0] && !is_zero(old_value)) replaced = old_line;
    }
    calculator.assign(v.value, std::move(subscripts), values);
    v.sources.insert(v.sources.end(), evaluator_.reads().begin(), evaluator_.reads().end());
    v.numbers =
        v.numbers || (!values.all_zero() && (evaluator_.reads().empty() || has_coefficients(right, true)));
    v.value.list = v.value.list && dialect_.is(Language::python);
    v.passing = false;
    note_rounding(v, line);
    counts_from_0_ = counts_from_0_ || (source_.first_index == 0 && dialect_.first_index == Dialect::either &&
                                        !dialect_.has(Dialect::has_braces));
  } catch (const InputError& error) {
    charge(error);
    v.error = with_line(error);
    v.meant_as_array = v.meant_as_array || !v.value.entries.empty() || source_.has_numbers(right);
    v.numbers = v.numbers || has_coefficients(right, false);
    run_brackets(right, target.name);
  }
  if (replaced == 0) return;
  const std::string cause = fmt::format("{}: this entry of {} is not used, as line {} sets it again",
                                        line_place(replaced), excerpt(target.name), line);
  variables_[store({"", replaced, scope_, {}, cause})].numbers = true;
}

}  // namespace tabopt::reading
