#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/version.hpp>

#include "bindings.hpp"

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro's own signature.
NB_MODULE(_core, module) {
  using namespace tabopt::python;
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const tabopt::InputError& error) {
      PyErr_SetObject(PyExc_ValueError, text_of(error.what()).ptr());
    }
  });
  // An interpreter that ends with schemes alive, as in a daemon thread or a notebook, has done no wrong.
  nb::set_leak_warnings(false);
  module.attr("version") = std::string(tabopt::version());
  bind_schemes(module);
  bind_verify(module);
  bind_design(module);
  bind_stepping(module);
  bind_tuning(module);
  bind_probing(module);
  bind_cases(module);
}
