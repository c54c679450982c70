/// The `length` and `gauss` of a fracture's formulas.

#include <numbers>

#include "case/reading.hpp"
#include "mesh/shape.hpp"
#include "network/random_numbers.hpp"

namespace fracflow::detail {
namespace {

/// Its length or area as it is given, before any clipping.
double given_size(const Reading& reading, const PlannedFracture& fracture) {
  double size = 0;
  if (fracture.group != nullptr) {
    const Mesh& mesh = reading.file_mesh->mesh;
    const Shape shape = face_shape(mesh.shape);
    for (int k = 0; k < std::ssize(fracture.group->elements); ++k) {
      const std::span<const int> nodes = nodes_of(fracture.group->members, shape, k);
      // A face that is not on the mesh is refused later, with a better message.
      if (std::ranges::count(nodes, -1) == 0) size += measure_of(mesh.nodes, nodes, shape);
    }
  }
  for (const Polygon& piece : fracture.pieces) {
    if (reading.frame().dimension == 3) {
      size += area_of(piece);
    } else {
      for (std::size_t k = 1; k < piece.size(); ++k) size += norm(piece[k] - piece[k - 1]);
    }
  }
  return size;
}

/// Of what the user wrote to make this fracture, and of nothing that other entries can change.
Hash identity_of(const Reading& reading, const PlannedFracture& fracture) {
  const Setting& entry = fracture.layers.front();
  Hash hash;
  if (entry["random"]) {
    hash.add(seed_of(reading, entry["random"]));
  } else if (const Setting seed = reading.root["seed"]) {
    hash.add(static_cast<std::uint64_t>(seed.whole(0)));
  }
  std::string_view name = fracture.name;
  if (entry["name"]) return hash.add(name);
  if (entry["points"]) return hash.add(fracture.pieces[0]);
  if (entry["file"]) {
    // Without its folder, which can be spelled in many ways.
    const std::string path = entry["file"].text();
    hash.add(std::string_view(path).substr(path.find_last_of("/\\") + 1));
  }
  // An id that another entry has taken gets its entry's position in front.
  const std::size_t digits = name.find_first_not_of("0123456789");
  if (digits != std::string_view::npos && name[digits] == ':') name.remove_prefix(digits + 1);
  return hash.add(name);
}

}  // namespace

FractureTraits traits_of(const Reading& reading, const PlannedFracture& fracture,
                         const Formula& formula) {
  FractureTraits traits;
  if (formula.uses_any("length")) {
    const double size = given_size(reading, fracture);
    traits.length = reading.frame().dimension == 2 ? size : 2 * std::sqrt(size / std::numbers::pi);
  }
  if (formula.uses_any("gauss")) {
    const std::string digits = identity_of(reading, fracture).hex().substr(0, 16);
    traits.gauss = RandomNumbers(std::stoull(digits, nullptr, 16)).normal();
  }
  return traits;
}

}  // namespace fracflow::detail
