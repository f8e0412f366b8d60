#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/verify/render.hpp>
#include <tabopt/verify/verify.hpp>

#include "analyses.hpp"
#include "probe/probed_accuracy.hpp"

namespace tabopt {

using namespace analysis;

namespace {

/// The analyses of one scheme. Those that both the claims and the report need are done once.
class Verification {
 public:
  enum class Depth { claims_only, full };

  Verification(const Scheme& scheme, const VerifyOptions& options, Depth depth)
      : scheme_(scheme),
        options_(resolved(allowing_for_probing(options, scheme))),
        depth_(depth),
        parts_(parts_of(scheme)) {
    check_shape(scheme);
    for (const auto& [field, order] : {std::pair{"order", scheme.claims.order},
                                       {"embedded_order", scheme.claims.embedded_order},
                                       {"dense_order", scheme.claims.dense_order}}) {
      if (order.value_or(0) < 0) throw InputError(field, "must not be negative");
    }
    const bool steppable = scheme.is_pair() && is_lower_triangular(parts_[0]->tableau.a, true) &&
                           is_lower_triangular(parts_[1]->tableau.a);
    if (steppable && (claims_tvd() || depth == Depth::full)) tvd_ = tvd_report(scheme, options_);
  }

  ClaimsReport claims() {
    const Claims& claimed = scheme_.claims;
    std::vector<ClaimResult> results;
    if (scheme_.explicit_part) {
      ClaimResult result = explicitness_claim(scheme_.explicit_part->tableau);
      if (!holds(result.verdict)) results.push_back(std::move(result));
    }
    if (claimed.order) results.push_back(order_claim("order", *claimed.order, levels(parts_, Weights::main)));
    if (claimed.embedded_order)
      results.push_back(weights_claim("embedded", Weights::embedded, *claimed.embedded_order));
    if (claimed.dense_order) results.push_back(weights_claim("dense", Weights::dense, *claimed.dense_order));
    for (const Part* part : parts_) {
      if (!part->c.empty()) results.push_back(abscissae_claim(*part, name_of(*part, scheme_), options_));
      if (auto lists = three_star_claim(*part, options_)) results.push_back(std::move(*lists));
    }
    if (claimed.stability != Stability::none) {
      results.push_back(stability_claim(parts_.back()->tableau, claimed.stability, options_));
    }
    if (claimed.ssp) results.push_back(ssp_claim(method_of(parts_), *claimed.ssp, ssp_ratio(), options_));
    if (claims_tvd()) results.push_back(tvd_claim(scheme_, tvd_));
    return {results};
  }

  Report report(const std::vector<SchemeParameter>& parameters) {
    Report report;
    report.claims = claims();
    report.rational = scheme_.is_rational();
    report.digits = options_.digits;
    if (scheme_.explicit_part) report.explicit_part = part_report(*scheme_.explicit_part, report);
    if (scheme_.implicit_part) report.implicit_part = part_report(*scheme_.implicit_part, report);
    if (scheme_.is_pair()) report.pair = pair_report(report);
    if (tvd_ && !scheme_.theta.empty()) {
      double objective = tvd_->lambda;
      for (const Coefficient& weight : blend_weights(scheme_)) objective += weight.to_double();
      report.objective = objective;
    }
    if (scheme_.implicit_part) add_stiff_limits(report);
    report.known_as = find_in_catalogue(scheme_, options_.tolerances.order);
    const auto source = [&](const Parts& parts, Weights weights) -> auto& {
      return levels(parts, weights);
    };
    explain_orders(scheme_, parameters, source, options_, report);
    note_omissions(report);
    return report;
  }

 private:
  [[nodiscard]] bool claims_tvd() const {
    return scheme_.lambda || !scheme_.theta.empty() || scheme_.claims.embedded_parachute;
  }
  [[nodiscard]] Coefficient ssp_ratio() const { return ssp_ratio_of(scheme_); }

  const std::vector<OrderLevel>& levels(const Parts& parts, Weights weights) {
    const auto [place, is_new] = levels_.try_emplace({parts, weights});
    if (is_new) {
      const Conditions conditions = conditions_of(parts, weights);
      const Claims& claims = scheme_.claims;
      const std::optional<int> claimed = weights == Weights::main       ? claims.order
                                         : weights == Weights::embedded ? claims.embedded_order
                                                                        : claims.dense_order;
      const int last = order_limit(conditions.method) + 1;
      place->second = order_levels(
          conditions, depth_ == Depth::full ? last : std::min(last, claimed.value_or(0)), options_);
    }
    return place->second;
  }

  ClaimResult weights_claim(const std::string& kind, Weights weights, int claimed) {
    const Parts parts = parts_with(scheme_, weights);
    if (!parts.empty()) return order_claim(kind + " order", claimed, levels(parts, weights));
    return {fmt::format("{} order {}", kind, claimed), Verdict::fails, HUGE_VAL,
            fmt::format("there are no {} weights", kind)};
  }

  /// Runs an analysis that may be out of reach, and says so in the report if it is.
  template <class Analysis>
  static void attempt(const std::string& what, Report& report, Analysis analysis) {
    try {
      analysis();
    } catch (const InputError& error) {
      report.omissions.push_back(fmt::format("{}: {}", what, error.what()));
    }
  }

  /// Fills in what a part and a pair report alike.
  template <class Found>
  void add_shared(const Parts& parts, Found& found, Report& report) {
    const auto all_have = [&](auto member) {
      return std::none_of(parts.begin(), parts.end(),
                          [&](const Part* part) { return (part->*member).empty(); });
    };
    found.order = summarise(levels(parts, Weights::main));
    found.linear_order = std::max(found.order.order, linear_order(method_of(parts), options_));
    const std::string whose =
        parts.size() == 2 ? "pair" : fmt::format("{} part", name_of(*parts.front(), scheme_));
    if (found.order.error_norm) {
      attempt("the next error norm of the " + whose, report,
              [&] { found.order.next_error_norm = next_error_norm_of(method_of(parts), found.order.order); });
    }
    found.ssp = ssp_coefficient(method_of(parts), ssp_ratio(), options_);
    if (all_have(&Part::b_dense)) {
      found.dense_order = summarise(levels(parts, Weights::dense));
      attempt("the SSP coefficient of the dense output of the " + whose, report,
              [&] { found.dense_ssp = dense_ssp_of(parts, ssp_ratio(), options_); });
    }
    if (!all_have(&Part::b_embedded)) return;
    found.embedded_ssp = ssp_coefficient(method_of(parts, Weights::embedded), ssp_ratio(), options_);
    const OrderReport& embedded = found.embedded_order.emplace(summarise(levels(parts, Weights::embedded)));
    attempt("the quality of the embedded weights", report,
            [&] { found.embedded_quality = quality_of(parts, embedded.order); });
  }

  PartReport part_report(const Part& part, Report& report) {
    PartReport found;
    found.structure = structure_of(part.tableau, options_);
    add_shared({&part}, found, report);
    attempt(fmt::format("stability of the {} part", name_of(part, scheme_)), report, [&] {
      found.stability = stability_of(part.tableau, options_);
      if (!part.b_embedded.empty())
        found.embedded_stability = stability_of({part.tableau.a, part.b_embedded}, options_);
    });
    found.low_storage = low_storage_form(part.tableau, options_.tolerances.order);
    found.internal_amplification = internal_amplification(part.tableau);
    return found;
  }

  PairReport pair_report(Report& report) {
    PairReport found;
    found.structure = structure_of(scheme_.pair(), options_);
    add_shared(parts_, found, report);
    found.tvd = tvd_;
    if (!found.tvd) return found;
    if (!found.tvd->certified()) found.tvd->counterexample = find_counterexample(scheme_, options_);
    attempt("joint stability", report, [&] {
      const double tolerance = options_.tolerances.stability;
      found.joint_stability = {wave_limit(scheme_.pair(), tolerance),
                               diffusion_limit(scheme_.pair(), tolerance)};
    });
    if (scheme_.claims.embedded_parachute) {
      found.own_parachute = found.tvd;
    } else if (found.embedded_order) {
      Scheme carrying = scheme_;
      carrying.claims.embedded_parachute = true;
      carrying.theta.clear();
      carrying.lambda.reset();
      found.own_parachute = tvd_report(carrying, options_);
    }
    return found;
  }

  void add_stiff_limits(Report& report) {
    const std::optional<StabilityReport>& stability = report.stiff_part().stability;
    if (!stability) return;
    const int order = summarise(levels({parts_.front()}, Weights::main)).order;
    const auto limit = [&](StiffEquation equation) {
      return stiff_limit_of(method_of(parts_), order, stability->verdict, equation, options_);
    };
    report.stiff_limit = limit(StiffEquation::purely_implicit);
    if (scheme_.is_pair()) report.stiff_limit_with_explicit_term = limit(StiffEquation::with_explicit_term);
  }

  void note_omissions(Report& report) const {
    const OrderReport& order = report.order();
    if (order.at_least) {
      report.omissions.push_back(
          fmt::format("orders above {} and the error norm: the conditions are too many", order.order));
    }
    if (!report.rational) return;
    const auto note = [&](const char* what) {
      report.omissions.push_back(
          fmt::format("exact arithmetic for the {}: the numbers grow too long, so up to {} digits were used",
                      what, options_.digits));
    };
    const auto is_rounded = [](const std::optional<PartReport>& part) {
      return part && part->stability && !part->stability->numerator.front().is_rational();
    };
    if (is_rounded(report.explicit_part) || is_rounded(report.implicit_part)) note("stability function");
    if (order.order > 0 && !order.exact && order.residual == 0) note("order conditions");
    if (tvd_ && tvd_->verdict == Verdict::within_tolerance && tvd_->miss == 0) note("TVD inequalities");
  }

  const Scheme& scheme_;
  VerifyOptions options_;
  Depth depth_;
  Parts parts_;
  std::optional<TvdReport> tvd_;
  std::map<std::pair<Parts, Weights>, std::vector<OrderLevel>> levels_;
};

}  // namespace

void check_options(const VerifyOptions& options) {
  const Tolerances& t = options.tolerances;
  for (const double tolerance : {t.order, t.stability, t.ssp, t.tvd}) {
    if (!(tolerance >= 0 && tolerance < 1))
      throw InputError("tolerance", "must be at least 0, and well below 1");
  }
  if (options.digits < 30 || options.digits > 1000) throw InputError("digits", "must be from 30 to 1000");
}

void check_tolerance(double tolerance) {
  if (!(tolerance >= 0 && tolerance <= 1e-3)) throw InputError("must be from 0 to 1e-3");
}

ClaimsReport check_claims(const Scheme& scheme, const VerifyOptions& options) {
  return Verification(scheme, options, Verification::Depth::claims_only).claims();
}

Report verify(const Scheme& scheme, const VerifyOptions& options) {
  return Verification(scheme, options, Verification::Depth::full).report({});
}

Report verify_as_read(const LoadedScheme& loaded, const VerifyOptions& options) {
  Report report = Verification(loaded.scheme, options, Verification::Depth::full).report(loaded.parameters);
  report.assumptions = loaded.assumptions;
  report.constants_only = loaded.from_code;
  report.warnings.insert(report.warnings.begin(), loaded.unused.begin(), loaded.unused.end());
  return report;
}

Verified verify_loaded(const std::string& where, const LoadedScheme& loaded, const VerifyOptions& options,
                       bool strict) {
  Verified result{where, loaded.scheme};
  const Report& report = result.report.emplace(verify_as_read(loaded, options));
  result.ok = report.ok() && (!strict || report.warnings.empty());
  return result;
}

}  // namespace tabopt
