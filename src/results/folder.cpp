#include "results/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include "formats/place.hpp"
#include "formats/words.hpp"
#include "store/file.hpp"

namespace fracflow::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* list_name = ".fracflow-files";
constexpr std::string_view list_header = "fracflow files 1\n";

bool stays_inside(const fs::path& name) {
  return !name.empty() && name.is_relative() && std::ranges::count(name, "..") == 0;
}

[[noreturn]] void fail_writing(const fs::path& path) {
  throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
}

/// On CIFS a lock is mandatory, and no other descriptor of the file could read it.
std::string read_locked(int descriptor, const fs::path& path) {
  std::string text;
  for (std::array<char, 4096> part{};;) {
    const ssize_t count = pread(descriptor, part.data(), part.size(), std::ssize(text));
    if (count == 0) return text;
    if (count > 0) text.append(part.data(), count);
    if (count < 0 && errno != EINTR)
      throw std::system_error(errno, std::generic_category(), "cannot read " + path.string());
  }
}

}  // namespace

OutputFolder::OutputFolder(fs::path path) : path_(std::move(path)) {
  if (fs::exists(path_) && !fs::is_directory(path_))
    fail_at(path_.string(), 0, "this is a file; give --out a folder");
  fs::create_directories(path_);
  list_ =
      open((path_ / list_name).c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0666);
  if (list_ < 0) fail_writing(path_ / list_name);
  try {
    take_over();
  } catch (...) {
    close(list_);
    throw;
  }
}

void OutputFolder::take_over() {
  // Some network file systems have no locks, which is no reason to refuse. CIFS says EACCES.
  if (flock(list_, LOCK_EX | LOCK_NB) != 0 && (errno == EWOULDBLOCK || errno == EACCES)) {
    fail_at(path_.string(), 0,
            "another run is writing to this folder; wait for it, or give another --out");
  }
  std::string text = read_locked(list_, path_ / list_name);
  // A line that a full disk cut short must not run into the next.
  text.erase(text.rfind('\n') + 1);
  if (ftruncate(list_, static_cast<off_t>(text.size())) != 0) fail_writing(path_ / list_name);
  for (const std::string_view name : split(text, '\n')) {
    if (stays_inside(name) && !list_header.starts_with(name)) ours_.emplace(name);
  }
  remove_drafts();
}

OutputFolder::~OutputFolder() { close(list_); }

void OutputFolder::remove_drafts() const {
  for (const fs::path& folder : {path_, path_ / "probes", path_ / "wells"}) {
    if (!fs::is_directory(folder) || (folder != path_ && fs::is_symlink(folder))) continue;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
      if (entry.path().string().ends_with(AtomicFile::draft_suffix)) fs::remove(entry);
    }
  }
}

bool OutputFolder::holds(const std::string& name) const {
  return ours_.contains(name) && fs::exists(path_ / name);
}

bool OutputFolder::is_behind_link(const std::string& name) const {
  for (fs::path folder = fs::path(name).parent_path(); !folder.empty();
       folder = folder.parent_path()) {
    const fs::file_status status = fs::symlink_status(path_ / folder);
    if (fs::exists(status) && !fs::is_directory(status)) return true;
  }
  return false;
}

bool OutputFolder::is_free(const std::string& name) const {
  return !is_behind_link(name) &&
         (ours_.contains(name) || !fs::exists(fs::symlink_status(path_ / name)));
}

void OutputFolder::check_free(const std::string& name) const {
  if (!is_free(name)) {
    fail_at((path_ / name).string(), 0,
            "the run would write here, over or through something that fracflow did not write; move "
            "that away, or give another --out");
  }
}

void OutputFolder::clear() {
  // In the order of their names checkpoints go first, so none outlives the files that it lists.
  for (const std::string& name : ours_) {
    if (!is_behind_link(name) && !fs::is_directory(path_ / name)) fs::remove(path_ / name);
  }
  ours_.clear();
  if (ftruncate(list_, 0) != 0) fail_writing(path_ / list_name);
}

fs::path OutputFolder::claim(const std::string& name) {
  check_free(name);
  if (!ours_.contains(name)) {
    const std::string line = fmt::format("{}{}\n", ours_.empty() ? list_header : "", name);
    errno = ENOSPC;
    if (write(list_, line.data(), line.size()) != std::ssize(line)) fail_writing(path_ / list_name);
    ours_.insert(name);
  }
  fs::create_directories((path_ / name).parent_path());
  return path_ / name;
}

}  // namespace fracflow::detail
