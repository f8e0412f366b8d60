#include "numerics/tape.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "numerics/cutoff.hpp"

namespace tabopt::optimizer {
namespace {

/// About a millisecond of recording.
constexpr std::size_t operations_between_checks = 1U << 15U;

class Location final : public Routine {
 public:
  explicit Location(Tape::Locator locate) : locate_(std::move(locate)) {}
  [[nodiscard]] std::size_t outputs() const override { return 1; }
  void run(std::span<const double> arguments, std::span<double> values,
           std::span<double> /*jacobian*/) const override {
    values[0] = locate_(arguments);
  }
  [[nodiscard]] bool has_derivatives() const override { return false; }

 private:
  Tape::Locator locate_;
};

}  // namespace

Traced operator+(const Traced& x, const Traced& y) {
  if (x.is_constant() && y.is_constant()) return x.constant_ + y.constant_;
  if (x.is(0) || y.is(0)) return x.is(0) ? y : x;
  return Tape::record(Tape::Code::add, x, y);
}

Traced operator-(const Traced& x, const Traced& y) {
  if (x.tape_ == y.tape_ && x.node_ == y.node_) return x.constant_ - y.constant_;
  return y.is(0) ? x : Tape::record(Tape::Code::subtract, x, y);
}

Traced operator*(const Traced& x, const Traced& y) {
  if (x.is(0) || y.is(0) || (x.is_constant() && y.is_constant())) return x.constant_ * y.constant_;
  if (x.is(1) || y.is(1)) return x.is(1) ? y : x;
  return Tape::record(Tape::Code::multiply, x, y);
}

Traced operator/(const Traced& x, const Traced& y) {
  if (x.is(0) || y.is(1)) return x;
  if (x.is_constant() && y.is_constant()) return x.constant_ / y.constant_;
  return Tape::record(Tape::Code::divide, x, y);
}

Traced sqrt(const Traced& x) {
  return x.is_constant() ? std::sqrt(x.constant_) : Tape::record(Tape::Code::root, x, x);
}

Tape::Tape(std::size_t inputs, const Formula& formula) : inputs_(inputs), nodes_(inputs) {
  check_cutoff();
  std::vector<Traced> variables;
  variables.reserve(inputs);
  for (std::uint32_t i = 0; i < inputs; ++i) variables.push_back({this, i});
  for (const Traced& output : formula(variables)) outputs_.push_back(node_of(output));
  drop_unused_operations();
}

std::uint32_t Tape::node_of(const Traced& x) {
  if (!x.is_constant()) return x.node_;
  nodes_.push_back(x.constant_);
  return nodes_.size() - 1;
}

Traced Tape::record(Code code, const Traced& x, const Traced& y) {
  Tape& tape = x.is_constant() ? *y.tape_ : *x.tape_;
  const std::uint32_t left = tape.node_of(x);
  const std::uint32_t right = tape.node_of(y);
  const std::uint32_t result = tape.node_of(0);
  tape.operations_.push_back({code, result, left, right});
  if (tape.operations_.size() % operations_between_checks == 0) check_cutoff();
  return {&tape, result};
}

std::vector<Traced> Tape::call(const std::shared_ptr<const Routine>& routine,
                               const std::vector<Traced>& arguments) {
  const auto variable = std::ranges::find_if(arguments, [](const Traced& x) { return !x.is_constant(); });
  if (variable == arguments.end()) {
    std::vector<double> constants(arguments.size());
    std::ranges::transform(arguments, constants.begin(), &Traced::constant);
    std::vector<double> values(routine->outputs());
    routine->run(constants, values, {});
    return {values.begin(), values.end()};
  }
  Tape& tape = *variable->tape_;
  Call call{routine, {}};
  for (const Traced& argument : arguments) call.arguments.push_back(tape.node_of(argument));
  std::vector<Traced> results(routine->outputs());
  for (Traced& result : results) result = {&tape, tape.node_of(0)};
  tape.operations_.push_back(
      {Code::call, results.front().node_, static_cast<std::uint32_t>(tape.calls_.size()), 0});
  tape.calls_.push_back(std::move(call));
  return results;
}

Traced Tape::place_of_minimum(const std::vector<Traced>& arguments, const Locator& locate) {
  return call(std::make_shared<Location>(locate), arguments).front();
}

/// Also renumbers the nodes that stay, so that they lie close together in memory.
void Tape::drop_unused_operations() {
  std::vector<char> used(nodes_.size());
  std::fill_n(used.begin(), inputs_, 1);
  for (const std::uint32_t node : outputs_) used[node] = 1;
  for (auto op = operations_.rbegin(); op != operations_.rend(); ++op) {
    if (op->code != Code::call) {
      if (used[op->result] != 0) used[op->left] = used[op->right] = 1;
      continue;
    }
    const std::span results(&used[op->result], calls_[op->left].routine->outputs());
    if (std::ranges::count(results, 1) == 0) continue;
    std::ranges::fill(results, 1);
    for (const std::uint32_t node : calls_[op->left].arguments) used[node] = 1;
  }
  std::erase_if(operations_, [&](const Operation& op) { return used[op.result] == 0; });

  std::vector<std::uint32_t> renumbered(nodes_.size());
  std::uint32_t count = 0;
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    if (used[node] == 0) continue;
    nodes_[count] = nodes_[node];
    renumbered[node] = count++;
  }
  nodes_.resize(count);
  for (std::uint32_t& node : outputs_) node = renumbered[node];
  for (Operation& op : operations_) {
    op.result = renumbered[op.result];
    if (op.code != Code::call) {
      op.left = renumbered[op.left];
      op.right = renumbered[op.right];
    } else {
      for (std::uint32_t& node : calls_[op.left].arguments) node = renumbered[node];
    }
  }
}

std::vector<Traced> Tape::replay(std::span<const Traced> inputs) const {
  std::vector<Traced> nodes(nodes_.begin(), nodes_.end());
  std::copy(inputs.begin(), inputs.end(), nodes.begin());
  const auto gather = [&](const std::vector<std::uint32_t>& indices) {
    std::vector<Traced> gathered(indices.size());
    std::transform(indices.begin(), indices.end(), gathered.begin(),
                   [&](std::uint32_t node) { return nodes[node]; });
    return gathered;
  };
  for (const auto& [code, result, left, right] : operations_) {
    switch (code) {
      case Code::add:
        nodes[result] = nodes[left] + nodes[right];
        break;
      case Code::subtract:
        nodes[result] = nodes[left] - nodes[right];
        break;
      case Code::multiply:
        nodes[result] = nodes[left] * nodes[right];
        break;
      case Code::divide:
        nodes[result] = nodes[left] / nodes[right];
        break;
      case Code::root:
        nodes[result] = sqrt(nodes[left]);
        break;
      case Code::call:
        std::ranges::copy(call(calls_[left].routine, gather(calls_[left].arguments)), nodes.begin() + result);
        break;
    }
  }
  return gather(outputs_);
}

Evaluator::Evaluator(const Tape& tape) : tape_(&tape), nodes_(tape.nodes_), values_(tape.outputs()) {}

void Evaluator::run_call(std::uint32_t index, std::uint32_t result, std::span<double> jacobian) {
  const Tape::Call& call = tape_->calls_[index];
  arguments_.clear();
  for (const std::uint32_t node : call.arguments) arguments_.push_back(nodes_[node]);
  call.routine->run(arguments_, {&nodes_[result], call.routine->outputs()}, jacobian);
}

const std::vector<double>& Evaluator::values(std::span<const double> x) {
  using Code = Tape::Code;
  double* const v = nodes_.data();
  std::copy(x.begin(), x.end(), v);
  for (const auto& [code, result, left, right] : tape_->operations_) {
    switch (code) {
      case Code::add:
        v[result] = v[left] + v[right];
        break;
      case Code::subtract:
        v[result] = v[left] - v[right];
        break;
      case Code::multiply:
        v[result] = v[left] * v[right];
        break;
      case Code::divide:
        v[result] = v[left] / v[right];
        break;
      case Code::root:
        v[result] = std::sqrt(v[left]);
        break;
      case Code::call:
        run_call(left, result, {});
        break;
    }
  }
  for (std::size_t i = 0; i < values_.size(); ++i) values_[i] = v[tape_->outputs_[i]];
  return values_;
}

void Evaluator::plan_groups() {
  const std::size_t n = tape_->inputs();
  std::uint32_t most = 1 + lanes;
  call_partials_.resize(tape_->calls_.size());
  for (std::size_t first = 0; first < n; first += lanes) {
    check_cutoff();
    Group& group = groups_.emplace_back();
    group.links.reserve(tape_->operations_.size());
    std::uint32_t count = 1 + lanes;
    std::vector<std::uint32_t> tangent_of(nodes_.size());
    for (std::size_t j = first; j < std::min(n, first + lanes); ++j) tangent_of[j] = 1 + j - first;
    for (std::uint32_t i = 0; i < tape_->operations_.size(); ++i) {
      const auto& [code, result, left, right] = tape_->operations_[i];
      if (code != Tape::Code::call) {
        if (tangent_of[left] == 0 && tangent_of[right] == 0) continue;
        group.links.push_back({i, tangent_of[left], tangent_of[right], tangent_of[result] = count++});
      } else if (const Tape::Call& call = tape_->calls_[left]; call.routine->has_derivatives()) {
        CallLink& link = group.calls.emplace_back(CallLink{group.links.size(), left, {}, count});
        for (std::uint32_t k = 0; k < call.arguments.size(); ++k) {
          if (tangent_of[call.arguments[k]] != 0)
            link.arguments.emplace_back(k, tangent_of[call.arguments[k]]);
        }
        for (std::size_t k = 0; k < call.routine->outputs(); ++k) tangent_of[result + k] = count++;
        call_partials_[left].resize(call.routine->outputs() * call.arguments.size());
      }
    }
    for (const std::uint32_t node : tape_->outputs_) group.outputs.push_back(tangent_of[node]);
    most = std::max(most, count);
  }
  tangents_.resize(most);
  for (std::size_t j = 0; j < lanes; ++j) tangents_[1 + j][j] = 1;
  partials_.resize(tape_->operations_.size());
  jacobian_.resize(n * values_.size());
}

void Evaluator::linearise() {
  using Code = Tape::Code;
  const double* const v = nodes_.data();
  auto partials = partials_.begin();
  for (const auto& [code, result, left, right] : tape_->operations_) {
    switch (code) {
      case Code::add:
        *partials = {1, 1};
        break;
      case Code::subtract:
        *partials = {1, -1};
        break;
      case Code::multiply:
        *partials = {v[right], v[left]};
        break;
      case Code::divide:
        *partials = {1 / v[right], -v[result] / v[right]};
        break;
      case Code::root:
        *partials = {0.5 / v[result], 0};
        break;
      case Code::call:
        if (!call_partials_[left].empty()) run_call(left, result, call_partials_[left]);
        break;
    }
    ++partials;
  }
}

void Evaluator::follow(std::span<const Link> links) {
  Tangent* const t = tangents_.data();
  for (const Link& link : links) {
    const auto [by_left, by_right] = partials_[link.operation];
    const Tangent left = t[link.left];
    const Tangent right = t[link.right];
#pragma GCC unroll 8
    for (std::size_t j = 0; j < lanes; ++j) t[link.result][j] = by_left * left[j] + by_right * right[j];
  }
}

void Evaluator::follow(const CallLink& link) {
  const std::vector<double>& partials = call_partials_[link.call];
  const std::size_t width = tape_->calls_[link.call].arguments.size();
  for (std::size_t i = 0; i * width < partials.size(); ++i) {
    Tangent sum{};
    for (const auto& [place, tangent] : link.arguments) {
#pragma GCC unroll 8
      for (std::size_t j = 0; j < lanes; ++j) sum[j] += partials[i * width + place] * tangents_[tangent][j];
    }
    tangents_[link.result + i] = sum;
  }
}

const std::vector<double>& Evaluator::jacobian() {
  const std::size_t n = tape_->inputs();
  if (groups_.empty()) plan_groups();
  linearise();
  Tangent* const t = tangents_.data();
  for (std::size_t first = 0; first < n; first += lanes) {
    const Group& group = groups_[first / lanes];
    if (first == 0 || group.links.size() > operations_between_checks) check_cutoff();
    const std::span<const Link> links = group.links;
    std::size_t done = 0;
    for (const CallLink& call : group.calls) {
      follow(links.subspan(done, call.links - done));
      follow(call);
      done = call.links;
    }
    follow(links.subspan(done));
    for (std::size_t i = 0; i < values_.size(); ++i) {
      double* const row = &jacobian_[i * n + first];
      if (first + lanes <= n) {
        std::memcpy(row, &t[group.outputs[i]], sizeof(Tangent));  // A fixed size compiles to vector moves.
      } else {
        std::copy_n(t[group.outputs[i]].begin(), n - first, row);
      }
    }
  }
  return jacobian_;
}

}  // namespace tabopt::optimizer
