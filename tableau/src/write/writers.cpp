#include "write/writers.hpp"

#include <algorithm>

#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/low_storage.hpp>
#include <tabopt/tableau/probed.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/three_star.hpp>

#include "characters.hpp"
#include "keys.hpp"
#include "read/names.hpp"
#include "write/formula.hpp"

namespace tabopt::writing {

std::vector<NamedPart> parts_of(const Scheme& scheme) {
  std::vector<NamedPart> parts;
  if (scheme.explicit_part) parts.push_back({"explicit", *scheme.explicit_part});
  if (scheme.implicit_part) parts.push_back({"implicit", *scheme.implicit_part});
  return parts;
}

std::vector<NamedArray> three_star_arrays(const Scheme& scheme) {
  const auto lists = three_star_lists(scheme.explicit_part);
  std::vector<NamedArray> arrays;
  for (std::size_t k = 0; lists && k < reading::three_star_keys.size(); ++k)
    arrays.push_back({std::string(reading::three_star_keys[k]), {*lists->lists()[k]}});
  return arrays;
}

std::vector<NamedArray> other_forms(const Scheme& scheme) {
  std::vector<NamedArray> arrays;
  if (!scheme.implicit_part && scheme.explicit_part && scheme.stages() > 2) {
    if (const auto lists = low_storage_form(scheme.explicit_part->tableau))
      arrays = {{"A_2N", {lists->a}}, {"B_2N", {lists->b}}};
  }
  for (const auto form : {three_star_arrays, shu_osher_arrays})
    std::ranges::move(form(scheme), std::back_inserter(arrays));
  return arrays;
}

std::vector<NamedArray> arrays_of(const Scheme& scheme) {
  std::vector<NamedArray> arrays;
  for (const auto& [role, part] : parts_of(scheme)) {
    const std::string mark = role.substr(0, 1);
    NamedArray& matrix = arrays.emplace_back(NamedArray{"A" + mark, {}, true});
    for (std::size_t i = 0; i < scheme.stages(); ++i)
      matrix.rows.emplace_back(part.tableau.a.row(i).begin(), part.tableau.a.row(i).end());
    arrays.push_back({"b" + mark, {part.tableau.b}});
    if (!part.b_embedded.empty()) arrays.push_back({"b" + mark + "_embedded", {part.b_embedded}});
    arrays.push_back({"c" + mark, {abscissae(part)}});
    if (!part.b_dense.empty()) arrays.push_back({"b" + mark + "_dense", part.b_dense, true});
  }
  for (NamedArray& list : other_forms(scheme)) arrays.push_back(std::move(list));
  if (!scheme.theta.empty()) arrays.push_back({"theta", {scheme.theta}});
  return arrays;
}

std::string identifier(std::string_view name) {
  std::string id;
  for (const char c : lower_case(name.substr(0, 48))) {
    if (is_letter(c) || is_digit(c)) {
      id += c;
    } else if (!id.empty() && !id.ends_with('_')) {
      id += '_';
    }
  }
  if (id.ends_with('_')) id.pop_back();
  return id.empty() ? "scheme" : is_digit(id[0]) ? "scheme_" + id : id;
}

std::string one_line(std::string_view text) {
  std::string line(text);
  std::replace_if(
      line.begin(), line.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return line;
}

std::vector<std::pair<std::string, std::string>> described(const Scheme& scheme) {
  const Claims& claims = scheme.claims;
  std::vector<std::pair<std::string, std::string>> keys;
  if (!scheme.name.empty()) keys.emplace_back("name", one_line(scheme.name));
  if (!scheme.source.empty()) keys.emplace_back("source", one_line(scheme.source));
  if (claims.order) keys.emplace_back("order", std::to_string(*claims.order));
  if (claims.embedded_order) keys.emplace_back("embedded_order", std::to_string(*claims.embedded_order));
  if (claims.dense_order) keys.emplace_back("dense_order", std::to_string(*claims.dense_order));
  if (claims.stability != Stability::none)
    keys.emplace_back("stability", claims.stability == Stability::a_stable ? "A-stable" : "L-stable");
  if (claims.ssp) keys.emplace_back("ssp", formula(*claims.ssp, Dialect::plain));
  if (claims.ssp_ratio) keys.emplace_back("ssp_ratio", formula(*claims.ssp_ratio, Dialect::plain));
  if (claims.embedded_parachute) keys.emplace_back("parachute", "embedded");
  if (is_probed(scheme)) keys.emplace_back(probed_key, probed_precision);
  return keys;
}

}  // namespace tabopt::writing
