#include "mesh/checked_mesh.hpp"

namespace fracflow::detail {
namespace {

/// The pointer's deleter.
struct ReceiptHolder {
  std::shared_ptr<const Mesh> mesh;
  std::shared_ptr<MeshReceipt> receipt;

  void operator()(const Mesh* /*held*/) { *this = {}; }
};

}  // namespace

std::shared_ptr<const Mesh> with_receipt(std::shared_ptr<const Mesh> mesh,
                                         std::shared_ptr<MeshReceipt> receipt) {
  const Mesh* address = mesh.get();
  return {address, ReceiptHolder{std::move(mesh), std::move(receipt)}};
}

MeshReceipt* receipt_of(const std::shared_ptr<const Mesh>& mesh) {
  const auto* holder = std::get_deleter<ReceiptHolder>(mesh);
  return holder != nullptr && holder->mesh == mesh ? holder->receipt.get() : nullptr;
}

}  // namespace fracflow::detail
