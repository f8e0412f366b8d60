#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "read/readers.hpp"
#include "read/script/interpreter.hpp"
#include "read/text/grid.hpp"

namespace tabopt::reading {
namespace {

using Variable = ScriptVariable;

bool is_matrix(const Variable& variable) {
  return variable.value.rows > 1 && variable.value.columns > 1;
}

bool is_named(const Variable& variable, Slot slot) {
  const auto name = array_name(variable.name);
  return name && name->slot == slot;
}

Role role_of(const Variable& variable) {
  return array_name(variable.name).value_or(ArrayName{}).role;
}

std::optional<std::string_view> key_of(const Variable& variable) {
  return setting_key(variable.name.substr(variable.name.rfind('.') + 1));
}

bool is_placeholder(const Variable& variable) {
  const std::vector<Coefficient>& entries = variable.value.entries;
  return variable.overwritten && variable.error.empty() &&
         std::all_of(entries.begin(), entries.end(), [](const Coefficient& x) { return is_zero(x); });
}

/// Decides which variables are the scheme.
class ScriptReader {
 public:
  explicit ScriptReader(std::string_view text) : variables_(run_script(text)) {
    std::erase_if(variables_, is_placeholder);
    large_ = any(is_matrix);
    const auto has_role = [&](Role role) {
      return any([&](const Variable& v) { return is_named(v, Slot::matrix) && role_of(v) == role; });
    };
    labelled_ = has_role(Role::explicit_part) && has_role(Role::implicit_part);
    named_matrix_ =
        any([&](const Variable& v) { return is_named(v, Slot::matrix) && (is_matrix(v) || !large_); });
    named_weights_ = any([&](const Variable& v) { return is_named(v, Slot::weights) && is_vector(v); });
  }

  LoadedScheme read() {
    for (const Variable& variable : variables_) {
      const bool needed = key_of(variable) || array_name(variable.name) || !named_matrix_;
      if (needed && !variable.error.empty()) throw InputError(variable.error);
    }
    refuse_replaced_matrix();
    for (const Variable& variable : variables_) {
      heading_.read(variable.comment);
      const auto key = key_of(variable);
      if (!variable.error.empty()) {
        skipped_.push_back(fmt::format("{}; {} is ignored", variable.error, excerpt(variable.name)));
      } else if (key) {
        read_setting(variable, *key);
      } else if (!read_array(variable) && !variable.used && variable.value.entries.size() > 1) {
        draft_.warn(variable.line, excerpt(variable.name) +
                                       " is ignored: its name is none of A, b, c, bhat or their variants");
      }
    }
    LoadedScheme loaded = draft_.finish();
    skipped_.resize(std::min<std::size_t>(skipped_.size(), 5));
    loaded.warnings.insert(loaded.warnings.end(), skipped_.begin(), skipped_.end());
    return loaded;
  }

 private:
  template <class Test>
  [[nodiscard]] bool any(Test test) const {
    return std::any_of(variables_.begin(), variables_.end(), test);
  }

  /// A name may serve both parts in turn, but not twice in a row, which leaves open which matrix was meant.
  void refuse_replaced_matrix() const {
    const auto again = std::ranges::adjacent_find(variables_, [](const Variable& first,
                                                                 const Variable& second) {
      return first.name == second.name && is_named(first, Slot::matrix) && is_matrix(first) && !first.used;
    });
    if (again == variables_.end()) return;
    throw InputError(line_place(std::next(again)->line),
                     fmt::format("{} replaces the matrix of line {}; delete one, or give them two names",
                                 excerpt(again->name), again->line));
  }

  /// Beside real matrices, a scalar named b or c2 is a parameter.
  [[nodiscard]] bool is_vector(const Variable& variable) const {
    return variable.value.is_vector() && (!large_ || !variable.value.is_scalar());
  }

  bool read_array(const Variable& variable) {
    const auto name = array_name(variable.name);
    const bool square = is_matrix(variable) || (!large_ && variable.value.is_scalar());
    if (name && name->slot == Slot::matrix && square) {
      // Beside Ae and Ai, a plain A is a step on the way.
      if (labelled_ && name->role == Role::unknown) return variable.used;
      read_matrix(variable, variable.name, named_weights_);
    } else if (!named_matrix_ && is_matrix(variable) && !variable.used) {
      heading_.read(name && name->role != Role::unknown
                        ? (name->role == Role::explicit_part ? "explicit" : "implicit")
                        : variable.name);
      read_matrix(variable, "", any([&](const Variable& other) {
                    return is_named(other, Slot::weights) && other.value.is_vector() &&
                           other.value.entries.size() == variable.value.rows;
                  }));
    } else if (name && name->slot != Slot::matrix && is_vector(variable)) {
      draft_.add_vector(variable.line, variable.name, variable.value.entries);
    } else {
      return false;
    }
    return true;
  }

  void read_matrix(const Variable& variable, const std::string& name, bool without_weights) {
    const ScriptValue& value = variable.value;
    if (value.rows == value.columns && !without_weights && !name.empty())
      throw InputError(line_place(variable.line), "this matrix has no weights b");
    Grid grid{name, {}, true, true, without_weights};
    for (std::size_t i = 0; i < value.rows; ++i) {
      grid.rows.push_back({variable.line, {}, {}});
      for (std::size_t j = 0; j < value.columns; ++j) grid.rows.back().entries.push_back({value(i, j)});
    }
    read_grid(std::move(grid), heading_, draft_);
  }

  /// A scalar theta or lambda that the entries use is a parameter, not the blend.
  void read_setting(const Variable& variable, std::string_view key) {
    const ScriptValue& value = variable.value;
    if (variable.overwritten || (variable.used && value.is_scalar() && is_greek(key))) return;
    if (!is_one_of(key, {"name", "source", "order", "embedded_order", "stability"}))
      return draft_.set_numbers(variable.line, key, value.entries);
    draft_.set_text(variable.line, key,
                    value.is_scalar() ? value.entries[0].text() : value.text.value_or(""));
  }

  std::vector<Variable> variables_;
  bool large_ = false;     ///< There is an array of several rows and columns.
  bool labelled_ = false;  ///< There are matrices whose names tell both roles.
  bool named_matrix_ = false;
  bool named_weights_ = false;
  Heading heading_;
  Draft draft_;
  std::vector<std::string> skipped_;
};

}  // namespace

LoadedScheme read_script(std::string_view text) {
  return ScriptReader(text).read();
}

}  // namespace tabopt::reading
