#pragma once

#include <algorithm>
#include <vector>

#include "discretisation/network.hpp"
#include "interface/slice.hpp"

namespace fracflow::detail {

/// The pressures x of the interface, and the outflows q of the network's elements.
struct Iterate {
  Vector x;
  Vector q;
};

inline void add(Iterate& y, double factor, const Iterate& x, Slice slice = {}) {
  slice.add(y.x, factor, x.x);
  slice.add(y.q, factor, x.q);
}

/// Over the lengths of `a`.
inline double dot(const Iterate& a, const Iterate& b, Slice slice) {
  return slice.dot(a.x, b.x) + slice.dot(a.q, b.q);
}

/// D x: the drop from an element's pressure to the one behind each of its faces.
inline ElementVector drops(const Element& element, int e, const Vector& x) {
  ElementVector drop{};
  for (int j = 0; j < element.faces; ++j) drop[j] = x[e] - x[element.behind[j]];
  return drop;
}

/// y += factor Dᵀq: outflows leave the element, and arrive behind its faces.
inline void add_outflows(const Element& element, int e, double factor, const double* q, Vector& y) {
  for (int j = 0; j < element.faces; ++j) {
    y[e] += factor * q[j];
    y[element.behind[j]] -= factor * q[j];
  }
}

inline ElementVector product(const ElementMatrix& a, const double* x, int size) {
  ElementVector y{};
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) y[i] += a[i][j] * x[j];
  }
  return y;
}

/// On the diagonal, it keeps an increment at 0.
inline constexpr double immovable = 1e100;

/// The fractures' part of an iteration's matrix, DᵀWD + diagonal, kept element by element.
struct ElementMatrices {
  /// W, the inverse of each element's linearised resistance.
  std::vector<ElementMatrix> conductance;
  /// For each element: storage, L_p, and what holds a bore at its pressure.
  Vector diagonal;

  bool operator==(const ElementMatrices&) const = default;

  /// On the element's own unknown, and then those behind its faces.
  [[nodiscard]] SmallMatrix<max_element_faces + 1> piece(int e, int faces) const {
    SmallMatrix<max_element_faces + 1> matrix{};
    matrix[0][0] = diagonal[e];
    for (int i = 0; i < faces; ++i) {
      for (int j = 0; j < faces; ++j) {
        const double w = conductance[e][i][j];
        matrix[0][0] += w;
        matrix[0][j + 1] -= w;
        matrix[i + 1][0] -= w;
        matrix[i + 1][j + 1] = w;
      }
    }
    return matrix;
  }

  /// Calls `visit(row, column, value)`; entries at one place add up.
  template <class Visit>
  void for_each_entry(const Network& network, const Visit& visit) const {
    for (int e = 0; e < count_of(network.elements); ++e) {
      const Element& element = network.elements[e];
      const auto matrix = piece(e, element.faces);
      const auto unknown = [&](int k) { return k == 0 ? e : element.behind[k - 1]; };
      for (int i = 0; i <= element.faces; ++i) {
        for (int j = 0; j <= element.faces; ++j) visit(unknown(i), unknown(j), matrix[i][j]);
      }
    }
  }

  /// q = W (ρ + D x), where ρ is the law's residual. Either may be empty, for zeros.
  void find_flows(const Network& network, const Vector& residual, const Vector& x, Vector& q,
                  Slice slice = {}) const {
    slice.for_each(count_of(network.elements), [&](int e) {
      const Element& element = network.elements[e];
      ElementVector drop = x.empty() ? ElementVector() : drops(element, e, x);
      for (int j = 0; j < element.faces && !residual.empty(); ++j)
        drop[j] += residual[e * network.stride + j];
      const ElementVector flows = product(conductance[e], drop.data(), element.faces);
      for (int j = 0; j < network.stride; ++j) q[e * network.stride + j] = flows[j];
    });
  }

  void add_product(const Network& network, const Vector& x, Vector& y) const {
    for (int e = 0; e < count_of(network.elements); ++e) {
      const Element& element = network.elements[e];
      const ElementVector q = product(conductance[e], drops(element, e, x).data(), element.faces);
      add_outflows(element, e, 1, q.data(), y);
      y[e] += diagonal[e] * x[e];
    }
  }
};

}  // namespace fracflow::detail
