#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/optimizer/extend.hpp>
#include <tabopt/optimizer/polish.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/verify/read_back.hpp>
#include <tabopt/verify/verify.hpp>

#include "certify/certify.hpp"
#include "design/messages.hpp"
#include "extend/weights.hpp"
#include "extension.hpp"
#include "problem/apparent_order.hpp"

namespace tabopt {
namespace {

using namespace optimizer;

/// Kept back from a time limit for the exact checks that follow the last start.
constexpr double seconds_for_certifying = 0.5;

void check(const Scheme& scheme, const ExtendOptions& options) {
  options.search.check();
  require(options.embedded_order || options.dense_order, "give `embedded_order`, `dense_order` or both");
  require(options.embedded_order.value_or(1) >= 1 && options.dense_order.value_or(1) >= 1,
          "`embedded_order` and `dense_order` must be at least 1");
  require(!options.embedded_order || !scheme.claims.embedded_parachute,
          "the embedded weights of this pair are its parachute, and cannot be replaced");
  require(!options.search.target && !options.search.start && options.search.checkpoint.empty() &&
              options.search.cluster == nullptr,
          "an extension takes no target, starting scheme, checkpoint or cluster");
  check_designable(scheme);
}

/// The scheme without the weights that the options replace.
Scheme without_replaced(Scheme scheme, const ExtendOptions& options) {
  if (options.embedded_order) scheme.claims.embedded_order.reset();
  if (options.dense_order) scheme.claims.dense_order.reset();
  for (std::optional<Part>* part : {&scheme.explicit_part, &scheme.implicit_part}) {
    if (*part && options.embedded_order) (*part)->b_embedded.clear();
    if (*part && options.dense_order) (*part)->b_dense.clear();
  }
  return scheme;
}

}  // namespace

void optimizer::check_designable(const Scheme& scheme, int added_stages) {
  const std::size_t stages = scheme.stages() + added_stages;
  require(stages <= static_cast<std::size_t>(max_search_stages),
          fmt::format("the result would have {} stages, and the limit is {}", stages, max_search_stages));
  for (const Colour part : parts_of(scheme))
    require(is_lower_triangular(part_of(scheme, part).tableau.a, part == Colour::explicit_part),
            "the scheme must be explicit or diagonally implicit");
}

Intended optimizer::intended_scheme(const Scheme& scheme, const Deadline& deadline,
                                    const std::vector<DesignProperty>& properties) {
  Scheme claimed = scheme;
  Claims& claims = claimed.claims;
  const bool embedded = std::ranges::all_of(
      parts_of(scheme), [&](Colour part) { return !part_of(scheme, part).b_embedded.empty(); });
  if (embedded && !claims.embedded_order) claims.embedded_order = apparent_order(scheme, true);
  if (!claims.dense_order && layout_of(scheme).dense_degree > 0) {
    const Report report = verify(scheme, {Tolerances::scaled_to(1e-6)});
    const auto& dense = report.pair ? report.pair->dense_order : report.stiff_part().dense_order;
    if (dense && dense->order > 0) claims.dense_order = dense->order;
  }
  const int order = claims.order.value_or(apparent_order(scheme));
  if (scheme.implicit_part) {
    const LinearStability stability = linear_stability(
        scheme.implicit_part->tableau, std::max(1e-10, 10 * equality_tolerance(scheme, order)));
    if (stability.a_stable)
      claims.stability =
          std::max(claims.stability, stability.l_stable ? Stability::l_stable : Stability::a_stable);
  }
  PolishSummary polished =
      polish(claimed, {.digits = search_digits, .deadline = deadline, .properties = properties});
  // What was only inferred may be wrong: a tuned scheme comes within 1% of the next order.
  if (!polished.scheme && !scheme.claims.embedded_order && claims.embedded_order.value_or(0) > 1) {
    claims.embedded_order = std::min(claims.embedded_order.value_or(0), order) - 1;
    polished = polish(claimed, {.digits = search_digits, .deadline = deadline, .properties = properties});
  }
  if (!polished.scheme && !scheme.claims.order && order > 1)
    polished =
        polish(claimed,
               {.digits = search_digits, .order = order - 1, .deadline = deadline, .properties = properties});
  if (!polished.scheme && claims.stability != scheme.claims.stability) {
    claims.stability = scheme.claims.stability;
    polished = polish(claimed, {.digits = search_digits, .deadline = deadline, .properties = properties});
  }
  return {polished.scheme, polished.largest_move, polished.explanation, polished.warnings};
}

ExtendSummary extend(const Scheme& scheme, const ExtendOptions& options) {
  check(scheme, options);
  SearchOptions running = options.search.started();
  running.deadline =
      running.deadline.reserving(std::min(seconds_for_certifying, running.deadline.seconds_left() / 4));
  Intended intended = intended_scheme(scheme, running.deadline, options.properties);
  // Weights that are to be replaced may be wrong.
  if (const Scheme bare = without_replaced(scheme, options);
      !intended.scheme && scheme_to_json(bare) != scheme_to_json(scheme))
    intended = intended_scheme(bare, running.deadline, options.properties);
  if (!intended.scheme) return {{}, 0, intended.explanation, {}};
  Scheme& result = *intended.scheme;
  const int order = result.claims.order.value_or(0);
  require(options.embedded_order.value_or(0) < order,
          fmt::format("`embedded_order` must be below the scheme's order, {}", order));
  require(options.dense_order.value_or(0) <= order,
          fmt::format("`dense_order` cannot pass the scheme's order, {}", order));

  ExtendSummary summary{{}, intended.largest_move, "", intended.warnings};
  const auto refusal = [&](const std::string& why) {
    return ExtendSummary{{}, summary.largest_move, why, {}};
  };
  // The dense output comes first, since it is quick, and the estimate can use whatever time is left.
  if (options.dense_order && !add_dense_output(result, *options.dense_order, running, summary))
    return refusal(summary.explanation);
  if (options.embedded_order && !add_estimate(result, *options.embedded_order, running, summary))
    return refusal(summary.explanation);

  std::string arguments;
  if (options.embedded_order) arguments += fmt::format(" --embedded-order {}", *options.embedded_order);
  if (options.dense_order) arguments += fmt::format(" --dense-order {}", *options.dense_order);
  result.source +=
      fmt::format("{}extended by tabopt extend{}", result.source.empty() ? "" : "; then ", arguments);
  if (const auto fault = read_back_fault(result)) return refusal(*fault);
  summary.scheme = std::move(result);
  return summary;
}

}  // namespace tabopt
