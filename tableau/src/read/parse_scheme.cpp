#include <algorithm>
#include <cstdint>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/printed_run.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/draft.hpp"
#include "read/json/tree.hpp"
#include "read/names.hpp"
#include "read/readers.hpp"
#include "read/script/tokens.hpp"

namespace tabopt {
namespace {

using namespace reading;
enum class Form : std::uint8_t { json, latex, rk_opt, script, definitions, text };

/// Empties the fences of a Markdown code block, and removes a * or C that marks every line as a comment.
std::string without_fences(std::string_view text) {
  const std::vector<std::string_view> lines = split(text, '\n');
  const bool starred = std::all_of(lines.begin(), lines.end(), [](std::string_view line) {
    return trimmed(line).empty() || trimmed(line)[0] == '*' || line.starts_with("C  ");
  });
  std::string kept;
  for (std::string_view line : lines) {
    if (starred) line.remove_prefix(line.find_first_of("*C") + 1);
    kept.append(trimmed(line).starts_with("```") || (starred && trimmed(line) == "/") ? "" : line)
        .append("\n");
  }
  kept.pop_back();
  return kept;
}

/// "A = [", "A = zeros(", "A(2,1) =", or any name for an array of several rows.
bool assigns_matrix(std::string_view statement) {
  const std::size_t equals = statement.find('=');
  if (equals == std::string_view::npos) return false;
  const std::string_view left = trimmed(statement.substr(0, equals));
  const std::string_view right = trimmed(statement.substr(equals + 1));
  const auto name = array_name(left.substr(0, left.find('(')));
  const bool open = right.starts_with('[') && !has(right, "]");
  if (!name || name->slot != Slot::matrix) return open && !setting_key(left) && (!name || has(left, "B"));
  return has(left, ",") || has(right, "[") || right.starts_with('{') || right.starts_with("...") ||
         has(right, "zeros") || has(right, "eye(");
}

bool is_script_line(std::string_view line) {
  if (line.starts_with("[[") || (line.starts_with('[') && has(line, ";") && !line.ends_with(';')))
    return true;
  if (!has(line, "=")) return false;
  const std::vector<std::string_view> statements = split(line, ';');
  return std::any_of(statements.begin(), statements.end(), assigns_matrix);
}

/// Whether some line outside all brackets is a row of numbers, which no code has.
bool has_rows(std::string_view text) {
  int depth = 0;
  bool continued = false;
  for (std::string_view line : split(text, '\n')) {
    line = trimmed(line);
    if (line.empty() || is_one_of(line[0], "%#!*") || line.starts_with("//") || line.starts_with("/*") ||
        title_of(line))
      continue;
    const bool numbers =
        is_digit(line[0]) || is_one_of(line[0], "-.") || has(line, "|") || is_one_of(line[0], ",;\"");
    // In Fortran a label may stand before an assignment.
    const bool labelled = has(line, "=") && !has_any_of(line, "|,;\t");
    if (depth == 0 && !continued && numbers && !labelled && has_any_of(line, "0123456789") &&
        !has(line, " = ") && !has(line, ":="))
      return true;
    for (const char c : line)
      depth = std::max(0, depth + (is_one_of(c, "([{") ? 1 : is_one_of(c, ")]}") ? -1 : 0));
    continued = is_one_of(line.back(), "/*+&\\") || (line.ends_with("...") && has(line, "="));
  }
  return false;
}

Form form_of(std::string_view text, std::size_t lines_of_code) {
  bool first = true;
  bool script = false;
  bool json = false;
  bool latex = false;
  bool quoted = false;
  for (std::string_view line : split(text, '\n')) {
    line = trimmed(line);
    if (line.starts_with('#') && lower_case(line.substr(1, 5)) == "stage" &&
        lower_case(line).ends_with("order") && lines_of_code == 0)
      return Form::rk_opt;
    if (line.empty() || is_one_of(line[0], "%#") || line.starts_with("//") ||
        title_of(line.substr(line[0] == '"' ? 1 : 0)))
      continue;
    const bool brace =
        line.starts_with('{') || line.starts_with("/*") || line.starts_with("[{") || line == "[";
    if (std::exchange(first, false) && brace && !has(line.substr(0, 3), "\\") && has(text, "\"") &&
        (line[0] == '{' || is_valid_json(text)))
      return Form::json;
    // Code may quote LaTeX in its comments and strings.
    quoted = quoted || has(line, "\"\"\"") || line.starts_with("/*") || line.starts_with("import ") ||
             line.starts_with('!');
    const bool rows =
        has(line, "\\begin{") || has(line, "\\begin {") || (has(line, "&") && has(line, "\\\\"));
    latex = latex || (rows && (!(quoted || script) || lines_of_code == 0));
    script = script || is_script_line(line);
    json = json || has(line, "\"A\":") || line == "{";
    if (latex) return Form::latex;
  }
  if (json && !has(text, "=")) return Form::json;
  if (script || (lines_of_code > 1 && !has_rows(text)) || lines_of_code > 4) return Form::script;
  return has_rows(text) ? Form::text : Form::definitions;
}

std::vector<ListedMethod> only(LoadedScheme loaded) {
  return {{"", std::move(loaded), ""}};
}

/// A name keeps its dashes and quotes, so symbols are made plain only if they stand in the way.
std::vector<ListedMethod> read_json_form(const std::string& text, const std::string& plain) {
  if (is_valid_json(text)) return read_json(text);
  if (is_valid_json(plain)) return read_json(plain);
  // A dictionary of Python has bare fractions, which JSON has not.
  const Source source = tokenize(plain, dialect_of(Language::python));
  for (std::size_t i = 1; i < source.tokens.size(); ++i) {
    if (source[i].is("/") && source[i - 1].kind == ScriptToken::Kind::number)
      return read_script(plain, source.dialect);
  }
  return read_json(text);
}

void check_line_count(std::string_view text) {
  std::size_t number = 0;
  std::size_t filled = 0;
  for (const std::string_view line : split(text, '\n')) {
    ++number;
    if (!trimmed(line).empty() && ++filled > limits::lines)
      throw InputError(fmt::format("line {}", number), fmt::format("more than {} lines", limits::lines));
  }
}

std::vector<ListedMethod> read_form(const std::string& text, bool in_comments,
                                    std::string_view extension = "");

/// Code, or else text, or else a table in the comments.
std::vector<ListedMethod> read_code_or_text(const std::string& text, const DialectGuess& guess, Form form,
                                            bool in_comments) {
  const Dialect& dialect = guess.dialect;
  const bool code_first = form != Form::text;
  const bool is_code = form == Form::script;
  const auto read = [&](bool code) {
    return code ? read_script(text, dialect) : only(read_tables(text_lines(text)));
  };
  std::optional<InputError> refusal;
  NoTableau absent;  // That of the code names the line of its first numbers.
  for (const bool code : {code_first, !code_first}) {
    try {
      return read(code);
    } catch (const NoTableau& error) {
      if (code) absent = error;
    } catch (const InputError& error) {
      // Definitions in typed notation may fail as code, but code must not be tried as text.
      if (code && code_first && is_code) throw;
      // What the lines of a program lack as a table would only mislead.
      if (!refusal && !(is_code && guess.lines_of_code > 2)) refusal = error;
    }
  }
  if (!in_comments && (code_first || has(text, "/*") || has(text, "\"\"\"") || has(text, "(*") || !refusal)) {
    const Comments comments = comments_of(text, dialect);
    try {
      std::vector<ListedMethod> methods = read_form(comments.text, true);
      for (ListedMethod& method : methods) {
        if (!method.loaded) continue;
        note_assumption(*method.loaded, "there is no tableau outside the comments, so it is taken from them");
        for (const std::string& message : comments.unused) note_unused(*method.loaded, message);
      }
      return methods;
    } catch (const NoTableau&) {
      if (!refusal) throw NoTableau(absent);
    } catch (const InputError&) {
      if (!refusal || has(comments.text, "|")) throw;
    }
  }
  if (refusal) throw InputError(*refusal);
  throw NoTableau(absent);
}

std::vector<ListedMethod> read_form(const std::string& text, bool in_comments, std::string_view extension) {
  const std::string plain = plain_symbols(text);
  if (trimmed(plain).empty() && in_comments) throw NoTableau();
  if (trimmed(plain).empty()) throw InputError("the file is empty");
  const DialectGuess guess = guess_dialect(plain, extension);
  const Form form = form_of(plain, guess.lines_of_code);
  if (form == Form::json) return read_json_form(text, plain);
  check_line_count(plain);
  if (form == Form::latex) return only(read_tables(latex_lines(plain)));
  if (form == Form::rk_opt) return only(read_rk_opt(plain));
  if (!guess.dialect.is(Language::julia)) return read_code_or_text(plain, guess, form, in_comments);
  // Julia's ÷ drops the remainder, so it must not become a slash.
  constexpr std::string_view sign = "÷";
  std::string code;
  for (std::size_t at = 0, end = 0; at < text.size(); at = end + sign.size()) {
    end = std::min(text.find(sign, at), text.size());
    code.append(plain_symbols(text.substr(at, end - at))).append(end < text.size() ? sign : "");
  }
  return read_code_or_text(code, guess, form, in_comments);
}

}  // namespace

std::vector<ListedMethod> parse_methods(std::string_view bytes) {
  return read_methods(bytes, "");
}

std::vector<ListedMethod> reading::read_methods(std::string_view bytes, std::string_view extension) {
  if (bytes.size() > limits::file_bytes)
    throw InputError(fmt::format("larger than the limit of {} bytes", limits::file_bytes));
  const DecodedText decoded = decode_text(bytes);
  if (find_run_marker(decoded.text) != std::string::npos)
    throw InputError(
        "this is a printed run; read it with load_scheme_or_run, or convert it with 'tabopt export'");
  std::vector<ListedMethod> methods = read_form(without_fences(decoded.text), false, extension);
  for (ListedMethod& method : methods) {
    if (!method.loaded) continue;
    if (method.loaded->scheme.name.empty()) method.loaded->scheme.name = method.name;
    if (!decoded.code_page.empty())
      note_assumption(*method.loaded,
                      fmt::format("the text is not Unicode, and was read as {}", decoded.code_page));
  }
  return methods;
}

LoadedScheme pick_method(std::vector<ListedMethod> methods, std::string_view name) {
  const auto take = [](ListedMethod& method) {
    if (!method.loaded) throw InputError(method.error);
    return std::move(*method.loaded);
  };
  if (name.empty() && methods.size() == 1) return take(methods[0]);
  std::vector<std::string_view> names;
  for (ListedMethod& method : methods) {
    if (!name.empty() && lower_case(method.name) == lower_case(name)) return take(method);
    names.push_back(method.name);
  }
  if (methods.size() == 1)
    throw InputError(fmt::format("there is only one method, so {} picks nothing", excerpt(name)));
  if (const auto meant = name.empty() ? std::nullopt : likely_meant(name, names))
    throw InputError(fmt::format("there is no method {}; did you mean '{}'?", excerpt(name), *meant));
  constexpr std::size_t most_shown = 40;
  const bool more = names.size() > most_shown;
  names.resize(std::min(names.size(), most_shown));
  throw InputError(fmt::format("{}; pick one as FILE:NAME, from {}{}",
                               name.empty() ? fmt::format("there are {} methods", methods.size())
                                            : "there is no method " + excerpt(name),
                               fmt::join(names, ", "), more ? ", ..." : ""));
}

LoadedScheme parse_scheme(std::string_view bytes) {
  return pick_method(parse_methods(bytes), "");
}

}  // namespace tabopt
