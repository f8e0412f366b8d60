#include <tuple>

#include <tabopt/tableau/trees.hpp>

namespace tabopt {

Forest::Forest(Colouring colouring, int order) : colouring_(colouring), trees_(1), ends_{0, 1} {
  grow_to(order);
}

void Forest::grow_to(int order) {
  for (int n = static_cast<int>(ends_.size()); n <= order; ++n) {
    for (std::size_t branch = 0; branch < end_of(n - 1); ++branch) {
      const bool both_colours =
          colouring_ == Colouring::full || (colouring_ == Colouring::shared_abscissae && branch != 0);
      const int stem_order = n - trees_[branch].order;
      for (std::size_t stem = begin_of(stem_order); stem < end_of(stem_order); ++stem) {
        graft(stem, branch, Colour::explicit_part);
        if (both_colours) graft(stem, branch, Colour::implicit_part);
      }
    }
    ends_.push_back(trees_.size());
  }
}

/// Children are grafted in increasing order only, so each tree arises once.
void Forest::graft(std::size_t stem, std::size_t branch, Colour colour) {
  const RootedTree base = trees_[stem];
  const RootedTree child = trees_[branch];
  const auto last = std::tie(base.branch, base.branch_colour);
  if (std::tie(branch, colour) < last) return;

  const int copies = std::tie(branch, colour) == last ? base.branch_copies + 1 : 1;
  const int order = base.order + child.order;
  trees_.push_back({
      .order = order,
      .density = base.density / base.order * order * child.density,
      .symmetry = base.symmetry * child.symmetry * copies,
      .stem = stem,
      .branch = branch,
      .branch_colour = colour,
      .branch_copies = copies,
      .has_explicit_vertex =
          base.has_explicit_vertex || child.has_explicit_vertex || colour == Colour::explicit_part,
      .has_implicit_vertex =
          base.has_implicit_vertex || child.has_implicit_vertex || colour == Colour::implicit_part,
  });
}

const char* Forest::mark(Colour colour) const {
  return colouring_ != Colouring::single && colour == Colour::explicit_part ? "~" : "";
}

std::string Forest::formula(std::size_t index, Colour root) const {
  const std::string weights = std::string("b") + mark(root);
  return index == 0 ? "sum(" + weights + ")" : weights + " . " + children_formula(index);
}

std::string Forest::children_formula(std::size_t index) const {
  std::string product;
  int factors = 0;
  for (; index != 0; ++factors) {
    const RootedTree& tree = trees_[index];
    const bool leaf = tree.branch == 0;
    std::string factor = leaf ? "c" : "A";
    if (!leaf || colouring_ == Colouring::full) factor += mark(tree.branch_colour);
    if (!leaf) factor += " " + children_formula(tree.branch);
    if (tree.branch_copies > 1) {
      if (!leaf) factor = "(" + factor.append(")");
      factor += "^" + std::to_string(tree.branch_copies);
    }
    product.insert(0, factors == 0 ? factor : factor + " * ");
    for (int copy = 0; copy < tree.branch_copies; ++copy) index = trees_[index].stem;
  }
  return factors > 1 ? "(" + product + ")" : product;
}

}  // namespace tabopt
