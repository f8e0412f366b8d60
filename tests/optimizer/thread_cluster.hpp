#pragma once

#include <barrier>
#include <cstddef>
#include <functional>
#include <thread>
#include <vector>

#include <tabopt/optimizer/search.hpp>

namespace tabopt::testing {

/// Calls `work` on so many threads, each of which is one rank of a cluster.
inline void on_thread_cluster(int size, const std::function<void(Cluster&)>& work) {
  struct Shared {
    std::barrier<> barrier;
    std::vector<std::vector<double>> messages;
  };
  class Member : public Cluster {
   public:
    Member(Shared& shared, int rank) : shared_(shared), rank_(rank) {}
    [[nodiscard]] int rank() const override { return rank_; }
    [[nodiscard]] int size() const override { return static_cast<int>(shared_.messages.size()); }
    std::vector<std::vector<double>> all_gather(const std::vector<double>& mine) override {
      shared_.messages[static_cast<std::size_t>(rank_)] = mine;
      shared_.barrier.arrive_and_wait();
      std::vector<std::vector<double>> all = shared_.messages;
      shared_.barrier.arrive_and_wait();
      return all;
    }

   private:
    Shared& shared_;
    int rank_;
  };
  Shared shared{std::barrier<>(size), std::vector<std::vector<double>>(static_cast<std::size_t>(size))};
  std::vector<std::jthread> threads;
  threads.reserve(shared.messages.size());
  for (int rank = 0; rank < size; ++rank) {
    threads.emplace_back([&shared, &work, rank] {
      Member member(shared, rank);
      work(member);
    });
  }
}

}  // namespace tabopt::testing
