#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/limits.hpp>

namespace tabopt {
namespace {

namespace fs = std::filesystem;

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

[[noreturn]] void fail(const fs::path& path, const char* action, int code = errno) {
  throw InputError(path.string(),
                   fmt::format("cannot {}: {}", action, std::generic_category().message(code)));
}

/// Devices and pipes cannot be replaced by renaming.
bool is_stream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored);
}

fs::path behind_links(fs::path path) {
  std::error_code error;
  for (int hops = 0; hops < 40 && fs::is_symlink(path, error); ++hops) {
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return path;
}

fs::path temporary_beside(const fs::path& target) {
  static std::atomic<unsigned> count = 0;
  return target.parent_path() / fmt::format(".tabopt-{}-{}.tmp", getpid(), count++);
}

bool write_all(std::FILE* file, std::string_view content) {
  return (content.empty() || std::fwrite(content.data(), 1, content.size(), file) == content.size()) &&
         std::fflush(file) == 0;
}

}  // namespace

std::string read_file(const fs::path& path, std::size_t max_bytes) {
  const bool piped = path == "-";
  const fs::path label = piped ? "standard input" : path;
  const File opened(piped ? nullptr : std::fopen(path.c_str(), "rb"));
  std::FILE* file = piped ? stdin : opened.get();
  if (file == nullptr) fail(label, "read");
  struct stat status {};
  if (fstat(fileno(file), &status) != 0) fail(label, "read");
  if (S_ISCHR(status.st_mode)) max_bytes = std::min(max_bytes, limits::file_bytes);
  const auto check_size = [&](std::size_t size) {
    if (size > max_bytes)
      throw InputError(label.string(), fmt::format("larger than the limit of {} bytes", max_bytes));
  };
  std::string bytes;
  if (S_ISREG(status.st_mode)) {
    check_size(status.st_size);
    bytes.reserve(status.st_size);
  }
  std::array<char, 65536> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file)) {
    check_size(bytes.size() + count);
    bytes.append(block.data(), count);
  }
  if (std::ferror(file) != 0) fail(label, "read");
  return bytes;
}

void check_writable(const fs::path& path) {
  if (path.empty()) throw InputError("the output path is empty");
  struct stat status {};
  if (stat(path.c_str(), &status) == 0) {
    if (S_ISDIR(status.st_mode)) fail(path, "write", EISDIR);
    if (access(path.c_str(), W_OK) != 0) fail(path, "write");
  } else if (errno != ENOENT) {
    fail(path, "write");
  }
  if (is_stream(path)) return;
  const fs::path probe = temporary_beside(behind_links(path));
  if (!File(std::fopen(probe.c_str(), "wbx"))) fail(path, "write");
  std::remove(probe.c_str());
}

std::string file_identity(const fs::path& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) == 0) return fmt::format("{}:{}", status.st_dev, status.st_ino);
  const fs::path target = behind_links(path);
  if (stat((target.has_parent_path() ? target.parent_path() : ".").c_str(), &status) != 0)
    return target.lexically_normal().string();
  return fmt::format("{}:{}/{}", status.st_dev, status.st_ino, target.filename().string());
}

void write_file_atomically(const fs::path& path, std::string_view content) {
  check_writable(path);
  if (is_stream(path)) {
    const File file(std::fopen(path.c_str(), "wb"));
    if (!file || !write_all(file.get(), content)) fail(path, "write");
    return;
  }
  // A write past this limit ends the process by a signal, which would leave the temporary file behind.
  if (rlimit size{}; getrlimit(RLIMIT_FSIZE, &size) == 0 && content.size() > size.rlim_cur)
    fail(path, "write", EFBIG);
  const fs::path target = behind_links(path);
  const fs::path temporary = temporary_beside(target);
  const File file(std::fopen(temporary.c_str(), "wbx"));
  if (!file) fail(path, "write");
  struct stat old {};
  if (stat(target.c_str(), &old) == 0) fchmod(fileno(file.get()), old.st_mode & 0777U);
  if (!write_all(file.get(), content) || fsync(fileno(file.get())) != 0 ||
      std::rename(temporary.c_str(), target.c_str()) != 0) {
    const int code = errno;
    std::remove(temporary.c_str());
    fail(path, "write", code);
  }
}

}  // namespace tabopt
