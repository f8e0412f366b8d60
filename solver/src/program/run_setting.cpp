#include "program/run_setting.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <system_error>

#include <fmt/format.h>
#include <unistd.h>

#include <tabopt/tableau/error.hpp>

extern char** environ;  // Not every system's headers declare it.

namespace tabopt::program {

RunFolder::RunFolder() {
  const char* chosen = std::getenv("TMPDIR");
  const std::filesystem::path parent = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
  std::string name = std::filesystem::absolute(parent) / "tabopt-run-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw InputError(parent.string(), fmt::format("cannot create a temporary folder: {}; set TMPDIR",
                                                  std::generic_category().message(errno)));
  }
  path_ = name;
}

RunFolder::~RunFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string RunFolder::write(const std::string& name, std::string_view content) const {
  std::string path = path_ / name;
  // Nobody reads it before it is whole, and waiting for the disk would take longer than a short run.
  if (!(std::ofstream(path, std::ios::binary) << content << std::flush))
    throw InputError(path, "cannot write");
  return path;
}

std::optional<std::filesystem::path> RunFolder::find(const std::string& name) const {
  std::error_code error;
  if (std::filesystem::is_regular_file(path_ / name, error)) return path_ / name;
  std::vector<std::filesystem::path> found;
  for (const auto& entry : std::filesystem::directory_iterator(path_, error)) {
    if (entry.path().stem() == name && entry.is_regular_file(error)) found.push_back(entry.path());
  }
  return found.size() == 1 ? std::optional(found.front()) : std::nullopt;
}

std::vector<std::string> run_environment() {
  // Outside a launcher such variables are the user's own settings, for a program that starts mpirun itself.
  constexpr std::array marks_of_rank = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK",
                                        "MV2_COMM_WORLD_RANK", "SLURM_STEP_NUM_TASKS"};
  constexpr std::array launchers_own = {"OMPI_",  "ORTE_",           "PRTE_",      "PMIX_",       "PMI_",
                                        "HYDRA_", "MV2_COMM_WORLD_", "SLURM_STEP", "SLURM_PROCID"};
  const bool is_rank =
      std::ranges::any_of(marks_of_rank, [](const char* name) { return std::getenv(name) != nullptr; });
  std::vector<std::string> lines;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view line = *entry;
    const auto begins = [&](const char* prefix) { return line.starts_with(prefix); };
    if (!is_rank || std::ranges::none_of(launchers_own, begins) || begins("OMPI_ALLOW_"))
      lines.emplace_back(line);
  }
  if (std::getenv("OMP_NUM_THREADS") == nullptr) lines.emplace_back("OMP_NUM_THREADS=1");
  return lines;
}

void RunTimeout::record(double size, double seconds) {
  const std::scoped_lock lock(mutex_);
  double& slowest = slowest_[std::ilogb(size)];
  slowest = std::max(slowest, seconds);
}

double RunTimeout::seconds_for(double size) const {
  constexpr double before_any_run = 60;  // An interpreter may have to compile its libraries first.
  constexpr double margin = 20;          // For harder starts, slow Newton iterations and a busy machine.
  constexpr double least = 2;            // A short run may have to wait this long for a core or a disk.
  if (fixed_) return *fixed_;
  const std::scoped_lock lock(mutex_);
  if (slowest_.empty()) return before_any_run;
  // A run takes no longer than a larger one, and at most in proportion to a smaller one.
  double expected = std::numeric_limits<double>::infinity();
  for (const auto& [exponent, seconds] : slowest_)
    expected = std::min(expected, seconds * std::max(1.0, size / std::ldexp(1.0, exponent)));
  return std::max(least, margin * expected);
}

}  // namespace tabopt::program
