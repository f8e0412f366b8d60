#pragma once

#include <cstddef>

namespace tabopt {

/// A hint, to be given before the memory is first touched.
void prefer_huge_pages(void* memory, std::size_t bytes);

template <class Vector>
Vector large_vector(std::size_t size) {
  Vector vector;
  vector.reserve(size);
  prefer_huge_pages(vector.data(), size * sizeof(typename Vector::value_type));
  vector.resize(size);
  return vector;
}

}  // namespace tabopt
