#pragma once

#include <fracflow/mesh.hpp>
#include <span>
#include <vector>

namespace benchmark {

/// A number for each point. Planes across the longest axis part them into the ranges that begin at
/// `starts`, whose last entry is their count. Within each they follow Morton's curve, so that
/// neighbours in space are near in memory.
[[nodiscard]] std::vector<int> local_order(const std::vector<fracflow::Point>& points,
                                           std::span<const int> starts);

}  // namespace benchmark
