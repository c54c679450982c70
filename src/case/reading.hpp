#pragma once

/// What the readers of a case's tables share.

#include <fracflow/problem.hpp>
#include <map>

#include "case/case.hpp"
#include "case/formula.hpp"
#include "case/read_given.hpp"
#include "case/setting.hpp"
#include "formats/labelled_mesh.hpp"
#include "mesh/polygon.hpp"
#include "mesher/geometry.hpp"
#include "model/checked_field.hpp"
#include "model/diffusion.hpp"
#include "network/network_file.hpp"

namespace fracflow::detail {

/// A fracture before it has faces.
struct PlannedFracture {
  std::string name;
  std::string origin;
  /// Its geometry: pieces, or else a group of the mesh file.
  std::vector<std::vector<Point>> pieces;
  const LabelledMesh::Group* group = nullptr;
  /// Tables of its coefficients; a later one overrides an earlier one, key by key.
  std::vector<Setting> layers;
  /// The layer made from its row of a network file.
  std::shared_ptr<const Value> columns;
};

struct Reading {
  Setting root;
  std::filesystem::path folder;
  CaseInput& result;
  MeshStore& meshes;
  /// Known before the mesh, unless that comes from a file.
  Box box{};
  /// The corners of a 2D domain, unless its mesh comes from a file.
  Polygon outline{};
  /// The system of the coordinates, as GDAL names it, or empty.
  std::string crs{};
  /// Whether its unit, or that of the outline's system, is the metre, as far as is known.
  bool crs_in_metres = true;
  std::shared_ptr<const LabelledMesh> file_mesh{};
  /// Of the values that coefficients and schedules have taken from files.
  mutable Hash values_from_files{};
  /// An entry's formula is parsed once for all its fractures.
  mutable std::map<const Value*, Formula> formulas{};
  GivenValues given{};
  /// An entry's function is called once for all its fractures.
  mutable std::map<const Value*, std::shared_ptr<SampledField>> sampled{};
  mutable std::vector<GivenUse> given_uses{};
  mutable bool given_fit_mesh = false;
  std::stop_token stop{};

  [[nodiscard]] const Frame& frame() const { return result.frame; }
  [[nodiscard]] std::filesystem::path path_of(const Setting& setting) const;
  /// The mesh file's groups with this name or number; a name may end in *. Never empty.
  [[nodiscard]] std::vector<const LabelledMesh::Group*> groups(const Setting& name,
                                                               int least_dimension,
                                                               int most_dimension) const;

  /// A number, a formula, { file }, { field } or { given }, of the `fracture` if there is one. A
  /// constant is checked now, and the others where they are evaluated.
  [[nodiscard]] Field field(const Setting& setting, Range range,
                            const PlannedFracture* fracture = nullptr) const;
  /// The same in time, or a schedule: [[from, value], ...], or such rows in a file.
  [[nodiscard]] Field history(const Setting& setting,
                              const PlannedFracture* fracture = nullptr) const;
  /// `variables` are those besides a fracture's traits, which it may use if `of_fracture`.
  [[nodiscard]] const Formula& formula(const Setting& setting, std::string_view variables,
                                       bool of_fracture) const;
  /// From `within` and `where`; empty if the entry has neither.
  [[nodiscard]] std::function<bool(const Point&)> place_filter(const Setting& entry) const;

  /// With heads, the fluid has all of water's.
  [[nodiscard]] bool fluid_has(std::string_view property) const;
  /// Refuses `key` unless the fluid has `property`. With heads, its unit has the head in place of
  /// the pascal, so that every formula for pressures holds.
  [[nodiscard]] double fluid_property(const Setting& key, std::string_view property) const;
  /// ρg, in Pa/m. Refuses `key` without ρ.
  [[nodiscard]] double pascals_per_metre(const Setting& key) const;
  /// The same in the case's own pressures, and so 1 with heads.
  [[nodiscard]] double specific_weight(const Setting& key) const;
  /// `key`, such as "min_pressure", or "min_head" if the entry has that. Refuses an entry with
  /// both, or with a head in a case of pressures.
  [[nodiscard]] std::string pressure_key(const Setting& entry,
                                         std::string_view key = "pressure") const;
};

/// f(a, b) at each site. Errors name `a`'s key.
[[nodiscard]] Field combined(const Field& a, const Field& b,
                             const std::function<double(double, double)>& f);

[[nodiscard]] Medium medium_of(const Setting& setting);

void read_domain(Reading& reading);
/// The fractures of an entry's `random` table.
[[nodiscard]] FractureMap read_random(const Reading& reading, const Setting& table);
/// What starts the random numbers of such a table.
[[nodiscard]] std::uint64_t seed_of(const Reading& reading, const Setting& table);
/// Those that the formula uses.
[[nodiscard]] FractureTraits traits_of(const Reading& reading, const PlannedFracture& fracture,
                                       const Formula& formula);
[[nodiscard]] std::vector<PlannedFracture> plan_fractures(Reading& reading);
/// The geometry must have its sizes and fractures.
[[nodiscard]] std::vector<Refinement> refinements_at_wells(const Reading& reading,
                                                           const Geometry& geometry);
/// Whether those follow the coefficients.
[[nodiscard]] bool chooses_sizes_at_wells(const Reading& reading);
/// Returns each fracture's faces.
[[nodiscard]] std::vector<std::vector<int>> make_mesh(
    Reading& reading, const std::vector<PlannedFracture>& fractures);
/// After the domain. From here on, `reading.root` knows the case's conventions.
void read_fluid(Reading& reading);
void read_rock(Reading& reading);
/// The rock at any point, before there is a mesh, by its least conductivity; zeros if it has none.
[[nodiscard]] std::function<Diffusion(const Point&)> rock_diffusion(const Reading& reading);
[[nodiscard]] Fracture read_fracture(const Reading& reading, const PlannedFracture& planned);
/// Whether the mesh has cells, and some [[rock]] entry a conductivity that is not plainly 0.
[[nodiscard]] bool rock_conducts(const Reading& reading);
/// After the time and the fluid, and before the rest.
void read_transport(Reading& reading);
/// An entry's "concentration" or "temperature".
[[nodiscard]] std::optional<Field> inflow_value(const Reading& reading, const Setting& entry,
                                                std::string_view key);
void read_boundaries(Reading& reading);
void read_wells(Reading& reading);
/// Of all that the wells' links depend on, besides the mesh.
[[nodiscard]] Hash wells_layout_key(const Reading& reading);
void read_time(Reading& reading);
/// How soon after the start or a change results are asked for, by output.times, observed data or
/// given steps; or else a millionth of the run. Infinite if steady. Read those tables first.
[[nodiscard]] double first_time(const Reading& reading);
/// Such a case needs fine cells at its wells alone, and gets those, so it may go without a size.
[[nodiscard]] bool is_well_test(const Reading& reading);
void read_solver(Reading& reading);
void read_probes(Reading& reading);
void read_output(Reading& reading);
/// These three come after the fluid, and all that has a quantity.
void read_shown_units(Reading& reading);
void read_observed(Reading& reading);
void read_compared(Reading& reading);
/// Whether any value has a unit, which makes the bare numbers SI.
[[nodiscard]] bool states_a_unit(const Value& value);

}  // namespace fracflow::detail
