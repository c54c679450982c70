#include "stepping/memory_limits.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <iterator>
#include <limits>
#include <map>
#include <sstream>
#include <string>
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace fracflow::detail {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

bool lists_memory(const std::string& controllers) {
  return (',' + controllers + ',').find(",memory,") != std::string::npos;
}

/// The process's groups that may limit memory, by the type of their file system.
std::map<std::string, std::filesystem::path> own_groups(const std::filesystem::path& root) {
  std::map<std::string, std::filesystem::path> groups;
  std::ifstream file(root / "proc/self/cgroup");
  for (std::string number, controllers, path; std::getline(file, number, ':') &&
                                              std::getline(file, controllers, ':') &&
                                              std::getline(file, path);) {
    if (controllers.empty()) groups["cgroup2"] = path;
    if (lists_memory(controllers)) groups["cgroup"] = path;
  }
  return groups;
}

/// mountinfo writes a space as \040, and a backslash as \134.
std::filesystem::path mounted_path(std::string text) {
  for (std::size_t k = 0; k + 3 < text.size(); ++k) {
    if (text[k] != '\\') continue;
    const int code = 64 * (text[k + 1] - '0') + 8 * (text[k + 2] - '0') + (text[k + 3] - '0');
    text.replace(k, 4, 1, static_cast<char>(code));
  }
  return text;
}

double limit_of_group(const std::filesystem::path& folder) {
  double least = no_limit;
  // Above memory.high a process is not killed, but throttled until it crawls.
  for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
    if (double bytes = 0; std::ifstream(folder / name) >> bytes) least = std::min(least, bytes);
  }
  if (!std::ifstream(folder / "memory.limit_in_bytes")) return least;
  // Version 1 also tells of groups above that a container hides.
  std::ifstream statistics(folder / "memory.stat");
  std::string key;
  for (double bytes = 0; statistics >> key >> bytes;) {
    if (key == "hierarchical_memory_limit") least = std::min(least, bytes);
  }
  return least;
}

double limit_along(std::filesystem::path folder, const std::filesystem::path& below) {
  if (below.empty() || *below.begin() == "..") return no_limit;
  double least = limit_of_group(folder);
  for (const std::filesystem::path& name : below)
    least = std::min(least, limit_of_group(folder /= name));
  return least;
}

double soft_limit(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  const bool is_set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  return is_set ? static_cast<double>(limit.rlim_cur) : no_limit;
}

double free_in_heap() {
#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
  return static_cast<double>(mallinfo2().fordblks);
#else
  return 0;
#endif
}

}  // namespace

double control_group_limit(const std::filesystem::path& root) {
  const std::map<std::string, std::filesystem::path> groups = own_groups(root);
  double least = no_limit;
  std::ifstream mounts(root / "proc/self/mountinfo");
  // id, parent, device, the group that is mounted, where, …, type, source, options
  for (std::string line; std::getline(mounts, line);) {
    if (line.find(" - cgroup") == std::string::npos) continue;
    std::istringstream stream(line);
    const std::vector<std::string> words(std::istream_iterator<std::string>(stream), {});
    const auto type = std::ranges::find(words, "-") + 1;
    const auto group = groups.find(*type);
    if (words.size() < 9 || group == groups.end()) continue;
    if (*type == "cgroup" && !lists_memory(words.back())) continue;
    least = std::min(least, limit_along(root / mounted_path(words[4]).relative_path(),
                                        group->second.lexically_relative(mounted_path(words[3]))));
  }
  return least;
}

bool is_mapping_limited() {
  return std::min(soft_limit(RLIMIT_AS), soft_limit(RLIMIT_DATA)) < no_limit;
}

std::vector<MemoryLimit> memory_limits() {
  double mapped = 0;
  double resident = 0;
  double data = 0;
  double other = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident >> other >> other >> other >> data;
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  const double spare = free_in_heap();
  const auto held = [&](double pages) { return std::max(0.0, pages * page - spare); };
  const double machine = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * page;
  std::vector<MemoryLimit> limits{
      {"this machine has", machine, held(resident), false},
      {"the job's control group allows", control_group_limit(), held(resident), false},
      {"`ulimit -v` allows", soft_limit(RLIMIT_AS), held(mapped), true},
      {"`ulimit -d` allows", soft_limit(RLIMIT_DATA), held(data), true}};
  std::erase_if(limits, [](const MemoryLimit& limit) { return limit.bytes == no_limit; });
  return limits;
}

}  // namespace fracflow::detail
