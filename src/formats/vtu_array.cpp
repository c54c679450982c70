#include "formats/vtu_array.hpp"

#include <fmt/format.h>
#include <libdeflate.h>

#include <algorithm>
#include <memory>
#include <new>

#include "parallel/for_each.hpp"

namespace fracflow::detail {
namespace {

/// Holds whole values of every type, and fits a core's cache.
constexpr std::size_t vtu_block_bytes = 3 << 17;

/// At the fastest level that compresses, or else at the one that only wraps.
void deflate_into(std::vector<std::byte>& block, std::span<const std::byte> bytes, bool compress) {
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(compress ? 1 : 0), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  block.resize(libdeflate_zlib_compress_bound(compressor.get(), bytes.size()));
  block.resize(libdeflate_zlib_compress(compressor.get(), bytes.data(), bytes.size(), block.data(),
                                        block.size()));
  if (compress) block.shrink_to_fit();
}

}  // namespace

void VtuArray::pack(std::size_t count, std::size_t bytes_each, const Source& source) {
  const std::size_t per_block = vtu_block_bytes / bytes_each;
  blocks_.resize((count + per_block - 1) / per_block);
  for_each_index(static_cast<int>(blocks_.size()), [&](int b) {
    source(b * per_block, std::min(per_block, count - b * per_block),
           [&](std::span<const std::byte> bytes) {
             deflate_into(blocks_[b], bytes, packing_ == Packing::compressed);
           });
  });
  header_ = {blocks_.size(), per_block * bytes_each, count % per_block * bytes_each};
  for (const std::vector<std::byte>& block : blocks_) header_.push_back(block.size());
}

std::string VtuArray::tag(std::string_view name, std::size_t offset) const {
  return fmt::format("<DataArray type=\"{}\" Name=\"{}\"{} format=\"appended\" offset=\"{}\"/>\n",
                     type_.name, name, type_.is_point ? " NumberOfComponents=\"3\"" : "", offset);
}

std::size_t VtuArray::size_in_file() const {
  std::size_t size = std::span(header_).size_bytes();
  for (const std::vector<std::byte>& block : blocks_) size += block.size();
  return size;
}

void VtuArray::write(AtomicFile& file) const {
  file.write(std::as_bytes(std::span(header_)));
  for (const std::vector<std::byte>& block : blocks_) file.write(block);
}

}  // namespace fracflow::detail
