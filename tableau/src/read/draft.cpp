#include "read/draft.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"

namespace tabopt::reading {
namespace {

constexpr std::size_t most_warnings = 12;
constexpr std::size_t most_vectors = 32;

int read_order(std::string_view text) {
  const std::string_view digits = text.substr(0, text.size() - (text.ends_with(".0") ? 2 : 0));
  int order = -1;
  const auto result = std::from_chars(digits.data(), digits.data() + digits.size(), order);
  if (result.ptr != digits.data() + digits.size() || order < 0 ||
      order > 2 * static_cast<int>(limits::stages))
    throw InputError(
        fmt::format("expected a whole number from 0 to {}, found {}", 2 * limits::stages, excerpt(text)));
  return order;
}

Stability read_stability(std::string_view text) {
  const std::string word = lower_case(text);
  if (is_one_of(word, {"a", "a-stable", "a stable"})) return Stability::a_stable;
  if (is_one_of(word, {"l", "l-stable", "l stable"})) return Stability::l_stable;
  throw InputError(R"(expected "a" or "l", found )" + excerpt(text));
}

bool same_tag(const ArrayName& a, const ArrayName& b) {
  return a.role == b.role && a.marks == b.marks;
}

bool is_untagged(const ArrayName& name) {
  return same_tag(name, {});
}

std::vector<Coefficient>& slot_of(Part& part, Slot slot) {
  return slot == Slot::weights ? part.tableau.b : slot == Slot::embedded ? part.b_embedded : part.c;
}

}  // namespace

std::string line_place(std::size_t line) {
  return fmt::format("line {}", line);
}

void set_text_key(Scheme& scheme, std::string_view key, std::string_view value) {
  if (key == "name") scheme.name = value;
  if (key == "source") scheme.source = value;
  if (key == "order") scheme.claims.order = read_order(trimmed(value));
  if (key == "embedded_order") scheme.claims.embedded_order = read_order(trimmed(value));
  if (key == "dense_order") scheme.claims.dense_order = read_order(trimmed(value));
  if (key == "parachute") {
    if (lower_case(trimmed(value)) != "embedded")
      throw InputError(R"(expected "embedded", found )" + excerpt(value));
    scheme.claims.embedded_parachute = true;
  }
  if (key == "stability") scheme.claims.stability = read_stability(trimmed(value));
}

void Draft::add_tableau(std::size_t line, const std::string& name, Heading::Label label, Part part) {
  if (tables_.size() == 2) {
    throw InputError(
        line_place(line),
        fmt::format("a third tableau, after those of lines {} and {}; keep one method or one pair in a file",
                    tables_[0].line, tables_[1].line));
  }
  const ArrayName parsed = array_name(name).value_or(ArrayName{});
  if (parsed.role != Role::unknown) label = {parsed.role, true};
  tables_.push_back({line, name, parsed, label, std::move(part)});
}

void Draft::add_vector(std::size_t line, const std::string& name, std::vector<Coefficient> entries) {
  if (vectors_.size() == most_vectors) throw InputError(line_place(line), "too many vectors for one scheme");
  vectors_.push_back(
      {line, name, array_name(name).value_or(ArrayName{}), tables_.size(), std::move(entries)});
}

void Draft::note_setting(std::size_t line, std::string_view key, bool same_value) {
  const auto [first, fresh] = setting_lines_.emplace(key, line);
  if (!fresh && !same_value)
    throw InputError(line_place(line), fmt::format("{} has another value on line {}", key, first->second));
}

void Draft::set_text(std::size_t line, std::string_view key, std::string_view value) {
  Scheme& scheme = loaded_.scheme;
  const Claims before = scheme.claims;
  at_line(line, [&] {
    try {
      set_text_key(scheme, key, value);
    } catch (const InputError& error) {
      throw InputError(std::string(key), error.what());
    }
  });
  note_setting(line, key,
               before.order == scheme.claims.order && before.stability == scheme.claims.stability &&
                   before.embedded_order == scheme.claims.embedded_order);
}

void Draft::set_numbers(std::size_t line, std::string_view key, const std::vector<Coefficient>& values) {
  Scheme& scheme = loaded_.scheme;
  if (key == "theta") {
    note_setting(line, key, scheme.theta == values);
    scheme.theta = values;
    return;
  }
  if (values.size() != 1)
    throw InputError(line_place(line), fmt::format("{} is one number, but there are {}", key, values.size()));
  auto& target = key == "lambda" ? scheme.lambda : key == "ssp" ? scheme.claims.ssp : scheme.claims.ssp_ratio;
  note_setting(line, key, target == values[0]);
  target = values[0];
}

void Draft::warn(std::size_t line, const std::string& message) {
  std::vector<std::string>& warnings = loaded_.warnings;
  if (warnings.size() < most_warnings) warnings.push_back(line_place(line) + ": " + message);
  if (warnings.size() == most_warnings) warnings.emplace_back("further warnings are left out");
}

std::vector<std::size_t> Draft::namesakes(const ArrayName& name) const {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < tables_.size(); ++i) {
    if (same_tag(tables_[i].parsed, name)) found.push_back(i);
  }
  return found;
}

/// A hat or a tilde marks the other part of a pair if a matrix has it too, and else the embedded weights.
void Draft::resolve_marks(Piece& vector) const {
  ArrayName& name = vector.parsed;
  if (!namesakes(name).empty()) return;
  for (std::size_t i = name.marks.size(); i-- > 0;) {
    ArrayName plain = name;
    plain.marks.erase(i, 1);
    if (!plain.marks.empty() && namesakes(plain).empty()) continue;
    // Under the first of two unnamed matrices, b~ is its weights in the notation of most papers.
    const bool own = vector.tableaux_before > 0 && tables_[vector.tableaux_before - 1].name.empty() &&
                     name.marks[i] == '~' &&
                     std::none_of(vectors_.begin(), vectors_.end(),
                                  [&](const Piece& other) {
                                    return other.tableaux_before == vector.tableaux_before &&
                                           other.parsed.slot == Slot::weights && other.parsed.marks.empty();
                                  }) &&
                     tables_[vector.tableaux_before - 1].part.tableau.b.empty();
    if (name.slot == Slot::weights && name.marks[i] != '1' && !own) plain.slot = Slot::embedded;
    name = plain;
    break;
  }
  // The i of b_i is an index unless a matrix has it too.
  if (namesakes(name).empty() && name.marks.empty() && !namesakes({}).empty()) name.role = Role::unknown;
}

void Draft::fill(Table& table, const Piece& vector) {
  const std::size_t stages = table.part.tableau.a.size();
  if (vector.entries.size() != stages) {
    throw InputError(line_place(vector.line),
                     fmt::format("{} has {} entries, but the matrix of line {} has {} rows",
                                 excerpt(vector.name), vector.entries.size(), table.line, stages));
  }
  std::vector<Coefficient>& slot = slot_of(table.part, vector.parsed.slot);
  if (!slot.empty() && slot != vector.entries) {
    throw InputError(line_place(vector.line),
                     fmt::format("the tableau of line {} already has other values for {}", table.line,
                                 excerpt(vector.name)));
  }
  slot = vector.entries;
}

void Draft::attach(const Piece& vector) {
  const std::vector<std::size_t> owners = namesakes(vector.parsed);
  if (owners.size() == 1) return fill(tables_[owners[0]], vector);
  if (owners.empty()) {
    if (!is_untagged(vector.parsed))
      throw InputError(line_place(vector.line),
                       fmt::format("no matrix has a name that matches {}", excerpt(vector.name)));
    return;
  }
  const auto alike = [&](const Piece& other) {
    return other.parsed.slot == vector.parsed.slot && same_tag(other.parsed, vector.parsed);
  };
  const auto rank = static_cast<std::size_t>(std::count_if(std::as_const(vectors_).data(), &vector, alike));
  const bool one_each = std::count_if(vectors_.begin(), vectors_.end(), alike) == 2;
  fill(tables_[one_each ? rank : std::max<std::size_t>(vector.tableaux_before, 1) - 1], vector);
}

bool Draft::first_is_explicit() {
  const Heading::Label first = tables_[0].label;
  const Heading::Label second = tables_[1].label;
  if (first.firm && second.firm && first.role != second.role) return first.role == Role::explicit_part;
  const bool strict = is_lower_triangular(tables_[0].part.tableau.a, true);
  if (strict != is_lower_triangular(tables_[1].part.tableau.a, true)) {
    for (std::size_t i = 0; i < 2; ++i) {
      const bool is_explicit = strict == (i == 0);
      if (!tables_[i].label.firm || (tables_[i].label.role == Role::explicit_part) == is_explicit) continue;
      warn(tables_[i].line,
           fmt::format("going by its structure and against its heading, this tableau is taken as the {} part",
                       is_explicit ? "explicit" : "implicit"));
    }
    return strict;
  }
  if (first.role != second.role)
    return first.role == Role::explicit_part || second.role == Role::implicit_part;
  throw InputError(fmt::format("lines {} and {}", tables_[0].line, tables_[1].line),
                   fmt::format("it is ambiguous which tableau is the explicit one, as {} strictly lower "
                               "triangular; label them 'explicit' and 'implicit'",
                               strict ? "both are" : "neither is"));
}

void Draft::assign_roles() {
  Scheme& scheme = loaded_.scheme;
  Table& first = tables_[0];
  if (tables_.size() == 1) {
    const bool is_explicit = first.label.firm ? first.label.role == Role::explicit_part
                                              : is_lower_triangular(first.part.tableau.a, true);
    (is_explicit ? scheme.explicit_part : scheme.implicit_part) = std::move(first.part);
    return;
  }
  if (first.part.tableau.stages() != tables_[1].part.tableau.stages()) {
    throw InputError(line_place(tables_[1].line),
                     fmt::format("{} stages, but the tableau of line {} has {}; pad the shorter one with a "
                                 "first row and column of zeros",
                                 tables_[1].part.tableau.stages(), first.line, first.part.tableau.stages()));
  }
  const std::size_t index = first_is_explicit() ? 0 : 1;
  scheme.explicit_part = std::move(tables_[index].part);
  scheme.implicit_part = std::move(tables_[1 - index].part);
}

LoadedScheme Draft::finish() {
  if (tables_.empty()) {
    throw InputError(
        "no tableau was found; expected JSON, a Butcher array as text, LaTeX or CSV, or assignments to A and "
        "b");
  }
  for (Piece& vector : vectors_) resolve_marks(vector);
  for (const Piece& vector : vectors_) attach(vector);
  // A plain b or c beside Ae and Ai serves each part that has none of its own.
  for (const Piece& vector : vectors_) {
    if (!namesakes(vector.parsed).empty()) continue;
    for (Table& table : tables_) {
      if (slot_of(table.part, vector.parsed.slot).empty()) fill(table, vector);
    }
  }
  for (const Table& table : tables_) {
    if (table.part.tableau.b.empty())
      throw InputError(line_place(table.line), "this matrix has no weights b");
  }
  assign_roles();
  check_shape(loaded_.scheme);
  return std::move(loaded_);
}

}  // namespace tabopt::reading
