#include "formats/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/personality.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <system_error>
#include <thread>

#include "stepping/memory_limits.hpp"

namespace fracflow::detail {
namespace {

/// As in a shell, a signal's number is added to this.
constexpr int signalled = 128;

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  for (std::size_t k = 0; k < texts.size(); ++k) pointers[k] = texts[k].data();
  return pointers;
}

}  // namespace

FixedAddresses::FixedAddresses()
    : before_(personality(personality(0xffffffff) | ADDR_NO_RANDOMIZE)) {}

FixedAddresses::~FixedAddresses() {
  if (granted()) personality(before_);
}

std::string chosen_program(const char* variable, const char* usual) {
  const char* chosen = std::getenv(variable);
  const std::string program = chosen != nullptr ? chosen : usual;
  return program.find('/') == std::string::npos ? program
                                                : std::filesystem::absolute(program).string();
}

pid_t start_program(std::vector<std::string> arguments, const std::filesystem::path& folder,
                    const std::string& log, std::vector<std::string> settings) {
  // Gmsh and GDAL load OpenBLAS too, whose threads spin if a limit refuses their buffers.
  if (is_mapping_limited()) settings.emplace_back("OPENBLAS_NUM_THREADS=1");
  const std::vector<std::string> own = settings;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view inherited = *entry;
    const auto replaces = [&](const std::string& setting) {
      return setting.starts_with(inherited.substr(0, inherited.find('=') + 1));
    };
    if (std::ranges::none_of(own, replaces)) settings.emplace_back(inherited);
  }
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC, 0666);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  // Were these ignored, as here, a limit on files would show only as a damaged result.
  sigset_t usual;
  sigemptyset(&usual);
  for (const int signal : {SIGPIPE, SIGXFSZ}) sigaddset(&usual, signal);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigdefault(&attributes, &usual);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
  pid_t process = 0;
  const int error = posix_spawnp(&process, arguments[0].c_str(), &actions, &attributes,
                                 pointers_to(arguments).data(), pointers_to(settings).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    throw std::system_error(error, std::generic_category(), "cannot start " + arguments[0]);
  return process;
}

int wait_for_program(pid_t process) {
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : signalled + WTERMSIG(status);
}

std::optional<int> wait_for_program(pid_t process, double most_seconds,
                                    const std::stop_token& stop) {
  const auto start = std::chrono::steady_clock::now();
  for (siginfo_t ended{};
       !stop.stop_requested() &&
       std::chrono::steady_clock::now() - start < std::chrono::duration<double>(most_seconds);) {
    if (waitid(P_PID, process, &ended, WEXITED | WNOHANG | WNOWAIT) != 0 || ended.si_pid != 0)
      return wait_for_program(process);
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  kill(process, SIGKILL);
  wait_for_program(process);
  return std::nullopt;
}

Ending ending_of(int status, std::string_view log) {
  if (status == 0) return Ending::succeeded;
  const int signal = status - signalled;
  const auto says = [&](std::string_view words) { return log.find(words) != log.npos; };
  if (signal == SIGKILL || says("bad_alloc") || says("failed to map segment"))
    return Ending::out_of_memory;
  if (status == 126 || status == 127) return Ending::not_started;
  for (const int sent : {SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ}) {
    if (signal == sent) return Ending::stopped;
  }
  return signal > 0 ? Ending::crashed : Ending::failed;
}

std::string status_text(int status) {
  return status > signalled ? "signal " + std::to_string(status - signalled)
                            : "status " + std::to_string(status);
}

}  // namespace fracflow::detail
