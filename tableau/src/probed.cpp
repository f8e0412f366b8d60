#include <algorithm>

#include <tabopt/tableau/probed.hpp>
#include <tabopt/tableau/scheme_json.hpp>

#include "keys.hpp"

namespace tabopt {

bool is_probed(const Scheme& scheme) {
  const auto key = std::ranges::find(scheme.extra, probed_key, &ExtraKeys::value_type::first);
  return key != scheme.extra.end() && key->second == json_string(probed_precision);
}

void set_probed(Scheme& scheme, bool probed) {
  // Any other value under this key is the user's own note.
  if (probed == is_probed(scheme)) return;
  std::erase_if(scheme.extra, [](const auto& key) { return key.first == probed_key; });
  if (probed) scheme.extra.emplace_back(probed_key, json_string(probed_precision));
}

}  // namespace tabopt
