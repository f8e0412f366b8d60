#define DOCTEST_CONFIG_IMPLEMENT
#include <cstdlib>

#include <doctest/doctest.h>

int main(int argc, char** argv) {
  // Tests look for whole phrases. One that tests wrapping runs the program through `env COLUMNS=N`.
  setenv("COLUMNS", "10000", 1);
  return doctest::Context(argc, argv).run();
}
