#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>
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

}  // namespace

CheckedExport checked_export(Scheme scheme, ExportFormat format, bool blend, std::optional<int> digits) {
  if (digits && (*digits < 1 || *digits > 1000))
    throw InputError("digits", "expected a number from 1 to 1000");
  if (blend) scheme = blend_as_pair(scheme);
  if (format == ExportFormat::arkode || format == ExportFormat::petsc) measure_orders(scheme);
  if (digits) scheme = with_rounded_decimals(scheme, *digits);
  CheckedExport result{export_scheme(scheme, format), {}};
  const ClaimsReport report = check_claims(scheme);
  if (const ClaimResult* failure = report.first_failure())
    result.warnings.push_back(
        fmt::format("the exported scheme fails the check '{}'; 'tabopt verify' says why", failure->claim));
  return result;
}

}  // namespace tabopt
