#include <algorithm>
#include <chrono>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "commands.hpp"
#include "reproduce/lab.hpp"
#include "reproduce/report.hpp"
#include "support/console.hpp"
#include "support/shared_options.hpp"

namespace tabopt::cli {
namespace {

struct ReproduceArguments {
  std::string folder = "reproduction";
  std::vector<std::string> only;
  bool full = false;
  bool quick = false;
  int threads = 0;
  std::uint64_t seed = SearchOptions{}.seed;
  std::optional<double> time_limit;
  bool json = false;
};

std::string section_names() {
  std::string names;
  for (const paper::Study& study : paper::studies)
    names += fmt::format("{}{}", names.empty() ? "" : ", ", study.name);
  return names;
}

/// In the order of the report. Each word of `only` may list several sections, with commas between them.
std::vector<paper::Study> chosen_studies(const std::vector<std::string>& only) {
  std::vector<paper::Study> chosen(paper::studies.begin(), paper::studies.end());
  std::vector<std::string_view> wanted;
  for (const std::string_view list : only) {
    for (std::size_t first = 0; first <= list.size(); first += wanted.back().size() + 1) {
      const std::string_view name = wanted.emplace_back(list.substr(first, list.find(',', first) - first));
      if (std::none_of(chosen.begin(), chosen.end(), [&](const auto& study) { return study.name == name; }))
        throw InputError("--only", fmt::format("{} is not one of {}", excerpt(name), section_names()));
    }
  }
  std::erase_if(chosen, [&](const paper::Study& study) {
    return !wanted.empty() && std::find(wanted.begin(), wanted.end(), study.name) == wanted.end();
  });
  return chosen;
}

paper::Size size_of(const ReproduceArguments& arguments) {
  if (arguments.full) return paper::Size::full;
  return arguments.quick ? paper::Size::quick : paper::Size::standard;
}

ExitStatus run_reproduce(const ReproduceArguments& arguments, const Command& command) {
  paper::Lab lab(size_of(arguments), arguments.threads, arguments.seed, arguments.time_limit);
  const std::vector<paper::Study> chosen = chosen_studies(arguments.only);
  const std::filesystem::path folder = arguments.folder;
  paper::prepare_folder(folder);
  command.check_outputs({{"--output", folder / paper::report_file}});

  paper::Reproduction reproduction{fmt::format("tabopt reproduce{}", lab.by_size(" --quick", "", " --full")),
                                   arguments.quick};
  for (const std::string& list : arguments.only) reproduction.command += " --only " + list;
  if (command.given("--seed")) reproduction.command += fmt::format(" --seed {}", arguments.seed);
  std::vector<std::string> files = {paper::report_file};
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    const paper::Study& study = chosen[k];
    fmt::print(stderr, "[{}/{}] {} ({})\n", k + 1, chosen.size(), study.name, study.source);
    const auto began = std::chrono::steady_clock::now();
    try {
      paper::Section& section = reproduction.sections.emplace_back(paper::Section{study, study.run(lab)});
      for (const std::string& name : paper::write_section(section, folder)) files.push_back(name);
      section.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
      lab.clear();
    } catch (const paper::Breakdown& error) {
      lab.clear();
      print_message("error: " +
                    reproduction.failures.emplace_back(fmt::format("{}: {}", study.name, error.what())));
    }
    // After every section, so that an interrupt leaves a report of those that have finished.
    write_file_atomically(folder / paper::report_file, paper::report_html(reproduction));
    if (lab.should_stop() && !reproduction.failures.empty()) break;
  }
  if (arguments.json) {
    paper::print_report_json(reproduction, arguments.folder, files);
  } else {
    fmt::print("{}\n{}\n", paper::report_text(reproduction),
               wrap(fmt::format("wrote {} and {} files beside it",
                                printable((folder / paper::report_file).string()), files.size() - 1)));
  }
  return reproduction.failures.empty() ? ExitStatus::done : ExitStatus::failed;
}

}  // namespace

std::unique_ptr<Command> reproduce_command() {
  auto command =
      std::make_unique<Command>("reproduce", "Recompute the tables and figures of Michel-Dansac and Thomann");
  auto arguments = std::make_shared<ReproduceArguments>();
  command->describe(
      "Writes report.html, which sets each of the paper's values beside ours and says whether ours agrees, "
      "is "
      "better or differs. Beside it go each table as CSV and each figure as an image. Rows that differ are "
      "findings, so the exit status is 1 only if a run breaks down or is stopped. The figures need gnuplot.");
  command->option("-o,--output", arguments->folder, "FOLDER",
                  "Created if need be; the files of an earlier run are replaced");
  command->option("--only", arguments->only, "SECTION,...", "Some of: " + section_names());
  command->flag("--full", arguments->full, "Use all of the paper's grids, which takes several minutes");
  command->flag("--quick", arguments->quick, "Use coarse grids, for a first look within seconds");
  command->exclusive({"--full", "--quick"});
  add_threads_option(*command, arguments->threads);
  add_seed_option(*command, arguments->seed);
  add_time_limit_option(*command, arguments->time_limit);
  command->flag("--json", arguments->json, "Print every row, as one JSON object");
  command->example("tabopt reproduce -o results");
  command->example("tabopt reproduce --only gamma,search --json");
  command->example("tabopt reproduce --full --only vortex -o vortex");
  command->on_run([arguments, self = command.get()] { return run_reproduce(*arguments, *self); });
  return command;
}

}  // namespace tabopt::cli
