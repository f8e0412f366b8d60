#include <algorithm>
#include <cstdint>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/json/tree.hpp"
#include "read/names.hpp"
#include "read/readers.hpp"

namespace tabopt {
namespace {

using namespace reading;
enum class Form : std::uint8_t { json, latex, script, rk_opt, text };

/// Empties the lines that open and close a Markdown code block.
std::string without_fences(std::string_view text) {
  std::string kept;
  for (const std::string_view line : split(text, '\n'))
    kept.append(trimmed(line).starts_with("```") ? "" : line).append("\n");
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

Form form_of(std::string_view text) {
  bool first = true;
  bool script = false;
  bool json = false;
  for (std::string_view line : split(text, '\n')) {
    line = trimmed(line);
    if (line.starts_with('#') && lower_case(line.substr(1, 5)) == "stage" &&
        lower_case(line).ends_with("order"))
      return Form::rk_opt;
    if (line.empty() || is_one_of(line[0], "%#") || line.starts_with("//") || title_of(line)) continue;
    const bool brace = line.starts_with('{') || line.starts_with("/*") || line.starts_with("[{");
    if (std::exchange(first, false) && brace && !has(line.substr(0, 3), "\\") && has(text, "\""))
      return Form::json;
    if (has(line, "\\begin{") || has(line, "\\begin {") || (has(line, "&") && has(line, "\\\\")))
      return Form::latex;
    script = script || is_script_line(line);
    json = json || has(line, "\"A\":") || line == "{";
  }
  return json ? Form::json : script ? Form::script : Form::text;
}

/// A name keeps its dashes and quotes, so symbols are made plain only if they stand in the way.
LoadedScheme read_json(const std::string& text, const std::string& plain) {
  LoadedScheme loaded;
  loaded.scheme = scheme_from_json(
      plain == text || is_valid_json(text) || !is_valid_json(plain) ? text : plain, loaded.warnings);
  return loaded;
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

LoadedScheme read_form(const std::string& text) {
  const std::string plain = plain_symbols(text);
  if (trimmed(plain).empty()) throw InputError("the file is empty");
  const Form form = form_of(plain);
  if (form == Form::json) return read_json(text, plain);
  check_line_count(plain);
  switch (form) {
    case Form::latex:
      return read_tables(latex_lines(plain));
    case Form::script:
      return read_script(plain);
    case Form::rk_opt:
      return read_rk_opt(plain);
    default:
      return read_tables(text_lines(plain));
  }
}

}  // namespace

LoadedScheme parse_scheme(std::string_view bytes) {
  if (bytes.size() > limits::file_bytes)
    throw InputError(fmt::format("larger than the limit of {} bytes", limits::file_bytes));
  const DecodedText decoded = decode_text(bytes);
  LoadedScheme loaded = read_form(without_fences(decoded.text));
  if (!decoded.code_page.empty())
    loaded.warnings.push_back(fmt::format("the text is not Unicode, and was read as {}", decoded.code_page));
  return loaded;
}

}  // namespace tabopt
