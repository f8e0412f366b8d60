#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/expression.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>
#include <tabopt/tableau/three_star.hpp>

#include "characters.hpp"
#include "read/draft.hpp"
#include "read/json/tree.hpp"
#include "read/notation.hpp"
#include "read/readers.hpp"

namespace tabopt {
namespace {

using namespace reading;
using NodeKind = JsonNode::Kind;

constexpr std::array<std::string_view, 12> scheme_keys = {
    "format", "name",   "source",    "order", "embedded_order", "explicit", "implicit",
    "theta",  "lambda", "stability", "ssp",   "ssp_ratio"};
constexpr std::array<std::string_view, 4> part_keys = {"A", "b", "c", "b_embedded"};
/// Those that `read_later_keys` reads.
constexpr std::array<std::string_view, 4> later_keys = {"b_dense", "dense_order", "parachute",
                                                        low_storage_key};

/// The refusal of arrays that do not fit the format, but may follow a convention of source code.
class OtherShape : public InputError {
 public:
  using InputError::InputError;
};

/// The refusal of a key that was meant to be one of the format's.
class MisspeltKey : public InputError {
 public:
  using InputError::InputError;
};

bool is_null(const JsonNode& node) {
  return node.kind == NodeKind::literal && node.text == "null";
}

/// The member for a key: the one spelt exactly so, or else the only one that differs in letter case alone.
const JsonNode* member(const JsonNode& object, std::string_view key) {
  std::vector<const JsonNode*> alike;
  for (const JsonNode& child : object.children) {
    if (child.key == key) return &child;
    if (child.key.size() == key.size() && lower_case(child.key) == lower_case(key)) alike.push_back(&child);
  }
  if (alike.size() > 1) throw InputError("key " + excerpt(key), "is given twice");
  return alike.empty() ? nullptr : alike[0];
}

/// Names a required key that is absent, and the unknown key that may have been meant for it.
[[noreturn]] void fail_missing(const std::string& place, std::string_view key, const ExtraKeys& extra) {
  const std::string cause = fmt::format("\"{}\" is missing", key);
  const auto meant = std::ranges::find_if(
      extra, [&](const auto& other) { return likely_meant(other.first, std::array{key}).has_value(); });
  if (meant == extra.end()) throw OtherShape(place, cause);
  throw MisspeltKey(place, fmt::format("{}; is {} a misspelling of it?", cause, excerpt(meant->first)));
}

/// As `check_shape`, but throws OtherShape where only the sizes of A, b and c disagree.
void check_json_shape(const Scheme& scheme) {
  try {
    Scheme arrays;
    arrays.explicit_part = scheme.explicit_part;
    arrays.implicit_part = scheme.implicit_part;
    check_shape(arrays);
  } catch (const InputError& error) {
    throw OtherShape(error.what());
  }
  check_shape(scheme);
}

const std::vector<JsonNode>& read_array(const JsonNode& node, const std::string& place, std::size_t longest) {
  if (node.kind != NodeKind::array)
    throw InputError(place, "expected an array, found " + excerpt(dump_json_tree(node)));
  if (node.children.size() > longest) {
    throw InputError(place,
                     fmt::format("{} entries; the limit is {} stages", node.children.size(), limits::stages));
  }
  return node.children;
}

class JsonReader {
 public:
  LoadedScheme read(const JsonNode& root) {
    if (root.kind != NodeKind::object) throw InputError("line 1", "expected a JSON object");
    Scheme scheme;
    scheme.extra = read_members(root, scheme_keys, [&](const std::string& key, const JsonNode& node) {
      read_scheme_key(key, node, scheme);
    });
    if (!scheme.explicit_part && !scheme.implicit_part) {
      for (const auto& [key, value] : scheme.extra) {
        if (const auto meant = likely_meant(key, std::span(scheme_keys).subspan(5, 2)))
          throw MisspeltKey("key " + excerpt(key),
                            fmt::format("there is no tableau; did you mean '{}'?", *meant));
      }
    }
    Notes assumed;
    for (const auto part : {&Scheme::explicit_part, &Scheme::implicit_part}) {
      if (scheme.*part)
        read_other_spellings(*member(root, part == &Scheme::explicit_part ? "explicit" : "implicit"),
                             *(scheme.*part), assumed);
    }
    if (!scheme.is_pair() && (scheme.explicit_part || scheme.implicit_part)) {
      Part& part = scheme.explicit_part ? *scheme.explicit_part : *scheme.implicit_part;
      std::swap(part.extra, scheme.extra);
      read_other_spellings(root, part, assumed);
      std::swap(part.extra, scheme.extra);
    }
    add_final_stage(scheme, assumed);
    check_json_shape(scheme);
    read_later_keys(root, scheme);
    resolve_error_weights(scheme, assumed);
    for (const std::string& note : assumed) note_assumption(loaded_, note);
    declared_ = member(root, "format") != nullptr;
    note_unused_keys("", scheme.extra);
    if (scheme.explicit_part) note_unused_keys("explicit.", scheme.explicit_part->extra);
    if (scheme.implicit_part) note_unused_keys("implicit.", scheme.implicit_part->extra);
    loaded_.scheme = std::move(scheme);
    return std::move(loaded_);
  }

 private:
  /// Embedded weights under a name such as bhat, b2 or d, and a dense output under one such as P.
  void read_other_spellings(const JsonNode& object, Part& part, Notes& assumed) {
    for (const JsonNode& node : object.children) {
      const auto is_key = [&](const auto& extra) { return extra.first == node.key; };
      const auto name = code_name(node.key);
      if (!name || node.kind != NodeKind::array || node.key == "b_dense" ||
          std::ranges::none_of(part.extra, is_key))
        continue;
      const Slot slot = name->meaning.slot;
      const bool weights =
          slot == Slot::embedded || (name->letter == CodeName::Letter::b && !name->meaning.marks.empty());
      const std::size_t s = part.tableau.stages();
      try {
        if (weights && part.b_embedded.empty() &&
            (node.children.size() == s || node.children.size() == s + 1)) {
          part.b_embedded = read_vector(node, node.key);
        } else if (const auto rows =
                       slot == Slot::dense
                           ? dense_rows(Array::of_rows(read_dense(node, node.key)), part.tableau.b)
                           : std::nullopt;
                   rows && member(object, "b_dense") == nullptr) {
          part.b_dense = *rows;
        } else {
          continue;
        }
      } catch (const InputError& error) {
        if (budget_.exhausted()) throw;
        note_unused(loaded_, fmt::format("key {} is not used: {}", excerpt(node.key), error.what()));
        continue;
      }
      assumed.push_back(
          fmt::format("key {} is taken as {}", excerpt(node.key), weights ? "b_embedded" : "b_dense"));
      std::erase_if(part.extra, is_key);
    }
  }

  /// An unknown key that holds a list of numbers is more likely a part of the method than a note on it.
  void note_unused_keys(const std::string& place, const ExtraKeys& extra) {
    for (const auto& [key, value] : extra) {
      if (key == low_storage_key && !place.empty()) continue;  // `read_low_storage` has judged it.
      std::string text = value;
      for (std::size_t at = 0; (at = text.find("sqrt", at)) != std::string::npos;)
        text.replace(at, 4, "    ");
      const bool numeric = has_any_of(text, "0123456789") && has_only(text, "[]\", 0123456789.+-*/^()eEdD");
      const bool coefficient =
          numeric && has_any_of(text, "./") && std::count(text.begin(), text.end(), '.') < 2;
      const std::string_view list = std::string_view(text).substr(std::min(text.find('['), text.size()));
      const bool holds_lists =
          text.starts_with('{') && has(list.substr(0, list.find(']')), ",") && has_any_of(list, "0123456789");
      const bool named_array = text.starts_with('[') && text != "[]" && code_name(key);
      if ((numeric && text.starts_with('[')) || named_array || (!declared_ && coefficient) ||
          (holds_lists && (!declared_ || key == low_storage_key)))
        note_unused(loaded_,
                    fmt::format("the numbers of the unknown key {} are not used", excerpt(place + key)));
    }
  }

  /// Keys that format 1 gained after its first release, which wrote back any value under their names. So in
  /// a file that declares format 1, a value that does not fit stays an unknown key.
  void read_later_keys(const JsonNode& root, Scheme& scheme) {
    const JsonNode* format = member(root, "format");
    const bool first_format = format != nullptr && lower_case(trimmed(format->text)) == scheme_format;
    const auto adopt = [&](const JsonNode& object, const std::string& key, auto extra_of, auto read) {
      const JsonNode* node = object.child(key);
      if (node == nullptr || is_null(*node)) return;
      try {
        Scheme changed = scheme;
        read(*node, changed);
        Notes assumed;
        if (!first_format) add_final_stage(changed, assumed);
        check_shape(changed);
        for (const std::string& note : assumed) note_assumption(loaded_, note);
        std::erase_if(extra_of(changed), [&](const auto& extra) { return extra.first == key; });
        scheme = std::move(changed);
      } catch (const InputError& error) {
        if (!first_format) throw;
        note_unused(loaded_, fmt::format("key '{}' is not used: {}", key, error.what()));
      }
    };
    for (const auto part : {&Scheme::explicit_part, &Scheme::implicit_part}) {
      if (!(scheme.*part)) continue;
      const std::string name = part == &Scheme::explicit_part ? "explicit" : "implicit";
      adopt(
          *member(root, name), "b_dense", [&](Scheme& s) -> ExtraKeys& { return (s.*part)->extra; },
          [&](const JsonNode& node, Scheme& s) { (s.*part)->b_dense = read_dense(node, name + ".b_dense"); });
      read_low_storage(*(scheme.*part), name, first_format);
    }
    for (const std::string key : {"dense_order", "parachute"}) {
      adopt(
          root, key, [](Scheme& s) -> ExtraKeys& { return s.extra; },
          [&](const JsonNode& node, Scheme& s) {
            read_text(key, node, s);
            const auto dense = [](const std::optional<Part>& part) { return part && !part->b_dense.empty(); };
            if (first_format && key == "dense_order" && !dense(s.explicit_part) && !dense(s.implicit_part))
              throw InputError("there is no b_dense");
          });
    }
  }

  /// Lists that do not fit stay as they are in a file that declares format 1, and `verify` fails them.
  void read_low_storage(Part& part, const std::string& name, bool first_format) {
    const auto key = std::ranges::find(part.extra, low_storage_key, &ExtraKeys::value_type::first);
    if (key == part.extra.end() || key->second == "null") return;
    try {
      if (const auto lists = read_three_star(part)) return set_three_star(part, lists);
      if (has_any_of(key->second, "[{"))
        note_unused(loaded_,
                    fmt::format(R"(key '{}.{}' is not used: its "form" is not "3S*")", name, key->first));
    } catch (const InputError& error) {
      const std::string fault = name + "." + error.what();
      if (!first_format) throw InputError(fault);
      note_unused(loaded_, "the 3S* lists are not used: " + fault);
    }
  }

  /// Rows may omit trailing zeros.
  std::vector<std::vector<Coefficient>> read_dense(const JsonNode& node, const std::string& place) {
    std::vector<std::vector<Coefficient>> rows;
    std::size_t degree = 0;
    for (const JsonNode& row : read_array(node, place, limits::stages)) {
      rows.push_back(read_vector(row, fmt::format("{}, row {}", place, rows.size() + 1), "column"));
      degree = std::max(degree, rows.back().size());
    }
    if (rows.empty()) throw InputError(place, "there are no rows");
    for (std::vector<Coefficient>& row : rows) row.resize(degree);
    return rows;
  }

  /// Passes each known member that is not null to `read`, and returns the others.
  template <class Read>
  ExtraKeys read_members(const JsonNode& object, std::span<const std::string_view> keys, Read read) {
    std::vector<const JsonNode*> known;
    for (const std::string_view key : keys) {
      known.push_back(member(object, key));
      if (known.back() != nullptr && !is_null(*known.back())) read(std::string(key), *known.back());
    }
    ExtraKeys extra;
    for (const JsonNode& node : object.children) {
      if (std::count(known.begin(), known.end(), &node) > 0) continue;
      if (extra.size() == limits::unknown_keys)
        throw InputError("key " + excerpt(node.key), fmt::format("more than {} unknown keys", extra.size()));
      auto meant = likely_meant(node.key, keys);
      if (!meant && std::ranges::count(later_keys, node.key) == 0 && !code_name(node.key))
        meant = likely_meant(node.key, later_keys);
      if (meant)
        loaded_.warnings.push_back(loaded_.remarks.emplace_back(
            fmt::format("unknown key {} is ignored; did you mean '{}'?", excerpt(node.key), *meant)));
      extra.emplace_back(node.key, dump_json_tree(node));
    }
    return extra;
  }

  std::vector<Coefficient> read_vector(const JsonNode& node, const std::string& place,
                                       const char* item = "entry") {
    std::vector<Coefficient> vector;
    for (const JsonNode& child : read_array(node, place, limits::stages + 1))
      vector.push_back(json_number(child, fmt::format("{}, {} {}", place, item, vector.size() + 1), budget_));
    return vector;
  }

  Matrix<Coefficient> read_matrix(const JsonNode& node, const std::string& place) {
    const std::vector<JsonNode>& rows = read_array(node, place, limits::stages);
    Matrix<Coefficient> a(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::string row_place = fmt::format("{}, row {}", place, i + 1);
      const std::vector<Coefficient> row = read_vector(rows[i], row_place, "column");
      if (row.size() > rows.size())
        throw OtherShape(row_place, fmt::format("{} entries, but A has {} rows", row.size(), rows.size()));
      for (std::size_t j = 0; j < row.size(); ++j) a(i, j) = row[j];
    }
    return a;
  }

  Part read_part(const JsonNode& object, const std::string& name) {
    if (object.kind != NodeKind::object) throw InputError(name, R"(expected an object with "A" and "b")");
    Part part;
    part.extra = read_members(object, part_keys, [&](const std::string& key, const JsonNode& node) {
      if (key == "A") {
        part.tableau.a = read_matrix(node, name + ".A");
      } else {
        (key == "b"   ? part.tableau.b
         : key == "c" ? part.c
                      : part.b_embedded) = read_vector(node, name + "." + key);
      }
    });
    if (part.tableau.a.size() == 0) fail_missing(name, "A", part.extra);
    if (part.tableau.b.empty()) fail_missing(name, "b", part.extra);
    return part;
  }

  static void read_text(const std::string& key, const JsonNode& node, Scheme& scheme) {
    const bool string = node.kind == NodeKind::string;
    if (!string && is_one_of(key, {"format", "name", "source"})) throw InputError(key, "expected a string");
    if (key == "format" && !is_one_of(lower_case(trimmed(node.text)), {scheme_format, scheme_format_2}))
      throw InputError(key, fmt::format("{} is not known; this version reads '{}' and '{}'",
                                        excerpt(node.text), scheme_format, scheme_format_2));
    at_place(key, [&] { set_text_key(scheme, key, string ? node.text : dump_json_tree(node)); });
  }

  void read_scheme_key(const std::string& key, const JsonNode& node, Scheme& scheme) {
    if (key == "explicit" || key == "implicit") {
      (key == "explicit" ? scheme.explicit_part : scheme.implicit_part) = read_part(node, key);
    } else if (key == "theta") {
      scheme.theta = read_vector(node, key);
    } else if (key == "lambda") {
      scheme.lambda = json_number(node, key, budget_);
    } else if (key == "ssp" || key == "ssp_ratio") {
      (key == "ssp" ? scheme.claims.ssp : scheme.claims.ssp_ratio) = json_number(node, key, budget_);
    } else {
      read_text(key, node, scheme);
    }
  }

  LoadedScheme loaded_;
  WorkBudget budget_;
  bool declared_ = false;  ///< The file names its format, so its writer knew which keys are notes.
};

}  // namespace

Coefficient reading::json_number(const JsonNode& node, const std::string& place, WorkBudget& budget) {
  if (node.kind != NodeKind::number && node.kind != NodeKind::string)
    throw InputError(place, "expected a number or a string, found " + excerpt(dump_json_tree(node)));
  const bool typed = has_decimal_comma(node.text) || std::ranges::any_of(node.text, is_beyond_ascii);
  return at_place(place, [&] {
    return evaluate_expression(typed ? strict_expression(tokens_of(plain_symbols(node.text))) : node.text, {},
                               budget);
  });
}

std::vector<ListedMethod> reading::read_json(std::string_view text) {
  const JsonNode root = parse_json_tree(text);
  const auto has_key = [&](std::string_view key) {
    return root.kind == NodeKind::object && member(root, key) != nullptr;
  };
  try {
    return {{"", JsonReader().read(root), ""}};
  } catch (const MisspeltKey&) {
    throw;
  } catch (const InputError& error) {
    const bool flat = !has_key("explicit") && !has_key("implicit");
    if (!flat && dynamic_cast<const OtherShape*>(&error) == nullptr) throw;
    try {
      std::vector<ListedMethod> methods = read_script(text, dialect_of(Language::braces));
      if (!flat && methods.size() > 1) throw NoTableau();
      for (ListedMethod& method : methods) {
        if (method.loaded) method.loaded->from_code = false;
      }
      for (const JsonNode& node : root.children) {
        if (methods.size() == 1 && methods[0].loaded && node.kind == NodeKind::string &&
            root.kind == NodeKind::object && !setting_key(node.key) && lower_case(node.key) != "format")
          methods[0].loaded->scheme.extra.emplace_back(node.key, dump_json_tree(node));
      }
      return methods;
    } catch (const NoTableau&) {
      throw error;
    } catch (const InputError&) {
      if (flat) throw;
      throw error;
    }
  }
}

Scheme scheme_from_json(std::string_view text, std::vector<std::string>& warnings) {
  LoadedScheme loaded = JsonReader().read(parse_json_tree(text));
  warnings.insert(warnings.end(), loaded.warnings.begin(), loaded.warnings.end());
  return std::move(loaded.scheme);
}

}  // namespace tabopt
