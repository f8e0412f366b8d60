#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "keys.hpp"
#include "read/groups.hpp"
#include "read/text/grid.hpp"

namespace tabopt::reading {
namespace {

using Letter = CodeName::Letter;

/// Each number that is tried on the diagonal costs two readings.
constexpr std::size_t most_diagonals = 6;
/// A smaller number is a tolerance, and would hardly change the order.
constexpr double least_diagonal = 0.01;
/// A diagnosis lists the whole file again for each of hundreds of trial values of a parameter. Beyond this
/// many variables that takes seconds a method, so only entries are repaired.
constexpr std::size_t most_relisted = 2000;

bool sums_to_one(const Array& x) {
  return std::abs(sum_of(x.entries) - 1) < 0.02;
}

std::string variable_text(const Variable& v) {
  return v.name.empty() ? "this list" : excerpt(v.name);
}

/// Turns the variables of one group into a scheme. Names say what an array is, and values where they do not.
class MethodReader {
 public:
  MethodReader(const Listing& listing, std::set<std::size_t>& used) : listing_(listing), used_(used) {}

  LoadedScheme read(const Group& group) {
    if (group.needs_weights) draft_.require_weights(weights_in_branch(group.scope));
    read_arrays(group);
    for (const Group& partner : group.partner) {
      read_arrays(partner);
      if (listing_.header.empty() && !group.label.empty())
        draft_.assume(partner.line,
                      fmt::format("this and the method of line {} are taken as one pair", group.line));
    }
    read_settings(group);
    LoadedScheme loaded = draft_.finish();
    Scheme& scheme = loaded.scheme;
    for (const std::size_t i : diagonals_) {
      const std::size_t last = scheme.stages() - 1;
      if (scheme.implicit_part &&
          scheme.implicit_part->tableau.a(last, last) == listing_.variables[i].value.entries[0])
        use(i);
    }
    for (Part* part : present_parts(scheme)) {
      if (!partial_c_ || part->c.empty()) continue;
      // Named constants leave out the abscissae that the code does not need.
      const Numbers given = std::exchange(part->c, {});
      part->c = abscissae(*part);
      for (std::size_t i = 0; i < given.size(); ++i) part->c[i] = is_zero(given[i]) ? part->c[i] : given[i];
    }
    if (estimator_order_ &&
        std::ranges::all_of(present_parts(scheme), [](Part* x) { return x->b_embedded.empty(); }))
      scheme.claims.embedded_order.reset();
    for (const std::string& note : listing_.assumptions) note_assumption(loaded, note);
    const auto rounded =
        std::ranges::find_if(used_, [&](std::size_t i) { return !listing_.variables[i].warning.empty(); });
    if (rounded != used_.end()) note_unused(loaded, listing_.variables[*rounded].warning);
    return loaded;
  }

 private:
  [[nodiscard]] const Variable& at(const Member& member) const { return listing_.variables[member.variable]; }

  void use(std::size_t index) {
    for (std::vector<std::size_t> open = {index}; !open.empty();) {
      const std::vector<std::size_t>& sources = listing_.variables[open.back()].sources;
      const bool fresh = used_.insert(open.back()).second;
      open.pop_back();
      if (fresh) open.insert(open.end(), sources.begin(), sources.end());
    }
  }

  const Array& take(const Member& member) {
    use(member.variable);
    if (!at(member).error.empty()) throw InputError(at(member).error);
    return at(member).value;
  }

  [[nodiscard]] Origin origin_of(const Member& member, Slot slot) const {
    Origin origin{at(member).line, at(member).name, member.name ? member.name->meaning : ArrayName{}};
    origin.meaning.slot = slot;
    if (role_ != Role::unknown) origin.meaning.role = role_;
    return origin;
  }

  [[nodiscard]] Heading heading_of(const Member& member) const {
    Heading heading;
    const Role role = origin_of(member, Slot::matrix).meaning.role;
    heading.read(role == Role::unknown         ? at(member).comment
                 : role == Role::explicit_part ? "explicit"
                                               : "implicit");
    return heading;
  }

  /// Removes the members that pass the test from those that wait for a meaning.
  template <class Test>
  std::vector<Member> pick(Test test) {
    const auto others =
        std::stable_partition(open_.begin(), open_.end(), [&](const Member& m) { return !test(m); });
    std::vector<Member> picked(others, open_.end());
    open_.erase(others, open_.end());
    return picked;
  }

  [[nodiscard]] bool is(const Member& m, Letter letter) const { return m.name && m.name->letter == letter; }
  [[nodiscard]] bool is_square(const Member& m) const {
    const Variable& v = at(m);
    return !m.adopted && (v.value.is_matrix() || (v.gathered && v.value.rows > 1) || !v.error.empty());
  }
  [[nodiscard]] bool any_square(Letter letter) const {
    return std::ranges::any_of(open_, [&](const Member& m) { return is(m, letter) && is_square(m); });
  }

  /// What to add to the refusal of a matrix of this scope, if a branch within it has weights.
  [[nodiscard]] std::string weights_in_branch(std::size_t scope) const {
    for (const Variable& v : listing_.variables) {
      const Scope& home = listing_.scopes[v.scope];
      if (home.kind == Scope::Kind::branch && home.parent == scope && v.value.is_array() &&
          is({0, code_name(v.name)}, Letter::b))
        return fmt::format("; line {} sets {} in a branch, which is not followed", v.line, excerpt(v.name));
    }
    return "";
  }

  void read_arrays(const Group& group) {
    role_ = group.role;
    open_ = group.members;
    pick([](const Member& m) { return m.key.has_value(); });
    filled_.clear();
    if (group.lacks_matrix) return read_one_stage();
    if (!any_square(Letter::a) && any_square(Letter::alpha) && any_square(Letter::beta)) {
      const Member alpha = pick([&](const Member& m) { return is(m, Letter::alpha) && is_square(m); })[0];
      const Member beta = pick([&](const Member& m) { return is(m, Letter::beta) && is_square(m); })[0];
      draft_.add_shu_osher(origin_of(alpha, Slot::matrix), heading_of(alpha).take(), take(alpha), take(beta));
      ++tables_;
      matrix_ = {};
      filled_.insert(Slot::weights);
      read_named({Letter::b}, {Letter::c});
      return;
    }
    const bool weighted = std::ranges::any_of(
        open_, [&](const Member& m) { return is(m, Letter::b) && at(m).value.is_vector() && !is_square(m); });
    const bool has_a =
        std::ranges::any_of(open_, [&](const Member& m) { return is(m, Letter::a) && !m.adopted; });
    const bool fehlberg = !any_square(Letter::a) &&
                          (any_square(Letter::beta) || (any_square(Letter::b) && !(has_a && weighted)));
    const Member first = open_.empty() ? Member{} : open_[0];
    const std::vector<Member> matrices = pick([&](const Member& m) {
      if (fehlberg) return (is(m, Letter::b) || is(m, Letter::beta)) && is_square(m);
      return has_a ? is(m, Letter::a) && !m.adopted : m.variable == first.variable;
    });
    if (matrices.empty()) throw InputError(line_place(group.line), "there is no matrix");
    read_matrices(matrices, has_a && !fehlberg);
    if (fehlberg && !weighted) {
      draft_.guess(group.line,
                   "the letters are taken as Fehlberg's: the matrix is b or beta, with nodes a and weights c",
                   true);
      read_named({Letter::c, Letter::gamma}, {Letter::a, Letter::alpha});
    } else {
      read_named({Letter::b, weighted ? Letter::b : Letter::alpha}, {Letter::c});
    }
    read_by_value();
  }

  /// Euler's method needs no matrix. Other weights without one belong to a method that cannot be read.
  void read_one_stage() {
    const Member weights = open_[0];
    const bool branch = listing_.scopes[at(weights).scope].kind == Scope::Kind::branch;
    if (!take(weights).is_scalar())
      throw InputError(line_place(at(weights).line),
                       excerpt(at(weights).name) + (branch ? " is set in a branch that holds no matrix"
                                                           : " has no matrix beside it"));
    const auto is_matrix = [&](const Member& m) {
      return (!m.name || is(m, Letter::a)) && at(m).value.is_scalar() && at(m).value.is_array();
    };
    const std::vector<Member> matrices = pick(is_matrix);
    if (matrices.empty()) draft_.guess(at(weights).line, "the matrix, which is not set, is taken as 0");
    matrix_ = matrices.empty() ? Array::of({}) : take(matrices[0]);
    draft_.add_matrix({at(weights).line, ""}, {}, matrix_);
    for (Member& member : open_) member.adopted = false;
    read_named({Letter::b}, {Letter::c});
  }

  void read_matrices(const std::vector<Member>& matrices, bool named) {
    const auto has_role = [&](Role role) {
      return std::ranges::any_of(matrices,
                                 [&](const Member& m) { return m.name && m.name->meaning.role == role; });
    };
    const bool labelled = has_role(Role::explicit_part) && has_role(Role::implicit_part);
    for (const Member& member : matrices) {
      // Beside Ae and Ai, a plain A is a step on the way.
      if (labelled && member.name->meaning.role == Role::unknown) continue;
      matrix_ = take(member);
      gathered_ = at(member).gathered;
      ++tables_;
      if (gathered_) note_gathered(member);
      if (matrix_.rows > 1 && matrix_.is_zero_from(0)) offer_diagonals(at(member));
      const bool weighted = std::ranges::any_of(open_, [&](const Member& m) {
        const Array& x = at(m).value;
        return (m.name && (named || x.entries.size() <= matrix_.rows + 1)) ||
               (x.is_vector() && x.entries.size() + 1 >= matrix_.rows && sums_to_one(x));
      });
      const bool named_weights = std::ranges::any_of(open_, [&](const Member& m) {
        return is(m, Letter::b) || is(m, Letter::alpha) ||
               (at(m).value.is_vector() && sums_to_one(at(m).value) && !is(m, Letter::c));
      });
      const bool open_ended = matrix_.sparse || matrix_.ragged || !matrix_.is_matrix();
      if (named ? named_weights || open_ended || matrix_.rows == matrix_.columns
                : weighted || (member.name && matrix_.ragged)) {
        if (!member.name)
          draft_.guess(at(member).line, variable_text(at(member)) + " is taken as the matrix A");
        draft_.add_matrix(origin_of(member, Slot::matrix), heading_of(member).take(), matrix_);
        continue;
      }
      draft_.guess(at(member).line,
                   variable_text(at(member)) + " is taken to hold the weights below the matrix");
      Grid grid{"", {}, true, true};
      for (std::size_t i = 0; i < matrix_.rows; ++i) {
        grid.rows.push_back({at(member).line, {}, {}});
        for (const Coefficient& entry : matrix_.row(i)) grid.rows.back().entries.push_back({entry});
      }
      Heading heading = heading_of(member);
      read_one_array(std::move(grid), heading, draft_);
      filled_.insert(Slot::weights);
    }
  }

  /// What such names leave out, an entry of 1 or a common factor, may stand in the formulas of the stages.
  void note_gathered(const Member& member) {
    const Variable& v = at(member);
    const Array& x = v.value;
    std::ptrdiff_t absent = -std::ranges::count_if(
        v.sources, [&](std::size_t i) { return listing_.variables[i].value.all_zero(); });
    bool scaled = false;
    for (std::size_t i = 0; i < x.rows; ++i) {
      const Numbers row = x.row(i);
      absent += std::ranges::count_if(std::span(row).first(std::min(i, row.size())),
                                      [](const auto& y) { return is_zero(y); });
      scaled = scaled || (std::ranges::all_of(row, is_whole) && std::abs(sum_of(row)) > 1);
    }
    const std::string note =
        fmt::format("names such as {} are taken as the entries of one array, and those that are missing as 0",
                    excerpt(listing_.variables[v.sources[0]].name));
    (absent > 0 && x.sparse) || scaled ? draft_.guess(v.line, note, true) : draft_.assume(v.line, note);
  }

  /// A singly diagonally implicit method may keep its diagonal apart, as one number.
  void offer_diagonals(const Variable& matrix) {
    for (std::size_t i = 0; i < listing_.variables.size() && diagonals_.size() < most_diagonals; ++i) {
      const Variable& v = listing_.variables[i];
      if (v.scope != matrix.scope || !v.value.is_scalar() || v.value.is_array() ||
          is_whole(v.value.entries[0]) || sum_of(v.value.entries) < least_diagonal || names_entry(v.name))
        continue;
      const bool named = names_diagonal(v.name);
      draft_.offer_diagonal({v.line, v.name, {named ? Slot::diagonal : Slot::matrix, Role::unknown, ""}},
                            v.value.entries[0]);
      diagonals_.push_back(i);
      if (named && matrix.gathered)
        draft_.doubt(v.line, excerpt(v.name) + " is taken to stand on no diagonal");
    }
  }

  void add(const Member& member, Slot slot, const Array& values) {
    take(member);
    draft_.add_piece(origin_of(member, slot), values);
    filled_.insert(slot);
    if (slot == Slot::weights && at(member).gathered && !sums_to_one(values))
      draft_.doubt(at(member).line, "no weight, and no factor of theirs, stands in the formula of the step");
    if (slot == Slot::weights && weights_.empty()) weights_ = values.entries;
    partial_c_ = partial_c_ || (slot == Slot::abscissae && at(member).gathered);
  }

  /// Both rows of weights may stand in one array.
  void add_weights(const Member& member) {
    const Array& given = take(member);
    if (!given.is_matrix()) return add(member, Slot::weights, given);
    const Array rows = given.rows == 2 ? given : given.transposed();
    if (rows.rows != 2) return open_.push_back(member);
    add(member, Slot::weights, Array::row_of(rows.row(0)));
    if (!Array::row_of(rows.row(1)).all_zero()) add(member, Slot::embedded, Array::row_of(rows.row(1)));
    draft_.guess(at(member).line,
                 excerpt(at(member).name) + " is taken to hold the weights, and then the embedded ones");
  }

  void read_named(std::initializer_list<Letter> weights, std::initializer_list<Letter> nodes) {
    const auto among = [&](const Member& m, std::initializer_list<Letter> letters) {
      return m.name && std::ranges::count(letters, m.name->letter) > 0;
    };
    for (const Member& member : pick([](const Member& m) { return m.name && !m.adopted; })) {
      const Variable& v = at(member);
      const Slot slot = member.name->meaning.slot;
      const bool further = slot == Slot::embedded || slot == Slot::dense || slot == Slot::diagonal;
      // What is merely computed from the others, by code that cannot be followed, is not missed.
      if (!v.error.empty() && !v.numbers && (further || !among(member, weights))) continue;
      // A method stands without its estimate or its dense output, which are then reported as unused.
      const bool marked =
          among(member, weights) && tables_ == 1 && has_any_of(member.name->meaning.marks, "~^*");
      if (!v.error.empty() && ((further && slot != Slot::diagonal) || marked)) {
        estimator_order_ = true;
        continue;
      }
      if (!further && among(member, weights) && (is(member, Letter::b) || !v.value.is_matrix())) {
        add_weights(member);
      } else if (!further && among(member, nodes) && !v.value.is_matrix() && (gathered_ || !v.gathered)) {
        add(member, Slot::abscissae, v.value);
      } else if (further && (!v.error.empty() || fits(member, slot))) {
        add(member, slot, v.value);
      } else {
        open_.push_back(member);
      }
    }
  }

  /// One letter, such as e, d or P, may name anything.
  [[nodiscard]] bool fits(const Member& member, Slot slot) const {
    const Variable& v = at(member);
    const bool telling = v.name.size() - (v.name.rfind('.') + 1) > 1;
    if (slot == Slot::dense) return telling && !v.gathered;
    if (!v.value.is_vector()) return false;
    return slot == Slot::diagonal || (telling && !v.gathered) ||
           std::abs(sum_of(v.value.entries) - 1) < 0.25 || are_error_weights(v.value.entries);
  }

  void read_by_value() {
    // Of b4 and b5, the higher order is taken to advance the solution.
    const auto number = [&](const Member& m) {
      const std::string& name = at(m).name;
      const std::size_t first = std::min(name.find_last_not_of("0123456789") + 1, name.size());
      return std::pair(!is(m, Letter::b), is(m, Letter::b) && name.size() - first < 3
                                              ? -std::stoi("0" + name.substr(first))
                                              : 0);
    };
    std::ranges::stable_sort(open_, {}, number);
    for (const Member& member : open_) {
      const Variable& v = at(member);
      if (!v.error.empty() && is(member, Letter::b) && !filled_.contains(Slot::weights)) take(member);
      if (!v.error.empty() || !v.value.is_vector() || (v.gathered && !gathered_ && !is(member, Letter::b)))
        continue;
      const auto slot = slot_by_value(member);
      if (!slot || used_.contains(member.variable)) continue;
      Member plain = member;
      if (!member.name || member.name->meaning.slot != *slot) plain.name.reset();
      if (plain.name && tables_ == 1) plain.name->meaning.marks.clear();
      add(plain, *slot, v.value);
      if (slot == Slot::weights) {
        draft_.guess(v.line, variable_text(v) + " is taken as the weights b");
      } else {
        draft_.assume(v.line, variable_text(v) + (slot == Slot::embedded ? " is taken as the second weights"
                                                                         : " is taken as the abscissae c"));
      }
    }
    for (const Member& member : open_) {
      if (at(member).error.empty() && at(member).value.is_matrix() && !used_.contains(member.variable))
        read_further_matrix(member);
    }
  }

  std::optional<Slot> slot_by_value(const Member& member) {
    const Array& x = at(member).value;
    const std::size_t s = weights_.empty() ? matrix_.rows : weights_.size();
    const Numbers sums = rounded_row_sums(matrix_);
    const bool sized = x.entries.size() + 1 >= s && x.entries.size() <= s + 1;
    const bool sums_rows =
        matrix_.is_matrix() && x.entries.size() + 1 >= sums.size() && x.entries.size() <= sums.size() + 1 &&
        [&] {
          const std::size_t n = std::min(sums.size(), x.entries.size());
          // A triangle may start at the second stage and end with the weights.
          return roughly_equal(std::span(x.entries).last(n), std::span(sums).last(n)) ||
                 (matrix_.ragged && is_zero(x.entries[0]) &&
                  roughly_equal(std::span(x.entries).last(n - 1), std::span(sums).first(n - 1)));
        }();
    // Whole numbers that are set one by one are options or counts.
    if (x.sparse ? !is(member, Letter::b) && std::ranges::all_of(x.entries, is_whole) : !sized)
      return std::nullopt;
    if ((sums_rows && !is(member, Letter::b)) || is(member, Letter::c))
      return filled_.contains(Slot::abscissae) ? std::nullopt : std::optional(Slot::abscissae);
    if (!filled_.contains(Slot::weights) && !are_error_weights(x.entries)) {
      if (sums_to_one(x) || is(member, Letter::b)) return Slot::weights;
      if (!is(member, Letter::other)) draft_.require_weights();
    }
    const bool second =
        (sums_to_one(x) || std::abs(sum_of(x.entries)) < 1e-6) && !x.all_zero() && x.entries != weights_;
    const bool room =
        !filled_.contains(Slot::embedded) || (tables_ == 1 && sized && !at(member).name.empty());
    return second && room && x.entries.size() >= s ? std::optional(Slot::embedded) : std::nullopt;
  }

  /// A dense output, or the other part of a pair, such as H beside A.
  void read_further_matrix(const Member& member) {
    const Array& x = at(member).value;
    const Numbers b = weights_.empty() && matrix_.is_matrix() ? matrix_.row(matrix_.rows - 1) : weights_;
    const bool implied = weights_.empty();
    if (tables_ == 1 && role_ == Role::unknown && x.rows == matrix_.rows && x.columns == matrix_.columns &&
        x.is_zero_from(1) && matrix_.is_zero_from(1) && x.is_zero_from(0) != matrix_.is_zero_from(0) &&
        roughly_equal(rounded_row_sums(x), rounded_row_sums(matrix_))) {
      draft_.add_matrix({at(member).line, at(member).name, {Slot::matrix, Role::unknown, "*"}}, {},
                        take(member));
      draft_.guess(at(member).line,
                   excerpt(at(member).name) +
                       " has the row sums of the matrix, so it is taken as the other part of a pair");
      ++tables_;
    } else if (!filled_.contains(Slot::dense) && (!implied || tables_ == 1) && dense_rows(x, b)) {
      add({member.variable, is(member, Letter::other) ? member.name : std::nullopt}, Slot::dense, x);
    }
  }

  /// The blend of a pair has a list theta, and a lambda beside that or at the top of the file. Code uses both
  /// names for much else, and so may the entries.
  [[nodiscard]] bool is_blend(const Member& member, const std::vector<Member>& members) const {
    const auto is_theta = [&](const Member& m) {
      return m.key == "theta" && (at(m).value.is_array() || at(m).meant_as_array);
    };
    if (tables_ < 2 || member.key == "theta") return tables_ == 2 && is_theta(member);
    const bool stated = at(member).scope == 0 || !listing_.header.empty();
    return !used_.contains(member.variable) &&
           (std::ranges::any_of(members, is_theta) || (stated && sum_of(at(member).value.entries) >= 0));
  }

  void read_settings(const Group& group) {
    for (const Variable& line : listing_.header) {
      const std::string text = line.value.text.value_or("");
      try {
        if (is_text_key(line.name)) {
          draft_.set_text(line.line, line.name, text);
        } else {
          draft_.set_numbers(line.line, line.name, map_entries(split(text, ','), [](std::string_view x) {
                               return Coefficient(x);
                             }));
        }
      } catch (const InputError&) {
        continue;  // It is a remark, and no claim.
      }
    }
    std::map<std::string_view, const Variable*> chosen;
    std::vector<Member> members = group.members;
    for (const Group& partner : group.partner)
      members.insert(members.end(), partner.members.begin(), partner.members.end());
    for (const Member& member : members) {
      const Variable& v = at(member);
      if (!member.key || (!v.error.empty() && !v.meant_as_array)) continue;
      const std::string_view key = *member.key;
      const bool words = is_word_key(key);
      if (is_one_of(key, {"theta", "lambda"}) && !is_blend(member, members)) continue;
      if (v.value.text ? !words && !has_any_of(*v.value.text, "0123456789") : words) continue;
      if (is_one_of(key, {"order", "embedded_order"}) && v.error.empty() && v.value.entries.size() > 1)
        continue;
      take(member);
      const Variable*& slot = chosen[key];
      const bool higher =
          slot != nullptr && !group.partner.empty() && sum_of(v.value.entries) > sum_of(slot->value.entries);
      if (!higher) slot = &v;
    }
    for (const auto& [key, v] : chosen) {
      if (draft_.has_setting(key) || (key == "name" && !group.partner.empty())) continue;
      if (key == "embedded_order" && without_punctuation(v->name) != "embeddedorder") estimator_order_ = true;
      if (!is_text_key(key)) {
        draft_.set_numbers(
            v->line, key,
            v->value.text ? Numbers{at_line(v->line, [&text = *v->value.text] { return Coefficient(text); })}
                          : v->value.entries);
      } else {
        const bool whole = v->value.is_scalar() && v->value.entries[0].is_rational() &&
                           std::abs(sum_of(v->value.entries)) < 1e6;
        draft_.set_text(v->line, key,
                        whole ? fmt::format("{}", sum_of(v->value.entries)) : v->value.text.value_or(""));
      }
    }
  }

  const Listing& listing_;
  std::set<std::size_t>& used_;
  Draft draft_;
  Role role_ = Role::unknown;
  std::vector<Member> open_;  ///< The arrays that have no meaning yet.
  std::set<Slot> filled_;
  Array matrix_;
  Numbers weights_;
  std::vector<std::size_t> diagonals_;  ///< The variables that were offered as the diagonal.
  int tables_ = 0;
  bool gathered_ = false;
  bool partial_c_ = false;
  bool estimator_order_ =
      false;  ///< The embedded order is that of an estimate, which may come from elsewhere.
};

/// A matrix that fails on its own, without weights beside it, is more likely something else than a method.
bool is_doubtful(const Listing& listing, const Group& group) {
  const auto named = std::ranges::count_if(group.members, [&](const Member& m) {
    const Variable& v = listing.variables[m.variable];
    return m.name && !m.adopted && (v.value.is_array() || v.meant_as_array);
  });
  return named < 2 && group.partner.empty();
}

/// Whether a doubtful matrix that cannot be read still counts as a method: it has a scope to itself, and the
/// name or the shape of a tableau.
bool is_missed(const Listing& listing, const Group& group, const std::vector<Group>& groups) {
  const Variable& v = listing.variables[group.members[0].variable];
  const auto shares_scope = [&](const Group& other) {
    return other.scope == group.scope || (!other.partner.empty() && other.partner[0].scope == group.scope);
  };
  const bool triangle = v.value.is_matrix() && v.value.is_zero_from(1);
  return std::ranges::count_if(groups, shares_scope) == 1 &&
         (group.lacks_matrix ||
          (v.gathered ? v.value.rows > 1 : v.numbers && (group.members[0].name || triangle)));
}

/// Names that differ, and that a shell leaves alone.
std::string pick_name(const Listing& listing, const Group& group, const LoadedScheme* loaded,
                      std::set<std::string>& taken) {
  std::string text = group.label;
  if (text.empty() || is_one_of(text, {"self", "this", "B"}))
    text = loaded != nullptr ? loaded->scheme.name : "";
  const std::string& comment = listing.variables[group.members[0].variable].comment;
  if (text.empty() && comment.size() <= 40) text = comment;
  std::string name;
  for (const char c : text) {
    if (is_name_character(c) || is_beyond_ascii(c)) {
      if (c != '_' || !name.empty()) name += c;
    } else if (!name.empty() && !name.ends_with('-')) {
      name += '-';
    }
  }
  name.erase(name.find_last_not_of("-_") + 1);
  if (name.empty() || taken.contains(lower_case(name)))
    name += fmt::format("{}line{}", name.empty() ? "" : "-", group.line);
  while (!taken.insert(lower_case(name)).second) name += 'b';
  return name;
}

std::string unused_message(const Variable& v) {
  if (!v.error.empty())
    return v.name.empty() ? v.error : fmt::format("{}; {} is not used", v.error, excerpt(v.name));
  return fmt::format(
      "{}: {} is not used{}", line_place(v.line), variable_text(v),
      v.value.is_array() ? ": neither its name nor its values give it a place in the method" : "");
}

/// Whether unused numbers may be a part of a method, and no tolerance, step size or initial value. `beside`
/// says that they stand in a method's scope.
bool looks_like_coefficients(const Variable& v, bool beside) {
  if (v.name.empty() && !v.error.empty()) return true;
  if (!v.value.is_array() && !v.meant_as_array)
    return beside && (names_entry(v.name) || names_diagonal(v.name));
  const bool named = split_stem(v.name, v.value.is_matrix()).has_value();
  if (!v.error.empty() || std::ranges::all_of(v.value.entries, is_whole))
    return named && (beside || !v.error.empty());
  const bool triangle = v.value.is_matrix() && v.value.is_zero_from(1);
  return !names_run_data(v.name) && (named || triangle || (beside && v.value.entries.size() > 2));
}

void add_parameters(LoadedScheme& loaded, const Listing& listing, const std::set<std::size_t>& used,
                    const Group& group, const Relist& relist) {
  if (listing.variables.size() > most_relisted) return;
  // Entries that have a name are no parameters, unless others are computed from them.
  std::set<std::size_t> read;
  for (const std::size_t i : used) {
    const Variable& v = listing.variables[i];
    if (!v.gathered) read.insert(v.sources.begin(), v.sources.end());
  }
  for (const std::size_t i : read) {
    const Variable& v = listing.variables[i];
    if (!relist || !v.value.is_scalar() || v.value.is_array() ||
        (counts_stages(v.name) && has_only(v.value.entries[0].text(), "0123456789")))
      continue;
    // Other values leave every variable in its place, so the group still holds.
    const auto scheme_with = [relist, i, group, size = listing.variables.size()](const Coefficient& value) {
      Listing changed = relist(i, value);
      gather_families(changed);
      if (changed.variables.size() != size) throw NoTableau();
      std::set<std::size_t> ignored;
      return MethodReader(changed, ignored).read(group).scheme;
    };
    loaded.parameters.push_back({v.name, v.value.entries[0], scheme_with});
  }
}

}  // namespace

std::vector<std::string> unused_numbers(const Listing& listing) {
  std::vector<std::string> messages;
  for (const Variable& v : listing.variables) {
    if (v.numbers && looks_like_coefficients(v, true)) messages.push_back(unused_message(v));
  }
  return messages;
}

std::vector<ListedMethod> methods_of(Listing listing, const Relist& relist) {
  gather_families(listing);
  const std::vector<Group> groups = groups_of(listing);
  if (groups.empty()) {
    const auto first = std::ranges::find_if(listing.variables,
                                            [](const Variable& v) { return v.numbers || !v.error.empty(); });
    throw NoTableau(first == listing.variables.end() ? 0 : first->line);
  }
  if (groups.size() > 1) listing.header.clear();
  std::vector<ListedMethod> methods;
  std::map<std::size_t, std::size_t> by_line;
  std::map<std::size_t, std::size_t> by_scope;
  std::set<std::size_t> used;
  std::set<std::string> names;
  std::optional<std::string> doubt;
  std::string advice;  // For the refusal of the whole file.
  for (const Group& group : groups) {
    ListedMethod method;
    std::set<std::size_t> own;
    try {
      add_parameters(method.loaded.emplace(MethodReader(listing, own).read(group)), listing, own, group,
                     relist);
      method.loaded->from_code = static_cast<bool>(relist);
    } catch (const InputError& error) {
      method.error = error.what();
      advice = relist && dynamic_cast<const Unconfirmed*>(&error) == nullptr
                   ? fmt::format(". {}", probe_advice)
                   : "";
      const Variable& first = listing.variables[group.members[0].variable];
      const Variable& last = listing.variables[groups.back().members[0].variable];
      if (groups.size() == 2 && &first != &last && group.members.size() == 1 && first.error.empty() &&
          first.name == last.name && first.scope == last.scope)
        throw InputError(line_place(last.line),
                         fmt::format("{} replaces the matrix of line {}; delete one, or give them two names",
                                     excerpt(last.name), group.line));
      if (is_doubtful(listing, group) && !is_missed(listing, group, groups)) {
        doubt = doubt.value_or(method.error + advice);
        continue;
      }
      for (const Member& member : group.members) own.insert(member.variable);
    }
    used.insert(own.begin(), own.end());
    method.name = pick_name(listing, group, method.loaded ? &*method.loaded : nullptr, names);
    by_line[group.line] = methods.size();
    by_scope.emplace(group.scope, methods.size());
    methods.push_back(std::move(method));
  }
  if (methods.empty()) throw InputError(doubt.value_or(""));
  if (methods.size() == 1 && !methods[0].loaded) throw InputError(methods[0].error + advice);

  // Coefficients that no method uses are reported with the nearest one.
  for (std::size_t i = 0; i < listing.variables.size(); ++i) {
    const Variable& v = listing.variables[i];
    if (!v.numbers || used.contains(i)) continue;
    const auto after = by_line.upper_bound(v.line);
    std::size_t k = (after == by_line.begin() ? after : std::prev(after))->second;
    const auto own = by_scope.find(v.scope);
    if (own != by_scope.end()) k = std::max(k, own->second);
    std::optional<LoadedScheme>& loaded = methods[k].loaded;
    if (!loaded) continue;
    const Scope& scope = listing.scopes[v.scope];
    if (own == by_scope.end() && setting_key(v.name) == "order" && scope.kind == Scope::Kind::definition)
      note_assumption(
          *loaded,
          fmt::format("{}: {} declares an order, but has no tableau in this file, and is not checked",
                      line_place(v.line), excerpt(scope.label)));
    if (looks_like_coefficients(v, own != by_scope.end())) note_unused(*loaded, unused_message(v));
  }
  if (methods.size() == 1) methods[0].name.clear();
  return methods;
}

}  // namespace tabopt::reading
