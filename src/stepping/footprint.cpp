#include "stepping/footprint.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "interface/linear_system.hpp"
#include "parallel/threads.hpp"
#include "stepping/bases.hpp"
#include "stepping/layout.hpp"

namespace fracflow::detail {
namespace {

double lower_entries(double rows, double columns) { return columns * (rows - (columns - 1) / 2); }

/// Of a LowerMatrix, whose panels start above the diagonal.
double dense_bytes(double rows, double columns) {
  const double overhang = std::min<double>(columns, LowerMatrix::panel_width) / 2;
  return sizeof(double) * (lower_entries(rows, columns) + columns * overhang);
}

/// With a row's number for each strip of 8 columns.
double factor_bytes(const Front& front) {
  return 8 * lower_entries(front.size(), front.pivots) +
         4 * std::ceil(front.pivots / 8.0) * (front.size() - front.pivots / 2.0);
}

double rounded_bytes(int size, int pivots) {
  return static_cast<double>(RoundedFactor::bytes_for(size, pivots));
}

double complement_bytes(const Front& front) {
  return dense_bytes(front.size() - front.pivots, front.size() - front.pivots);
}

/// The most that eliminating a front and all below it has in hand, beside the factors.
double workspace_under(const std::vector<Front>& fronts, int top, int threads) {
  const Front& front = fronts[top];
  const int share = (threads + 1) / std::max(2, count_of(front.children));
  double waiting = 0;
  double in_turn = 0;
  double at_once = 0;
  for (const int child : front.children) {
    const double own = workspace_under(fronts, child, front.children.size() > 1 ? share : threads);
    in_turn = std::max(in_turn, waiting + own);
    at_once += own;
    waiting += complement_bytes(fronts[child]);
  }
  // The halves' complements are freed as the front's own factor is made.
  const double own = dense_bytes(front.size(), front.pivots) + complement_bytes(front) +
                     std::max(0.0, waiting - factor_bytes(front));
  return std::max(own, threads > 1 ? at_once : in_turn);
}

/// The subdomains are alike, so a few of them are analysed.
void add_subdomains(Footprint& sum, const Layout& layout, int threads) {
  const std::vector<Subdomain>& all = layout.parts.subdomains;
  if (all.empty()) return;
  const int sides = info(layout.domain.mesh->shape).faces;
  const int samples = std::clamp(count_of(all) / 16, 1, 8);
  double entries = 0;
  double cells = 0;
  for (int k = 0; k < samples; ++k) {
    const Subdomain& sub = all[(2 * k + 1) * all.size() / samples / 2];
    entries += SparseCholesky::leading_entries(
        sub.faces, sides, layout.condensing == Condensing::two_level ? sub.interior : sub.unknowns,
        sub.interior);
    cells += count_of(sub.cells);
  }
  double in_hand = 0;
  for (const Subdomain& sub : all) {
    const double factor = 10 * entries / cells * count_of(sub.cells) + 16.0 * sub.interior;
    const double ports = sub.port_count();
    sum.rock += factor + 8.0 * (sides + 2) * count_of(sub.cells);
    in_hand = std::max(in_hand, 1.5 * factor + 20 * ports * ports);
  }
  sum.workspace = std::min(threads, count_of(all)) * in_hand;
}

void add_split_bases(Footprint& sum, const Decomposition& parts) {
  for (const CoarseBlock& block : parts.coarse_space->blocks) {
    const double coarse = count_of(block.coarse);
    // With the matrix's rows for the ports.
    sum.rock += rounded_bytes(block.size(), block.fine) + dense_bytes(coarse, coarse) +
                110.0 * block.size();
    sum.layout += 60.0 * block.size();
  }
  for (const Facet& facet : parts.coarse_space->facets) {
    sum.rock += 8.0 * facet.fine() * (facet.fine() + 1);
    sum.interface += 4.0 * facet.fine() * facet.fine();
  }
}

void add_merges(Footprint& sum, const Decomposition& parts, int threads) {
  for (int t = 0; t < parts.tree.size(); ++t)
    sum.rock += parts.is_merge(t) ? factor_bytes(parts.fronts[t]) : 0;
  Vector in_hand;
  for (const Decomposition::Block& block : parts.blocks) {
    const double basis = complement_bytes(parts.fronts[block.node]);
    sum.rock += basis;
    in_hand.push_back(workspace_under(parts.fronts, block.node, threads) - basis);
  }
  std::ranges::sort(in_hand, std::greater());
  in_hand.resize(std::min(count_of(in_hand), threads));
  double all = 0;
  for (const double bytes : in_hand) all += bytes;
  sum.workspace = std::max(sum.workspace, all);
}

void add_interface_part(Footprint& sum, const InterfacePlan& plan, Part part, int threads,
                        Level level = Level::exact) {
  const std::vector<Front>& fronts = plan.fronts(part, level);

  for (int f = 0; f < count_of(fronts); ++f) {
    sum.interface += (level == Level::exact ? factor_bytes(fronts[f])
                                            : rounded_bytes(fronts[f].size(), fronts[f].pivots)) +
                     8.0 * fronts[f].size();
    sum.layout += 8.0 * fronts[f].size();
    if (fronts[f].parent < 0)
      sum.workspace = std::max(sum.workspace, workspace_under(fronts, f, threads));
  }
}

void add_interface(Footprint& sum, const Layout& layout, const Options& options, int threads) {
  const InterfacePlan& plan = *layout.plan;
  const bool is_direct = inner_in_use(options) == Inner::direct;
  const bool is_split = options.scheme == Scheme::itldd;
  // GMRES keeps a vector for each iteration, up to its restart.
  if (inner_in_use(options) == Inner::gmres) sum.steps += 8.0 * 150 * plan.size();
  if (layout.condensing == Condensing::two_level) {
    add_interface_part(sum, plan, is_split ? Part::cuts : Part::whole, threads, Level::coarse);
    if (is_split) add_interface_part(sum, plan, Part::fractures, threads);
    sum.interface += 8.0 * (5 * plan.size() + 4 * plan.size_by_blocks());
    sum.steps += 8.0 * 15 * plan.size();
    return;
  }
  add_interface_part(sum, plan, is_direct && !is_split ? Part::whole : Part::fractures, threads);
  if (is_split && layout.condensing == Condensing::merged)
    add_interface_part(sum, plan, Part::cuts, threads);
  if (!is_direct || options.scheme != Scheme::newton) return;
  // UMFPACK has two factors in an order of its own, and takes the bases entry by entry.
  sum.interface *= 3;
  for (const Decomposition::Block& block : plan.blocks())
    sum.interface += 50 * std::pow(count_of(block.unknowns), 2);
}

}  // namespace

Footprint footprint_of(const Layout& layout, const Options& options) {
  const Domain& domain = layout.domain;
  const double sides = info(domain.mesh->shape).faces;
  const double held = domain.mesh->cell_count();
  const double solved = domain.conducting.count();
  const double elements = count_of(domain.network.elements);
  Footprint sum{.layout = 3e7 + held * (20 + 16 * sides) + solved * 12 * sides + elements * 800,
                .models = solved * 70 + elements * 300,
                .steps = solved * (100 + 30 * sides) + elements * 1200,
                .later_states = solved * (50 + 15 * sides)};
  const int threads = threads_at_hand();
  add_subdomains(sum, layout, threads);
  if (layout.condensing == Condensing::merged) add_merges(sum, layout.parts, threads);
  if (layout.condensing == Condensing::two_level) add_split_bases(sum, layout.parts);
  add_interface(sum, layout, options, threads);
  return sum;
}

double memory_to_eliminate(const Layout& layout) {
  Footprint sum;
  add_interface_part(sum, *layout.plan, Part::whole, threads_at_hand());
  return sum.interface + sum.workspace;
}

int Footprint::step_sizes_kept(double start, std::span<const double> times,
                               const TimeOptions& options) const {
  // Earlier steps are still in flight, and Bases keeps a few small ones.
  const int spare = static_cast<int>(std::clamp(1 + 256e6 / (rock + 1), 2.0, 4.0));
  if (options.automatic) return spare;
  Vector known;
  Vector sizes;
  std::map<double, int> steps_left;
  for (const double time : times) {
    ++steps_left[sizes.emplace_back(canonical_step_size(known, start, time))];
    if (!std::isinf(time)) start = time;
  }
  const int distinct = static_cast<int>(steps_left.size()) + (options.steady_start ? 1 : 0);
  std::map<double, int> begun;
  std::size_t needed = 1;
  for (const double size : sizes) {
    const auto own = begun.try_emplace(size, steps_left[size]).first;
    needed = std::max(needed, begun.size());
    if (--own->second == 0) begun.erase(own);
  }
  return std::clamp(static_cast<int>(needed) + spare, 1, std::max(distinct, 1));
}

int Footprint::room_in(double bytes) const {
  return static_cast<int>(std::clamp(bytes / 2 / (rock + interface + 1), 0.0, 32.0));
}

}  // namespace fracflow::detail
