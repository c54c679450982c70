///     sort faces ─┬→ pair faces ──┬→ find fractures → network ─┬→ links → bisect … → dissect
///     allocate ───┴→ check cells ─┘                            └→ wells → connected parts

#include "graphs/preparation.hpp"

#include "graphs/wiring.hpp"

namespace fracflow::detail {
namespace {

Wiring::Nodes wire_preparation(Wiring& wiring, LayoutBuilder& builder) {
  const auto stage = [&](const char* name, void (LayoutBuilder::*work)()) -> Wiring::Node& {
    return wiring.add_work(name, [&builder, work](int) { (builder.*work)(); });
  };
  const auto piece = [&](const char* name, void (LayoutBuilder::*work)(int),
                         int k) -> Wiring::Node& {
    return wiring.add_work(numbered(name, k), [&builder, work, k](int) { (builder.*work)(k); });
  };
  Wiring::Node& sort = stage("sort faces", &LayoutBuilder::sort_faces);
  Wiring::Node& fractures = stage("find fractures", &LayoutBuilder::find_fractures);
  Wiring::Node& network = stage("build network", &LayoutBuilder::build_network);
  Wiring::Node& wells = stage("place wells", &LayoutBuilder::place_wells);
  Wiring::Node& links = stage("list links", &LayoutBuilder::list_links);
  Wiring::Node& plan = stage("plan interface", &LayoutBuilder::plan_interface);

  Wiring::Nodes entries{&sort};
  for (int k = 0; k < LayoutBuilder::arrays; ++k)
    entries.push_back(&piece("allocate", &LayoutBuilder::allocate, k));
  Wiring::Node& sorted = wiring.add_join("sorted");
  for (Wiring::Node* entry : entries) wiring.edge(*entry, sorted);
  for (int k = 0; k < builder.chunks(); ++k) {
    Wiring::Node& check = piece("check cells", &LayoutBuilder::check_cells, k);
    Wiring::Node& pair = piece("pair faces", &LayoutBuilder::pair_faces, k);
    for (Wiring::Node* chunk : {&check, &pair}) {
      wiring.edge(sorted, *chunk);
      wiring.edge(*chunk, fractures);
    }
  }
  wiring.edge(fractures, network);
  wiring.edge(network, links);
  wiring.edge(network, wells);
  wiring.edge(wells, stage("connected parts", &LayoutBuilder::find_connected_parts));

  const Tree& tree = builder.tree();
  Wiring::Nodes splits(tree.size());
  for (int t = tree.root(); t >= 0; --t) {
    const Tree::Node& node = tree.nodes[t];
    splits[t] = node.is_leaf() ? &piece("dissect", &LayoutBuilder::dissect, node.first)
                               : &piece("bisect", &LayoutBuilder::bisect, t);
    wiring.edge(node.parent < 0 ? links : *splits[node.parent], *splits[t]);
    if (!node.is_leaf()) continue;
    wiring.edge(wells, *splits[t]);
    wiring.edge(*splits[t], plan);
  }
  wiring.edge(wells, plan);
  return entries;
}

}  // namespace

std::shared_ptr<const Layout> prepare_layout(Executor& executor, std::shared_ptr<const Mesh> mesh,
                                             const Problem& problem, const Options& options) {
  std::shared_ptr<const Layout> layout;
  executor.execute([&] {
    LayoutBuilder builder(std::move(mesh), problem, options);
    run_graph(executor, [&](Wiring& wiring) { return wire_preparation(wiring, builder); });
    layout = builder.layout();
  });
  for (const std::string& remark : remarks_on(layout->domain, problem)) executor.note(remark);
  return layout;
}

}  // namespace fracflow::detail
