#include "stepping/trail.hpp"

#include <algorithm>

#include "stepping/memory.hpp"

namespace fracflow::detail {

Trail::Trail() : room_(std::min(5e8, available_memory() / 8)) {}

void Trail::add(const std::shared_ptr<const Layout>& layout, const Round& round, Mark mark) {
  bytes_ += (mark.iterate.x.size() + mark.iterate.q.size()) * sizeof(double) +
            mark.slopes.size() * sizeof(Slope);
  if (mark.factor && !counted_.contains(mark.factor)) {
    bytes_ += mark.factor->elements.conductance.size() * sizeof(ElementMatrix);
    for (const Factor& front : *mark.factor->factors) bytes_ += front.bytes();
  }
  if (static_cast<double>(bytes_) > room_) return;
  layout_ = layout;
  counted_.insert(mark.factor);
  marks_[{round.moment.time, round.size}] = std::move(mark);
}

const Trail::Mark* Trail::find(const Layout& layout, const Round& round) const {
  const auto found = marks_.find({round.moment.time, round.size});
  return &layout == layout_.get() && found != marks_.end() ? &found->second : nullptr;
}

std::shared_ptr<const SharedFactor> Trail::move_onto(
    const Layout& layout, const Round& round, const std::shared_ptr<const Condensation>& rock,
    const Iterate& offset, InterfaceState& start) const {
  const Mark* mark = find(layout, round);
  if (mark == nullptr) return nullptr;
  start.slopes = mark->slopes;
  start.iterate.q = mark->iterate.q;
  if (!offset.q.empty()) detail::add(start.iterate.q, 1, offset.q);
  for (int u = 0; u < layout.plan->size(); ++u) {
    if (layout.plan->is_in(Part::whole, u))
      start.iterate.x[u] = mark->iterate.x[u] + value_or_zero(offset.x, u);
  }
  return mark->rock.lock() == rock ? mark->factor : nullptr;
}

Iterate Trail::offset_of(const Layout& layout, const Round& round, const Iterate& solved) const {
  const Mark* mark = find(layout, round);
  if (mark == nullptr) return {};
  Iterate offset = solved;
  detail::add(offset, -1, mark->iterate);
  return offset;
}

}  // namespace fracflow::detail
