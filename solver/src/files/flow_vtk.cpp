#include <bit>
#include <cmath>
#include <cstdint>

#include <fmt/format.h>

#include <tabopt/solver/flow_files.hpp>
#include <tabopt/tableau/error.hpp>

#include "run_record.hpp"

namespace tabopt {
namespace {

constexpr std::string_view time_header = "TimeValue 1 1 double\n";
constexpr std::string_view grid_header = "\ntabopt_grid 1 6 double\n";
constexpr unsigned byte_bits = 8;

constexpr int current_format = 2;

std::string preamble(int format) {
  return fmt::format(
      "# vtk DataFile Version 3.0\ntabopt flow, format {}\nBINARY\nDATASET STRUCTURED_POINTS\nFIELD "
      "FieldData 3\n",
      format);
}

std::string run_header(std::size_t entries) {
  return fmt::format("\ntabopt_run 1 {} double\n", entries);
}

/// VTK's binary numbers are big-endian.
void append(std::string& bytes, std::span<const double> values) {
  for (const double value : values) {
    const auto bits = std::bit_cast<std::uint64_t>(value);
    for (unsigned byte = sizeof bits; byte-- > 0;) bytes += static_cast<char>(bits >> (byte_bits * byte));
  }
}

void append_vectors(std::string& bytes, std::span<const double> x, std::span<const double> y) {
  for (std::size_t cell = 0; cell < x.size(); ++cell) append(bytes, std::array{x[cell], y[cell], 0.0});
}

std::string geometry_header(const Grid& grid) {
  return fmt::format("\nDIMENSIONS {} {} 1\nORIGIN {} {} 0\nSPACING {} {} 1\nCELL_DATA {}\n",
                     grid.x.cells + 1, grid.y.cells + 1, grid.x.origin, grid.y.origin, grid.x.spacing(),
                     grid.y.spacing(), grid.cells());
}

/// The arrays of the state come first, so that a reader can stop after them.
std::string excess_header(const Grid& grid) {
  return fmt::format("FIELD FieldData 3\nexcess_density 1 {} double\n", grid.cells());
}

std::string momentum_header(const Grid& grid) {
  return fmt::format("\nmomentum 3 {} double\n", grid.cells());
}

class VtkReader {
 public:
  explicit VtkReader(std::string_view bytes) : rest_(bytes) {}

  void expect(std::string_view text) {
    if (!rest_.starts_with(text)) {
      throw InputError(text.starts_with(rest_)
                           ? "the file is cut short"
                           : "this is not a VTK file as tabopt writes it; give other states as CSV");
    }
    rest_.remove_prefix(text.size());
  }

  void require_numbers(double count) const {
    if (count * sizeof(double) > static_cast<double>(rest_.size())) throw InputError("the file is cut short");
  }

  double number() {
    require_numbers(1);
    std::uint64_t bits = 0;
    for (const char byte : rest_.substr(0, sizeof bits))
      bits = bits << byte_bits | static_cast<unsigned char>(byte);
    rest_.remove_prefix(sizeof bits);
    return std::bit_cast<double>(bits);
  }

  Axis axis() {
    const double cells = number();
    if (!(cells >= 1)) throw InputError("the file is damaged: its grid has no cells");
    require_numbers(cells);
    return {static_cast<std::size_t>(cells), number(), number()};
  }

 private:
  std::string_view rest_;
};

}  // namespace

std::string flow_vtk(const Flow& flow) {
  const Grid& grid = flow.grid;
  std::string bytes;
  bytes.reserve(9 * sizeof(double) * grid.cells() + 1024);
  bytes.append(preamble(current_format)).append(time_header);
  append(bytes, std::array{flow.time});
  bytes += run_header(run_record_names.size());
  append(bytes, run_record_of(flow));
  bytes += grid_header;
  for (const Axis& axis : {grid.x, grid.y})
    append(bytes, std::array{static_cast<double>(axis.cells), axis.origin, axis.length});
  bytes += geometry_header(grid) + excess_header(grid);
  append(bytes, flow.plane(0));
  bytes += momentum_header(grid);
  append_vectors(bytes, flow.plane(1), flow.plane(2));
  bytes += fmt::format("\nvorticity 1 {} double\n", grid.cells());
  append(bytes, flow.values(Field::vorticity));
  bytes += "\nSCALARS density double 1\nLOOKUP_TABLE default\n";
  append(bytes, flow.values(Field::density));
  bytes += "\nVECTORS velocity double\n";
  append_vectors(bytes, flow.values(Field::velocity_x), flow.values(Field::velocity_y));
  bytes += '\n';
  return bytes;
}

LoadedFlow parse_flow_vtk(std::string_view bytes) {
  VtkReader reader(bytes);
  const int format = bytes.starts_with(preamble(1)) ? 1 : current_format;
  reader.expect(preamble(format));
  reader.expect(time_header);
  reader.number();
  RunRecord record{};
  record.fill(std::nan(""));
  const std::size_t entries = format == 1 ? first_record_size : record.size();
  reader.expect(run_header(entries));
  for (std::size_t k = 0; k < entries; ++k) record[k] = reader.number();
  reader.expect(grid_header);
  const Grid grid{reader.axis(), reader.axis()};
  reader.require_numbers(9 * static_cast<double>(grid.x.cells) * static_cast<double>(grid.y.cells));
  Flow flow = Flow::at_rest(grid, {});
  apply_run_record(record, flow);
  reader.expect(geometry_header(grid) + excess_header(grid));
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) flow.w[cell] = reader.number();
  reader.expect(momentum_header(grid));
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
    flow.w[cell + grid.cells()] = reader.number();
    flow.w[cell + 2 * grid.cells()] = reader.number();
    reader.number();
  }
  return {std::move(flow), true};
}

}  // namespace tabopt
