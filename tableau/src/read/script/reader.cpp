#include <memory>
#include <utility>

#include "characters.hpp"
#include "read/readers.hpp"
#include "read/script/interpreter.hpp"

namespace tabopt::reading {

std::vector<ListedMethod> read_script(std::string_view text, const Dialect& dialect) {
  const auto source = std::make_shared<const Source>(tokenize(text, dialect));
  // A function may be called above its definition, so a first run finds them all.
  Interpreter first(*source);
  Listing listing = first.run();
  const auto functions = std::make_shared<const Functions>(first.functions());
  if (!functions->empty()) listing = Interpreter(*source, *functions).run();
  return methods_of(std::move(listing), [source, functions](std::size_t variable, const Coefficient& value) {
    return Interpreter(*source, *functions, std::pair(variable, value)).run();
  });
}

Comments comments_of(std::string_view text, const Dialect& dialect) {
  const Source source = tokenize(text, dialect);
  Comments comments{"", unused_numbers(Interpreter(source).run())};
  std::size_t line = 1;
  for (auto [number, content] : source.comments) {
    comments.text.append(number - std::exchange(line, number), '\n');
    // The marks become blanks, so that columns stay aligned. Doxygen adds < > and !, and a box its right
    // edge.
    const std::size_t first = skip_while(content, 0, is_blank);
    const std::size_t end = skip_while(content, first, [](char c) { return is_one_of(c, "*/#%!<>"); });
    content.replace(first, end - first, end - first, ' ');
    comments.text += content.substr(0, content.find_last_not_of("*/#%! \t") + 1);
  }
  return comments;
}

}  // namespace tabopt::reading
