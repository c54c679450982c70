#pragma once

#include <cstddef>
#include <cstdint>
#include <fracflow/cases/sweep.hpp>
#include <optional>
#include <string>
#include <vector>

#include "store/hash.hpp"

namespace fracflow::detail {

/// Which members a sweep has. They count from 0, over all shards.
class SweepPlan {
 public:
  /// The settings must outlive it. Throws InputError.
  explicit SweepPlan(const SweepSettings& settings);

  /// The shard's own are those from `first` to before `end`.
  [[nodiscard]] std::size_t first() const { return first_; }
  [[nodiscard]] std::size_t end() const { return end_; }
  /// Up to `most` members of the other shards, evenly spread.
  [[nodiscard]] std::vector<std::size_t> others(std::size_t most) const;

  [[nodiscard]] std::vector<std::string> values_of(std::size_t member) const;
  /// Throws InputError.
  [[nodiscard]] fracflow::Case case_of(std::size_t member, fracflow::Case input) const;
  /// With the shard's rows, all pending.
  [[nodiscard]] SweepResult blank_result() const;
  [[nodiscard]] Hash fingerprint() const;
  /// The first member of the shard that has this fingerprint, if it is one of this sweep. A whole
  /// sweep whose first key ended earlier counts as one.
  [[nodiscard]] std::optional<std::size_t> first_of_shard(const Hash& fingerprint) const;
  /// Whether it is an ensemble whose meshes all have about one size.
  [[nodiscard]] bool has_meshes_alike() const;

 private:
  /// With only so many of the first key's values.
  [[nodiscard]] Hash hash_of_variations(std::size_t first_values = SIZE_MAX) const;

  const std::vector<Variation>& vary_;
  std::size_t count_ = 1;
  std::size_t first_ = 0;
  std::size_t end_ = 0;
};

}  // namespace fracflow::detail
