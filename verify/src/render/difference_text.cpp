#include <algorithm>

#include <fmt/format.h>

#include "render/words.hpp"

namespace tabopt {

using namespace rendering;

namespace {

constexpr std::size_t listed_entries = 40;

/// Collects properties under a prefix, which is the part's name in a pair.
struct PropertyList {
  std::vector<NamedText> all;
  std::string prefix;

  void add(const std::string& name, const std::string& value) { all.push_back({prefix + name, value}); }

  template <class Found>
  void add_orders(const Found& found) {
    add("order", order_text(found.order));
    if (found.order.error_norm) add("error norm", number(*found.order.error_norm, 5));
    if (found.order.next_error_norm) add("next error norm", number(*found.order.next_error_norm, 5));
    add("linear order", std::to_string(found.linear_order));
    if (found.embedded_order) add("embedded order", order_text(*found.embedded_order));
    if (const std::optional<EmbeddedQuality>& q = found.embedded_quality) {
      add("embedded error norm", number(q->error_norm, 5));
      add("embedded B, C, E", joined({number(q->b, 4), number(q->c, 4), number(q->e, 4)}));
    }
    if (found.dense_order) add("dense order", order_text(*found.dense_order));
    if (found.embedded_ssp) add("embedded SSP coefficient", number(*found.embedded_ssp));
    if (found.dense_ssp) add("dense SSP coefficient", number(*found.dense_ssp));
  }

  void add_stability(const std::string& kind, const std::optional<StabilityReport>& r, Shape shape) {
    if (!r) return;
    if (shape != Shape::explicit_method) {
      add(kind + "stability", stability_word(r));
      add(kind + "R(infinity)", number(r->verdict.l_stable ? 0 : r->verdict.r_infinity));
    }
    if (r->verdict.a_stable) return;
    add(kind + "real interval", number(r->real_interval));
    add(kind + "imaginary interval", number(r->imaginary_interval));
  }

  void add_part(const PartReport& part) {
    const Structure& s = part.structure;
    add_orders(part);
    add("shape", std::string(to_string(s.shape)));
    add("stage order", std::to_string(s.stage_order));
    add("weak stage order", std::to_string(s.weak_stage_order));
    add("stiffly accurate", yes_or_no(s.stiffly_accurate));
    add("first same as last", yes_or_no(s.fsal));
    add("2N storage", yes_or_no(part.low_storage.has_value()));
    add("algebraically stable", yes_or_no(s.algebraically_stable));
    add("symplectic", yes_or_no(s.symplectic));
    add("symmetric", yes_or_no(s.symmetric));
    add("SSP coefficient", number(part.ssp));
    add_stability("", part.stability, s.shape);
    add_stability("embedded ", part.embedded_stability, s.shape);
    if (part.internal_amplification) add("internal amplification", number(*part.internal_amplification, 3));
  }

  void add_stiff_limit(const std::string& name, const std::optional<StiffLimit>& limit) {
    if (limit && limit->order)
      add(name, stiff_error_text(*limit, false) + "; " + stiff_error_text(*limit, true));
  }
};

}  // namespace

std::vector<NamedText> properties_of(const Report& report) {
  PropertyList list;
  if (const std::optional<PairReport>& pair = report.pair) {
    list.add_orders(*pair);
    list.add("type", std::string(to_string(pair->structure.type)));
    list.add("SSP coefficient", number(pair->ssp));
    if (pair->joint_stability) {
      list.add("wave limit", number(pair->joint_stability->wave.limit));
      list.add("diffusion limit", number(pair->joint_stability->diffusion.limit));
    }
    if (pair->tvd) list.add("largest TVD lambda", number(pair->tvd->lambda_max));
    if (pair->tvd && pair->tvd->worth) list.add("TVD weight", number(pair->tvd->worth->theta_last));
  }
  list.add_stiff_limit("stiff errors of y; z", report.stiff_limit);
  list.add_stiff_limit("the same with an explicit term", report.stiff_limit_with_explicit_term);
  list.prefix = report.pair ? "explicit " : "";
  if (report.explicit_part) list.add_part(*report.explicit_part);
  list.prefix = report.pair ? "implicit " : "";
  if (report.implicit_part) list.add_part(*report.implicit_part);
  return list.all;
}

std::vector<PropertyPair> side_by_side(const Report& first, const Report& second) {
  std::vector<PropertyPair> all;
  for (const NamedText& x : properties_of(first)) all.push_back({x.name, x.value, "-"});
  for (const NamedText& x : properties_of(second)) {
    const auto place = std::ranges::find(all, x.name, &PropertyPair::name);
    (place == all.end() ? all.emplace_back(PropertyPair{x.name, "-", ""}) : *place).second = x.value;
  }
  return all;
}

std::vector<PropertyPair> rendering::property_differences(const Verified& first, const Verified& second) {
  if (!first.report || !second.report) return {};
  std::vector<PropertyPair> all = side_by_side(*first.report, *second.report);
  std::erase_if(all, [](const PropertyPair& x) { return x.first == x.second; });
  return all;
}

VerifiedDifference verify_difference(const std::string& first_name, const Scheme& first,
                                     const std::string& second_name, const Scheme& second, double tolerance) {
  const VerifyOptions options{Tolerances::scaled_to(tolerance)};
  return {verify_loaded(first_name, {first, {}}, options), verify_loaded(second_name, {second, {}}, options),
          compare_schemes(first, second, tolerance)};
}

std::string difference_text(const Verified& first, const Verified& second, const SchemeDifference& difference,
                            std::size_t width) {
  Page page(width);
  const std::size_t count = difference.entries.size();
  if (difference.same) {
    const double largest = difference.largest.value_or(0);
    page.line("SAME: they are one method" + (largest == 0 ? "" : fmt::format(", to within {:.1e}", largest)));
  } else if (count > 0 && difference.largest) {
    page.line(fmt::format("DIFFERENT: {} {}, by up to {:.2g}", count,
                          count == 1 ? "entry differs" : "entries differ", difference.largest.value_or(0)));
  } else {
    page.line("DIFFERENT: they are not one method");
  }
  page.table({{"first", first.where}, {"second", second.where}});
  page.list("Notes", difference.notes);

  Rows entries = {{"", "first", "second", "difference"}};
  for (std::size_t k = 0; k < std::min(count, listed_entries); ++k) {
    const EntryDifference& x = difference.entries[k];
    entries.push_back({x.entry, shortened(x.first), shortened(x.second), number(x.difference, 3)});
  }
  if (count > 0) page.section("Entries", entries);
  if (count > listed_entries)
    page.line(fmt::format("  and {} more, which the JSON lists", count - listed_entries));

  Rows properties = {{"", "first", "second"}};
  for (const PropertyPair& x : property_differences(first, second))
    properties.push_back({x.name, x.first, x.second});
  if (properties.size() > 1) page.section("Properties", properties);
  return page.text();
}

}  // namespace tabopt
