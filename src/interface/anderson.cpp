#include "interface/anderson.hpp"

#include <algorithm>
#include <utility>

namespace fracflow::detail {

void Anderson::restart(Iterate weights) {
  weights_ = std::move(weights);
  amplifications_.clear();
  has_last_ = false;
  forget();
}

void Anderson::forget() { secants_.clear(); }

Vector Anderson::weigh(const Iterate& z) const {
  Vector weighted(weights_.x.size() + weights_.q.size());
  std::transform(weights_.x.begin(), weights_.x.end(), z.x.begin(), weighted.begin(),
                 std::multiplies());
  std::transform(weights_.q.begin(), weights_.q.end(), z.q.begin(),
                 weighted.begin() + count_of(weights_.x), std::multiplies());
  return weighted;
}

void Anderson::record(const Iterate& z, const Iterate& f) {
  Secant secant{std::exchange(weighted_, weigh(f)), std::exchange(z_, z)};
  if (has_last_) {
    add(secant.df, -1, weighted_);
    add(secant.dg, -1, z);
    const double length = norm(secant.df);
    amplifications_.push_back(length > 0 ? norm(weigh(secant.dg)) / length : 1);
    if (count_of(amplifications_) > depth_) amplifications_.pop_front();

    add(secant.dg, 1, f_);
    add(secant.dg, -1, f);
    if (count_of(secants_) == depth_) secants_.pop_front();
    for (const Secant& earlier : secants_) {
      const double shared = dot(secant.df, earlier.df);
      add(secant.df, -shared, earlier.df);
      add(secant.dg, -shared, earlier.dg);
    }
    // What is left of a secant that nearly repeats the others is mostly their non-linearity.
    if (const double left = norm(secant.df); left > 1e-4 * length) {
      scale(secant.df, 1 / left);
      scale(secant.dg, 1 / left);
      secants_.push_back(std::move(secant));
    } else {
      forget();
    }
  }
  f_ = f;
  has_last_ = true;
}

Iterate Anderson::step() const {
  Iterate step = f_;
  for (const Secant& secant : secants_) add(step, -dot(weighted_, secant.df), secant.dg);
  return step;
}

double Anderson::amplification() const {
  double greatest = 1;
  for (const double ratio : amplifications_) greatest = std::max(greatest, ratio);
  return greatest;
}

}  // namespace fracflow::detail
