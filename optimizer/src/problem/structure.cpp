#include "problem/structure.hpp"

#include <algorithm>
#include <cmath>

#include "certify/closed_form.hpp"
#include "properties/simplifying.hpp"

namespace tabopt::optimizer {
namespace {

class Detector {
 public:
  Detector(Specification& spec, const Entries& entries, double tolerance)
      : spec_(spec), layout_(spec.layout), entries_(entries), tolerance_(tolerance) {}

  void keep_named_structure() {
    const std::size_t s = layout_.stages;
    for (const Colour part : spec_.parts) tie_rows_if_equal(layout_.b(part, 0), layout_.a(part, s - 1, 0));
    std::vector<std::size_t> diagonal;
    for (std::size_t i = 0; i < s; ++i) {
      const std::size_t entry = layout_.a(Colour::implicit_part, i, i);
      if (entries_[entry] != 0) diagonal.push_back(entry);
    }
    if (std::ranges::all_of(
            diagonal, [&](std::size_t entry) { return close(entries_[entry], entries_[diagonal[0]]); })) {
      for (std::size_t i = 1; i < diagonal.size(); ++i) spec_.tie(diagonal[i], diagonal[0]);
    }
    if (!spec_.is_pair()) return;
    spec_.shared_weights =
        tie_rows_if_equal(layout_.b(Colour::explicit_part, 0), layout_.b(Colour::implicit_part, 0));
    tie_rows_if_equal(layout_.embedded(Colour::explicit_part, 0), layout_.embedded(Colour::implicit_part, 0));
    spec_.shared_abscissae =
        std::ranges::equal(abscissae(Colour::explicit_part), abscissae(Colour::implicit_part),
                           [&](double x, double y) { return close(x, y); });
    for (std::size_t i = 0; spec_.shared_abscissae && i < s; ++i) spec_.tie_row_sums(i);
  }

  void keep_simplifying_assumptions() {
    spec_.simplifying = assumptions_met(spec_, entries_, std::min(tolerance_, 1e-5));
  }

  void keep_dense_output_continuous() {
    for (const Colour part : spec_.parts) {
      for (std::size_t j = 0; j < layout_.stages && layout_.dense_degree > 0; ++j) {
        double end = 0;
        for (std::size_t power = 0; power < layout_.dense_degree; ++power)
          end += entries_[layout_.dense(part, power, j)];
        if (close(end, entries_[layout_.b(part, j)])) spec_.end_dense_output_at_b(part, j);
      }
    }
  }

  void keep_equal_entries() {
    for (std::size_t entry = 0; entry < layout_.theta(0); ++entry) {
      const std::size_t first = std::ranges::find(entries_, entries_[entry]) - entries_.begin();
      if (first != entry && entries_[entry] != 0) spec_.tie(entry, first);
    }
  }

  /// Entries that are simple fractions to all digits given, and abscissae that are nearly so.
  void keep_simple_values() {
    for (std::size_t entry = 0; entry < layout_.theta(0); ++entry) {
      if (const auto simple = nearby_fraction(entries_[entry], std::min(tolerance_, 1e-7), 100))
        spec_.fixed[entry] = simple;
    }
    for (const Colour part : spec_.parts) {
      const std::vector<double> c = abscissae(part);
      for (std::size_t i = 0; i < c.size(); ++i) {
        if (const auto simple = nearby_fraction(c[i], tolerance_, 20)) spec_.fix_row_sum(part, i, *simple);
      }
    }
  }

 private:
  [[nodiscard]] bool close(double x, double y) const { return std::abs(x - y) <= tolerance_; }
  [[nodiscard]] std::vector<double> abscissae(Colour part) const {
    return row_sums(layout_.tableau(entries_, part).a);
  }

  bool tie_rows_if_equal(std::size_t first, std::size_t other) {
    for (std::size_t j = 0; j < layout_.stages; ++j) {
      if (!close(entries_[first + j], entries_[other + j])) return false;
    }
    for (std::size_t j = 0; j < layout_.stages; ++j) spec_.tie(first + j, other + j);
    return true;
  }

  Specification& spec_;
  const Layout& layout_;
  const Entries& entries_;
  double tolerance_;
};

}  // namespace

std::vector<Colour> parts_of(const Scheme& scheme) {
  std::vector<Colour> parts;
  if (scheme.explicit_part) parts.push_back(Colour::explicit_part);
  if (scheme.implicit_part) parts.push_back(Colour::implicit_part);
  return parts;
}

const Part& part_of(const Scheme& scheme, Colour part) {
  return (part == Colour::explicit_part ? scheme.explicit_part : scheme.implicit_part).value();
}

Layout layout_of(const Scheme& scheme) {
  Layout layout{scheme.stages(), blend_weights(scheme).size()};
  for (const Colour part : parts_of(scheme)) {
    if (const auto& dense = part_of(scheme, part).b_dense; !dense.empty())
      layout.dense_degree = std::max(layout.dense_degree, dense.front().size());
  }
  return layout;
}

Specification structure_of(const Scheme& scheme, int order, Keep keep, double tolerance) {
  Specification spec(layout_of(scheme), parts_of(scheme));
  spec.dense_order = scheme.claims.dense_order.value_or(0);
  spec.own_parachute = scheme.claims.embedded_parachute;
  const Layout& layout = spec.layout;
  spec.order = order;
  spec.embedded_order = scheme.claims.embedded_order.value_or(0);
  spec.stability = scheme.claims.stability;
  spec.ssp_ratio = scheme.claims.ssp_ratio ? scheme.claims.ssp_ratio->to_double() : 1;
  spec.certificate = layout.weights > 0 || spec.own_parachute ? Certificate::tvd
                     : scheme.claims.ssp                      ? Certificate::ssp
                                                              : Certificate::none;

  const Entries entries = map_entries(flatten(scheme, layout), to_double);
  for (std::size_t entry = 0; entry < entries.size(); ++entry) {
    if (entries[entry] == 0) continue;
    spec.release(entry, entry < layout.theta(0) || entry > layout.radius()
                            ? Interval{}
                            : Interval{0, entry == layout.radius() ? infinity : 1});
  }
  Detector detector(spec, entries, tolerance);
  detector.keep_named_structure();
  detector.keep_dense_output_continuous();
  if (keep != Keep::named_structure) detector.keep_simplifying_assumptions();
  if (keep == Keep::equal_entries || keep == Keep::simple_values) detector.keep_equal_entries();
  if (keep == Keep::simple_values) detector.keep_simple_values();
  for (const Colour part : spec.parts) {
    if (order > 0) spec.fix_row_sum(part, layout.stages, to_coefficient(1));
  }
  return spec;
}

}  // namespace tabopt::optimizer
