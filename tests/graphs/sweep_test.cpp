#include "graphs/sweep.hpp"

#include "examples/paper/paper_case.hpp"
#include "stepping/trail.hpp"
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

TEST_CASE("members that follow a trail reach their own results, on the factors that it holds") {
  const auto mesh = std::make_shared<const Mesh>(paper::Case().mesh());
  const auto setup_of = [](int k) {
    return paper::Case{.law = Law::forchheimer(30), .transmissivity = 1 + 1e-4 * k};
  };
  const auto member_of = [&](int k) {
    return detail::SweepMember{setup_of(k).problem(*mesh), {.subdomains = 4}, setup_of(k).times()};
  };
  detail::Sweeper sweeper({.threads = 8}, true);
  detail::SweepFamily first{mesh, {member_of(0)}};
  first.members[0].trail_to_leave = std::make_shared<detail::Trail>();
  CHECK(sweeper.solve(first, [](int, const Result&) {}).interface_factorizations > 0);

  detail::SweepFamily followers{mesh, {}};
  for (int k = 1; k <= 5; ++k)
    followers.members.emplace_back(member_of(k)).trail_to_follow = first.members[0].trail_to_leave;
  std::vector<Result> results(5);
  const Work work =
      sweeper.solve(followers, [&](int member, const Result& result) { results[member] = result; });
  CHECK(work.interface_factorizations == 0);
  for (int k = 1; k <= 5; ++k) {
    const Result alone = setup_of(k).run({.subdomains = 4});
    CHECK(relative_difference(results[k - 1].solution, alone.solution) < 1e-8);
    CHECK(paper::iterations(results[k - 1]) < paper::iterations(alone));
  }
}

}  // namespace test
