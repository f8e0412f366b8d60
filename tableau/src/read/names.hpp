#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The words that people use for the parts of a scheme.
namespace tabopt::reading {

enum class Role : std::uint8_t { unknown, explicit_part, implicit_part };

/// The role that a single word such as "Explicit", "DIRK" or "nonstiff" stands for.
Role role_of_word(std::string_view word);

/// What the latest heading says about the tableaux that follow it.
class Heading {
 public:
  /// Takes note of a line of prose. One that mentions no role changes nothing.
  void read(std::string_view prose);

  struct Label {
    Role role = Role::unknown;
    bool firm = false;  ///< False when the heading said more than the role, so that it is only a hint.
  };
  /// The label of the next tableau, which uses it up.
  Label take();

 private:
  std::vector<Role> roles_;
  bool firm_ = false;
};

/// The label that this one line of prose gives a tableau.
Heading::Label label_of(std::string_view prose);

enum class Slot : std::uint8_t { matrix, weights, embedded, abscissae, dense, diagonal };

/// A name such as Ae, b_hat, A~, implicit.c or bembedt, taken apart.
struct ArrayName {
  Slot slot = Slot::matrix;
  Role role = Role::unknown;
  std::string marks;  ///< One character each: ~ ^ *, a digit, or L for the lists of a 2N method.
};

std::optional<ArrayName> array_name(std::string_view name);

/// A name as source code has it, such as b_error, amat, alphaEEst or binterpt. Codes disagree on what the
/// letters mean, so the letter is kept.
struct CodeName {
  enum class Letter : std::uint8_t { a, b, c, other, alpha, beta, gamma };

  Letter letter = Letter::other;
  ArrayName meaning;  ///< With Butcher's letters. That of a Greek one is as for b.
};

std::optional<CodeName> code_name(std::string_view name);

/// Where the words of a name such as ark4_explicitA start, and at last its length.
std::vector<std::size_t> word_starts(std::string_view name);

/// A name such as dirk43A, A_kc4 or rk.bhat: that of an array, and within it that of its method.
struct StemmedName {
  std::string stem;
  CodeName name;
};

/// The shortest stem wins. A matrix may also be named without a break, as in Akc4.
std::optional<StemmedName> split_stem(std::string_view name, bool is_matrix);

/// What follows the last point of a name such as method.b.
inline std::string_view last_part(std::string_view name) {
  return name.substr(name.rfind('.') + 1);
}

/// `name` in lower case, without punctuation.
std::string without_punctuation(std::string_view name);

/// Whether the name is one for a single entry, such as a21 or bhat_3; for the number on the diagonal of an
/// SDIRK; or for the data of a run, such as y0, t_span or rtol.
bool names_entry(std::string_view name);
bool names_diagonal(std::string_view name);
bool names_run_data(std::string_view name);

/// Whether the name is one for the number of stages.
bool counts_stages(std::string_view name);

/// The names under which the exports state a method again: its 3S* lists, in the order of
/// `three_star_names`, and its Shu-Osher arrays.
inline constexpr std::array<std::string_view, 5> three_star_keys = {"gamma1_3S", "gamma2_3S", "gamma3_3S",
                                                                    "delta_3S", "beta_3S"};
inline constexpr std::array<std::string_view, 2> shu_osher_keys = {"alpha_SSP", "beta_SSP"};

/// The one of those names that `name` stands for.
std::optional<std::string_view> restatement_key(std::string_view name);

/// The key of the JSON format that `name` stands for, among those that hold a claim, the blend or a title,
/// or else its `restatement_key`.
std::optional<std::string_view> setting_key(std::string_view name);

}  // namespace tabopt::reading
