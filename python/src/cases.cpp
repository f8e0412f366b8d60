#include <algorithm>
#include <cmath>
#include <tuple>
#include <type_traits>

#include <nanobind/stl/tuple.h>

#include <tabopt/solver/case_runs.hpp>
#include <tabopt/solver/flow_files.hpp>
#include <tabopt/tableau/file_uses.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/threads.hpp>

#include "bindings.hpp"
#include "keywords.hpp"
#include "long_call.hpp"

// The results are dictionaries, which tabopt/_cases.py turns into its classes.

namespace tabopt::python {
namespace {

/// A flow, with what its plots need.
struct ShownFlow {
  Flow flow;
  std::optional<Flow> reference;
  EulerCase problem = EulerCase::custom;
  std::string method;
};

using PickledFlow = std::tuple<nb::bytes, std::optional<nb::bytes>, int, std::string>;

nb::bytes bytes_of(const std::string& text) {
  return nb::bytes(text.data(), text.size());
}

/// One call of `solve` or `compare`.
class CaseCall {
 public:
  CaseRequest request;
  std::vector<std::string> outputs;
  std::vector<std::string> warnings;

  /// `given` is as `_arguments` of tabopt/_cases.py makes it.
  CaseCall(CaseTask task, const nb::dict& given, const nb::callable& watcher) : call_(watcher) {
    Keywords keywords(nb::cast<nb::dict>(given["options"]));
    keywords.take("case", request.problem, named_cases(task));
    for (const CaseField& field : case_fields(task))
      std::visit([&](auto member) { take_field(keywords, field.name, request.*member); }, field.member);
    keywords.take("threads", request.threads, check_threads);
    keywords.take("time_limit", time_limit_);
    keywords.know({"scheme", "output", "progress"});
    keywords.finish(task == CaseTask::solve ? "solve" : "compare");
    if (time_limit_ && *time_limit_ <= 0) throw InputError("time_limit", "must be positive");
    for (const nb::handle scheme : given["schemes"]) {
      NamedScheme& named = request.schemes.emplace_back(
          NamedScheme{nb::cast<std::string>(scheme[0]), nb::cast<const LoadedScheme&>(scheme[1]).scheme});
      Keywords(nb::cast<nb::dict>(scheme[2])).take("mode", named.mode, words_for(SolveMode()));
    }
    if (given.contains("profile")) request.profile = doubles_of(given["profile"]);
    if (given.contains("start")) request.start = nb::cast<const ShownFlow&>(given["start"]).flow;
    if (given.contains("table"))
      request.start = flow_in_table(string_of(nb::cast<nb::bytes>(given["table"])));
    for (const nb::handle path : given["outputs"]) outputs.push_back(string_of(nb::cast<nb::bytes>(path)));
    check_paths(task == CaseTask::solve ? Content::state : Content::other);
  }

  /// Calls `work` with the hooks, as a LongCall does.
  template <class Work>
  auto run(const Work& work) {
    CaseHooks hooks{.warn = [this](const std::string& warning) { warnings.push_back(warning); },
                    .watch =
                        [this](const std::string& /*label*/) {
                          return [this](const RunProgress& now) {
                            const double total = std::min(
                                static_cast<double>(now.steps) / std::max(now.fraction, 1e-15), 1e18);
                            call_.report({now.steps, std::llround(total)});
                            return true;
                          };
                        },
                    .deadline = Deadline(time_limit_, [this] { return call_.stopped(); })};
    return call_.run([&] { return work(hooks); });
  }

  /// Calls `write` for each output, and returns those written. Raising would lose the result.
  template <class Write>
  std::vector<std::string> save(const Write& write) {
    std::vector<std::string> files;
    for (const std::string& path : outputs) {
      try {
        unlocked([&] { write(path); });
        files.push_back(path);
      } catch (const InputError& error) {
        warnings.push_back(std::string("the result was not saved: ") + error.what());
      }
    }
    return files;
  }

  template <class Result>
  nb::dict printed(const Result& result, std::size_t width) const {
    nb::dict found;
    found["_text"] = text_of(render_text(result, width));
    found["_json"] = text_of(render_json(result));
    found["interrupted"] = call_.stopped();
    found["warnings"] = texts_of(warnings);
    return found;
  }

 private:
  template <class Value>
  static void take_field(Keywords& keywords, std::string_view name, Value& value) {
    if constexpr (requires { requires std::is_enum_v<typename Value::value_type>; }) {
      keywords.take(name, value, words_for(typename Value::value_type()));
    } else if constexpr (std::is_same_v<Value, std::optional<std::string>>) {
      if (std::filesystem::path path; keywords.take(name, path)) value = path.string();
    } else {
      keywords.take(name, value);
    }
  }

  static Flow flow_in_table(const std::string& csv) {
    try {
      return unlocked([&] { return parse_flow_csv(csv).flow; });
    } catch (const InputError& error) {
      throw InputError("initial, as a table with a line for each cell", error.what());
    }
  }

  void check_paths(Content content) const {
    std::vector<FileUse> read;
    std::vector<FileUse> written;
    const bool from_file = request.profile.empty() && !request.start;
    if (from_file && request.initial) read.push_back({"initial", *request.initial});
    if (from_file && request.restart) read.push_back({"restart", *request.restart, Content::state});
    for (const std::string& path : outputs) {
      if (content == Content::state) check_state_form(request.kind(), path);
      written.push_back({"output", path, content});
    }
    check_files(read, written);
  }

  LongCall call_;
  std::optional<double> time_limit_;
};

nb::dict fields_of(const Flow& flow) {
  nb::dict fields;
  auto words = words_for(Field());
  words.emplace_back("excess_density", Field::excess_density);
  for (const auto& [word, field] : words) {
    fields[Keywords::keyword_of(word).c_str()] =
        array_of(flow.values(field)).attr("reshape")(flow.grid.y.cells, flow.grid.x.cells);
  }
  return fields;
}

nb::object centres_of(const Axis& axis) {
  std::vector<double> centres(axis.cells);
  for (std::size_t i = 0; i < axis.cells; ++i) centres[i] = axis.centre(i);
  return array_of(centres);
}

void add_flow(nb::dict& found, ShownFlow shown) {
  found["time"] = shown.flow.time;
  found["x"] = centres_of(shown.flow.grid.x);
  found["y"] = centres_of(shown.flow.grid.y);
  found["fields"] = fields_of(shown.flow);
  if (shown.reference) found["reference"] = fields_of(*shown.reference);
  found["_flow"] = nb::cast(std::move(shown));
}

void add_wave(nb::dict& found, const AdvectionSummary& wave) {
  found["x"] = array_of(wave.x);
  for (const auto& [key, values] : {std::pair("fields", &wave.w), std::pair("reference", &wave.exact)}) {
    const nb::dict fields;
    fields["w"] = array_of(*values);
    found[key] = fields;
  }
}

/// Values that run through the case's variables again and again, as an array for each.
nb::dict by_variable(const OdeCase& ode_case, std::span<const double> values) {
  const nb::object columns = array_of(values).attr("reshape")(-1, ode_case.variables.size()).attr("T");
  nb::dict fields;
  for (std::size_t k = 0; k < ode_case.variables.size() && !values.empty(); ++k)
    fields[std::string(ode_case.variables[k]).c_str()] = columns[k].attr("copy")();
  return fields;
}

void add_ode(nb::dict& found, const SolvedOde& ode) {
  const OdeCase& ode_case = *ode.ode_case;
  found["fields"] = by_variable(ode_case, values_of(ode_case, ode.y));
  if (!ode.reference.empty()) found["reference"] = by_variable(ode_case, values_of(ode_case, ode.reference));
  std::vector<double> path;
  for (const State& state : ode.states) path.insert(path.end(), state.begin(), state.end());
  found["t"] = array_of(ode.times);
  found["path"] = by_variable(ode_case, path);
}

nb::dict solved_case(const nb::dict& given, std::size_t width, const nb::callable& watcher) {
  CaseCall call(CaseTask::solve, given, watcher);
  call.request.keep_path = true;
  std::vector<ShownFlow> snapshots;
  SolvedCase solved = call.run([&](CaseHooks& hooks) {
    hooks.on_snapshot = [&](const Flow& flow, const std::string& method) {
      snapshots.push_back({flow, std::nullopt, std::get<EulerCase>(call.request.problem), method});
    };
    return solve_case(call.request, hooks);
  });
  auto* euler = std::get_if<EulerSummary>(&solved.summary);
  const std::string csv = euler != nullptr ? "" : unlocked([&] { return render_csv(solved); });
  solved.files = call.save([&](const std::string& path) {
    return euler != nullptr ? save_flow(euler->flow, path) : write_file_atomically(path, csv);
  });
  const RunSummary& run = solved.run();
  if (run.failure) call.warnings.push_back(*run.failure);

  nb::dict found = call.printed(solved, width);
  found["case"] = case_name(solved.problem);
  found["time"] = run.time;
  found["steps"] = run.steps;
  found["implicit_solves"] = run.implicit_solves;
  found["failure"] = run.failure ? nb::object(text_of(*run.failure)) : nb::none();
  nb::list earlier;
  for (ShownFlow& snapshot : snapshots) {
    nb::dict state;
    add_flow(state, std::move(snapshot));
    earlier.append(state);
  }
  found["snapshots"] = earlier;
  if (euler != nullptr) {
    add_flow(found, {std::move(euler->flow), std::move(euler->reference), std::get<EulerCase>(solved.problem),
                     solved.method});
    return found;
  }
  if (const auto* wave = std::get_if<AdvectionSummary>(&solved.summary)) add_wave(found, *wave);
  if (const auto* ode = std::get_if<SolvedOde>(&solved.summary)) add_ode(found, *ode);
  found["_csv"] = bytes_of(csv);
  found["_figure"] = dict_of(solution_figure(solved));
  return found;
}

nb::dict compared_schemes(const nb::dict& given, std::size_t width, const nb::callable& watcher) {
  CaseCall call(CaseTask::compare, given, watcher);
  CaseComparison comparison =
      call.run([&](const CaseHooks& hooks) { return compare_on_case(call.request, hooks); });
  const std::string csv = render_csv(comparison);
  comparison.files = call.save([&](const std::string& path) { write_file_atomically(path, csv); });
  call.warnings.insert(call.warnings.end(), comparison.failures.begin(), comparison.failures.end());

  nb::dict found = call.printed(comparison, width);
  const nb::dict solutions;
  for (const study::Contender& contender : comparison.contenders) {
    for (const study::Trial& trial : contender.trials) {
      const auto& [x, values, reference] = trial.profile;
      if (!trial.run.failure)
        solutions[text_of(contender.label)] =
            nb::make_tuple(array_of(x), array_of(values), array_of(reference));
    }
  }
  found["solutions"] = solutions;
  found["failures"] = nb::tuple(texts_of(comparison.failures));
  found["_csv"] = bytes_of(csv);
  found["_errors_figure"] = dict_of(error_figure(comparison));
  found["_solutions_figure"] = dict_of(solution_figure(comparison));
  return found;
}

nb::dict shown_figure(const ShownFlow& shown, const nb::dict& given) {
  Keywords keywords(given);
  std::optional<Field> field;
  std::optional<FlowView> view;
  keywords.take("field", field, words_for(Field()));
  keywords.take("view", view, words_for(FlowView()));
  return dict_of(flow_figure(shown.problem, shown.flow, shown.reference ? &*shown.reference : nullptr,
                             shown.method, field, view));
}

void check_output(const std::string& path, Content content) {
  const FileUse output{"path", path, content};
  check_files({}, {&output, 1});
}

}  // namespace

void bind_cases(nb::module_& module) {
  nb::class_<ShownFlow>(module, "Flow")
      .def("figure", shown_figure)
      .def("save",
           [](const ShownFlow& self, const nb::bytes& path) {
             check_output(string_of(path), Content::state);
             unlocked([&, file = string_of(path)] { save_flow(self.flow, file); });
           })
      .def("__getstate__",
           [](const ShownFlow& self) {
             std::optional<nb::bytes> reference;
             if (self.reference) reference = bytes_of(flow_vtk(*self.reference));
             return PickledFlow(bytes_of(flow_vtk(self.flow)), reference, static_cast<int>(self.problem),
                                self.method);
           })
      .def("__setstate__", [](ShownFlow& self, const PickledFlow& state) {
        const auto& [flow, reference, problem, method] = state;
        ShownFlow shown{parse_flow_vtk(string_of(flow)).flow, std::nullopt, static_cast<EulerCase>(problem),
                        method};
        if (reference) shown.reference = parse_flow_vtk(string_of(*reference)).flow;
        new (&self) ShownFlow(std::move(shown));
      });
  module.def("solve", solved_case);
  module.def("compare", compared_schemes);
  module.def("save_table", [](const nb::bytes& path, const nb::bytes& csv, const std::string& name) {
    for (const auto& [known, problem] : named_cases(CaseTask::solve)) {
      if (known == name) check_state_form(static_cast<CaseKind>(problem.index()), string_of(path));
    }
    check_output(string_of(path), Content::state);
    write_file_atomically(string_of(path), string_of(csv));
  });
  module.def("without_mode",
             [](const nb::bytes& text) { return bytes_of(split_mode(string_of(text)).first); });
  module.def("case_fields", [](bool several) {
    const CaseTask task = several ? CaseTask::compare : CaseTask::solve;
    std::vector<std::pair<std::string, std::string>> fields = {{"case", ""}};
    for (const auto& named : named_cases(task))
      fields[0].second.append(fields[0].second.empty() ? "" : ", ").append(named.first);
    for (const CaseField& field : case_fields(task))
      fields.emplace_back(Keywords::keyword_of(field.name), field.help);
    return fields;
  });
}

}  // namespace tabopt::python
