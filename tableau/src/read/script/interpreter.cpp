#include "read/script/interpreter.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "read/draft.hpp"
#include "read/script/tokens.hpp"

namespace tabopt::reading {
namespace {

using Kind = ScriptToken::Kind;
using Value = ScriptValue;

constexpr std::size_t most_failures = 200;

class Interpreter {
 public:
  explicit Interpreter(std::string_view text) : tokens_(script_tokens(text)) {}

  std::vector<ScriptVariable> run() {
    while (tokens_[at_].kind != Kind::end) {
      const std::size_t start = at_;
      const std::size_t end = statement_end();
      run_statement(start, end);
      at_ = tokens_[end].kind == Kind::end ? end : end + 1;
      if (tokens_[end].kind == Kind::comment) note_heading(tokens_[end].text, end > start);
    }
    return std::move(variables_);
  }

 private:
  [[nodiscard]] const ScriptToken& token() const { return tokens_[at_]; }

  bool take(std::string_view symbol) {
    if (!token().is(symbol)) return false;
    ++at_;
    return true;
  }

  [[noreturn]] void fail_here() const {
    if (token().kind == Kind::end || token().kind == Kind::line_end)
      throw InputError("the statement is cut short");
    throw InputError("unexpected " + excerpt(token().text));
  }

  /// The index of the separator that ends the statement at the current token.
  [[nodiscard]] std::size_t statement_end() const {
    int depth = 0;
    bool assignment = token().is("[");
    for (std::size_t i = at_;; ++i) {
      const ScriptToken& t = tokens_[i];
      const bool line_end = t.kind == Kind::line_end || t.kind == Kind::comment;
      assignment = assignment || t.is("=");
      if (t.kind == Kind::end || (line_end && !assignment) ||
          (depth <= 0 && (line_end || t.is(";") || t.is(","))))
        return i;
      if (t.kind == Kind::symbol)
        depth += is_one_of(t.text[0], "([") ? 1 : is_one_of(t.text[0], ")]") ? -1 : 0;
    }
  }

  /// A comment after a statement is about that statement, and any other about the next.
  void note_heading(const std::string& text, bool trailing) {
    Heading heading;
    heading.read(text);
    if (heading.take().role == Role::unknown) return;
    const bool same_line =
        !variables_.empty() && (trailing || variables_.back().line == tokens_[at_ - 1].line);
    (same_line ? variables_.back().comment : comment_) = text;
  }

  void run_statement(std::size_t start, std::size_t end) {
    const ScriptToken& first = tokens_[start];
    if (start == end) return;
    const auto begin = tokens_.begin() + start;
    const bool assigns = std::any_of(begin, tokens_.begin() + end, [](const ScriptToken& t) {
      return t.kind == Kind::symbol && t.text.ends_with('=');
    });
    if (first.kind == Kind::name && is_one_of(first.text, {"for", "while", "if", "switch", "case"}) &&
        (assigns || end - start <= 6))
      throw InputError(line_place(first.line),
                       excerpt(first.text) + " is not supported; keep only the assignments of one scheme");
    const ScriptToken& second = tokens_[start + 1];
    const bool target = first.kind == Kind::name && first.text != "function" && second.kind == Kind::symbol &&
                        (second.text.ends_with('=') || second.is("(") || second.is("["));
    if (assigns && target) return run_assignment(first.text, end);
    if (first.is("[") && !assigns) return run_assignment("", end);
    if (first.is("[")) spoil_targets(start, end);
    std::string words;
    for (auto t = begin; t != tokens_.begin() + end; ++t) words += (t->spaced ? " " : "") + t->text;
    note_heading(words, false);
  }

  /// `[A, b] = f(...)` cannot be evaluated, and the values that it replaces must not stand in for its own.
  void spoil_targets(std::size_t start, std::size_t end) {
    for (std::size_t i = start; i < end && !tokens_[i].is("="); ++i) {
      const auto found = current_.find(tokens_[i].text);
      if (tokens_[i].kind != Kind::name || found == current_.end()) continue;
      variables_[found->second].error =
          fmt::format("{}: {} is set together with other names, which is not supported",
                      line_place(tokens_[i].line), excerpt(tokens_[i].text));
    }
  }

  void run_assignment(const std::string& name, std::size_t end) {
    const std::size_t line = token().line;
    const auto old = current_.find(name);
    const bool was_used = old != current_.end() && std::exchange(variables_[old->second].used, false);
    ScriptVariable result{name, line, {}, "", std::exchange(comment_, {})};
    bool updates = false;
    try {
      depth_ = 0;
      in_brackets_ = false;
      extents_.clear();
      if (!name.empty()) ++at_;
      updates = token().is("(");
      result.value = updates ? indexed_assignment(name) : plain_assignment(name);
      if (at_ != end) fail_here();
    } catch (const InputError& error) {
      const std::string_view cause = error.what();
      result.error = cause.starts_with("line ")
                         ? error.what()
                         : line_place(tokens_[std::min(at_, end)].line) + ": " + error.what();
      if (calculator_.exhausted() || ++failures_ > most_failures) throw InputError(result.error);
    }
    store(std::move(result), updates, was_used);
  }

  void store(ScriptVariable result, bool updates, bool was_used) {
    if (const auto found = current_.find(result.name); found != current_.end()) {
      ScriptVariable& old = variables_[found->second];
      if (updates || old.used) {
        old.value = std::move(result.value);
        old.error = std::move(result.error);
        old.used = was_used;
        return;
      }
      old.overwritten = true;
      old.used = was_used;
    }
    if (variables_.size() == limits::names)
      throw InputError(line_place(result.line), fmt::format("more than {} variables", limits::names));
    current_[result.name] = variables_.size();
    variables_.push_back(std::move(result));
  }

  Value plain_assignment(const std::string& name) {
    if (name.empty() || take("=")) return expression();
    if (!is_one_of(token().text, {"+=", "-=", "*=", "/="})) fail_here();
    const std::string operation = tokens_[at_++].text.substr(0, 1);
    const Value* old = find(name);
    if (old == nullptr) throw InputError("unknown name " + excerpt(name));
    return calculator_.apply(*old, operation, expression());
  }

  Value indexed_assignment(const std::string& name) {
    Value* old = find(name);
    Value fresh;
    Value& target = old != nullptr ? *old : fresh;
    const std::vector<Value> subscripts = arguments(&target);
    if (!take("=")) fail_here();
    calculator_.assign(target, subscripts, expression());
    return std::move(target);
  }

  Value* find(const std::string& name) {
    const auto found = current_.find(name);
    if (found == current_.end()) return nullptr;
    ScriptVariable& variable = variables_[found->second];
    variable.used = true;
    if (!variable.error.empty()) throw InputError(variable.error);
    return &variable.value;
  }

  /// Whether the current token continues the expression. In brackets, "1 -2" is two entries and "1 - 2" one.
  [[nodiscard]] bool continues(std::initializer_list<std::string_view> operators) const {
    if (token().kind != Kind::symbol || !is_one_of(token().text, operators)) return false;
    return !in_brackets_ || !token().spaced || !is_one_of(token().text[0], "+-(") ||
           (!token().is("(") && tokens_[at_ + 1].spaced);
  }

  Value expression() {
    if (++depth_ > limits::nesting) throw InputError(fmt::format("nesting deeper than {}", limits::nesting));
    Value value = sum();
    if (take(":")) {
      const Value second = sum();
      value = take(":") ? calculator_.range(value, second, sum())
                        : calculator_.range(value, calculator_.count(1), second);
    }
    --depth_;
    return value;
  }

  Value sum() {
    Value left = product();
    while (continues({"+", "-"})) {
      const std::string& operation = tokens_[at_++].text;
      left = calculator_.apply(left, operation, product());
    }
    return left;
  }

  Value product() {
    Value left = with_signs(&Interpreter::power);
    while (continues({"*", "/", ".*", "./"})) {
      const std::string& operation = tokens_[at_++].text;
      left = calculator_.apply(left, operation, with_signs(&Interpreter::power));
    }
    return left;
  }

  Value with_signs(Value (Interpreter::*operand)()) {
    bool negative = false;
    while (token().is("+") || token().is("-")) negative ^= tokens_[at_++].is("-");
    return negative ? calculator_.negate((this->*operand)()) : (this->*operand)();
  }

  /// Powers group from the left in MATLAB and from the right elsewhere, so a chain of them is refused.
  Value power() {
    Value value = atom();
    while (take("'")) value = calculator_.transpose(value);
    if (!continues({"^", ".^"})) return value;
    const std::string& operation = tokens_[at_++].text;
    const Value exponent = with_signs(&Interpreter::atom);
    if (continues({"^", ".^"})) throw InputError("a chain of powers is ambiguous; add parentheses");
    return calculator_.apply(value, operation, exponent);
  }

  Value atom() {
    const ScriptToken& first = token();
    if (first.is("[")) return brackets();
    if (first.is("(")) {
      std::vector<Value> inner = arguments(nullptr);
      if (inner.size() == 1) return std::move(inner[0]);
      return calculator_.concatenate({inner});
    }
    if (first.kind != Kind::number && first.kind != Kind::text && first.kind != Kind::name) fail_here();
    ++at_;
    if (first.kind == Kind::number) return calculator_.number(first.text);
    if (first.kind == Kind::text) return {0, 0, {}, first.text};
    if (first.text == "end" && !extents_.empty()) return calculator_.count(extents_.back());
    const Value* variable = find(first.text);
    if (!continues({"("}))
      return variable != nullptr ? calculator_.copy(*variable) : calculator_.call(first.text, {});
    const std::vector<Value> inner = arguments(variable);
    return variable != nullptr ? calculator_.index(*variable, inner) : calculator_.call(first.text, inner);
  }

  /// Whether the subscript at the current token is followed by another.
  [[nodiscard]] bool more_subscripts() const {
    int depth = 0;
    for (std::size_t i = at_; i < std::min(tokens_.size(), at_ + 200) && depth >= 0; ++i) {
      if (depth == 0 && tokens_[i].is(",")) return true;
      depth += tokens_[i].is("(") || tokens_[i].is("[")   ? 1
               : tokens_[i].is(")") || tokens_[i].is("]") ? -1
                                                          : 0;
    }
    return false;
  }

  Value subscript(const Value& array, bool first) {
    const bool linear = first && !more_subscripts();
    extents_.push_back(linear ? array.entries.size() : first ? array.rows : array.columns);
    const Value one = calculator_.count(1);
    Value value = take(":")
                      ? calculator_.transpose(calculator_.range(one, one, calculator_.count(extents_.back())))
                      : expression();
    extents_.pop_back();
    return value;
  }

  /// A list in parentheses: the subscripts of `array`, or else arguments.
  std::vector<Value> arguments(const Value* array) {
    ++at_;
    const bool outer = std::exchange(in_brackets_, false);
    std::vector<Value> values;
    do {
      while (token().kind == Kind::line_end) ++at_;
      values.push_back(array != nullptr ? subscript(*array, values.empty()) : expression());
      while (token().kind == Kind::line_end) ++at_;
    } while (values.size() <= limits::stages && take(","));
    if (!take(")")) fail_here();
    in_brackets_ = outer;
    return values;
  }

  Value brackets() {
    const std::size_t line = tokens_[at_++].line;
    const bool outer = std::exchange(in_brackets_, true);
    std::vector<std::vector<Value>> rows(1);
    bool nested_lists = true;
    while (!take("]")) {
      if (token().kind == Kind::end || token().is("="))
        throw InputError(line_place(line), "this '[' is not closed");
      if (token().is(";") || token().kind == Kind::line_end) {
        ++at_;
        if (!rows.back().empty()) rows.emplace_back();
        continue;
      }
      nested_lists = nested_lists && token().is("[");
      rows.back().push_back(expression());
      if (std::max(rows.size(), rows.back().size()) > 2 * limits::stages)
        throw InputError(fmt::format("an array too large for the limit of {} stages", limits::stages));
      if (!take(",") && !token().spaced && !token().is(";") && !token().is("]") &&
          token().kind != Kind::line_end)
        fail_here();
    }
    in_brackets_ = outer;
    // [[0, 0], [1, 0]] lists rows, as in Python, if that makes a square matrix.
    const std::size_t count = rows[0].size();
    const auto is_row = [&](const Value& x) { return x.rows == 1 && x.columns == count; };
    if (nested_lists && rows.size() == 1 && std::all_of(rows[0].begin(), rows[0].end(), is_row)) {
      const std::vector<Value> listed = std::move(rows[0]);
      rows.clear();
      for (const Value& row : listed) rows.push_back({row});
    }
    return at_line(line, [&] { return calculator_.concatenate(rows); });
  }

  std::vector<ScriptToken> tokens_;
  std::size_t at_ = 0;
  ScriptCalculator calculator_;
  std::vector<ScriptVariable> variables_;
  std::map<std::string, std::size_t> current_;
  std::string comment_;
  std::vector<std::size_t> extents_;  ///< What `end` stands for, innermost last.
  bool in_brackets_ = false;
  int depth_ = 0;
  std::size_t failures_ = 0;
};

}  // namespace

std::vector<ScriptVariable> run_script(std::string_view text) {
  return Interpreter(text).run();
}

}  // namespace tabopt::reading
