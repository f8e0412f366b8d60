#include <iterator>
#include <sstream>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "support/support.hpp"

using namespace tabopt::testing;
using nlohmann::json;

TEST_CASE("improve takes rounded digits, shows both schemes, and records its command") {
  const TemporaryFolder folder;
  const std::string rounded =
      folder.write("rounded.txt", run_tabopt({"export", "ars443", "--to", "text", "--digits", "10"}).out);
  const std::string better = folder.path("better.json");
  const Outcome outcome = run_tabopt({"improve", rounded, "--restarts", "6", "-o", better});
  REQUIRE(outcome.status == 0);
  for (const char* part : {"wave limit", "van-der-pol, epsilon 1e-06", "at worst", "kinetics"})
    CHECK(contains(outcome.out, part));
  CHECK(run_tabopt({"verify", better, "--strict", "--order", "3", "--stability", "l"}).status == 0);

  std::istringstream source(json::parse(folder.read("better.json"))["source"].get<std::string>());
  std::vector<std::string> command(++std::istream_iterator<std::string>(source), {});
  command.emplace_back("--json");
  const json again = json::parse(run_tabopt(command).out);
  CHECK(again["scheme"] == json::parse(folder.read("better.json")));
  CHECK(again["judged"]["cases"].size() == 9);
  CHECK(again["judged"]["worst"] < again["judged"]["gain"]);
}

TEST_CASE("improve exits 1 without a gain, and writes nothing") {
  const TemporaryFolder folder;
  const std::string kept = folder.write("kept.json", "precious");
  const Outcome outcome = run_tabopt({"improve", "ssprk33", "--restarts", "6", "-o", kept, "--json"});
  CHECK(outcome.status == 1);
  CHECK(contains(outcome.err, "--release"));
  CHECK(json::parse(outcome.out)["binding"][0]["name"] == "ssp");
  CHECK(folder.read("kept.json") == "precious");
}

TEST_CASE("a checkpoint of improve resumes to the unbroken result, and only for its own scheme") {
  const TemporaryFolder folder;
  const auto run = [&](const char* scheme, const char* restarts) {
    return run_tabopt({"improve", scheme, "--batch", "2", "--restarts", restarts, "--checkpoint",
                       folder.path("run.ckpt"), "-o", "-"});
  };
  REQUIRE(run("ars443", "2").status == 0);
  CHECK(run("ars443", "4").out ==
        run_tabopt({"improve", "ars443", "--batch", "2", "--restarts", "4", "-o", "-"}).out);
  CHECK(run("bpr353", "4").status == 2);
}

TEST_CASE("an extended scheme runs adaptively") {
  const TemporaryFolder folder;
  const std::string path = folder.path("adaptive.json");
  REQUIRE(run_tabopt({"extend", "ars343", "--embedded-order", "2", "-o", path}).status == 0);
  CHECK(run_tabopt({"verify", path, "--strict", "--embedded-order", "2"}).status == 0);
  CHECK(run_tabopt({"solve", "kaps", "--scheme", path, "--tolerance", "1e-6"}).status == 0);
  CHECK(run_tabopt({"extend", "ars343"}).status == 2);
}

TEST_CASE("a spectrum reads the same in each of its forms, is plotted, and is refused with its line") {
  const TemporaryFolder folder;
  const auto step_for = [&](std::string_view text) {
    return run_tabopt({"search", "--family", "erk", "-s", "4", "-p", "4", "--restarts", "4", "--json",
                       "--plot", folder.path("region.svg"), "--spectrum",
                       folder.write("eigenvalues.csv", text)});
  };
  // Every such method has the classical polynomial, whose imaginary interval is sqrt(8).
  for (const char* text : {"0,2\n-0.1,0\n", "re;im\r\n0;-2\r\n-0,1;0\r\n", "imag,real\n2,0\n0,-0.1\n",
                           "(0+2j)\n(-0.1+0j)\n", "2i\n-1e-1\n"}) {
    INFO(text);
    CHECK(json::parse(step_for(text).out)["objective"].get<double>() == doctest::Approx(1.41421356));
  }
  CHECK(contains(folder.read("region.svg"), "eigenvalues times the step"));
  const Outcome broken = step_for("0,2\n-1,x\n");
  CHECK(broken.status == 2);
  CHECK(contains(broken.err, "eigenvalues.csv"));
  CHECK(contains(broken.err, "line 2"));
}

TEST_CASE("improve says that the order rose, and gives no ratio of norms") {
  const Outcome outcome = run_tabopt({"improve", "bs32", "--add-stages", "1", "--restarts", "8"});
  CHECK(contains(outcome.out, "order rose"));
  CHECK_FALSE(contains(outcome.out, "times lower"));
}

TEST_CASE("improve leaves undecided what it had no time for") {
  const Outcome outcome = run_tabopt({"improve", "dopri54", "--time-limit", "0.01", "--json"});
  CHECK(outcome.status == 1);
  CHECK(contains(outcome.err, "undecided"));
  CHECK(json::parse(outcome.out)["binding"].empty());
  CHECK_FALSE(json::parse(outcome.out)["undecided"].empty());
}
