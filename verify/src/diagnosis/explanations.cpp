#include <algorithm>

#include <fmt/format.h>

#include "analyses.hpp"

namespace tabopt::analysis {
namespace {

using Cause = Diagnosis::Cause;

/// Decides which orders call for a diagnosis, and which of those for a warning.
class Explainer {
 public:
  Explainer(const Scheme& scheme, const std::vector<SchemeParameter>& parameters, const LevelSource& levels,
            const VerifyOptions& options, Report& report)
      : scheme_(scheme),
        parameters_(parameters),
        levels_(levels),
        options_(options),
        report_(report),
        parts_(parts_of(scheme)),
        embedded_parts_(parts_with(scheme, Weights::embedded)) {}

  /// Explains a claimed order that fails. Without a claim, points out an order that is missed narrowly.
  void explain_main() {
    const OrderReport& reached = report_.order();
    if (!reached.first_failure) return;
    const std::optional<int> claimed = scheme_.claims.order;
    if (claimed && *claimed > reached.order) {
      Diagnosis diagnosis = diagnosis_of(parts_, Weights::main, *claimed, *reached.first_failure);
      if (diagnosis.cause == Cause::unexplained) look_for_swap(diagnosis);
      if (diagnosis.cause != Cause::too_few_digits) note_linear_order(diagnosis);
      report_.diagnoses.push_back(std::move(diagnosis));
      return;
    }
    if (reached.order == 0) report_.warnings.emplace_back(inconsistency(*reached.first_failure));
    const std::vector<OrderLevel>& seen = levels_(parts_, Weights::main);
    const auto nearly = static_cast<int>(seen.size()) - (seen.back().gross ? 1 : 0);
    if (claimed || nearly <= reached.order) return;
    Diagnosis diagnosis = diagnosis_of(parts_, Weights::main, nearly, *reached.first_failure);
    if (diagnosis.cause == Cause::unexplained) return;
    report_.warnings.insert(
        report_.warnings.begin(),
        fmt::format("the order is {}, but order {} is missed only narrowly", reached.order, nearly));
    report_.diagnoses.push_back(std::move(diagnosis));
  }

  /// Embedded weights without a claim are expected to be one order below the method.
  void explain_embedded() {
    if (embedded_parts_.empty()) return;
    const OrderReport reached = summarise(levels_(embedded_parts_, Weights::embedded));
    const std::optional<int> claimed = scheme_.claims.embedded_order;
    const int aim = claimed.value_or(std::max(scheme_.claims.order.value_or(report_.order().order) - 1, 1));
    if (!reached.first_failure || reached.order >= aim) return;
    std::optional<Diagnosis> diagnosis = as_error_weights(aim, *reached.first_failure);
    if (!diagnosis) diagnosis = diagnosis_of(embedded_parts_, Weights::embedded, aim, *reached.first_failure);
    if (!claimed) {
      if (reached.order > 0 && diagnosis->cause == Cause::unexplained) return;
      report_.warnings.push_back(
          fmt::format("the embedded weights have order {}, where {} would be usual", reached.order, aim));
    }
    report_.diagnoses.push_back(std::move(*diagnosis));
  }

  void check_dense() {
    const Parts parts = parts_with(scheme_, Weights::dense);
    if (!parts.empty() && !scheme_.claims.dense_order && summarise(levels_(parts, Weights::dense)).order == 0)
      report_.warnings.emplace_back(
          "the dense weights do not sum to t, so the dense output is not consistent");
  }

 private:
  static std::string inconsistency(const OrderCondition& condition) {
    return fmt::format("the weights do not sum to 1 but to {:.16g}, so the method is not consistent",
                       condition.value);
  }

  Diagnosis diagnosis_of(const Parts& parts, Weights weights, int order, const OrderCondition& condition) {
    OrderFailure failure{method_of(parts, weights), {}, weights == Weights::embedded, order, condition};
    failure.levels = levels_(parts, weights);
    failure.parameters = parameters_;
    for (const Part* part : parts) {
      failure.part_names.emplace_back(name_of(*part, scheme_));
      if (failure.embedded) failure.kept_weights.push_back(part->tableau.b);
    }
    if (failure.embedded) failure.kept_order = summarise(levels_(parts, Weights::main)).order;
    return diagnose(failure, options_);
  }

  /// Blames the labels when the embedded weights have the order that b lacks, as they are or once repaired.
  void look_for_swap(Diagnosis& diagnosis) {
    if (embedded_parts_ != parts_) return;
    const OrderReport embedded = summarise(levels_(parts_, Weights::embedded));
    const bool as_written = embedded.order >= diagnosis.order;
    if (!as_written &&
        (!embedded.first_failure ||
         diagnosis_of(parts_, Weights::embedded, diagnosis.order, *embedded.first_failure).cause ==
             Cause::unexplained)) {
      return;
    }
    diagnosis.cause = Cause::swapped_weights;
    diagnosis.explanation = fmt::format("b and b_embedded seem swapped: b_embedded has order {}{}",
                                        diagnosis.order, as_written ? "" : " once it is repaired");
  }

  void note_linear_order(Diagnosis& diagnosis) const {
    const int linear = report_.pair ? report_.pair->linear_order : report_.stiff_part().linear_order;
    if (linear <= report_.order().order) return;
    const std::string note = fmt::format(
        "the order is {} on linear problems with constant coefficients, so a test on one does not show the "
        "{}",
        linear, diagnosis.cause == Cause::unexplained ? "lower order" : "fault");
    if (diagnosis.cause == Cause::unexplained && linear >= diagnosis.order) {
      diagnosis.cause = Cause::linear_only;
      diagnosis.explanation = note;
    } else {
      diagnosis.explanation += "; " + note;
    }
  }

  /// Weights that sum to 0 are those of the error estimate, and no entry of theirs is wrong.
  std::optional<Diagnosis> as_error_weights(int aim, const OrderCondition& condition) {
    if (condition.order != 1 || std::abs(condition.value) > narrow_miss_limit) return std::nullopt;
    Method<Coefficient> method = method_of(embedded_parts_);
    for (std::size_t part = 0; part < method.size(); ++part) {
      for (std::size_t j = 0; j < method[part].stages(); ++j) {
        Coefficient& weight = method[part].b[j];
        weight =
            Coefficient("", {to_rational(weight) - to_rational(embedded_parts_[part]->b_embedded[j]), false});
      }
    }
    const int order = summarise(order_levels(conditions_of(method), order_limit(method), options_)).order;
    return Diagnosis{
        true,
        aim,
        condition,
        Cause::error_weights,
        fmt::format(
            "these weights sum to 0, so they are those of the error estimate; b minus them has order {}",
            order),
        {}};
  }

  const Scheme& scheme_;
  const std::vector<SchemeParameter>& parameters_;
  const LevelSource& levels_;
  const VerifyOptions& options_;
  Report& report_;
  Parts parts_;
  Parts embedded_parts_;
};

}  // namespace

void explain_orders(const Scheme& scheme, const std::vector<SchemeParameter>& parameters,
                    const LevelSource& levels, const VerifyOptions& options, Report& report) {
  Explainer explainer(scheme, parameters, levels, options, report);
  explainer.explain_main();
  explainer.explain_embedded();
  explainer.check_dense();
}

}  // namespace tabopt::analysis
