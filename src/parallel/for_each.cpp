#include "parallel/for_each.hpp"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>

namespace fracflow::detail {

void for_each_index(int count, const std::function<void(int index)>& body) {
  if (count <= 1) {
    if (count == 1) body(0);
    return;
  }
  tbb::this_task_arena::isolate([&] {
    tbb::task_group_context context(tbb::task_group_context::isolated);
    tbb::parallel_for(0, count, body, tbb::simple_partitioner(), context);
  });
}

void for_each_range(int count, int length, const std::function<void(int begin, int end)>& body) {
  for_each_index((count + length - 1) / length, [&](int piece) {
    const int begin = piece * length;
    body(begin, begin + std::min(length, count - begin));
  });
}

}  // namespace fracflow::detail
