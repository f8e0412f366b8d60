#include <algorithm>

#include <fmt/format.h>

#include "analyses.hpp"

namespace tabopt::analysis {

TvdReport tvd_report(const Scheme& scheme, const VerifyOptions& options) {
  const TvdCertificate found = certify_tvd(scheme, options.tolerances.tvd, options.digits);
  TvdReport report{found.obstacle.empty()
                       ? verdict_of(found.exact && found.miss == 0, found.certified, found.miss)
                       : Verdict::fails,
                   found.lambda,
                   found.lambda_max,
                   found.margin,
                   found.miss,
                   found.violated,
                   found.binding,
                   found.obstacle,
                   found.form,
                   {},
                   {}};
  const double bound = 1 - 1.0 / std::max(found.solves, 1);
  if (scheme.claims.embedded_parachute) {
    report.worth = {parachute_weight(map_entries(embedded_pair(scheme).implicit_part, to_double)),
                    found.solves, bound};
  } else if (!scheme.theta.empty()) {
    report.worth = {scheme.theta.back().to_double(), found.solves, bound};
  }
  return report;
}

ClaimResult tvd_claim(const Scheme& scheme, const std::optional<TvdReport>& tvd) {
  ClaimResult result{scheme.lambda ? fmt::format("TVD at lambda = {:.10g}", scheme.lambda->to_double())
                                   : "TVD"};
  if (scheme.claims.embedded_parachute) result.claim.insert(0, "own parachute, ");
  if (!tvd) {
    result.detail = "a certificate needs an explicit and a diagonally implicit tableau";
    return result;
  }
  result.verdict = tvd->verdict;
  result.miss = tvd->miss;
  if (!tvd->obstacle.empty()) {
    result.detail = "not certified: " + tvd->obstacle;
  } else if (!tvd->violated.empty()) {
    result.detail =
        fmt::format("not certified: {} = {:.4g}", tvd->violated.front().name, tvd->violated.front().value);
  }
  return result;
}

}  // namespace tabopt::analysis
