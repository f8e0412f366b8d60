#include <optional>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/three_star.hpp>
#include <tabopt/verify/checked_export.hpp>
#include <tabopt/verify/verify.hpp>

namespace tabopt {
namespace {

/// ARKODE and PETSc must be told the orders, so those that the scheme does not claim are measured.
void measure_orders(Scheme& scheme) {
  const auto has_embedding = [](const std::optional<Part>& part) {
    return !part || !part->b_embedded.empty();
  };
  const bool embedded = has_embedding(scheme.explicit_part) && has_embedding(scheme.implicit_part);
  Claims& claims = scheme.claims;
  if (claims.order && (claims.embedded_order || !embedded)) return;
  const Report report = verify(scheme);
  if (!claims.order) claims.order = report.order().order;
  if (*claims.order == 0) {
    throw InputError(
        excerpt(scheme.name),
        "the weights do not sum to 1, so there is no order to declare; 'tabopt verify' says why");
  }
  const auto& measured = report.pair ? report.pair->embedded_order : report.stiff_part().embedded_order;
  if (!claims.embedded_order && embedded && measured) claims.embedded_order = measured->order;
}

ExportFormat chosen_export_format(const ExportOptions& options) {
  if (options.format) return *options.format;
  if (options.output.empty()) return ExportFormat::text;
  if (const auto format = export_format_of(options.output)) return *format;
  throw InputError(options.output.string(),
                   "the name does not tell the format; give --to, or `to` in Python");
}

}  // namespace

void check_export_digits(int digits) {
  if (digits < 1 || digits > 1000) throw InputError("expected a number from 1 to 1000");
}

CheckedExport checked_export(Scheme scheme, const ExportOptions& options) {
  const ExportFormat format = chosen_export_format(options);
  try {
    if (options.digits) check_export_digits(*options.digits);
  } catch (const InputError& error) {
    throw InputError("digits", error.what());
  }
  if (options.blend) scheme = blend_as_pair(scheme);
  if (options.name) scheme.name = *options.name;
  if (format == ExportFormat::arkode || format == ExportFormat::petsc) measure_orders(scheme);
  const bool had_lists = three_star_lists(scheme.explicit_part).has_value();
  std::optional<Scheme> unrounded;
  if (options.digits) unrounded = std::exchange(scheme, with_rounded_decimals(scheme, *options.digits));
  CheckedExport result{export_scheme(scheme, format), export_warnings(scheme, format)};
  if (had_lists && !three_star_lists(scheme.explicit_part))
    result.warnings.emplace_back(
        "the 3S* lists are left out, as with so few digits they no longer give the tableau; ask for more");
  const ClaimsReport report = check_claims(scheme);
  if (const ClaimResult* failure = report.first_failure()) {
    const bool held_unrounded = unrounded && check_claims(*unrounded).ok();
    result.warnings.push_back(
        fmt::format("the exported scheme fails the check '{}'{}", failure->claim,
                    held_unrounded ? " only because it is rounded; keep more digits if anyone will copy them"
                                   : "; 'tabopt verify' says why"));
  }
  return result;
}

CheckedExport checked_export(Scheme scheme, ExportFormat format, bool blend, std::optional<int> digits) {
  return checked_export(std::move(scheme), ExportOptions{.format = format, .blend = blend, .digits = digits});
}

}  // namespace tabopt
