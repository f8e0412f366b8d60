#include <complex>
#include <vector>

#include <doctest/doctest.h>

#include <tabopt/solver/spectrum_file.hpp>
#include <tabopt/tableau/files.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

using SavedEigenvalues = std::vector<std::complex<double>>;

const SavedEigenvalues three_eigenvalues = {{-2, 0}, {-1.5, 0.25}, {-1.5, -0.25}};

std::filesystem::path saved_spectrum(const char* name) {
  return source_folder() / "tests/spectra" / name;
}

TEST_CASE("a spectrum is read as each language prints it") {
  for (const char* text : {
           // NumPy and pandas
           "[-2. +0.j   -1.5+0.25j\n -1.5-0.25j]\n",
           "array([-2. +0.j  , -1.5+0.25j,\n  -1.5-0.25j], dtype=complex64)\n",
           "[np.complex128(-2+0j), np.complex128(-1.5+0.25j), np.complex128(-1.5-0.25j)]",
           " (-2.0e+00+0.0e+00j)\n (-1.5e+00+2.5e-01j)\n (-1.5e+00+-2.5e-01j)\n",
           "[[-2.    0.  ]\n [-1.5   0.25]\n [-1.5  -0.25]]\n",
           "0\n(-2+0j)\n(-1.5+0.25j)\n(-1.5-0.25j)\n",
           ",0,1\n0,-2.0,0.0\n1,-1.5,0.25\n2,-1.5,-0.25\n",
           ",imag,real\n0,0,-2\n1,0.25,-1.5\n2,-0.25,-1.5\n",
           ",eig\n7,(-2+0j)\n3,(-1.5+0.25j)\n5,(-1.5-0.25j)\n",
           // Fortran and C++
           " ( -2.0D+00 , 0.0D+00 ) ( -1.5D+00 , 2.5D-01 )\n ( -1.5D+00 , -2.5D-01 )\n",
           "  3\n  1 -2.0 0.0\n  2 -1.5 0.25\n  3 -1.5 -0.25\n",
           "(-2,0) (-1.5,0.25) (-1.5,-0.25)",
           // MATLAB and Octave
           "ans =\n\n   1.0e+02 *\n\n  -0.0200 + 0.0000i\n  -0.0150 + 0.0025i\n  -0.0150 - 0.0025i\n",
           "  Columns 1 through 2\n\n  -2.0 + 0.0i  -1.5 + 0.25i\n\n  Column 3\n\n  -1.5 - 0.25i\n",
           "lambda = [-2; -1.5+0.25i; -1.5-0.25i];\n",
           "Var1,Var2\n-2,0\n-1.5,0.25\n-1.5,-0.25\n",
           "# name: e\n# type: complex matrix\n (-2,0)\n (-1.5,0.25)\n (-1.5,-0.25)\n",
           // Julia
           "3-element Vector{ComplexF64}:\n -2.0 + 0.0im\n -1.5 + 0.25im\n -1.5 - 0.25im\n",
           "ComplexF32[-2.0f0 + 0.0f0im, -1.5f0 + 2.5f-1im, -1.5f0 - 0.25f0im]",
           // R
           "[1] -2.0+0.00i -1.5+0.25i\n[3] -1.5-0.25i\n",
           "\"\",\"x\"\n\"1\",-2+0i\n\"2\",-1.5+0.25i\n\"3\",-1.5-0.25i\n",
           "\"V1\" \"V2\"\n\"1\" -2 0\n\"2\" -1.5 0.25\n\"3\" -1.5 -0.25\n",
           "c(-2+0i, -1.5+0.25i, -1.5-0.25i)",
           // Mathematica
           "{-2., -1.5 + 0.25 I, -1.5`16. - 2.5*^-1*I}",
           "{{-2, 0}, {-1.5, 0.25}, {-1.5, -0.25}}",
           "-2.\n\"-1.5 + 0.25*I\"\n\"-1.5 - 0.25*I\"\n",
           // Spreadsheets
           "-2;0\r\n-1,5;0,25\r\n-1,5;-0,25\r\n",
           "# im re\n0 -2\n0.25 -1.5\n-0.25 -1.5\n",
       }) {
    INFO(std::string(text));
    SavedEigenvalues read;
    CHECK(input_error_of([&] { read = parse_spectrum(text); }).empty());
    CHECK(read == three_eigenvalues);
  }
  for (const char* text : {"-3,-2,-1\n", "-3\n-2\n-1\n", "[-3. -2.\n -1.]", ",0\n0,-3.0\n1,-2.0\n2,-1.0\n"}) {
    INFO(std::string(text));
    CHECK(parse_spectrum(text) == SavedEigenvalues{-3, -2, -1});
  }
  CHECK(parse_spectrum("-1,5;2,5\n") == SavedEigenvalues{{-1.5, 2.5}});
}

TEST_CASE("saved spectra are read") {
  for (const char* name : {"spectrum-cpp.txt", "spectrum-fortran.txt", "spectrum-pandas.csv",
                           "spectrum-row.csv", "spectrum-writetable.csv"}) {
    INFO(std::string(name));
    const SavedEigenvalues read = read_spectrum(saved_spectrum(name));
    REQUIRE(read.size() >= 3);
    CHECK(std::abs(read[0] + 200.0) < 1e-9);
    CHECK(std::abs(read[2] - std::complex(-192.38795, -38.26834)) < 1e-3);
  }
  for (const char* name : {"complex128.npy", "complex64.npy", "big-endian.npy", "columns.npy",
                           "columns-fortran.npy", "rows.npy"}) {
    INFO(std::string(name));
    CHECK(read_spectrum(saved_spectrum(name)) == three_eigenvalues);
  }
  CHECK(read_spectrum(saved_spectrum("real.npy")) == SavedEigenvalues{-2, -1});
}

TEST_CASE("a spectrum that is spoilt or has two readings is refused") {
  const auto refusal = [](std::string_view text) { return input_error_of([&] { parse_spectrum(text); }); };
  CHECK(contains(input_error_of([] { read_spectrum(saved_spectrum("pandas-header.csv")); }),
                 "pandas-header.csv: line 1"));
  CHECK(contains(input_error_of([] { read_spectrum(saved_spectrum("matrix.npy")); }), "matrix"));
  CHECK(contains(refusal("[-1.+0.j -2.+0.j ... -9.+0.j]"), "leaves numbers out"));
  CHECK(contains(refusal(",0\n0,NaN\n1,(-1+2j)\n"), "line 2"));
  CHECK(contains(refusal("real,imag\n-1,\n-2,\n"), "imaginary is missing"));
  CHECK(contains(refusal("-1\n-2\n+-1\n"), "line 3"));
  for (const char* text : {"", "[-1, -2]", "[-1+2j, -3+1j,", "(nan+nanj)\n-1+2j\n", "-1+2x\n-1+2j\n",
                           "-1+2i\n#N/A\n-3\n", "-1.0-100\n", "-1,5+2i\n-2,5+3i\n", "-1+2i,2.2\n-3+4i,5.0\n",
                           "[[-1 0 0]\n [0 -1 0]]", "first: -1+2i\n-3+1i\n"}) {
    INFO(std::string(text));
    CHECK_FALSE(refusal(text).empty());
  }
  const std::string whole = read_file(saved_spectrum("complex64.npy"), 1000);
  for (std::size_t size = 0; size < whole.size(); ++size) CHECK_FALSE(refusal(whole.substr(0, size)).empty());
}

}  // namespace
}  // namespace tabopt::testing
