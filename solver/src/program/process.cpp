#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <tabopt/solver/process.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>
#include <tabopt/tableau/text_layout.hpp>

extern char** environ;  // Not every system's headers declare it.

namespace tabopt {
namespace {

using ProcessClock = std::chrono::steady_clock;

/// Enough for the last lines of a traceback.
constexpr std::size_t kept_error_bytes = 300;
/// How often a silent program's `stop` is asked. Its output and its end wake the caller at once.
constexpr int stop_interval_ms = 20;
/// After more seconds between two looks, this process was suspended, as by Ctrl-Z. That is not the program's
/// time.
constexpr double longest_pause = 0.25;
/// After SIGTERM, for a launcher to end what it started in other process groups.
constexpr double seconds_to_tidy_up = 0.2;

double seconds_after(ProcessClock::time_point start) {
  return std::chrono::duration<double>(ProcessClock::now() - start).count();
}

[[noreturn]] void refuse_to_start(const std::string& what, int code = errno) {
  throw InputError(fmt::format("cannot {}: {}", what, std::generic_category().message(code)));
}

class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { reset(); }

  [[nodiscard]] int get() const { return number_; }
  void reset(int number = -1) {
    if (number_ >= 0) close(number_);
    number_ = number;
  }

 private:
  int number_;
};

/// A pipe that no other child inherits.
bool open_pipe(std::array<int, 2>& ends) {
#ifdef __APPLE__  // It has no pipe2.
  return pipe(ends.data()) == 0 && fcntl(ends[0], F_SETFD, FD_CLOEXEC) == 0 &&
         fcntl(ends[1], F_SETFD, FD_CLOEXEC) == 0;
#else
  return pipe2(ends.data(), O_CLOEXEC) == 0;
#endif
}

/// One output of the child.
struct OutputPipe {
  OutputPipe() {
    std::array<int, 2> ends{};
    if (!open_pipe(ends)) refuse_to_start("create a pipe");
    reading.reset(ends[0]);
    writing.reset(ends[1]);
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
  }

  /// Appends one block of what has arrived, and returns its size.
  std::size_t read_into(std::string& text) {
    std::array<char, 65536> block;
    const ssize_t count = reading.get() < 0 ? -1 : read(reading.get(), block.data(), block.size());
    if (count == 0) reading.reset();
    if (count <= 0) return 0;
    text.append(block.data(), count);
    return count;
  }

  Descriptor reading;
  Descriptor writing;
};

/// A file and not a pipe, so that a program may leave it unread.
int open_input(std::string_view input) {
  if (input.empty()) return open("/dev/null", O_RDONLY | O_CLOEXEC);
  std::FILE* file = std::tmpfile();
  if (file == nullptr) return -1;
  const bool written =
      std::fwrite(input.data(), 1, input.size(), file) == input.size() && std::fseek(file, 0, SEEK_SET) == 0;
  const int copy = written ? fcntl(fileno(file), F_DUPFD_CLOEXEC, 0) : -1;
  std::fclose(file);
  return copy;
}

std::vector<char*> pointers_to(const std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (const std::string& text : texts) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

pid_t spawn_group(const ProcessRequest& request, const std::array<int, 3>& streams) {
  const std::vector<char*> words = pointers_to(request.words);
  const std::vector<char*> environment =
      request.environment ? pointers_to(*request.environment) : std::vector<char*>();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int k = 0; k < 3; ++k) posix_spawn_file_actions_adddup2(&actions, streams[k], k);
#if defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 234
  posix_spawn_file_actions_addclosefrom_np(&actions, 3);  // Such as the sockets of an MPI rank.
#endif
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  pid_t child = 0;
  const int code = posix_spawnp(&child, words.front(), &actions, &attributes, words.data(),
                                request.environment ? environment.data() : environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (code == ENOEXEC) {
    throw InputError(
        fmt::format("cannot start {}: a script needs a first line with #!, or its interpreter in "
                    "front of it",
                    excerpt(request.words.front())));
  }
  if (code != 0) refuse_to_start("start " + excerpt(request.words.front()), code);
  return child;
}

/// A child and all that it starts. The child is reaped last, so that the group's number stays its own.
class ProcessGroup {
 public:
  explicit ProcessGroup(pid_t leader) : leader_(leader) {
#ifdef SYS_pidfd_open
    end_.reset(static_cast<int>(syscall(SYS_pidfd_open, leader, 0)));
#endif
  }
  ProcessGroup(const ProcessGroup&) = delete;
  ProcessGroup& operator=(const ProcessGroup&) = delete;
  ~ProcessGroup() {
    finish();
  }

  /// Until one of the two can be read, the leader ends, or a short while has passed.
  void wait(int output, int errors) const {
    std::array<pollfd, 3> watched{{{output, POLLIN, 0}, {errors, POLLIN, 0}, {end_.get(), POLLIN, 0}}};
    // Where the system cannot signal the end, it is usually just after both outputs have closed.
    const bool blind = output < 0 && errors < 0 && end_.get() < 0;
    poll(watched.data(), watched.size(), blind ? 1 : stop_interval_ms);
  }

  [[nodiscard]] bool leader_ended() const {
    siginfo_t info{};
    return waitid(P_PID, leader_, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
  }

  void ask_to_end() const {
    kill(-leader_, SIGTERM);
    const auto asked = ProcessClock::now();
    while (!leader_ended() && seconds_after(asked) < seconds_to_tidy_up) wait(-1, -1);
  }

  /// Kills what is left, and returns the leader's status.
  int finish() {
    int status = 0;
    if (const pid_t leader = std::exchange(leader_, 0); leader != 0) {
      kill(-leader, SIGKILL);
      kill(leader, SIGKILL);  // It may have left its group.
      while (waitpid(leader, &status, 0) < 0 && errno == EINTR) {
      }
    }
    return status;
  }

 private:
  pid_t leader_;
  Descriptor end_;  ///< Readable once the leader has ended.
};

std::string failure_of_status(int status) {
  if (WIFSIGNALED(status))
    return fmt::format("it was ended by signal {} ({})", WTERMSIG(status), strsignal(WTERMSIG(status)));
  return WEXITSTATUS(status) == 0 ? "" : fmt::format("it exited with status {}", WEXITSTATUS(status));
}

bool is_executable_file(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored) && access(path.c_str(), X_OK) == 0;
}

}  // namespace

std::string ProcessResult::with_last_words(const std::string& cause) const {
  std::vector<std::string_view> lines = split(last_errors, '\n');
  std::string words;
  if (last_errors.size() == kept_error_bytes && lines.size() > 2) lines.erase(lines.begin());  // It is cut.
  for (const std::string_view line : lines) {
    if (!trimmed(line).empty()) words.append(words.empty() ? "" : " | ").append(trimmed(line));
  }
  return words.empty() ? cause : fmt::format("{}; its standard error ends with: {}", cause, printable(words));
}

ProcessResult run_process(const ProcessRequest& request) {
  if (request.words.empty()) throw InputError("there is no program to start");
  const Descriptor input(open_input(request.input));
  if (input.get() < 0) refuse_to_start("create a program's input");
  OutputPipe output;
  OutputPipe errors;
  auto looked = ProcessClock::now();
  ProcessGroup group(spawn_group(request, {input.get(), output.writing.get(), errors.writing.get()}));
  output.writing.reset();
  errors.writing.reset();

  ProcessResult result;
  std::size_t written = 0;
  std::optional<int> status;
  std::optional<std::string> stopped;
  // The end of the outputs is not waited for, since a child that the program left may hold them open.
  while (!stopped) {
    if (!status) group.wait(output.reading.get(), errors.reading.get());
    if (!status && group.leader_ended()) status = group.finish();
    const std::size_t arrived = output.read_into(result.output) + errors.read_into(result.last_errors);
    result.last_errors.erase(0, std::max(result.last_errors.size(), kept_error_bytes) - kept_error_bytes);
    result.seconds += std::min(seconds_after(looked), longest_pause);
    looked = ProcessClock::now();
    written += arrived;
    if (status && arrived == 0) break;
    if (written > request.max_output) {
      stopped = fmt::format("it was stopped after printing more than {} bytes", request.max_output);
    } else if (request.stop && !status) {
      stopped = request.stop(result.seconds);
    }
  }
  if (!status) group.ask_to_end();
  result.failure = stopped ? *stopped : failure_of_status(status.value_or(0));
  return result;
}

bool program_exists(const std::string& program) {
  if (program.find('/') != std::string::npos) return is_executable_file(program);
  const char* folders = std::getenv("PATH");
  return std::ranges::any_of(
      split(folders != nullptr ? folders : "/bin:/usr/bin", ':'),
      [&](std::string_view folder) { return is_executable_file(std::filesystem::path(folder) / program); });
}

}  // namespace tabopt
