#pragma once

#include <span>
#include <string>
#include <vector>

#include "design/property.hpp"

namespace tabopt::optimizer {

/// The one list from which every command builds its problem.
std::span<const Property* const> all_properties();

// Those that `tune` also looks for in a published scheme.
extern const Property abscissae_property;
extern const Property equal_diagonals_property;
extern const Property stability_property;

/// Every entry fixed at 0, and nothing asked for yet.
Specification blank_specification(const Layout& layout, std::vector<Colour> parts);

/// The schemes with the zeros of this one. It asks for nothing else.
Specification zeros_of(const Scheme& scheme);

/// The schemes that are no worse than an original. It has no objective yet.
struct Replacement {
  Specification spec;
  std::vector<std::string> kept;  ///< The names of the properties that it has, and that are not released.
};

Replacement replacement_for(const Original& original, const ReadingTerms& terms);

/// Adds the claims of a scheme with rounded digits, and the linear relations that hold to `tolerance`.
void read_pattern(const Scheme& scheme, double tolerance, Specification& spec);

/// The equations or the limits that such a scheme has to within `tolerance`.
std::vector<NearProperty> near_properties(const Scheme& scheme, double tolerance, Trait trait);

/// Whether a scheme passes the checks that certify what a problem imposes of one property.
bool meets(const Scheme& scheme, const Property& property, const Problem& problem, double tolerance);

/// Whether a scheme has a property's linear relations to within `tolerance`.
bool has_pattern(const Scheme& scheme, const Property& property, double tolerance);

}  // namespace tabopt::optimizer
