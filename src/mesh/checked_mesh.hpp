#pragma once

/// A reader checks a mesh itself, so as to name the file's elements. This hands that work on to the
/// solver inside the mesh's pointer, where the public API does not show it.

#include <fracflow/mesh.hpp>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "mesh/face_table.hpp"

namespace fracflow::detail {

struct PairedFaces {
  FaceTable table;
  std::vector<int> rings;
};

/// Goes with a mesh whose cells have been found sound.
class MeshReceipt {
 public:
  explicit MeshReceipt(PairedFaces faces) : faces_(std::move(faces)) {}

  /// Only the first caller gets them, so that they take no memory while it solves.
  [[nodiscard]] std::optional<PairedFaces> take_faces() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(faces_, std::nullopt);
  }

 private:
  std::mutex mutex_;
  std::optional<PairedFaces> faces_;
};

/// A pointer to the same mesh that carries the receipt.
[[nodiscard]] std::shared_ptr<const Mesh> with_receipt(std::shared_ptr<const Mesh> mesh,
                                                       std::shared_ptr<MeshReceipt> receipt);
/// Null if it carries none.
[[nodiscard]] MeshReceipt* receipt_of(const std::shared_ptr<const Mesh>& mesh);

}  // namespace fracflow::detail
