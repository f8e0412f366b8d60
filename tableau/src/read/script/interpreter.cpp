#include "read/script/interpreter.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/draft.hpp"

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
  const auto first = std::ranges::find_if(
      source_.tokens, [](const ScriptToken& t) { return t.is("=") || t.kind == Kind::end; });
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
  if (const std::size_t colon = source_.find(span, {":"});
      dialect_.is(Language::python) && is_one_of(word, {"try", "finally", "with"}) && colon + 1 < span.end)
    span.begin = colon + 1;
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
  const auto names_role = [](const std::string& prose) { return label_of(prose).role != Role::unknown; };
  if (text.size() <= 200 && std::ranges::any_of(text, is_letter) &&
      (names_role(text) || !names_role(heading_)))
    heading_ = trimmed(text);
}

}  // namespace tabopt::reading
