#pragma once

/// OpenBLAS maps a buffer whenever more calls run at once than ever before, and keeps it. If a
/// limit refuses the buffer, it tries again for ever. So under a limit the buffers are mapped while
/// there is room, and no more calls run at once than there are buffers.

namespace fracflow::detail::blas {

/// 0 for another BLAS.
[[nodiscard]] double buffer_bytes();
/// How many are held. While it is 0, calls do not wait.
[[nodiscard]] int buffers();
/// Maps buffers until there are `count`, or no room. Throws std::bad_alloc if there is none at all.
void hold_buffers(int count);

/// Waits for a buffer, and has it while it lives. It must enclose each call that may reach the
/// BLAS, and no parallel loop.
class Turn {
 public:
  Turn();
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn();

 private:
  bool counted_;
};

}  // namespace fracflow::detail::blas
