#include "repair/scans.hpp"

namespace tabopt {
namespace {

TABOPT_KERNEL Index scan_for_excess(const double* w, Index j, Index size, double sign, const double* bound,
                                    double slack) {
  for (; j + scan_chunk <= size; j += scan_chunk) {
    Index found = 0;
#pragma omp simd reduction(| : found)
    for (Index k = j; k < j + scan_chunk; ++k) found |= sign * (w[k] - bound[k]) > slack ? 1 : 0;
    if (found != 0) break;
  }
  while (j < size && !(sign * (w[j] - bound[j]) > slack)) ++j;
  return j;
}

}  // namespace

Index next_excess(const double* w, Index j, Index size, double sign, const double* bound, double slack) {
  // Where one cell is in excess the next often is, and a chunk would be wasted on it.
  for (const Index near = j + 4; j < size && j < near; ++j) {
    if (sign * (w[j] - bound[j]) > slack) return j;
  }
  return scan_for_excess(w, j, size, sign, bound, slack);
}

}  // namespace tabopt
