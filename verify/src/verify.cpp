#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/verify/verify.hpp>

#include "analyses.hpp"

namespace tabopt {

using namespace analysis;

namespace {

/// The analyses of one scheme. Those that both the claims and the report need are done once.
class Verification {
 public:
  enum class Depth { claims_only, full };

  Verification(const Scheme& scheme, const VerifyOptions& options, Depth depth)
      : scheme_(scheme), options_(resolved(options)), depth_(depth), parts_(parts_of(scheme)) {
    check_shape(scheme);
    embedded_parts_ = parts_with(scheme, Weights::embedded);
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
    }
    if (claimed.stability != Stability::none) {
      results.push_back(stability_claim(parts_.back()->tableau, claimed.stability, options_));
    }
    if (claimed.ssp) results.push_back(ssp_claim(method_of(parts_), *claimed.ssp, ssp_ratio(), options_));
    if (claims_tvd()) results.push_back(tvd_claim(scheme_, tvd_));
    return {results};
  }

  Report report() {
    Report report;
    report.claims = claims();
    report.rational = scheme_.is_rational();
    report.digits = options_.digits;
    if (scheme_.explicit_part) report.explicit_part = part_report(*scheme_.explicit_part, report);
    if (scheme_.implicit_part) report.implicit_part = part_report(*scheme_.implicit_part, report);
    if (scheme_.is_pair()) report.pair = pair_report();
    if (tvd_ && !scheme_.theta.empty()) {
      double objective = tvd_->lambda;
      for (const Coefficient& weight : blend_weights(scheme_)) objective += weight.to_double();
      report.objective = objective;
    }
    explain_order(report);
    if (!embedded_parts_.empty()) explain_embedded_order(report);
    note_omissions(report);
    return report;
  }

 private:
  [[nodiscard]] bool claims_tvd() const {
    return scheme_.lambda || !scheme_.theta.empty() || scheme_.claims.embedded_parachute;
  }
  [[nodiscard]] Coefficient ssp_ratio() const { return scheme_.claims.ssp_ratio.value_or(Coefficient("1")); }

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

  PartReport part_report(const Part& part, Report& report) {
    PartReport found;
    found.structure = structure_of(part.tableau, options_);
    found.order = summarise(levels({&part}, Weights::main));
    if (!part.b_embedded.empty()) found.embedded_order = summarise(levels({&part}, Weights::embedded));
    found.ssp = ssp_coefficient({part.tableau}, ssp_ratio(), options_);
    try {
      found.stability = stability_of(part.tableau, options_);
    } catch (const InputError& error) {
      report.omissions.push_back(
          fmt::format("stability of the {} part: {}", name_of(part, scheme_), error.what()));
    }
    return found;
  }

  PairReport pair_report() {
    PairReport found;
    found.structure = structure_of(scheme_.pair(), options_);
    found.order = summarise(levels(parts_, Weights::main));
    if (embedded_parts_ == parts_) found.embedded_order = summarise(levels(parts_, Weights::embedded));
    found.ssp = ssp_coefficient(method_of(parts_), ssp_ratio(), options_);
    found.tvd = tvd_;
    if (found.tvd && !found.tvd->certified())
      found.tvd->counterexample = find_counterexample(scheme_, options_);
    return found;
  }

  Diagnosis diagnosis_of(const Parts& parts, Weights weights, int order, const OrderCondition& condition) {
    OrderFailure failure{method_of(parts, weights), {}, weights == Weights::embedded, order, condition};
    for (const Part* part : parts) {
      failure.part_names.emplace_back(name_of(*part, scheme_));
      if (failure.embedded) failure.kept_weights.push_back(part->tableau.b);
    }
    if (failure.embedded) failure.kept_order = summarise(levels(parts, Weights::main)).order;
    return diagnose(failure, options_);
  }

  /// Blames the labels when the embedded weights have the order that b lacks, as they are or once repaired.
  void look_for_swap(Diagnosis& diagnosis) {
    if (embedded_parts_ != parts_) return;
    const OrderReport embedded = summarise(levels(parts_, Weights::embedded));
    const bool as_written = embedded.order >= diagnosis.order;
    if (!as_written &&
        (!embedded.first_failure ||
         diagnosis_of(parts_, Weights::embedded, diagnosis.order, *embedded.first_failure).cause ==
             Diagnosis::Cause::unexplained)) {
      return;
    }
    diagnosis.cause = Diagnosis::Cause::swapped_weights;
    diagnosis.explanation = fmt::format("b and b_embedded seem swapped: b_embedded has order {}{}",
                                        diagnosis.order, as_written ? "" : " once it is repaired");
  }

  /// Explains a claimed order that fails. Without a claim, points out an order that only rounding spoils.
  void explain_order(Report& report) {
    const OrderReport& reached = report.order();
    if (!reached.first_failure) return;
    const std::optional<int> claimed = scheme_.claims.order;
    if (claimed && *claimed > reached.order) {
      Diagnosis diagnosis = diagnosis_of(parts_, Weights::main, *claimed, *reached.first_failure);
      if (diagnosis.cause == Diagnosis::Cause::unexplained) look_for_swap(diagnosis);
      report.diagnoses.push_back(std::move(diagnosis));
      return;
    }
    const std::vector<OrderLevel>& seen = levels(parts_, Weights::main);
    const auto nearly = static_cast<int>(seen.size()) - (seen.back().gross ? 1 : 0);
    if (!claimed && nearly > reached.order) {
      Diagnosis diagnosis = diagnosis_of(parts_, Weights::main, nearly, *reached.first_failure);
      if (diagnosis.cause == Diagnosis::Cause::unexplained) return;
      report.warnings.push_back(
          fmt::format("the order is {}, but order {} is missed only narrowly", reached.order, nearly));
      report.diagnoses.push_back(std::move(diagnosis));
    } else if (!claimed && reached.order == 0) {
      report.warnings.emplace_back("the weights do not sum to 1, so the method is not consistent");
    }
  }

  /// Embedded weights without a claim are expected to be one order below the method.
  void explain_embedded_order(Report& report) {
    const OrderReport reached = summarise(levels(embedded_parts_, Weights::embedded));
    const std::optional<int> claimed = scheme_.claims.embedded_order;
    const int aim = claimed.value_or(scheme_.claims.order.value_or(report.order().order) - 1);
    if (!reached.first_failure || reached.order >= aim) return;
    Diagnosis diagnosis = diagnosis_of(embedded_parts_, Weights::embedded, aim, *reached.first_failure);
    if (!claimed) {
      if (reached.order > 0 && diagnosis.cause == Diagnosis::Cause::unexplained) return;
      report.warnings.push_back(
          fmt::format("the embedded weights have order {}, where {} would be usual", reached.order, aim));
    }
    report.diagnoses.push_back(std::move(diagnosis));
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
  Parts embedded_parts_;  ///< Those that have embedded weights.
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

ClaimsReport check_claims(const Scheme& scheme, const VerifyOptions& options) {
  return Verification(scheme, options, Verification::Depth::claims_only).claims();
}

Report verify(const Scheme& scheme, const VerifyOptions& options) {
  return Verification(scheme, options, Verification::Depth::full).report();
}

}  // namespace tabopt
