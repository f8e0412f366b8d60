#include <tabopt/tableau/version.hpp>

std::string_view tabopt::version() {
  return TABOPT_VERSION;
}
