#include "design.hpp"

#include <algorithm>
#include <type_traits>

#include <nanobind/stl/complex.h>

#include <tabopt/optimizer/best_blend.hpp>
#include <tabopt/optimizer/extend.hpp>
#include <tabopt/optimizer/improve.hpp>
#include <tabopt/optimizer/polish.hpp>
#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/optimizer/reports.hpp>
#include <tabopt/optimizer/search.hpp>
#include <tabopt/solver/ode_yardstick.hpp>
#include <tabopt/solver/spectrum_file.hpp>
#include <tabopt/tableau/file_uses.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/threads.hpp>

#include "bindings.hpp"

namespace tabopt::python {

void take_effort(Keywords& keywords, SearchOptions& options, LongCall& call) {
  keywords.take("restarts", options.restarts);
  keywords.take("seed", options.seed);
  keywords.take("threads", options.threads, check_threads);
  keywords.take("time_limit", options.time_limit);
  options.interrupted = [&call] { return call.stopped(); };
  options.on_progress = [&call](const SearchProgress& now) {
    call.report({now.restarts, now.planned, now.best});
  };
}

nb::dict result_of(const std::optional<Scheme>& scheme, std::optional<double> objective,
                   const std::string& message, const LongCall& call) {
  nb::dict result;
  result["scheme"] = scheme ? nb::cast(LoadedScheme{*scheme, {}}) : nb::none();
  result["objective"] = scheme ? objective : std::nullopt;
  result["message"] = text_of(message);
  result["interrupted"] = call.stopped();
  return result;
}

bool take_fields(Keywords& keywords, Problem& problem, bool front_only) {
  bool has_objective = false;
  for (const ProblemField& field : problem_fields()) {
    if (front_only && !field.in_front) continue;
    const auto take = [&](auto member) {
      auto& value = problem.*member;
      if constexpr (std::is_enum_v<std::remove_reference_t<decltype(value)>>) {
        return keywords.take(field.name, value, words_for(value));
      } else {
        return keywords.take(field.name, value);
      }
    };
    if (std::visit(take, field.member) && field.name == "objective") has_objective = true;
  }
  return has_objective;
}

namespace {

using Spectrum = std::vector<std::complex<double>>;

/// `start` and `spectrum` name the inputs in the command that the result records.
SearchOptions take_search(Keywords& keywords, LongCall& call) {
  SearchOptions options;
  take_effort(keywords, options, call);
  keywords.take("target", options.target);
  keywords.take("batch", options.batch);
  keywords.take("checkpoint", options.checkpoint);
  keywords.take("start", options.start_argument);
  keywords.take("spectrum", options.spectrum_argument);
  return options;
}

nb::dict search_result(const SearchSummary& summary, const LongCall& call) {
  nb::dict result = result_of(summary.scheme, summary.objective, summary.advice, call);
  result["warnings"] = texts_of(summary.warnings);
  result["notes"] = texts_of(summary.notes);
  result["restarts"] = summary.restarts;
  result["feasible"] = summary.feasible;
  result["hits"] = summary.hits;
  result["resumed"] = summary.resumed;
  result["seconds"] = summary.seconds;
  result["stopped"] = name_of(summary.stopped);
  if (summary.step)
    result["step"] = nb::module_::import_("json").attr("loads")(text_of(render_json(*summary.step)));
  return result;
}

nb::dict searched(const std::optional<LoadedScheme>& start, Spectrum spectrum, const nb::dict& given,
                  const nb::callable& watcher) {
  Keywords keywords(given);
  LongCall call(watcher);
  Problem problem;
  SearchOptions options = take_search(keywords, call);
  problem.spectrum = std::move(spectrum);
  if (start) {
    options.start = start->scheme;
    problem.stages = static_cast<int>(start->scheme.stages());
  }
  if (!take_fields(keywords, problem)) problem.objective = problem.default_objective();
  keywords.finish("search");
  return search_result(call.run([&] { return search(problem, options); }), call);
}

nb::dict improved(const LoadedScheme& loaded, const nb::dict& given, const nb::callable& watcher) {
  Keywords keywords(given);
  LongCall call(watcher);
  ImproveOptions options{.search = take_search(keywords, call)};
  keywords.take("release", options.release);
  keywords.take("add_stages", options.add_stages);
  keywords.take("min_epsilon", options.min_epsilon);
  keywords.take("max_epsilon", options.max_epsilon);
  keywords.take("training_seed", options.training_seed);
  keywords.finish("improve");
  Judgement judgement;
  const ImproveSummary summary = call.run([&] {
    const Deadline deadline = options.search.started().deadline;
    options.search.deadline = before_judging(deadline);
    ImproveSummary found = improve(loaded.scheme, options);
    if (found.scheme && found.original)
      judgement = judge_improvement(*found.original, *found.scheme, deadline);
    std::ranges::copy(judgement.warnings, std::back_inserter(found.warnings));
    std::ranges::copy(judgement.notes, std::back_inserter(found.notes));
    return found;
  });
  nb::dict result = search_result(summary, call);
  const auto add_gain = [&](const std::optional<JudgedPair>& pair, const char* mean, const char* worst) {
    if (!pair) return;
    result[mean] = pair->gain.mean;
    result[worst] = pair->gain.cases[pair->gain.worst];
  };
  add_gain(judgement.judged, "judged_gain", "worst_judged_gain");
  add_gain(judgement.other_kinds, "other_kinds_gain", "worst_other_kinds_gain");
  result["order_rose"] = summary.order_rose;
  result["undecided"] = summary.undecided;
  result["minimised"] = name_of(summary.minimised);
  result["objective_gain"] = summary.gain;
  result["largest_move"] = summary.largest_move;
  result["kept"] = summary.kept;
  const nb::dict binding;
  for (const Binding& property : summary.binding) binding[property.name.c_str()] = property.gain;
  result["binding"] = binding;
  return result;
}

nb::dict extended(const LoadedScheme& loaded, const nb::dict& given, const nb::callable& watcher) {
  Keywords keywords(given);
  LongCall call(watcher);
  ExtendOptions options;
  keywords.take("embedded_order", options.embedded_order);
  keywords.take("dense_order", options.dense_order);
  keywords.take("ssp_outputs", options.ssp_outputs);
  take_effort(keywords, options.search, call);
  keywords.finish("extend");
  const ExtendSummary summary = call.run([&] { return extend(loaded.scheme, options); });
  nb::dict result = result_of(summary.scheme, std::nullopt, summary.explanation, call);
  result["warnings"] = texts_of(summary.warnings);
  result["notes"] = texts_of(summary.notes);
  result["largest_move"] = summary.largest_move;
  return result;
}

nb::dict blended(const LoadedScheme& loaded, const nb::dict& given, const nb::callable& watcher) {
  Keywords keywords(given);
  LongCall call(watcher);
  BlendOptions options;
  keywords.take("objective", options.objective, objective_names());
  keywords.take("min_lambda", options.min_lambda);
  keywords.take("min_weight", options.min_weight);
  SearchOptions effort;
  take_effort(keywords, effort, call);
  keywords.finish("blend");
  const BlendSummary summary = call.run([&] { return best_blend(loaded.scheme, options, effort); });
  nb::dict result = result_of(summary.scheme, summary.objective, summary.explanation, call);
  result["warnings"] = texts_of(summary.warnings);
  result["stopped"] = name_of(summary.stopped);
  return result;
}

nb::dict polished(const LoadedScheme& loaded, const nb::dict& given, const nb::callable& watcher) {
  Keywords keywords(given);
  LongCall call(watcher);
  PolishOptions options;
  keywords.take("digits", options.digits);
  keywords.take("order", options.order);
  keywords.take("max_move", options.max_move);
  std::optional<double> time_limit;
  keywords.take("time_limit", time_limit);
  keywords.finish("polish");
  if (time_limit && *time_limit <= 0) throw InputError("time_limit", "must be positive");
  options.deadline = Deadline(time_limit, [&call] { return call.stopped(); });
  options.on_progress = [&call](int finished, int tries) {
    call.report({static_cast<std::uint64_t>(finished), tries});
    return true;
  };
  const PolishSummary summary = call.run([&] { return polish(loaded.scheme, options); });
  nb::dict result = result_of(summary.scheme, summary.distance, summary.explanation, call);
  result["largest_move"] = summary.largest_move;
  result["moved_most"] = summary.moved_most;
  result["restored"] = summary.restored;
  result["cut_short"] = summary.cut_short;
  result["warnings"] = texts_of(summary.warnings);
  result["notes"] = texts_of(summary.notes);
  if (summary.scheme) result["order"] = summary.scheme->claims.order.value_or(0);
  return result;
}

nb::dict front_found(const std::optional<nb::bytes>& folder, const nb::dict& given, std::size_t width,
                     const nb::callable& watcher) {
  Keywords keywords(given);
  LongCall call(watcher);
  Problem problem;
  problem.min_lambda = ParetoOptions::default_min_lambda;
  ParetoOptions options;
  keywords.take("points", options.points);
  take_effort(keywords, options.search, call);
  take_fields(keywords, problem, true);
  keywords.finish("pareto");
  options.check(problem);
  FrontFiles files;
  if (folder) {
    files.folder = string_of(*folder);
    std::error_code reported_below;
    std::filesystem::create_directories(*files.folder, reported_below);
    check_files({}, front_outputs(*files.folder, options.points));
  }
  options.search.on_progress = {};
  options.on_point = [&](int finished) {
    call.report({static_cast<std::uint64_t>(finished), options.points});
  };
  options.on_point(0);
  const ParetoSummary summary = call.run([&] { return pareto_front(problem, options); });

  std::vector<std::string> warnings = summary.warnings;
  try {
    if (files.folder && !summary.front.empty())
      std::ranges::copy(save_front(summary, *files.folder), std::back_inserter(warnings));
  } catch (const InputError& error) {  // Raising would lose the front.
    warnings.push_back(std::string("the front was not saved: ") + error.what());
    files.folder.reset();
  }
  nb::list schemes;
  for (const Scheme& scheme : summary.front) schemes.append(LoadedScheme{scheme, {}});
  nb::dict result;
  result["schemes"] = schemes;
  result["message"] = text_of(summary.advice);
  result["interrupted"] = call.stopped();
  result["warnings"] = texts_of(warnings);
  result["_text"] = text_of(render_text(summary, files, width));
  result["_json"] = text_of(render_json(summary, files));
  result["_figure"] = dict_of(front_figure(problem, summary));
  return result;
}

}  // namespace

void bind_design(nb::module_& module) {
  module.def("search", searched, nb::arg().none(), nb::arg(), nb::arg(), nb::arg());
  module.def("pareto", front_found, nb::arg().none(), nb::arg(), nb::arg(), nb::arg());
  module.def("improve", improved);
  module.def("extend", extended);
  module.def("read_spectrum", [](const nb::bytes& path) {
    return unlocked([file = string_of(path)] { return read_spectrum(file); });
  });
  module.def("blend", blended);
  module.def("polish", polished);
  module.def("problem_fields", [] {
    std::vector<std::pair<std::string, std::string>> fields;
    for (const ProblemField& field : problem_fields())
      fields.emplace_back(Keywords::keyword_of(field.name), field.help);
    return fields;
  });
  module.def("check_outputs", [](const nb::bytes& output, const nb::bytes& checkpoint) {
    std::vector<FileUse> outputs;
    if (output.size() > 0) outputs.push_back({"output", string_of(output), Content::scheme});
    if (checkpoint.size() > 0) outputs.push_back({"checkpoint", string_of(checkpoint), Content::checkpoint});
    check_files({}, outputs);
  });
}

}  // namespace tabopt::python
