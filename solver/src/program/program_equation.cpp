#include <algorithm>
#include <atomic>
#include <cmath>
#include <future>
#include <set>
#include <utility>

#include <fmt/format.h>

#include <tabopt/solver/process.hpp>
#include <tabopt/solver/program_equation.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/threads.hpp>

#include "program/command_template.hpp"
#include "program/protocol_check.hpp"
#include "program/run_setting.hpp"
#include "program/state_file.hpp"
#include "run_support.hpp"

namespace tabopt {
namespace {

void require_program(const std::string& program) {
  if (program_exists(program)) return;
  std::error_code ignored;
  std::string cause = "there is no such program";
  if (std::filesystem::is_regular_file(program, ignored)) {
    cause = program_exists("./" + program) || program_exists(std::filesystem::absolute(program))
                ? "it is not in PATH; put ./ in front of it"
                : "it is not executable; put its interpreter in front of it, or use chmod +x";
  } else if (program.find('=') != std::string::npos) {
    cause += "; to set a variable, begin with env";
  }
  throw InputError(excerpt(program), cause);
}

}  // namespace

class ProgramEquation::Program {
 public:
  explicit Program(ProgramDefinition definition)
      : definition_(std::move(definition)), command_(definition_.command), timeout_(definition_.timeout) {
    require_program(command_.program());
    require_positive("the timeout of a run", definition_.timeout);
    require_positive("the length of the time span", definition_.final_time - definition_.start_time);
    const std::vector<std::string>& starts = definition_.starts;
    if (starts.empty()) throw InputError("there is no start");
    if (starts.size() > 1 && !command_.has("{start}")) throw InputError("several starts need {start}");
    std::set<std::string_view> seen;
    for (const std::string& start : starts) {
      if (!seen.insert(start).second)
        throw InputError(
            fmt::format("the start {} is given twice, so it could not be held out", excerpt(start)));
    }
    if (command_.has("{from}")) read_starts();
  }

  [[nodiscard]] Description description() const {
    return {.name = definition_.command,
            .terms = definition_.terms,
            .starts = definition_.starts.size(),
            .start_time = definition_.start_time,
            .final_time = definition_.final_time,
            .resumes = !start_files_.empty()};
  }

  [[nodiscard]] const std::string& why_not_resumed() const { return why_not_resumed_; }

  std::vector<RunOutcome> run(std::span<const RunRequest> requests, int threads, const Deadline& deadline) {
    std::vector<RunOutcome> outcomes(requests.size());
    std::atomic<std::size_t> next = 0;
    const auto work = [&] {
      for (std::size_t k = next++; k < requests.size() && !deadline.passed(); k = next++) {
        try {
          outcomes[k] = run_once(requests[k], deadline);
        } catch (const std::exception& error) {
          outcomes[k].failure = error.what();
        }
      }
    };
    {
      // Not OpenMP, whose idle threads spin on the cores that the programs need.
      const auto workers = std::min<std::size_t>(threads > 0 ? threads : available_cores(), requests.size());
      std::vector<std::future<void>> others;
      while (others.size() + 1 < workers) others.push_back(std::async(std::launch::async, work));
      work();
    }
    for (RunOutcome& outcome : outcomes) {
      if (state_size_ == 0) state_size_ = outcome.state.size();
      if (outcome.state.empty() || outcome.state.size() == state_size_) continue;
      outcome = {.failure = fmt::format("{} from {} to {} numbers", program::changed_size, state_size_,
                                        outcome.state.size())};
    }
    return outcomes;
  }

 private:
  /// They are the models of the files in which states are handed back.
  void read_starts() {
    try {
      if (!command_.has("{start}")) throw InputError("the command has no {start}");
      for (const std::string& start : definition_.starts) {
        if (std::error_code ignored; !std::filesystem::is_regular_file(start, ignored))
          throw InputError(fmt::format("the start {} is not a file", excerpt(start)));
        read_state_file(start);
        start_files_.push_back(read_file(start, program::max_state_bytes));
      }
    } catch (const InputError& error) {
      start_files_.clear();
      why_not_resumed_ = error.what();
    }
  }

  [[nodiscard]] std::vector<std::string> words_for(const RunRequest& request,
                                                   const program::RunFolder& folder) const {
    std::string start = definition_.starts.at(request.start);
    if (start_files_.empty() && (!request.state.empty() || request.to != definition_.final_time))
      throw InputError("this program makes only whole runs");
    if (!request.state.empty()) {
      start = folder.write("start" + std::filesystem::path(start).extension().string(),
                           program::state_like(start_files_[request.start], request.state));
    }
    const ProgramSchemeFormat format = definition_.scheme_format;
    return command_.filled(
        {{"{scheme}", folder.write(format == ProgramSchemeFormat::json ? "scheme.json" : "scheme.txt",
                                   program_scheme_file(*request.scheme, format))},
         {"{steps}", std::to_string(request.steps)},
         {"{start}", start},
         {"{from}", fmt::format("{}", request.state.empty() ? definition_.start_time : request.from)},
         {"{to}", fmt::format("{}", request.to)},
         {"{output}", folder.path() / output_name},
         {"{folder}", folder.path()}});
  }

  /// Once the state's size is known, far less than the limit of a state is a flood.
  [[nodiscard]] std::size_t output_limit(double size) const {
    constexpr double bytes_a_number = 100;
    constexpr double log_bytes = 1 << 22;
    constexpr double log_bytes_a_stage = 1000;
    const double limit =
        state_size_ == 0 ? program::max_state_bytes : bytes_a_number * state_size_ + log_bytes;
    return static_cast<std::size_t>(limit +
                                    std::min<double>(log_bytes_a_stage * size, program::max_state_bytes));
  }

  RunOutcome run_once(const RunRequest& request, const Deadline& deadline) {
    const program::RunFolder folder;
    const bool to_file = command_.has("{output}");
    const auto size = static_cast<double>(std::max<std::size_t>(request.steps, 1) * request.scheme->stages());
    const std::size_t most_bytes = output_limit(size);
    bool too_late = false;
    const auto stop = [&](double seconds) -> std::optional<std::string> {
      too_late = deadline.passed();
      if (too_late) return "the deadline passed";
      if (const double allowed = timeout_.seconds_for(size); seconds > allowed)
        return fmt::format("it did not end within its timeout of {:.3g} s", allowed);
      std::error_code error;
      const auto file = to_file ? folder.find(output_name) : std::nullopt;
      if (file && std::filesystem::file_size(*file, error) > most_bytes && !error)
        return fmt::format("it was stopped after writing more than {} bytes to {{output}}", most_bytes);
      return std::nullopt;
    };
    const ProcessResult result = run_process({.words = words_for(request, folder),
                                              .environment = environment_,
                                              .max_output = most_bytes,
                                              .stop = stop});
    if (too_late) return {};
    if (!result.failure.empty()) return {.failure = result.with_last_words(result.failure)};
    const auto file = to_file ? folder.find(output_name) : std::nullopt;
    if (to_file && !file) return {.failure = result.with_last_words("it wrote no file {output}")};
    try {
      RunOutcome outcome{file ? program::read_state(read_file(*file, most_bytes))
                              : program::read_state(result.output)};
      timeout_.record(size, result.seconds);
      return outcome;
    } catch (const InputError& error) {
      return {.failure = result.with_last_words(fmt::format(
                  "its {} cannot be used: {}", to_file ? "{output}" : "standard output", error.what()))};
    }
  }

  static constexpr const char* output_name = "state";

  ProgramDefinition definition_;
  program::CommandTemplate command_;
  program::RunTimeout timeout_;
  std::vector<std::string> environment_ = program::run_environment();
  std::vector<std::string> start_files_;  ///< Their content. Empty unless the program resumes.
  std::string why_not_resumed_;           ///< Though the command has {from} and {to}.
  std::size_t state_size_ = 0;            ///< Of the first run that succeeded.
};

ProgramEquation::ProgramEquation(ProgramDefinition definition)
    : program_(std::make_unique<Program>(std::move(definition))) {}

ProgramEquation::~ProgramEquation() = default;

Equation::Description ProgramEquation::description() const {
  return program_->description();
}

std::vector<RunOutcome> ProgramEquation::run(std::span<const RunRequest> requests, int threads,
                                             const Deadline& deadline) {
  return program_->run(requests, threads, deadline);
}

std::vector<std::string> ProgramEquation::check(double error, int threads, const Deadline& deadline) {
  std::vector<std::string> warnings = program::check_protocol(*this, error, threads, deadline);
  if (const std::string& cause = program_->why_not_resumed(); !cause.empty())
    warnings.push_back("every run goes over the whole time span, as no state can be handed back: " + cause);
  return warnings;
}

}  // namespace tabopt
