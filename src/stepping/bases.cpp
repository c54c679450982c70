#include "stepping/bases.hpp"

#include <algorithm>

namespace fracflow::detail {

std::shared_ptr<Condensation> Bases::get(
    const std::shared_ptr<const RockModel>& rock, double step_size,
    const std::function<bool(double step_size)>& needed_later) {
  constexpr int most_kept = 4;
  constexpr std::size_t spare_bytes = std::size_t{256} << 20;
  std::erase_if(kept_, [&](const auto& kept) { return kept->rock() != rock; });
  const auto found = std::ranges::find(kept_, step_size, &Condensation::step_size);
  if (found != kept_.end()) {
    std::rotate(found, found + 1, kept_.end());
    return kept_.back();
  }
  int count = 1;
  std::size_t bytes = 0;
  for (int k = count_of(kept_) - 1; k >= 0; --k) {
    if (needed_later && needed_later(kept_[k]->step_size())) continue;
    bytes += kept_[k]->bytes();
    if (++count > most_kept || (needed_later && bytes > spare_bytes))
      kept_.erase(kept_.begin() + k);
  }
  return kept_.emplace_back(std::make_shared<Condensation>(context_, rock, step_size));
}

double canonical_step_size(Vector& known, double from, double to) {
  constexpr std::size_t most_known = 64;
  const double size = to - from;
  if (std::isinf(size)) return size;
  for (const double earlier : known) {
    if (std::abs(size - earlier) <= 1e-9 * size) return earlier;
  }
  if (known.size() == most_known) known.erase(known.begin());
  return known.emplace_back(size);
}

}  // namespace fracflow::detail
