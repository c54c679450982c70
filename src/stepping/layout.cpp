#include "stepping/layout.hpp"

#include <fmt/core.h>

#include <fracflow/error.hpp>

#include "mesh/mesh_check.hpp"
#include "stepping/memory.hpp"

namespace fracflow::detail {

const Locator& Layout::locator(Medium medium) const {
  return locators_[static_cast<int>(medium)].get([&] {
    if (medium == Medium::fracture) return Locator(domain.network.grid.mesh, domain.dimension());
    std::vector<int> order;
    for (const Subdomain& sub : parts.subdomains)
      order.insert(order.end(), sub.cells.begin(), sub.cells.end());
    return Locator(*domain.mesh, domain.dimension(), std::move(order));
  });
}

LayoutBuilder::LayoutBuilder(std::shared_ptr<const Mesh> mesh, const Problem& problem,
                             const Options& options)
    : layout_(std::make_shared<Layout>()), mesh_(*mesh), problem_(problem) {
  check_arrays(mesh_);
  const int cells = mesh_.cell_count();
  check_memory(mesh_.shape, cells);
  if (options.subdomains < 0 || options.subdomains > cells) {
    throw InputError(fmt::format(
        "subdomains is {}, and the mesh has {} cells; give from 1 to that, or leave it out",
        options.subdomains, cells));
  }
  layout_->domain.mesh = std::move(mesh);
  layout_->domain.box = bounding_box(mesh_.nodes);
  layout_->matrix_free = options.rock_operator == Operator::matrix_free;
  Decomposition& parts = layout_->parts;
  parts.tree =
      Tree(options.subdomains > 0 ? options.subdomains
                                  : std::min(cells, default_subdomains(cells, mesh_.dimension())));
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
  if (array == 0) vertices_.resize(cells);
  if (array == 1) rings_.resize(half_faces);
  if (array == 2) links_.resize(half_faces / 2 + half_faces / 32);
  if (array == 3) layout_->parts.addresses.resize(cells);
}

void LayoutBuilder::check_cells(int chunk) {
  const Box& box = layout_->domain.box;
  const double factor = 1 / box.diameter();
  const int end = chunk_start(chunk + 1, mesh_.cell_count());
  for (int cell = chunk_start(chunk, mesh_.cell_count()); cell < end; ++cell) {
    check_cell(mesh_, cell);
    const Point x = factor * (mesh_.centroid(cell) - box.low);
    vertices_[cell] = {
        {static_cast<float>(x[0]), static_cast<float>(x[1]), static_cast<float>(x[2])}, cell};
  }
}

void LayoutBuilder::sort_faces() {
  table_.emplace(mesh_.shape, mesh_.cells, count_of(mesh_.nodes));
}

void LayoutBuilder::pair_faces(int chunk) {
  const int nodes = count_of(mesh_.nodes);
  table_->link(chunk_start(chunk, nodes), chunk_start(chunk + 1, nodes), rings_);
}

void LayoutBuilder::find_fractures() {
  layout_->domain.faces = classify_faces(mesh_, *table_, std::move(rings_), problem_.fractures);
}

void LayoutBuilder::build_network() {
  add_network(layout_->domain, *table_, problem_);
  table_.reset();
}

void LayoutBuilder::locate_wells() { detail::locate_wells(layout_->domain, problem_); }

void LayoutBuilder::find_connected_parts() {
  layout_->connectivity = Connectivity(layout_->domain);
}

void LayoutBuilder::list_links() {
  const RockFaces& faces = layout_->domain.faces;
  links_.clear();
  links_.reserve((faces.across.size() + faces.walls.size()) / 2);
  with_shape(mesh_.shape, [&](auto shape) {
    constexpr int sides = info(shape).faces;
    for (int h = 0; h < count_of(faces.across); ++h) {
      const int twin = faces.across[h];
      if (twin > h) links_.push_back({h / sides, twin / sides, h});
      if (twin < 0 && is_interior(*faces.wall(h), problem_.boundaries))
        links_.push_back({h / sides, h / sides, h});
    }
  });
  patches_[tree().root()] = {vertices_, links_};
}

void LayoutBuilder::bisect(int node) {
  const Patch patch = patches_[node];
  const Halves halves =
      Bisector(mesh_.dimension())
          .split(patch, tree().share(node, count_of(patch.vertices), mesh_.cell_count()));
  patches_[tree().nodes[node].left] = halves.left;
  patches_[tree().nodes[node].right] = halves.right;
}

void LayoutBuilder::dissect(int subdomain) {
  Bisector(mesh_.dimension()).dissect(patches_[tree().leaves[subdomain]]);
  number_faces(subdomain);
}

void LayoutBuilder::number_faces(int subdomain) {
  Decomposition& parts = layout_->parts;
  const Patch patch = patches_[tree().leaves[subdomain]];
  parts.subdomains[subdomain] =
      make_subdomain(layout_->domain, problem_, patch, subdomain, parts.addresses);
}

void LayoutBuilder::plan_interface() {
  connect_subdomains(layout_->parts, layout_->domain, !layout_->matrix_free);
  layout_->plan.emplace(layout_->domain, layout_->parts);
}

}  // namespace fracflow::detail
