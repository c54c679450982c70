#include "interface/two_level.hpp"

#include "linalg/blas.hpp"
#include "linalg/no_openmp.hpp"
#include "linalg/vectorised.hpp"

namespace fracflow::detail {
namespace {

/// y += Dᵀ x
FRACFLOW_VECTORISED void add_transposed(int n, const float* d, const double* __restrict x,
                                        double* __restrict y) {
  for (int i = 0; i < n; ++i, d += n) {
    for (int j = 0; j < n; ++j) y[j] += d[j] * x[i];
  }
}

/// y += D x
FRACFLOW_VECTORISED void add_weighted(int n, const float* d, const double* x, double* y) {
  for (int i = 0; i < n; ++i, d += n) {
    Quad sums{};
    int j = 0;
    for (; j + 4 <= n; j += 4)
      sums += Quad{d[j], d[j + 1], d[j + 2], d[j + 3]} * *reinterpret_cast<const Quad*>(x + j);
    double sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    for (; j < n; ++j) sum += d[j] * x[j];
    y[i] += sum;
  }
}

}  // namespace

TwoLevel::TwoLevel(const InterfacePlan& plan, const Condensation& rock, Cycle& cycle, Part part)
    : plan_(plan),
      space_(*plan.coarse_space()),
      rock_(rock),
      cycle_(cycle),
      factor_(plan, part, Level::coarse),
      weights_(space_.facets.size()),
      coarse_(plan.network().unknowns + space_.facets.size()) {
  for (const CoarseBlock& block : space_.blocks)
    local_.emplace_back(block.size() + RoundedFactor::padding);
}

TwoLevel::Weights TwoLevel::weights_of(const Facet& facet) const {
  const int n = facet.fine();
  if (n == 0) return {};
  std::array<Vector, 2> bases;
  std::array<double, 2> traces{};
  for (const int side : {0, 1}) {
    const auto [block, place, first] = facet.sides[side];
    const double* packed = rock_.split_basis(block).on_facets[place].data();
    bases[side].resize(static_cast<std::size_t>(n) * n);
    for (int j = 0; j < n; ++j) {
      traces[side] += *packed;
      for (int i = j; i < n; ++i) bases[side][i + n * j] = bases[side][j + n * i] = *packed++;
    }
  }
  const int softer = traces[0] <= traces[1] ? 0 : 1;
  Vector& soft = bases[softer];
  Vector& sum = bases[1 - softer];
  add(sum, 1, soft);
  const NoOpenMp guard;
  // Should round-off spoil the sum, the stiffer side has all the say.
  if (!blas::cholesky(n, {sum.data(), n})) return {softer, std::vector<float>(soft.size())};
  blas::divide_by_transpose(n, n, {sum.data(), n}, {soft.data(), n});
  blas::divide(n, n, {sum.data(), n}, {soft.data(), n});
  return {softer, {soft.begin(), soft.end()}};
}

Task TwoLevel::weigh_sides() {
  co_await cycle_.in_slices([&](Slice slice) {
    slice.for_each(count_of(weights_), [&](int f) { weights_[f] = weights_of(space_.facets[f]); });
  });
  is_weighed_ = true;
}

/// The transpose of `average`.
void TwoLevel::share_out(int f, const Vector& flows) {
  const Facet& facet = space_.facets[f];
  double* soft = fine_of(facet.sides[weights_[f].softer]);
  double* stiff = fine_of(facet.sides[1 - weights_[f].softer]);
  const double last = flows[facet.faces.back()];
  coarse_[plan_.network().unknowns + f] = facet.total * last;
  for (int k = 0; k < facet.fine(); ++k) {
    stiff[k] = flows[facet.faces[k]] - facet.shares[k] * last;
    soft[k] = 0;
  }
  add_transposed(facet.fine(), weights_[f].matrix.data(), stiff, soft);
  for (int k = 0; k < facet.fine(); ++k) stiff[k] -= soft[k];
}

void TwoLevel::average(int f, Vector& pressures) {
  const Facet& facet = space_.facets[f];
  double* soft = fine_of(facet.sides[weights_[f].softer]);
  double* stiff = fine_of(facet.sides[1 - weights_[f].softer]);
  for (int k = 0; k < facet.fine(); ++k) soft[k] -= stiff[k];
  add_weighted(facet.fine(), weights_[f].matrix.data(), soft, stiff);
  double last = facet.total * coarse_[plan_.network().unknowns + f];
  for (int k = 0; k < facet.fine(); ++k) {
    pressures[facet.faces[k]] = stiff[k];
    last -= facet.shares[k] * stiff[k];
  }
  pressures[facet.faces.back()] = last;
}

Task TwoLevel::apply(const Vector& flows, Vector& pressures) {
  const int network = plan_.network().unknowns;
  const int facets = count_of(space_.facets);
  const Cycle::Work up = [&](int branch) {
    const int b = plan_.branches()[branch].block;
    if (b < 0) return factor_.forward(branch, coarse_);
    const CoarseBlock& block = space_.blocks[b];
    const std::span<double> load = std::span(local_[b]).subspan(block.fine);
    std::ranges::fill(load, 0.0);
    rock_.split_basis(b).fine.forward(local_[b].data());
    factor_.forward(branch, coarse_, load.first(block.coarse.size()));
  };
  const Cycle::Work down = [&](int branch) {
    factor_.backward(branch, coarse_);
    const int b = plan_.branches()[branch].block;
    if (b < 0) return;
    const CoarseBlock& block = space_.blocks[b];
    for (int k = 0; k < count_of(block.coarse); ++k)
      local_[b][block.fine + k] = coarse_[block.coarse[k]];
    rock_.split_basis(b).fine.backward(local_[b].data());
  };

  pressures.resize(flows.size());
  co_await cycle_.in_slices([&](Slice slice) {
    slice.for_each(network, [&](int u) { coarse_[u] = flows[u]; });
    slice.for_each(facets, [&](int f) { share_out(f, flows); });
  });
  co_await cycle_.request(Phase::solve, up, &down);
  co_await cycle_.in_slices([&](Slice slice) {
    slice.for_each(network, [&](int u) { pressures[u] = coarse_[u]; });
    slice.for_each(facets, [&](int f) { average(f, pressures); });
  });
}

}  // namespace fracflow::detail
