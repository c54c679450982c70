#pragma once

/// `{ given = "NAME" }`: the arrays, functions, laws and meshes of a host.

#include <fracflow/cases/given.hpp>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "case/setting.hpp"
#include "formats/labelled_mesh.hpp"

namespace fracflow::detail {

struct Reading;
struct PlannedFracture;
class SampledField;

using GivenValues = std::map<std::string, std::shared_ptr<const Given>>;

/// A coefficient that was given, until the mesh tells where it will be read.
struct GivenUse {
  Setting setting;
  /// The name of its fracture, if it has one; and the position of the boundary last read.
  std::string fracture;
  std::size_t boundary = 0;
  /// Of a function; or else the number of values.
  std::shared_ptr<SampledField> samples;
  std::size_t values = 0;
};

[[nodiscard]] Field given_field(const Reading& reading, const Setting& setting,
                                const PlannedFracture* fracture, bool in_time);
[[nodiscard]] Law given_law(const Reading& reading, const Setting& setting);
[[nodiscard]] LabelledMesh given_mesh(const Reading& reading, const Setting& table);

/// For a mesh that is to follow the coefficients: refuses any vector that has been read.
void refuse_values_before_mesh(const Reading& reading);
/// Once the fractures have their faces: checks the lengths of the vectors that have been read, and
/// tells the functions their points. Later ones get that at once.
void fit_given_to_mesh(const Reading& reading);

}  // namespace fracflow::detail
