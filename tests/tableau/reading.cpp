#include "reading.hpp"

#include <span>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/exact.hpp>

namespace tabopt::testing {
namespace {

std::string listed(std::span<const Coefficient> values) {
  std::string text;
  for (const Coefficient& x : values)
    text += (text.empty() ? "" : ",") +
            (x.is_rational() ? to_rational(x).str() : decimal_text(to_rational(x), 6));
  return text;
}

std::string described(const Part& part, bool with_c) {
  std::string text;
  for (std::size_t i = 0; i < part.tableau.stages(); ++i)
    text += (i > 0 ? ";" : "") + listed(part.tableau.a.row(i));
  text += " b " + listed(part.tableau.b);
  if (!part.b_embedded.empty()) text += " d " + listed(part.b_embedded);
  for (std::size_t i = 0; i < part.b_dense.size(); ++i)
    text += (i > 0 ? ";" : " dense ") + listed(part.b_dense[i]);
  if (with_c && !part.c.empty()) text += " c " + listed(part.c);
  return text;
}

}  // namespace

std::string summary_of(const Scheme& scheme, bool with_c) {
  std::string text;
  if (scheme.explicit_part) text += " explicit " + described(*scheme.explicit_part, with_c);
  if (scheme.implicit_part) text += " implicit " + described(*scheme.implicit_part, with_c);
  if (!scheme.theta.empty()) text += " theta " + listed(scheme.theta);
  if (scheme.lambda) text += " lambda " + listed({&*scheme.lambda, 1});
  if (scheme.claims.order) text += " order " + std::to_string(*scheme.claims.order);
  return text.substr(1);
}

std::string reading_of(std::string_view text, bool with_c) {
  try {
    std::string all;
    for (const ListedMethod& method : parse_methods(text)) {
      all += (all.empty() ? "" : " | ") + (method.name.empty() ? "" : method.name + ": ") + method.error;
      if (!method.loaded) continue;
      const LoadedScheme& loaded = *method.loaded;
      all += summary_of(loaded.scheme, with_c) + (loaded.warnings.size() > loaded.unused.size() ? " !" : "") +
             (loaded.unused.empty() ? "" : " ?");
    }
    return all;
  } catch (const InputError& error) {
    return error.what();
  }
}

}  // namespace tabopt::testing
