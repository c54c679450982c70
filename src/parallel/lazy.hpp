#pragma once

#include <mutex>
#include <optional>

namespace fracflow::detail {

/// A value that is worked out by the first thread to ask for it.
template <class Value>
class Lazy {
 public:
  template <class Make>
  const Value& get(const Make& make) const {
    const std::scoped_lock lock(mutex_);
    if (!value_) value_.emplace(make());
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::optional<Value> value_;
};

}  // namespace fracflow::detail
