#pragma once

/// The BLAS and LAPACK routines in use, on column-major matrices.

namespace fracflow::detail::blas {

struct View {
  double* values;
  int stride;
};

struct ConstView {
  ConstView(const double* first, int leading) : values(first), stride(leading) {}
  ConstView(View view) : values(view.values), stride(view.stride) {}
  const double* values;
  int stride;
};

/// A = L Lᵀ in the lower triangle. False if A is not positive definite.
[[nodiscard]] bool cholesky(int n, View a);
/// B ← B L⁻ᵀ, B being m × n.
void divide_by_transpose(int m, int n, ConstView l, View b);
/// B ← B L⁻¹
void divide(int m, int n, ConstView l, View b);
/// C −= A Aᵀ in the lower triangle, A being n × k.
void subtract_square(int n, int k, ConstView a, View c);
/// C −= A Bᵀ, C being m × n.
void subtract_product(int m, int n, int k, ConstView a, ConstView b, View c);
/// U ← U Uᵀ in the upper triangle.
void square_upper(int n, View u);

/// Prepares the process's BLAS for calls from `threads` threads, setting it to one thread of its
/// own if `pin`. Throws std::runtime_error if it would corrupt results.
void prepare(int threads, bool pin);

}  // namespace fracflow::detail::blas
