#include "examples/paper/published_counts.hpp"
#include "support/checks.hpp"

namespace test {

TEST_CASE("every published count is met to within one iteration") {
  for (const paper::Row& row : paper::published_rows()) {
    for (const Scheme scheme : {Scheme::moldd, Scheme::itldd}) {
      INFO(row.name, ", scheme ", static_cast<int>(scheme));
      const Result result = row.setup.run(paper::options(scheme, row.L_u, row.L_p));
      const std::vector<int>& published = scheme == Scheme::moldd ? row.moldd : row.itldd;
      REQUIRE(result.converged());
      REQUIRE(result.steps.size() == published.size());
      for (std::size_t n = 0; n < published.size(); ++n)
        CHECK(std::abs(result.steps[n].iterations - published[n]) <= 1);
    }
  }
}

TEST_CASE("the 16-step row takes fewer subdomain solves than the paper's 96") {
  const paper::Case setup{.n = 32, .steps = 16};
  for (const Scheme scheme : {Scheme::moldd, Scheme::itldd}) {
    Options options = paper::options(scheme);
    options.subdomains = 2;
    const Result basis = setup.run(options);
    CHECK(basis.work.subdomain_solves == 32);
    CHECK(basis.work.subdomain_factorizations == 2);
    CHECK(basis.work.interface_factorizations == 1);

    options.rock_operator = Operator::matrix_free;
    const Result matrix_free = setup.run(options);
    CHECK(matrix_free.work.subdomain_solves > 96);
    CHECK(paper::iterations(matrix_free) == paper::iterations(basis));
  }
}

TEST_CASE("the counts do not depend on the partition") {
  for (const Scheme scheme : {Scheme::moldd, Scheme::itldd}) {
    Options options = paper::options(scheme);
    const std::vector<int> counts = paper::iterations(paper::Case().run(options));
    for (const int subdomains : {1, 3, 7, 40}) {
      options.subdomains = subdomains;
      CHECK(paper::iterations(paper::Case().run(options)) == counts);
    }
  }
}

}  // namespace test
