#pragma once

#include <functional>

namespace fracflow::detail {

/// A parallel loop that is safe inside a node: it runs to its end even if the graph is cancelled,
/// and its thread takes up no other node while it waits.
void for_each_index(int count, const std::function<void(int index)>& body);

/// The same over consecutive pieces of [0, count), each `length` long but the last.
void for_each_range(int count, int length, const std::function<void(int begin, int end)>& body);

}  // namespace fracflow::detail
