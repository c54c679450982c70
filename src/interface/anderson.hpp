#pragma once

#include <deque>

#include "interface/element_matrices.hpp"

namespace fracflow::detail {

/// Anderson acceleration of z ← z + f(z), over the last `depth` iterations.
class Anderson {
 public:
  explicit Anderson(int depth) : depth_(depth) {}

  /// For a new f. `weights` are the square roots of those of its norm.
  void restart(Iterate weights);
  void forget();
  /// Adds an iterate and its increment to the history.
  void record(const Iterate& z, const Iterate& f);
  /// The step from the last iterate that, by the history, leaves the least increment.
  [[nodiscard]] Iterate step() const;

  /// The norm of the last increment.
  [[nodiscard]] double size() const { return norm(weighted_); }
  /// The greatest |Δz| / |Δf| in the history, at least 1. An iteration that contracts by ρ shows
  /// 1 / (1 − ρ), which is the ratio of its error to its increment.
  [[nodiscard]] double amplification() const;

 private:
  /// A change of f, orthonormal to the others, and the change of z + f that goes with it.
  struct Secant {
    Vector df;
    Iterate dg;
  };

  [[nodiscard]] Vector weigh(const Iterate& z) const;

  int depth_;
  Iterate weights_;
  std::deque<Secant> secants_;
  std::deque<double> amplifications_;
  bool has_last_ = false;
  Iterate z_;
  Iterate f_;
  Vector weighted_;
};

}  // namespace fracflow::detail
