/// Writes saved states, cache entries and their values in the present folder: see make_files.sh.

#include <fstream>

#include "stored_problems.hpp"

namespace {

void write_values(const std::string& name, const fracflow::Solution& solution) {
  std::ofstream file(name);
  file.precision(15);
  for (const std::vector<double>& row : promises::rows_of(solution)) {
    for (std::size_t k = 0; k < row.size(); ++k) file << (k > 0 ? " " : "") << row[k];
    file << '\n';
  }
}

void write_files(const promises::StoredProblem& stored) {
  const bool has_wells = !stored.problem.wells.empty();
  fracflow::Simulation simulation = stored.start(has_wells ? "" : "cache");
  const fracflow::Solution saved = simulation.run(promises::first_times).solution;
  const std::vector<std::byte> bytes = saved.save();
  std::ofstream(stored.name + ".state", std::ios::binary)
      .write(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes));
  write_values(stored.name + ".saved.txt", saved);
  if (!has_wells)
    write_values(stored.name + ".later.txt", simulation.run(promises::later_times).solution);
}

}  // namespace

int main() {
  for (const auto& group : {promises::without_wells(), promises::with_wells()}) {
    for (const promises::StoredProblem& stored : group) write_files(stored);
  }
}
