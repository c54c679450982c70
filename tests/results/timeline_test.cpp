#include "results/trace.hpp"
#include "support/checks.hpp"

namespace test {

TEST_CASE("the timeline covers a whole run, and keeps none of its node runs") {
  detail::Trace trace(detail::Trace::room(false));
  constexpr int runs = 400'000;
  for (int k = 0; k < runs; ++k) {
    const double start = 10.0 * k / runs;
    trace.record({k < 0.9 * runs ? "apply 1" : "output", k, {}, 0, start, start + 5.0 / runs});
  }
  CHECK(trace.events().empty());
  CHECK(trace.timeline().end() == doctest::Approx(10));
  const std::vector<detail::Shares> shares = trace.timeline().sampled(10).at(0);
  for (int k = 0; k < 10; ++k) {
    const auto activity = k < 9 ? detail::Activity::interface : detail::Activity::output;
    CHECK(shares[k][static_cast<int>(activity)] == doctest::Approx(0.5).epsilon(0.01));
  }
}

}  // namespace test
