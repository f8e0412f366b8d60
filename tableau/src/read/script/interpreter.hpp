#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "read/listing.hpp"
#include "read/script/evaluator.hpp"
#include "read/script/preprocessor.hpp"

namespace tabopt::reading {

/// Another value for the variable of this index.
using Override = std::optional<std::pair<std::size_t, Coefficient>>;

/// "line 3: 'A' is set in a loop, which is not followed"
std::string not_followed(std::size_t line, std::string_view name, std::string_view how);

/// Evaluates the assignments of a source file, in its functions, classes and arguments too. A statement that
/// cannot be followed spoils the names that it could change, and those that depend on them. Throws InputError
/// past limits.hpp.
class Interpreter {
 public:
  explicit Interpreter(const Source& source, const Functions& functions = {}, Override changed = {})
      : source_(source),
        dialect_(source.dialect),
        changed_(std::move(changed)),
        evaluator_(source, environment_),
        variables_(environment_.listing.variables),
        scopes_(environment_.listing.scopes),
        scope_(environment_.scope) {
    environment_.functions = functions;
  }

  Listing run();
  [[nodiscard]] const Functions& functions() const { return environment_.functions; }

 private:
  using Kind = ScriptToken::Kind;
  using Place = Scope::Kind;

  /// Constructors whose positional arguments hold claims, or arrays under misleading names.
  struct Signature {
    std::string_view function;
    std::string_view parameters;
    Scope::Kind place;
  };

  /// The left side of an assignment.
  struct Target {
    std::string name;
    Span subscripts{};
    bool declared = false;  ///< A type stands before it, so the subscripts are its sizes.
    bool in_place = false;  ///< The entries of the array are overwritten, as by .= in Julia.
  };

  /// How an open scope ends.
  enum class Closing : std::uint8_t { bracket, indent, keyword, next_case, directive };
  struct Open {
    Closing closing;
    std::size_t indent;
    std::size_t outer;  ///< The scope around it.
    bool dead = false;  ///< It never runs.
    bool branch = false;
    Alternatives alternatives{std::nullopt};
    std::string label{};  ///< Of the last statement of a loop of Fortran 77.
  };

  // Scopes and statements, in interpreter.cpp
  void read_header();
  void open(Place place, Closing closing, std::string label, const ScriptToken& at);
  void close_to(std::size_t depth);
  bool close_if(Closing closing);
  [[nodiscard]] bool in_arguments() const;
  [[nodiscard]] std::size_t function_scope() const;
  [[nodiscard]] bool starts_assignment(std::size_t i) const;
  [[nodiscard]] bool starts_tuple(std::size_t begin) const;
  [[nodiscard]] std::size_t statement_end(Span span) const;
  void run_block(Span span, const Signature* signature = nullptr);
  void run_within(Span span, Place place, const std::string& label, const ScriptToken& at,
                  const Signature* signature = nullptr);
  bool run_end(Span span, const std::string& word);
  bool run_definition(Span span);
  void note_imports(Span span);
  void note_implicit(Span span);
  void run_statement(Span span, std::string_view parameter);
  void note_heading(const std::string& text);

  // Branches and loops, in control.cpp
  [[nodiscard]] std::string label_in(Span span) const;
  bool run_control(Span span, const std::string& word);
  void decide_branch(const std::string& word, Span condition, Alternatives earlier);
  [[nodiscard]] std::optional<std::pair<std::string, Array>> counter_of(Span header);
  bool run_counted_loop(Span span, Span header, std::size_t body);
  void note_loop_names(Span header);

  // In assignments.cpp
  [[nodiscard]] std::optional<Target> target_of(Span span) const;
  bool run_assignment(Span span);
  void assign_several(Span left, Span right, Span statement);
  bool unpack(const std::vector<Span>& lefts, Span right);
  void note_declaration(Span span, const Target& target);
  [[nodiscard]] NumberType declared_type(const std::string& name) const;
  bool note_short_function(const Target& target, Span left, Span right);
  Array declared_array(Span brackets);
  bool run_declaration(Span span);
  [[nodiscard]] std::string obstacle(const std::string& name, std::size_t outer, bool branches = true) const;
  void charge(const InputError& error);
  [[nodiscard]] std::string with_line(const InputError& error) const;
  void note_rounding(Variable& variable, std::size_t line);
  [[nodiscard]] bool has_coefficients(Span span, bool within_brackets) const;
  std::size_t store(Variable variable);
  void fail_name(const std::string& name, std::size_t line, const std::string& cause);
  void spoil(const Target& target, Span statement, const std::string& error);
  void assign(Target target, std::string_view sign, Span right, Span statement);
  Array initialised(const Target& target, Array value, const Variable* old);
  void assign_whole(const Target& target, std::string_view sign, Span right, Span statement);
  [[nodiscard]] bool has_fields(Span span) const;
  void assign_part(const Target& target, std::string_view sign, Span right, Span statement);

  // What statements may change, in effects.cpp
  /// Whether two names can stand for one array, and a function can change its argument.
  [[nodiscard]] bool has_references() const {
    return dialect_.has(Dialect::has_tuples) || dialect_.has(Dialect::has_braces) ||
           dialect_.is(Language::fortran);
  }
  std::string take_path(std::size_t& at) const;
  std::vector<std::size_t> meanings_of(std::string path);
  [[nodiscard]] std::vector<std::string> exposed_by(Span span, bool by_reference = false,
                                                    int depth = 0) const;
  void note_sharing(const std::string& name, Span value, bool by_reference = false);
  void note_change(const std::string& name, std::size_t line, std::string_view how, bool followed = false);
  void note_effects(Span span);
  void note_call(const std::string& function, Span inside, bool has_value);
  void define_function(std::size_t name, Span parameters, std::size_t body,
                       NumberType result = NumberType::unknown);

  // Other statements, in calls.cpp
  void run_other(Span span, const std::string& parameter);
  void run_brackets(Span span, const std::string& name);

  const Source& source_;
  const Dialect& dialect_;
  Override changed_;
  Environment environment_;
  Evaluator evaluator_;
  std::vector<Variable>& variables_;
  std::vector<Scope>& scopes_;
  std::size_t& scope_;
  std::vector<Open> open_;
  Alternatives closed_;     ///< Those of the scope that ended last, which an `else` continues.
  std::size_t resume_ = 0;  ///< The token after the last loop that was followed.
  std::set<std::pair<std::size_t, std::size_t>> shared_;  ///< Variables that may share entries, both ways.
  std::set<std::size_t> repeating_;                       ///< Matrices whose rows may be one list.
  std::set<std::size_t> constants_;
  std::set<std::size_t> storage_;  ///< Arguments and new memory, which have no value but may be filled.
  std::multimap<std::string, std::size_t>
      fields_;  ///< Arrays that may be fields of an object, by their own name.
  std::map<std::pair<std::size_t, std::string>, NumberType> types_;  ///< As declared, by scope and name.
  std::array<NumberType, 26> implicit_{};                            ///< Fortran's types by first letter.
  /// The line and value of each entry that was set by itself, by variable, row and column.
  std::map<std::tuple<std::size_t, std::size_t, std::size_t>, std::pair<std::size_t, Coefficient>> entries_;
  std::size_t comment_ = 0;  ///< The first that has not been passed.
  std::string heading_;
  bool declaring_ = false;  ///< The statement follows the comma of a declaration.
  Span declaration_;        ///< What stands before its first name.
  Span dimension_;
  bool counts_from_0_ = false;
};

}  // namespace tabopt::reading
