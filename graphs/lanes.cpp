#include "graphs/lanes.hpp"

#include "graphs/wiring.hpp"

namespace fracflow::detail {

void run_lanes(Executor& executor, int count, const std::function<bool(int lane)>& work) {
  std::deque<bool> goes_on(count);
  run_graph(executor, [&](Wiring& wiring) {
    Wiring::Nodes lanes;
    for (int k = 0; k < count; ++k) {
      Wiring::Node& lane =
          wiring.add(numbered("lane", k), [&, k](int) { return goes_on[k] = work(k); });
      // They are all in one round, so an exception in one ends the others.
      lane.clock = [] { return 0; };
      wiring.choice(lane, {&lane});
      lane.route = [&goes_on, k, again = Wiring::Nodes{&lane}](int, bool spoilt) {
        return goes_on[k] && !spoilt ? &again : nullptr;
      };
      lanes.push_back(&lane);
    }
    return lanes;
  });
}

}  // namespace fracflow::detail
