#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/three_star.hpp>
#include <tabopt/verify/read_back.hpp>

namespace tabopt {
namespace {

Scheme without_users_text(Scheme scheme) {
  scheme.name.clear();
  scheme.source.clear();
  scheme.extra.clear();
  if (scheme.explicit_part) {
    const auto lists = three_star_lists(scheme.explicit_part);
    scheme.explicit_part->extra.clear();
    set_three_star(*scheme.explicit_part, lists);
  }
  if (scheme.implicit_part) scheme.implicit_part->extra.clear();
  return scheme;
}

bool same_part_values(const std::optional<Part>& x, const std::optional<Part>& y) {
  if (!x || !y) return !x && !y;
  return x->tableau.a == y->tableau.a && x->tableau.b == y->tableau.b && x->c == y->c &&
         x->b_embedded == y->b_embedded && x->b_dense == y->b_dense && x->extra.size() == y->extra.size();
}

/// Equal texts are not enough, as a coefficient may have been given a text that does not spell its value.
bool same_values(const Scheme& x, const Scheme& y) {
  return same_part_values(x.explicit_part, y.explicit_part) &&
         same_part_values(x.implicit_part, y.implicit_part) && x.theta == y.theta && x.lambda == y.lambda &&
         x.claims.ssp == y.claims.ssp && x.claims.ssp_ratio == y.claims.ssp_ratio &&
         x.extra.size() == y.extra.size();
}

}  // namespace

std::optional<std::string> read_back_fault(const Scheme& scheme, const VerifyOptions& options) {
  check_options(options);
  const std::string lead = "the result is not certified, as its file ";
  try {
    const std::string bare = scheme_to_json(without_users_text(scheme));
    if (const LoadedScheme loaded = parse_scheme(bare); !loaded.warnings.empty())
      return lead + "would be read with a warning: " + loaded.warnings.front();
    const Scheme read = parse_scheme(scheme_to_json(scheme)).scheme;
    if (scheme_to_json(without_users_text(read)) != bare || !same_values(scheme, read))
      return lead + "would be read as another scheme";
    const ClaimsReport report = check_claims(read, options);
    if (const ClaimResult* failure = report.first_failure())
      return lead + "would not pass 'tabopt verify': " + to_string(*failure);
  } catch (const InputError& error) {
    return lead + "could not be read: " + error.what();
  }
  return std::nullopt;
}

}  // namespace tabopt
