#include <algorithm>
#include <array>
#include <vector>

#include "euler/acoustics/acoustic_solver.hpp"
#include "euler/acoustics/axis_modes.hpp"
#include "euler/acoustics/dense_lu.hpp"
#include "huge_pages.hpp"
#include "parallel.hpp"

// Periodic and wall boundaries are diagonal in AxisModes: each pair of modes is a 3 x 3 system. Zero gradient
// is not, but differs from a wall only in a few ghost cells, so it is the wall's solve with a correction of
// low rank (the capacitance matrix method: Buzbee, Dorr, George and Golub, SIAM J. Numer. Anal. 8, 1971).
// Modes of even and odd index do not mix, as both ends are alike.
//
// One axis is called the line. If it has zero gradient, each mode across it needs a system of at most 5
// unknowns. If the other axis has it too, the ghosts of that one remain as four dense systems of (rank * line
// modes / 2) unknowns.

namespace tabopt::euler {
namespace {

constexpr std::size_t max_rank = 2 * max_reach - 1;
constexpr std::size_t task_lines = 8;

/// One pair of modes. The density is multiplied by C, so that t and C enter only as tau = t C.
struct Amplitudes {
  double density = 0;
  double along = 0;  ///< the momentum along the line
  double across = 0;

  void add(double factor, const Amplitudes& other) {
    density += factor * other.density;
    along += factor * other.along;
    across += factor * other.across;
  }

  [[nodiscard]] double dot(const Amplitudes& other) const {
    return density * other.density + along * other.along + across * other.across;
  }
};

/// One member of amplitudes that lie `stride` apart.
struct Coefficients {
  Amplitudes* first;
  std::size_t stride;
  double Amplitudes::*member;

  double& operator[](std::size_t index) const { return first[index * stride].*member; }
};

/// Cells that lie `stride` apart, less a constant.
struct Sources {
  const double* first;
  std::size_t stride;
  double constant;

  double operator[](std::size_t index) const { return first[index * stride] - constant; }
};

/// Cells that lie `stride` apart.
struct Targets {
  double* first;
  std::size_t stride;

  double& operator[](std::size_t index) const { return first[index * stride]; }
};

using Ghost = AxisModes::Ghost;
Amplitudes line_probe(const Ghost& ghost) {
  return {ghost.probe_density, ghost.probe_momentum, 0};
}
Amplitudes line_source(const Ghost& ghost) {
  return {ghost.source_density, ghost.source_momentum, 0};
}
Amplitudes cross_probe(const Ghost& ghost) {
  return {ghost.probe_density, 0, ghost.probe_momentum};
}
Amplitudes cross_source(const Ghost& ghost) {
  return {ghost.source_density, 0, ghost.source_momentum};
}

bool line_is_x(const Grid& grid) {
  return grid.y.boundary != Boundary::zero_gradient ||
         (grid.x.boundary == Boundary::zero_gradient && grid.x.cells <= grid.y.cells);
}

class ModalSolver final : public AcousticSolver {
 public:
  ModalSolver(const Grid& grid, const Stencil& stencil, int threads)
      : grid_(grid),
        threads_(threads),
        along_x_(line_is_x(grid)),
        line_(along_x_ ? grid.x : grid.y, stencil),
        cross_(along_x_ ? grid.y : grid.x, stencil),
        modes_(large_vector<std::vector<Amplitudes>>(line_.count() * cross_.count())),
        line_systems_(line_.rank > 0 ? 2 * cross_.count() : 0, DenseLu(line_.rank)) {
    for (int thread = 0; thread < threads; ++thread) {
      workers_.push_back({LineTransform(along_x_ ? grid.x : grid.y),
                          LineTransform(along_x_ ? grid.y : grid.x),
                          std::vector<Amplitudes>(cross_.rank > 0 ? line_.count() : 0)});
    }
    for (std::size_t index = 0; index < 4 && cross_.rank > 0; ++index) {
      const std::size_t size = cross_.rank * ((line_.count() + 1 - index % 2) / 2);
      classes_.push_back({index % 2, index / 2, DenseLu(size), std::vector<double>(size),
                          std::vector<double>(size * line_.rank)});
    }
  }

  void solve(double t, double speed, const double* r, double* w) override {
    factor(t * speed);
    transform_forward(speed, r);
    for_lines(cross_.count(), [&](std::size_t q, Worker& /*worker*/) { solve_line(q, line(q)); });
    if (cross_.rank > 0) {
      correct_across();
    }
    transform_back(speed, r, w);
  }

 private:
  struct Worker {
    LineTransform line;
    LineTransform cross;
    std::vector<Amplitudes> correction;
  };

  /// The ghosts across the line, for the modes of one parity along it and one across it.
  struct ParityClass {
    std::size_t line_parity;
    std::size_t cross_parity;
    DenseLu system;
    std::vector<double> ghosts;
    std::vector<double> responses;  ///< of the line's ghosts to these, while the system is built
  };

  template <class Work>
  void for_lines(std::size_t count, const Work& work) {
    parallel_for_groups(count, task_lines, threads_,
                        [&](std::size_t index, std::size_t thread) { work(index, workers_[thread]); });
  }

  Amplitudes* line(std::size_t q) { return &modes_[q * line_.count()]; }

  /// The solution for a pair of modes, with walls in place of zero gradient.
  [[nodiscard]] Amplitudes respond(std::size_t p, std::size_t q, const Amplitudes& r) const {
    const double b = 1 + tau_ * (line_.damping[p] + cross_.damping[q]);
    const double along = tau_ * line_.k[p];
    const double across = tau_ * cross_.k[q];
    const double density =
        (b * r.density - along * r.along - across * r.across) / (b * b + along * along + across * across);
    const double inverse_b = 1 / b;
    return {density, (r.along + along * density) * inverse_b, (r.across + across * density) * inverse_b};
  }

  void solve_line(std::size_t q, Amplitudes* values) const {
    for (std::size_t p = 0; p < line_.count(); ++p) {
      values[p] = respond(p, q, values[p]);
    }
    for (std::size_t parity = 0; parity < 2 && line_.rank > 0; ++parity) {
      std::array<double, max_rank> ghosts{};
      for (std::size_t p = parity; p < line_.count(); p += 2) {
        for (std::size_t a = 0; a < line_.rank; ++a) {
          ghosts.at(a) += line_probe(line_.ghost(p, a)).dot(values[p]);
        }
      }
      line_systems_[2 * q + parity].solve(ghosts.data());
      for (std::size_t p = parity; p < line_.count(); p += 2) {
        Amplitudes source;
        for (std::size_t a = 0; a < line_.rank; ++a) {
          source.add(ghosts.at(a), line_source(line_.ghost(p, a)));
        }
        values[p].add(tau_, respond(p, q, source));
      }
    }
  }

  void correct_across() {
    parallel_for(classes_.size(), threads_, [&](std::size_t index, std::size_t /*thread*/) {
      ParityClass& group = classes_[index];
      std::fill(group.ghosts.begin(), group.ghosts.end(), 0.0);
      for (std::size_t q = group.cross_parity; q < cross_.count(); q += 2) {
        for_ghosts(group, [&](std::size_t unknown, std::size_t p, std::size_t b) {
          group.ghosts[unknown] += cross_probe(cross_.ghost(q, b)).dot(line(q)[p]);
        });
      }
      group.system.solve(group.ghosts.data());
    });
    for_lines(cross_.count(), [&](std::size_t q, Worker& worker) {
      std::fill(worker.correction.begin(), worker.correction.end(), Amplitudes{});
      for (std::size_t line_parity = 0; line_parity < 2; ++line_parity) {
        const ParityClass& group = classes_[2 * (q % 2) + line_parity];
        for_ghosts(group, [&](std::size_t unknown, std::size_t p, std::size_t b) {
          worker.correction[p].add(group.ghosts[unknown], cross_source(cross_.ghost(q, b)));
        });
      }
      solve_line(q, worker.correction.data());
      for (std::size_t p = 0; p < line_.count(); ++p) {
        line(q)[p].add(tau_, worker.correction[p]);
      }
    });
  }

  /// Calls work(unknown, line mode, ghost) for the unknowns of a class.
  template <class Work>
  void for_ghosts(const ParityClass& group, const Work& work) const {
    std::size_t unknown = 0;
    for (std::size_t p = group.line_parity; p < line_.count(); p += 2) {
      for (std::size_t b = 0; b < cross_.rank; ++b) {
        work(unknown++, p, b);
      }
    }
  }

  /// The systems depend on tau alone, so the stages of a method with one diagonal value share them.
  void factor(double tau) {
    if (tau == tau_) {
      return;
    }
    tau_ = tau;
    for_lines(line_systems_.size(),
              [&](std::size_t index, Worker& /*worker*/) { factor_line(index / 2, index % 2); });
    parallel_for(classes_.size(), threads_, [&](std::size_t index, std::size_t /*thread*/) {
      ParityClass& group = classes_[index];
      group.system.set_identity();
      for (std::size_t q = group.cross_parity; q < cross_.count(); q += 2) {
        add_line_to(group, q);
      }
      group.system.factor();
    });
  }

  void factor_line(std::size_t q, std::size_t parity) {
    DenseLu& system = line_systems_[2 * q + parity];
    system.set_identity();
    for (std::size_t p = parity; p < line_.count(); p += 2) {
      for (std::size_t column = 0; column < line_.rank; ++column) {
        const Amplitudes response = respond(p, q, line_source(line_.ghost(p, column)));
        for (std::size_t row = 0; row < line_.rank; ++row) {
          system.row(row)[column] -= tau_ * line_probe(line_.ghost(p, row)).dot(response);
        }
      }
    }
    system.factor();
  }

  /// Subtracts what the ghosts of a class see of each other through the cross mode q: directly within one
  /// line mode, and between all of them by way of the line's own ghosts.
  void add_line_to(ParityClass& group, std::size_t q) const {
    const std::size_t size = group.system.size();
    for_ghosts(group, [&](std::size_t unknown, std::size_t p, std::size_t b) {
      const Amplitudes response = respond(p, q, cross_source(cross_.ghost(q, b)));
      for (std::size_t row = 0; row < cross_.rank; ++row) {
        group.system.row(unknown - b + row)[unknown] -=
            tau_ * cross_probe(cross_.ghost(q, row)).dot(response);
      }
      std::array<double, max_rank> ghosts{};
      for (std::size_t a = 0; a < line_.rank; ++a) {
        ghosts.at(a) = tau_ * line_probe(line_.ghost(p, a)).dot(response);
      }
      line_systems_[2 * q + group.line_parity].solve(ghosts.data());
      for (std::size_t a = 0; a < line_.rank; ++a) {
        group.responses[a * size + unknown] = ghosts.at(a);
      }
    });
    for_ghosts(group, [&](std::size_t unknown, std::size_t p, std::size_t b) {
      for (std::size_t a = 0; a < line_.rank; ++a) {
        const double seen =
            cross_probe(cross_.ghost(q, b)).dot(respond(p, q, line_source(line_.ghost(p, a))));
        add_multiple(-tau_ * seen, &group.responses[a * size], group.system.row(unknown), size);
      }
    });
  }

  /// A plane of the state and its place among the amplitudes.
  struct Component {
    std::size_t plane;
    double Amplitudes::*member;
  };

  [[nodiscard]] std::array<Component, 3> components() const {
    return {{{0, &Amplitudes::density},
             {along_x_ ? 1U : 2U, &Amplitudes::along},
             {along_x_ ? 2U : 1U, &Amplitudes::across}}};
  }

  [[nodiscard]] std::size_t first_cell(std::size_t plane, std::size_t line_index) const {
    return plane * grid_.cells() + line_index * (along_x_ ? grid_.x.cells : 1);
  }

  [[nodiscard]] std::size_t cell_stride() const { return along_x_ ? 1 : grid_.x.cells; }

  /// A uniform stream through an open axis solves the system as it is, but would strike the walls that stand
  /// in for the boundary, and lose digits as the correction undoes that. So it is set aside.
  [[nodiscard]] double stream_in(const double* r, std::size_t plane) const {
    const bool open = plane > 0 && (plane == 1 ? grid_.x : grid_.y).boundary == Boundary::zero_gradient;
    return open ? r[plane * grid_.cells()] : 0;
  }

  void transform_forward(double speed, const double* r) {
    for_lines((along_x_ ? grid_.y : grid_.x).cells, [&](std::size_t index, Worker& worker) {
      for (const auto& [plane, member] : components()) {
        worker.line.forward(Sources{r + first_cell(plane, index), cell_stride(), stream_in(r, plane)},
                            member == &Amplitudes::along, plane == 0 ? speed : 1,
                            Coefficients{line(index), 1, member});
      }
    });
    for_lines(line_.count(), [&](std::size_t p, Worker& worker) {
      for (const auto& [plane, member] : components()) {
        const Coefficients column{&modes_[p], line_.count(), member};
        worker.cross.forward(column, member == &Amplitudes::across, 1, column);
      }
    });
  }

  void transform_back(double speed, const double* r, double* w) {
    for_lines(line_.count(), [&](std::size_t p, Worker& worker) {
      for (const auto& [plane, member] : components()) {
        const Coefficients column{&modes_[p], line_.count(), member};
        worker.cross.inverse(column, member == &Amplitudes::across, 1, column);
      }
    });
    for_lines((along_x_ ? grid_.y : grid_.x).cells, [&](std::size_t index, Worker& worker) {
      for (const auto& [plane, member] : components()) {
        const Targets cells{w + first_cell(plane, index), cell_stride()};
        const double stream = stream_in(r, plane);
        worker.line.inverse(Coefficients{line(index), 1, member}, member == &Amplitudes::along,
                            plane == 0 ? 1 / speed : 1, cells);
        for (std::size_t i = 0; i < (along_x_ ? grid_.x : grid_.y).cells; ++i) cells[i] += stream;
      }
    });
  }

  Grid grid_;
  int threads_;
  bool along_x_;
  AxisModes line_;
  AxisModes cross_;
  std::vector<Amplitudes> modes_;
  std::vector<DenseLu> line_systems_;
  std::vector<ParityClass> classes_;
  std::vector<Worker> workers_;
  double tau_ = 0;
};

}  // namespace

std::unique_ptr<AcousticSolver> make_modal_solver(const Grid& grid, const Stencil& stencil, int threads) {
  return std::make_unique<ModalSolver>(grid, stencil, threads);
}

}  // namespace tabopt::euler
