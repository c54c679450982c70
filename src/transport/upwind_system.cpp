#include "transport/upwind_system.hpp"

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <unordered_map>
#include <utility>

#include "linalg/sparse_lu.hpp"
#include "parallel/for_each.hpp"

namespace fracflow::detail {
namespace {

/// Far ahead of a front the values would become subnormal, and very slow.
double flushed_to_zero(double value) { return std::abs(value) < 1e-120 ? 0 : value; }

}  // namespace

inline double UpwindSystem::fed(int node, const double* by_half, const double* x) const {
  double sum = 0;
  for (const auto [other, half] : volumes_.around(node)) sum += by_half[half] * x[other];
  return sum;
}

void UpwindSystem::close(bool with_weights) {
  const Vector& by_half = coupling();
  weights.resize(with_weights ? diagonal.size() : 0);
  for_each_range(volumes_.count, transport_piece, [&](int begin, int end) {
    for (int node = begin; node < end && with_weights; ++node) {
      double sum = diagonal[node];
      for (const auto [other, half] : volumes_.around(node)) sum -= by_half[half ^ 1];
      weights[node] = std::max(sum, 0.0);
    }
    for (int node = begin; node < end; ++node)
      diagonal[node] = diagonal[node] > 1e-200 ? diagonal[node] * (1 + 4e-16) : 1e-200;
  });
  if (couplings.empty()) return;
  per_pivot_.assign(diagonal.size(), 0);
  for (const int node : currents_.order) {
    double pivot = diagonal[node];
    for (const auto [other, half] : volumes_.around(node))
      pivot -= couplings[half] * per_pivot_[other] * couplings[half ^ 1];
    per_pivot_[node] = 1 / std::max(pivot, 1e-14 * diagonal[node]);
  }
}

void UpwindSystem::solve(const Vector& load, Vector& x, double tolerance) {
  x.resize(load.size());
  if (couplings.empty()) return sweep(load, x);
  if (!iterate(load, x, tolerance)) solve_directly(currents_.order, load, x);
}

/// Until the end, `x` holds each node's load with what has been fed to it so far.
void UpwindSystem::sweep(const Vector& load, Vector& x) {
  x = load;
  const std::span<const Currents::Feed> feeds = currents_.feeds;
  int next = 0;
  const auto feed_until = [&](int end) {
    for (const auto [from, to, flux] : feeds.subspan(next, end - next))
      x[to] += flux * flushed_to_zero(x[from] / diagonal[from]);
    next = end;
  };
  in_loop_.resize(currents_.loops.empty() ? 0 : x.size());
  for (const auto [first, count, feeds_before] : currents_.loops) {
    feed_until(feeds_before);
    const auto nodes = std::span(currents_.order).subspan(first, count);
    solve_loop(nodes, x, in_loop_);
    for (const int node : nodes) x[node] = diagonal[node] * std::exchange(in_loop_[node], 0.0);
  }
  feed_until(count_of(feeds));
  for (int node = 0; node < volumes_.count; ++node)
    x[node] = flushed_to_zero(x[node] / diagonal[node]);
}

/// Most loops are weak, or mere round-off in still water, and a few sweeps settle them.
void UpwindSystem::solve_loop(std::span<const int> nodes, const Vector& load, Vector& x) const {
  constexpr int most_sweeps = 40;
  for (int k = 0; k < most_sweeps; ++k) {
    double change = 0;
    double size = 0;
    for (const int node : nodes) {
      const double value = flushed_to_zero(
          (load[node] + fed(node, currents_.inflow.data(), x.data())) / diagonal[node]);
      change = std::max(change, std::abs(value - x[node]));
      size = std::max(size, std::abs(x[node] = value));
    }
    if (change <= 1e-15 * size) return;
  }
  solve_directly(nodes, load, x);
}

void UpwindSystem::solve_directly(std::span<const int> nodes, const Vector& load, Vector& x) const {
  const Vector& by_half = coupling();
  std::unordered_map<int, int> row_of;
  for (int row = 0; row < count_of(nodes); ++row) row_of[nodes[row]] = row;
  SparseLu lu;
  Vector solved(nodes.size());
  for (int row = 0; row < count_of(nodes); ++row) {
    const int node = nodes[row];
    lu.add(row, row, 1);
    solved[row] = load[node] / diagonal[node];
    for (const auto [other, half] : volumes_.around(node)) {
      if (by_half[half] == 0) continue;
      const double share = by_half[half] / diagonal[node];
      if (const auto column = row_of.find(other); column != row_of.end()) {
        lu.add(row, column->second, -share);
      } else {
        solved[row] += share * x[other];
      }
    }
  }
  if (!lu.factorise(count_of(nodes))) throw std::runtime_error("transport's matrix is singular");
  lu.solve(solved);
  for (int row = 0; row < count_of(nodes); ++row) x[nodes[row]] = solved[row];
}

/// Each row is divided by its diagonal, so that a fracture's cell counts as much as the rock's.
void UpwindSystem::multiply(const Vector& x, Vector& product) const {
  for_each_range(volumes_.count, transport_piece, [&](int begin, int end) {
    for (int node = begin; node < end; ++node)
      product[node] = x[node] - fed(node, couplings.data(), x.data()) / diagonal[node];
  });
}

/// The nodes that a sweep has not reached are still 0, so it need not ask which they are.
void UpwindSystem::precondition(const Vector& residual, Vector& x) {
  const std::vector<int>& order = currents_.order;
  Vector& forward = work_.back();
  std::ranges::fill(forward, 0.0);
  std::ranges::fill(x, 0.0);
  for (const int node : order) {
    forward[node] = flushed_to_zero(
        (residual[node] * diagonal[node] + fed(node, couplings.data(), forward.data())) *
        per_pivot_[node]);
  }
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    x[*node] = flushed_to_zero(forward[*node] +
                               fed(*node, couplings.data(), x.data()) * per_pivot_[*node]);
  }
}

bool UpwindSystem::is_solved(const Vector& residual, const Vector& x, double tolerance) const {
  double left = 0;
  double allowed = 0;
  double worst = 0;
  double greatest = 0;
  for (int node = 0; node < volumes_.count; ++node) {
    left += std::abs(residual[node]) * diagonal[node];
    allowed += std::abs(x[node]) * (tolerance * weights[node] + 2e-15 * diagonal[node]);
    worst = std::max(worst, std::abs(residual[node]));
    greatest = std::max(greatest, std::abs(x[node]));
  }
  return worst < 1e-110 || (left <= allowed && worst <= 10 * tolerance * greatest);
}

bool UpwindSystem::iterate(const Vector& load, Vector& x, double tolerance) {
  constexpr int most_iterations = 600;
  const int size = volumes_.count;
  for (Vector& vector : work_) vector.resize(size);
  // The flow carries a residual away from where it began, so that would be a poor shadow.
  for (std::uint32_t seed = 1; count_of(shadow_) < size;) {
    seed = seed * 1664525 + 1013904223;
    shadow_.push_back(seed / 4294967296.0);
  }
  Vector& residual = work_[0];
  Vector& direction = work_[1];
  Vector& image = work_[2];
  Vector& step = work_[3];
  Vector& second_image = work_[4];
  for (int iterations = 0; iterations < most_iterations;) {
    multiply(x, residual);
    for (int k = 0; k < size; ++k) residual[k] = load[k] / diagonal[k] - residual[k];
    if (is_solved(residual, x, tolerance)) return true;
    direction = residual;
    double rho = dot(shadow_, residual);
    // Whatever ends this, the residual is then worked out afresh.
    while (++iterations < most_iterations) {
      precondition(direction, step);
      multiply(step, image);
      const double alpha = rho / dot(shadow_, image);
      if (!std::isnormal(alpha)) break;
      add(x, alpha, step);
      add(residual, -alpha, image);
      if (is_solved(residual, x, tolerance / 2)) break;
      precondition(residual, step);
      multiply(step, second_image);
      const double omega = dot(second_image, residual) / dot(second_image, second_image);
      if (!std::isnormal(omega)) break;
      add(x, omega, step);
      add(residual, -omega, second_image);
      if (is_solved(residual, x, tolerance / 2)) break;
      const double before = std::exchange(rho, dot(shadow_, residual));
      const double beta = rho / before * alpha / omega;
      if (!std::isnormal(beta)) break;
      for (int k = 0; k < size; ++k)
        direction[k] = residual[k] + beta * (direction[k] - omega * image[k]);
    }
  }
  return false;
}

}  // namespace fracflow::detail
