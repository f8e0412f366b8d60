#include <algorithm>
#include <map>
#include <set>

#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "read/conventions.hpp"
#include "read/listing.hpp"
#include "read/names.hpp"

namespace tabopt::reading {
namespace {

/// A variable such as a21, a_10_2, bhat3 or b1_rk4.
struct Entry {
  std::size_t variable;
  std::string first;   ///< The digits, or those before an underscore.
  std::string second;  ///< The digits after it.
};

/// The family's name, without the indices; empty if the name has none. `heads` remembers which beginnings are
/// the names of arrays, since thousands of entries share a few.
std::string family_of(const std::string& name, Entry& entry, std::map<std::string, bool>& heads) {
  for (std::size_t at = 1; at < name.size() && name.size() <= 48; ++at) {
    if (!is_digit(name[at]) || is_digit(name[at - 1])) continue;
    const std::string head = name.substr(0, at - (name[at - 1] == '_' ? 1 : 0));
    std::size_t end = skip_while(name, at, is_digit);
    if (!heads.contains(head)) heads[head] = split_stem(head, false).has_value();
    if (end - at > 4 || !heads[head]) continue;
    entry.first = name.substr(at, end - at);
    if (character_at(name, end) == '_' && is_digit(character_at(name, end + 1))) {
      at = end + 1;
      end = skip_while(name, at, is_digit);
      entry.second = name.substr(at, std::min<std::size_t>(end - at, 4));
    }
    return head + name.substr(end);
  }
  return "";
}

/// Entries by row and column; a vector has the one row 0.
struct Cells {
  std::map<std::pair<std::size_t, std::size_t>, Coefficient> values;
  std::vector<std::size_t> sources;
};

class Gatherer {
 public:
  explicit Gatherer(Listing& listing)
      : variables_(listing.variables), count_(variables_.size()), in_array_(count_) {
    for (const Variable& variable : variables_) {
      if (!variable.value.is_array() || variable.alias || variable.name.empty()) continue;
      arrays_.emplace(variable.scope, lower_case(variable.name));
      for (const std::size_t source : variable.sources) in_array_[source] = true;
    }
  }

  void gather() {
    std::map<std::size_t, Families> scopes;
    std::map<std::string, bool> heads;
    for (std::size_t i = 0; i < count_; ++i) {
      const Variable variable = variables_[i];
      Entry entry{i, "", ""};
      const bool usable =
          !variable.alias && !restatement_key(variable.name) &&
          (variable.error.empty() ? variable.value.is_vector() : variable.numbers || !variable.passing);
      const std::string family = usable ? family_of(variable.name, entry, heads) : "";
      if (family.empty()) continue;
      Families& families = scopes[variable.scope];
      // A name that is set again belongs to the next method.
      if (families.names.contains(variable.name)) flush(families);
      families.names.insert(variable.name);
      families.entries[family].push_back(entry);
    }
    for (auto& [scope, families] : scopes) flush(families);
  }

 private:
  struct Families {
    std::map<std::string, std::vector<Entry>> entries;
    std::set<std::string> names;
  };

  void flush(Families& families) {
    for (const auto& [name, entries] : families.entries) {
      const auto is_parameter = [&](const Entry& entry) { return in_array_[entry.variable]; };
      const auto has_value = [&](const Entry& entry) {
        return variables_[entry.variable].error.empty() || variables_[entry.variable].numbers;
      };
      if (std::any_of(entries.begin(), entries.end(), has_value) &&
          !arrays_.contains({variables_[entries[0].variable].scope, lower_case(name)}) &&
          std::none_of(entries.begin(), entries.end(), is_parameter))
        add_family(name, entries);
    }
    families = {};
  }

  void add_family(const std::string& name, const std::vector<Entry>& entries) {
    // b12 is a twelfth weight beside b1 and b10, and otherwise in row 1 and column 2.
    const auto any = [&](auto test) { return std::any_of(entries.begin(), entries.end(), test); };
    const bool long_vector = any([](const Entry& e) { return e.first.size() == 1 && e.second.empty(); }) &&
                             any([](const Entry& e) { return e.first.size() == 2 && e.first[0] == '1'; });
    Cells vector;
    Cells matrix;
    std::map<std::size_t, std::size_t> rows;
    for (const Entry& entry : entries) {
      const Array& value = variables_[entry.variable].value;
      const std::size_t index = std::stoul(entry.first);
      const Coefficient number = value.entries.empty() ? Coefficient() : value.entries[0];
      if (value.is_array()) {
        rows[index] = entry.variable;
      } else if (entry.second.empty() &&
                 (entry.first.size() == 1 || (entry.first.size() == 2 && long_vector))) {
        vector.values[{0, index}] = number;
        vector.sources.push_back(entry.variable);
      } else {
        const std::size_t base = entry.first.size() == 4 ? 100 : 10;
        matrix.values[entry.second.empty() ? std::pair(index / base, index % base)
                                           : std::pair(index, std::stoul(entry.second))] = number;
        matrix.sources.push_back(entry.variable);
      }
    }
    if (!add_rows(name, rows, matrix)) add_cells(name, matrix, true);
    add_cells(name, vector, false);
  }

  /// One vector for each row of a triangle. Its first row may be a number, such as b21 before b3 and b4.
  bool add_rows(const std::string& name, const std::map<std::size_t, std::size_t>& rows, const Cells& cells) {
    std::vector<Numbers> triangle;
    std::vector<std::size_t> sources = cells.sources;
    if (cells.values.size() == 1) triangle.push_back({cells.values.begin()->second});
    for (const auto& [index, variable] : rows) {
      triangle.push_back(variables_[variable].value.entries);
      sources.push_back(variable);
      if (triangle.back().size() != triangle.size()) return false;
    }
    if (triangle.size() < 2 || cells.values.size() > 1) return false;
    add(name, Array::of_rows(triangle), sources);
    return true;
  }

  void add_cells(const std::string& name, const Cells& cells, bool matrix) {
    if (cells.values.empty()) return;
    std::size_t base = 1;
    std::size_t rows = 0;
    std::size_t columns = 0;
    for (const auto& [place, value] : cells.values) {
      if (place.second == 0 || (matrix && place.first == 0)) base = 0;
      rows = std::max(rows, place.first + 1);
      columns = std::max(columns, place.second + 1);
    }
    if (std::max(rows, columns) > limits::stages + 2) return;
    const std::size_t row_base = matrix ? base : 0;
    Array array = Array{}.resized(rows - row_base, columns - base);
    array.sparse = true;
    for (const auto& [place, value] : cells.values)
      array(place.first - row_base, place.second - base) = value;
    add(name, std::move(array), cells.sources);
  }

  void add(const std::string& name, Array array, const std::vector<std::size_t>& sources) {
    const Variable& first = variables_[sources[0]];
    Variable whole{name, first.line, first.scope, std::move(array), "", first.comment, sources};
    for (const std::size_t source : sources) {
      if (whole.error.empty()) whole.error = variables_[source].error;
    }
    whole.gathered = whole.meant_as_array = true;
    variables_.push_back(std::move(whole));
  }

  std::vector<Variable>& variables_;
  std::size_t count_;
  std::vector<bool> in_array_;  ///< An array is computed from it, so it is a parameter.
  std::set<std::pair<std::size_t, std::string>> arrays_;
};

/// Some codes call the lists of a 2N method alpha and beta, which elsewhere are Shu-Osher arrays.
void rename_greek_lists(std::vector<Variable>& variables) {
  std::map<std::pair<std::size_t, std::string>, Variable*> alphas;
  for (Variable& v : variables) {
    std::string rest = lower_case(v.name);
    const std::size_t at = std::min(rest.find("alpha"), rest.find("beta"));
    if (at == std::string::npos || !v.value.is_vector() || v.value.entries.size() > limits::stages) continue;
    const bool first = rest[at] == 'a';
    Variable*& alpha = alphas[{v.scope, rest.erase(at, first ? 5 : 4)}];
    if (first) alpha = &v;
    if (first || alpha == nullptr || low_storage_order(alpha->value.entries, v.value.entries) < 2) continue;
    alpha->name = std::string(v.name).replace(at, 4, "A");
    v.name.replace(at, 4, "B");
  }
}

/// Verner's lists call a dense output of order 5 bi5. The last is the best.
void rename_interpolant(std::vector<Variable>& variables) {
  const auto last = std::find_if(variables.rbegin(), variables.rend(), [](const Variable& v) {
    return v.value.is_matrix() && v.value.sparse && v.name.starts_with("bi") &&
           has_only(v.name.substr(2), "0123456789");
  });
  if (last != variables.rend()) last->name = "binterp";
}

}  // namespace

void gather_families(Listing& listing) {
  Gatherer(listing).gather();
  rename_greek_lists(listing.variables);
  rename_interpolant(listing.variables);
}

}  // namespace tabopt::reading
