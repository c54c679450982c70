#include "linalg/buffer.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <new>

namespace fracflow::detail {

Buffer::Buffer(std::size_t size) : size_(size) {
  if (size == 0) return;
  const std::size_t bytes = size * sizeof(double);
  values_.reset(static_cast<double*>(std::malloc(bytes)));
  if (!values_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  void* first = values_.get();
  std::size_t left = bytes;
  if (std::align(huge_page, huge_page, first, left) != nullptr) {
    madvise(first, left / huge_page * huge_page, MADV_HUGEPAGE);
  }
#endif
}

void Buffer::Release::operator()(double* values) const { std::free(values); }

}  // namespace fracflow::detail
