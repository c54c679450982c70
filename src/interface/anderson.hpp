#pragma once

#include <deque>

#include "interface/cycle.hpp"
#include "interface/element_matrices.hpp"

namespace fracflow::detail {

/// Anderson acceleration of z ← z + f(z), over the last `depth` iterations.
class Anderson {
 public:
  Anderson(int depth, Cycle& cycle) : depth_(depth), cycle_(cycle) {}

  /// For a new f. `weights` are the square roots of those of its norm.
  void restart(Iterate weights);
  void forget();
  /// Adds an iterate and its increment to the history.
  Task record(const Iterate& z, const Iterate& f);
  /// The step from the last iterate that, by the history, leaves the least increment.
  Task find_step(Iterate& step);

  /// The norm of the last increment.
  [[nodiscard]] double size() const { return size_; }
  /// The greatest |Δz| / |Δf| in the history, at least 1. An iteration that contracts by ρ shows
  /// 1 / (1 − ρ), which is the ratio of its error to its increment.
  [[nodiscard]] double amplification() const;

 private:
  /// A weighted change of f, orthogonal to the others, and the change of z + f that goes with it.
  struct Secant {
    Iterate df;
    Iterate dg;
    double squared_length = 0;
  };

  /// Makes `newest_` from the last iterate and these, which take its place.
  Task take_differences(const Iterate& z, const Iterate& f);
  Task orthogonalise();
  /// The coefficients of the secants in the projection of `weighted` on them.
  Task project(const Iterate& weighted, Vector& coefficients);

  int depth_;
  Cycle& cycle_;
  Iterate weights_;
  std::deque<Secant> secants_;
  Secant newest_;
  std::deque<double> amplifications_;
  bool has_last_ = false;
  Iterate z_;
  Iterate f_;
  Iterate weighted_;
  double size_ = 0;
};

}  // namespace fracflow::detail
