#include <algorithm>
#include <span>

#include <fmt/format.h>

#include <tabopt/tableau/scheme_json.hpp>

namespace tabopt {
namespace {

std::string write_vector(std::span<const Coefficient> vector) {
  std::string text = "[";
  for (const Coefficient& x : vector) text += (text.size() > 1 ? ", " : "") + json_string(x.text());
  return text + "]";
}

std::string write_object(ExtraKeys members, const ExtraKeys& extra, const std::string& indent) {
  const std::size_t known = members.size();
  members.insert(members.end(), extra.begin(), extra.end());
  // An older file may hold something of its own under a key that has since gained a meaning.
  for (std::size_t i = known; i < members.size(); ++i) {
    const auto same_key = [&](const auto& other) { return other.first == members[i].first; };
    while (std::any_of(members.data(), &members[i], same_key)) members[i].first += "_unread";
  }
  std::string text = "{";
  for (const auto& [key, value] : members) {
    text += fmt::format("{}\n{}  {}: {}", text.size() > 1 ? "," : "", indent, json_string(key), value);
  }
  return text + "\n" + indent + "}";
}

/// One row a line, aligned under the first.
template <class Row>
ExtraKeys::value_type write_rows(const std::string& key, std::size_t count, Row row) {
  const std::string next = ",\n" + std::string(key.size() + 9, ' ');
  std::string rows = "[";
  for (std::size_t i = 0; i < count; ++i) rows += (i > 0 ? next : "") + write_vector(row(i));
  return {key, rows + "]"};
}

std::string write_part(const Part& part) {
  const std::size_t stages = part.tableau.stages();
  ExtraKeys members = {write_rows("A", stages, [&](std::size_t i) { return part.tableau.a.row(i); }),
                       {"b", write_vector(part.tableau.b)}};
  if (!part.c.empty()) members.emplace_back("c", write_vector(part.c));
  if (!part.b_embedded.empty()) members.emplace_back("b_embedded", write_vector(part.b_embedded));
  if (!part.b_dense.empty())
    members.push_back(
        write_rows("b_dense", stages, [&](std::size_t i) { return std::span(part.b_dense[i]); }));
  return write_object(members, part.extra, "  ");
}

}  // namespace

std::string scheme_to_json(const Scheme& scheme) {
  const Claims& claims = scheme.claims;
  ExtraKeys members = {{"format", json_string(claims.embedded_parachute ? scheme_format_2 : scheme_format)}};
  if (!scheme.name.empty()) members.emplace_back("name", json_string(scheme.name));
  if (!scheme.source.empty()) members.emplace_back("source", json_string(scheme.source));
  if (claims.order) members.emplace_back("order", std::to_string(*claims.order));
  if (claims.embedded_order) members.emplace_back("embedded_order", std::to_string(*claims.embedded_order));
  if (claims.dense_order) members.emplace_back("dense_order", std::to_string(*claims.dense_order));
  if (claims.stability != Stability::none) {
    members.emplace_back("stability", json_string(claims.stability == Stability::a_stable ? "a" : "l"));
  }
  if (claims.ssp) members.emplace_back("ssp", json_string(claims.ssp->text()));
  if (claims.ssp_ratio) members.emplace_back("ssp_ratio", json_string(claims.ssp_ratio->text()));
  if (scheme.explicit_part) members.emplace_back("explicit", write_part(*scheme.explicit_part));
  if (scheme.implicit_part) members.emplace_back("implicit", write_part(*scheme.implicit_part));
  if (!scheme.theta.empty()) members.emplace_back("theta", write_vector(scheme.theta));
  if (claims.embedded_parachute) members.emplace_back("parachute", json_string("embedded"));
  if (scheme.lambda) members.emplace_back("lambda", json_string(scheme.lambda->text()));
  return write_object(members, scheme.extra, "") + "\n";
}

}  // namespace tabopt
