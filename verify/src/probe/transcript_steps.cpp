#include <algorithm>
#include <optional>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/parse_double.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "probe/transcript.hpp"

namespace tabopt::transcript {
namespace {

/// The right-hand sides take nine or six.
constexpr std::size_t most_printed_steps = 16;

[[noreturn]] void refuse_line(const Line& line, const std::string& cause) {
  throw InputError(fmt::format("line {}", line.place), cause);
}

/// Walks through the lines after the first, and follows the vector that the "y" lines change.
class RunCursor {
 public:
  explicit RunCursor(const Run& run) : lines_(run.lines), vector_(run.lines.front().index) {}

  /// The value of the next line, if that has this word.
  std::optional<double> take(std::string_view word) {
    for (; !done() && lines_[next_].word == "y"; ++next_) {
      const Line& line = lines_[next_];
      if (line.index >= vector_.size()) refuse_line(line, fmt::format("there is no unknown {}", line.index));
      vector_[line.index] = value_of(line);
    }
    if (done() || lines_[next_].word != word) return std::nullopt;
    return value_of(lines_[next_++]);
  }

  double expect(std::string_view word) {
    if (const std::optional<double> value = take(word)) return *value;
    refuse(
        fmt::format("a line '{}' is due here; each pass of the loop takes one step, and then gives its "
                    "result once",
                    word));
  }

  /// The kind and the time of a call.
  std::optional<ProbeCall> take_call() {
    using Kind = ProbeCall::Kind;
    for (const auto& [word, kind] :
         {std::pair("rhs", Kind::explicit_term), std::pair("implicit", Kind::implicit_term),
          std::pair("solve", Kind::solve)}) {
      if (const std::optional<double> time = take(word)) return ProbeCall{kind, *time, {}};
    }
    return std::nullopt;
  }

  void count_step() {
    if (++steps_ > most_printed_steps) refuse(fmt::format("more than {} steps", most_printed_steps));
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    refuse_line(lines_[std::min(next_, lines_.size() - 1)], cause);
  }
  [[nodiscard]] bool done() const { return next_ == lines_.size(); }
  [[nodiscard]] const std::vector<double>& vector() const { return vector_; }

 private:
  static double value_of(const Line& line) {
    std::string text(line.text);
    std::replace(text.begin(), text.end(), ',', '.');  // The program may have set a locale.
    if (const std::optional<double> value = real_number(text)) return *value;
    refuse_line(line, excerpt(line.text) + " is not a number");
  }

  const std::vector<Line>& lines_;
  std::size_t next_ = 1;
  std::size_t steps_ = 0;
  std::vector<double> vector_;
};

ProbeStep next_probe_step(RunCursor& cursor) {
  ProbeStep step;
  const std::optional<double> steady = cursor.take("steady");
  step.steady = steady.has_value();
  step.h = steady ? *steady : cursor.expect("step");
  step.time = cursor.expect("start");
  step.start = cursor.vector();
  while (std::optional<ProbeCall> call = cursor.take_call()) {
    if (step.calls.size() == probe_size) cursor.refuse(fmt::format("more than {} calls", probe_size));
    call->state = cursor.vector();
    if (call->kind == ProbeCall::Kind::solve) call->gamma = cursor.expect("gamma");
    step.calls.push_back(std::move(*call));
  }
  if (cursor.take("cut")) {
    cursor.take("result");
    cursor.take("estimate");
    return step;
  }
  cursor.expect("result");
  step.result = cursor.vector();
  if (cursor.take("estimate")) step.estimate = cursor.vector();
  // Calls after the result, as for output, belong to no step, but they did use up slopes.
  if (cursor.take_call())
    cursor.refuse("the right-hand side was called after the result of a step was given");
  return step;
}

}  // namespace

bool is_tableau_test(const Run& run) {
  return run.lines.front().word == "tableau";
}

std::vector<ProbeStep> probe_steps(const Run& run) {
  if (run.lines.front().index != probe_size)
    refuse_line(run.lines.front(), fmt::format("the tableau test has {} unknowns", probe_size));
  std::vector<ProbeStep> steps;
  for (RunCursor cursor(run); !cursor.done(); cursor.count_step()) steps.push_back(next_probe_step(cursor));
  return steps;
}

TreeRecord tree_record(const Run& run) {
  const Line& first = run.lines.front();
  const bool pair = first.word == "pair-order";
  if (!pair && first.word != "order") refuse_line(first, "there is no test " + excerpt(first.word));
  if (first.index == 0 || first.index > most_unknowns)
    refuse_line(first, fmt::format("the order test has from 1 to {} unknowns", most_unknowns));
  TreeRecord record;
  bool called_rhs = false;
  bool called_implicit = false;
  for (RunCursor cursor(run); !cursor.done(); cursor.count_step()) {
    TreeStep step{pair ? TreeTerms::both : TreeTerms::single, {}, {}};
    step.scaling = {cursor.expect("step"), cursor.expect("scale"), cursor.expect("start"),
                    cursor.expect("offset")};
    while (const std::optional<ProbeCall> call = cursor.take_call()) {
      step.times.push_back(call->time);
      called_rhs = called_rhs || call->kind == ProbeCall::Kind::explicit_term;
      called_implicit = called_implicit || call->kind == ProbeCall::Kind::implicit_term;
    }
    if (!cursor.take("result")) continue;
    step.result = cursor.vector();
    // Calls after the result, as for output, change nothing in this test.
    while (cursor.take_call()) continue;
    const auto earlier = std::find_if(record.steps.begin(), record.steps.end(),
                                      [&](const TreeStep& x) { return x.scaling == step.scaling; });
    if (earlier == record.steps.end()) {
      record.steps.push_back(std::move(step));
    } else {
      record.repeats.emplace_back(earlier->result, std::move(step.result));
    }
  }
  if (!pair && called_rhs && called_implicit)
    refuse_line(first, "the stepper called both terms, so it needs the right-hand side that --pair prints");
  if (pair && !called_rhs)
    refuse_line(first,
                "the stepper never called the explicit term; print the right-hand side without --pair");
  if (record.steps.empty()) refuse_line(first, "no step of the run has a result");
  return record;
}

}  // namespace tabopt::transcript
