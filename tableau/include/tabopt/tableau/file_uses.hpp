#pragma once

#include <span>
#include <string>

namespace tabopt {

/// What a file holds, which decides what it may replace. Only a scheme, an export or a checkpoint may replace
/// a file that holds a scheme, and only a checkpoint a checkpoint.
enum class Content {
  other,       ///< A table, a plot, a page.
  scheme,      ///< A scheme file. It may replace the JSON scheme that it was made from.
  exported,    ///< A scheme in any form. It replaces no input.
  state,       ///< A flow. It may replace the state that the run continues.
  checkpoint,  ///< Both read and written.
};

/// What the path "-" means to an output.
enum class Dash { refused, standard_output };

/// A file that a run reads or writes.
struct FileUse {
  std::string option;  ///< How a message names it, such as "--plot".
  std::string path;
  Content content = Content::other;
  Dash dash = Dash::refused;
};

/// The check of a run's files, before its work. Throws InputError if an output cannot be written, if two
/// outputs are one file by any route, or if an output would replace an input, a scheme or a checkpoint that
/// it may not.
void check_files(std::span<const FileUse> inputs, std::span<const FileUse> outputs);

}  // namespace tabopt
