// fracflow beside its baselines, as ratios within one run. docs/performance.md explains the parts.

#include <fmt/format.h>

#include <map>
#include <set>

#include "parts.hpp"
#include "runs.hpp"
#include "store/file.hpp"

namespace benchmark {
namespace {

constexpr const char* usage = R"(benchmark [OPTION...] [PART...]
  --small         tiny meshes, to show that every part works; the times mean nothing
  --no-baselines  only fracflow
For E, F and G, each of which stands for its -steady and its -steps:
  --no-fracflow   only multigrid; with --no-baselines, only the meshing, also of scaling-3d
  --cores=1|2     so many threads or ranks; the default is 2, and 1 as well for a steady run
  --cap=SECONDS   stops a run of multigrid after so long; the default is 3600
  --meshes=FOLDER keeps their meshes, and those of scaling-3d, from run to run)";

using Parts = std::map<std::string, std::function<void()>>;

Parts all_parts() {
  Parts parts{
      {"files", compare_files},
      {"fit", compare_fit},
      {"offline",
       [] {
         for (const char* name : {"A", "B"}) compare_offline(name);
       }},
      {"scaling", compare_sizes},
      {"scaling-3d", compare_sizes_in_3d},
      {"steps", compare_steps},
      {"sweep", compare_sweep},
  };
  for (const char* name : {"A", "B", "C", "D", "map"}) parts[name] = [name] { compare(name); };
  for (const std::string name : {"E", "F", "G"}) {
    parts[name + "-steady"] = [name] { compare_with_multigrid(name, true); };
    parts[name + "-steps"] = [name] { compare_with_multigrid(name, false); };
  }
  for (const std::string name : {"C", "D", "E"})
    parts["transport-" + name] = [name] { compare_transport(name); };
  for (const std::string name : {"C", "D", "map"})
    parts["sensitivity-" + name] = [name] { compare_sensitivity(name); };
  return parts;
}

/// Returns whether it is an option.
bool read_option(const std::string& word) {
  const std::string value = word.substr(word.find('=') + 1);
  if (word == "--small") {
    settings.small = true;
  } else if (word == "--no-baselines") {
    settings.with_baselines = false;
  } else if (word == "--no-fracflow") {
    settings.with_fracflow = false;
  } else if (word == "--cores=1" || word == "--cores=2") {
    settings.cores = std::stoi(value);
  } else if (word.starts_with("--cap=") && std::strtod(value.c_str(), nullptr) > 0) {
    settings.cap_seconds = std::stod(value);
  } else if (word.starts_with("--meshes=")) {
    settings.meshes = std::filesystem::absolute(value);
  } else {
    return false;
  }
  return true;
}

/// Returns whether all went well. A part that fails does not cost the others their run.
bool run_parts(const std::vector<std::string>& words) {
  const Parts parts = all_parts();
  std::set<std::string> chosen;
  for (const std::string& word : words) {
    if (parts.contains(word)) {
      chosen.insert(word);
    } else if (parts.contains(word + "-steady")) {
      chosen.insert({word + "-steady", word + "-steps"});
    } else if (!read_option(word)) {
      std::string names;
      for (const auto& part : parts) names += " " + part.first;
      throw std::runtime_error(
          fmt::format("'{}' is no part and no option\n{}\nThe parts are{}", word, usage, names));
    }
  }
  const fracflow::detail::TemporaryFolder folder;
  if (settings.meshes.empty()) settings.meshes = folder.path();
  std::filesystem::create_directories(settings.meshes);
  bool succeeded = true;
  for (const auto& [name, run_part] : parts) {
    try {
      if (chosen.empty() || chosen.contains(name)) run_part();
    } catch (const std::exception& fault) {
      std::fflush(stdout);
      fmt::print(stderr, "error in {}: {}\n", name, fault.what());
      succeeded = false;
    }
  }
  return succeeded;
}

}  // namespace
}  // namespace benchmark

int main(int argc, char** argv) try {
  benchmark::keep_workers_for_measurements();
  return benchmark::run_parts({argv + 1, argv + argc}) ? 0 : 1;
} catch (const std::exception& fault) {
  std::fprintf(stderr, "error: %s\n", fault.what());
  return 1;
}
