#include "files/npy_array.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstdint>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/text_decoding.hpp>

namespace tabopt {
namespace {

constexpr std::string_view npy_magic = "\x93NUMPY";

[[noreturn]] void refuse_npy_header() {
  throw InputError("the header of this .npy file is damaged");
}

template <class Number>
Number stored_number(const char* place, bool big_endian) {
  std::array<char, sizeof(Number)> bytes{};
  std::copy_n(place, bytes.size(), bytes.begin());
  if (big_endian != (std::endian::native == std::endian::big)) std::ranges::reverse(bytes);
  return std::bit_cast<Number>(bytes);
}

template <class Number>
std::vector<double> stored_numbers(std::string_view data, double count, bool big_endian) {
  if (count * sizeof(Number) != static_cast<double>(data.size())) {
    throw InputError(fmt::format("the header promises {} bytes of numbers, but {} follow it",
                                 count * sizeof(Number), data.size()));
  }
  std::vector<double> values(data.size() / sizeof(Number));
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = static_cast<double>(stored_number<Number>(&data[i * sizeof(Number)], big_endian));
  return values;
}

/// The header is a Python dictionary. This is the text from a key's value on.
std::string_view npy_field(std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == std::string_view::npos) refuse_npy_header();
  return trimmed(header.substr(colon + 1));
}

std::vector<std::size_t> npy_shape(std::string_view tuple) {
  if (!tuple.starts_with('(')) refuse_npy_header();
  std::vector<std::size_t> shape;
  for (std::string_view length : split(tuple.substr(1, tuple.find(')') - 1), ',')) {
    length = trimmed(length);
    if (length.empty()) continue;
    if (std::from_chars(length.data(), length.data() + length.size(), shape.emplace_back()).ec != std::errc())
      refuse_npy_header();
  }
  return shape;
}

/// The values of an array that was stored with its first index running fastest.
std::vector<double> in_row_major_order(const NpyArray& stored) {
  const std::size_t parts = stored.is_complex ? 2 : 1;
  const std::size_t entries = stored.values.size() / parts;
  std::vector<double> values(stored.values.size());
  for (std::size_t from = 0; from < entries; ++from) {
    std::size_t to = 0;
    std::size_t rest = from;
    for (const std::size_t extent : stored.shape) {
      to = to * extent + rest % extent;
      rest /= extent;
    }
    std::copy_n(&stored.values[from * parts], parts, &values[to * parts]);
  }
  return values;
}

}  // namespace

bool is_npy(std::string_view bytes) {
  return bytes.starts_with(npy_magic);
}

NpyArray read_npy(std::string_view bytes) {
  // The magic word is followed by two bytes of version, and by the header's length: two bytes in version 1.
  constexpr std::size_t length_place = npy_magic.size() + 2;
  if (bytes.size() < length_place + 4) refuse_npy_header();
  const bool first_version = bytes[npy_magic.size()] == 1;
  const std::size_t length = first_version ? stored_number<std::uint16_t>(&bytes[length_place], false)
                                           : stored_number<std::uint32_t>(&bytes[length_place], false);
  bytes.remove_prefix(length_place + (first_version ? 2 : 4));
  if (length > bytes.size()) refuse_npy_header();
  const std::string_view header = bytes.substr(0, length);
  const std::string_view data = bytes.substr(length);

  const std::string_view description = npy_field(header, "descr");
  if (description.size() < 3) refuse_npy_header();
  const bool big_endian = description[1] == '>';
  const std::string_view type = description.substr(2, description.find_first_of("'\"", 2) - 2);
  NpyArray array{npy_shape(npy_field(header, "shape")), type.starts_with('c'), {}};
  double count = array.is_complex ? 2 : 1;
  for (const std::size_t extent : array.shape) count *= static_cast<double>(extent);
  if (type == "f8" || type == "c16") {
    array.values = stored_numbers<double>(data, count, big_endian);
  } else if (type == "f4" || type == "c8") {
    array.values = stored_numbers<float>(data, count, big_endian);
  } else if (type == "i8") {
    array.values = stored_numbers<std::int64_t>(data, count, big_endian);
  } else if (type == "i4") {
    array.values = stored_numbers<std::int32_t>(data, count, big_endian);
  } else {
    throw InputError("the array's type is not one that can be read; save array.astype(complex)");
  }
  if (npy_field(header, "fortran_order").starts_with("True")) array.values = in_row_major_order(array);
  return array;
}

}  // namespace tabopt
