#pragma once

#include <complex>
#include <filesystem>
#include <vector>

namespace tabopt {

/// Eigenvalues, one a line: the real and the imaginary part in two columns, which a header may name, or one
/// complex number as Python, MATLAB or Julia print it. Throws InputError with the file, the line and the
/// cause.
std::vector<std::complex<double>> read_spectrum(const std::filesystem::path& path);

}  // namespace tabopt
