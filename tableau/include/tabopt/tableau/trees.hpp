#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace tabopt {

/// Which tableau a vertex stands for.
enum class Colour : std::uint8_t { explicit_part, implicit_part };

enum class Colouring {
  single,            ///< One tableau: every vertex has the explicit colour.
  shared_abscissae,  ///< A pair with c~ = c: the colour of a leaf does not matter, so leaves are explicit.
  full,              ///< Any pair.
};

/// A rooted tree whose vertices, the root apart, are coloured. The root takes the colour of the weights
/// that it is paired with. Each tree but the single vertex is the Butcher product of two smaller ones:
/// `branch`, with its root coloured `branch_colour`, grafted onto the root of `stem`.
struct RootedTree {
  int order = 1;
  std::uint64_t density = 1;   ///< gamma(t): the order condition is Phi(t) = 1 / gamma(t).
  std::uint64_t symmetry = 1;  ///< sigma(t): the number of automorphisms that keep the colours.
  std::size_t stem = 0;
  std::size_t branch = 0;
  Colour branch_colour = Colour::explicit_part;
  int branch_copies = 0;  ///< How many children of the root equal the coloured branch.
  bool has_explicit_vertex = false;
  bool has_implicit_vertex = false;
};

/// All rooted trees up to some order, sorted by order (Hairer, Norsett and Wanner, Solving ODEs I, II.2,
/// II.15).
class Forest {
 public:
  explicit Forest(Colouring colouring, int order = 1);

  /// Adds the trees up to `order`. Indices stay valid.
  void grow_to(int order);

  const RootedTree& operator[](std::size_t index) const { return trees_[index]; }
  /// The trees of one order have the indices from begin_of(order) up to, but without, end_of(order).
  [[nodiscard]] std::size_t begin_of(int order) const { return ends_[order - 1]; }
  [[nodiscard]] std::size_t end_of(int order) const { return ends_[order]; }

  /// The elementary weight in vector notation, such as "b~ . (c * A~ c)": `*` multiplies entry by entry,
  /// and `~` marks the explicit tableau of a pair.
  [[nodiscard]] std::string formula(std::size_t index, Colour root) const;

 private:
  void graft(std::size_t stem, std::size_t branch, Colour colour);
  [[nodiscard]] std::string children_formula(std::size_t index) const;
  [[nodiscard]] const char* mark(Colour colour) const;

  Colouring colouring_;
  std::vector<RootedTree> trees_;
  std::vector<std::size_t> ends_;
};

}  // namespace tabopt
