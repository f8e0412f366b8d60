#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// What surrounds one run of a user's program: its folder, its environment and its time.
namespace tabopt::program {

/// A new temporary folder that only this user can enter. It is removed with all that it holds.
class RunFolder {
 public:
  /// Throws InputError.
  RunFolder();
  RunFolder(const RunFolder&) = delete;
  RunFolder& operator=(const RunFolder&) = delete;
  ~RunFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Creates a file and returns its path. Throws InputError.
  [[nodiscard]] std::string write(const std::string& name, std::string_view content) const;
  /// The file of this name, or else of this name and an extension, which some writers add by themselves.
  [[nodiscard]] std::optional<std::filesystem::path> find(const std::string& name) const;

 private:
  std::filesystem::path path_;
};

/// This process's environment, without what would make a child take itself for the same MPI rank. As runs go
/// side by side, OMP_NUM_THREADS is 1 unless it is set.
std::vector<std::string> run_environment();

/// When a run is taken to hang, from the times of those that succeeded. Any thread may use it.
class RunTimeout {
 public:
  /// `fixed` seconds override the rule.
  explicit RunTimeout(std::optional<double> fixed) : fixed_(fixed) {}

  /// `size` is the steps times the stages.
  void record(double size, double seconds);
  [[nodiscard]] double seconds_for(double size) const;

 private:
  std::optional<double> fixed_;
  mutable std::mutex mutex_;
  std::map<int, double> slowest_;  ///< In seconds, by the binary exponent of the size.
};

}  // namespace tabopt::program
