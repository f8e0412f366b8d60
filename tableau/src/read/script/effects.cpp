#include <algorithm>
#include <utility>

#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "read/draft.hpp"
#include "read/script/interpreter.hpp"

// The rule that keeps the interpreter sound: whatever a statement could change in a way that is not followed
// loses its value, under all its names.
namespace tabopt::reading {
namespace {

/// Functions and members whose result shares the entries of their argument.
bool gives_view(std::string_view name) {
  return is_one_of(name, {"view",     "asarray",  "asanyarray", "ascontiguousarray",
                          "reshape",  "ravel",    "squeeze",    "vec",
                          "T",        "flat",     "real",       "transpose",
                          "swapaxes", "adjoint",  "diagonal",   "row",
                          "col",      "block",    "head",       "tail",
                          "data",     "begin",    "end",        "at",
                          "front",    "back",     "zip",        "enumerate",
                          "reversed", "iter_mut", "eachrow",    "eachcol",
                          "values",   "items",    "convert",    "Ref",
                          "ref",      "span",     "Map",        "from_numpy"});
}

/// Functions and members that change none of their arguments.
bool only_reads(std::string_view name) {
  return is_cast(name) ||
         is_one_of(lower_case(name), {"print",   "println",    "printf",        "fprintf", "pprint",
                                      "display", "show",       "write",         "savetxt", "info",
                                      "debug",   "setflags",   "plot",          "assert",  "assert_allclose",
                                      "len",     "length",     "size",          "sizeof",  "sum",
                                      "dot",     "accumulate", "inner_product", "free",    "deallocate"});
}

/// Julia's b |> reverse! and foreach(sort!, rows).
bool passes_marked_function(const Source& source, Span span) {
  for (std::size_t i = span.begin + 1; i < span.end && source.dialect.is(Language::julia); ++i) {
    if (source[i].is("!") && !source[i].spaced && source[i - 1].is_name() && !source[i + 1].is("("))
      return true;
  }
  return false;
}

}  // namespace

/// The name, with its fields, that starts at this token, which is moved past it.
std::string Interpreter::take_path(std::size_t& at) const {
  constexpr std::size_t longest = 200;
  std::string path = source_[at++].text;
  for (; source_[at].is(".") && source_[at + 1].is_name() && path.size() < longest; at += 2)
    path += "." + source_[at + 1].text;
  return path;
}

/// The variables that a name such as b, b.flat or method.b may stand for.
std::vector<std::size_t> Interpreter::meanings_of(std::string path) {
  std::vector<std::size_t> found;
  const std::size_t point = path.rfind('.');
  if (point != std::string::npos && dialect_.has(Dialect::has_tuples) && !environment_.find(path)) {
    // The object is not known, so it may be any that has this field; but `self` is of the class around.
    const std::size_t owner = scopes_[function_scope()].parent;
    for (auto [field, end] = fields_.equal_range(path.substr(point + 1)); field != end; ++field) {
      const std::size_t home = variables_[field->second].scope;
      evaluator_.calculator().budget().spend(1);
      if (!path.starts_with("self.") || home == owner || scopes_[home].parent == owner)
        found.push_back(field->second);
    }
  }
  while (!environment_.find(path) && has(path, ".")) path.resize(path.rfind('.'));
  if (const auto variable = environment_.find(path)) found.push_back(*variable);
  return found;
}

/// The names whose entries can be reached through the value of `span`: b, A[1], &b[0] or view(A, 2, :).
/// A single entry, or a slice in Julia, is a copy unless it is taken `by_reference`.
std::vector<std::string> Interpreter::exposed_by(Span span, bool by_reference, int depth) const {
  std::vector<std::string> names;
  for (const Span& piece : source_.split(span, ",")) {
    // Arithmetic makes a new array, but in C a sum may be a pointer.
    const std::size_t sign =
        source_.find({piece.begin + 1, piece.end}, {"+", "-", "*", "/", ".*", "./", "//", "^"});
    if (depth > limits::nesting || (sign < piece.end && !(dialect_.is(Language::c) && source_[sign].is("+"))))
      continue;
    for (std::size_t i = piece.begin; i < piece.end;) {
      const bool address = by_reference || source_.mentions({piece.begin, std::min(i, piece.begin + 4)},
                                                            {"&", "view", "views"});
      std::string path = source_[i].is_name() ? take_path(i) : "";
      const std::string last = path.substr(path.rfind('.') + 1);
      const auto found = environment_.find(path);
      const bool opens = source_[i].opens() && i < piece.end && (path.empty() || !source_[i].spaced);
      const Span inner = opens ? source_.inside(i) : Span{i, i};
      if (path.empty() || opens) i = source_.after(i);
      if (opens && !found && (path.empty() || gives_view(last))) {
        for (std::string& name : exposed_by(inner, false, depth + 1)) names.push_back(std::move(name));
      }
      if (path.empty() || (!found &&
                           (opens ? source_[inner.begin - 1].is("(")
                                  : has(path, ".") && environment_.find(path.substr(0, path.rfind('.')))) &&
                           !gives_view(last)))
        continue;
      const Array* value = found ? &variables_[*found].value : nullptr;
      const bool slice = source_.find(inner, {":"}) != inner.end;
      const bool row = (value == nullptr || !value->is_vector()) && !source_[i].is("[") &&
                       source_.find(inner, {","}) == inner.end;
      const bool copied =
          dialect_.is(Language::julia) || (slice && value != nullptr && value->list && value->is_vector());
      if (source_[i].is(".") && !gives_view(source_[i + 1].text)) continue;
      const bool number = value != nullptr && value->is_scalar() && !value->is_array();
      if (address || (opens ? (slice || row) && !copied : !number)) names.push_back(std::move(path));
    }
  }
  return names;
}

/// Notes that `name` may be another name for entries of the arrays in `value`.
void Interpreter::note_sharing(const std::string& name, Span value, bool by_reference) {
  const auto variable = environment_.find(name);
  if (!variable || !has_references()) return;
  std::set<std::size_t> others;
  for (const std::string& exposed : exposed_by(value, by_reference)) {
    for (const std::size_t other : meanings_of(exposed)) {
      // In [row, row] the variable shares entries with itself.
      if (!others.insert(other).second) repeating_.insert(*variable);
      shared_.insert({{*variable, other}, {other, *variable}});
    }
  }
}

/// Spoils all that shares entries with `name`, and unless the change is `followed`, that too.
void Interpreter::note_change(const std::string& name, std::size_t line, std::string_view how,
                              bool followed) {
  if (const auto own = environment_.functions.find(scopes_[function_scope()].label);
      own != environment_.functions.end()) {
    const std::vector<std::string>& parameters = own->second.parameters;
    const auto parameter = std::find(parameters.begin(), parameters.end(), name.substr(0, name.find('.')));
    if (parameter != parameters.end()) own->second.changed.insert(parameter - parameters.begin());
    if (parameter != parameters.end() && dialect_.is(Language::c))
      return;  // It hides any variable of that name.
  }
  std::vector<std::size_t> open = meanings_of(name);
  const std::set<std::size_t> named(open.begin(), open.end());
  const auto exact = environment_.find(name);
  for (std::set<std::size_t> seen = named; !open.empty();) {
    const std::size_t index = open.back();
    open.pop_back();
    for (auto link = shared_.lower_bound({index, 0}); link != shared_.end() && link->first == index; ++link) {
      evaluator_.calculator().budget().spend(1);
      if (seen.insert(link->second).second) open.push_back(link->second);
    }
    Variable& v = variables_[index];
    if (!v.error.empty() || constants_.contains(index) ||
        (followed && index == exact && !repeating_.contains(index)))
      continue;
    v.error = not_followed(
        line, v.name,
        named.contains(index) && !followed ? std::string(how) : "may be changed through " + excerpt(name));
    v.meant_as_array = v.value.is_array();
    v.numbers = v.numbers || !v.value.all_zero();
  }
}

/// Spoils what the statement may change other than by its assignment.
void Interpreter::note_effects(Span span) {
  if (in_arguments() || span.empty()) return;
  const ScriptToken& first = source_[span.begin];
  const std::size_t sign = source_.find_assignment(span);
  const bool sets_all = (is_one_of(first.text, {"del", "global", "nonlocal", "read", "equivalence", "clear",
                                                "load", "AppendTo", "PrependTo"}) &&
                         sign == span.end && !dialect_.is(Language::list)) ||
                        (dialect_.has(Dialect::has_braces) &&
                         source_.mentions({span.begin, std::min(span.end, span.begin + 3)}, {"cin"})) ||
                        (first.is("[") && sign == span.end && source_.mentions(span, {"for"})) ||
                        passes_marked_function(source_, span);
  if (is_one_of(first.text, {"eval", "exec"}) && source_[span.begin + 1].is("(")) {
    for (auto name = environment_.names.lower_bound({scope_, ""});
         name != environment_.names.end() && name->first.first == scope_; ++name)
      note_change(name->first.second, first.line, "may be changed by code in a string");
    evaluator_.calculator().budget().spend(environment_.names.size());
  }
  // The statement has a use for its value, which in Julia the last one of a function returns.
  const bool keyword = is_one_of(first.text, {"return", "yield", "assert", "raise", "if", "elif", "elseif",
                                              "else", "while", "for", "where", "switch"});
  const bool used =
      keyword || first.text == "print" ||
      (dialect_.is(Language::julia) && source_[span.end + 1].text == "end" && scope_ == function_scope());
  for (std::size_t i = span.begin + (keyword ? 1 : 0), next_outer = i; i < span.end;) {
    while (next_outer < i) next_outer = source_.after(next_outer);
    // A block has statements of its own.
    if (source_[i].is("{") && source_.find(source_.inside(i), {";"}) != source_.inside(i).end)
      i = source_.after(i) - 1;
    if (!source_[i].is_name()) {
      ++i;
      continue;
    }
    const std::size_t start = i;
    const std::string path = take_path(i);
    const bool has_value =
        used || sign < start || (start != next_outer && !source_[span.begin + 1].is_any({"&&", "||"}));
    std::size_t end = i;
    while (source_[end].is("[") && source_[end].partner != 0) end = source_.after(end);
    // Python's "as b" and "b := x".
    const bool binds = dialect_.is(Language::python) && ((start > 0 && source_[start - 1].text == "as") ||
                                                         (source_[i].is(":") && source_[i + 1].is("=")));
    if (sets_all || binds || source_[end].is_any({"++", "--"}) ||
        (start > 0 && source_[start - 1].is_any({"++", "--"})))
      note_change(path, first.line, "is changed by a statement");
    if (!has_references()) continue;
    // The method of a row, as in A[1].reverse().
    const std::string function =
        end > i && source_[end].is(".") ? path + "." + take_path(++end) : (end = i, path);
    const bool marked = source_[end].is("!");
    const std::size_t open = end + (marked ? 1 : 0);
    if (source_[open].is("(") && source_[open].partner != 0 &&
        !(environment_.find(function) && variables_[*environment_.find(function)].value.is_array()))
      note_call(function + (marked ? "!" : ""), source_.inside(open), has_value);
  }
}

/// A call may change the object that it is made on, and the arrays that it is given.
void Interpreter::note_call(const std::string& function, Span inside, bool has_value) {
  const std::size_t line = source_[inside.begin - 1].line;
  const std::size_t point = function.rfind('.');
  const std::string name = function.substr(point + 1);
  const auto own = environment_.functions.find(name);
  const bool defined = own != environment_.functions.end();
  // Julia marks a function that changes its argument with ! and PyTorch with _.
  const bool marked = name.ends_with('!') || (name.ends_with('_') && !name.starts_with('_')) || name == "pop";
  const bool clears =
      is_one_of(name, {"resize", "reserve", "setZero", "SetSize", "memset", "allocate"}) ||
      (is_one_of(name, {"fill", "fill!"}) && source_.has_numbers({inside.end - 1, inside.end}) &&
       has_only(source_[inside.end - 1].text, "0.") && inside.size() <= 3);
  const auto change = [&](const std::string& target) {
    const auto found = environment_.find(target);
    if (!clears || !found || !variables_[*found].value.all_zero())
      note_change(target, line, "is changed by a call");
  };
  if (point != std::string::npos && (marked || (!has_value && !only_reads(name)))) {
    // A list of methods grows without a change to those in it.
    const auto object = environment_.find(function.substr(0, point));
    if (!object || variables_[*object].error.empty() || !is_one_of(name, {"append", "push_back"}))
      change(function.substr(0, point));
  }
  const std::vector<Span> arguments = source_.split(inside, ",");
  bool matrix = false;
  bool weights = false;
  for (const std::string& given : exposed_by(inside)) {
    const auto found = environment_.find(given);
    const bool square = found && variables_[*found].value.is_matrix();
    const auto stemmed = split_stem(given, square);
    const bool first = square || (stemmed && stemmed->name.letter == CodeName::Letter::a);
    (first ? matrix : weights) |=
        first || (found && (variables_[*found].value.is_array() || variables_[*found].meant_as_array));
  }
  // A call that is given both the matrix and the weights takes the method, and so does a constructor. In C a
  // value may be only a status, but elsewhere it is what the function is for.
  const bool constructs = name == "__init__" || (dialect_.has(Dialect::has_tuples) &&
                                                 lower_case(name.substr(0, 1)) != name.substr(0, 1));
  const bool takes_method = matrix && weights && !function.starts_with("np.") && !name.starts_with("cblas_");
  const bool reads = only_reads(name) && (has_value || name != "copy") &&
                     (has_value || !function.starts_with("np.") || name != "dot");
  const bool trusted =
      reads || constructs || takes_method || (has_value && !marked && !dialect_.has(Dialect::has_braces));
  for (std::size_t k = 0; k < arguments.size(); ++k) {
    Span argument = arguments[k];
    const std::string keyword = source_[argument.begin + 1].is("=") ? source_[argument.begin].text : "";
    if (!keyword.empty()) argument.begin += 2;
    const auto is_changed = [&](std::size_t position) {
      const std::vector<std::string>& parameters = own->second.parameters;
      return keyword.empty() ? position == k
                             : position < parameters.size() && parameters[position] == keyword;
    };
    const bool changed = (defined && std::ranges::any_of(own->second.changed, is_changed)) ||
                         keyword == "out" || (marked && k == 0);
    if (trusted && !changed) continue;
    // Fortran passes single numbers by reference too, where b(1) may stand for all of b, and C++ may.
    const bool section =
        dialect_.is(Language::fortran) && !argument.empty() && source_[argument.end - 1].is(")");
    const bool numbers = (changed || section || name == "swap") && !dialect_.has(Dialect::has_tuples);
    for (const std::string& target : exposed_by(argument, numbers)) change(target);
  }
}

/// Notes the function whose name is this token. `body` is where its statements start.
void Interpreter::define_function(std::size_t name, Span parameters, std::size_t body, NumberType result) {
  const auto [entry, fresh] = environment_.functions.try_emplace(
      source_[name].text + (source_[name + 1].is("!") ? "!" : ""), Function{name});
  Function& function = entry->second;
  const bool alone = function.at == name && (fresh || !function.body.empty());
  function = {function.at, {}, {}, {}, std::move(function.changed)};
  for (Span parameter : source_.split(parameters, ",")) {
    parameter.end = source_.find(parameter, {"="});
    if (parameter.empty() || is_one_of(source_[parameter.begin].text, {"self", "void"})) continue;
    const auto declared = dialect_.is(Language::c) ? target_of(parameter) : std::nullopt;
    function.parameters.push_back(declared ? declared->name : source_[parameter.begin].text);
    function.types.push_back(dialect_.has(Dialect::has_braces)
                                 ? std::max(source_.type_in(parameter), NumberType::real)
                                 : NumberType::unknown);
  }
  function.types.push_back(result);
  const std::size_t last = source_.tokens.size() - 1;
  const bool short_form = source_[body - 1].is_any({"=", "->"}) || source_[name + 1].is("=");
  Span value = source_.trimmed({body, last});
  const bool returns = source_[value.begin].text == "return";
  value.begin += returns ? 1 : 0;
  if (!alone || value.empty()) return;
  for (value.end = value.begin; value.end < last && source_[value.end].kind != Kind::line_end &&
                                !source_[value.end].is_any({";", "}"});)
    value.end = source_.after(value.end);
  if (value.end == statement_end({value.begin, last}) &&
      (short_form || returns || (dialect_.is(Language::julia) && source_[value.end + 1].text == "end")))
    function.body = value;
}

}  // namespace tabopt::reading
