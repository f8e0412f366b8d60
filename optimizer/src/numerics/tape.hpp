#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include <tabopt/optimizer/traced.hpp>

namespace tabopt::optimizer {

/// A function with derivatives of its own, for what is too long or too irregular to trace. Threads share it.
class Routine {
 public:
  virtual ~Routine() = default;
  [[nodiscard]] virtual std::size_t outputs() const = 0;
  /// Unless it is empty, `jacobian` gets d value_i / d argument_j at i * arguments + j.
  virtual void run(std::span<const double> arguments, std::span<double> values,
                   std::span<double> jacobian) const = 0;
  /// False when the values count as constants.
  [[nodiscard]] virtual bool has_derivatives() const { return true; }
};

/// A straight-line program from some inputs to some outputs. It is immutable, so threads can share it.
class Tape {
 public:
  using Formula = std::function<std::vector<Traced>(std::span<const Traced>)>;
  using Locator = std::function<double(std::span<const double>)>;

  Tape() = default;
  /// Runs `formula` once and keeps the operations that its results need.
  Tape(std::size_t inputs, const Formula& formula);

  [[nodiscard]] std::size_t inputs() const { return inputs_; }
  [[nodiscard]] std::size_t outputs() const { return outputs_.size(); }

  /// The outputs for other traced inputs, some of which may be constants: this builds a smaller tape.
  [[nodiscard]] std::vector<Traced> replay(std::span<const Traced> inputs) const;

  static std::vector<Traced> call(const std::shared_ptr<const Routine>& routine,
                                  const std::vector<Traced>& arguments);

  /// `locate(arguments)`, differentiated as if it were constant. By the envelope theorem that is exact for
  /// the place where a function of the arguments is least, when only that function's value there is used.
  static Traced place_of_minimum(const std::vector<Traced>& arguments, const Locator& locate);

 private:
  friend class Evaluator;
  friend Traced operator+(const Traced& x, const Traced& y);
  friend Traced operator-(const Traced& x, const Traced& y);
  friend Traced operator*(const Traced& x, const Traced& y);
  friend Traced operator/(const Traced& x, const Traced& y);
  friend Traced sqrt(const Traced& x);

  enum class Code : std::uint8_t { add, subtract, multiply, divide, root, call };
  struct Operation {
    Code code;
    std::uint32_t result;
    std::uint32_t left;  ///< For `call`: an index into `calls_`. Its results are the nodes from `result` on.
    std::uint32_t right;
  };
  struct Call {
    std::shared_ptr<const Routine> routine;
    std::vector<std::uint32_t> arguments;
  };

  static Traced record(Code code, const Traced& x, const Traced& y);
  std::uint32_t node_of(const Traced& x);
  void drop_unused_operations();

  std::size_t inputs_ = 0;
  std::vector<double> nodes_;  ///< The inputs first. Holds the constants; the other nodes hold 0.
  std::vector<Operation> operations_;
  std::vector<Call> calls_;
  std::vector<std::uint32_t> outputs_;
};

/// The memory in which one thread runs a tape, which must outlive it.
class Evaluator {
 public:
  explicit Evaluator(const Tape& tape);

  /// The outputs at `x`, valid until the next call.
  const std::vector<double>& values(std::span<const double> x);

  /// The exact derivatives at the last `x`, in forward mode: d output_i / d input_j is at i * inputs + j.
  const std::vector<double>& jacobian();

 private:
  static constexpr std::size_t lanes = 8;
  using Tangent = std::array<double, lanes>;

  /// One use of the chain rule: tangent `result` from two others, with the partials of `operation`.
  struct Link {
    std::uint32_t operation;
    std::uint32_t left;
    std::uint32_t right;
    std::uint32_t result;
  };
  /// The chain rule through a call, which follows the first `links` links.
  struct CallLink {
    std::size_t links;
    std::uint32_t call;
    std::vector<std::pair<std::uint32_t, std::uint32_t>>
        arguments;  ///< The place and tangent of each that varies.
    std::uint32_t result;
  };
  /// What depends on one group of `lanes` inputs. Tangent 0 is zero, and the next `lanes` are the inputs'.
  struct Group {
    std::vector<Link> links;
    std::vector<CallLink> calls;
    std::vector<std::uint32_t> outputs;
  };

  void plan_groups();
  void linearise();
  void run_call(std::uint32_t index, std::uint32_t result, std::span<double> jacobian);
  void follow(std::span<const Link> links);
  void follow(const CallLink& link);

  const Tape* tape_;
  std::vector<double> nodes_;
  std::vector<double> values_;
  std::vector<double> arguments_;
  std::vector<Group> groups_;
  std::vector<std::array<double, 2>> partials_;
  std::vector<std::vector<double>> call_partials_;
  std::vector<Tangent> tangents_;
  std::vector<double> jacobian_;
};

}  // namespace tabopt::optimizer
