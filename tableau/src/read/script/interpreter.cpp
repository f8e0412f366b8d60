#include "read/script/interpreter.hpp"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/draft.hpp"
#include "read/script/evaluator.hpp"
#include "sequences.hpp"

namespace tabopt::reading {
namespace {

using Kind = ScriptToken::Kind;
using Place = Scope::Kind;

/// A statement that fails costs an exception, which takes as long as this many operations.
constexpr std::size_t failure_cost = 12;

/// Constructors whose positional arguments hold claims, or arrays under misleading names.
struct Signature {
  std::string_view function;
  std::string_view parameters;
  Place place;
};

constexpr auto signatures = std::to_array<Signature>({
    {"TSARKIMEXRegister", "name order stages Ai b ci Ae be ce b_embedded be_embedded - b_dense be_dense",
     Place::binding},
    {"TSRKRegister", "name order stages A b c b_embedded - b_dense", Place::binding},
    {"TSDIRKRegister", "name order stages A b c b_embedded - b_dense", Place::binding},
    {"ARKodeButcherTable_Create", "stages order adaptive_order c A b d", Place::arguments},
    {"ExplicitRKTableau", "A c b order", Place::arguments},
    {"ImplicitRKTableau", "A c b order", Place::arguments},
});

/// The left side of an assignment.
struct Target {
  std::string name;
  Span subscripts{};
  bool declared = false;  ///< A type stands before it, so the subscripts are its sizes.
};

class Interpreter {
 public:
  Interpreter(const Source& source, const Override& changed)
      : source_(source),
        dialect_(source.dialect),
        changed_(changed),
        evaluator_(source, environment_),
        variables_(environment_.listing.variables),
        scopes_(environment_.listing.scopes),
        scope_(environment_.scope) {}

  Listing run() {
    read_header();
    run_block({0, source_.tokens.size() - 1});
    if (counts_from_0_)
      environment_.listing.assumptions.emplace_back(
          "there is an index 0, so all indices are taken to count from 0");
    return std::move(environment_.listing);
  }

 private:
  /// How an open scope ends.
  enum class Closing : std::uint8_t { bracket, indent, keyword, next_case, directive };
  struct Open {
    Closing closing;
    std::size_t indent;
  };

  void read_header() {
    const auto first =
        whole::find_if(source_.tokens, [](const ScriptToken& t) { return t.is("=") || t.kind == Kind::end; });
    for (const auto& [line, comment] : source_.comments) {
      const std::string_view text = trimmed(
          std::string_view(comment).substr(std::min(comment.find_first_not_of(" *"), comment.size())));
      const std::size_t colon = text.find(": ");
      if (line < first->line && colon != std::string_view::npos &&
          setting_key(text.substr(0, colon)) == text.substr(0, colon))
        environment_.listing.header.push_back(
            {std::string(text.substr(0, colon)), line, 0, {0, 0, {}, std::string(text.substr(colon + 2))}});
    }
  }

  // Scopes and statements

  void open(Place place, Closing closing, std::string label, const ScriptToken& at) {
    if (open_.size() > limits::nesting)
      throw InputError(line_place(at.line), fmt::format("nesting deeper than {}", limits::nesting));
    open_.push_back({closing, at.indent});
    scopes_.push_back({scope_, place, std::move(label), at.line});
    scope_ = scopes_.size() - 1;
  }

  void close_to(std::size_t depth) {
    for (; open_.size() > depth; open_.pop_back()) scope_ = scopes_[scope_].parent;
  }

  bool close_if(Closing closing) {
    if (open_.empty() || open_.back().closing != closing) return false;
    close_to(open_.size() - 1);
    return true;
  }

  [[nodiscard]] bool in_arguments() const {
    return scopes_[scope_].kind == Place::arguments || scopes_[scope_].kind == Place::binding;
  }

  [[nodiscard]] bool starts_assignment(std::size_t i) const {
    while (source_[i].kind == Kind::line_end) ++i;
    if (!source_[i].is_name()) return false;
    for (++i; source_[i].opens() && source_[i].partner != 0;) i = source_.after(i);
    return source_[i].is("=");
  }

  /// "x, y = 1, 2", which is no statement of the languages that have no tuples.
  [[nodiscard]] bool starts_tuple(std::size_t begin) const {
    std::size_t i = begin;
    while (i < begin + 2 * limits::stages && source_[i].is_name() && source_[i + 1].is(",")) i += 2;
    if (i == begin || !source_[i + 1].is("=")) return false;
    while (i < begin + 4 * limits::stages && !source_[i].is_any({",", ";"}) &&
           source_[i].kind != Kind::line_end)
      i = source_.after(i);
    return source_[i].is(",") && source_[i + 1].kind != Kind::line_end && !starts_assignment(i + 1);
  }

  /// The separator that ends the statement which starts at `span.begin`.
  [[nodiscard]] std::size_t statement_end(Span span) const {
    if (is_one_of(source_[span.begin].text, {"#else", "#endif"})) return span.begin + 1;
    const bool braces = dialect_.has(Dialect::has_braces);
    const bool header =
        braces && is_one_of(source_[span.begin].text, {"for", "while", "if", "else", "switch"});
    bool assigns = false;
    bool only_words = braces;
    bool streams = false;
    const bool fortran = dialect_.is(Language::fortran);
    const bool tuples = dialect_.has(Dialect::has_tuples) ||
                        (!braces && !fortran && !in_arguments() && starts_tuple(span.begin));
    bool typed = fortran && declaring_ && source_[span.begin - 1].is(",");
    const bool declares =
        fortran && is_one_of(source_[span.begin].text, {"real", "double", "integer", "dimension"});
    for (std::size_t i = span.begin; i < span.end; i = source_.after(i)) {
      const ScriptToken& t = source_[i];
      const ScriptToken& next = source_[source_.after(i)];
      if (t.is(";")) return i;
      if (t.is(",") && !streams) {
        const bool attribute =
            is_one_of(next.text, {"parameter", "dimension", "save", "allocatable", "intent", "target",
                                  "pointer", "public", "private", "protected"});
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

  void run_block(Span span, const Signature* signature = nullptr) {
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
      span.begin = end + (source_[end].is_any({";", ","}) ? 1 : 0);
    }
  }

  /// Runs `span` as the body of a loop, a branch or a bracket.
  void run_within(Span span, Place place, const std::string& label, const ScriptToken& at,
                  const Signature* signature = nullptr) {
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
  [[nodiscard]] std::string label_in(Span span) const {
    std::string label;
    for (std::size_t i = span.begin; i < std::min(span.end, span.begin + 32); ++i) {
      if (source_[i].kind == Kind::text) return source_[i].text;
      if (source_[i].is_name() && source_[i].text != "then") label = source_[i].text;
      if (source_[i].kind == Kind::number) label += source_[i].text;
    }
    return label;
  }

  bool run_end(Span span, const std::string& word) {
    const ScriptToken& first = source_[span.begin];
    if (word == "#endif") return close_if(Closing::directive), true;
    const bool ends = is_one_of(word, {"end", "endif", "endfor", "enddo", "endwhile", "endfunction",
                                       "endswitch", "endselect", "od", "fi"}) ||
                      (first.kind == Kind::number && source_[span.begin + 1].text == "continue");
    if (!ends || dialect_.is(Language::python) || dialect_.has(Dialect::has_braces)) return false;
    close_if(Closing::next_case);
    // An `end` that stands deeper closes a block that was not noticed.
    if (!open_.empty() &&
        (first.indent <= open_.back().indent || source_[span.begin - 1].kind != Kind::line_end))
      close_if(Closing::keyword);
    return true;
  }

  bool run_definition(Span span) {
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
    const std::string label = name > at ? source_[name].text : "";
    // MATLAB's functions need no `end`.
    if (source_[at].text == "function" && !open_.empty() && scopes_[scope_].kind == Place::definition &&
        source_[at].indent <= open_.back().indent && !dialect_.is(Language::fortran) &&
        !dialect_.is(Language::julia))
      close_if(Closing::keyword);
    if (is_cast(label)) fail_name(label, source_[at].line, excerpt(label) + " is defined here as a function");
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
        fail_name(first.text, first.line,
                  fmt::format("{} is an argument of {}, and has no value here", excerpt(first.text),
                              excerpt(label)));
      }
      rest.begin = parameter.end + 1;
    }
    return true;
  }

  bool run_control(Span span, const std::string& word) {
    const bool loop = is_one_of(word, {"for", "while", "do", "forall", "parfor"});
    const bool further = is_one_of(word, {"else", "elif", "elseif", "#else"});
    const bool is_case = is_one_of(word, {"case", "otherwise", "default"});
    const ScriptToken& first = source_[span.begin];
    const ScriptToken& second = source_[span.begin + 1];
    if ((!loop && !further && !is_case && !is_one_of(word, {"if", "switch", "select", "match"})) ||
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
    const std::size_t condition = span.begin + (second.text == "if" ? 2 : 1);
    if (word == "#else") {
      close_if(Closing::directive);
      open(place, Closing::directive, "", first);
    } else if (python || (braces && is_case)) {
      close_if(Closing::next_case);
      open(place, python ? Closing::indent : Closing::next_case, label_in({span.begin + 1, colon}), first);
      run_block({std::min(colon + 1, span.end), span.end});
    } else if (braces || (dialect_.is(Language::fortran) && is_one_of(word, {"if", "forall"}) &&
                          source_[span.end - 1].text != "then" && source_.after(condition) < span.end)) {
      const std::size_t body = source_[condition].is("(") ? source_.after(condition) : condition;
      run_within({std::min(body, span.end), span.end}, place, label_in({span.begin + 1, body}), first);
    } else {
      if (is_case) close_if(Closing::next_case);
      if (further && scopes_[scope_].kind == Place::branch) close_if(Closing::keyword);
      open(place, is_case ? Closing::next_case : Closing::keyword,
           loop ? "" : label_in({span.begin + 1, span.end}), first);
      // A body on the same line, without a separator.
      for (std::size_t i = span.begin + 1; (i = source_.find({i, span.end}, {"="})) < span.end; ++i) {
        if (const auto target = target_of({span.begin + 1, i}))
          spoil(*target, span, obstacle(target->name, 0));
      }
      if (is_one_of(source_[span.end - 1].text, {"end", "od", "fi"}) && span.size() > 1)
        close_if(Closing::keyword);
    }
    return true;
  }

  void run_statement(Span span, std::string_view parameter) {
    while (source_[span.begin].is("@") && span.size() > 2) span.begin += 2;
    const std::string& word = source_[span.begin].text;
    const std::size_t last_line = source_[span.end - 1].line;
    for (; comment_ < source_.comments.size() &&
           source_.comments[comment_].line <=
               (source_[span.end - 1].is("}") ? source_[span.begin].line : last_line);
         ++comment_)
      note_heading(source_.comments[comment_].text);
    if (!in_arguments() && (run_end(span, word) || run_definition(span) || run_control(span, word))) return;
    if (dialect_.is(Language::fortran) && is_one_of(word, {"parameter", "data"})) {
      const Span inner = word == "data" ? Span{span.begin + 1, span.end} : source_.inside(span.begin + 1);
      for (const Span& piece : source_.split(inner, ",")) run_assignment(piece);
      return;
    }
    // The local names of With[{g = 1/4}, ...] hold for its other arguments.
    if (dialect_.is(Language::mathematica) && source_[span.begin].is("{") &&
        is_one_of(source_[span.begin - 2].text, {"With", "Module", "Block"}))
      return run_block(source_.inside(span.begin));
    if (run_assignment(span) || run_declaration(span)) return;
    if (word == "return" && span.size() > 1) {
      if (source_.find(span, {","}) != span.end)
        return run_within({span.begin + 1, span.end}, Place::arguments, "", source_[span.begin]);
      ++span.begin;
    }
    run_other(span, parameter == "-" ? "" : std::string(parameter));
  }

  void note_heading(const std::string& text) {
    const auto names_role = [](const std::string& prose) {
      Heading heading;
      heading.read(prose);
      return heading.take().role != Role::unknown;
    };
    if (text.size() <= 200 && whole::any_of(text, is_letter) && (names_role(text) || !names_role(heading_)))
      heading_ = trimmed(text);
  }

  // Assignments

  /// The name that `span` ends with, before any subscripts.
  [[nodiscard]] std::optional<Target> target_of(Span span) const {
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

  bool run_assignment(Span span) {
    std::size_t sign = source_.find(span, {"=", "+=", "-=", "*=", "/="});
    if (sign == span.end && in_arguments())
      sign = source_.find({span.begin, std::min(span.end, span.begin + 2)}, {":", "=>", "->"});
    if (sign == span.begin + 2 && !source_[sign].is_any({"=", "+=", "-=", "*=", "/="})) sign = span.end;
    if (const std::size_t stream = source_.find(span, {"<<"});
        sign == span.end && source_.find(span, {","}) != span.end)
      sign = stream;
    if (sign >= span.end || sign == span.begin) return false;
    Span left{span.begin, sign};
    Span right{sign + 1, span.end};
    // A type may follow the name.
    if (!dialect_.is(Language::fortran) && !dialect_.is(Language::c))
      left.end = source_.find(left, {":", "::"});
    if (source_[left.begin].opens() && source_.after(left.begin) == left.end)
      left = source_.inside(left.begin);
    if (source_.find(left, {","}) != left.end && !dialect_.is(Language::fortran))
      return assign_several(left, right, span), true;
    std::vector<Span> lefts = {left};
    for (std::size_t next = 0;
         (next = source_.find(right, {"="})) != right.end && lefts.size() < limits::stages;
         right.begin = next + 1)
      lefts.push_back({right.begin, next});
    note_dimension(left);
    for (const Span& side : lefts) {
      const auto target = target_of(source_.trimmed(side));
      if (!target) return false;
      declaring_ = target->declared;
      assign(*target, source_[sign].text, source_.trimmed(right), span);
    }
    return true;
  }

  /// a, b = 1, 2
  void assign_several(Span left, Span right, Span statement) {
    const std::vector<Span> lefts = source_.split(left, ",");
    right = source_.trimmed(right);
    if (source_[right.begin].opens() && source_.after(right.begin) == right.end)
      right = source_.inside(right.begin);
    const std::vector<Span> rights = source_.split(right, ",");
    // All right sides are read before any name is set, so none of them may read a name that is.
    bool plain = rights.size() >= lefts.size() &&
                 (rights.size() == lefts.size() || rights[lefts.size()].empty()) &&
                 lefts.size() <= limits::stages;
    for (const Span& side : lefts) plain = plain && !mentions(right, source_[side.begin].text);
    if (!plain && unpack(lefts, right)) return;
    for (std::size_t k = 0; k < lefts.size(); ++k) {
      const auto target = target_of(lefts[k]);
      if (target && plain) assign(*target, "=", rights[k], rights[k]);
      if (!target || plain) continue;
      spoil(*target, statement,
            fmt::format("{}: {} is set together with other names, which is not supported",
                        line_place(source_[left.begin].line), excerpt(target->name)));
    }
  }

  /// Gives each name one number of a list.
  bool unpack(const std::vector<Span>& lefts, Span right) {
    if (!obstacle("", 0).empty() || whole::any_of(lefts, [](Span side) { return side.size() != 1; }))
      return false;
    evaluator_.reset(right.begin);
    Array values;
    try {
      values = evaluator_.evaluate(right);
    } catch (const InputError& error) {
      charge(error.what());
    }
    if (!values.is_vector() || values.entries.size() != lefts.size()) return false;
    const bool numbers =
        source_.has_numbers(right) && (evaluator_.reads().empty() || has_coefficients(right, true));
    for (std::size_t k = 0; k < lefts.size(); ++k) {
      const ScriptToken& name = source_[lefts[k].begin];
      store({name.text, name.line, scope_, Array::of(values.entries[k]), "", heading_, evaluator_.reads(),
             numbers && !is_zero(values.entries[k])});
    }
    return true;
  }

  [[nodiscard]] bool mentions(Span span, std::string_view name) const {
    name = name.substr(name.rfind('.') + 1);
    return std::any_of(&source_[span.begin], &source_[span.end],
                       [&](const ScriptToken& t) { return t.is_name() && t.text == name; });
  }

  /// Fortran's dimension(3, 3) holds for all names of its statement.
  void note_dimension(Span span) {
    if (!declaring_) dimension_ = {};
    for (std::size_t i = span.begin; i < span.end && dialect_.is(Language::fortran); i = source_.after(i)) {
      if (source_[i].text == "dimension" && source_[i + 1].is("("))
        dimension_ = {i + 1, source_.after(i + 1)};
    }
  }

  /// Zeros of the declared sizes; empty if they are not known.
  Array declared_array(Span brackets) {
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
      charge(error.what());
      return {};
    }
  }

  /// "double A[4][4];", "real :: b(4)", and C++'s "std::array b{...}".
  bool run_declaration(Span span) {
    const std::size_t open = source_[span.end - 1].partner;
    const bool initialised =
        source_[span.end - 1].is("}") && open > span.begin + 1 && source_.has_numbers(source_.inside(open)) &&
        source_.find(source_.inside(open), {";"}) == span.end - 1 && !source_[open - 1].is(")");
    note_dimension(span);
    const auto target = target_of({span.begin, initialised ? open : span.end});
    if (!target || !target->declared || in_arguments() ||
        is_one_of(source_[span.begin].text,
                  {"return", "call", "use", "namespace", "struct", "class", "enum"}))
      return false;
    declaring_ = true;
    if (initialised) return assign(*target, "=", {open, span.end}, span), true;
    const Span first = source_.inside(target->subscripts.begin);
    if (!target->subscripts.empty() && source_[first.begin].is("{"))
      return assign({target->name}, "=", first, span), true;
    evaluator_.reset(span.begin);
    Array zeros = declared_array(target->subscripts.empty() ? dimension_ : target->subscripts);
    if (zeros.entries.size() < 2) return false;
    store(
        {target->name, source_[span.begin].line, scope_, std::move(zeros), "", heading_, evaluator_.reads()});
    return true;
  }

  /// Why an assignment here cannot be followed for a variable of scope `outer`; empty if it can.
  [[nodiscard]] std::string obstacle(const std::string& name, std::size_t outer, bool branches = true) const {
    for (std::size_t scope = scope_; scope != outer && scope != 0 && scopes_[scope].kind != Place::definition;
         scope = scopes_[scope].parent) {
      const Scope& s = scopes_[scope];
      if (s.kind == Place::loop || (branches && s.kind == Place::branch))
        return fmt::format("{}: {} is set in a {}, which is not followed; write its values out",
                           line_place(s.line), excerpt(name), s.kind == Place::loop ? "loop" : "branch");
    }
    return "";
  }

  void charge(const std::string& error) {
    WorkBudget& budget = evaluator_.calculator().budget();
    if (budget.exhausted() || has(error, "nesting deeper")) throw InputError(with_line(error));
    at_line(evaluator_.line(), [&] { budget.spend(failure_cost); });
  }

  [[nodiscard]] std::string with_line(const std::string& error) const {
    return error.starts_with("line ") ? error : line_place(evaluator_.line()) + ": " + error;
  }

  /// Whether there is a number that is no count or index: a decimal, a quotient, or one of a list.
  [[nodiscard]] bool has_coefficients(Span span, bool within_brackets) const {
    for (std::size_t i = span.begin; i < span.end; i = within_brackets ? i + 1 : source_.after(i)) {
      const ScriptToken& t = source_[i];
      if (t.kind == Kind::number &&
          (!has_only(t.text, "0123456789") ||
           (source_[i + 1].is_any({"/", "//"}) && source_[i + 2].kind == Kind::number)))
        return true;
    }
    return false;
  }

  std::size_t store(Variable variable) {
    if (variables_.size() == limits::names)
      throw InputError(line_place(variable.line), fmt::format("more than {} variables", limits::names));
    if (changed_ && changed_->first == variables_.size()) variable.value = Array::of(changed_->second);

    if (variable.value.rows > 1 && variable.value.columns > 1) heading_.clear();
    if (!variable.name.empty()) environment_.names[{variable.scope, variable.name}] = variables_.size();
    variables_.push_back(std::move(variable));
    return variables_.size() - 1;
  }

  void fail_name(const std::string& name, std::size_t line, const std::string& cause) {
    variables_[store({name, line, scope_, {}, line_place(line) + ": " + cause})].passing = true;
  }

  /// Leaves the name without a value in the function around this statement.
  void spoil(const Target& target, Span statement, const std::string& error) {
    std::size_t home = scope_;
    while (home != 0 && scopes_[home].kind != Place::definition &&
           !obstacle("", scopes_[home].parent).empty())
      home = scopes_[home].parent;
    auto found = environment_.find(target.name);
    std::size_t function = scope_;
    while (function != 0 && scopes_[function].kind != Place::definition) function = scopes_[function].parent;
    const bool local = target.subscripts.empty() && found && variables_[*found].scope < function;
    if (!found || local) found = store({target.name, source_[statement.begin].line, home});
    Variable& v = variables_[*found];
    const bool fills = !target.subscripts.empty() && (v.value.is_array() || source_.has_numbers(statement));
    if (v.error.empty() || (fills && !v.meant_as_array))
      v.error =
          error.empty() ? line_place(source_[statement.begin].line) + ": this cannot be followed" : error;
    v.meant_as_array = v.meant_as_array || fills || (v.value.is_array() && !v.value.all_zero());
    v.numbers = v.numbers || has_coefficients(statement, true);
    v.passing = true;
  }

  void assign(Target target, std::string_view sign, Span right, Span statement) {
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
    if (const std::string loop = obstacle(target.name, 0, false); !loop.empty()) {
      if (!target.declared && !in_arguments()) spoil(target, statement, loop);
    } else if (target.subscripts.empty() || target.declared) {
      assign_whole(target, sign, right, statement);
    } else {
      assign_part(target, sign, right, statement);
    }
    scope_ = outer;
  }

  Array initialised(const Target& target, Array value, const Variable* old) {
    const bool fortran = dialect_.is(Language::fortran);
    Array shape = !target.declared
                      ? (fortran && old != nullptr && old->value.declared ? old->value : Array{})
                      : declared_array(target.subscripts.empty() ? dimension_ : target.subscripts);
    Calculator& calculator = evaluator_.calculator();
    if (shape.entries.empty() || value.text || value.entries.empty() ||
        (!fortran && source_[target.subscripts.begin].is("("))) {
      value.declared = value.declared || (value.all_zero() && value.is_scalar() && target.declared &&
                                          !target.subscripts.empty());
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

  void assign_whole(const Target& target, std::string_view sign, Span right, Span statement) {
    const auto old = environment_.find(target.name);
    Variable result{target.name, source_[statement.begin].line, scope_, {}, "", heading_};
    evaluator_.reset(right.begin);
    try {
      result.value = evaluator_.evaluate(right);
      if (sign.size() == 2 && sign[1] == '=') {
        if (!old || !variables_[*old].error.empty())
          throw InputError(old ? variables_[*old].error : "unknown name " + excerpt(target.name));
        result.value = evaluator_.calculator().apply(variables_[*old].value, sign.substr(0, 1), result.value);
        result.sources = {*old};
      }
      result.value = initialised(target, std::move(result.value), old ? &variables_[*old] : nullptr);
      const auto is_whole_type = [](const ScriptToken& t) {
        return is_one_of(t.text, {"int", "integer", "size_t", "unsigned", "#define"});
      };
      result.value.whole =
          result.value.whole && std::any_of(&source_[statement.begin], &source_[right.begin], is_whole_type);
      result.sources.insert(result.sources.end(), evaluator_.reads().begin(), evaluator_.reads().end());
      result.numbers = !result.value.all_zero() &&
                       (result.sources.empty() ? source_.has_numbers(right) || result.value.is_array()
                                               : has_coefficients(right, true));
      result.alias = in_arguments() && right.size() <= 3 && result.sources.size() == 1 &&
                     result.value.is_array() && !source_.has_numbers(right);
      if (right.size() == 1 && result.sources.size() == 1 && result.value.is_array() &&
          dialect_.has(Dialect::has_tuples) && !in_arguments())
        shared_.insert({result.sources[0], variables_.size()});
    } catch (const InputError& error) {
      charge(error.what());
      result.error = with_line(error.what());
      result.numbers = has_coefficients(right, false);
      const auto is_list = [&](const ScriptToken& t) {
        return t.is_any({"[", "{"}) && !(&t)[-1].ends_value();
      };
      const std::size_t reach = std::min(right.end, right.begin + 8);
      result.meant_as_array =
          source_.has_numbers(right) &&
          (std::any_of(&source_[right.begin], &source_[reach], is_list) || has(result.error, "too large")) &&
          !has_fields(right);
      // A constructor that is given several arrays is no array itself.
      if (!split_stem(target.name, true) && (has(result.error, "the function") || has(result.error, "mixes")))
        result.meant_as_array = false;
      result.numbers = result.numbers || result.meant_as_array;
    }
    const bool fresh = target.declared || in_arguments();
    if (const std::string branch = obstacle(target.name, old ? variables_[*old].scope : 0);
        !fresh && !branch.empty())
      spoil({target.name}, {}, branch);
    const bool own = old && variables_[*old].scope == scope_;
    const bool updates = own && (variables_[*old].value.is_array() || variables_[*old].meant_as_array) &&
                         (sign.size() == 2 || mentions(right, target.name)) && !in_arguments();
    if (updates) {
      Variable& v = variables_[*old];
      v.meant_as_array = !result.error.empty();
      v.value = std::move(result.value);
      v.error = std::move(result.error);
      v.numbers = v.numbers || result.numbers;
      v.sources.insert(v.sources.end(), result.sources.begin(), result.sources.end());
      return;
    }
    // Zeros that only reserved the name.
    if (own && variables_[*old].error.empty() && variables_[*old].value.all_zero() &&
        !variables_[*old].value.text &&
        (variables_[*old].value.declared || !variables_[*old].value.is_array()))
      variables_[*old].name.clear();
    const bool descend = !result.error.empty() && !result.meant_as_array;
    const std::size_t index = store(std::move(result));
    const auto has_operator = [&](std::initializer_list<std::string_view> symbols) {
      return source_.find({right.begin + (source_[right.begin].is("-") ? 1 : 0), right.end}, symbols) !=
             right.end;
    };
    if (source_[statement.begin].text == "#define" && has_operator({"+", "-", "*", "/"}))
      environment_.bare_macros[index] = has_operator({"+", "-"}) ? "*/-" : "/";
    if (descend) run_brackets(right, target.name.substr(target.name.rfind('.') + 1));
  }

  /// Whether the first brackets hold named values, as a dictionary or a call with keywords does.
  [[nodiscard]] bool has_fields(Span span) const {
    const auto names = [](const ScriptToken& t) {
      return t.is_any({"=", "=>", "->"}) || (t.is(":") && (&t)[-1].kind == Kind::text);
    };
    const auto is_type = [](const ScriptToken& t) {
      return is_one_of((&t)[-1].text, {"dtype", "order", "shape", "kind"});
    };
    return std::any_of(&source_[span.begin], &source_[span.end],
                       [&](const ScriptToken& t) { return names(t) && !is_type(t); });
  }

  void assign_part(const Target& target, std::string_view sign, Span right, Span statement) {
    auto found = environment_.find(target.name);
    const std::size_t line = source_[statement.begin].line;
    if (found && variables_[*found].scope != scope_) {
      const std::size_t home = variables_[*found].scope;
      const Variable outer = variables_[*found];
      bool direct = true;
      for (std::size_t scope = scope_; scope != home && scope != 0; scope = scopes_[scope].parent)
        direct = direct && scopes_[scope].kind == Place::block;
      // Each function or branch that fills the same zeros has a method of its own.
      const bool blank = outer.value.all_zero() && !outer.meant_as_array;
      if (const std::string branch = obstacle(target.name, home); !direct && (!blank || !branch.empty())) {
        spoil(blank ? Target{target.name} : target, blank ? Span{} : statement,
              branch.empty() ? fmt::format("{}: {} is changed in another function, which is not followed",
                                           line_place(line), excerpt(target.name))
                             : branch);
        if (!blank) return;
      }
      if (!direct)
        found = store({target.name, line, scope_, evaluator_.calculator().copy(outer.value), "", heading_,
                       outer.sources});
    }
    if (!found) found = store({target.name, line, scope_, {}, "", std::exchange(heading_, "")});
    evaluator_.reset(target.subscripts.begin);
    Variable& v = variables_[*found];
    std::size_t replaced = 0;
    try {
      if (!v.error.empty() && (v.meant_as_array || v.numbers)) throw InputError(v.error);
      if (shared_.contains(*found))
        throw InputError(excerpt(target.name) +
                         " shares its entries with another name, so this changes both");
      // Whatever made the array, if it was given no numbers, made zeros.
      if (!std::exchange(v.error, "").empty()) v.value = {};
      std::vector<Subscript> subscripts = evaluator_.subscripts(target.subscripts, v.value);
      Array values = evaluator_.evaluate(right);
      Calculator& calculator = evaluator_.calculator();
      if (subscripts.size() == 1 && subscripts[0].positions.size() == 1 && !subscripts[0].open_ended &&
          values.is_array() && dialect_.has(Dialect::nests))
        subscripts.push_back({{}, true});
      if (sign != "=")
        values = calculator.apply(calculator.index(v.value, subscripts), sign.substr(0, 1), values);
      const bool one = subscripts[0].positions.size() == 1 && subscripts.back().positions.size() == 1 &&
                       values.is_scalar();
      if (one && !whole::contains(evaluator_.reads(), *found) && sign == "=") {
        const auto [earlier, fresh] = entries_.try_emplace(
            {*found, subscripts[0].positions[0], subscripts.back().positions[0]}, line, values.entries[0]);
        const auto [old_line, old_value] = std::exchange(earlier->second, {line, values.entries[0]});
        if (old_value != values.entries[0] && !is_zero(old_value)) replaced = old_line;
      }
      calculator.assign(v.value, std::move(subscripts), values);
      v.sources.insert(v.sources.end(), evaluator_.reads().begin(), evaluator_.reads().end());
      v.numbers =
          v.numbers || (!values.all_zero() && (evaluator_.reads().empty() || has_coefficients(right, true)));
      v.value.list = v.passing = false;
      counts_from_0_ =
          counts_from_0_ || (source_.first_index == 0 && dialect_.first_index == Dialect::either &&
                             !dialect_.has(Dialect::has_braces));
    } catch (const InputError& error) {
      charge(error.what());
      v.error = with_line(error.what());
      v.meant_as_array = v.meant_as_array || !v.value.entries.empty() || source_.has_numbers(right);
      v.numbers = v.numbers || has_coefficients(right, false);
      run_brackets(right, target.name);
    }
    if (replaced == 0) return;
    const std::string cause = fmt::format("{}: this entry of {} is not used, as line {} sets it again",
                                          line_place(replaced), excerpt(target.name), line);
    variables_[store({"", replaced, scope_, {}, cause})].numbers = true;
  }

  // Other statements

  /// A value without a name, an argument, a call or prose.
  void run_other(Span span, const std::string& parameter) {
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
    if (passed != none && whole &&
        (variables_[passed].value.is_array() || variables_[passed].meant_as_array)) {
      const Variable& source = variables_[passed];
      Variable alias{parameter,    first.line, scope_,  evaluator_.calculator().copy(source.value),
                     source.error, "",         {passed}};
      alias.alias = true;
      alias.meant_as_array = source.meant_as_array;
      store(std::move(alias));
      return;
    }
    if (!parameter.empty() && span.size() == 1) {
      if (parameter == "name" && first.is_name()) scopes_[scope_].label = first.text;
      if (!first.is_name() || passed != none) assign_whole({parameter}, "=", span, span);
      return;
    }
    note_changes(span);
    const bool value = first.opens() || (in_arguments() && first.is_name() && source_[span.end - 1].closes());
    if (value && source_.has_numbers(span) &&
        !has_fields({span.begin, std::min(span.end, span.begin + 16)})) {
      evaluator_.reset(span.begin);
      try {
        Variable result{parameter, first.line,        scope_, evaluator_.evaluate(span), "",
                        heading_,  evaluator_.reads()};
        result.numbers = has_coefficients(span, true) || (result.value.is_array() && result.sources.empty() &&
                                                          (result.value.is_matrix() || !in_arguments()));
        if (result.numbers || result.value.is_array()) store(std::move(result));
        return;
      } catch (const InputError& error) {
        charge(error.what());
        if (scope_ == 0 && first.is("["))
          variables_[store({"", first.line, 0, {}, with_line(error.what())})].meant_as_array = true;
      }
    }
    const bool row = !in_arguments() && (first.kind == Kind::number || first.is_any({"-", "|"})) &&
                     source_.has_numbers(span) && !dialect_.is(Language::fortran);
    if (row || has_coefficients(span, false))
      variables_[store({"", first.line, scope_, {}, "unused"})].numbers = true;
    if (!in_arguments() && span.size() <= 24 && first.is_name() &&
        source_.find(span, {"{", "=", "."}) == span.end && !dialect_.has(Dialect::has_braces)) {
      std::string words;
      for (std::size_t i = span.begin; i < span.end; ++i)
        words += (source_[i].spaced ? " " : "") + source_[i].text;
      Heading heading;
      heading.read(words);
      if (heading.take().role != Role::unknown) heading_ = words;
    }
    run_brackets(span, "");
  }

  /// A call may change an array in place: b.append(x), fill_diagonal(A, g), push!(b, x).
  void note_changes(Span span) {
    const std::size_t open = source_.find(span, {"("});
    if (open == span.end || open == span.begin || in_arguments()) return;
    const std::string& function = source_[open - 1].text;
    const bool method = open >= span.begin + 3 && source_[open - 2].is(".") &&
                        is_one_of(function, {"append", "extend", "insert", "push_back", "emplace_back",
                                             "push", "fill", "row", "col", "assign", "pop", "reverse",
                                             "diagonal", "setConstant", "transposeInPlace", "put"});
    const Span inner = source_.inside(open);
    const bool out = source_[inner.end - 3].text == "out" && source_[inner.end - 2].is("=");
    if (!method && !out && !is_one_of(function, {"!", "fill_diagonal", "copyto", "put", "memcpy"})) return;
    const auto target = target_of(method ? Span{span.begin, open - 2}
                                  : out  ? Span{inner.end - 1, inner.end}
                                         : Span{open + 1, source_.find(inner, {","})});
    if (target && environment_.find(target->name))
      spoil({target->name, {open, span.end}}, span,
            fmt::format("{}: {} is changed by a call, which is not followed", line_place(source_[open].line),
                        excerpt(target->name)));
  }

  /// Looks for assignments within the brackets of a statement that has no value.
  void run_brackets(Span span, const std::string& name) {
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
      if (defines && title.empty()) title = before;
      if (subscript || defines) continue;
      const auto* signature =
          whole::find_if(signatures, [&](const Signature& s) { return s.function == before; });
      const Place place = signature != signatures.end() ? signature->place
                          : body                        ? (title.empty() ? Place::block : Place::definition)
                          : is_one_of(before, {"Do", "For", "While", "Table"}) && t.is("[") ? Place::loop
                          : is_one_of(before, {"If", "Which", "Switch"}) && t.is("[")       ? Place::branch
                                                                                      : Place::arguments;
      // A macro around a block has the method's name first: TABLE(RK4, {...})
      const bool macro =
          title.empty() && source_[inner.begin + 1].is(",") && source_[inner.begin + 2].is("{");
      run_within(inner, place, macro ? source_[inner.begin].text : title, t,
                 signature != signatures.end() ? signature : nullptr);
    }
  }

  const Source& source_;
  const Dialect& dialect_;
  const Override& changed_;
  Environment environment_;
  Evaluator evaluator_;
  std::vector<Variable>& variables_;
  std::vector<Scope>& scopes_;
  std::size_t& scope_;
  std::vector<Open> open_;
  std::set<std::size_t> shared_;  ///< Arrays of Python and Julia that have two names.
  /// The line and value of each entry that was set by itself, by variable, row and column.
  std::map<std::tuple<std::size_t, std::size_t, std::size_t>, std::pair<std::size_t, Coefficient>> entries_;
  std::size_t comment_ = 0;  ///< The first that has not been passed.
  std::string heading_;
  bool declaring_ = false;  ///< The statement follows the comma of a declaration.
  Span dimension_;
  bool counts_from_0_ = false;
};

}  // namespace

Listing list_variables(const Source& source, const Override& changed) {
  return Interpreter(source, changed).run();
}

}  // namespace tabopt::reading
