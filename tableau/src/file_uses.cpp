#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/file_uses.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/names.hpp"

namespace tabopt {
namespace {

namespace fs = std::filesystem;

/// Enough of a file's start to tell its format. Zero bytes are dropped, so that UTF-16 reads as ASCII.
std::string opening(const std::string& path) {
  std::string text(4096, '\0');
  std::ifstream(path, std::ios::binary).read(text.data(), static_cast<std::streamsize>(text.size()));
  std::erase(text, '\0');
  return text;
}

bool holds_json(const std::string& path) {
  const std::string text = opening(path);
  const std::size_t first = text.find_first_not_of(" \t\r\n\xEF\xBB\xBF\xFE\xFF");
  return first != std::string::npos && text[first] == '{';
}

/// Columns under headings such as x, w and exact are data, even where they have the shape of a tableau.
bool holds_columns(const std::string& path) {
  const std::string text = opening(path);
  const std::string_view header = std::string_view(text).substr(0, text.find('\n'));
  const std::vector<std::string_view> headings = split(header, ',');
  return headings.size() > 1 && std::all_of(headings.begin(), headings.end(), [](std::string_view word) {
           return is_letter(character_at(word, 0)) && !has_any_of(word, " =") && !reading::array_name(word) &&
                  reading::role_of_word(word) == reading::Role::unknown && !reading::setting_key(word);
         });
}

bool holds_scheme(const std::string& path) {
  if (opening(path).find("\"tabopt-scheme/") != std::string::npos) return true;
  const std::string extension = lower_case(fs::path(path).extension().string());
  if (extension == ".svg" || extension == ".png" || extension == ".vtk" || extension == ".html") return false;
  if (holds_columns(path)) return false;
  try {
    parse_methods(read_file(path, limits::file_bytes));
    return true;
  } catch (const InputError&) {
    return false;
  }
}

/// The file behind a scheme argument, which may end in ":tvd" or in the name of one of the file's methods.
std::string file_of(const FileUse& input) {
  std::string path = input.path;
  std::error_code ignored;
  while (input.content == Content::scheme && !fs::exists(path, ignored) &&
         path.find(':') != std::string::npos)
    path.resize(path.rfind(':'));
  return path;
}

bool may_replace(const FileUse& output, const FileUse& input) {
  if (output.content != input.content) return false;
  return output.content == Content::state ||
         (output.content == Content::scheme && file_of(input) == input.path && holds_json(input.path));
}

void check_replacement(const FileUse& output, std::span<const FileUse> inputs) {
  for (const FileUse& input : inputs) {
    std::error_code ignored;
    if (input.path != "-" && fs::equivalent(output.path, file_of(input), ignored) &&
        !may_replace(output, input)) {
      throw InputError(output.path,
                       fmt::format("this is an input of the run ({}), and would be overwritten by {}",
                                   input.option, output.option));
    }
  }
  // The search says for itself what is wrong with a file that is not its checkpoint.
  if (output.content == Content::checkpoint) return;
  const auto refuse = [&](std::string_view what) {
    throw InputError(output.path, fmt::format("this file holds {}, and would be overwritten by {}; choose "
                                              "another name, or remove the file",
                                              what, output.option));
  };
  if (opening(output.path).find("\"tabopt-checkpoint/") != std::string::npos) refuse("a checkpoint");
  if (output.content != Content::scheme && output.content != Content::exported && holds_scheme(output.path))
    refuse("a scheme");
}

}  // namespace

void check_files(std::span<const FileUse> inputs, std::span<const FileUse> outputs) {
  std::map<std::string, const FileUse*> taken;
  for (const FileUse& output : outputs) {
    const bool dash = output.path == "-";
    if (dash && output.dash == Dash::refused)
      throw InputError(output.option, "this cannot go to standard output; give a file name");
    if (!dash) check_writable(output.path);
    std::error_code ignored;
    if (!dash && fs::is_other(output.path, ignored)) continue;  // A device or a pipe takes any number.
    const auto [earlier, is_new] = taken.emplace(dash ? "-" : file_identity(output.path), &output);
    if (!is_new) {
      throw InputError(fmt::format("{} {} and {} {} name the same file", earlier->second->option,
                                   earlier->second->path, output.option, output.path));
    }
    if (!dash && fs::exists(output.path, ignored)) check_replacement(output, inputs);
  }
}

}  // namespace tabopt
