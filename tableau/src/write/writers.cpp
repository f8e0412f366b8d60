#include "write/writers.hpp"

#include <algorithm>

#include "write/formula.hpp"

namespace tabopt::writing {

std::vector<NamedPart> parts_of(const Scheme& scheme) {
  std::vector<NamedPart> parts;
  if (scheme.explicit_part) parts.push_back({"explicit", *scheme.explicit_part});
  if (scheme.implicit_part) parts.push_back({"implicit", *scheme.implicit_part});
  return parts;
}

std::string one_line(std::string_view text) {
  std::string line(text);
  std::replace_if(
      line.begin(), line.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return line;
}

std::vector<std::pair<std::string, std::string>> described(const Scheme& scheme) {
  const Claims& claims = scheme.claims;
  std::vector<std::pair<std::string, std::string>> keys;
  if (!scheme.name.empty()) keys.emplace_back("name", one_line(scheme.name));
  if (!scheme.source.empty()) keys.emplace_back("source", one_line(scheme.source));
  if (claims.order) keys.emplace_back("order", std::to_string(*claims.order));
  if (claims.embedded_order) keys.emplace_back("embedded_order", std::to_string(*claims.embedded_order));
  if (claims.stability != Stability::none)
    keys.emplace_back("stability", claims.stability == Stability::a_stable ? "A-stable" : "L-stable");
  if (claims.ssp) keys.emplace_back("ssp", formula(*claims.ssp, Dialect::plain));
  if (claims.ssp_ratio) keys.emplace_back("ssp_ratio", formula(*claims.ssp_ratio, Dialect::plain));
  return keys;
}

}  // namespace tabopt::writing
