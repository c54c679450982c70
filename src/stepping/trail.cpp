#include "stepping/trail.hpp"

namespace fracflow::detail {

void Trail::add(const std::shared_ptr<const Layout>& layout, const Round& round,
                const InterfaceState& solved) {
  // A share of the free memory would make the results' last digits depend on the machine.
  constexpr std::size_t most_bytes = 200'000'000;
  bytes_ += (solved.iterate.x.size() + solved.iterate.q.size()) * sizeof(double) +
            solved.slopes.size() * sizeof(Slope);
  if (bytes_ > most_bytes) return;
  layout_ = layout;
  marks_[{round.moment.time, round.size}] = {solved.iterate, solved.slopes};
}

const Trail::Mark* Trail::find(const Layout& layout, const Round& round) const {
  const auto found = marks_.find({round.moment.time, round.size});
  return &layout == layout_.get() && found != marks_.end() ? &found->second : nullptr;
}

void Trail::lead(const Layout& layout, const Round& round, const Iterate& offset,
                 InterfaceState& start) const {
  const Mark* mark = find(layout, round);
  if (mark == nullptr) return;
  start.slopes = mark->slopes;
  start.iterate.q = mark->iterate.q;
  if (!offset.q.empty()) detail::add(start.iterate.q, 1, offset.q);
  for (int u = 0; u < layout.plan->size(); ++u) {
    if (layout.plan->is_in(Part::whole, u))
      start.iterate.x[u] = mark->iterate.x[u] + value_or_zero(offset.x, u);
  }
}

Iterate Trail::offset_of(const Layout& layout, const Round& round, const Iterate& solved) const {
  const Mark* mark = find(layout, round);
  if (mark == nullptr) return {};
  Iterate offset = solved;
  detail::add(offset, -1, mark->iterate);
  return offset;
}

}  // namespace fracflow::detail
