#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "read/listing.hpp"
#include "read/script/tokens.hpp"
#include "read/script/values.hpp"

namespace tabopt::reading {

/// A function that the file defines, or imports from a module that is not known.
struct Function {
  std::size_t at = 0;  ///< The token of its name.
  std::vector<std::string> parameters{};
  std::vector<NumberType> types{};  ///< Of the parameters, and then of the result.
  Span body{};                      ///< Empty unless it is one expression.
  std::set<std::size_t> changed{};  ///< The positions of the arguments that it changes.
};
using Functions = std::map<std::string, Function>;

/// The variables so far, and which of them each name stands for.
struct Environment {
  Listing listing;
  std::map<std::pair<std::size_t, std::string>, std::size_t> names;
  std::size_t scope = 0;
  /// C's macros that lack their parentheses, with the operators before them that would tear them apart.
  std::map<std::size_t, std::string_view> bare_macros;
  Functions functions;
  /// The arguments of the function that is being evaluated, or the counter of a loop.
  std::map<std::string, Array> bound;

  [[nodiscard]] std::optional<std::size_t> find(const std::string& name) const;
  /// Whether the name has a value here.
  [[nodiscard]] bool knows(const std::string& name) const {
    const auto found = find(name);
    return found && listing.variables[*found].error.empty();
  }
};

/// Evaluates expressions. Throws InputError, without the line unless it is an inherited ScriptError.
class Evaluator {
 public:
  Evaluator(const Source& source, Environment& environment)
      : source_(source), dialect_(source.dialect), environment_(environment), calculator_(source.dialect) {}

  /// Starts a statement at this token.
  void reset(std::size_t at);
  /// One expression, or several between commas.
  Array evaluate(Span span);
  /// The subscripts of `array` in one or more brackets.
  std::vector<Subscript> subscripts(Span brackets, const Array& array);

  Calculator& calculator() { return calculator_; }
  /// The variables that the statement has read.
  [[nodiscard]] const std::vector<std::size_t>& reads() const { return reads_; }
  [[nodiscard]] std::size_t line() const { return source_[std::min(frame_.at, frame_.end - 1)].line; }

 private:
  struct Frame {
    std::size_t at = 0;
    std::size_t end = 0;
    bool blanks = false;  ///< Blanks and line ends separate entries.
  };

  const ScriptToken& token();
  bool take(std::string_view symbol);
  [[noreturn]] void fail_here();
  bool continues(std::initializer_list<std::string_view> operators);
  Span group();
  Frame enter(Span span, bool blanks);
  Array single(Span span);

  Array expression();
  Array sum();
  Array product();
  Array rational();
  Array with_signs(Array (Evaluator::*operand)());
  Array power();
  Array postfix();
  Array atom();
  Array named();
  Array converted(const std::string& function);
  Array call(const std::string& function, std::vector<Array> arguments,
             NumberType type = NumberType::unknown);
  Array call_helper(const std::string& name, const Function& function);
  Array list(std::size_t open);
  Array comprehension(Span span, std::size_t loop);
  Array nested(const std::vector<Array>& items);
  Subscript subscript(Span span, std::size_t extent);

  const Source& source_;
  const Dialect& dialect_;
  Environment& environment_;
  Calculator calculator_;
  Frame frame_;
  int depth_ = 0;
  int helpers_ = 0;                   ///< The open calls of the file's own functions.
  int lists_ = 0;                     ///< The open lists whose entries commas separate.
  std::vector<std::size_t> extents_;  ///< What `end` stands for, innermost last.
  std::vector<std::size_t> reads_;
};

}  // namespace tabopt::reading
