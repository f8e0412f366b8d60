#include <algorithm>
#include <array>
#include <utility>

#include "characters.hpp"
#include "read/draft.hpp"
#include "read/script/interpreter.hpp"

namespace tabopt::reading {

/// A value without a name, an argument, a call or prose.
void Interpreter::run_other(Span span, const std::string& parameter) {
  const ScriptToken& first = source_[span.begin];
  const std::size_t name = span.begin + (first.is("&") ? 1 : 0);
  const std::size_t none = variables_.size();
  // The names that a signature gives to earlier arguments must not hide those of the file.
  const std::size_t own =
      std::exchange(scope_, scopes_[scope_].kind == Place::binding ? scopes_[scope_].parent : scope_);
  const std::size_t found = environment_.find(source_[name].text).value_or(none);
  scope_ = own;
  const std::size_t passed = source_[name].is_name() && in_arguments() ? found : none;
  const bool whole =
      name + 1 == span.end || (scopes_[scope_].kind == Place::binding && source_[name + 1].is("["));
  if (passed != none && whole && (variables_[passed].value.is_array() || variables_[passed].meant_as_array)) {
    const Variable& source = variables_[passed];
    Variable alias{parameter,    first.line, scope_,  evaluator_.calculator().copy(source.value),
                   source.error, "",         {passed}};
    alias.alias = true;
    alias.meant_as_array = source.meant_as_array;
    shared_.insert({{passed, variables_.size()}, {variables_.size(), passed}});
    store(std::move(alias));
    return;
  }
  if (!parameter.empty() && span.size() == 1) {
    if (parameter == "name" && first.is_name()) scopes_[scope_].label = first.text;
    if (!first.is_name() || passed != none) assign_whole({parameter}, "=", span, span);
    return;
  }
  const bool value = first.opens() || (in_arguments() && first.is_name() && source_[span.end - 1].closes());
  if (value && source_.has_numbers(span) && !has_fields({span.begin, std::min(span.end, span.begin + 16)})) {
    evaluator_.reset(span.begin);
    try {
      Variable result{parameter, first.line,        scope_, evaluator_.evaluate(span), "",
                      heading_,  evaluator_.reads()};
      result.numbers = has_coefficients(span, true) || (result.value.is_array() && result.sources.empty() &&
                                                        (result.value.is_matrix() || !in_arguments()));
      note_rounding(result, first.line);
      if (result.numbers || result.value.is_array()) store(std::move(result));
      return;
    } catch (const InputError& error) {
      charge(error);
      if (scope_ == 0 && first.is("["))
        variables_[store({"", first.line, 0, {}, with_line(error)})].meant_as_array = true;
    }
  }
  const bool row = scope_ == 0 && (first.kind == Kind::number || first.is_any({"-", "|"})) &&
                   source_.has_numbers({span.begin + 2, std::max(span.begin + 2, span.end)}) &&
                   !dialect_.is(Language::fortran) && !dialect_.has(Dialect::has_braces);
  if (row)
    variables_[store(
                   {"", first.line, scope_, {}, line_place(first.line) + ": the numbers here are not used"})]
        .numbers = true;
  if (!in_arguments() && span.size() <= 24 && first.is_name() &&
      source_.find(span, {"{", "=", "."}) == span.end && !dialect_.has(Dialect::has_braces)) {
    std::string words;
    for (std::size_t i = span.begin; i < span.end; ++i)
      words += (source_[i].spaced ? " " : "") + source_[i].text;
    if (label_of(words).role != Role::unknown) heading_ = words;
  }
  run_brackets(span, "");
}

/// Looks for assignments within the brackets of a statement that has no value.
void Interpreter::run_brackets(Span span, const std::string& name) {
  static constexpr auto signatures = std::to_array<Signature>({
      {"TSARKIMEXRegister", "name order stages Ai b ci Ae be ce b_embedded be_embedded - b_dense be_dense",
       Place::binding},
      {"TSRKRegister", "name order stages A b c b_embedded - b_dense", Place::binding},
      {"TSDIRKRegister", "name order stages A b c b_embedded - b_dense", Place::binding},
      {"ARKodeButcherTable_Create", "stages order adaptive_order c A b d", Place::arguments},
      {"ExplicitRKTableau", "A c b order", Place::arguments},
      {"ImplicitRKTableau", "A c b order", Place::arguments},
  });

  std::string title = name;
  for (std::size_t i = span.begin; i < span.end; i = source_.after(i)) {
    const ScriptToken& t = source_[i];
    const std::string& before = source_[i - (i > span.begin ? 1 : 0)].text;
    if (is_one_of(before, {"struct", "class"}) && t.is_name()) title = t.text;
    if (!t.opens() || t.partner == 0) continue;
    const Span inner = source_.inside(i);
    const bool subscript =
        t.is("[") && i > span.begin && source_[i - 1].ends_value() && !dialect_.is(Language::mathematica);
    const bool body = t.is("{") && dialect_.has(Dialect::has_braces) &&
                      (source_.find(inner, {";"}) != inner.end || name.empty()) &&
                      !source_[source_.trimmed(inner).begin].is(".") &&
                      source_[source_.trimmed(inner).begin].kind != Kind::text;
    const bool defines =
        t.is("(") && dialect_.has(Dialect::has_braces) && name.empty() && source_[span.end - 1].is("}");
    if (defines && title.empty() && source_[i - (i > 0 ? 1 : 0)].is_name())
      define_function(i - 1, inner, source_[span.end - 1].partner + 1,
                      std::max(source_.type_in({span.begin, i - 1}), NumberType::real));
    if (defines && title.empty()) title = before;
    if (subscript || defines) continue;
    const auto* signature =
        std::ranges::find_if(signatures, [&](const Signature& s) { return s.function == before; });
    const Place place =
        signature != signatures.end() ? signature->place
        : body                        ? (title.empty() ? Place::block : Place::definition)
        : is_one_of(before, {"Do", "For", "While", "Table"}) && t.is("[") ? Place::loop
        : (is_one_of(before, {"If", "Which", "Switch"}) && t.is("[")) || is_one_of(before, {"&&", "||", "?"})
            ? Place::branch
            : Place::arguments;
    // A macro around a block has the method's name first: TABLE(RK4, {...})
    const bool macro = title.empty() && source_[inner.begin + 1].is(",") && source_[inner.begin + 2].is("{");
    run_within(inner, place, macro ? source_[inner.begin].text : title, t,
               signature != signatures.end() ? signature : nullptr);
  }
}

}  // namespace tabopt::reading
