#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <tabopt/verify/report.hpp>

#include "design/constraint.hpp"

namespace tabopt::optimizer {

/// The scheme that is to be improved, and what `verify` says of it.
struct Original {
  Scheme scheme;
  Report report;
};

/// Which schemes may replace it.
struct ReadingTerms {
  std::vector<std::string> released;
  std::size_t added_stages = 0;
  /// The share by which a limit may be missed. The order conditions may fix it at the old value, which is
  /// known only so well.
  double slack = 1e-9;
  std::vector<ConstraintPointer> constraints{};  ///< The user's, which are released by their names too.
};

/// What a scheme has but for the rounding of its digits, and need not claim. Polishing would lose it by
/// chance, since it lies on the edge of the schemes that have it.
struct NearProperty {
  std::string name;  ///< Such as "the 2N form".
  std::function<void(Specification&)> impose;
};

/// The kinds of thing that can be read off rounded digits.
enum class Trait {
  pattern,   ///< Linear relations, such as b~ = b.
  equation,  ///< Further orders, the behaviour at infinity, and special forms.
  /// Stability limits. An optimised one collapses where rounding lifts |R| above 1 at a point at which it
  /// touches 1.
  limit,
};

/// The conditions of a high order are small themselves, so on rounded digits they must also hold to this
/// share of their size.
inline constexpr double near_share = 1e-2;

/// A scheme from which the properties read themselves.
///
/// On exact digits, all that is found goes into `spec`, which then holds the schemes that are no worse. On
/// rounded digits one Trait is sought at a time. A pattern goes into `spec`; equations and limits are only
/// collected, since polishing tries them one by one.
class Reading {
 public:
  Reading(const Original& original, const ReadingTerms& terms, Specification& target);
  Reading(const Scheme& given, double rounding, Trait sought, Specification& target);

  const Scheme& scheme;
  Specification& spec;
  const double tolerance;  ///< Numbers this close are meant as equal.

  [[nodiscard]] bool rounded() const { return sought_.has_value(); }
  [[nodiscard]] bool seeks(Trait trait) const { return !sought_ || sought_ == trait; }
  [[nodiscard]] Tableau<double> tableau(Colour part) const;
  [[nodiscard]] bool has_weights(Colour part, bool embedded) const;
  [[nodiscard]] bool equal(std::span<const double> x, std::span<const double> y) const;
  /// The whole scheme, and then each part of a pair.
  [[nodiscard]] std::vector<std::vector<Colour>> whole_and_parts() const;
  /// Such as "the implicit part's embedded order".
  [[nodiscard]] std::string name(const std::vector<Colour>& parts, bool embedded,
                                 const std::string& what) const;

  /// Keeps something that the scheme is known to have. Returns true.
  bool keep(NearProperty property);
  bool keep(ConstraintPointer constraint, std::string name = {});
  /// The same, but on rounded digits only if its equations hold to `miss`, or else to the tolerance.
  bool keep_if_near(NearProperty property, std::optional<double> miss = {});
  bool keep_if_near(ConstraintPointer constraint, std::string name, std::optional<double> miss = {});
  /// Keeps a limit of rounded digits. `measure` gives it for inequalities that may miss by its argument.
  bool keep_near_limit(std::string name, const std::function<double(double)>& measure,
                       const std::function<ConstraintPointer(double)>& floor_on);
  /// What `keep_near_limit` first lets them miss by.
  [[nodiscard]] double limit_tolerance() const;
  /// What was kept of rounded digits.
  [[nodiscard]] std::vector<NearProperty> near_properties() && { return std::move(near_); }

  // The rest is for exact digits only.

  [[nodiscard]] const Report& report() const { return *report_; }
  [[nodiscard]] const PartReport& report(Colour part) const;
  /// A limit, with the slack of the terms.
  [[nodiscard]] double floor(double value) const { return value * (1 - slack_); }
  [[nodiscard]] double ceiling(double value) const { return value * (1 + slack_); }
  /// The size of the scheme's largest entry, or one that does no harm.
  [[nodiscard]] double entry_bound() const;
  /// The usual floor on the implicit diagonal, or the scheme's least entry there.
  [[nodiscard]] double least_diagonal() const;
  /// Where one of the scheme's stages lies in `spec`, which may have more.
  [[nodiscard]] std::size_t new_stage(std::size_t stage) const;
  /// The scheme's stage that one of `spec` stands for.
  [[nodiscard]] std::size_t old_stage(std::size_t stage) const;

 private:
  [[nodiscard]] std::size_t copied_stage() const;

  std::optional<Trait> sought_;
  const Report* report_ = nullptr;
  double slack_ = 0;
  std::vector<NearProperty> near_;
};

}  // namespace tabopt::optimizer
