#include "interface/anderson.hpp"

#include <algorithm>
#include <utility>

namespace fracflow::detail {
namespace {

constexpr std::array halves{&Iterate::x, &Iterate::q};

void size_like(Iterate& iterate, const Iterate& model) {
  for (const auto half : halves) (iterate.*half).resize((model.*half).size());
}

}  // namespace

void Anderson::restart(Iterate weights) {
  weights_ = std::move(weights);
  amplifications_.clear();
  has_last_ = false;
  forget();
}

void Anderson::forget() { secants_.clear(); }

Task Anderson::take_differences(const Iterate& z, const Iterate& f) {
  for (Iterate* whole : {&z_, &f_, &newest_.dg}) size_like(*whole, z);
  for (Iterate* weighted : {&weighted_, &newest_.df}) size_like(*weighted, weights_);
  const Vector squares = co_await cycle_.in_slices([&](Slice slice) {
    double moved = 0;
    for (const auto half : halves) {
      const Vector& weights = weights_.*half;
      slice.for_each(count_of(weights), [&](int i) {
        const double now = weights[i] * (f.*half)[i];
        (newest_.df.*half)[i] = std::exchange((weighted_.*half)[i], now) - now;
        moved += std::pow(weights[i] * ((z_.*half)[i] - (z.*half)[i]), 2);
      });
    }
    return Vector{dot(weighted_, weighted_, slice), dot(newest_.df, newest_.df, slice), moved};
  });
  co_await cycle_.in_slices([&](Slice slice) {
    for (const auto half : halves) {
      slice.for_each(count_of(z.*half), [&](int i) {
        (newest_.dg.*half)[i] = (std::exchange((z_.*half)[i], (z.*half)[i]) - (z.*half)[i]) +
                                (std::exchange((f_.*half)[i], (f.*half)[i]) - (f.*half)[i]);
      });
    }
  });
  size_ = std::sqrt(squares[0]);
  newest_.squared_length = squares[1];
  if (!has_last_) co_return;
  amplifications_.push_back(squares[1] > 0 ? std::sqrt(squares[2] / squares[1]) : 1);
  if (count_of(amplifications_) > depth_) amplifications_.pop_front();
}

Task Anderson::project(const Iterate& weighted, Vector& coefficients) {
  coefficients = co_await cycle_.in_slices([&](Slice slice) {
    Vector shares;
    for (const Secant& secant : secants_)
      shares.push_back(dot(weighted, secant.df, slice) / secant.squared_length);
    return shares;
  });
}

/// By Gram-Schmidt; once more if that took most of it away.
Task Anderson::orthogonalise() {
  for (int pass = 0; pass < 2 && !secants_.empty(); ++pass) {
    Vector shared;
    co_await project(newest_.df, shared);
    const Vector left = co_await cycle_.in_slices([&](Slice slice) {
      for (int k = 0; k < count_of(secants_); ++k) {
        add(newest_.df, -shared[k], secants_[k].df, slice);
        add(newest_.dg, -shared[k], secants_[k].dg, slice);
      }
      return Vector{dot(newest_.df, newest_.df, slice)};
    });
    if (left[0] > 0.01 * std::exchange(newest_.squared_length, left[0])) break;
  }
}

Task Anderson::record(const Iterate& z, const Iterate& f) {
  co_await take_differences(z, f);
  if (!std::exchange(has_last_, true)) co_return;
  Secant spare;
  if (count_of(secants_) == depth_) {
    spare = std::move(secants_.front());
    secants_.pop_front();
  }
  const double whole = newest_.squared_length;
  co_await orthogonalise();
  // What is left of a secant that nearly repeats the others is mostly their non-linearity.
  if (newest_.squared_length > 1e-8 * whole) {
    secants_.push_back(std::exchange(newest_, std::move(spare)));
  } else {
    forget();
  }
}

Task Anderson::find_step(Iterate& step) {
  Vector shares;
  co_await project(weighted_, shares);
  size_like(step, f_);
  co_await cycle_.in_slices([&](Slice slice) {
    for (const auto half : halves)
      slice.for_each(count_of(f_.*half), [&](int i) { (step.*half)[i] = (f_.*half)[i]; });
    for (int k = 0; k < count_of(secants_); ++k) add(step, -shares[k], secants_[k].dg, slice);
  });
}

double Anderson::amplification() const {
  double greatest = 1;
  for (const double ratio : amplifications_) greatest = std::max(greatest, ratio);
  return greatest;
}

}  // namespace fracflow::detail
