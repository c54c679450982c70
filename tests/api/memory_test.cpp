#include <cmath>

#include "stepping/memory_limits.hpp"
#include "support/checks.hpp"

namespace test {
namespace {

using Files = std::initializer_list<std::pair<std::string, std::string>>;

/// In a folder that stands for the root of the file system.
double limit_with(const std::string& groups, const std::string& mounts, Files files) {
  const Scratch root;
  std::filesystem::create_directories(root / "proc/self");
  root.write("proc/self/cgroup", groups);
  root.write("proc/self/mountinfo", "21 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw\n" + mounts);
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    root.write(name, text + '\n');
  }
  return detail::control_group_limit(root.path());
}

}  // namespace

TEST_CASE("the limit is the lowest of a job's nested groups of version 2") {
  const std::string mount = "30 21 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n";
  const auto nested = [&](const char* job, const char* step, const char* high) {
    return limit_with("0::/slurm/job:7/step\n", mount,
                      {{"sys/fs/cgroup/slurm/memory.max", "max"},
                       {"sys/fs/cgroup/slurm/job:7/memory.max", job},
                       {"sys/fs/cgroup/slurm/job:7/memory.high", high},
                       {"sys/fs/cgroup/slurm/job:7/step/memory.max", step},
                       {"sys/fs/cgroup/slurm/job:8/memory.max", "1"}});
  };
  CHECK(nested("8000000000", "max", "max") == 8e9);
  CHECK(nested("8000", "9000", "max") == 8000);
  CHECK(nested("8000", "7000", "max") == 7000);
  CHECK(nested("8000", "7000", "6000") == 6000);
  CHECK(std::isinf(nested("max", "max", "max")));
  // A container's own group is its root, and one outside that is not under the root's limit.
  CHECK(limit_with("0::/\n", mount, {{"sys/fs/cgroup/memory.max", "500"}}) == 500);
  CHECK(std::isinf(limit_with("0::/../other\n", mount, {{"sys/fs/cgroup/memory.max", "500"}})));
}

TEST_CASE("groups of version 1 limit memory, wherever they are mounted") {
  const std::string unlimited = "9223372036854771712";
  CHECK(limit_with("5:cpu:/other\n4:memory:/job/task\n0::/\n",
                   "31 21 0:27 / /cg/cpu rw - cgroup cgroup rw,cpu\n"
                   "32 21 0:28 / /cg/memory rw - cgroup cgroup rw,memory\n"
                   "33 21 0:29 / /cg/unified rw - cgroup2 cgroup2 rw\n",
                   {{"cg/cpu/job/memory.limit_in_bytes", "1"},
                    {"cg/memory/memory.limit_in_bytes", unlimited},
                    {"cg/memory/job/memory.limit_in_bytes", "4000"},
                    {"cg/memory/job/task/memory.limit_in_bytes", unlimited}}) == 4000);
  // A container mounts its own group, and sees those above only in the statistics.
  const auto contained = [&](const std::string& above) {
    return limit_with("4:cpu,memory:/pods/mine/run\n",
                      "32 21 0:28 /pods/mine /my\\040groups ro - cgroup none rw,cpu,memory\n",
                      {{"my groups/memory.limit_in_bytes", unlimited},
                       {"my groups/memory.stat", "rss 5\nhierarchical_memory_limit " + above},
                       {"my groups/run/memory.limit_in_bytes", "3000"}});
  };
  CHECK(contained(unlimited) == 3000);
  CHECK(contained("2000") == 2000);
}

TEST_CASE("groups that are missing or unreadable set no limit") {
  CHECK(std::isinf(detail::control_group_limit(Scratch().path())));
  CHECK(std::isinf(limit_with("0::/job\n", "", {{"sys/fs/cgroup/job/memory.max", "1"}})));
  CHECK(std::isinf(limit_with("nonsense", "x - cgroup2\n", {})));
  CHECK(std::isinf(limit_with("0::/job\n", "30 21 0:26 / /cg rw - cgroup2 none rw\n",
                              {{"cg/job/memory.max", ""}})));
}

}  // namespace test
