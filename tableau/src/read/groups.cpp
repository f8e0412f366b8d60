#include "read/groups.hpp"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "read/draft.hpp"

namespace tabopt::reading {
namespace {

using Letter = CodeName::Letter;
using ScopeKind = Scope::Kind;

constexpr std::size_t no_index = -1;
constexpr std::size_t several_groups = -2;
/// What stands before and after a method's name within an array's is at most this long.
constexpr std::size_t longest_affix = 18;

bool is_placeholder(const Variable& v) {
  return v.error.empty() && v.value.declared && v.value.all_zero() && v.value.entries.size() != 1;
}

bool is_weights(const Member& member) {
  return member.name && member.name->letter == Letter::b;
}

/// The word of a label such as ark4_explicit, tableE or rk_hat that names one part of a pair.
struct PartLabel {
  std::string base;  ///< The rest.
  Role role = Role::unknown;
  bool marked = false;  ///< It has such a word, which may also be a tilde or a hat.
  bool last = false;    ///< The word ends the label.
};

PartLabel part_label(const std::string& label) {
  const std::vector<std::size_t> cuts = word_starts(label);
  for (std::size_t k = cuts.size() - 1; k-- > 0;) {
    const std::string word = label.substr(cuts[k], cuts[k + 1] - cuts[k]);
    const ArrayName name = array_name("a" + word).value_or(ArrayName{});
    const Role role = name.role != Role::unknown ? name.role : role_of_word(word);
    if (role != Role::unknown || (word.size() > 2 && has_any_of(name.marks, "~^")))
      return {label.substr(0, cuts[k]) + label.substr(cuts[k + 1]), role, true, k + 2 == cuts.size()};
  }
  return {label};
}

class Grouper {
 public:
  explicit Grouper(const Listing& listing)
      : variables_(listing.variables),
        scopes_(listing.scopes),
        group_of_(variables_.size(), no_index),
        passed_at_(variables_.size(), no_index),
        taken_(variables_.size()) {}

  std::vector<Group> sort() {
    const std::map<std::size_t, std::size_t> consumers = find_consumers();
    std::map<std::size_t, std::vector<std::size_t>> by_scope;
    // Rows with names of their own count only as the matrix that they form.
    for (const Variable& v : variables_) {
      for (const std::size_t row : v.sources)
        taken_[row] = taken_[row] || (v.gathered && variables_[row].value.is_array());
    }
    for (std::size_t i = 0; i < variables_.size(); ++i) {
      const Variable& v = variables_[i];
      taken_[i] = taken_[i] || (v.passing && !v.meant_as_array && !v.value.declared);
      if (!taken_[i] && !consumers.contains(v.scope)) by_scope[v.scope].push_back(i);
    }
    for (auto& [scope, indices] : by_scope) {
      std::ranges::stable_sort(indices, {}, [&](std::size_t i) { return variables_[i].line; });
      // Beside a matrix, alpha_SSP and the like restate its method. Alone they are one.
      std::vector<std::size_t> others = indices;
      std::erase_if(
          others, [&](std::size_t i) { return restatement_key(last_part(variables_[i].name)).has_value(); });
      sort_scope(scope, others.size() == indices.size() || stems_of(others).empty() ? indices : others);
    }
    std::ranges::stable_sort(groups_, {}, [](const Group& group) { return group.line; });
    note_members();
    join_consumers(consumers);
    adopt();
    join_pairs();
    adopt();
    find_stray_weights();
    if (!groups_.empty()) add_lone_weights(by_scope);
    return std::move(groups_);
  }

 private:
  /// Whether the variable can be the matrix of a method, under this name.
  [[nodiscard]] bool is_seed(const Member& member) const {
    const Variable& v = variables_[member.variable];
    if (!member.name) return false;
    if (member.name->letter == Letter::a) return !v.value.text;
    const bool triangle = v.value.is_matrix() || (v.gathered && v.value.rows > 1) || !v.error.empty();
    return member.name->letter == Letter::beta
               ? triangle
               : member.name->letter == Letter::b && triangle && v.error.empty();
  }

  /// Calls that are given a matrix which has a telling name of its own. They name its method, and end it.
  std::map<std::size_t, std::size_t> find_consumers() {
    std::map<std::size_t, std::size_t> found;
    for (const Variable& v : variables_) {
      if (!v.alias) continue;
      const std::size_t source = v.sources[0];
      const auto name = split_stem(variables_[source].name, variables_[source].value.is_matrix());
      const bool bound = scopes_[v.scope].kind == ScopeKind::binding;
      if (!bound && name && is_seed({source, name->name})) {
        found.emplace(v.scope, source);
        if (!scopes_[v.scope].label.empty()) passed_at_[source] = std::min(passed_at_[source], v.line);
      } else if (const auto own = code_name(v.name); bound || (own && own->letter == Letter::a)) {
        taken_[source] = true;
      }
    }
    return found;
  }

  /// The methods' names within those of the matrices, by their plain spelling.
  [[nodiscard]] std::map<std::string, std::string, std::less<>> stems_of(
      const std::vector<std::size_t>& indices) const {
    std::map<std::string, std::string, std::less<>> stems;
    std::vector<std::size_t> numbered;
    for (const std::size_t i : indices) {
      const Variable& v = variables_[i];
      const bool array = v.value.is_array() || v.meant_as_array;
      const auto split = array || has(v.name, ".") || v.name.size() < 12
                             ? split_stem(v.name, v.value.is_matrix())
                             : std::nullopt;
      if (!split || !is_seed({i, split->name}) ||
          (!array && !split->stem.empty() && is_digit(split->stem[0])))
        continue;
      stems.emplace(without_punctuation(split->stem), split->stem);
      if (v.value.is_matrix() && split->stem.empty() && has_any_of(split->name.meaning.marks, "12"))
        numbered.push_back(i);
    }
    // A1 and A2 are the parts of a pair only if they look it.
    if (numbered.size() == 2 && !complement(variables_[numbered[0]].value, variables_[numbered[1]].value))
      stems.insert({{"1", "1"}, {"2", "2"}});
    return stems;
  }

  static bool complement(const Array& x, const Array& y) {
    return x.rows == y.rows && x.is_zero_from(0) != y.is_zero_from(0);
  }

  void sort_scope(std::size_t scope, const std::vector<std::size_t>& indices) {
    const auto stems = stems_of(indices);
    std::map<std::string, std::vector<Member>> by_stem;
    for (const std::size_t i : indices) {
      if (stems.empty() || variables_[i].name.size() > 64) continue;
      const std::string text = without_punctuation(variables_[i].name);
      std::optional<std::pair<std::string, Member>> best;
      for (std::size_t front = 0; front <= std::min(text.size(), longest_affix); ++front) {
        for (std::size_t back = 0; front + back <= std::min(text.size(), longest_affix); ++back) {
          const auto stem = stems.find(std::string_view(text).substr(front, text.size() - front - back));
          if (stem == stems.end() || (best && best->first.size() >= stem->first.size())) continue;
          const std::string rest = text.substr(0, front) + text.substr(text.size() - back);
          const Member member{i, code_name(rest),
                              arkode_key(variables_[i].name).value_or(setting_key(rest).value_or(""))};
          if (member.name || member.key != "")
            best = {stem->first, member.key == "" ? Member{i, member.name} : Member{i, {}, member.key}};
        }
      }
      if (best) by_stem[best->first].push_back(best->second);
    }
    const std::size_t before = groups_.size();
    for (const auto& [stem, members] : by_stem) add_segments(scope, stems.at(stem), members);
    if (groups_.size() == before) add_unnamed(scope, indices);
    if (groups_.size() > limits::methods)
      throw InputError(line_place(groups_.back().line), fmt::format("more than {} methods", limits::methods));
    const std::string title = title_of(scope);
    for (std::size_t k = before; k < groups_.size(); ++k) {
      std::string& label = groups_[k].label;
      if (!title.empty() && (groups_.size() == before + 1 || label.empty())) label = title;
    }
  }

  /// ARKODE keeps its orders in B->q and B->p.
  static std::optional<std::string_view> arkode_key(std::string_view name) {
    if (name == "B.q") return "order";
    return name == "B.p" ? std::optional<std::string_view>("embedded_order") : std::nullopt;
  }

  /// The nearest name around a scope. That of a module or a namespace is not a method's.
  [[nodiscard]] std::string title_of(std::size_t scope) const {
    while (scope != 0 && is_one_of(scopes_[scope].label, {"", "__init__", "init", "main", "self"}))
      scope = scopes_[scope].parent;
    return scopes_[scope].label;
  }

  void add_segments(std::size_t scope, const std::string& stem, std::vector<Member> members) {
    const bool large = std::ranges::any_of(members, [&](const Member& m) {
      return m.name && (variables_[m.variable].value.is_array() || variables_[m.variable].meant_as_array) &&
             is_seed(m);
    });
    // Beside real arrays, a number named b or c2 is a parameter.
    std::erase_if(members, [&](const Member& m) {
      const Variable& v = variables_[m.variable];
      const bool number = v.error.empty()
                              ? !v.value.is_array()
                              : !v.meant_as_array && !is_weights(m) && m.name && m.name->letter != Letter::a;
      return m.name && (is_placeholder(v) ||
                        (large && number &&
                         !(v.value.is_scalar() && is_weights(m) && v.value.entries[0].text() == "1")));
    });
    std::vector<std::vector<Member>> segments(1);
    std::set<std::pair<std::string, bool>> names;
    std::size_t passed_at = no_index;
    for (const Member& member : members) {
      const Variable& v = variables_[member.variable];
      const std::pair name(v.name, v.gathered && v.value.rows > 1);
      if (names.contains(name) || (passed_at < v.line && !member.key)) {
        segments.emplace_back();
        names.clear();
        passed_at = no_index;
      }
      names.insert(name);
      // The other part of a pair is still to come.
      if (!member.name || member.name->meaning.role == Role::unknown)
        passed_at = std::min(passed_at, passed_at_[member.variable]);
      segments.back().push_back(member);
    }
    const std::size_t before = groups_.size();
    for (std::vector<Member>& segment : segments) {
      const auto seed = std::ranges::find_if(segment, [&](const Member& m) { return is_seed(m); });
      if (seed != segment.end()) {
        const std::size_t line = variables_[seed->variable].line;
        if (is_method(segment)) groups_.push_back({scope, line, stem, std::move(segment)});
      } else if (groups_.size() > before) {
        continue_group(std::move(segment));
      }
    }
    const auto has_weights = [](const Group& group) {
      return std::ranges::any_of(group.members, is_weights);
    };
    const bool weighted = std::any_of(groups_.begin() + before, groups_.end(), has_weights);
    for (std::size_t k = before; k < groups_.size(); ++k)
      groups_[k].needs_weights = weighted && groups_.size() > before + 1;
  }

  /// New weights for a matrix that a call has already been given make another method.
  void continue_group(std::vector<Member> segment) {
    const Group last = groups_.back();
    const auto is_passed = [&](const Member& m) { return passed_at_[m.variable] != no_index && is_seed(m); };
    const auto passed = std::ranges::find_if(last.members, is_passed);
    const auto weights = std::ranges::find_if(
        segment, [&](const Member& m) { return is_weights(m) && m.name->meaning.marks.empty(); });
    if (passed == last.members.end() || weights == segment.end() ||
        !std::ranges::any_of(last.members, is_weights)) {
      groups_.back().members.insert(groups_.back().members.end(), segment.begin(), segment.end());
    } else if (const Variable& b = variables_[weights->variable]; b.error.empty()) {
      segment.insert(segment.begin(), *passed);
      groups_.push_back({last.scope, b.line, last.label, std::move(segment)});
    }
  }

  /// Much code has an a or an A that is no Butcher matrix.
  [[nodiscard]] bool is_method(const std::vector<Member>& segment) const {
    bool matrix = false;
    bool list = false;
    bool number = false;
    std::size_t weights = 0;
    for (const Member& member : segment) {
      const Variable& v = variables_[member.variable];
      if (is_seed(member)) {
        matrix = matrix || (v.error.empty() ? v.value.is_matrix() || (v.value.rows > 1 && v.value.sparse)
                                            : v.meant_as_array);
        list = list || (v.error.empty() && v.value.is_array());
        number = number || (v.error.empty() && !v.value.is_array());
      } else if (member.name && member.name->letter != Letter::c && v.error.empty()) {
        if (v.value.is_array() || sum_of(v.value.entries) == 1)
          weights = std::max(weights, v.value.entries.size());
      }
    }
    return matrix || (weights > 0 && (!number || weights == 1)) ||
           (list && std::ranges::any_of(segment, is_weights));
  }

  /// Matrices whose names say nothing: whole Butcher arrays, or one matrix whose vectors are told by value.
  void add_unnamed(std::size_t scope, const std::vector<std::size_t>& indices) {
    const bool has_vector = std::ranges::any_of(indices, [&](std::size_t i) {
      return variables_[i].value.is_array() && variables_[i].value.is_vector();
    });
    std::set<std::size_t> read;
    for (const std::size_t i : indices) {
      if (variables_[i].value.is_matrix())
        read.insert(variables_[i].sources.begin(), variables_[i].sources.end());
    }
    for (const std::size_t i : indices) {
      const Variable& v = variables_[i];
      const bool matrix =
          v.error.empty() ? v.value.is_matrix() && !v.value.all_zero() : v.meant_as_array && scope == 0;
      if (!matrix || read.contains(i) || (v.name.empty() && scope != 0 && !has_vector)) continue;
      groups_.push_back({scope, v.line, v.name, {{i}}});
      if (has_vector && v.error.empty()) return;
    }
  }

  void note_members() {
    for (std::size_t k = 0; k < groups_.size(); ++k) {
      for (const Member& member : groups_[k].members) {
        taken_[member.variable] = true;
        group_of_[member.variable] = k;
      }
    }
  }

  [[nodiscard]] Member adopted(std::size_t i) const {
    const Variable& v = variables_[i];
    if (const auto key = setting_key(last_part(v.name))) return {i, {}, key, true};
    const auto split = split_stem(v.name, false);
    return {i, split ? std::optional(split->name) : std::nullopt, {}, true};
  }

  void join_consumers(const std::map<std::size_t, std::size_t>& consumers) {
    // A matrix that serves two methods belongs to the last one before the call.
    std::map<std::size_t, std::size_t> owners;
    std::set<std::size_t> labelled;
    for (const auto& [scope, source] : consumers) {
      std::size_t k = group_of_[source];
      while (k != no_index && k > 0 && groups_[k].line > scopes_[scope].line &&
             groups_[k - 1].scope == groups_[k].scope)
        --k;
      if (k == no_index) continue;
      owners[scope] = k;
      const std::string& label = scopes_[scope].label;
      if (!label.empty() && (groups_[k].label.empty() || groups_[k].label == title_of(groups_[k].scope)) &&
          std::ranges::count_if(groups_, [&](const Group& g) { return g.scope == groups_[k].scope; }) > 1 &&
          labelled.insert(k).second)
        groups_[k].label = label;
    }
    for (std::size_t i = 0; i < variables_.size(); ++i) {
      const auto owner = owners.find(variables_[i].scope);
      if (owner == owners.end()) continue;
      taken_[i] = true;
      const Member member = adopted(i);
      if (!variables_[i].alias && (member.key || variables_[i].value.is_array()))
        groups_[owner->second].members.push_back(member);
    }
  }

  [[nodiscard]] bool is_conditional(std::size_t scope, std::size_t within) const {
    for (; scope != within && scope != 0; scope = scopes_[scope].parent) {
      if (scopes_[scope].kind == ScopeKind::branch || scopes_[scope].kind == ScopeKind::loop) return true;
    }
    return false;
  }

  /// Gives the other arrays and the claims of a scope to the only method within it.
  void adopt() {
    std::vector<std::size_t> owner(scopes_.size(), no_index);
    for (std::size_t k = 0; k < groups_.size(); ++k) {
      for (std::size_t scope = groups_[k].scope;; scope = scopes_[scope].parent) {
        owner[scope] = owner[scope] == no_index ? k : several_groups;
        if (scope == 0) break;
      }
    }
    for (std::size_t i = 0; i < variables_.size(); ++i) {
      const Variable& v = variables_[i];
      if (taken_[i] || v.alias || is_placeholder(v)) continue;
      const bool elsewhere = owner[v.scope] == no_index && groups_.size() == 1 &&
                             !is_conditional(v.scope, 0) && scopes_[v.scope].kind != ScopeKind::arguments;
      const std::size_t k = elsewhere ? 0 : owner[v.scope];
      if (k >= groups_.size() || is_conditional(groups_[k].scope, v.scope)) continue;
      const Member member = adopted(i);
      // A second b, in a function or a class of its own, is another method's.
      if (elsewhere && is_weights(member) && member.name->meaning.marks.empty() &&
          std::ranges::any_of(groups_[k].members, is_weights))
        continue;
      if (member.key ? elsewhere : !v.value.is_array() && !v.meant_as_array) continue;
      if (elsewhere && !(member.name && code_name(last_part(v.name)))) continue;
      taken_[i] = true;
      groups_[k].members.push_back(member);
    }
  }

  [[nodiscard]] const Variable& matrix_in(const Group& group) const {
    const auto seed = std::ranges::find_if(group.members, [&](const Member& m) { return is_seed(m); });
    return variables_[(seed == group.members.end() ? group.members[0] : *seed).variable];
  }

  /// The role of the first of two groups, if their labels, comments or values make them the parts of a pair.
  [[nodiscard]] Role role_in_pair(const Group& first, const Group& second, const PartLabel& p,
                                  const PartLabel& q) const {
    const std::string base = without_punctuation(p.base);
    const bool unnamed = !first.members[0].name && !first.members[0].key && !second.members[0].name;
    const bool together = first.scope == second.scope;
    const bool alone = groups_.size() == 2 ||
                       (together && first.scope != 0 && std::ranges::count_if(groups_, [&](const Group& g) {
                                                          return g.scope == first.scope;
                                                        }) == 2);
    // Among many methods, ExplicitMidpoint and ImplicitMidpoint are two.
    const bool family = has(base, "imex") || has(base, "ark") || has(base, "ars") || p.last || q.last ||
                        (p.marked && code_name("a" + base));
    if (base == without_punctuation(q.base) ? !alone && !family : !alone || !unnamed) return Role::unknown;
    if (p.role != Role::unknown && q.role != Role::unknown) return p.role != q.role ? p.role : Role::unknown;
    if (!together && !p.marked && !q.marked) return Role::unknown;
    const auto says = [](const Variable& v) {
      const Heading::Label label = label_of(v.comment);
      return label.firm || has(lower_case(v.comment), "part") ? label.role : Role::unknown;
    };
    const Variable& x = matrix_in(first);
    const Variable& y = matrix_in(second);
    if (says(x) != Role::unknown && says(y) != Role::unknown)
      return says(x) != says(y) ? says(x) : Role::unknown;
    if (!complement(x.value, y.value) ||
        !(unnamed || p.marked || q.marked ||
          roughly_equal(rounded_row_sums(x.value), rounded_row_sums(y.value))))
      return Role::unknown;
    return x.value.is_zero_from(0) ? Role::explicit_part : Role::implicit_part;
  }

  /// Joins each group with the first after it that is its other part.
  void join_pairs() {
    std::vector<PartLabel> labels = map_entries(groups_, [](const Group& g) { return part_label(g.label); });
    for (std::size_t k = 0; k < groups_.size(); ++k) {
      for (std::size_t j = k + 1; j < groups_.size() && groups_[k].partner.empty(); ++j) {
        if (j > k + 1 && !(labels[k].marked && labels[j].marked)) continue;
        const Role role = role_in_pair(groups_[k], groups_[j], labels[k], labels[j]);
        if (role == Role::unknown) continue;
        groups_[k].role = role;
        groups_[j].role = role == Role::explicit_part ? Role::implicit_part : Role::explicit_part;
        groups_[k].label = labels[k].base;
        groups_[k].partner.push_back(std::move(groups_[j]));
        groups_.erase(groups_.begin() + j);
        labels.erase(labels.begin() + j);
      }
    }
  }

  /// Weights in a scope that has no method still stand for one.
  void add_lone_weights(const std::map<std::size_t, std::vector<std::size_t>>& by_scope) {
    // Those that are read elsewhere are a step on the way.
    for (const Variable& v : variables_) {
      for (const std::size_t source : v.sources) taken_[source] = taken_[source] || v.value.is_array();
    }
    for (const auto& [scope, indices] : by_scope) {
      const auto lone = std::ranges::find_if(indices, [&](std::size_t i) {
        const Variable& v = variables_[i];
        const auto name =
            v.value.is_array() && !taken_[i] && !v.alias ? code_name(last_part(v.name)) : std::nullopt;
        return is_weights({i, name}) && name->meaning.marks.empty() &&
               roughly_equal(sum_of(v.value.entries), 1);
      });
      if (lone == indices.end() || std::ranges::any_of(groups_, [&, own = scope](const Group& g) {
            return g.scope == own || (g.needs_weights && g.scope == scopes_[own].parent);
          }))
        continue;
      Group group{scope, variables_[*lone].line, title_of(scope), {adopted(*lone)}};
      group.lacks_matrix = true;
      for (const std::size_t i : indices) {
        const auto key = arkode_key(variables_[i].name);
        if (i != *lone && variables_[i].error.empty() && !is_placeholder(variables_[i]))
          group.members.push_back(key ? Member{i, {}, key} : adopted(i));
        taken_[i] = true;
      }
      groups_.insert(std::ranges::find_if(groups_, [&](const Group& g) { return g.line > group.line; }),
                     group);
    }
  }

  /// The last row must not stand in for weights that the file has, but that could not be placed.
  void find_stray_weights() {
    std::set<std::size_t> scopes;
    bool stray = false;
    for (std::size_t i = 0; i < variables_.size(); ++i) {
      const Variable& v = variables_[i];
      if ((!v.value.is_array() && !v.meant_as_array) || v.alias || is_placeholder(v) ||
          !is_weights({i, code_name(last_part(v.name))}))
        continue;
      scopes.insert(v.scope);
      stray = stray || !taken_[i];
    }
    for (Group& group : groups_) {
      if (std::ranges::any_of(group.members, is_weights) && !group.needs_weights) continue;
      group.needs_weights = group.needs_weights || stray;
      for (std::size_t scope = group.scope; scope != 0; scope = scopes_[scope].parent)
        group.needs_weights = group.needs_weights || scopes.contains(scopes_[scope].parent);
    }
  }

  const std::vector<Variable>& variables_;
  const std::vector<Scope>& scopes_;
  std::vector<Group> groups_;
  std::vector<std::size_t> group_of_;
  std::vector<std::size_t> passed_at_;  ///< The line of the first call that is given the variable.
  std::vector<bool> taken_;
};

}  // namespace

std::vector<Group> groups_of(const Listing& listing) {
  return Grouper(listing).sort();
}

}  // namespace tabopt::reading
