#include "probe/transcript.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/printed_run.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

namespace tabopt::transcript {
namespace {

constexpr std::string_view field_blanks = " \t";
constexpr std::string_view one_process = "if several processes or threads print, run on one";

std::optional<std::size_t> count_in(std::string_view field) {
  std::size_t count = 0;
  const char* last = field.data() + field.size();
  const auto [end, error] = std::from_chars(field.data(), last, count);
  return error == std::errc() && end == last ? std::optional(count) : std::nullopt;
}

std::string_view take_field(std::string_view& rest) {
  const std::string_view field = rest.substr(0, rest.find_first_of(field_blanks));
  rest = trimmed(rest.substr(field.size()));
  return field;
}

struct MarkedLine {
  Line line;
  std::string_view version;
  std::optional<std::size_t> number;
  std::string_view body;
  std::optional<std::size_t> sum;  ///< Empty if a field is missing.
};

/// `rest` follows the marker.
MarkedLine marked_line(std::string_view rest, std::size_t place) {
  MarkedLine marked;
  marked.line.place = place;
  marked.version = rest.substr(0, rest.find_first_not_of("0123456789"));
  rest = trimmed(rest.substr(marked.version.size()));
  const std::size_t last_field = rest.find_last_of(field_blanks) + 1;
  const std::optional<std::size_t> sum = count_in(rest.substr(last_field));
  marked.body = rest = trimmed(rest.substr(0, last_field));
  marked.number = count_in(take_field(rest));
  marked.line.word = take_field(rest);
  const std::optional<std::size_t> index = count_in(take_field(rest));
  marked.line.index = index.value_or(0);
  marked.line.text = rest;
  if (marked.number && index) marked.sum = sum;
  return marked;
}

class RunSplitter {
 public:
  void add(const MarkedLine& marked, bool ends_file) {
    const std::size_t place = marked.line.place;
    if (marked.version != "1") {
      throw InputError(
          fmt::format("line {}", place),
          fmt::format("this release reads {0}1, not {0}{1}; print the right-hand side again with "
                      "its 'tabopt probe'",
                      run_marker, marked.version.substr(0, 9)));
    }
    if (marked.number == 1) {
      begin(marked.line);
    } else if (!open_) {
      begin_headless(place);
    }
    last_place_ = place;
    if (marked.line.word == "end") open_ = false;
    Run& run = runs_[current_];
    if (!run.error.empty()) return;
    if (const std::string fault = fault_of(marked, ends_file); !fault.empty()) {
      fail(place, fault);
      return;
    }
    sum_ = marked.sum.value_or(0);
    if (open_ || run.lines.empty()) run.lines.push_back(marked.line);
  }

  std::vector<Run> finish() {
    if (open_) fail(last_place_, "the run is cut short after this line: it has no end line");
    return std::move(runs_);
  }

 private:
  [[nodiscard]] std::string fault_of(const MarkedLine& marked, bool ends_file) const {
    const std::size_t due = runs_[current_].lines.size() + 1;
    const std::size_t number = marked.number.value_or(due);
    const bool intact = marked.sum == checksum(marked.body, sum_);
    if (intact && number == due) return "";
    if (ends_file && marked.line.word != "end") return "the run is cut short at this line";
    if (!marked.sum)
      return fmt::format("the line was edited or broken, or other output got into it; {}", one_process);
    if (number < due) return fmt::format("the run's line number {} comes again; {}", number, one_process);
    if (number > due)
      return fmt::format("the run's line number {} is missing before this one, which has number {}", due,
                         number);
    return fmt::format("the checksum is wrong, so the line was edited or is of another run; {}", one_process);
  }

  /// A run keeps its first fault.
  void fail(std::size_t place, std::string_view cause) {
    std::string& error = runs_[current_].error;
    if (error.empty()) error = fmt::format("line {}: {}", place, cause);
  }

  void begin(const Line& line) {
    std::string label(line.text.empty() ? "unnamed" : line.text);
    std::replace(label.begin(), label.end(), ':', '-');  // FILE:LABEL must pick it.
    const auto earlier = by_label_.find(lower_case(label));
    if (open_ && (earlier == by_label_.end() || earlier->second != current_))
      fail(line.place, fmt::format("another run begins before this one has ended; {}", one_process));
    if (earlier == by_label_.end()) {
      open(std::move(label), line.place);
      return;
    }
    current_ = earlier->second;
    open_ = true;
    fail(line.place,
         fmt::format("a second run with the label {} begins; {}, and otherwise give each run its own",
                     excerpt(label), one_process));
  }

  void begin_headless(std::size_t place) {
    // The lines of other processes trail a run that they have spoilt.
    open_ = !runs_.empty() && !runs_[current_].error.empty();
    if (open_) return;
    open(fmt::format("line-{}", place), place);
    fail(place,
         "this line is of no run: the first line of its run is lost, or the right-hand side was "
         "called outside the loop");
  }

  void open(std::string label, std::size_t place) {
    if (runs_.size() == limits::methods)
      throw InputError(fmt::format("line {}", place), fmt::format("more than {} runs", limits::methods));
    by_label_[lower_case(label)] = current_ = runs_.size();
    runs_.push_back({std::move(label), {}, ""});
    open_ = true;
    sum_ = 0;
  }

  std::vector<Run> runs_;
  std::map<std::string, std::size_t> by_label_;
  std::size_t current_ = 0;
  bool open_ = false;
  std::size_t sum_ = 0;
  std::size_t last_place_ = 0;
};

}  // namespace

std::size_t checksum(std::string_view body, std::size_t previous) {
  // Blanks and the characters beyond ASCII are left out, since formats and encodings change them. The modulus
  // is a prime, so any one wrong character shows, and small enough for a default integer of Fortran.
  for (const char c : body) {
    if (c > ' ' && c <= '~') previous = (31 * previous + static_cast<std::size_t>(c)) % 99991;
  }
  return previous;
}

std::vector<Run> split_runs(std::string_view text) {
  RunSplitter splitter;
  for (std::size_t place = 1; !text.empty(); ++place) {
    const std::string_view line = text.substr(0, text.find('\n'));
    const bool unfinished = line.size() == text.size();
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (const std::size_t at = find_run_marker(line); at != std::string_view::npos)
      splitter.add(marked_line(line.substr(at + run_marker.size()), place), unfinished);
  }
  return splitter.finish();
}

}  // namespace tabopt::transcript
