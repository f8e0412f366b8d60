#include "read/draft.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/probed.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "keys.hpp"

namespace tabopt::reading {
namespace {

constexpr std::size_t most_warnings = 12;
constexpr std::size_t most_pieces = 32;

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

/// Null for the slots that have no vector in a Part.
Numbers* slot_of(Part& part, Slot slot) {
  return slot == Slot::weights     ? &part.tableau.b
         : slot == Slot::embedded  ? &part.b_embedded
         : slot == Slot::abscissae ? &part.c
                                   : nullptr;
}

/// Whether one vector is the difference of `b` and the other, as error weights beside embedded ones are.
bool restate(const Numbers& b, const Numbers& first, const Numbers& second) {
  const auto at = [](const Numbers& x, std::size_t i) { return i < x.size() ? x[i].to_double() : 0; };
  const Numbers& error = are_error_weights(first) ? first : second;
  const Numbers& embedded = &error == &first ? second : first;
  for (std::size_t i = 0; i < std::max({b.size(), first.size(), second.size()}); ++i) {
    if (std::abs(std::abs(at(b, i) - at(embedded, i)) - std::abs(at(error, i))) > 1e-12) return false;
  }
  return true;
}

void note(LoadedScheme& loaded, std::vector<std::string>& list, const std::string& message) {
  if (list.size() > most_warnings) return;
  list.push_back(list.size() < most_warnings ? message : "further warnings are left out");
  loaded.warnings.push_back(list.back());
}

}  // namespace

std::string line_place(std::size_t line) {
  return fmt::format("line {}", line);
}

NoTableau::NoTableau(std::size_t line)
    : InputError(
          fmt::format("{}no tableau was found; expected JSON, a Butcher array as text, LaTeX or CSV, or "
                      "assignments to A and b. For any other form, {}",
                      line == 0 ? "" : line_place(line) + ": ", probe_advice)) {}

void note_assumption(LoadedScheme& loaded, const std::string& message) {
  note(loaded, loaded.assumptions, message);
}

void note_unused(LoadedScheme& loaded, const std::string& message) {
  note(loaded, loaded.unused, message);
}

bool is_text_key(std::string_view key) {
  return is_word_key(key) || is_one_of(key, {"order", "embedded_order", "dense_order"});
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
  if (key == probed_key) set_probed(scheme, lower_case(trimmed(value)) == probed_precision);
  if (key == "stability") scheme.claims.stability = read_stability(trimmed(value));
}

void Draft::add_matrix(const Origin& origin, Heading::Label label, Array matrix) {
  if (tables_.size() == 2) {
    throw InputError(
        line_place(origin.line),
        fmt::format("a third tableau, after those of lines {} and {}; keep one method or one pair in a file",
                    tables_[0].line, tables_[1].line));
  }
  if (matrix.entries.empty()) throw InputError(line_place(origin.line), "this matrix is empty");
  if (origin.meaning.role != Role::unknown) label = {origin.meaning.role, true};
  tables_.push_back({origin, label, std::move(matrix)});
}

void Draft::add_tableau(const Origin& origin, Heading::Label label, Part part) {
  add_matrix(origin, label, array_of(part.tableau.a));
  tables_.back().part = std::move(part);
}

void Draft::add_shu_osher(const Origin& origin, Heading::Label label, const Array& alpha, const Array& beta) {
  Notes doubts;
  add_tableau(origin, label,
              {at_line(origin.line, [&] { return from_shu_osher(alpha, beta, doubts); }), {}, {}, {}});
  assume(origin.line, "alpha and beta are taken as Shu-Osher arrays, and converted to the Butcher form");
  for (const std::string& doubt : doubts) leave_unused(origin.line, doubt);
}

void Draft::add_piece(const Origin& origin, Array values) {
  if (pieces_.size() == most_pieces)
    throw InputError(line_place(origin.line), "too many vectors for one scheme");
  if (values.entries.empty()) throw InputError(line_place(origin.line), excerpt(origin.name) + " is empty");
  pieces_.push_back({origin, tables_.size(), std::move(values)});
}

void Draft::add_corner(std::size_t line, bool embedded, const Coefficient& corner) {
  const double value = corner.to_double();
  if (!is_whole(corner) || value < 0 || value > 2 * limits::stages)
    return leave_unused(line, excerpt(corner.text()) + " beside the weights is not used: it is no order");
  if (value == 0) return;
  auto& [place, order] = corners_.try_emplace(embedded, line, static_cast<int>(value)).first->second;
  order = std::min(order, static_cast<int>(value));
}

void Draft::claim_corners() {
  for (const auto& [embedded, corner] : corners_) {
    const auto [line, order] = corner;
    std::optional<int>& claim = embedded ? loaded_.scheme.claims.embedded_order : loaded_.scheme.claims.order;
    if (claim && *claim < order && !loaded_.scheme.is_pair())
      leave_unused(line, fmt::format("the order {} beside the weights is not used, as the file claims {}",
                                     order, *claim));
    if (claim) continue;
    claim = order;
    assume(line, fmt::format("the {} beside the weights is taken as their claimed order", order));
  }
}

void Draft::note_setting(std::size_t line, std::string_view key, bool same_value) {
  const auto [first, fresh] = setting_lines_.emplace(key, line);
  if (!fresh && !same_value)
    throw InputError(line_place(line), fmt::format("{} has another value on line {}", key, first->second));
}

void Draft::set_text(std::size_t line, std::string_view key, std::string_view value) {
  Scheme& scheme = loaded_.scheme;
  const Claims before = scheme.claims;
  at_place(fmt::format("{}: {}", line_place(line), key), [&] { set_text_key(scheme, key, value); });
  note_setting(line, key,
               before.order == scheme.claims.order && before.stability == scheme.claims.stability &&
                   before.embedded_order == scheme.claims.embedded_order &&
                   before.dense_order == scheme.claims.dense_order);
}

void Draft::set_numbers(std::size_t line, std::string_view key, const Numbers& values) {
  Scheme& scheme = loaded_.scheme;
  if (key == "theta" || restatement_key(key)) {
    Numbers& list = key == "theta" ? scheme.theta : restated_[std::string(key)];
    note_setting(line, key, list == values);
    list = values;
    return;
  }
  if (values.size() != 1)
    throw InputError(line_place(line), fmt::format("{} is one number, but there are {}", key, values.size()));
  auto& target = key == "lambda" ? scheme.lambda : key == "ssp" ? scheme.claims.ssp : scheme.claims.ssp_ratio;
  note_setting(line, key, target == values[0]);
  target = values[0];
}

void Draft::assume(std::size_t line, const std::string& message) {
  note_assumption(loaded_, line_place(line) + ": " + message);
}

void Draft::guess(std::size_t line, const std::string& message, bool bold) {
  assume(line, message);
  guesses_.push_back({line, message, bold});
}

void Draft::leave_unused(std::size_t line, const std::string& message) {
  note_unused(loaded_, line_place(line) + ": " + message);
}

std::vector<std::size_t> Draft::namesakes(const ArrayName& name) const {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < tables_.size(); ++i) {
    if (same_tag(tables_[i].meaning, name)) found.push_back(i);
  }
  return found;
}

/// A hat or a tilde marks the other part of a pair if a matrix has it too, and else the embedded weights.
void Draft::resolve_marks(Piece& piece) const {
  ArrayName& name = piece.meaning;
  if (!namesakes(name).empty()) return;
  for (std::size_t i = name.marks.size(); i-- > 0;) {
    ArrayName plain = name;
    plain.marks.erase(i, 1);
    if (name.marks[i] == 'L' || (!plain.marks.empty() && namesakes(plain).empty())) continue;
    // Under the first of two unnamed matrices, b~ is its weights in the notation of most papers.
    const bool own = piece.tables_before > 0 && tables_[piece.tables_before - 1].name.empty() &&
                     name.marks[i] == '~' &&
                     std::none_of(pieces_.begin(), pieces_.end(),
                                  [&](const Piece& other) {
                                    return other.tables_before == piece.tables_before &&
                                           other.meaning.slot == Slot::weights && other.meaning.marks.empty();
                                  }) &&
                     tables_[piece.tables_before - 1].part.tableau.b.empty();
    if (name.slot == Slot::weights && name.marks[i] != '1' && !own) plain.slot = Slot::embedded;
    name = plain;
    break;
  }
  // The i of b_i is an index unless a matrix has it too.
  if (namesakes(name).empty() && name.marks.empty() && !namesakes({}).empty()) name.role = Role::unknown;
}

void Draft::fill(Table& table, const Piece& piece) {
  const Slot slot = piece.meaning.slot;
  Numbers* vector = slot_of(table.part, slot);
  const auto [first, fresh] = table.pieces.emplace(slot, &piece);
  const Numbers& given = piece.values.entries;
  if (vector != nullptr ? vector->empty() : fresh) {
    if (vector != nullptr) *vector = given;
    return;
  }
  if ((vector != nullptr ? *vector : first->second->values.entries) == given) return;
  if (fresh || slot == Slot::weights || slot == Slot::abscissae || first->second->name == piece.name) {
    throw InputError(line_place(piece.line),
                     fmt::format("the tableau of line {} already has other values for {}", table.line,
                                 excerpt(piece.name)));
  }
  // Of several second weights, the evidence picks those of the highest order.
  const bool restated = slot == Slot::embedded && restate(table.part.tableau.b, *vector, given);
  const Piece* spare = &piece;
  if (restated ? are_error_weights(*vector) : slot == Slot::embedded && choices_->pick(2) == 1) {
    *vector = given;
    std::swap(first->second, spare);
  }
  if (!restated)
    leave_unused(spare->line, fmt::format("{} is not used, as {} takes its place", excerpt(spare->name),
                                          excerpt(first->second->name)));
}

void Draft::attach(const Piece& piece) {
  const std::vector<std::size_t> owners = namesakes(piece.meaning);
  if (owners.size() == 1) return fill(tables_[owners[0]], piece);
  if (owners.empty()) {
    if (same_tag(piece.meaning, {})) return;
    const std::string cause = "no matrix has a name that matches " + excerpt(piece.name);
    // Weights of a part that is missing are an error, and those of a further estimate are not.
    if (piece.meaning.role != Role::unknown) throw InputError(line_place(piece.line), cause);
    return leave_unused(piece.line, cause + ", so it is not used");
  }
  const auto alike = [&](const Piece& other) {
    return other.meaning.slot == piece.meaning.slot && same_tag(other.meaning, piece.meaning);
  };
  const auto rank = static_cast<std::size_t>(std::count_if(std::as_const(pieces_).data(), &piece, alike));
  const bool one_each = std::count_if(pieces_.begin(), pieces_.end(), alike) == 2;
  fill(tables_[one_each ? rank : std::max<std::size_t>(piece.tables_before, 1) - 1], piece);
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
      assume(
          tables_[i].line,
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

LoadedScheme Draft::finish() const {
  if (tables_.empty()) throw NoTableau();
  return confirmed_reading([this](Choices& choices) { return Draft(*this).read(choices); });
}

Reading Draft::read(Choices& choices) {
  choices_ = &choices;
  for (Piece& piece : pieces_) {
    resolve_marks(piece);
    if (piece.order) add_corner(piece.line, piece.meaning.slot == Slot::embedded, *piece.order);
  }
  for (const Piece& piece : pieces_) attach(piece);
  // A plain b or c beside Ae and Ai serves each part that has none of its own.
  for (const Piece& piece : pieces_) {
    if (!namesakes(piece.meaning).empty() || !same_tag(piece.meaning, {})) continue;
    for (Table& table : tables_) {
      const Numbers* own = slot_of(table.part, piece.meaning.slot);
      const auto other = table.pieces.find(piece.meaning.slot);
      const bool rival = other != table.pieces.end() && namesakes(other->second->meaning).empty();
      if (rival || (own != nullptr ? own->empty() : other == table.pieces.end())) fill(table, piece);
    }
  }
  for (Table& table : tables_) supply_diagonal(table);
  supply_weights();
  for (Table& table : tables_) {
    if (!read_low_storage(table)) fit_matrix(table);
    fit_vectors(table);
  }
  drop_restatement();
  fit_pair();
  for (Table& table : tables_) table.part.tableau.a = matrix_of(table.matrix);
  assign_roles();
  Notes assumed;
  add_final_stage(loaded_.scheme, assumed);
  resolve_error_weights(loaded_.scheme, assumed);
  for (const std::string& note : assumed) note_assumption(loaded_, note);
  claim_corners();
  check_shape(loaded_.scheme);
  attach_three_star();
  check_shu_osher();
  return {std::move(loaded_), std::move(guesses_)};
}

}  // namespace tabopt::reading
