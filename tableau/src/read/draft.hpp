#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/load.hpp>

#include "read/names.hpp"

namespace tabopt::reading {

/// "line 12", the place of most messages.
std::string line_place(std::size_t line);

/// Runs `action`, and puts the line before the message of an InputError.
template <class Action>
auto at_line(std::size_t line, Action action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw InputError(line_place(line), error.what());
  }
}

/// Sets a key of the JSON format that holds text: name, source, order, embedded_order or stability.
/// Throws InputError with the cause.
void set_text_key(Scheme& scheme, std::string_view key, std::string_view value);

/// The pieces of a scheme in the order that a reader meets them. `finish` decides what belongs together.
class Draft {
 public:
  /// A matrix, or a whole Butcher array. `name` is empty when it has none.
  void add_tableau(std::size_t line, const std::string& name, Heading::Label label, Part part);
  /// Weights or abscissae, whose name `array_name` understands.
  void add_vector(std::size_t line, const std::string& name, std::vector<Coefficient> entries);

  /// Keys that hold text, as for `set_text_key`.
  void set_text(std::size_t line, std::string_view key, std::string_view value);
  /// The keys theta, lambda, ssp and ssp_ratio.
  void set_numbers(std::size_t line, std::string_view key, const std::vector<Coefficient>& values);

  void warn(std::size_t line, const std::string& message);

  /// Throws InputError where pieces are missing, left over, or could be joined in more than one way.
  LoadedScheme finish();

 private:
  struct Piece {
    std::size_t line;
    std::string name;
    ArrayName parsed;
    std::size_t tableaux_before;
    std::vector<Coefficient> entries;
  };
  struct Table {
    std::size_t line;
    std::string name;
    ArrayName parsed;
    Heading::Label label;
    Part part;
  };

  [[nodiscard]] std::vector<std::size_t> namesakes(const ArrayName& name) const;
  void resolve_marks(Piece& vector) const;
  void attach(const Piece& vector);
  static void fill(Table& table, const Piece& vector);
  [[nodiscard]] bool first_is_explicit();
  void assign_roles();
  void note_setting(std::size_t line, std::string_view key, bool same_value);

  std::vector<Table> tables_;
  std::vector<Piece> vectors_;
  std::map<std::string, std::size_t, std::less<>> setting_lines_;
  LoadedScheme loaded_;
};

}  // namespace tabopt::reading
