# All that builds and tests tabopt, from conda-forge. docs/install.md shows how to use it.
# No name is tied to one system. scripts/wheel appends to the last list.
name: tabopt
channels:
  - conda-forge
  - nodefaults
dependencies:
  # Tools
  - cxx-compiler
  - cmake >=3.22
  - ninja
  - make
  - pkg-config
  - python >=3.10
  - pip
  - gnuplot
  # Libraries
  - cli11 >=2.1
  - eigen >=3.4
  - fftw
  - fmt
  - gmp
  - libboost-headers >=1.74
  - libiconv
  - mpfr
  - nlohmann_json >=3.9
  - nlopt
  # Tests
  - c-compiler
  - fortran-compiler
  - doctest
  - git
  - groff
  - meshio
  - sundials >=6
