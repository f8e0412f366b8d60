#include "read/script/interpreter.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/draft.hpp"
#include "sequences.hpp"

namespace tabopt::reading {

Listing Interpreter::run() {
  read_header();
  run_block({0, source_.tokens.size() - 1});
  if (counts_from_0_)
    environment_.listing.assumptions.emplace_back(
        "there is an index 0, so all indices are taken to count from 0");
  // An array that is declared to hold integers is no part of a method, unless it is named as one.
  for (Variable& v : variables_) {
    if (v.value.type != NumberType::whole || !dialect_.has(Dialect::divides_whole) ||
        (!v.value.is_array() && !v.meant_as_array) || split_stem(v.name, v.value.is_matrix()) ||
        v.name.empty())
      continue;
    v.passing = true;
    v.numbers = v.meant_as_array = v.value.declared = false;
  }
  return std::move(environment_.listing);
}

void Interpreter::read_header() {
  const auto first =
      whole::find_if(source_.tokens, [](const ScriptToken& t) { return t.is("=") || t.kind == Kind::end; });
  for (const auto& [line, comment] : source_.comments) {
    const std::string_view text =
        trimmed(std::string_view(comment).substr(std::min(comment.find_first_not_of(" *"), comment.size())));
    const std::size_t colon = text.find(": ");
    if (line < first->line && colon != std::string_view::npos &&
        setting_key(text.substr(0, colon)) == text.substr(0, colon))
      environment_.listing.header.push_back(
          {std::string(text.substr(0, colon)), line, 0, {0, 0, {}, std::string(text.substr(colon + 2))}});
  }
}

void Interpreter::open(Place place, Closing closing, std::string label, const ScriptToken& at) {
  if (open_.size() > limits::nesting)
    throw InputError(line_place(at.line), fmt::format("nesting deeper than {}", limits::nesting));
  open_.push_back({closing, at.indent, scope_, !open_.empty() && open_.back().dead});
  scopes_.push_back({scope_, place, std::move(label), at.line});
  scope_ = scopes_.size() - 1;
}

void Interpreter::close_to(std::size_t depth) {
  for (; open_.size() > depth; open_.pop_back()) {
    scope_ = open_.back().outer;
    closed_ = open_.back().alternatives;
  }
}

bool Interpreter::close_if(Closing closing) {
  if (open_.empty() || open_.back().closing != closing) return false;
  close_to(open_.size() - 1);
  return true;
}

bool Interpreter::in_arguments() const {
  return scopes_[scope_].kind == Place::arguments || scopes_[scope_].kind == Place::binding;
}

/// The scope of the function or class around this statement, or else of the file.
std::size_t Interpreter::function_scope() const {
  std::size_t scope = scope_;
  while (scope != 0 && scopes_[scope].kind != Place::definition) scope = scopes_[scope].parent;
  return scope;
}

bool Interpreter::starts_assignment(std::size_t i) const {
  while (source_[i].kind == Kind::line_end) ++i;
  if (!source_[i].is_name()) return false;
  for (++i; source_[i].opens() && source_[i].partner != 0;) i = source_.after(i);
  return source_[i].is("=");
}

/// "x, y = 1, 2", which is no statement of the languages that have no tuples.
bool Interpreter::starts_tuple(std::size_t begin) const {
  std::size_t i = begin;
  while (i < begin + 2 * limits::stages && source_[i].is_name() && source_[i + 1].is(",")) i += 2;
  if (i == begin || !source_[i + 1].is("=")) return false;
  while (i < begin + 4 * limits::stages && !source_[i].is_any({",", ";"}) &&
         source_[i].kind != Kind::line_end)
    i = source_.after(i);
  return source_[i].is(",") && source_[i + 1].kind != Kind::line_end && !starts_assignment(i + 1);
}

/// The separator that ends the statement which starts at `span.begin`.
std::size_t Interpreter::statement_end(Span span) const {
  if (is_one_of(source_[span.begin].text, {"#if", "#endif"})) return span.begin + 1;
  const bool directive = source_[span.begin].text == "#define";
  const bool braces = dialect_.has(Dialect::has_braces);
  const bool header = braces && is_one_of(source_[span.begin].text, {"for", "while", "if", "else", "switch"});
  bool assigns = false;
  bool only_words = braces;
  bool streams = false;
  const bool fortran = dialect_.is(Language::fortran);
  const bool tuples = dialect_.has(Dialect::has_tuples) ||
                      (!braces && !fortran && !in_arguments() && starts_tuple(span.begin));
  bool typed = fortran && declaring_ && source_[span.begin - 1].is(",");
  const bool declares =
      fortran && is_one_of(source_[span.begin].text, {"real", "double", "integer", "dimension", "common"});
  for (std::size_t i = span.begin; i < span.end; i = source_.after(i)) {
    const ScriptToken& t = source_[i];
    const ScriptToken& next = source_[source_.after(i)];
    if (t.is(";") || (directive && t.kind == Kind::line_end) ||
        (i > span.begin && !assigns && t.is_name() && t.text.starts_with('#')))
      return i;
    if (t.is(",") && !streams) {
      const bool attribute = is_one_of(next.text, {"parameter", "dimension", "save", "allocatable", "intent",
                                                   "target", "pointer", "public", "private", "protected"});
      const bool listing = tuples || (fortran && !typed && (!declares || attribute));
      const bool last = next.kind == Kind::line_end && !tuples && source_[i + 2].kind != Kind::number &&
                        !source_[i + 2].is("-");
      if (in_arguments() || (assigns ? starts_assignment(i + 1) || last || typed : !listing)) return i;
    }
    if (t.kind == Kind::line_end) {
      const ScriptToken& last = source_[i - 1];
      const bool open_end =
          last.is_any({"=", "+", "-", "*", "/", "//", "^", "<<"}) || (assigns && last.is(","));
      const bool goes_on = next.is_any({"/", "="}) ||
                           ((braces || dialect_.is(Language::maple)) && next.is_any({"{", "+", "-", "*"}));
      if (!in_arguments() && !header && !(only_words && !last.text.starts_with('#')) && !goes_on &&
          (!open_end || (starts_assignment(i + 1) && !last.is("="))))
        return i;
    }
    if (braces && t.is("{") && !assigns && !next.is_any({";", ","}))
      return std::min(source_.after(i), span.end);
    assigns = assigns || t.is_any({"=", "<<"});
    typed = typed || (t.is("::") && fortran);
    streams = streams || (t.is("<<") && braces && !in_arguments());
    only_words = only_words && (t.is_name() || t.kind == Kind::line_end);
  }
  return span.end;
}

void Interpreter::run_block(Span span, const Signature* signature) {
  const std::vector<std::string_view> parameters =
      split(signature != nullptr ? signature->parameters : "", ' ');
  for (std::size_t position = 0; !(span = source_.trimmed(span)).empty(); ++position) {
    const std::size_t end =
        std::max(statement_end(span), span.begin + (source_[span.begin].is_any({";", ","}) ? 0 : 1));
    const ScriptToken& first = source_[span.begin];
    const bool starts_line = span.begin == 0 || source_[span.begin - 1].kind == Kind::line_end;
    while (starts_line && !open_.empty() && first.indent <= open_.back().indent &&
           close_if(Closing::indent)) {
    }
    if (span.begin == 0 || !source_[span.begin - 1].is(",")) declaring_ = false;
    const Span statement = source_.trimmed({span.begin, end});
    if (!statement.empty())
      run_statement(statement, position < parameters.size() ? parameters[position] : "");
    span.begin = std::max(end + (source_[end].is_any({";", ","}) ? 1 : 0), std::exchange(resume_, 0));
  }
}

/// Runs `span` as the body of a loop, a branch or a bracket.
void Interpreter::run_within(Span span, Place place, const std::string& label, const ScriptToken& at,
                             const Signature* signature) {
  const std::size_t depth = open_.size();
  open(place, Closing::bracket, label, at);
  run_block(span, signature);
  // PETSc takes absent weights from the last row of the implicit matrix, for both parts.
  if (const auto matrix = environment_.names.find({scope_, "Ai"});
      signature != nullptr && matrix != environment_.names.end() &&
      !environment_.names.contains({scope_, "b"}) && variables_[matrix->second].value.is_matrix()) {
    const Array& a = variables_[matrix->second].value;
    store({"b", at.line, scope_, Array::row_of(a.row(a.rows - 1))});
  }
  close_to(depth);
}

/// The name that a condition or a case compares with.
std::string Interpreter::label_in(Span span) const {
  std::string label;
  for (std::size_t i = span.begin; i < std::min(span.end, span.begin + 32); ++i) {
    if (source_[i].kind == Kind::text) return source_[i].text;
    if (source_[i].is_name() && source_[i].text != "then") label = source_[i].text;
    if (source_[i].kind == Kind::number) label += source_[i].text;
  }
  return label;
}

bool Interpreter::run_end(Span span, const std::string& word) {
  const ScriptToken& first = source_[span.begin];
  if (word == "#if") return open(Place::branch, Closing::directive, "", first), true;
  if (word == "#endif") return close_if(Closing::directive), true;
  const bool ends = is_one_of(word, {"end", "endif", "endfor", "enddo", "endwhile", "endfunction", "endwhere",
                                     "endswitch", "endselect", "od", "fi"});
  if (!ends || dialect_.is(Language::python) || dialect_.has(Dialect::has_braces) ||
      is_one_of(source_[span.begin + 1].text, {"type", "interface", "associate"}))
    return false;
  close_if(Closing::next_case);
  // An `end` that stands deeper closes a block that was not noticed.
  if (!open_.empty() &&
      (first.indent <= open_.back().indent || source_[span.begin - 1].kind != Kind::line_end))
    close_if(Closing::keyword);
  return true;
}

bool Interpreter::run_definition(Span span) {
  std::size_t at = span.begin;
  const auto is_keyword = [&](std::size_t i) {
    const std::string& word = source_[i].text;
    return source_[i].is_name() &&
           (dialect_.is(Language::python)
                ? is_one_of(word, {"def", "class"})
                : is_one_of(word, {"function", "subroutine", "module", "program", "struct", "let"}));
  };
  while (dialect_.is(Language::fortran) && at < std::min(span.end, span.begin + 6) && !is_keyword(at))
    at = source_.after(at);
  if (at >= span.end || !is_keyword(at) || dialect_.has(Dialect::has_braces) || source_[at + 1].is("="))
    return false;
  const std::size_t equals = source_.find({at, span.end}, {"="});
  const std::size_t parenthesis = source_.find({at, span.end}, {"(", ":", "{", "<"});
  const std::size_t name = equals < parenthesis ? equals + 1 : parenthesis - 1;
  const std::string label = name <= at              ? ""
                            : source_[name].is("!") ? source_[name - 1].text + "!"
                                                    : source_[name].text;
  // MATLAB's functions need no `end`.
  if (source_[at].text == "function" && !open_.empty() && scopes_[scope_].kind == Place::definition &&
      source_[at].indent <= open_.back().indent && !dialect_.is(Language::fortran) &&
      !dialect_.is(Language::julia))
    close_if(Closing::keyword);
  const bool marked = source_[name].is("!");
  const bool method = source_[parenthesis + 1].text == "self" || source_[name - (name > 0 ? 1 : 0)].is(".");
  // Methods are known by name too, but must not hide a function such as copy.
  if (source_[parenthesis].is("(") && name > at && source_[at].text != "class" && !(method && is_cast(label)))
    define_function(name - (marked ? 1 : 0), source_.inside(parenthesis),
                    std::min(source_.find({parenthesis, span.end}, {":"}) + 1, span.end));
  if (dialect_.is(Language::fortran) && scope_ == 0) note_implicit({at, at});
  const bool module =
      is_one_of(source_[at].text, {"module", "program"}) && source_[at + 1].text != "procedure";
  open(Place::definition, dialect_.is(Language::python) ? Closing::indent : Closing::keyword,
       module ? "" : label, source_[at]);
  if (!source_[parenthesis].is("(") || source_[at].text == "class" || dialect_.is(Language::fortran))
    return true;
  for (Span rest = source_.inside(parenthesis); !(rest = source_.trimmed(rest)).empty();) {
    const Span parameter{rest.begin, source_.find(rest, {",", ";"})};
    const ScriptToken& first = source_[parameter.begin];
    const std::size_t value = source_.find(parameter, {"="});
    if (first.is_name() && value != parameter.end && source_.has_numbers({value, parameter.end}) &&
        source_[value + 1].text != "Float64") {
      assign({first.text}, "=", {value + 1, parameter.end}, parameter);
    } else if (first.is_name() && first.text != "self") {
      fail_name(
          first.text, first.line,
          fmt::format("{} is an argument of {}, and has no value here", excerpt(first.text), excerpt(label)));
      storage_.insert(variables_.size() - 1);
    }
    rest.begin = parameter.end + 1;
  }
  return true;
}

/// Fortran's IMPLICIT statement; if empty, the rule that holds without one.
void Interpreter::note_implicit(Span span) {
  if (span.empty() || source_[span.begin].text == "implicit") {
    // The first such statement of a file may follow no heading.
    if (span.empty() || scope_ == 0) implicit_.fill(NumberType::single);
    if (span.empty() || scope_ == 0)
      std::fill(&implicit_['i' - 'a'], &implicit_['o' - 'a'], NumberType::whole);
  }
  // A module or an included file may declare any name.
  if (source_.mentions(span, {"none", "use", "include"})) return implicit_.fill(NumberType::unknown);
  for (const Span& rule : source_.split(span, ",")) {
    if (rule.empty() || !source_[rule.end - 1].is(")")) continue;
    for (const Span& letters : source_.split(source_.inside(source_[rule.end - 1].partner), ",")) {
      const char last = std::min(character_at(source_[letters.end - 1].text, 0), 'z');
      for (char c = std::max(character_at(source_[letters.begin].text, 0), 'a'); c <= last; ++c)
        implicit_[c - 'a'] = std::max(source_.type_in(rule), NumberType::real);
    }
  }
}

/// What comes from a module that is not known may have any meaning, whatever its name.
void Interpreter::note_imports(Span span) {
  if (is_one_of(source_[span.begin + 1].text,
                {"numpy", "math", "cmath", "scipy", "sympy", "mpmath", "gmpy2", "fractions", "decimal",
                 "copy", "jax", "torch", "tensorflow", "cupy", "autograd", "casadi", "nodepy", "pylab"}))
    return;
  while (span.begin < span.end && source_[span.begin].text != "import") ++span.begin;
  const Span names =
      source_[span.begin + 1].is("(") ? source_.inside(span.begin + 1) : Span{span.begin + 1, span.end};
  for (const Span& name : source_.split(names, ",")) {
    if (!name.empty() && !is_one_of(source_[name.begin].text, {"np", "numpy", "math", "snp"}))
      environment_.functions.try_emplace(source_[name.end - 1].text, Function{name.begin});
  }
}

/// The name and the values of the counter in "i = 2:5", "i in range(4)", "i = 1, 5" or "int i = 0; i < 4;
/// ++i".
std::optional<std::pair<std::string, Array>> Interpreter::counter_of(Span header) {
  const std::vector<Span> parts = source_.split(header, dialect_.has(Dialect::has_braces) ? ";" : ",");
  std::size_t sign = source_.find(parts[0], {"="});
  if (sign == parts[0].end && source_[header.begin + 1].text == "in") sign = header.begin + 1;
  const std::string& name = source_[sign - 1].text;
  if (sign >= parts[0].end || (sign != header.begin + 1 && parts.size() != 3)) return std::nullopt;
  evaluator_.reset(header.begin);
  try {
    const Array first = evaluator_.evaluate({sign + 1, parts[0].end});
    if (parts.size() == 1) return first.is_vector() ? std::optional(std::pair(name, first)) : std::nullopt;
    Span bound = parts[1];
    const bool below = source_[bound.begin + 1].is("<");
    if (!dialect_.is(Language::fortran)) {
      const bool counts = parts.size() == 3 && parts[2].size() == 2 && source_.mentions(parts[2], {"++"}) &&
                          mentions(parts[2], name);
      if (!counts || source_[bound.begin].text != name || !source_[bound.begin + 1].is_any({"<", "<="}))
        return std::nullopt;
      bound.begin += 2;
    } else if (parts.size() != 2) {
      return std::nullopt;
    }
    const long last = whole_number(evaluator_.evaluate(bound)) - (below ? 1 : 0);
    return std::pair(name, evaluator_.calculator().range(whole_number(first), 1, last));
  } catch (const InputError& error) {
    charge(error);
    return std::nullopt;
  }
}

/// Follows a loop with known bounds that only sets entries of a method's arrays, such as its diagonal.
bool Interpreter::run_counted_loop(Span span, Span header, std::size_t body) {
  const bool braces = dialect_.has(Dialect::has_braces);
  const bool python = dialect_.is(Language::python);
  Span rest = !braces ? Span{body, source_.tokens.size() - 1} : source_.trimmed({body, span.end});
  if (braces && source_[rest.begin].is("{")) rest = source_.inside(rest.begin);
  std::vector<Span> statements;
  while (!(rest = source_.trimmed(rest)).empty()) {
    const ScriptToken& first = source_[rest.begin];
    if (python && first.line > source_[span.begin].line && first.indent <= source_[span.begin].indent) break;
    const Span statement{rest.begin, statement_end(rest)};
    rest.begin = statement.end + 1;
    if (!python && !braces && is_one_of(first.text, {"end", "enddo", "endfor"})) break;
    if (statement.empty()) continue;
    const std::size_t sign = source_.find_assignment(statement);
    const auto target = target_of({statement.begin, sign});
    if (sign == statement.end || !target || target->subscripts.empty() ||
        !target->name.starts_with(first.text) || target->declared || !environment_.find(target->name) ||
        !split_stem(target->name, false) || statements.size() == limits::stages)
      return false;
    statements.push_back(statement);
  }
  const auto counter = statements.empty() ? std::nullopt : counter_of(header);
  if (!counter || counter->second.entries.size() > limits::stages) return false;
  for (const Span& statement : statements) note_effects(statement);
  for (const Coefficient& value : counter->second.entries) {
    Array& bound = environment_.bound[counter->first] = Array::of(value);
    bound.type = dialect_.has(Dialect::divides_whole) ? NumberType::whole : NumberType::real;
    for (const Span& statement : statements) run_assignment(statement);
  }
  environment_.bound.clear();
  if (!braces) resume_ = std::min(rest.begin, source_.tokens.size() - 1);
  if (!braces) note_change(counter->first, source_[span.begin].line, "is set in a loop");
  return true;
}

/// The names of "for row in A" and "for (auto& x : b)" have no value, and may stand for entries of the array.
void Interpreter::note_loop_names(Span header) {
  std::size_t in = header.begin;
  while (in < header.end && source_[in].text != "in" &&
         !(source_[in].is(":") && dialect_.has(Dialect::has_braces)))
    in = source_.after(in);
  for (std::size_t i = header.begin; i < in && in < header.end; ++i) {
    const ScriptToken& t = source_[i];
    if (!t.is_name() || source_[i + 1].is_any({"&", "*"}) || (i + 1 < in && source_[i + 1].is_name()))
      continue;
    if (dialect_.is(Language::python) && environment_.find(t.text))
      spoil({t.text}, header, obstacle(t.text, 0));
    fail_name(t.text, t.line, excerpt(t.text) + " is set in a loop");
    if (!dialect_.has(Dialect::has_braces) || source_.mentions(header, {"&", "iter_mut"}))
      note_sharing(t.text, {in + 1, header.end});
  }
}

/// A branch that always runs has no scope of its own, and one that never runs is skipped.
void Interpreter::decide_branch(const std::string& word, Span condition, Alternatives earlier) {
  Open& branch = open_.back();
  branch.branch = true;
  branch.alternatives = word == "if" ? Alternatives{} : earlier;
  const Truth runs = branch.alternatives.next(condition.empty() ? true : truth_of(source_, condition));
  branch.dead = branch.dead || runs == false;
  if (runs == true) scope_ = branch.outer;
}

bool Interpreter::run_control(Span span, const std::string& word) {
  const bool loop = is_one_of(word, {"for", "while", "do", "forall", "parfor"});
  const bool further = is_one_of(word, {"else", "elif", "elseif"});
  const bool is_case = is_one_of(word, {"case", "otherwise", "default"});
  const ScriptToken& first = source_[span.begin];
  const ScriptToken& second = source_[span.begin + 1];
  if ((!loop && !further && !is_case && !is_one_of(word, {"if", "switch", "select", "match", "except"}) &&
       !(word == "where" && dialect_.is(Language::fortran))) ||
      !first.is_name() || second.is_any({"=", "."}))
    return false;
  const bool python = dialect_.is(Language::python);
  const bool braces = dialect_.has(Dialect::has_braces);
  const std::size_t colon = source_.find(span, {":"});
  const bool is_prose = span.size() > 6 && second.is_name() && source_[span.begin + 2].is_name() &&
                        source_.find(span, {"=", "==", "<", ">"}) == span.end &&
                        !is_one_of(source_[span.begin + 2].text, {"in", "from", "to", "isa"});
  if (python ? colon == span.end : is_prose) return false;
  const Place place = loop ? Place::loop : Place::branch;
  const bool fortran = dialect_.is(Language::fortran);
  // The header is the condition, or what a loop runs over. A body may follow it in the same statement.
  Span header{span.begin + (second.text == "if" ? 2 : 1), python || (braces && is_case) ? colon : span.end};
  std::size_t body = std::min(header.end + 1, span.end);
  if ((braces && !is_case) || (fortran && source_[header.begin].is("("))) {
    const bool bare = word == "else" ? second.text != "if" : word == "do";
    const bool enclosed = !bare && source_[header.begin].is("(");
    body = std::min(bare       ? header.begin
                    : enclosed ? source_.after(header.begin)
                               : source_.find(span, {"{"}),
                    span.end);
    header = enclosed ? source_.inside(header.begin) : Span{header.begin, body};
  }
  const std::string label = fortran && word == "do" && second.kind == Kind::number ? second.text : "";
  if (open_.empty() || !open_.back().dead) {
    if (is_one_of(word, {"for", "do"}) && !header.empty() && run_counted_loop(span, header, body))
      return true;
    note_effects({span.begin, std::min(header.end + 1, span.end)});
  }
  const bool within = (braces && !is_case) || (fortran && is_one_of(word, {"if", "forall", "where"}) &&
                                               source_[span.end - 1].text != "then" && body < span.end);
  if (is_case || python) close_if(Closing::next_case);
  if (further && !python && !braces && !open_.empty() && open_.back().branch) close_if(Closing::keyword);
  const std::size_t depth = open_.size();
  open(place,
       within    ? Closing::bracket
       : python  ? Closing::indent
       : is_case ? Closing::next_case
                 : Closing::keyword,
       loop ? "" : label_in({span.begin + 1, std::min(header.end, span.end)}), first);
  open_.back().label = label;
  if (word == "if" || further) decide_branch(word, header, closed_);
  if (word == "for") note_loop_names(header);
  if (within || python || braces) {
    run_block({body, span.end});
    if (within) close_to(depth);
  } else {
    // A body on the same line, without a separator.
    for (std::size_t i = span.begin + 1; (i = source_.find({i, span.end}, {"="})) < span.end; ++i) {
      if (const auto target = target_of({span.begin + 1, i}))
        spoil(*target, span,
              not_followed(first.line, target->name, loop ? "is set in a loop" : "is set in a branch"));
    }
    if (is_one_of(source_[span.end - 1].text, {"end", "od", "fi"}) && span.size() > 1)
      close_if(Closing::keyword);
  }
  return true;
}

void Interpreter::run_statement(Span span, std::string_view parameter) {
  if (dialect_.is(Language::fortran) && source_[span.begin].kind == Kind::number &&
      source_[span.begin + 1].is_name()) {
    // A label may end loops.

    run_statement({span.begin + 1, span.end}, parameter);
    while (!open_.empty() && open_.back().label == source_[span.begin].text) close_to(open_.size() - 1);
    return;
  }
  if (dialect_.is(Language::fortran) && source_[span.begin + 1].is(":") && span.size() > 2) span.begin += 2;
  bool rewritten = false;
  for (; source_[span.begin].is("@") && span.size() > 2; span.begin += 2)
    rewritten = rewritten || (dialect_.is(Language::julia) && !in_arguments() &&
                              !is_one_of(source_[span.begin + 1].text,
                                         {".", "inbounds", "views", "fastmath", "muladd", "simd", "inline",
                                          "static", "show", "assert", "test", "info", "debug", "time"}) &&
                              !is_cast(source_[span.begin + 1].text));
  const std::string& word = source_[span.begin].text;
  const std::size_t last_line = source_[span.end - 1].line;
  for (; comment_ < source_.comments.size() &&
         source_.comments[comment_].line <=
             (source_[span.end - 1].is("}") ? source_[span.begin].line : last_line);
       ++comment_)
    note_heading(source_.comments[comment_].text);
  if (!in_arguments() && (run_end(span, word) || run_definition(span) || run_control(span, word))) return;
  if (!open_.empty() && open_.back().dead) return;
  if (dialect_.is(Language::python) && is_one_of(word, {"import", "from"})) return note_imports(span);
  if (dialect_.is(Language::fortran) && is_one_of(word, {"implicit", "use", "include"}) &&
      source_.find(span, {"="}) == span.end)
    return note_implicit(span);
  note_effects(span);
  // A macro that is not known may make anything of its statement.
  for (std::size_t i = span.begin; rewritten && i < std::min(source_.find_assignment(span), span.end); ++i) {
    if (source_[i].is_name()) note_change(source_[i].text, source_[i].line, "is given to a macro");
  }
  // Fortran's p => b, and associate(p => b).
  for (std::size_t i = span.begin + 1; dialect_.is(Language::fortran) && i < span.end; ++i) {
    if (!source_[i].is("=>") || !source_[i - 1].is_name()) continue;
    fail_name(source_[i - 1].text, source_[i].line, excerpt(source_[i - 1].text) + " is a pointer");
    note_sharing(source_[i - 1].text, {i + 1, source_.find({i, span.end}, {",", ")"})});
  }
  if (dialect_.is(Language::fortran) && is_one_of(word, {"parameter", "data"})) {
    const Span inner = word == "data" ? Span{span.begin + 1, span.end} : source_.inside(span.begin + 1);
    for (const Span& piece : source_.split(inner, ",")) run_assignment(piece);
    return;
  }
  // The local names of With[{g = 1/4}, ...] hold for its other arguments.
  if (dialect_.is(Language::mathematica) && source_[span.begin].is("{") &&
      is_one_of(source_[span.begin - 2].text, {"With", "Module", "Block"}))
    return run_block(source_.inside(span.begin));
  if (run_assignment(span) || run_declaration(span)) {
    if (rewritten) note_change(word, source_[span.begin].line, "is given to a macro");
    return;
  }
  if (word == "return" && span.size() > 1) {
    if (source_.find(span, {","}) != span.end)
      return run_within({span.begin + 1, span.end}, Place::arguments, "", source_[span.begin]);
    ++span.begin;
  }
  run_other(span, parameter == "-" ? "" : std::string(parameter));
}

void Interpreter::note_heading(const std::string& text) {
  const auto names_role = [](const std::string& prose) {
    Heading heading;
    heading.read(prose);
    return heading.take().role != Role::unknown;
  };
  if (text.size() <= 200 && whole::any_of(text, is_letter) && (names_role(text) || !names_role(heading_)))
    heading_ = trimmed(text);
}

}  // namespace tabopt::reading
