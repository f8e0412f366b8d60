// The value of a part's key "low_storage", to and from the lists of a 3S* method.
#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/expression.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/three_star.hpp>

#include "characters.hpp"
#include "read/json/tree.hpp"

namespace tabopt {
namespace {

constexpr std::string_view three_star_form = "3S*";

/// Empty unless it is meant as 3S* lists. Releases that knew no such key kept any value under its name.
std::optional<reading::JsonNode> three_star_object(const Part& part) {
  const auto key = std::ranges::find(part.extra, low_storage_key, &ExtraKeys::value_type::first);
  if (key == part.extra.end() || !reading::is_valid_json(key->second)) return std::nullopt;
  reading::JsonNode object = reading::parse_json_tree(key->second);
  const reading::JsonNode* form = object.child("form");
  if (form == nullptr || lower_case(form->text) != lower_case(three_star_form)) return std::nullopt;
  return object;
}

std::vector<Coefficient> read_list(const reading::JsonNode* list, const std::string& place,
                                   WorkBudget& budget) {
  if (list == nullptr || list->kind != reading::JsonNode::Kind::array)
    throw InputError(place, "expected an array, found " +
                                (list == nullptr ? "no such key" : excerpt(reading::dump_json_tree(*list))));
  std::vector<Coefficient> numbers;
  for (const reading::JsonNode& node : list->children)
    numbers.push_back(
        reading::json_number(node, fmt::format("{}, entry {}", place, numbers.size() + 1), budget));
  return numbers;
}

}  // namespace

std::optional<ThreeStar<Coefficient>> read_three_star(const Part& part) {
  const std::optional<reading::JsonNode> object = three_star_object(part);
  if (!object) return std::nullopt;
  const auto place = [](std::size_t k) { return fmt::format("{}.{}", low_storage_key, three_star_names[k]); };
  ThreeStar<Coefficient> form;
  const auto lists = form.lists();
  WorkBudget budget;
  for (std::size_t k = 0; k < lists.size(); ++k)
    *lists[k] = read_list(object->child(three_star_names[k]), place(k), budget);
  const std::size_t s = part.tableau.stages();
  if (std::ranges::all_of(lists, [&](const auto* list) { return list->size() + 1 == s; }) &&
      part.tableau.stiffly_accurate()) {
    for (auto* list : lists) list->emplace_back(list == &form.gamma1 ? "1" : "0");  // S1 stays as it is.
  }
  for (std::size_t k = 0; k < lists.size(); ++k) {
    if (lists[k]->size() != s)
      throw InputError(place(k), fmt::format("{} entries, but there are {} stages", lists[k]->size(), s));
  }
  return form;
}

std::optional<ThreeStar<Coefficient>> three_star_lists(const std::optional<Part>& part) {
  try {
    return part ? read_three_star(*part) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

void set_three_star(Part& part, const std::optional<ThreeStar<Coefficient>>& lists) {
  const std::optional<reading::JsonNode> old = three_star_object(part);
  auto key = std::ranges::find(part.extra, low_storage_key, &ExtraKeys::value_type::first);
  if (!lists) {
    if (old) part.extra.erase(key);
    return;
  }
  std::vector<std::string> members = {"\"form\": " + json_string(three_star_form)};
  for (std::size_t k = 0; k < three_star_names.size(); ++k) {
    const auto texts =
        map_entries(*lists->lists()[k], [](const Coefficient& x) { return json_string(x.text()); });
    members.push_back(fmt::format("\"{}\": [{}]", three_star_names[k], fmt::join(texts, ", ")));
  }
  const reading::JsonNode others = old.value_or(reading::JsonNode());
  for (const reading::JsonNode& node : others.children) {
    if (node.key != "form" && std::ranges::count(three_star_names, node.key) == 0)
      members.push_back(json_string(node.key) + ": " + reading::dump_json_tree(node));
  }
  if (!old) key = part.extra.emplace(part.extra.begin(), low_storage_key, "");
  key->second = fmt::format("{{\n      {}\n    }}", fmt::join(members, ",\n      "));
}

}  // namespace tabopt
