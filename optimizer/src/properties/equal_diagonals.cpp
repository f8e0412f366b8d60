#include "design/property.hpp"

namespace tabopt::optimizer {
namespace {

bool read_equal_diagonals(Reading& reading) {
  if (!reading.seeks(Trait::pattern) || !reading.scheme.implicit_part) return false;
  const Matrix<double> a = reading.tableau(Colour::implicit_part).a;
  std::vector<double> solved;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (a(i, i) != 0) solved.push_back(a(i, i));
  }
  if (reading.spec.implicit_stages() < 2 ||
      !reading.equal(solved, std::vector(solved.size(), solved.front())))
    return false;
  reading.spec.tie_diagonal();
  return true;
}

}  // namespace

extern const Property equal_diagonals_property = {
    .name = "equal-diagonals", .meaning = "one matrix to factorise", .read = read_equal_diagonals};

}  // namespace tabopt::optimizer
