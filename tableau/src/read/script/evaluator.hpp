#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "read/listing.hpp"
#include "read/script/tokens.hpp"
#include "read/script/values.hpp"

namespace tabopt::reading {

/// The variables so far, and which of them each name stands for.
struct Environment {
  Listing listing;
  std::map<std::pair<std::size_t, std::string>, std::size_t> names;
  std::size_t scope = 0;
  /// C's macros that lack their parentheses, with the operators before them that would tear them apart.
  std::map<std::size_t, std::string_view> bare_macros;

  [[nodiscard]] std::optional<std::size_t> find(const std::string& name) const;
};

/// Evaluates expressions. Throws InputError, whose message starts with the line only if it is another's.
class Evaluator {
 public:
  Evaluator(const Source& source, const Environment& environment)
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
  Array call(const std::string& function, std::vector<Array> arguments);
  Array list(std::size_t open);
  Array comprehension(Span span, std::size_t loop);
  Array nested(const std::vector<Array>& items);
  Subscript subscript(Span span, std::size_t extent);

  const Source& source_;
  const Dialect& dialect_;
  const Environment& environment_;
  Calculator calculator_;
  Frame frame_;
  int depth_ = 0;
  int lists_ = 0;                     ///< The open lists whose entries commas separate.
  std::vector<std::size_t> extents_;  ///< What `end` stands for, innermost last.
  std::vector<std::size_t> reads_;
};

}  // namespace tabopt::reading
