/// Signals, streams and locks, as a batch system treats them.

#include <sys/inotify.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <nlohmann/json.hpp>
#include <thread>

#include "support/program.hpp"

namespace test {
namespace {

Words endless_run(const std::string& out) {
  return program({"run", example("paper"), "--out", out, "--quiet", "--threads", "2", "--set",
                  "time.steps=1000000", "--set", "output={checkpoint_every=1000000,report=false}"});
}

/// False if it takes a minute.
bool wait_for_step(const std::filesystem::path& out, int step) {
  for (int waited = 0; waited < 60'000; ++waited) {
    if (std::filesystem::exists(out / fmt::format("rock_{:06}.vtu", step))) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

bool has_ended(pid_t process) {
  siginfo_t ended{};
  return waitid(P_PID, process, &ended, WEXITED | WNOHANG | WNOWAIT) != 0 || ended.si_pid != 0;
}

std::string status_in(const std::filesystem::path& out) {
  return nlohmann::json::parse(read_file(out / "summary.json"))["status"];
}

/// The program, with a shell's redirections after it.
Finished run_redirected(const Scratch& folder, const Words& arguments, const std::string& tail) {
  Words command{"bash", "-o", "pipefail", "-c", "\"$@\" " + tail, "bash", FRACFLOW_PROGRAM};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return run_in(folder, command);
}

}  // namespace

TEST_CASE("each signal that ends a job gives a checkpoint, however often it comes") {
  const Scratch folder;
  for (const int signal : {SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU}) {
    INFO("signal ", signal);
    const std::string out = std::to_string(signal);
    // The tests themselves may run under nohup.
    const auto inherited = std::signal(signal, SIG_DFL);
    const pid_t run = detail::start_program(endless_run(out), folder.path(), "said.txt");
    std::signal(signal, inherited);
    CHECK(wait_for_step(folder / out, 2));
    for (int sent = 0; sent < (signal == SIGINT ? 3 : 1000) && !has_ended(run); ++sent) {
      kill(run, signal);
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
    CHECK(detail::wait_for_program(run, 60) == 1);
    CHECK(status_in(folder / out) == "interrupted");
    CHECK(std::filesystem::exists(folder / out / "checkpoint.bin"));
  }
}

TEST_CASE("a run under nohup goes on after a hang-up") {
  const Scratch folder;
  Words command = endless_run("out");
  command.insert(command.begin(), "nohup");
  const pid_t run = detail::start_program(command, folder.path(), "said.txt");
  CHECK(wait_for_step(folder / "out", 2));
  kill(run, SIGHUP);
  const auto files = std::distance(std::filesystem::directory_iterator(folder / "out"), {});
  CHECK(wait_for_step(folder / "out", static_cast<int>(files) + 20));
  kill(run, SIGTERM);
  CHECK(detail::wait_for_program(run, 60) == 1);
}

TEST_CASE("a command fails if what it prints is lost") {
  const Scratch folder;
  for (const Words& arguments : {Words{"check", example("paper")},
                                 {"graph", example("paper")},
                                 {"graph", example("paper"), "--set", "solver.subdomains=64"},
                                 {"tune", example("paper"), "--set", "mesh.cells=[4,2]"},
                                 {"--version"},
                                 {"--help"}}) {
    for (const char* tail : {"> /dev/full", ">&-"}) {
      INFO(arguments[0], " ", std::string(tail));
      const Finished run = run_redirected(folder, arguments, tail);
      CHECK(run.status == 1);
      CHECK(contains(run.said, "cannot write to standard output"));
    }
  }
}

TEST_CASE("a run does without its standard streams, and no message lands in a file") {
  const Scratch folder;
  const Words arguments{"run", example("paper"), "--out", "out"};
  check_run(folder, arguments, 0);
  const std::string list = read_file(folder / "out/.fracflow-files");
  for (const char* tail : {"2>&-", "<&- >&- 2>&-", "&> /dev/full", "2>&1 | true"}) {
    INFO(std::string(tail));
    std::filesystem::remove_all(folder / "out");
    CHECK(run_redirected(folder, arguments, tail).status == 0);
    CHECK(status_in(folder / "out") == "converged");
    CHECK(read_file(folder / "out/.fracflow-files") == list);
  }
  CHECK(run_redirected(folder, {}, "2>&-").status == 2);
  CHECK(run_redirected(folder, {"run", "missing.toml"}, "2> /dev/full").status == 2);
}

// On CIFS the lock is mandatory, so any other descriptor would fail.
TEST_CASE("the locked list of a folder is opened only once") {
  for (const Words& arguments :
       {Words{"run", example("paper"), "--out", "out", "--resume"},
        Words{"sweep", example("paper"), "--out", "out", "--vary", "solver.L_u=1,2"}}) {
    const Scratch folder;
    check_run(folder, arguments, 0);
    const int watcher = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    REQUIRE(inotify_add_watch(watcher, (folder / "out/.fracflow-files").c_str(),
                              IN_OPEN | IN_CLOSE) >= 0);
    check_run(folder, arguments, 0);
    std::vector<unsigned> events;
    for (inotify_event event{}; read(watcher, &event, sizeof event) > 0;)
      events.push_back(event.mask);
    close(watcher);
    CHECK(events == std::vector<unsigned>{IN_OPEN, IN_CLOSE_WRITE});
  }
}

}  // namespace test
