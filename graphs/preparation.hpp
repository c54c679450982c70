#pragma once

#include "stepping/executor.hpp"

namespace fracflow::detail {

/// From a mesh to its faces, its network and its ordered subdomains. Throws InputError.
[[nodiscard]] std::shared_ptr<const Layout> prepare_layout(Executor& executor,
                                                           std::shared_ptr<const Mesh> mesh,
                                                           const Problem& problem,
                                                           const Options& options);

}  // namespace fracflow::detail
