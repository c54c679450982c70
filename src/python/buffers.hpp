#pragma once

/// Arrays cross by the buffer protocol, so the module is tied to no release of NumPy.

#include <algorithm>
#include <fracflow/mesh.hpp>
#include <memory>
#include <span>
#include <type_traits>
#include <vector>

#include "python/interpreter.hpp"

namespace fracflow::python {

/// The number in an array of doubles, of ints or of Points.
template <class Item>
using NumberIn = std::conditional_t<std::is_same_v<Item, Point>, double, Item>;

/// Read-only memory, which keeps its owner alive. A Point is a row.
class SharedBuffer {
 public:
  template <class Item>
  SharedBuffer(std::shared_ptr<const void> owner, std::span<const Item> items)
      : owner_(std::move(owner)),
        // Python takes no null pointer, even to nothing.
        data_(items.empty() ? owner_.get() : items.data()),
        format_(py::format_descriptor<NumberIn<Item>>::c),
        number_size_(sizeof(NumberIn<Item>)),
        shape_{std::ssize(items)},
        strides_{sizeof(Item)} {
    if (!std::is_same_v<Item, Point>) return;
    shape_.push_back(3);
    strides_.push_back(sizeof(double));
  }

  template <class Item>
  static SharedBuffer of(std::vector<Item> items) {
    const auto owner = std::make_shared<const std::vector<Item>>(std::move(items));
    return {owner, std::span(*owner)};
  }

  [[nodiscard]] py::buffer_info info() const {
    return {const_cast<void*>(data_),
            number_size_,
            std::string(1, format_),
            std::ssize(shape_),
            shape_,
            strides_,
            true};
  }

 private:
  std::shared_ptr<const void> owner_;
  const void* data_;
  char format_;
  py::ssize_t number_size_;
  std::vector<py::ssize_t> shape_;
  std::vector<py::ssize_t> strides_;
};

template <class Item>
std::vector<Item> copy_of(const py::buffer& array) {
  const py::buffer_info info = array.request();
  const std::size_t bytes = info.size * info.itemsize;
  if (info.format != py::format_descriptor<NumberIn<Item>>::format() ||
      PyBuffer_IsContiguous(info.view(), 'C') == 0 || bytes % sizeof(Item) != 0)
    throw py::type_error("the array is not contiguous, or has the wrong type or shape");
  const auto* first = static_cast<const Item*>(info.ptr);
  return {first, first + bytes / sizeof(Item)};
}

inline void copy_into(std::span<double> values, const py::buffer& array) {
  const std::vector<double> given = copy_of<double>(array);
  if (given.size() != values.size()) throw std::length_error("the array has the wrong length");
  std::ranges::copy(given, values.begin());
}

}  // namespace fracflow::python
