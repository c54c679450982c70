#pragma once

/// What a host can give a case that TOML cannot hold. The case takes it by `{ given = "NAME" }`.

#include <fracflow/law.hpp>
#include <fracflow/mesh.hpp>
#include <functional>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace fracflow {

/// A coefficient that is worked out for many points at once. It gets all the centroids at which
/// its key is read in one call, for each time if it varies, and the odd other point alone. The
/// coordinates are those of the case's formulas. It may be called from several threads at once.
struct ArrayField {
  std::function<void(std::span<const Point> x, double t, std::span<double> values)> function{};
  bool varies_in_time = false;
};

/// A mesh in place of a mesh file. Its `regions` are the numbers of the rock's groups.
struct GroupedMesh {
  /// Elements of a lower dimension than the cells, for a fracture's `region` or a boundary's `on`.
  struct Group {
    std::string name{};
    Shape shape = Shape::segment;
    std::vector<int> nodes{};
  };

  Mesh mesh{};
  std::vector<Group> groups{};
};

/// A vector is a coefficient with a value for each cell of the rock, or each face of a fracture.
/// A Law stands for the `m` of the type "formula", and must be a custom one.
using Given = std::variant<std::vector<double>, ArrayField, Law, GroupedMesh>;

}  // namespace fracflow
