#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include <tabopt/tableau/coefficient.hpp>

namespace tabopt {

using Variables = std::map<std::string, Coefficient, std::less<>>;

/// Evaluates an expression in + - * / ^ ( ) sqrt(), decimals and `variables`. Decimals are read exactly.
/// The text of the result has the variables substituted, so that it stands alone.
/// Throws InputError on bad syntax, division by 0, the root of a negative number, and past limits.hpp.
Coefficient evaluate_expression(std::string_view text, const Variables& variables = {});

}  // namespace tabopt
