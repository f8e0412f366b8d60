#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/verify/right_hand_side.hpp>

#include "probe/right_hand_sides.hpp"
#include "probe/tree_table.hpp"

namespace tabopt {
namespace {

/// The highest orders for which a dense Jacobian has about 500 rows.
constexpr int usual_max_order = 7;
constexpr int usual_max_order_of_pair = 5;
/// One more would give more than `transcript::most_unknowns`.
constexpr int highest_max_order = 11;
constexpr int highest_max_order_of_pair = 8;

std::string embedded_source(const std::string& name) {
  const auto files = right_hand_side_files();
  return std::string(
      std::find_if(files.begin(), files.end(), [&](const auto& x) { return x.name == name; })->text);
}

/// Puts the file `name` in place of the line that includes it.
void inline_source(std::string& source, const std::string& name) {
  const std::size_t begin = source.rfind('\n', source.find(name)) + 1;
  source.replace(begin, source.find('\n', begin) + 1 - begin, embedded_source(name));
}

/// Changes the number in the first "NAME = number", in any letter case.
void set_source_constant(std::string& source, std::string_view name, std::size_t value) {
  const std::string start = fmt::format("{} = ", name);
  const std::size_t begin = lower_case(source).find(start) + start.size();
  source.replace(begin, source.find_first_not_of("0123456789", begin) - begin, std::to_string(value));
}

std::size_t unknowns_of(const OrderTest& test) {
  const int order = test.max_order.value_or(test.pair ? usual_max_order_of_pair : usual_max_order);
  const int highest = test.pair ? highest_max_order_of_pair : highest_max_order;
  if (order < 1 || order > highest)
    throw InputError(fmt::format("must be from 1 to {}{}", highest, test.pair ? " for a pair" : ""));
  analysis::TreeTable table(test.pair ? 2 : 1);
  table.grow_to(order);
  return table.end_of(order);
}

}  // namespace

std::string right_hand_side(ProbeLanguage language, const std::optional<OrderTest>& order_test) {
  constexpr std::array extensions{".h", ".f90", ".jl", ".m"};
  const std::string extension = extensions.at(static_cast<std::size_t>(language));
  std::string source = embedded_source((order_test ? "order" : "tableau") + extension);
  if (order_test) {
    set_source_constant(source, "size", unknowns_of(*order_test));
    set_source_constant(source, "terms", order_test->pair ? 2 : 1);
  }
  inline_source(source, "print" + extension);
  return source;
}

}  // namespace tabopt
