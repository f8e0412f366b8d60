#pragma once

#include <functional>
#include <span>

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <tabopt/solver/ode.hpp>
#include <tabopt/tableau/figure.hpp>

/// The private module tabopt._core. It converts values and decides nothing; tabopt/_core.pyi declares it.
namespace tabopt::python {

namespace nb = nanobind;

void bind_schemes(nb::module_& module);
void bind_verify(nb::module_& module);
void bind_design(nb::module_& module);
void bind_tuning(nb::module_& module);
void bind_stepping(nb::module_& module);
void bind_probing(nb::module_& module);
void bind_cases(nb::module_& module);

/// Sees what a user's function raised, with the GIL held, before it is thrown on.
using ErrorObserver = std::function<void(const nb::python_error&)>;

/// The problem of an `Equation` of tabopt/_equation.py, which it keeps alive. Its functions take the GIL,
/// which costs next to nothing in a thread that holds it already.
OdeProblem ode_problem_of(nb::handle equation, ErrorObserver on_error = {});

/// Copies from and to an array in C order, of float64 or complex128.
std::vector<double> doubles_of(nb::handle array);
void write_doubles(std::span<const double> values, nb::handle array);

/// A copy, as a NumPy array of one dimension.
inline nb::object array_of(std::span<const double> values) {
  nb::object array = nb::module_::import_("numpy").attr("empty")(values.size());
  write_doubles(values, array);
  return array;
}

/// The `Drawing` of tabopt/_figures.py.
nb::dict dict_of(const plot::Figure& figure);

/// Calls `work` while other Python threads run.
template <class Work>
auto unlocked(const Work& work) {
  const nb::gil_scoped_release released;
  return work();
}

/// A library's text, which may quote bytes of a file or a path that are not UTF-8.
inline nb::str text_of(const std::string& text) {
  return nb::steal<nb::str>(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

inline nb::list texts_of(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(text_of(text));
  return list;
}

inline std::string string_of(const nb::bytes& bytes) {
  return {bytes.c_str(), bytes.size()};
}

}  // namespace tabopt::python
