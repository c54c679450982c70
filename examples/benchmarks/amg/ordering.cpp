#include "ordering.hpp"

#include <algorithm>
#include <cstdint>

#include "mesh/point.hpp"

namespace benchmark {
namespace {

constexpr int bits = 10;

/// Puts two zeros after each bit.
std::uint32_t spread(std::uint32_t n) {
  n = (n | n << 16U) & 0x030000ffU;
  n = (n | n << 8U) & 0x0300f00fU;
  n = (n | n << 4U) & 0x030c30c3U;
  return (n | n << 2U) & 0x09249249U;
}

}  // namespace

std::vector<int> local_order(const std::vector<fracflow::Point>& points,
                             std::span<const int> starts) {
  using namespace fracflow::detail;
  const Box box = bounding_box(points);
  const fracflow::Point extent = box.high - box.low;
  const auto axis = std::ranges::max_element(extent) - extent.begin();
  // The key stands in the upper half of each entry, and the point's index in the lower.
  std::vector<std::uint64_t> entries(points.size());
  const auto index_of = [](std::uint64_t entry) { return entry & 0xffffffffU; };
  const auto step_of = [&](std::uint64_t entry, std::ptrdiff_t a, double steps) {
    return static_cast<std::uint32_t>((points[index_of(entry)][a] - box.low[a]) / extent[axis] *
                                      (steps - 1));
  };
  for (std::size_t i = 0; i < entries.size(); ++i)
    entries[i] = std::uint64_t{step_of(i, axis, 1e9)} << 32U | i;
  for (std::size_t r = 0; r + 1 < starts.size(); ++r) {
    const auto begin = entries.begin() + starts[r];
    const auto end = entries.begin() + starts[r + 1];
    std::nth_element(begin, end, entries.end());
    std::transform(begin, end, begin, [&](std::uint64_t entry) {
      std::uint64_t key = 0;
      for (int a = 0; a < 3; ++a) key |= spread(step_of(entry, a, 1 << bits)) << a;
      return key << 32U | index_of(entry);
    });
    std::sort(begin, end);
  }
  std::vector<int> numbers(points.size());
  for (std::size_t k = 0; k < entries.size(); ++k)
    numbers[index_of(entries[k])] = static_cast<int>(k);
  return numbers;
}

}  // namespace benchmark
