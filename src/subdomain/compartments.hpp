#pragma once

/// A compartment is a part of a subdomain whose cells are joined by strong faces. Barriers, steps
/// in conductivity, slivers and necks all make a face weak beside the best faces of its cells.

#include "linalg/vector.hpp"
#include "subdomain/subdomain.hpp"

namespace fracflow::detail {

/// For each of Subdomain::ports. `exchange_resistances` are those of a RockModel.
[[nodiscard]] std::vector<Subdomain::Attachment> attachments_of(const Domain& domain,
                                                                const Rock& rock,
                                                                const Vector& exchange_resistances,
                                                                const Subdomain& sub);

}  // namespace fracflow::detail
