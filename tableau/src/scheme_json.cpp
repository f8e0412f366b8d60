#include <algorithm>
#include <array>
#include <charconv>

#include <fmt/core.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "json_tree.hpp"

namespace tabopt {
namespace {

using Kind = JsonNode::Kind;

constexpr std::array<std::string_view, 12> scheme_keys = {
    "format", "name",   "source",    "order", "embedded_order", "explicit", "implicit",
    "theta",  "lambda", "stability", "ssp",   "ssp_ratio"};
constexpr std::array<std::string_view, 4> part_keys = {"A", "b", "c", "b_embedded"};

bool is_null(const JsonNode& node) {
  return node.kind == Kind::literal && node.text == "null";
}

void keep_unknown(const JsonNode& node, std::span<const std::string_view> known, ExtraKeys& extra,
                  std::vector<std::string>& warnings) {
  if (const auto meant = likely_meant(node.key, known)) {
    warnings.push_back(
        fmt::format("unknown key {} is ignored; did you mean '{}'?", excerpt(node.key), *meant));
  }
  extra.emplace_back(node.key, dump_json_tree(node));
}

/// Names a required key that is absent, and the unknown key that may have been meant for it.
[[noreturn]] void fail_missing(const std::string& place, std::string_view key, const ExtraKeys& extra) {
  std::string cause = fmt::format("\"{}\" is missing", key);
  for (const auto& [other, value] : extra) {
    if (likely_meant(other, std::array{key}))
      cause += fmt::format("; is {} a misspelling of it?", excerpt(other));
  }
  throw InputError(place, cause);
}

Coefficient read_number(const JsonNode& node, const std::string& place) {
  if (node.kind != Kind::number && node.kind != Kind::string) {
    throw InputError(place, "expected a number or a string, found " + excerpt(dump_json_tree(node)));
  }
  try {
    return Coefficient(node.text);
  } catch (const InputError& error) {
    throw InputError(place, error.what());
  }
}

const std::vector<JsonNode>& read_array(const JsonNode& node, const std::string& place, std::size_t longest) {
  if (node.kind != Kind::array)
    throw InputError(place, "expected an array, found " + excerpt(dump_json_tree(node)));
  if (node.children.size() > longest) {
    throw InputError(place,
                     fmt::format("{} entries; the limit is {} stages", node.children.size(), limits::stages));
  }
  return node.children;
}

std::vector<Coefficient> read_vector(const JsonNode& node, const std::string& place,
                                     const char* item = "entry") {
  std::vector<Coefficient> vector;
  for (const JsonNode& child : read_array(node, place, limits::stages + 1)) {
    vector.push_back(read_number(child, fmt::format("{}, {} {}", place, item, vector.size() + 1)));
  }
  return vector;
}

Matrix<Coefficient> read_matrix(const JsonNode& node, const std::string& place) {
  const std::vector<JsonNode>& rows = read_array(node, place, limits::stages);
  Matrix<Coefficient> a(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::string row_place = fmt::format("{}, row {}", place, i + 1);
    const std::vector<Coefficient> row = read_vector(rows[i], row_place, "column");
    if (row.size() > rows.size()) {
      throw InputError(row_place, fmt::format("{} entries, but A has {} rows", row.size(), rows.size()));
    }
    for (std::size_t j = 0; j < row.size(); ++j) a(i, j) = row[j];
  }
  return a;
}

Part read_part(const JsonNode& node, std::vector<std::string>& warnings) {
  if (node.kind != Kind::object) throw InputError(node.key, R"(expected an object with "A" and "b")");
  Part part;
  for (const JsonNode& child : node.children) {
    const std::string place = node.key + "." + child.key;
    if (child.key == "A") {
      part.tableau.a = read_matrix(child, place);
    } else if (child.key == "b") {
      part.tableau.b = read_vector(child, place);
    } else if (child.key == "c" || child.key == "b_embedded") {
      if (!is_null(child)) (child.key == "c" ? part.c : part.b_embedded) = read_vector(child, place);
    } else {
      keep_unknown(child, part_keys, part.extra, warnings);
    }
  }
  if (part.tableau.a.size() == 0) fail_missing(node.key, "A", part.extra);
  if (part.tableau.b.empty()) fail_missing(node.key, "b", part.extra);
  return part;
}

const std::string& read_string(const JsonNode& node) {
  if (node.kind != Kind::string) throw InputError(node.key, "expected a string");
  return node.text;
}

int read_order(const JsonNode& node) {
  const std::string_view text =
      std::string_view(node.text).substr(0, node.text.size() - (node.text.ends_with(".0") ? 2 : 0));
  int order = -1;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), order);
  if (result.ptr != text.data() + text.size() || order < 0 || order > 2 * static_cast<int>(limits::stages)) {
    throw InputError(node.key, fmt::format("expected a whole number from 0 to {}, found {}",
                                           2 * limits::stages, excerpt(dump_json_tree(node))));
  }
  return order;
}

Stability read_stability(const JsonNode& node) {
  const std::string word = lower_case(node.text);
  if (word == "a" || word == "a-stable") return Stability::a_stable;
  if (word == "l" || word == "l-stable") return Stability::l_stable;
  throw InputError(node.key, R"(expected "a" or "l", found )" + excerpt(dump_json_tree(node)));
}

/// Returns false for a key that is not one of `scheme_keys`.
bool read_known(const JsonNode& node, Scheme& scheme, std::vector<std::string>& warnings) {
  const std::string& key = node.key;
  if (std::find(scheme_keys.begin(), scheme_keys.end(), key) == scheme_keys.end()) return false;
  if (is_null(node)) return true;
  if (key == "format" && read_string(node) != scheme_format) {
    throw InputError(
        key, fmt::format("{} is not known; this version reads '{}'", excerpt(node.text), scheme_format));
  }
  if (key == "name") scheme.name = read_string(node);
  if (key == "source") scheme.source = read_string(node);
  if (key == "order") scheme.claims.order = read_order(node);
  if (key == "embedded_order") scheme.claims.embedded_order = read_order(node);
  if (key == "stability") scheme.claims.stability = read_stability(node);
  if (key == "ssp") scheme.claims.ssp = read_number(node, key);
  if (key == "ssp_ratio") scheme.claims.ssp_ratio = read_number(node, key);
  if (key == "explicit") scheme.explicit_part = read_part(node, warnings);
  if (key == "implicit") scheme.implicit_part = read_part(node, warnings);
  if (key == "theta") scheme.theta = read_vector(node, key);
  if (key == "lambda") scheme.lambda = read_number(node, key);
  return true;
}

std::string write_vector(std::span<const Coefficient> vector) {
  std::string text = "[";
  for (const Coefficient& x : vector) text += (text.size() > 1 ? ", " : "") + json_string(x.text());
  return text + "]";
}

std::string write_object(ExtraKeys members, const ExtraKeys& extra, const std::string& indent) {
  members.insert(members.end(), extra.begin(), extra.end());
  std::string text = "{";
  for (const auto& [key, value] : members) {
    text += fmt::format("{}\n{}  {}: {}", text.size() > 1 ? "," : "", indent, json_string(key), value);
  }
  return text + "\n" + indent + "}";
}

std::string write_part(const Part& part) {
  std::string rows = "[";
  for (std::size_t i = 0; i < part.tableau.stages(); ++i) {
    rows += (i > 0 ? ",\n          " : "") + write_vector(part.tableau.a.row(i));
  }
  ExtraKeys members = {{"A", rows + "]"}, {"b", write_vector(part.tableau.b)}};
  if (!part.c.empty()) members.emplace_back("c", write_vector(part.c));
  if (!part.b_embedded.empty()) members.emplace_back("b_embedded", write_vector(part.b_embedded));
  return write_object(members, part.extra, "  ");
}

}  // namespace

Scheme scheme_from_json(std::string_view text, std::vector<std::string>& warnings) {
  const JsonNode root = parse_json_tree(text);
  if (root.kind != Kind::object) throw InputError("line 1", "expected a JSON object");
  Scheme scheme;
  for (const JsonNode& child : root.children) {
    if (!read_known(child, scheme, warnings)) keep_unknown(child, scheme_keys, scheme.extra, warnings);
  }
  check_shape(scheme);
  return scheme;
}

std::string scheme_to_json(const Scheme& scheme) {
  const Claims& claims = scheme.claims;
  ExtraKeys members = {{"format", json_string(scheme_format)}};
  if (!scheme.name.empty()) members.emplace_back("name", json_string(scheme.name));
  if (!scheme.source.empty()) members.emplace_back("source", json_string(scheme.source));
  if (claims.order) members.emplace_back("order", std::to_string(*claims.order));
  if (claims.embedded_order) members.emplace_back("embedded_order", std::to_string(*claims.embedded_order));
  if (claims.stability != Stability::none) {
    members.emplace_back("stability", json_string(claims.stability == Stability::a_stable ? "a" : "l"));
  }
  if (claims.ssp) members.emplace_back("ssp", json_string(claims.ssp->text()));
  if (claims.ssp_ratio) members.emplace_back("ssp_ratio", json_string(claims.ssp_ratio->text()));
  if (scheme.explicit_part) members.emplace_back("explicit", write_part(*scheme.explicit_part));
  if (scheme.implicit_part) members.emplace_back("implicit", write_part(*scheme.implicit_part));
  if (!scheme.theta.empty()) members.emplace_back("theta", write_vector(scheme.theta));
  if (scheme.lambda) members.emplace_back("lambda", json_string(scheme.lambda->text()));
  return write_object(members, scheme.extra, "") + "\n";
}

}  // namespace tabopt
