#include <filesystem>

#include <doctest/doctest.h>

#include <tabopt/tableau/files.hpp>

#include "reading.hpp"

using namespace tabopt;
using namespace tabopt::testing;
namespace fs = std::filesystem;

TEST_CASE("a file is replaced whole, behind its link, with its permissions and nothing left over") {
  const TemporaryFolder folder;
  const std::string target = folder.write("target", "old content");
  const fs::perms private_file = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(target, private_file);
  fs::create_symlink("target", folder.path("link"));
  write_file_atomically(folder.path("link"), "new");
  CHECK(fs::is_symlink(folder.path("link")));
  CHECK(read_file(target, 3) == "new");
  CHECK(fs::status(target).permissions() == private_file);
  CHECK(std::distance(fs::directory_iterator(folder.root()), fs::directory_iterator()) == 2);
}

TEST_CASE("paths that cannot be used are refused by name") {
  const TemporaryFolder folder;
  CHECK(contains(input_error_of([&] { check_writable(folder.path("no/such")); }), "no/such: cannot write"));
  CHECK(contains(input_error_of([&] { check_writable(folder.root()); }), "cannot write"));
  CHECK(contains(input_error_of([&] { read_file(folder.root(), 10); }), "cannot read"));
  CHECK(contains(input_error_of([&] { read_file(folder.write("long", "1234"), 3); }), "limit of 3 bytes"));
}

TEST_CASE("a scheme is loaded by path or by name, and errors name the file") {
  const TemporaryFolder folder;
  CHECK(load_scheme(folder.write("midpoint.txt", "1/2 | 1/2\n| 1")).scheme.name == "midpoint");
  CHECK(load_scheme("ARS443").scheme.stages() == 5);
  CHECK(contains(input_error_of([&] { load_scheme("dopri45"); }), "did you mean 'dopri54'"));
  CHECK(contains(input_error_of([&] { load_scheme(folder.write("bad.txt", "0 | 1/0\n| 1")); }),
                 "bad.txt: line 1: "));
}
