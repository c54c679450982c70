#include "stepping/layout.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "discretisation/rock_model.hpp"
#include "discretisation/wells/placing.hpp"
#include "mesh/checked_mesh.hpp"
#include "mesh/mesh_check.hpp"
#include "stepping/choice_of_cuts.hpp"
#include "stepping/memory.hpp"
#include "subdomain/compartments.hpp"

namespace fracflow::detail {

int Layout::cell_at(const Point& x, Medium in) const {
  if (in == Medium::fracture)
    return fracture_locator_.get([&] { return FractureLocator(domain); }).find(x);
  if (domain.conducting.count() == 0) return -1;
  const Locator& locator = rock_locator_.get([&] {
    std::vector<int> order;
    for (const Subdomain& sub : parts.subdomains)
      order.insert(order.end(), sub.cells.begin(), sub.cells.end());
    return Locator(*domain.mesh, domain.dimension(), std::move(order));
  });
  return locator.find(x);
}

std::vector<int> Layout::cells_around(int cell, Medium in) const {
  const Mesh& mesh = in == Medium::rock ? *domain.mesh : domain.network.grid.mesh;
  return node_cells_[static_cast<int>(in)].get([&] { return NodeCells(mesh); }).around(cell);
}

LayoutBuilder::LayoutBuilder(std::shared_ptr<const Mesh> mesh, const Problem& problem,
                             const Options& options)
    : layout_(std::make_shared<Layout>()), mesh_(*mesh), problem_(problem) {
  check_arrays(mesh_);
  const int cells = mesh_.cell_count();
  layout_->domain.conducting = ConductingCells(mesh_, problem.rock.conductivity);
  const int solved = conducting().count();
  check_memory({mesh_.shape, static_cast<double>(cells), static_cast<double>(solved)});
  if (options.subdomains < 0 || (options.subdomains > cells && solved > 0)) {
    throw InputError(fmt::format(
        "subdomains is {}, and the mesh has {} cells; give from 1 to that, or leave it out",
        options.subdomains, cells));
  }
  MeshReceipt* receipt = receipt_of(mesh);
  cells_are_checked_ = receipt != nullptr;
  if (std::optional<PairedFaces> faces =
          cells_are_checked_ ? receipt->take_faces() : std::nullopt) {
    faces_are_paired_ = true;
    table_ = std::move(faces->table);
    rings_ = std::move(faces->rings);
  }
  layout_->domain.mesh = std::move(mesh);
  layout_->domain.box = bounding_box(mesh_.nodes);
  if (options.rock_operator == Operator::matrix_free) layout_->condensing = Condensing::matrix_free;
  if (solved > 0 && cuts_for(mesh_, problem, options) == Cuts::iterated)
    layout_->condensing = Condensing::two_level;
  Decomposition& parts = layout_->parts;
  parts.tree = Tree(
      std::min(solved, options.subdomains > 0
                           ? options.subdomains
                           : default_subdomains(std::max(solved, 1), mesh_.dimension(),
                                                layout_->condensing == Condensing::two_level)));
  parts.subdomains.resize(parts.tree.subdomains());
  patches_.resize(parts.tree.size());
}

int LayoutBuilder::chunks() const { return std::clamp(mesh_.cell_count() / 32768, 1, 64); }

int LayoutBuilder::chunk_start(int chunk, int count) const {
  return static_cast<int>(std::int64_t{count} * chunk / chunks());
}

void LayoutBuilder::allocate(int array) {
  const std::size_t cells = mesh_.cell_count();
  const std::size_t half_faces = cells * info(mesh_.shape).faces;
  const std::size_t solved_half_faces =
      std::size_t{1} * conducting().count() * info(mesh_.shape).faces;
  if (array == 0 && conducting().count() > 0) vertices_.resize(cells);
  if (array == 1) rings_.resize(half_faces);
  if (array == 2) links_.resize(solved_half_faces / 2 + solved_half_faces / 32);
  if (array == 3) layout_->parts.addresses.resize(cells);
}

void LayoutBuilder::check_cells(int chunk) {
  const Box& box = layout_->domain.box;
  const double factor = 1 / box.diameter();
  const int end = chunk_start(chunk + 1, mesh_.cell_count());
  for (int cell = chunk_start(chunk, mesh_.cell_count()); cell < end; ++cell) {
    if (!conducting().has(cell)) continue;
    if (!cells_are_checked_) check_cell(mesh_, cell);
    const Point x = factor * (mesh_.centroid(cell) - box.low);
    vertices_[cell] = {
        {static_cast<float>(x[0]), static_cast<float>(x[1]), static_cast<float>(x[2])}, cell};
  }
}

void LayoutBuilder::sort_faces() {
  if (!faces_are_paired_) table_.emplace(mesh_.shape, mesh_.cells, count_of(mesh_.nodes));
}

void LayoutBuilder::pair_faces(int chunk) {
  if (faces_are_paired_) return;
  const int nodes = count_of(mesh_.nodes);
  table_->link(chunk_start(chunk, nodes), chunk_start(chunk + 1, nodes), rings_);
}

void LayoutBuilder::find_fractures() {
  RockFaces& faces = layout_->domain.faces;
  faces = classify_faces(mesh_, *table_, std::move(rings_), problem_.fractures, conducting());
  check_memory(size_of(layout_->domain));
}

void LayoutBuilder::build_network() {
  add_network(layout_->domain, *table_, problem_);
  table_.reset();
}

void LayoutBuilder::place_wells() {
  detail::place_wells(layout_->domain, problem_);
  layout_->blockages = Blockages(layout_->domain, problem_);
}

void LayoutBuilder::find_connected_parts() {
  layout_->connectivity = Connectivity(layout_->domain);
}

void LayoutBuilder::list_links() {
  if (conducting().count() == 0) return;
  const RockFaces& faces = layout_->domain.faces;
  links_.clear();
  if (conducting().all()) links_.reserve((faces.across.size() + faces.walls.size()) / 2);
  with_shape(mesh_.shape, [&](auto shape) {
    constexpr int sides = info(shape).faces;
    for (int h = 0; h < count_of(faces.across); ++h) {
      if (!conducting().has(h / sides)) continue;
      const int twin = faces.across[h];
      if (twin > h) links_.push_back({h / sides, twin / sides, h});
      if (twin < 0 && is_interior(*faces.wall(h), problem_.boundaries))
        links_.push_back({h / sides, h / sides, h});
    }
  });
  if (layout_->condensing == Condensing::two_level) link_across_fractures();
  if (!conducting().all()) close_up_vertices();
  patches_[tree().root()] = {vertices_, links_};
}

/// A cut along a fracture costs elimination nothing. But it would put every cell of that fracture
/// into one front of the coarse problem, so there it counts as several faces.
void LayoutBuilder::link_across_fractures() {
  exchange_resistances_ = read_exchange_resistances(layout_->domain, problem_);
  constexpr int weight = 4;
  const RockFaces& faces = layout_->domain.faces;
  const int sides = info(mesh_.shape).faces;
  for (const Wall& wall : faces.walls) {
    if (wall.fracture_face < 0 || !wall.conducts) continue;
    const int own = wall.half_face / sides;
    const int other = faces.on_fractures[wall.fracture_face].cell;
    if (own != other) links_.insert(links_.end(), weight, {own, other, -1});
  }
}

void LayoutBuilder::close_up_vertices() {
  std::vector<int> position(vertices_.size());
  for (int cell = 0, next = 0; cell < count_of(position); ++cell) {
    if (conducting().has(cell)) vertices_[position[cell] = next++] = vertices_[cell];
  }
  vertices_.resize(conducting().count());
  for (Link& link : links_) link = {position[link.a], position[link.b], link.half_face};
}

void LayoutBuilder::bisect(int node) {
  const Patch patch = patches_[node];
  const Halves halves =
      Bisector(mesh_.dimension())
          .split(patch, tree().share(node, count_of(patch.vertices), conducting().count()));
  patches_[tree().nodes[node].left] = halves.left;
  patches_[tree().nodes[node].right] = halves.right;
}

void LayoutBuilder::dissect(int subdomain) {
  Patch& patch = patches_[tree().leaves[subdomain]];
  const auto crosses_fracture = [](const Link& link) { return link.half_face < 0; };
  patch.links = {patch.links.begin(),
                 std::remove_if(patch.links.begin(), patch.links.end(), crosses_fracture)};
  Bisector(mesh_.dimension()).dissect(patch);
  number_faces(subdomain);
}

void LayoutBuilder::number_faces(int subdomain) {
  Decomposition& parts = layout_->parts;
  const Patch patch = patches_[tree().leaves[subdomain]];
  Subdomain& sub = parts.subdomains[subdomain];
  sub = make_subdomain(layout_->domain, patch, subdomain, parts.addresses);
  if (layout_->condensing == Condensing::two_level)
    sub.attachments = attachments_of(layout_->domain, problem_.rock, exchange_resistances_, sub);
}

void LayoutBuilder::plan_interface() {
  connect_subdomains(layout_->parts, layout_->domain, layout_->condensing);
  layout_->plan.emplace(layout_->domain, layout_->parts);
}

}  // namespace fracflow::detail
