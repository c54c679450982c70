#include "mesh/face_table.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>

namespace fracflow::detail {
namespace {

/// The two lowest nodes after the lowest. With it they tell a face from every other.
std::uint64_t face_key(std::span<const int> nodes) {
  std::array<std::uint32_t, 3> lowest{~0U, ~0U, ~0U};
  for (const int node : nodes) {
    auto value = static_cast<std::uint32_t>(node);
    for (std::uint32_t& place : lowest) {
      const std::uint32_t kept = std::min(place, value);
      value = std::max(place, value);
      place = kept;
    }
  }
  return std::uint64_t{lowest[1]} << 32 | lowest[2];
}

}  // namespace

FaceTable::FaceTable(Shape shape, std::span<const int> cells, int node_count)
    : shape_(shape), cells_(cells), starts_(node_count + 2) {
  const ShapeInfo& cell = info(shape);
  const auto for_each_face = [&](const auto& visit) {
    int half_face = 0;
    for (std::size_t first = 0; first < cells.size(); first += cell.nodes) {
      for (int j = 0; j < cell.faces; ++j) {
        int lowest = cells[first + cell.nodes_of_face[j][0]];
        for (int k = 1; k < cell.face_nodes; ++k) {
          lowest = std::min(lowest, cells[first + cell.nodes_of_face[j][k]]);
        }
        visit(half_face++, lowest);
      }
    }
  };
  for_each_face([&](int, int lowest) { ++starts_[lowest + 2]; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  half_faces_.resize(starts_.back());
  for_each_face([&](int half_face, int lowest) { half_faces_[starts_[lowest + 1]++] = half_face; });
  starts_.pop_back();
}

FaceNodes FaceTable::nodes_of_face(int half_face) const {
  const int faces = info(shape_).faces;
  return face_of(nodes_of(cells_, shape_, half_face / faces), shape_, half_face % faces);
}

void FaceTable::link(int begin, int end, std::span<int> next) const {
  std::vector<std::pair<std::uint64_t, int>> bucket;
  for (int node = begin; node < end; ++node) {
    bucket.clear();
    for (int k = starts_[node]; k < starts_[node + 1]; ++k) {
      bucket.emplace_back(face_key(nodes_of_face(half_faces_[k])), half_faces_[k]);
    }
    std::sort(bucket.begin(), bucket.end());
    std::size_t first = 0;
    for (std::size_t k = 0; k < bucket.size(); ++k) {
      const bool closes = k + 1 == bucket.size() || bucket[k + 1].first != bucket[k].first;
      next[bucket[k].second] = bucket[closes ? first : k + 1].second;
      if (closes) first = k + 1;
    }
  }
}

std::vector<int> FaceTable::rings() const {
  std::vector<int> next(half_faces_.size());
  link(0, static_cast<int>(starts_.size()) - 1, next);
  return next;
}

int FaceTable::find(std::span<const int> nodes) const {
  const int lowest = std::ranges::min(nodes);
  if (lowest < 0 || lowest + 1 >= static_cast<int>(starts_.size())) return -1;
  for (int k = starts_[lowest]; k < starts_[lowest + 1]; ++k) {
    const FaceNodes candidate = nodes_of_face(half_faces_[k]);
    if (std::ranges::is_permutation(std::span<const int>(candidate), nodes)) return half_faces_[k];
  }
  return -1;
}

}  // namespace fracflow::detail
