#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/case_figures.hpp>
#include <tabopt/solver/euler.hpp>
#include <tabopt/solver/ode_cases.hpp>
#include <tabopt/solver/study.hpp>

// What a user asks of `solve` and `compare`, on the command line or in Python. case_runs.hpp runs it.

namespace tabopt {

using AnyCase = std::variant<AdvectionCase, EulerCase, const OdeCase*>;

/// In the order of AnyCase.
enum class CaseKind : std::uint8_t { advection, euler, ode };

enum class CaseTask : std::uint8_t { solve, compare };

/// The cases that a task can run, by name.
std::vector<std::pair<std::string, AnyCase>> named_cases(CaseTask task);
std::string case_name(const AnyCase& problem);

/// Splits "SCHEME:MODE". Without such an ending, or if a file has the whole name, there is no mode.
std::pair<std::string, std::optional<SolveMode>> split_mode(const std::string& text);

struct NamedScheme {
  std::string name;
  Scheme scheme;
  std::optional<SolveMode> mode{};  ///< In place of CaseRequest::mode.

  /// "NAME", or "NAME:MODE".
  [[nodiscard]] std::string label() const;
};

/// Each field is the option of that name, and an empty one takes the case's default. Errors put a field's
/// name in backquotes.
struct CaseRequest {
  AnyCase problem{};
  std::vector<NamedScheme> schemes{};  ///< `solve` takes one, or none for its default.

  /// `compare` makes a run for each entry of these five. `solve` takes one, or the cells of a flow along x
  /// and y.
  std::vector<std::size_t> cells{};
  std::vector<std::size_t> steps{};
  std::vector<std::size_t> solves{};
  std::vector<double> epsilon{};
  std::vector<double> tolerance{};

  std::optional<double> absolute_tolerance{};
  std::optional<double> final_time{};
  int threads = 0;
  std::optional<SolveMode> mode{};
  std::optional<Scheme> candidate{};
  std::optional<EulerSpace> space{};
  bool no_reuse = false;
  std::optional<double> lambda{};
  bool no_limiter = false;
  bool upwind_implicit = false;
  std::optional<double> mach{};
  std::optional<double> gamma{};
  std::optional<double> cfl{};
  std::optional<double> acoustic_cfl{};
  std::optional<double> dt{};
  std::optional<Boundary> boundary{};
  std::optional<Boundary> boundary_x{};
  std::optional<Boundary> boundary_y{};
  std::vector<double> velocity{};
  std::optional<double> density_ratio{};
  std::optional<EulerDetector> detector{};
  std::optional<double> xi{};
  bool no_reference = false;
  std::vector<double> snapshots{};
  std::optional<study::Norm> norm{};

  /// Files, which `prepare` reads into `profile` or `start` unless that is filled already.
  std::optional<std::string> initial{};
  std::optional<std::string> restart{};
  std::vector<double> profile{};
  std::optional<Flow> start{};

  /// `prepare` drops the snapshots that an earlier run took before `start`, and counts them here.
  std::size_t earlier_snapshots = 0;

  bool keep_path = false;  ///< Whether `solve` keeps every step of an ODE that has no grid.

  [[nodiscard]] CaseKind kind() const { return static_cast<CaseKind>(problem.index()); }

  /// Throws InputError, which names `option`, unless the case is of one of these kinds.
  void only_for(const std::vector<CaseKind>& kinds, const std::string& option) const;

  /// Throws InputError for fields that do not suit the case, the task or each other, and then reads the
  /// files and orders the snapshots. `solve_case` and `compare_on_case` call it. A caller that needs its
  /// results sooner may call it first, since a second call changes nothing.
  void prepare(CaseTask task);
};

/// One field of a CaseRequest. The table of these drives the options on the command line and in Python, and
/// the refusal of those that do not apply.
struct CaseField {
  template <class Value>
  using Optional = std::optional<Value> CaseRequest::*;
  using Member = std::variant<bool CaseRequest::*, std::vector<std::size_t> CaseRequest::*,
                              std::vector<double> CaseRequest::*, Optional<double>, Optional<std::string>,
                              Optional<Scheme>, Optional<SolveMode>, Optional<EulerSpace>, Optional<Boundary>,
                              Optional<EulerDetector>, Optional<study::Norm>>;
  /// The commands declare and explain the fields of `own` themselves, as their forms differ.
  enum class Topic : std::uint8_t { own, time, method, advection, euler, ode };

  std::string_view name;  ///< The long option, without its dashes.
  Member member;
  Topic topic = Topic::own;
  std::vector<CaseKind> kinds{};  ///< That take it; empty for all.
  std::string_view help{};
  std::string_view placeholder = "X";
};

/// Those that the task takes.
std::vector<CaseField> case_fields(CaseTask task);

/// Of each of these sets a request may give one field.
std::vector<std::vector<std::string_view>> exclusive_case_fields(CaseTask task);

/// The words for the values of an enumeration. The argument only selects which.
std::vector<std::pair<std::string, SolveMode>> words_for(SolveMode);
std::vector<std::pair<std::string, EulerSpace>> words_for(EulerSpace);
std::vector<std::pair<std::string, Boundary>> words_for(Boundary);
std::vector<std::pair<std::string, EulerDetector>> words_for(EulerDetector);
std::vector<std::pair<std::string, study::Norm>> words_for(study::Norm);
std::vector<std::pair<std::string, Field>> words_for(Field);
std::vector<std::pair<std::string, FlowView>> words_for(FlowView);

}  // namespace tabopt
