#include <algorithm>
#include <utility>

#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "read/names.hpp"
#include "read/script/interpreter.hpp"

namespace tabopt::reading {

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
                          source_.mentions(parts[2], {name});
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

}  // namespace tabopt::reading
