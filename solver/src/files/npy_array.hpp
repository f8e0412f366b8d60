#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace tabopt {

/// An array of numbers as `numpy.save` writes it.
struct NpyArray {
  std::vector<std::size_t> shape;
  bool is_complex = false;
  /// The last index runs fastest, however the file stores them. A complex entry is two: its real and its
  /// imaginary part.
  std::vector<double> values;
};

bool is_npy(std::string_view bytes);

/// Reads integers and single- or double-precision numbers, in either byte order. Throws InputError.
NpyArray read_npy(std::string_view bytes);

}  // namespace tabopt
