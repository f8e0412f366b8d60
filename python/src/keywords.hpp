#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <string_view>

#include <tabopt/tableau/error.hpp>

#include "bindings.hpp"

namespace tabopt::python {

/// Each throws InputError, with the cause alone. A number may also be a string such as "1/3".
void convert(nb::handle from, bool& to);
void convert(nb::handle from, int& to);
void convert(nb::handle from, std::uint64_t& to);
void convert(nb::handle from, double& to);
void convert(nb::handle from, std::string& to);
/// The bytes of a path; empty for none.
void convert(nb::handle from, std::filesystem::path& to);
/// One string, or any number of them.
void convert(nb::handle from, std::vector<std::string>& to);
/// One number, or any number of them. The counts must be positive.
void convert(nb::handle from, std::vector<double>& to);
void convert(nb::handle from, std::vector<std::size_t>& to);
/// A Scheme of the core.
void convert(nb::handle from, Scheme& to);

template <class Value>
void convert(nb::handle from, std::optional<Value>& to) {
  convert(from, to.emplace());
}

/// The position of a string among `words`, in any letter case and with underscores for hyphens.
std::size_t index_among(nb::handle from, const std::vector<std::string>& words);

/// A call's keyword arguments, which are a command's long options with underscores. None stands for the
/// default.
class Keywords {
 public:
  explicit Keywords(nb::dict given) : given_(std::move(given)) {}

  /// Stores the argument, if it was given. `option` has hyphens or underscores.
  template <class Value>
  bool take(std::string_view option, Value& value) {
    return visit(option, [&](nb::handle from) { convert(from, value); });
  }

  /// An InputError from `check` gets the argument's name.
  template <class Value>
  bool take(std::string_view option, Value& value, void (*check)(Value)) {
    return visit(option, [&](nb::handle from) {
      convert(from, value);
      check(value);
    });
  }

  template <class Value, class Meaning>
  bool take(std::string_view option, Value& value,
            const std::vector<std::pair<std::string, Meaning>>& choices) {
    std::vector<std::string> words;
    words.reserve(choices.size());
    for (const auto& choice : choices) words.push_back(choice.first);
    return visit(option, [&](nb::handle from) { value = choices[index_among(from, words)].second; });
  }

  /// Arguments that Python takes itself, and which a misspelt one may mean.
  void know(std::initializer_list<const char*> names) {
    known_.insert(known_.end(), names.begin(), names.end());
  }

  /// Throws InputError if an argument was never asked for.
  void finish(std::string_view function) const;

  static std::string keyword_of(std::string_view option);

 private:
  template <class Store>
  bool visit(std::string_view option, const Store& store) {
    const std::string& name = known_.emplace_back(keyword_of(option));
    if (!given_.contains(name.c_str())) return false;
    const nb::object from = given_[name.c_str()];
    try {
      if (!from.is_none()) store(from);
    } catch (const InputError& error) {
      throw InputError(name, error.what());
    }
    return !from.is_none();
  }

  nb::dict given_;
  std::vector<std::string> known_;
};

}  // namespace tabopt::python
