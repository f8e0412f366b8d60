// libFuzzer target for the readers of schemes, printed runs, spectra, tables, flow files, checkpoints, and
// the command and the states of a user's program; scripts/fuzz builds and runs it. Any input must be refused
// with an InputError or be read. A scheme or a state must then survive being written and read again.
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json.hpp>

#include <tabopt/solver/flow_files.hpp>
#include <tabopt/solver/number_table.hpp>
#include <tabopt/solver/spectrum_file.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "multistart/checkpoint.hpp"
#include "probe/transcript.hpp"
#include "program/command_template.hpp"
#include "program/state_file.hpp"

namespace {

using namespace tabopt;

bool same(const std::optional<Part>& x, const std::optional<Part>& y) {
  if (!x || !y) return !x && !y;
  return x->tableau.a == y->tableau.a && x->tableau.b == y->tableau.b && x->b_embedded == y->b_embedded;
}

/// Another notation can be longer or deeper than the original, and so be past a limit that it was within.
bool names_a_limit(std::string_view message) {
  for (const std::string_view words : {"limit", "more than", "nest", "too large"}) {
    if (message.find(words) != std::string_view::npos) return true;
  }
  return false;
}

void check_round_trip(const Scheme& scheme, ExportFormat format) {
  const std::string text = export_scheme(scheme, format);
  try {
    const Scheme again = parse_scheme(text).scheme;
    if (same(again.explicit_part, scheme.explicit_part) && same(again.implicit_part, scheme.implicit_part) &&
        again.theta == scheme.theta && again.lambda == scheme.lambda &&
        again.claims.order == scheme.claims.order)
      return;
  } catch (const InputError& error) {
    if (names_a_limit(error.what())) return;
    std::fprintf(stderr, "%s\n", error.what());
  }
  std::fprintf(stderr, "This export does not read back:\n%s\n", text.c_str());
  std::abort();
}

/// Whether `read` takes its input. Any other end than that or an InputError is a finding.
template <class Read>
bool accepts(Read read) {
  try {
    read();
    return true;
  } catch (const InputError&) {
    return false;
  }
}

/// The lines with the marker, the numbers and the checksums of a printed run, which no mutation would find.
std::string as_printed_run(std::string_view lines) {
  std::string run;
  std::size_t number = 0;
  std::size_t sum = 0;
  for (const std::string_view line : split(lines, '\n')) {
    if (line.empty()) continue;
    const std::string body = std::to_string(++number).append(" ").append(line);
    sum = transcript::checksum(body, sum);
    run.append("tabopt-probe/1 ").append(body).append(" ").append(std::to_string(sum)).append("\n");
    if (line.starts_with("end ")) number = sum = 0;
  }
  return run;
}

void read_runs(std::string_view text) {
  for (const transcript::Run& run : transcript::split_runs(text)) {
    if (!run.error.empty()) continue;
    if (transcript::is_tableau_test(run)) {
      transcript::probe_steps(run);
    } else {
      transcript::tree_record(run);
    }
  }
}

/// The checkpoints of `search`, `improve` and `tune`: as it is, and with the checksum and the identity that
/// its state calls for, which no mutation would find.
void read_checkpoint(std::string_view bytes) {
  const std::vector<std::size_t> sizes = {optimizer::any_size, optimizer::any_size};
  accepts([&] { optimizer::parse_checkpoint(bytes, "input", "", sizes); });
  nlohmann::json file = nlohmann::json::parse(bytes, nullptr, false);
  if (!file.contains("state") || !file["state"].is_object()) return;
  file["state"]["search"] = "";
  file["checksum"] = optimizer::checksum(file["state"].dump());
  accepts([&] { optimizer::parse_checkpoint(file.dump(), "input", "", sizes); });
}

/// A program gets its state back in the form in which it printed one.
void check_state(std::string_view bytes) {
  std::vector<double> state;
  std::string written;
  if (!accepts([&] { written = program::state_like(bytes, state = program::read_state(bytes)); })) return;
  if (program::read_state(written) == state) return;
  std::fprintf(stderr, "This state does not read back:\n%s\n", written.c_str());
  std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  accepts([&] { parse_spectrum(bytes); });
  // The columns of a profile.
  accepts([&] { read_number_table(bytes, std::array<ColumnName, 2>{{{"w"}, {"x"}}}, 1); });
  accepts([&] { parse_flow_csv(bytes); });
  accepts([&] { parse_flow_vtk(bytes); });
  accepts([&] { return program::CommandTemplate(bytes).has("steps"); });
  check_state(bytes);
  read_checkpoint(bytes);
  accepts([&] { read_runs(bytes); });
  accepts([&] { read_runs(as_printed_run(bytes)); });
  std::vector<ListedMethod> methods;
  if (!accepts([&] { methods = parse_methods(bytes); })) return 0;
  // The formats that keep every number as it is.
  constexpr std::array formats = {ExportFormat::json,   ExportFormat::text, ExportFormat::latex,
                                  ExportFormat::matlab, ExportFormat::csv,  ExportFormat::nodepy};
  for (const ListedMethod& method : methods) {
    if (method.loaded) check_round_trip(method.loaded->scheme, formats[size % formats.size()]);
  }
  return 0;
}
