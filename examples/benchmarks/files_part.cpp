#include <fmt/format.h>

#include <fracflow/cases.hpp>
#include <fstream>

#include "parts.hpp"
#include "results/stopwatch.hpp"
#include "runs.hpp"
#include "store/file.hpp"

namespace benchmark {

using namespace fracflow;

namespace {

/// As binary .msh 2.2.
void write_msh(const Mesh& mesh, const std::filesystem::path& path) {
  std::ofstream file(path, std::ios::binary);
  const auto put = [&](const auto& value) {
    file.write(reinterpret_cast<const char*>(&value), sizeof value);
  };
  file << "$MeshFormat\n2.2 1 8\n";
  put(1);
  file << "\n$EndMeshFormat\n$Nodes\n" << mesh.nodes.size() << '\n';
  for (int node = 0; node < std::ssize(mesh.nodes); ++node) {
    put(node + 1);
    put(mesh.nodes[node]);
  }
  file << "\n$EndNodes\n$Elements\n" << mesh.cell_count() << '\n';
  put(std::array{2, mesh.cell_count(), 0});
  for (int cell = 0; cell < mesh.cell_count(); ++cell) {
    put(std::array{cell + 1, mesh.cells[3 * cell] + 1, mesh.cells[3 * cell + 1] + 1,
                   mesh.cells[3 * cell + 2] + 1});
  }
  file << "\n$EndElements\n";
}

}  // namespace

void compare_files() {
  fmt::print("A whole run of A, from its case file, on 2 threads\n");
  const detail::TemporaryFolder folder;
  write_msh(*workload("A").mesh, folder / "a.msh");
  const auto whole_run = [&](std::vector<std::string> overrides) {
    overrides.emplace_back("output.report=false");
    return measure(
        [&] {
          const detail::TemporaryFolder out;
          const detail::Stopwatch watch;
          fracflow::Case input = fracflow::Case::from_file(FRACFLOW_EXAMPLES "/cases/paper.toml");
          for (const std::string& assignment : overrides) input.set(assignment);
          summary_of(run(input, {.out = out.path()}, {.runtime = {.threads = 2}}));
          return Measurement{.seconds = watch.seconds()};
        },
        runs());
  };
  const std::string from_file = fmt::format("mesh={{file='{}'}}", (folder / "a.msh").string());
  const Measurement bare = whole_run(
      {settings.small ? "mesh.cells=[32,16]" : "mesh.cells=[1024,512]", "output.fields=false"});
  const Measurement reading = whole_run({from_file, "output.fields=false"});
  const Measurement full = whole_run({from_file});
  show("no mesh file or fields", bare);
  show("reading the mesh", reading);
  show("and writing each step", full);
  fmt::print("  files add {:.0f} %\n", 100 * (full.seconds / bare.seconds - 1));
}

}  // namespace benchmark
