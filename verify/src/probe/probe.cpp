#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/probed.hpp>
#include <tabopt/verify/probe.hpp>

#include "analyses.hpp"
#include "probe/probed_accuracy.hpp"
#include "probe/step_reading.hpp"

namespace tabopt {

using namespace analysis;

namespace {

/// A single-precision number that needs more bits than this is no short binary fraction, such as 3/1024.
constexpr int deliberate_bits = 16;
/// A stage takes up to three calls at its time: both terms and a solve.
constexpr std::size_t calls_of_an_iteration = 4;
constexpr std::size_t most_named_literals = 6;

[[noreturn]] void refuse_probe(const std::string& cause) {
  throw InputError("this is no Runge-Kutta method: " + cause);
}

/// For a step whose number of calls depends on the data.
[[noreturn]] void refuse_loop(const ProbeStep& step, const std::string& symptom) {
  std::set<double> times;
  for (const ProbeCall& call : step.calls) times.insert(call.time);
  if (calls_of_an_iteration * times.size() <= step.calls.size()) {
    throw InputError(
        symptom +
        ", many at the same time, so it seems to solve its stages by its own iteration, such as "
        "Newton's. Let it call the probe's solve, or use measure_order, which serves any solver");
  }
  refuse_probe(symptom +
               ", so it seems to take adaptive sub-steps, or to iterate. Probe one step of a fixed size");
}

void check_probe_record(const std::vector<ProbeStep>& steps) {
  for (std::size_t k = 0; k < steps.size(); ++k) {
    const ProbeStep& step = steps[k];
    const std::string place = fmt::format("step {}", k + 1);
    const std::size_t size = steps.front().start.size();
    if (size <= probe_first_unit) throw InputError(place, "the state has too few components");
    if (step.result.empty() || step.calls.size() > size - probe_first_unit)
      refuse_loop(step, fmt::format("{} had not ended after {} calls", place, step.calls.size()));
    if (step.steady) continue;
    const auto check = [&](const std::vector<double>& state, const std::string& what, double number) {
      if (state.size() != size)
        throw InputError(place, fmt::format("{} has {} components, not {}", what, state.size(), size));
      if (!std::isfinite(std::accumulate(state.begin(), state.end(), number)))
        throw InputError(place, what + " is not finite");
    };
    check(step.start, "the start", step.time + 1 / step.h + step.h);
    for (std::size_t call = 0; call < step.calls.size(); ++call) {
      check(step.calls[call].state, fmt::format("the input of call {}", call + 1),
            step.calls[call].time + step.calls[call].gamma);
    }
    check(step.result, "the result", 0);
    if (!step.estimate.empty() && step.estimate.size() != size) check(step.estimate, "the estimate", 0);
    if (k == 0 && step.calls.empty()) throw InputError(place, "the right-hand side was never called");
    if (k == 0 && step.start[0] != 1) throw InputError(place, "the start must be (1, 0, ..., 0)");
    if (k > 0 && steps[k - 1].steady) throw InputError(place, "only the last steps may be steady");
  }
  if (steps.size() < 2 || steps[1].steady) throw InputError("a second step is needed to confirm the tableau");
}

void check_steady_steps(const std::vector<ProbeStep>& steps) {
  for (std::size_t k = 2; k < steps.size(); ++k) {
    const std::size_t usual = steps[k - 1].calls.size();
    if (steps[k].steady && steps[k].calls.size() < usual) {
      refuse_loop(steps[k - 1],
                  fmt::format("a step makes {} calls if the slope is constant, and otherwise {}",
                              steps[k].calls.size(), usual));
    }
  }
}

/// In Shu-Osher or 3S* form, a wrong coefficient can leave y itself with a weight other than 1.
void check_y_weights(const StepReading& reading, std::vector<std::string>& suspects) {
  for (std::size_t i = 0; i <= reading.stages.size(); ++i) {
    const bool is_result = i == reading.stages.size();
    const double weight = (is_result ? reading.result : reading.stages[i].state).y_weight;
    if (std::abs(weight - 1) <= reading.round_off()) continue;
    const std::string fault = fmt::format(
        "{} takes y with the weight {}, not 1, so a coefficient that combines states is wrong or has too few "
        "digits, or a filter damps the state",
        is_result ? "the result" : fmt::format("stage {}", i + 1), weight);
    if (std::abs(weight - 1) > narrow_miss_limit) refuse_probe(fault);
    suspects.push_back(fault);
    return;
  }
}

/// Both readings have only the stages that the result uses.
void confirm_tableau(const StepReading& first, const StepReading& later, const std::vector<ProbeStep>& steps,
                     std::size_t index) {
  const std::string cause =
      steps[index].h == steps[index - 1].h
          ? "so the code has a memory of earlier steps, or its coefficients depend on t"
          : "so the coefficients depend on h, or a factor h is missing, or the code has a memory";
  const auto differs = [&](const std::string& what, double before, double after, const std::string& why) {
    refuse_probe(fmt::format("{} is {} in step 1 (t = {}, h = {}) but {} in step {} (t = {}, h = {}), {}",
                             what, before, steps[0].time, steps[0].h, after, index + 1, steps[index].time,
                             steps[index].h, why));
  };
  const std::size_t s = first.stages.size();
  if (s != later.stages.size())
    differs("the number of stages", static_cast<double>(s), static_cast<double>(later.stages.size()), cause);
  const double allowed = std::max(first.round_off(), later.round_off());
  for (std::size_t i = 0; i <= s; ++i) {
    for (std::size_t term = 0; term < 2; ++term) {
      const std::vector<double>& before = (i == s ? first.result : first.stages[i].state).weights[term];
      const std::vector<double>& after = (i == s ? later.result : later.stages[i].state).weights[term];
      for (std::size_t j = 0; j < s; ++j) {
        if (std::abs(before[j] - after[j]) > allowed * std::max(1.0, std::abs(before[j])))
          differs(i == s ? fmt::format("b{}", j + 1) : matrix_entry_name(i, j), before[j], after[j], cause);
      }
      if (i == s) continue;
      const std::optional<double> time = first.stages[i].time[term];
      const std::optional<double> later_time = later.stages[i].time[term];
      if (time && later_time && std::abs(*time - *later_time) > single_round_off) {
        differs(fmt::format("c{}", i + 1), *time, *later_time,
                "so that stage time is wrong: it is not of the form t + c h");
      }
    }
  }
}

/// The shortest decimals that read back as these doubles.
std::vector<Coefficient> probed_coefficients(const std::vector<double>& values) {
  return map_entries(values, [](double x) { return Coefficient(x == 0 ? "0" : fmt::format("{}", x)); });
}

std::optional<Part>& part_of_term(Scheme& scheme, std::size_t term) {
  return term == 0 ? scheme.explicit_part : scheme.implicit_part;
}

Scheme scheme_of_reading(const StepReading& reading) {
  Scheme scheme;
  scheme.source = "probed from running code, in double precision";
  set_probed(scheme, true);
  const std::size_t s = reading.stages.size();
  for (std::size_t term = 0; term < 2; ++term) {
    if (std::none_of(reading.stages.begin(), reading.stages.end(),
                     [&](const ProbedStage& stage) { return stage.time[term].has_value(); })) {
      continue;
    }
    Part& part = part_of_term(scheme, term).emplace();
    part.tableau = {Matrix<Coefficient>(s), probed_coefficients(reading.result.weights[term])};
    std::vector<double> times;
    for (std::size_t i = 0; i < s; ++i) {
      const std::vector<double>& row = reading.stages[i].state.weights[term];
      const std::vector<Coefficient> entries = probed_coefficients(row);
      for (std::size_t j = 0; j < s; ++j) part.tableau.a(i, j) = entries[j];
      // A term that a stage does not evaluate has no time there that could be wrong.
      const auto sum = static_cast<double>(std::accumulate(row.begin(), row.end(), 0.0L));
      times.push_back(reading.stages[i].time[term].value_or(sum));
    }
    part.c = probed_coefficients(times);
  }
  return scheme;
}

/// The scheme with the embedded weights b_share b + sign (the estimate's weights).
Scheme with_estimate(Scheme scheme, const StepReading& reading, const Combination& estimate, double b_share,
                     double sign) {
  for (std::size_t term = 0; term < 2; ++term) {
    std::optional<Part>& part = part_of_term(scheme, term);
    if (!part) continue;
    std::vector<double> weights;
    for (std::size_t j = 0; j < reading.stages.size(); ++j) {
      const double b = b_share * reading.result.weights[term][j];
      const double weight = b + sign * estimate.weights[term][j];
      weights.push_back(std::abs(weight) <= reading.round_off() / 100 * std::abs(b) ? 0 : weight);
    }
    part->b_embedded = probed_coefficients(weights);
  }
  return scheme;
}

/// What speaks for one sign of an error vector, the strongest first; `sign_reasons` has the words.
std::array<int, 3> evidence_for_sign(const Scheme& scheme) {
  const Method<Coefficient> embedded = method_of(parts_of(scheme), Weights::embedded);
  const int order = summarise(order_levels(conditions_of(embedded), order_limit(embedded),
                                           resolved(allowing_for_probing({}, scheme))))
                        .order;
  const std::optional<CatalogueMatch> match = find_in_catalogue(scheme);
  const std::optional<Scheme> known = match ? catalogue_scheme(match->name) : std::nullopt;
  bool published = false;
  for (const Part* part : known ? parts_with(*known, Weights::embedded) : Parts()) {
    const std::vector<Coefficient>& ours = embedded.front().b;
    const std::size_t common = std::min(ours.size(), part->b_embedded.size());
    published =
        published || std::equal(ours.begin(), ours.begin() + static_cast<std::ptrdiff_t>(common),
                                part->b_embedded.begin(), [](const Coefficient& x, const Coefficient& y) {
                                  return std::abs(x.to_double() - y.to_double()) <= narrow_miss_limit;
                                });
  }
  int zeros = 0;
  for (const Tableau<Coefficient>& part : embedded)
    zeros += static_cast<int>(std::count(part.b.begin(), part.b.end(), Coefficient()));
  return {order, published ? 1 : 0, zeros};
}

constexpr std::array sign_reasons{"that sign gives the higher order",
                                  "that sign gives the catalogue's weights",
                                  "either sign gives the same order, and this one more weights of 0",
                                  "the other sign would give the same order"};

void add_embedded_weights(const StepReading& reading, LoadedScheme& probed) {
  const auto leave_out = [&](const char* why) {
    probed.unused.push_back(fmt::format("the estimate gives no embedded weights, as {}", why));
  };
  if (!reading.estimate)
    return leave_out("it is not linear in the slopes; return it with its signs, unscaled");
  const Combination& estimate = *reading.estimate;
  const std::vector<double>& weights = estimate.weights[probed.scheme.explicit_part ? 0 : 1];
  const long sum = std::lround(std::accumulate(weights.begin(), weights.end(), 0.0));
  const long y_weight = std::lround(estimate.y_weight);
  if (y_weight == 1 && sum == 1) {
    probed.scheme = with_estimate(probed.scheme, reading, estimate, 0, 1);
    probed.assumptions.emplace_back("the estimate is the embedded solution, as its weights sum to 1");
    return;
  }
  if (y_weight != 0 || sum != 0) return leave_out("it is neither a solution nor the difference of two");
  const Scheme minus = with_estimate(probed.scheme, reading, estimate, 1, -1);
  const Scheme plus = with_estimate(probed.scheme, reading, estimate, 1, 1);
  const std::array<int, 3> for_minus = evidence_for_sign(minus);
  const std::array<int, 3> for_plus = evidence_for_sign(plus);
  const bool is_plus = for_plus > for_minus;
  probed.scheme = is_plus ? plus : minus;
  const auto reason =
      std::mismatch(for_minus.begin(), for_minus.end(), for_plus.begin()).first - for_minus.begin();
  probed.assumptions.push_back(fmt::format(
      "the estimate is an error vector, as its weights sum to 0, and is taken as {}: {}",
      is_plus ? "the embedded solution minus the result" : "the result minus the embedded solution",
      sign_reasons.at(static_cast<std::size_t>(reason))));
}

bool is_single_literal(double x) {
  int exponent = 0;
  const double shifted = std::ldexp(std::frexp(x, &exponent), deliberate_bits);
  return fits_single(x) && shifted != std::trunc(shifted);
}

void name_single_literals(LoadedScheme& probed) {
  std::vector<std::string> names;
  for (const Part* part : parts_of(probed.scheme)) {
    const std::string prefix =
        probed.scheme.is_pair() ? fmt::format("{} ", name_of(*part, probed.scheme)) : "";
    const auto look = [&](const Coefficient& x, const std::string& name) {
      if (is_single_literal(x.to_double())) names.push_back(fmt::format("{}{} = {}", prefix, name, x.text()));
    };
    for (std::size_t i = 0; i < part->tableau.stages(); ++i) {
      for (std::size_t j = 0; j <= i; ++j) look(part->tableau.a(i, j), matrix_entry_name(i, j));
      look(part->tableau.b[i], fmt::format("b{}", i + 1));
      look(part->c[i], fmt::format("c{}", i + 1));
      if (!part->b_embedded.empty()) look(part->b_embedded[i], fmt::format("embedded b{}", i + 1));
    }
  }
  if (names.empty()) return;
  const std::size_t shown = std::min(names.size(), most_named_literals);
  probed.unused.push_back(
      fmt::format("{}{} {} only the digits of a single-precision literal",
                  fmt::join(names.begin(), names.begin() + static_cast<std::ptrdiff_t>(shown), ", "),
                  shown < names.size() ? fmt::format(" and {} more", names.size() - shown) : "",
                  names.size() == 1 ? "has" : "have"));
}

}  // namespace

VerifyOptions analysis::allowing_for_probing(VerifyOptions options, const Scheme& scheme) {
  if (!is_probed(scheme) || options.tolerances.order != Tolerances{}.order) return options;
  check_shape(scheme);
  // Half a unit of round-off in each entry moves b . c by up to eps |b| |A| 1.
  for (const Part* part : parts_of(scheme)) {
    double size = 0;
    for (std::size_t i = 0; i < part->tableau.stages(); ++i) {
      for (const Coefficient& a : part->tableau.a.row(i))
        size += std::abs(part->tableau.b[i].to_double() * a.to_double());
    }
    const double effect = std::min(size * std::numeric_limits<double>::epsilon(), amplified_round_off);
    if (effect > options.tolerances.order) options.tolerances = Tolerances::scaled_to(effect);
  }
  return options;
}

std::vector<double> probe_slope(std::size_t call, std::size_t size) {
  if (size <= probe_first_unit) throw InputError("size", fmt::format("must be above {}", probe_first_unit));
  std::vector<double> slope(size);
  const auto k = static_cast<int>(call % 101);
  for (int i = 1; i < static_cast<int>(probe_first_unit); ++i)
    slope[static_cast<std::size_t>(i)] = std::ldexp(37 * (k + 1) * (k + i) % 101 - 50, 3 * (i - 8));
  slope[probe_first_unit + call % (size - probe_first_unit)] = 1;
  return slope;
}

LoadedScheme probed_scheme(const std::vector<ProbeStep>& steps) {
  check_probe_record(steps);
  check_steady_steps(steps);
  LoadedScheme probed;
  StepReading reading = read_probe_step(steps, 0);
  check_y_weights(reading, probed.unused);
  const StepReading used = reading.used_part(false);
  double miss = reading.miss;
  for (std::size_t k = 1; k < steps.size() && !steps[k].steady; ++k) {
    const StepReading later = read_probe_step(steps, k);
    confirm_tableau(used, later.used_part(false), steps, k);
    miss = std::max(miss, later.miss);
  }
  if (used.stages.empty())
    throw InputError("the result does not depend on the slopes: the step must return the new state");
  if (reading.stages.size() > limits::stages) reading = reading.used_part(true);
  if (reading.stages.size() > limits::stages) {
    throw InputError(
        fmt::format("this is a Runge-Kutta method of {} stages, but a scheme may have at most {}. "
                    "measure_order serves it",
                    reading.stages.size(), limits::stages));
  }

  probed.scheme = scheme_of_reading(reading);
  if (!steps.front().estimate.empty()) add_embedded_weights(reading, probed);
  if (miss > amplified_round_off) {
    probed.unused.push_back(fmt::format(
        "the steps follow the tableau only to {:.0e}, so the code seems to compute in single precision; "
        "verify it with a tolerance of 1e-6",
        miss));
  } else {
    name_single_literals(probed);
  }
  probed.warnings = probed.assumptions;
  probed.warnings.insert(probed.warnings.end(), probed.unused.begin(), probed.unused.end());
  check_shape(probed.scheme);
  return probed;
}

}  // namespace tabopt
