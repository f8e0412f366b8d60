#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/load.hpp>

#include "read/array.hpp"
#include "read/conventions.hpp"
#include "read/evidence.hpp"
#include "read/names.hpp"

namespace tabopt::reading {

/// "line 12", the place of most messages.
std::string line_place(std::size_t line);

/// Runs `action`, and puts the place before the message of an InputError.
template <class Action>
auto at_place(const std::string& place, Action action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw InputError(place, error.what());
  }
}

template <class Action>
auto at_line(std::size_t line, Action action) {
  return at_place(line_place(line), action);
}

/// The refusal of a text that has nothing like a tableau, so that another reader may try it.
class NoTableau : public InputError {
 public:
  /// `line` is that of the first numbers that might have been one.
  explicit NoTableau(std::size_t line = 0);
};

/// Whether this key of the JSON format holds a word or a whole number, and not coefficients.
bool is_text_key(std::string_view key);

/// Sets such a key. Throws InputError with the cause.
void set_text_key(Scheme& scheme, std::string_view key, std::string_view value);

/// Add a message to `warnings`, and to the list of its kind.
void note_assumption(LoadedScheme& loaded, const std::string& message);
void note_unused(LoadedScheme& loaded, const std::string& message);

/// Where an array stands, and what it is.
struct Origin {
  std::size_t line = 0;
  std::string name;  ///< As written; empty if it has none.
  ArrayName meaning{};
  std::optional<Coefficient> order{};  ///< That which a label gives these weights.

  static Origin of(std::size_t line, const std::string& name) {
    return {line, name, array_name(name).value_or(ArrayName{})};
  }
};

/// The pieces of a scheme in the order that a reader meets them. `finish` decides what belongs together.
class Draft {
 public:
  /// A square matrix, or a whole Butcher array.
  void add_tableau(const Origin& origin, Heading::Label label, Part part);
  /// A matrix in any shape of conventions.hpp, or the first list of a 2N method.
  void add_matrix(const Origin& origin, Heading::Label label, Array matrix);
  void add_shu_osher(const Origin& origin, Heading::Label label, const Array& alpha, const Array& beta);
  /// Weights, abscissae, a diagonal or a dense output.
  void add_piece(const Origin& origin, Array values);
  /// A named number that may stand on the diagonal of a matrix which has none.
  void offer_diagonal(const Origin& origin, const Coefficient& value) {
    diagonals_.emplace_back(origin, value);
  }
  /// The order that a Butcher array prints beside a row of weights.
  void add_corner(std::size_t line, bool embedded, const Coefficient& corner);

  /// Keys that hold text, as for `set_text_key`.
  void set_text(std::size_t line, std::string_view key, std::string_view value);
  /// The keys theta, lambda, ssp and ssp_ratio, and each `restatement_key`.
  void set_numbers(std::size_t line, std::string_view key, const Numbers& values);

  /// Refuses a matrix without weights, where the file has some that cannot be told to be its own. `why` ends
  /// the message.
  void require_weights(const std::string& why = "") { weights_required_ = why; }
  [[nodiscard]] bool has_setting(std::string_view key) const { return setting_lines_.contains(key); }

  /// States what the file leaves to convention, where only one reading fits its shape.
  void assume(std::size_t line, const std::string& message);
  /// The same where another may be meant, so that the result needs evidence.
  void guess(std::size_t line, const std::string& message, bool bold = false);
  /// A guess that is worth stating only in a refusal.
  void doubt(std::size_t line, const std::string& message) { guesses_.push_back({line, message}); }
  void leave_unused(std::size_t line, const std::string& message);

  /// The `confirmed_reading` of the pieces. Throws InputError where some are missing or left over.
  [[nodiscard]] LoadedScheme finish() const;

 private:
  struct Piece : Origin {
    std::size_t tables_before;
    Array values;
  };
  struct Table : Origin {
    Heading::Label label;
    Array matrix;
    Part part{};  ///< Its matrix is set last.
    std::map<Slot, const Piece*> pieces{};
  };

  Reading read(Choices& choices);
  [[nodiscard]] std::vector<std::size_t> namesakes(const ArrayName& name) const;
  void resolve_marks(Piece& piece) const;
  void attach(const Piece& piece);
  void fill(Table& table, const Piece& piece);
  void note_setting(std::size_t line, std::string_view key, bool same_value);

  // From the pieces as given to square tableaux; in draft_shapes.cpp.
  void supply_diagonal(Table& table);
  void supply_weights();
  [[nodiscard]] bool read_low_storage(Table& table);
  [[nodiscard]] Array squared(Table& table);
  void fit_matrix(Table& table);
  void take_extra_weight_first(Table& table, const Piece& piece);
  static void prepend_idle_stage(Table& table);
  void fit_vectors(Table& table);
  void fit_abscissae(Table& table);
  void drop_restatement();
  void fit_pair();
  [[noreturn]] static void fail_length(const Table& table, Slot slot);

  // In draft_restatements.cpp.
  void attach_three_star();
  void check_shu_osher();

  [[nodiscard]] bool first_is_explicit();
  void assign_roles();
  void claim_corners();

  std::vector<Table> tables_;
  std::vector<Piece> pieces_;
  std::map<bool, std::pair<std::size_t, int>> corners_;  ///< The line and the least order, by `embedded`.
  std::map<std::string, std::size_t, std::less<>> setting_lines_;
  std::map<std::string, Numbers, std::less<>> restated_;  ///< By `restatement_key`.
  std::vector<std::pair<Origin, Coefficient>> diagonals_;
  std::vector<Guess> guesses_;
  Choices* choices_ = nullptr;  ///< While `read` runs.
  std::optional<std::string> weights_required_;
  LoadedScheme loaded_;
};

}  // namespace tabopt::reading
