#include <algorithm>
#include <cmath>
#include <fstream>

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <tabopt/solver/run.hpp>
#include <tabopt/tableau/error.hpp>

#include "run_support.hpp"

namespace tabopt {
namespace {

/// The least of the machine's memory, the address space limit and the limit of a container.
double usable_memory() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  if (double container = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> container) {
    bytes = std::min(bytes, container);
  }
  return bytes;
}

}  // namespace

ErrorNorms error_norms(std::span<const double> values, std::span<const double> reference, double cell_size) {
  ErrorNorms norms;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double error = std::abs(values[i] - reference[i]);
    norms.l1 += error;
    norms.l2 += error * error;
    norms.linf = std::max(norms.linf, error);
  }
  return {norms.l1 * cell_size, std::sqrt(norms.l2 * cell_size), norms.linf};
}

void require_positive(std::string_view what, std::optional<double> value) {
  if (value && !(*value > 0 && std::isfinite(*value))) {
    throw InputError(fmt::format("{} must be positive, but is {}", what, *value));
  }
}

void require_within(std::string_view what, std::optional<double> value, double least, double most) {
  if (value && !(*value >= least && *value <= most)) {
    throw InputError(fmt::format("{} must be from {:g} to {:g}, but is {}", what, least, most, *value));
  }
}

void require_memory(double cells, double bytes_per_cell) {
  const double usable = usable_memory();
  if (cells * bytes_per_cell <= usable) return;
  throw InputError(fmt::format("{:g} cells need about {:.3g} GB of memory, but there are {:.3g} GB", cells,
                               cells * bytes_per_cell / 1e9, usable / 1e9));
}

void require_feasible_steps(double duration, double dt) {
  constexpr double most_steps = 1e12;
  if (duration <= dt * most_steps) return;
  throw InputError(fmt::format("a time step of {:.3g} would take {:.3g} steps to reach the final time", dt,
                               duration / dt));
}

RunLog::RunLog(RunSummary& summary, double start_time, double final_time, const ProgressHandler& handler)
    : summary_(&summary), start_time_(start_time), final_time_(final_time), handler_(&handler) {
  summary.time = start_time;
}

void RunLog::record_step(double time) {
  summary_->time = time;
  const RunProgress progress{++summary_->steps, time, (time - start_time_) / (final_time_ - start_time_)};
  if (*handler_ && !(*handler_)(progress) && running()) {
    summary_->failure = fmt::format("stopped after step {}, at time {:.6g}", progress.steps, time);
  }
}

void RunLog::finish(const Cascade& cascade) {
  summary_->seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
  summary_->levels = cascade.counts();
  summary_->implicit_solves = cascade.implicit_solves();
  summary_->repaired_steps = cascade.repairs();
}

}  // namespace tabopt
