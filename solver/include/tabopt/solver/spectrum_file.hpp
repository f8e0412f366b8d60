#pragma once

#include <complex>
#include <filesystem>
#include <string_view>
#include <vector>

namespace tabopt {

/// Eigenvalues from a NumPy .npy file, or from text: the real and the imaginary part in two columns, which a
/// header may name, or real or complex numbers as Python, MATLAB, Julia, R, Mathematica, Fortran or C++ print
/// them. What has two readings is refused. Throws InputError with the file, the line and the cause.
std::vector<std::complex<double>> read_spectrum(const std::filesystem::path& path);

/// The same from the bytes of a file.
std::vector<std::complex<double>> parse_spectrum(std::string_view bytes);

}  // namespace tabopt
