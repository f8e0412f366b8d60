#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>
#include <mutex>
#include <utility>

#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/optimizer/rank.hpp>
#include <tabopt/optimizer/tune.hpp>
#include <tabopt/solver/ode_equation.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/threads.hpp>

#include "bindings.hpp"
#include "design.hpp"

// Runs cross to Python and back as tabopt/_run.py describes them, because there they go on to other
// processes.

namespace tabopt::python {
namespace {

nb::bytes packed_doubles(std::span<const double> values) {
  return nb::bytes(values.data(), values.size_bytes());
}

std::vector<double> unpacked_doubles(const nb::bytes& bytes) {
  std::vector<double> values(bytes.size() / sizeof(double));
  if (!values.empty()) std::memcpy(values.data(), bytes.data(), values.size() * sizeof(double));
  return values;
}

nb::object packed_tableau(const Tableau<double>& tableau) {
  std::vector<double> entries;
  for (std::size_t i = 0; i < tableau.stages(); ++i)
    std::ranges::copy(tableau.a.row(i), std::back_inserter(entries));
  std::ranges::copy(tableau.b, std::back_inserter(entries));
  return packed_doubles(entries);
}

std::optional<Tableau<double>> unpacked_tableau(const std::optional<nb::bytes>& bytes) {
  if (!bytes) return std::nullopt;
  const std::vector<double> entries = unpacked_doubles(*bytes);
  const auto stages = static_cast<std::size_t>(std::sqrt(entries.size()));
  Tableau<double> tableau = zero_tableau<double>(stages);
  for (std::size_t j = 0; j < stages; ++j) {
    for (std::size_t i = 0; i < stages; ++i) tableau.a(i, j) = entries[i * stages + j];
    tableau.b[j] = entries.at(stages * stages + j);
  }
  return tableau;
}

/// What a Python function last raised in the run that this thread is making.
thread_local nb::object* raised_in_run = nullptr;

/// Makes one run of a user's equation, in the process that calls it.
class SingleRuns {
 public:
  explicit SingleRuns(nb::handle equation)
      : equation_(ode_problem_of(equation, [](const nb::python_error& error) {
          if (raised_in_run != nullptr) *raised_in_run = nb::borrow(error.value());
        })) {}

  [[nodiscard]] Equation::Description description() const { return equation_.description(); }

  /// The final state, or the exception that ended the run, or else the cause of its failure.
  nb::object run(const std::optional<nb::bytes>& explicit_part, const std::optional<nb::bytes>& implicit_part,
                 const nb::bytes& start, double from, double to, std::size_t steps) {
    const Tableaux<double> scheme(unpacked_tableau(explicit_part), unpacked_tableau(implicit_part));
    const State state = unpacked_doubles(start);
    const RunRequest request{.scheme = &scheme, .state = state, .from = from, .to = to, .steps = steps};
    nb::object raised;
    raised_in_run = &raised;
    const RunOutcome outcome = unlocked([&] { return equation_.run({&request, 1}, 1, {}).front(); });
    raised_in_run = nullptr;
    if (!outcome.state.empty()) return packed_doubles(outcome.state);
    if (raised.is_valid()) return raised;
    return text_of(outcome.failure);
  }

 private:
  OdeEquation equation_;
};

/// An equation whose runs are made by a `Runs` of tabopt/_runs.py, on the workers that it was given.
class PythonEquation final : public Equation {
 public:
  PythonEquation(nb::object runs, const nb::list& starts, std::string name)
      : runs_(std::move(runs)), description_(nb::cast<const SingleRuns&>(runs_.attr("core")).description()) {
    for (const nb::handle start : starts) starts_.push_back(doubles_of(start));
    description_.name = std::move(name);
    description_.starts = starts_.size();
  }

  [[nodiscard]] Description description() const override { return description_; }

  std::vector<RunOutcome> run(std::span<const RunRequest> requests, int /*threads*/,
                              const Deadline& deadline) override {
    const std::lock_guard one_at_a_time(mutex_);
    const nb::gil_scoped_acquire locked;
    const nb::object answers =
        runs_(packed(requests), nb::cpp_function([deadline] { return deadline.passed(); }));
    std::vector<RunOutcome> outcomes;
    for (const nb::handle answer : answers) {
      RunOutcome& outcome = outcomes.emplace_back();
      if (nb::isinstance<nb::bytes>(answer)) outcome.state = unpacked_doubles(nb::cast<nb::bytes>(answer));
      if (nb::isinstance<nb::str>(answer)) outcome.failure = nb::cast<std::string>(answer);
    }
    return outcomes;
  }

 private:
  /// Runs from one state share its bytes, which may be many.
  [[nodiscard]] nb::list packed(std::span<const RunRequest> requests) const {
    nb::list list;
    std::map<const double*, nb::object> states;
    for (const RunRequest& request : requests) {
      const std::span<const double> state = request.state.empty() ? starts_.at(request.start) : request.state;
      nb::object& bytes = states[state.data()];
      if (!bytes.is_valid()) bytes = packed_doubles(state);
      const Tableaux<double>& scheme = *request.scheme;
      list.append(nb::make_tuple(scheme.has_explicit() ? packed_tableau(scheme.explicit_part()) : nb::none(),
                                 scheme.has_implicit() ? packed_tableau(scheme.implicit_part()) : nb::none(),
                                 bytes, request.from, request.to, request.steps));
    }
    return list;
  }

  nb::object runs_;
  Description description_;
  std::vector<State> starts_;
  std::mutex mutex_;
};

void take_study(Keywords& keywords, nb::handle scales, StudyOptions& options, LongCall& call) {
  keywords.take("error", options.error);
  keywords.take("family", options.family, words_for(Family{}));
  options.scales = doubles_of(scales);
  take_effort(keywords, options.search, call);
  options.search.on_progress = {};
  options.on_progress = [&call](const StudyProgress& now) {
    call.report(
        {now.runs, now.expected_runs > 0 ? std::optional(now.expected_runs) : std::nullopt, now.gain});
  };
}

/// The figures reach Python in the report's JSON. This adds what that lacks: the scheme of each entry.
template <class Summary>
void add_study(nb::dict& result, const Summary& summary, const std::vector<RankedScheme>& entries) {
  nb::list schemes;
  for (const RankedScheme& entry : entries) schemes.append(LoadedScheme{entry.scheme, {}});
  result["entry_schemes"] = schemes;
  result["warnings"] = texts_of(summary.warnings);
  result["_text"] = text_of(render_text(summary));
  result["_json"] = text_of(render_json(summary));
}

nb::dict ranked_on(PythonEquation& equation, nb::handle scales, const std::vector<LoadedScheme>& also,
                   const nb::dict& given, const nb::callable& watcher) {
  Keywords keywords(given);
  LongCall call(watcher);
  RankOptions options;
  take_study(keywords, scales, options, call);
  keywords.take("with_found", options.with_found);
  keywords.finish("rank");
  for (const LoadedScheme& loaded : also) options.also.push_back(loaded.scheme);
  const RankSummary summary = call.run([&] { return rank(equation, options); });
  nb::dict result;
  add_study(result, summary, summary.schemes);
  result["interrupted"] = call.stopped();
  return result;
}

nb::dict tuned_to(PythonEquation& equation, nb::handle scales, const std::optional<LoadedScheme>& replace,
                  const nb::dict& given, const nb::callable& watcher) {
  Keywords keywords(given);
  LongCall call(watcher);
  TuneOptions options;
  take_study(keywords, scales, options, call);
  keywords.take("checkpoint", options.search.checkpoint);
  keywords.take("stages", options.stages);
  keywords.take("order", options.order);
  keywords.take("embedded", options.embedded);
  if (take_fields(keywords, options.constraints))
    throw InputError("objective", "that of tune is the work on your equation");
  keywords.finish("tune");
  if (replace) options.replace = replace->scheme;
  const TuneSummary summary = call.run([&] { return tune(equation, options); });
  nb::dict result = result_of(summary.scheme, summary.gain, summary.advice, call);
  add_study(result, summary, summary.curves);
  result["notes"] = texts_of(summary.notes);
  return result;
}

}  // namespace

void bind_tuning(nb::module_& module) {
  nb::class_<SingleRuns>(module, "SingleRuns")
      .def(nb::init<nb::handle>())
      .def("run", &SingleRuns::run, nb::arg().none(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg(),
           nb::arg())
      .def_prop_ro("span", [](const SingleRuns& runs) {
        const Equation::Description description = runs.description();
        return std::pair(description.start_time, description.final_time);
      });
  nb::class_<PythonEquation>(module, "StudiedEquation")
      .def(nb::init<nb::object, const nb::list&, std::string>());
  module.def("rank", ranked_on);
  module.def("tune", tuned_to, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg());
  module.def("workers", [](const nb::dict& given) {
    Keywords keywords(given);
    int threads = 0;
    keywords.take("threads", threads, check_threads);
    return threads > 0 ? threads : available_cores();
  });
}

}  // namespace tabopt::python
