#include <map>

#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "read/script/tokens.hpp"

namespace tabopt::reading {
namespace {

using Kind = ScriptToken::Kind;
using enum NumberType;

/// Finds what the literals and the names of types say about the numbers, with the file's own names for types.
class TypeMarker {
 public:
  explicit TypeMarker(Source& source) : source_(source), dialect_(source.dialect) {}

  void mark() {
    for (std::size_t i = 0; i < source_.tokens.size(); ++i) {
      ScriptToken& t = source_.tokens[i];
      t.type = t.kind == Kind::number                ? of_literal(t)
               : t.is_name() || t.kind == Kind::text ? of_name(i)
                                                     : unknown;
      // typedef float real; using T = float; T = np.float32; wp = kind(1.0)
      const std::size_t last = source_.find({i, std::min(i + 6, source_.tokens.size())}, {";"}) - 1;
      if (t.text == "typedef") note_name(source_[last].text, of_name(last - 1));
      if (t.is_name() && source_[i + 1].is_any({"=", "=>"}) && !is_one_of(t.text, {"dtype", "kind"}))
        note_name(t.text, of_definition(i + (source_[i + 3].is(".") ? 4 : 2)));
    }
  }

 private:
  /// Of several definitions, one that loses digits counts.
  void note_name(const std::string& name, NumberType type) {
    if (type != unknown && names_[name] != single) names_[name] = type;
  }

  [[nodiscard]] NumberType named(std::string_view name) const {
    if (const auto own = names_.find(name); own != names_.end()) return own->second;
    const bool fortran = dialect_.is(Language::fortran);
    const std::string word = lower_case(name);
    const std::string stem = word.substr(0, word.find_last_not_of("0123456789_t") + 1);
    if (word == "float") return fortran || dialect_.has(Dialect::has_braces) ? single : real;
    if (is_one_of(word, {"float32", "float16", "f32", "single", "real32", "c_float", "cfloat", "sngl"}) ||
        (fortran && is_one_of(word, {"sp", "4", "r4"})))
      return single;
    if (is_one_of(word, {"double", "float64", "f64", "rational", "bigfloat", "object"})) return real;
    if (is_one_of(stem, {"in", "uin", "bigin"}) && has(word, "int")) return whole;
    if (is_one_of(name, {"long", "short", "unsigned", "size_t", "usize", "i32", "i64", "u32", "u64",
                         "integer", "PetscInt"}))
      return whole;
    // Eigen's Matrix3f and VectorXi.
    const bool eigen = name.size() == 8 && is_one_of(name.substr(0, 6), {"Matrix", "Vector"});
    return eigen && name[7] == 'f' ? single : eigen && name[7] == 'i' ? whole : unknown;
  }

  [[nodiscard]] NumberType of_literal(const ScriptToken& t) const {
    const bool fortran = dialect_.is(Language::fortran);
    if (has_only(t.text, "0123456789") && !has_any_of(t.suffix, fortran ? "" : "fF"))
      return dialect_.has(Dialect::typed) ? whole : real;
    const bool default_kind = fortran && t.suffix.empty() && !has_any_of(t.text, "dD");
    return default_kind || is_one_of(t.suffix, {"f", "F"}) || named(t.suffix) == single ? single : real;
  }

  [[nodiscard]] NumberType of_name(std::size_t i) const {
    const ScriptToken& t = source_[i];
    const ScriptToken& next = source_[i + 1];
    if (t.kind == Kind::text && is_one_of(t.text, {"f", "f4", "i", "i4", "i8"}))
      return t.text[0] == 'f' ? single : whole;
    if (t.text == "long" && next.text == "double") return real;
    // The arguments of a template, as in array<float, 4>.
    for (std::size_t at = 0, end = 0; at < t.suffix.size(); at = end + 1) {
      end = skip_while(t.suffix, at, is_name_character);
      if (const NumberType type = named(t.suffix.substr(at, end - at)); type != unknown)
        return has(t.suffix, "double") ? real : type;
    }
    if (t.text != "real" || !dialect_.is(Language::fortran)) return named(t.text);
    // real*8, real(wp) and real(x, wp) have a kind, but real and real(x) have none.
    if (next.is("*")) return source_[i + 2].text == "4" ? single : real;
    if (!next.is("(")) return single;
    const Span inner = source_.inside(i + 1);
    const bool declares = i == 0 || source_[i - 1].kind != Kind::symbol || source_[i - 1].is(";") ||
                          source_[inner.end + 1].is("::");
    const std::size_t kind = source_.split(inner, ",").back().begin;
    if (!declares && kind == inner.begin) return single;
    return of_definition(kind + (source_[kind + 1].is("=") ? 2 : 0)) == single ? single : real;
  }

  /// The type that the tokens from `i` on name, if they do nothing else.
  [[nodiscard]] NumberType of_definition(std::size_t i) const {
    const ScriptToken& argument = source_[i + (source_[i + 3].is("=") ? 4 : 2)];
    if (source_[i].text == "kind" && argument.kind == Kind::number) return of_literal(argument);
    if (source_[i].text == "selected_real_kind")
      return argument.kind == Kind::number && argument.text < "7" && argument.text.size() == 1 ? single
                                                                                               : real;
    if (dialect_.is(Language::fortran) && source_[i].text == "8") return real;
    const bool ends = source_[i + 1].kind == Kind::line_end || source_[i + 1].is_any({";", ",", ")"});
    return ends && source_[i].kind != Kind::text ? named(source_[i].text) : unknown;
  }

  Source& source_;
  const Dialect& dialect_;
  std::map<std::string, NumberType, std::less<>> names_;
};

}  // namespace

void mark_types(Source& source) {
  TypeMarker(source).mark();
}

NumberType Source::type_in(Span span) const {
  for (std::size_t i = span.begin; i < span.end; ++i) {
    if (tokens[i].kind != Kind::number && tokens[i].type != unknown) return tokens[i].type;
  }
  return unknown;
}

}  // namespace tabopt::reading
