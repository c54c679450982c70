#include "store/record.hpp"

#include <fmt/format.h>

#include <cassert>
#include <utility>

#include "store/hash.hpp"

namespace fracflow::detail {
namespace {

constexpr std::size_t kind_length = 8;
constexpr const char* damaged = "is cut short or damaged";

}  // namespace

RecordWriter::RecordWriter(std::string_view kind, std::uint32_t version) {
  assert(kind.size() == kind_length);
  append(kind.data(), kind_length);
  put(version);
}

void RecordWriter::append(const void* from, std::size_t size) {
  const std::size_t at = bytes_.size();
  // Doubling would map as much again as a checkpoint needs, when the memory is at its fullest.
  if (at + size > bytes_.capacity()) bytes_.reserve(at + size + at / 4 + 4096);
  bytes_.resize(at + size);
  if (size > 0) std::memcpy(&bytes_[at], from, size);
}

std::vector<std::byte> RecordWriter::seal() && {
  put(Hash().add(bytes_));
  return std::move(bytes_);
}

RecordReader::RecordReader(std::span<const std::byte> bytes, std::string_view kind,
                           std::uint32_t newest) {
  if (bytes.size() < kind_length + sizeof version_ + sizeof(Hash)) throw BadRecord(damaged);
  if (std::memcmp(bytes.data(), kind.data(), kind_length) != 0) {
    throw BadRecord("is damaged, or is another kind of file");
  }
  const std::span<const std::byte> body = bytes.first(bytes.size() - sizeof(Hash));
  Hash stored;
  rest_ = bytes.last(sizeof(Hash));
  get(stored);
  if (stored != Hash().add_bytes(body)) throw BadRecord(damaged);
  rest_ = body.subspan(kind_length);
  get(version_);
  if (version_ > newest) {
    throw BadRecord(
        fmt::format("has format version {}, and this fracflow reads up to {}", version_, newest));
  }
}

std::size_t RecordReader::count(std::size_t bytes_each) {
  std::uint64_t length = 0;
  get(length);
  if (length > rest_.size() / bytes_each) throw BadRecord(damaged);
  return length;
}

void RecordReader::take(void* to, std::size_t size) {
  if (size > rest_.size()) throw BadRecord(damaged);
  if (size > 0) std::memcpy(to, rest_.data(), size);
  rest_ = rest_.subspan(size);
}

}  // namespace fracflow::detail
