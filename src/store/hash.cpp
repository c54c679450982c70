#include "store/hash.hpp"

#include <fmt/format.h>

#include <bit>
#include <cstring>

namespace fracflow::detail {
namespace {

/// A bijection in which every input bit reaches every output bit.
std::uint64_t mix(std::uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

}  // namespace

Hash& Hash::add_bytes(std::span<const std::byte> bytes) {
  // Four independent lanes keep the multiplier busy.
  using Block = std::array<std::uint64_t, 4>;
  Block lanes{state_[0], state_[1], ~state_[0], ~state_[1]};
  const auto absorb = [&](const std::byte* from, std::size_t size) {
    Block block{};
    std::memcpy(block.data(), from, size);
    for (int k = 0; k < 4; ++k) lanes[k] = mix(lanes[k] ^ block[k]);
  };
  std::size_t at = 0;
  for (; at + sizeof(Block) <= bytes.size(); at += sizeof(Block)) absorb(&bytes[at], sizeof(Block));
  if (at < bytes.size()) absorb(&bytes[at], bytes.size() - at);
  state_[0] += bytes.size();
  for (const std::uint64_t lane : lanes) {
    state_[0] = mix(state_[0] + lane);
    state_[1] = mix(std::rotl(state_[1], 23) ^ lane) + state_[0];
  }
  return *this;
}

std::string Hash::hex() const { return fmt::format("{:016x}{:016x}", state_[0], state_[1]); }

}  // namespace fracflow::detail
