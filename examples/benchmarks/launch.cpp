#include "launch.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstring>
#include <system_error>

#include "formats/process.hpp"
#include "store/file.hpp"

namespace benchmark {

using namespace fracflow::detail;

namespace {

/// Both are empty in a build without hypre.
constexpr std::string_view amg_program = FRACFLOW_AMG_PROGRAM;
constexpr std::string_view mpi_launcher = FRACFLOW_MPI_LAUNCHER;

pid_t start_ranks(int ranks, const std::vector<std::string>& arguments,
                  const TemporaryFolder& folder) {
  std::vector<std::string> command{std::string(mpi_launcher)};
  if (geteuid() == 0) command.emplace_back("--allow-run-as-root");
  command.insert(command.end(), {"-n", std::to_string(ranks), std::string(amg_program)});
  command.insert(command.end(), arguments.begin(), arguments.end());
  // Open MPI's ranks talk through shared memory, and to their launcher through the loopback. Like
  // fracflow's threads they are bound to no core, and give way on a busy machine.
  return start_program(
      command, folder.path(), "log",
      {"OMPI_MCA_plm=isolated", "OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader",
       "OMPI_MCA_btl_vader_single_copy_mechanism=none", "OMPI_MCA_oob_tcp_if_include=lo",
       "OMPI_MCA_rmaps_base_oversubscribe=1", "OMPI_MCA_hwloc_base_binding_policy=none",
       "OMPI_MCA_mpi_yield_when_idle=1", "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1"});
}

std::string try_to_start() {
  if (amg_program.empty()) return "this build found no hypre or no MPI; install libhypre-dev";
  const TemporaryFolder folder;
  try {
    const std::optional<int> status = wait_for_program(start_ranks(2, {"--probe"}, folder), 60);
    if (status == 0) return {};
    return fmt::format("MPI cannot start here ({})", status ? status_text(*status) : "it hangs");
  } catch (const std::system_error& fault) {
    return fault.what();
  }
}

}  // namespace

const std::string& multigrid_obstacle() {
  static const std::string obstacle = try_to_start();
  return obstacle;
}

Measurement multigrid_on(const LargeCase& large, int ranks,
                         const std::vector<std::string>& options) {
  const TemporaryFolder folder;
  std::vector<std::string> arguments{large.file, large.mesh_file, large.steady ? "steady" : "steps",
                                     "--record=measurement"};
  arguments.insert(arguments.end(), options.begin(), options.end());
  arguments.insert(arguments.end(), large.overrides.begin(), large.overrides.end());
  std::fflush(stdout);
  if (wait_for_program(start_ranks(ranks, arguments, folder)) != 0)
    throw std::runtime_error("multigrid failed:\n" + read_file(folder / "log"));
  Measurement found;
  const std::string bytes = read_file(folder / "measurement");
  if (bytes.size() != sizeof found) throw std::runtime_error("benchmark_amg is of another build");
  std::memcpy(&found, bytes.data(), sizeof found);
  return found;
}

}  // namespace benchmark
