#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "store/file.hpp"

namespace fracflow::detail {

/// An array as it stands in a compressed VTU file: the sizes of its blocks, and each as a stream
/// of zlib's format. A new value reuses the memory of the last.
class VtuArray {
 public:
  /// A file that compresses one array must wrap all. But to compress a field of reals takes far
  /// longer than to write it, and saves little.
  enum class Packing { stored, compressed };

  explicit VtuArray(Packing packing) : packing_(packing) {}

  /// Of `value_at(k)` for each k below `count`: a number, or a point. Calls it from several
  /// threads.
  template <class Generate>
  void generate(std::size_t count, const Generate& value_at) {
    using Entry = std::decay_t<decltype(value_at(0))>;
    type_ = type_of<Entry>();
    pack(count, sizeof(Entry), [&](std::size_t first, std::size_t length, const Sink& sink) {
      std::vector<Entry> values(length);
      for (std::size_t k = 0; k < length; ++k) values[k] = value_at(first + k);
      sink(std::as_bytes(std::span(values)));
    });
  }

  template <class Value>
  void assign(std::span<const Value> values) {
    type_ = type_of<Value>();
    pack(values.size(), sizeof(Value),
         [&](std::size_t first, std::size_t length, const Sink& sink) {
           sink(std::as_bytes(values.subspan(first, length)));
         });
  }

  /// Its XML, if it stands at `offset` in the appended data.
  [[nodiscard]] std::string tag(std::string_view name, std::size_t offset) const;
  [[nodiscard]] std::size_t size_in_file() const;
  void write(AtomicFile& file) const;

 private:
  struct Type {
    const char* name = "";
    bool is_point = false;
  };
  using Sink = std::function<void(std::span<const std::byte>)>;
  /// Gives the sink so many values from the first.
  using Source = std::function<void(std::size_t first, std::size_t length, const Sink&)>;

  template <class Value>
  static constexpr Type type_of() {
    if constexpr (std::is_class_v<Value>) {
      return {type_of<typename Value::value_type>().name, true};
    } else if constexpr (std::is_floating_point_v<Value>) {
      return {sizeof(Value) == 4 ? "Float32" : "Float64"};
    } else {
      return {sizeof(Value) == 4 ? "Int32" : sizeof(Value) == 2 ? "UInt16" : "UInt8"};
    }
  }

  void pack(std::size_t count, std::size_t bytes_each, const Source& source);

  Packing packing_;
  Type type_;
  /// The count of blocks, their size, the last one's if it is less, and their sizes in the file.
  std::vector<std::uint64_t> header_;
  std::vector<std::vector<std::byte>> blocks_;
};

}  // namespace fracflow::detail
