#include "support/support.hpp"

#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>

extern char** environ;  // macOS declares it in no header.

namespace tabopt::testing {

TemporaryFolder::TemporaryFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "tabopt-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
  root_ = pattern;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(root_, ignored);
}

std::string TemporaryFolder::write(std::string_view name, std::string_view content) const {
  std::ofstream(path(name), std::ios::binary) << content;
  return path(name);
}

std::string TemporaryFolder::read(std::string_view name) const {
  return read_file(path(name), std::size_t{1} << 30);
}

Outcome run_program(std::vector<std::string> command, std::string_view input,
                    const std::function<void(int)>& meanwhile) {
  const TemporaryFolder folder;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 0, folder.write("in", input).c_str(), O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 1, folder.path("out").c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, 2, folder.path("err").c_str(), O_WRONLY | O_CREAT, 0600);
  std::vector<char*> arguments(command.size() + 1, nullptr);
  for (std::size_t i = 0; i < command.size(); ++i) arguments[i] = command[i].data();
  pid_t child = 0;
  const int failure = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) throw std::runtime_error("cannot run " + command[0]);
  if (meanwhile) meanwhile(child);
  int status = 0;
  waitpid(child, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), folder.read("out"),
          folder.read("err")};
}

Outcome run_tabopt(std::vector<std::string> arguments, std::string_view input,
                   const std::function<void(int)>& meanwhile) {
  arguments.insert(arguments.begin(), tabopt_program());
  return run_program(std::move(arguments), input, meanwhile);
}

std::string tabopt_program() {
  return TABOPT_PROGRAM;
}

std::filesystem::path source_folder() {
  return TABOPT_SOURCE_DIR;
}

std::optional<std::filesystem::path> external_corpus() {
  const char* folder = std::getenv("TABOPT_CORPUS");
  if (folder == nullptr || *folder == '\0') return std::nullopt;
  return folder;
}

Scheme built_in(std::string_view name) {
  return catalogue_scheme(name).value();
}

std::string input_error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

}  // namespace tabopt::testing
