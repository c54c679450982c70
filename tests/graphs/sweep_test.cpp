#include "graphs/sweep.hpp"

#include "examples/paper/paper_case.hpp"
#include "support/checks.hpp"

namespace test {

TEST_CASE("a sweep gives each member its own run's result, on as few bases as can be") {
  std::vector<std::pair<paper::Case, Options>> members;
  members.reserve(35);
  for (int k = 0; k < 35; ++k)
    members.push_back(
        {{.law = Law::forchheimer(k), .transmissivity = 1.0 + k % 3}, {.subdomains = 4}});
  members[3].second.scheme = Scheme::itldd;
  members[20].second.L_u = 0.01;
  members[7].first.exchange = 10;
  members[9].first.steps = 4;

  detail::SweepFamily family{std::make_shared<const Mesh>(paper::Case().mesh()), {}};
  for (const auto& [setup, options] : members)
    family.members.push_back({setup.problem(*family.mesh), options, setup.times()});
  const auto sweep = [&](int threads) {
    std::vector<Result> results(members.size());
    const Work work =
        detail::sweep(family, {.threads = threads},
                      [&](int member, const Result& result) { results[member] = result; });
    CHECK(work.subdomain_factorizations == 3 * 4);
    return results;
  };
  const std::vector<Result> results = sweep(8);
  const std::vector<Result> serial = sweep(1);
  CHECK(results[20].status == Status::diverged);
  for (std::size_t k = 0; k < members.size(); ++k) {
    const Result alone = members[k].first.run(members[k].second);
    CHECK(results[k].status == alone.status);
    CHECK(paper::iterations(results[k]) == paper::iterations(alone));
    CHECK(relative_difference(results[k].solution, alone.solution) < 1e-11);
    CHECK(results[k].solution.save() == serial[k].solution.save());
  }
}

}  // namespace test
