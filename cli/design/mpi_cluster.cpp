#include "design/mpi_cluster.hpp"

#include <chrono>
#include <cstdio>
#include <exception>
#include <numeric>
#include <thread>

#include <fmt/format.h>

#ifdef TABOPT_HAS_MPI
#include <mpi.h>
#endif

#include <tabopt/tableau/error.hpp>

#include "support/launcher.hpp"

namespace tabopt::cli {
namespace {

#ifdef TABOPT_HAS_MPI
/// A barrier that sleeps. MPI's own spins, and takes the core from a rank that is still at work.
void wait_for_all_ranks() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;)
    std::this_thread::sleep_for(std::chrono::microseconds(100));
}

class MpiCluster : public Cluster {
 public:
  MpiCluster() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }
  MpiCluster(const MpiCluster&) = delete;
  MpiCluster& operator=(const MpiCluster&) = delete;

  /// After an error the other ranks may be waiting. Leaving without MPI_Finalize makes the launcher end them.
  /// Otherwise no rank leaves before the first has written its files: after Ctrl-C, Open MPI kills every rank
  /// as soon as one has ended.
  ~MpiCluster() override {
    if (std::uncaught_exceptions() > 0) return;
    std::fflush(stdout);
    wait_for_all_ranks();
    MPI_Finalize();
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }

  std::vector<std::vector<double>> all_gather(const std::vector<double>& mine) override {
    wait_for_all_ranks();
    const int count = static_cast<int>(mine.size());
    std::vector<int> counts(size_);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, MPI_COMM_WORLD);
    std::vector<int> offsets(size_ + 1);
    std::partial_sum(counts.begin(), counts.end(), offsets.begin() + 1);
    std::vector<double> all(offsets.back());
    MPI_Allgatherv(mine.data(), count, MPI_DOUBLE, all.data(), counts.data(), offsets.data(), MPI_DOUBLE,
                   MPI_COMM_WORLD);
    std::vector<std::vector<double>> messages(size_);
    for (int r = 0; r < size_; ++r)
      messages[r].assign(all.begin() + offsets[r], all.begin() + offsets[r + 1]);
    return messages;
  }

  static int ranks_on_this_machine() {
    MPI_Comm local = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &local);
    int count = 0;
    MPI_Comm_size(local, &count);
    MPI_Comm_free(&local);
    return count;
  }

 private:
  int rank_ = 0;
  int size_ = 1;
};
#endif

}  // namespace

std::unique_ptr<Cluster> join_cluster([[maybe_unused]] int& threads) {
  const Launch tasks = launch();
  if (tasks.tasks == 1) return nullptr;
#ifdef TABOPT_HAS_MPI
  auto cluster = std::make_unique<MpiCluster>();
  if (cluster->size() != tasks.tasks) {
    throw InputError(
        fmt::format("the launcher started {} tasks ({}), but MPI joined {}, so they would repeat one search "
                    "and write the "
                    "same files; use the mpirun of the MPI library that tabopt was built with, or srun "
                    "--mpi=pmix, or, {}",
                    tasks.tasks, tasks.variable, cluster->size(), independent_tasks_advice));
  }
  if (MpiCluster::ranks_on_this_machine() > 1 && threads == 0) threads = 1;
  return cluster;
#else
  throw InputError(fmt::format(
      "this tabopt was built without MPI, so all {} tasks would repeat one search and write the same files; "
      "run it without the launcher, where it uses every core of one machine, or build it from source with "
      "your MPI library, or, {}",
      tasks.tasks, independent_tasks_advice));
#endif
}

}  // namespace tabopt::cli
