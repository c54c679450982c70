#pragma once

#include <cstddef>
#include <memory>
#include <span>

namespace fracflow::detail {

/// Uninitialised numbers. Large buffers ask for huge pages, which spare most of the page faults.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t size);

  [[nodiscard]] double* data() { return values_.get(); }
  [[nodiscard]] const double* data() const { return values_.get(); }
  [[nodiscard]] std::size_t size() const { return values_ ? size_ : 0; }
  [[nodiscard]] std::span<const double> values() const { return {data(), size()}; }

 private:
  struct Release {
    void operator()(double* values) const;
  };
  std::unique_ptr<double, Release> values_;
  std::size_t size_ = 0;
};

}  // namespace fracflow::detail
