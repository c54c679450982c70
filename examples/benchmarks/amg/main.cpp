// The multigrid baseline, which the benchmark starts. It is a program of its own, because
// sequential MUMPS brings a stand-in for MPI.

#include <fmt/format.h>

#include <ctime>

#include "../large_case.hpp"
#include "../monolithic.hpp"
#include "cli/allocator.hpp"
#include "ranks.hpp"
#include "results/stopwatch.hpp"
#include "store/file.hpp"

namespace benchmark {
namespace {

constexpr const char* amg_usage =
    R"(mpirun -n RANKS benchmark_amg CASE MESH steady|steps [OPTION...] [KEY=VALUE...]
  MESH           a file that keeps the case's mesh; it is made if it is missing
  KEY=VALUE      changes the case, as after --set
  --record=FILE  writes the measurement there, for the benchmark
  --cap=SECONDS  gives up after so long
hypre's manual explains the numbers of the rest, whose defaults are:)";

struct Request {
  LargeCase large;
  Tuning tuning = best_tuning();
  double cap_seconds = HUGE_VAL;
  std::string record{};
};

[[noreturn]] void refuse_arguments() {
  std::string text = amg_usage;
  for (const auto& [name, value] : best_tuning()) text += fmt::format("\n  --{}={}", name, value);
  throw std::runtime_error("the arguments are\n" + text);
}

Request read_request(const std::vector<std::string>& words) {
  if (words.size() < 3 || (words[2] != "steady" && words[2] != "steps")) refuse_arguments();
  Request request{{words[0], words[1], words[2] == "steady"}};
  for (const std::string& word : std::span(words).subspan(3)) {
    const std::size_t equals = word.find('=');
    const std::string name = word.starts_with("--") ? word.substr(2, equals - 2) : "";
    const std::string value = word.substr(equals + 1);
    if (name.empty()) {
      request.large.overrides.push_back(word);
    } else if (name == "record") {
      request.record = value;
    } else if (name == "cap") {
      request.cap_seconds = std::stod(value);
    } else if (request.tuning.contains(name)) {
      request.tuning[name] = std::stod(value);
    } else {
      refuse_arguments();
    }
  }
  return request;
}

void lead(const Request& request) {
  const CaseInput input = request.large.load();
  const std::clock_t start = std::clock();
  const fracflow::detail::Stopwatch watch;
  Ranks ranks(request.tuning, request.cap_seconds);
  Measurement found = solve_monolithic(input, ranks);
  found.seconds = watch.seconds();
  ranks.finish(found);
  fmt::print(
      "{} cells: {:.2f} s, {:.2f} s of them in hypre; CPU time of rank 0 {:.2f} s; {:.2f} GB; {} "
      "iterations, {} set-ups, {} of CG; {}\n",
      input.mesh->cell_count(), found.seconds, found.solver_seconds,
      static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC, found.gigabytes, found.iterations,
      found.factorisations, found.inner_iterations,
      found.stalled ? fmt::format("NOT CONVERGED in step {}", found.steps + 1)
                    : fmt::format("fastest flow {:.8e}, mean pressure {:.8e}", found.fastest_flow,
                                  found.mean_pressure));
  if (request.record.empty()) return;
  fracflow::detail::write_file(request.record,
                               {reinterpret_cast<const char*>(&found), sizeof found});
}

void take_part(const Request& request) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) return lead(request);
  Ranks(request.tuning, request.cap_seconds).serve();
}

}  // namespace
}  // namespace benchmark

int main(int argc, char** argv) try {
  MPI_Init(&argc, &argv);
  HYPRE_Init();
  fracflow::cli::keep_freed_memory();
  // A probe only shows that the ranks can start and talk.
  MPI_Barrier(MPI_COMM_WORLD);
  if (argc != 2 || std::string_view(argv[1]) != "--probe")
    benchmark::take_part(benchmark::read_request({argv + 1, argv + argc}));
  HYPRE_Finalize();
  MPI_Finalize();
} catch (const std::exception& fault) {
  std::fprintf(stderr, "error: %s\n", fault.what());
  return MPI_Abort(MPI_COMM_WORLD, 1);
}
