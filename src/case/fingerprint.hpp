#pragma once

/// The hashes by which a case that has been read is told from another.

#include "case/reading.hpp"

namespace fracflow::detail {

/// For CaseInput::fingerprint. Checkpoints hold it, so it must not change between releases.
[[nodiscard]] Hash fingerprint_of(const Reading& reading,
                                  const std::vector<PlannedFracture>& fractures);
/// For CaseInput::layout_key.
[[nodiscard]] Hash layout_key_of(const Reading& reading);

}  // namespace fracflow::detail
