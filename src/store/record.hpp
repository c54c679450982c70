#pragma once

/// The binary form of everything that is stored: an 8-letter kind, a version, the values in the
/// machine's byte order, and a checksum of all that.

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace fracflow::detail {

/// The message completes "the file ...": "is cut short or damaged".
class BadRecord : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

template <class T>
concept Plain = std::is_trivially_copyable_v<T>;

class RecordWriter {
 public:
  RecordWriter(std::string_view kind, std::uint32_t version);

  template <Plain T>
  void put(const T& value) {
    append(&value, sizeof value);
  }
  void put(const std::string& text) { put_array(std::span(text)); }
  template <class T>
  void put(const std::vector<T>& values) {
    put_array(std::span(values));
  }
  template <class T>
  void put_array(std::span<const T> values) {
    put<std::uint64_t>(values.size());
    if constexpr (Plain<T>) {
      append(values.data(), values.size_bytes());
    } else {
      for (const T& value : values) put(value);
    }
  }

  [[nodiscard]] std::vector<std::byte> seal() &&;

 private:
  void append(const void* from, std::size_t size);

  std::vector<std::byte> bytes_;
};

/// Reads values in the order they were put. Throws BadRecord.
class RecordReader {
 public:
  /// Verifies the kind and the checksum, and refuses versions after `newest`.
  RecordReader(std::span<const std::byte> bytes, std::string_view kind, std::uint32_t newest);

  [[nodiscard]] std::uint32_t version() const { return version_; }

  template <Plain T>
  void get(T& value) {
    take(&value, sizeof value);
  }
  /// Not every byte is a bool.
  void get(bool& flag) {
    std::uint8_t byte = 0;
    get(byte);
    flag = byte != 0;
  }
  void get(std::string& text) {
    text.resize(count(1));
    take(text.data(), text.size());
  }
  template <class T>
  void get(std::vector<T>& values) {
    values.resize(count(Plain<T> ? sizeof(T) : sizeof(std::uint64_t)));
    if constexpr (Plain<T>) {
      take(values.data(), values.size() * sizeof(T));
    } else {
      for (T& value : values) get(value);
    }
  }

  /// The length of the next array, checked against the bytes that are left.
  std::size_t count(std::size_t bytes_each);
  void take(void* to, std::size_t size);

 private:
  std::span<const std::byte> rest_;
  std::uint32_t version_ = 0;
};

}  // namespace fracflow::detail
