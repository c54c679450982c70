#include <fstream>
#include <iterator>
#include <sstream>

#include "promises/stored_problems.hpp"
#include "support/checks.hpp"

namespace test {
namespace {

using promises::StoredProblem;

const std::filesystem::path released = FRACFLOW_SOURCE_DIR "/tests/promises/73b355a";

void check_values(const Solution& solution, const std::string& name, double tolerance) {
  std::ifstream file(released / name);
  int number = 0;
  for (const std::vector<double>& row : promises::rows_of(solution)) {
    INFO(name, ":", ++number);
    std::string line;
    REQUIRE(std::getline(file, line).good());
    std::istringstream words(line);
    const std::vector<double> right(std::istream_iterator<double>(words), {});
    REQUIRE(row.size() == right.size());
    if (!row.empty()) CHECK(relative_difference(row, right) < tolerance);
  }
}

Simulation restored(const StoredProblem& stored, int subdomains) {
  Simulation simulation = stored.start("", subdomains);
  const std::string bytes = detail::read_file(released / (stored.name + ".state"));
  simulation.restore(std::as_bytes(std::span(bytes)));
  CHECK(simulation.solution().step() == 2);
  CHECK(simulation.solution().time() == 0.5);
  check_values(simulation.solution(), stored.name + ".saved.txt", 1e-12);
  return simulation;
}

}  // namespace

TEST_CASE("saved states of 73b355a open on any partition, and go on as they did") {
  for (const StoredProblem& stored : promises::without_wells()) {
    for (const int subdomains : {1, 3}) {
      const Result later = restored(stored, subdomains).run(promises::later_times);
      CHECK(later.converged());
      check_values(later.solution, stored.name + ".later.txt", 1e-10);
    }
  }
}

// That release's model of wells was wrong, so its later steps are no reference.
TEST_CASE("saved states of 73b355a with wells open whole, and go on with mass balanced") {
  for (const StoredProblem& stored : promises::with_wells()) {
    const Result later = restored(stored, 3).run(promises::later_times);
    REQUIRE(later.converged());
    CHECK(worst_imbalance(later) < 1e-10);
    for (const StepReport& step : later.steps) {
      CHECK(step.well_outflow[0] == near(1, 1e-10));
      CHECK(step.well_outflow[1] > 0);
      CHECK(step.well_pressure[1] == near(1, 1e-10));
      CHECK(step.well_outflow[2] == near(-2, 1e-10));
    }
  }
}

TEST_CASE("cache entries of 73b355a spare every factorisation") {
  // An entry is named by the bits of its matrix, which fused multiplications change.
#if defined(__x86_64__) && !defined(__FMA__)
  constexpr bool same_arithmetic = true;
#else
  constexpr bool same_arithmetic = false;
#endif
  const Scratch cache;
  std::filesystem::copy(released / "cache", cache.path());
  const auto entries = [&] {
    return std::distance(std::filesystem::directory_iterator(cache.path()), {});
  };
  const std::ptrdiff_t before = entries();
  for (const StoredProblem& stored : promises::without_wells()) {
    const Result result = stored.start(cache.path().string()).run(promises::first_times);
    check_values(result.solution, stored.name + ".saved.txt", 1e-10);
    if (same_arithmetic) CHECK(result.work.subdomain_factorizations == 0);
  }
  if (same_arithmetic) CHECK(entries() == before);
}

}  // namespace test
