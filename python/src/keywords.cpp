#include "keywords.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/coefficient.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/spelling.hpp>

namespace tabopt::python {
namespace {

[[noreturn]] void refuse(nb::handle from, std::string_view wanted) {
  PyErr_Clear();
  const std::string shown = nb::isinstance<nb::str>(from) ? "" : nb::repr(from).c_str();
  throw InputError(
      fmt::format("{} is not {}", shown.empty() ? nb::repr(from).c_str() : excerpt(shown), wanted));
}

template <class Whole>
void convert_whole(nb::handle from, Whole& to) {
  // NumPy's integers are no ints, and the largest would lose digits as doubles.
  if (PyIndex_Check(from.ptr()) != 0) {
    const nb::object index = nb::steal(PyNumber_Index(from.ptr()));
    if (index.is_valid() && nb::try_cast(index, to)) return;
    PyErr_Clear();
  }
  double real = 0;
  convert(from, real);
  constexpr Whole least = std::numeric_limits<Whole>::min();
  constexpr Whole most = std::numeric_limits<Whole>::max();
  if (real != std::floor(real) || real < least || real > std::min(0x1p53, static_cast<double>(most)))
    refuse(from, fmt::format("a whole number from {} to {}", least, most));
  to = static_cast<Whole>(real);
}

/// The entries of a sequence or an array, or else the one value.
nb::list entries_in(nb::handle from) {
  nb::list entries;
  const bool text = nb::isinstance<nb::str>(from) || nb::isinstance<nb::bytes>(from);
  if (text || PySequence_Size(from.ptr()) < 0) {
    PyErr_Clear();
    entries.append(from);
  } else {
    entries.extend(from);
  }
  return entries;
}

}  // namespace

void convert(nb::handle from, bool& to) {
  if (!from.equal(nb::bool_(true)) && !from.equal(nb::bool_(false))) refuse(from, "True or False");
  to = from.equal(nb::bool_(true));
}

void convert(nb::handle from, int& to) {
  convert_whole(from, to);
}

void convert(nb::handle from, std::uint64_t& to) {
  convert_whole(from, to);
}

void convert(nb::handle from, double& to) {
  if (std::string text; nb::try_cast(from, text)) {
    to = Coefficient(text).to_double();
    return;
  }
  to = PyFloat_AsDouble(from.ptr());
  if (PyErr_Occurred() != nullptr || !std::isfinite(to)) refuse(from, "a finite number");
}

void convert(nb::handle from, std::string& to) {
  if (!nb::try_cast(from, to)) refuse(from, "a string");
}

void convert(nb::handle from, std::filesystem::path& to) {
  to = string_of(nb::cast<nb::bytes>(from));
}

void convert(nb::handle from, std::vector<std::string>& to) {
  if (nb::isinstance<nb::str>(from)) {
    convert(from, to.emplace_back());
  } else if (!nb::try_cast(from, to)) {
    refuse(from, "a string or a list of strings");
  }
}

void convert(nb::handle from, std::vector<double>& to) {
  for (const nb::handle entry : entries_in(from)) convert(entry, to.emplace_back());
}

void convert(nb::handle from, std::vector<std::size_t>& to) {
  for (const nb::handle entry : entries_in(from)) {
    double count = 0;
    convert(entry, count);
    if (count < 1 || count > 0x1p53 || count != std::floor(count)) refuse(entry, "a positive whole number");
    to.push_back(static_cast<std::size_t>(count));
  }
}

void convert(nb::handle from, Scheme& to) {
  to = nb::cast<const LoadedScheme&>(from).scheme;
}

std::size_t index_among(nb::handle from, const std::vector<std::string>& words) {
  std::string word;
  convert(from, word);
  word = Keywords::keyword_of(lower_case(word));
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (Keywords::keyword_of(words[i]) == word) return i;
  }
  refuse(from, fmt::format("one of: {}", fmt::join(words, ", ")));
}

std::string Keywords::keyword_of(std::string_view option) {
  std::string name(option);
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

void Keywords::finish(std::string_view function) const {
  const std::vector<std::string_view> known(known_.begin(), known_.end());
  for (const nb::handle key : given_.keys()) {
    std::string name;
    convert(key, name);
    if (std::find(known.begin(), known.end(), name) != known.end()) continue;
    const auto meant = likely_meant(name, known);
    throw InputError(
        fmt::format("{} is not an argument of {}; {}", excerpt(name), function,
                    meant ? fmt::format("did you mean '{}'?", *meant == "lambda" ? "lambda_" : *meant)
                          : fmt::format("see help(tabopt.{})", function)));
  }
}

}  // namespace tabopt::python
