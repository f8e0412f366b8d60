#pragma once

#include <memory>

#include <tabopt/optimizer/search.hpp>

namespace tabopt::cli {

/// The MPI ranks, when mpirun or srun started this process as one of several; otherwise null. With
/// `threads` at 0, ranks that share a machine get one thread each.
/// Throws InputError under such a launcher if the program was built without MPI, or with another MPI library
/// than the launcher's.
std::unique_ptr<Cluster> join_cluster(int& threads);

}  // namespace tabopt::cli
