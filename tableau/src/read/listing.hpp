#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <tabopt/tableau/load.hpp>

#include "read/array.hpp"

/// The named values of a source file, a list of entries or a JSON document, and the methods among them.
namespace tabopt::reading {

struct Scope {
  enum class Kind : std::uint8_t {
    block,
    definition,  ///< A function, a class or a module.
    branch,
    loop,
    arguments,  ///< Of a call; also a dictionary.
    binding     ///< Arguments whose positions say what they are, whatever names they had before.
  };

  std::size_t parent = 0;  ///< Scope 0 is the file.
  Kind kind = Kind::block;
  std::string label{};
  std::size_t line = 0;
};

/// What a name held when it was set anew, or at the end. Values that have no name are listed too.
struct Variable {
  std::string name;
  std::size_t line = 0;  ///< Where it was first set.
  std::size_t scope = 0;
  Array value{};
  std::string error{};                 ///< Why it has no value, with the line; empty if it has one.
  std::string comment{};               ///< The comment or title above it.
  std::vector<std::size_t> sources{};  ///< The variables that it was computed from.
  bool numbers = false;                ///< It holds numbers of its own, which must be used or reported.
  bool alias = false;                  ///< An argument that only passes its one source on.
  bool meant_as_array = false;         ///< Despite its error.
  bool passing = false;                ///< A function's parameter, or set where control flow decides.
  bool gathered = false;               ///< Put together from names such as a21 and a31.
  std::string warning{};               ///< Why the running code holds another value, with the line.
};

struct Listing {
  std::vector<Variable> variables;
  std::vector<Scope> scopes{1};
  /// Comments such as "order: 3" before all code, as tabopt's exports have them.
  std::vector<Variable> header{};
  std::vector<std::string> assumptions{};
};

/// Lists the file again, with another value for one variable.
using Relist = std::function<Listing(std::size_t variable, const Coefficient& value)>;

/// Appends an array for each family of numbers or rows whose names end in indices.
void gather_families(Listing& listing);

/// Every method of the listing. Throws NoTableau if there is none, and the first error if none can be read.
std::vector<ListedMethod> methods_of(Listing listing, const Relist& relist = {});

/// Names the numbers of a listing that has no method.
std::vector<std::string> unused_numbers(const Listing& listing);

}  // namespace tabopt::reading
