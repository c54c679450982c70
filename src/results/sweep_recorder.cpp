#include "results/sweep_recorder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "formats/place.hpp"
#include "results/ensemble.hpp"
#include "results/sweep_table.hpp"
#include "store/file.hpp"
#include "store/record.hpp"

namespace fracflow::detail {
namespace {

constexpr const char* sweep_checkpoint_name = "sweep-checkpoint.bin";

/// A file that is absent counts as empty.
Hash hash_of_file(const std::filesystem::path& path) {
  Hash hash;
  std::ifstream file(path, std::ios::binary);
  for (std::string block(1 << 16, '\0'); file.read(block.data(), std::ssize(block)).gcount() > 0;)
    hash.add(std::string_view(block).substr(0, file.gcount()));
  return hash;
}

void append_to_file(const std::filesystem::path& path, std::string_view bytes) {
  std::ofstream file(path, std::ios::binary | std::ios::app);
  file << bytes;
  file.close();
  if (!file)
    throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
}

}  // namespace

SweepRecorder::SweepRecorder(const std::filesystem::path& out, std::filesystem::path inputs,
                             SweepIdentity identity, const SweepResult& sweep,
                             const Outcome& outcome)
    : folder_(out),
      inputs_(std::move(inputs)),
      identity_(std::move(identity)),
      sweep_(sweep),
      outcome_(outcome) {
  for (const char* name : {"sweep.csv", "summary.json", "report.html", sweep_checkpoint_name})
    folder_.check_free(name);
  if (std::ranges::any_of(sweep.keys, is_seed)) folder_.check_free("ensemble.csv");
  if (folder_.holds("solution.pvd") || folder_.holds("checkpoint.bin"))
    fail_at(out.string(), 0,
            "this folder holds the results of a run; give the sweep another --out");
}

bool SweepRecorder::may_resume(const std::filesystem::path& out) {
  return std::filesystem::is_regular_file(out / sweep_checkpoint_name);
}

SweepCheckpoint SweepRecorder::read_checkpoint() const {
  SweepCheckpoint checkpoint =
      parse_sweep_checkpoint(read_file(folder_.path() / sweep_checkpoint_name));
  checkpoint.rows.erase(checkpoint.rows.lower_bound(sweep_.rows.size()), checkpoint.rows.end());
  return checkpoint;
}

std::string SweepRecorder::difference_from(const SweepIdentity& earlier) const {
  if (earlier.settings != identity_.settings) return "the case's settings have changed";
  if (earlier.members != identity_.members) return "--vary or --shard has changed";
  for (const auto& [name, contents] : earlier.files) {
    if (hash_of_file(inputs_ / name) != contents)
      return fmt::format("the file {} has changed", (inputs_ / name).string());
  }
  return {};
}

std::optional<SweepCheckpoint> SweepRecorder::checkpoint_to_resume() {
  if (!folder_.holds(sweep_checkpoint_name)) return std::nullopt;
  try {
    SweepCheckpoint checkpoint = read_checkpoint();
    if (const std::string change = difference_from(checkpoint.identity); !change.empty()) {
      fail_at(folder_.path().string(), 0,
              fmt::format("cannot resume: {} since the checkpoint; undo the change, or start "
                          "afresh without --resume",
                          change));
    }
    identity_ = checkpoint.identity;
    return checkpoint;
  } catch (const BadRecord& bad) {
    fail_at((folder_.path() / sweep_checkpoint_name).string(), 0,
            fmt::format("the checkpoint {}; restore it from a copy, or sweep without --resume",
                        bad.what()));
  }
}

SweepCheckpoint SweepRecorder::checkpoint_to_join(const std::filesystem::path& shard) {
  if (!may_resume(shard))
    fail_at(shard.string(), 0, "this is not the folder of a shard that has run; give its --out");
  try {
    SweepCheckpoint checkpoint = parse_sweep_checkpoint(read_file(shard / sweep_checkpoint_name));
    SweepIdentity whole = checkpoint.identity;
    whole.members = identity_.members;
    if (const std::string change = difference_from(whole); !change.empty()) {
      fail_at(shard.string(), 0,
              fmt::format("cannot join: {} since this shard ran; undo the change", change));
    }
    identity_.files.merge(whole.files);
    return checkpoint;
  } catch (const BadRecord& bad) {
    fail_at((shard / sweep_checkpoint_name).string(), 0,
            fmt::format("the checkpoint {}; run that shard again, or leave it out", bad.what()));
  }
}

bool SweepRecorder::holds_unfinished() const {
  if (!folder_.holds(sweep_checkpoint_name)) return false;
  try {
    const SweepCheckpoint earlier = read_checkpoint();
    return !earlier.rows.empty() && earlier.rows.size() < sweep_.rows.size() &&
           difference_from(earlier.identity).empty();
  } catch (const BadRecord&) {
    return false;
  }
}

void SweepRecorder::depend_on(const std::set<std::filesystem::path>& files) {
  for (const std::filesystem::path& path : files) {
    // Paths were made by appending to the case's folder, unless they were given as absolute.
    const std::string folder = (inputs_ / "").string();
    const std::string name =
        path.string().substr(path.string().starts_with(folder) ? folder.size() : 0);
    if (!identity_.files.contains(name)) identity_.files[name] = hash_of_file(path);
  }
  head_is_written_ = false;
}

void SweepRecorder::write_checkpoint() {
  AtomicFile file(folder_.claim(sweep_checkpoint_name));
  file.write(sweep_checkpoint_bytes(identity_, sweep_));
  file.sync();
  file.commit();
  head_is_written_ = true;
}

void SweepRecorder::record(std::size_t row) {
  if (head_is_written_) {
    append_to_file(folder_.path() / sweep_checkpoint_name, sweep_row_bytes(row, sweep_.rows[row]));
  } else {
    write_checkpoint();
  }
  if (since_table_.seconds() >= 1) write_table();
}

void SweepRecorder::write_table() {
  write_file(folder_.claim("sweep.csv"), sweep_text(sweep_));
  write_file(folder_.claim("summary.json"), sweep_summary_text(sweep_, outcome_));
  since_table_ = {};
}

void SweepRecorder::finish(const std::string& report) {
  write_checkpoint();
  if (!sweep_.spreads.empty()) {
    write_file(folder_.claim("ensemble.csv"), ensemble_text(sweep_));
  } else if (folder_.holds("ensemble.csv")) {
    std::filesystem::remove(folder_.path() / "ensemble.csv");
  }
  write_file(folder_.claim("report.html"), report);
}

}  // namespace fracflow::detail
