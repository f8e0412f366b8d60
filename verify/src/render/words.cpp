#include "render/words.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/text_layout.hpp>

namespace tabopt::rendering {
namespace {

constexpr std::size_t listed_items = 24;

std::string power_of_h(int order) {
  return order == 1 ? "h" : fmt::format("h^{}", order);
}

}  // namespace

void Page::line(const std::string& text) {
  text_ += wrap_text(printable(text), "  ", width_) + "\n";
}

void Page::table(const Rows& rows) {
  text_ += "\n" + layout_table(rows, "", width_);
}

void Page::section(const std::string& title, const Rows& rows) {
  if (rows.empty()) return;
  text_ += "\n";
  line(title);
  text_ += layout_table(rows, "  ", width_);
}

void Page::list(const std::string& title, const Row& sentences) {
  if (sentences.empty()) return;
  text_ += "\n";
  line(title);
  for (const std::string& sentence : sentences) line("  " + sentence);
}

std::string joined(const Row& items, const char* separator) {
  std::string text;
  for (std::size_t k = 0; k < std::min(items.size(), listed_items); ++k)
    text += (k == 0 ? "" : separator) + items[k];
  return items.size() > listed_items ? fmt::format("{} and {} more", text, items.size() - listed_items)
                                     : text;
}

std::string number(double x, int digits) {
  return fmt::format("{:.{}g}", x == 0 ? 0 : x, digits);
}

std::string yes_or_no(bool yes) {
  return yes ? "yes" : "no";
}

void add_term(std::string& sum, std::string coefficient, const std::string& factor) {
  const bool negative = coefficient.front() == '-';
  if (negative) coefficient.erase(0, 1);
  if (coefficient == "0") return;
  sum += sum.empty() ? (negative ? "-" : "") : (negative ? " - " : " + ");
  sum += factor.empty() ? coefficient : coefficient == "1" ? factor : coefficient + " " + factor;
}

std::string order_text(const OrderReport& order) {
  return fmt::format("{}{}", order.at_least ? ">= " : "", order.order);
}

std::string accuracy_text(const OrderReport& order) {
  if (order.order == 0) return "-";
  return order.exact ? "exactly" : fmt::format("to {} digits", order.digits);
}

std::string stability_word(const std::optional<StabilityReport>& stability) {
  if (!stability) return "-";
  return stability->verdict.l_stable ? "L-stable" : stability->verdict.a_stable ? "A-stable" : "not A-stable";
}

std::string shortened(const Coefficient& x, int digits) {
  if (x.text().size() <= static_cast<std::size_t>(digits) + 3) return x.text();
  const std::string rounded = decimal_text(to_rational(x), digits);
  if (rounded.size() > static_cast<std::size_t>(digits) + 7) return number(x.to_double(), digits);
  return Coefficient(rounded) == x ? rounded : rounded + "...";
}

std::string reducibility_text(const Reducibility& reducibility) {
  Row facts;
  if (!reducibility.unused.empty()) {
    facts.push_back(fmt::format(
        "b does not use stage{} {}", reducibility.unused.size() == 1 ? "" : "s",
        joined(map_entries(reducibility.unused, [](std::size_t k) { return std::to_string(k); }))));
  }
  for (const auto& [first, later] : reducibility.equal)
    facts.push_back(fmt::format("stage {} equals stage {}", later, first));
  return facts.empty() ? "no" : joined(facts, "; ");
}

std::string match_text(const CatalogueMatch& match) {
  std::string text = fmt::format(
      "{}{}{}{} ({})", match.equal ? "" : "nearly ", match.swapped ? "the embedded method of " : "",
      match.part.empty() ? "" : fmt::format("the {} part of ", match.part), match.name, match.title);
  if (match.equal) return text;
  if (match.entries.empty()) return fmt::format("{}, to within {:.1e}", text, match.distance);
  const auto slip = [](const EntryDifference& x) {
    return fmt::format("{} = {}, not {}", x.entry, shortened(x.second), shortened(x.first));
  };
  return text + ", which has " + joined(map_entries(match.entries, slip), ", and ");
}

std::string stiff_error_text(const StiffLimit& limit, bool algebraic) {
  if (!limit.order) return "-";
  const int order = algebraic ? limit.order->algebraic : limit.order->differential;
  const int of_epsilon = algebraic ? limit.order->algebraic_epsilon : limit.order->differential_epsilon;
  if (order == 0) return "O(1)";
  if (!limit.damped || of_epsilon >= order) return power_of_h(order);
  return power_of_h(order) + " + epsilon" + (of_epsilon == 0 ? "" : " " + power_of_h(of_epsilon));
}

}  // namespace tabopt::rendering
