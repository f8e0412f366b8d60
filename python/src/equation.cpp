#include <algorithm>
#include <cstring>
#include <memory>
#include <string_view>

#include "bindings.hpp"
#include "keywords.hpp"

namespace tabopt::python {
namespace {

/// The memory of an array in C order, for as long as this lives. It is false for any other object.
class ArrayView {
 public:
  explicit ArrayView(nb::handle array, int flags = 0)
      : valid_(PyObject_GetBuffer(array.ptr(), &view_, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | flags) == 0) {
    if (!valid_) PyErr_Clear();
  }
  ArrayView(const ArrayView&) = delete;
  ArrayView& operator=(const ArrayView&) = delete;
  ~ArrayView() {
    if (valid_) PyBuffer_Release(&view_);
  }

  explicit operator bool() const { return valid_; }
  [[nodiscard]] std::string_view format() const { return view_.format; }
  [[nodiscard]] std::span<const Py_ssize_t> shape() const {
    return {view_.shape, static_cast<std::size_t>(view_.ndim)};
  }
  [[nodiscard]] std::span<std::byte> bytes() const {
    if (!valid_) throw InputError("an array in C order was expected");
    return {static_cast<std::byte*>(view_.buf), static_cast<std::size_t>(view_.len)};
  }

 private:
  Py_buffer view_{};
  bool valid_;
};

void copy_exactly(std::span<const std::byte> from, std::span<std::byte> to) {
  if (from.size() != to.size()) throw InputError("an array has the wrong size");
  if (!to.empty()) std::memcpy(to.data(), from.data(), to.size());
}

template <class Number>
std::vector<Number> numbers_in(nb::handle array) {
  const ArrayView view(array);
  std::vector<Number> numbers(view.bytes().size() / sizeof(Number));
  copy_exactly(view.bytes(), std::as_writable_bytes(std::span(numbers)));
  return numbers;
}

SparseMatrix matrix_of_rows(nb::handle rows) {
  if (rows.is_none()) return {};
  SparseMatrix real{numbers_in<int>(rows[0]), numbers_in<int>(rows[1]), numbers_in<double>(rows[2])};
  if (rows[3].is_none()) return real;
  return complex_matrix(real, numbers_in<double>(rows[3]));
}

/// Calls an equation's functions. Each call gets an array of its own, and its answer is copied at once, so a
/// function may keep or change either.
class EquationCaller {
 public:
  EquationCaller(nb::handle equation, ErrorObserver on_error)
      : equation_(nb::borrow(equation)),
        empty_(nb::module_::import_("numpy").attr("empty")),
        shape_(equation.attr("initial").attr("shape")),
        dtype_(equation.attr("initial").attr("dtype")),
        on_error_(std::move(on_error)) {
    const ArrayView initial(equation.attr("initial"));
    format_ = initial.format();
    extents_.assign(initial.shape().begin(), initial.shape().end());
  }

  /// Passes function(numbers..., y) to `use`, from any thread.
  template <class Use, class... Numbers>
  void call(nb::handle function, std::span<const double> y, const Use& use, Numbers... numbers) const {
    const nb::gil_scoped_acquire locked;
    try {
      const nb::object state = empty_(shape_, dtype_);
      write_doubles(y, state);
      use(function(numbers..., state));
    } catch (const nb::python_error& error) {
      if (on_error_) on_error_(error);
      throw;
    }
  }

  void read_state(const char* name, double t, nb::handle answer, std::span<double> out) const {
    if (const ArrayView view(answer);
        view && view.format() == format_ && std::ranges::equal(view.shape(), extents_)) {
      return copy_exactly(view.bytes(), std::as_writable_bytes(out));
    }
    copy_exactly(ArrayView(equation_.attr("checked")(name, t, answer)).bytes(), std::as_writable_bytes(out));
  }

 private:
  nb::object equation_, empty_, shape_, dtype_;
  ErrorObserver on_error_;
  std::string format_;
  std::vector<Py_ssize_t> extents_;
};

}  // namespace

std::vector<double> doubles_of(nb::handle array) {
  return numbers_in<double>(array);
}

void write_doubles(std::span<const double> values, nb::handle array) {
  copy_exactly(std::as_bytes(values), ArrayView(array, PyBUF_WRITABLE).bytes());
}

OdeProblem ode_problem_of(nb::handle equation, ErrorObserver on_error) {
  // The caller keeps the equation alive, and that its functions.
  const std::shared_ptr<const EquationCaller> caller(new EquationCaller(equation, std::move(on_error)),
                                                     [](const EquationCaller* last) {
                                                       const nb::gil_scoped_acquire locked;
                                                       delete last;
                                                     });
  const auto field = [&](const char* name) { return nb::handle(nb::object(equation.attr(name)).ptr()); };
  const auto term = [&](const char* name) -> OdeFunction {
    const nb::handle function = field(name);
    if (function.is_none()) return {};
    return [caller, function, name](double t, std::span<const double> y, std::span<double> out) {
      caller->call(
          function, y, [&](nb::handle answer) { caller->read_state(name, t, answer, out); }, t);
    };
  };
  OdeProblem problem{.f_explicit = term("f_explicit"),
                     .f_implicit = term("f_implicit"),
                     .initial = doubles_of(field("initial")),
                     .linear = matrix_of_rows(field("linear")),
                     .implicit_sparsity = matrix_of_rows(field("sparsity"))};
  if (const nb::handle jacobian = field("jacobian"); !jacobian.is_none()) {
    problem.sparse_jacobian = [caller, jacobian](double t, std::span<const double> y, SparseMatrix& out) {
      caller->call(
          jacobian, y, [&](nb::handle rows) { out = matrix_of_rows(rows); }, t);
    };
  }
  if (const nb::handle solve = field("solve"); !solve.is_none()) {
    problem.solve = [caller, solve](double t, double gamma, std::span<const double> rhs,
                                    std::span<double> y) {
      caller->call(
          solve, rhs, [&](nb::handle answer) { caller->read_state("solve", t, answer, y); }, t, gamma);
    };
  }
  Keywords numbers(nb::cast<nb::dict>(equation.attr("__dict__")));
  numbers.take("start_time", problem.start_time);
  numbers.take("final_time", problem.final_time);
  if (std::uint64_t bandwidth = 0; numbers.take("bandwidth", bandwidth))
    problem.implicit_bandwidth = bandwidth;
  // Both describe what is solved for, which in a single implicit method is the sum.
  problem.explicit_bandwidth = problem.implicit_bandwidth;
  problem.explicit_sparsity = problem.implicit_sparsity;
  return problem;
}

}  // namespace tabopt::python
