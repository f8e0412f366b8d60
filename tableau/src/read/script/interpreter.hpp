#pragma once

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

namespace tabopt::reading {

/// Another value for the variable of this index.
using Override = std::optional<std::pair<std::size_t, Coefficient>>;

/// Evaluates the assignments of a source file, in its functions, classes and arguments too, and skips its
/// other statements. One that cannot be followed, as in a loop, spoils only the names that depend on it.
/// Throws InputError past limits.hpp.
class Interpreter {
 public:
  explicit Interpreter(const Source& source, Override changed = {})
      : source_(source),
        dialect_(source.dialect),
        changed_(std::move(changed)),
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
  };

  /// How an open scope ends.
  enum class Closing : std::uint8_t { bracket, indent, keyword, next_case, directive };
  struct Open {
    Closing closing;
    std::size_t indent;
  };

  // Scopes and statements, in interpreter.cpp
  void read_header();
  void open(Place place, Closing closing, std::string label, const ScriptToken& at);
  void close_to(std::size_t depth);
  bool close_if(Closing closing);
  [[nodiscard]] bool in_arguments() const;
  [[nodiscard]] bool starts_assignment(std::size_t i) const;
  [[nodiscard]] bool starts_tuple(std::size_t begin) const;
  [[nodiscard]] std::size_t statement_end(Span span) const;
  void run_block(Span span, const Signature* signature = nullptr);
  void run_within(Span span, Place place, const std::string& label, const ScriptToken& at,
                  const Signature* signature = nullptr);
  [[nodiscard]] std::string label_in(Span span) const;
  bool run_end(Span span, const std::string& word);
  bool run_definition(Span span);
  bool run_control(Span span, const std::string& word);
  void run_statement(Span span, std::string_view parameter);
  void note_heading(const std::string& text);

  // In assignments.cpp
  [[nodiscard]] std::optional<Target> target_of(Span span) const;
  bool run_assignment(Span span);
  void assign_several(Span left, Span right, Span statement);
  bool unpack(const std::vector<Span>& lefts, Span right);
  [[nodiscard]] bool mentions(Span span, std::string_view name) const;
  void note_dimension(Span span);
  Array declared_array(Span brackets);
  bool run_declaration(Span span);
  [[nodiscard]] std::string obstacle(const std::string& name, std::size_t outer, bool branches = true) const;
  void charge(const std::string& error);
  [[nodiscard]] std::string with_line(const std::string& error) const;
  [[nodiscard]] bool has_coefficients(Span span, bool within_brackets) const;
  std::size_t store(Variable variable);
  void fail_name(const std::string& name, std::size_t line, const std::string& cause);
  void spoil(const Target& target, Span statement, const std::string& error);
  void assign(Target target, std::string_view sign, Span right, Span statement);
  Array initialised(const Target& target, Array value, const Variable* old);
  void assign_whole(const Target& target, std::string_view sign, Span right, Span statement);
  [[nodiscard]] bool has_fields(Span span) const;
  void assign_part(const Target& target, std::string_view sign, Span right, Span statement);

  // Other statements, in calls.cpp
  void run_other(Span span, const std::string& parameter);
  void note_changes(Span span);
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
  std::set<std::size_t> shared_;  ///< Arrays of Python and Julia that have two names.
  /// The line and value of each entry that was set by itself, by variable, row and column.
  std::map<std::tuple<std::size_t, std::size_t, std::size_t>, std::pair<std::size_t, Coefficient>> entries_;
  std::size_t comment_ = 0;  ///< The first that has not been passed.
  std::string heading_;
  bool declaring_ = false;  ///< The statement follows the comma of a declaration.
  Span dimension_;
  bool counts_from_0_ = false;
};

}  // namespace tabopt::reading
