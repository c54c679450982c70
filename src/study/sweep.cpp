#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fracflow/cases/sweep.hpp>
#include <map>
#include <utility>

#include "case/reading.hpp"
#include "formats/place.hpp"
#include "report/report.hpp"
#include "results/ensemble.hpp"
#include "results/series.hpp"
#include "results/sweep_recorder.hpp"
#include "results/sweep_table.hpp"
#include "stepping/memory.hpp"
#include "study/prepare.hpp"
#include "study/sweep_lanes.hpp"
#include "study/sweep_members.hpp"
#include "study/sweep_plan.hpp"
#include "study/sweep_queue.hpp"

namespace fracflow {
namespace detail {
namespace {

MemberStatus member_status_of(Status status) {
  constexpr std::array statuses{MemberStatus::converged, MemberStatus::diverged,
                                MemberStatus::max_iterations, MemberStatus::cancelled};
  return statuses[static_cast<int>(status)];
}

void fill_row(SweepRow& row, const CaseInput& member, const Result& result) {
  row.status = member_status_of(result.status);
  row.warnings = warnings_of(result);
  for (const StepReport& step : result.steps) row.iterations += step.iterations;
  if (result.converged()) {
    row.quantities = quantities_at(member, result.solution);
    // A probe may lie outside one member's mesh, or off its fractures.
    std::erase_if(row.quantities, [](const auto& named) { return std::isnan(named.second); });
  } else if (result.status != Status::cancelled) {
    row.reason = result.steps.back().advice;
  }
}

/// Ends the reading of a member that needs a mesh of its own.
struct NeedsMesh {
  std::string key;
};

/// One call of `sweep`. It reads the members of one mesh, or as many as it can well hold, solves
/// them, and so on.
class CaseSweep {
 public:
  CaseSweep(const fracflow::Case& input, const SweepSettings& settings, const Context& context)
      : input_(input),
        source_(CaseSource::of(input)),
        settings_(settings),
        plan_(settings),
        result_(plan_.blank_result()),
        journal_(context),
        trace_(Trace::room(!settings.trace.empty())),
        unread_(result_.rows.size()) {
    if (settings.resume && settings.out.empty())
      throw InputError("a sweep can be resumed only from a folder; give it SweepSettings::out");
    if (!settings.join.empty() && (settings.out.empty() || settings.shard.parts > 1))
      throw InputError("shards are joined into a whole sweep; give it a folder, and no shard");
    if (!settings.trace.empty()) Trace::check_free(settings.trace);
    meshes_.before_meshing = [this](const std::string& key, bool around_fractures) {
      if (around_fractures) before_meshing(key);
    };
  }

  SweepResult run() && {
    if (settings_.resume) resume();
    if (!settings_.join.empty()) join();
    read_members();
    if (waiting_.empty()) check_for_common_fault();
    journal_.show({Progress::Stage::prepared, "solving", false, finished_, result_.rows.size()});
    if (!settings_.out.empty() && !recorder_) start_afresh();
    try {
      for (solve_members(); !unread_.empty() && !journal_.stop_requested(); solve_members()) {
        solve_ensemble();
        read_members();
      }
      check_for_common_fault();
    } catch (const std::exception& fault) {
      outcome_ = {.status = "failed", .message = fault.what()};
      if (recorder_ && has_solved_) recorder_->write_table();
      throw;
    }
    finish();
    return std::move(result_);
  }

 private:
  void take_folder() {
    SweepIdentity identity{.members = plan_.fingerprint()};
    source_.root.add_to(identity.settings);
    recorder_.emplace(settings_.out, source_.file.parent_path(), identity, result_, outcome_);
  }

  void start_afresh() {
    take_folder();
    if (recorder_->holds_unfinished())
      journal_.tell(
          note_at(Note::Kind::remark, settings_.out.string(), 0,
                  "starting this sweep again; --resume would keep the rows that are there"));
  }

  /// Members that were refused are tried again, since the memory or a missing file may be there
  /// now.
  void resume() {
    if (SweepRecorder::may_resume(settings_.out)) take_folder();
    std::optional<SweepCheckpoint> earlier =
        recorder_ ? recorder_->checkpoint_to_resume() : std::nullopt;
    if (!earlier)
      return journal_.tell(
          fmt::format("{} has no checkpoint; starting from the beginning", settings_.out.string()));
    take_rows(*earlier, 0);
    journal_.add_all(earlier->notes, "report.html");
    journal_.tell(
        fmt::format("resuming with {} of {} members done{}", finished_, result_.rows.size(),
                    earlier->is_cut_short ? "; the rest of the checkpoint is damaged" : ""));
  }

  void join() {
    if (!recorder_) take_folder();
    DistinctNotes notes;
    for (const std::filesystem::path& folder : settings_.join) {
      SweepCheckpoint shard = recorder_->checkpoint_to_join(folder);
      const std::optional<std::size_t> first = plan_.first_of_shard(shard.identity.members);
      if (!first)
        fail_at(folder.string(), 0,
                "cannot join: this sweep had another --vary; give the same, or to extend a whole "
                "sweep, whose shards have been joined, add values at the end of the first");
      take_rows(shard, *first);
      notes.add(shard.notes);
    }
    journal_.add_all(notes.all(), "report.html");
    if (finished_ < result_.rows.size()) {
      journal_.tell(fmt::format("the shards have {} of {} members; the others are solved now",
                                finished_, result_.rows.size()));
    }
  }

  /// Its rows count from that of `first`.
  void take_rows(SweepCheckpoint& earlier, std::size_t first) {
    for (auto& [position, row] : earlier.rows) {
      if (first + position >= result_.rows.size()) break;
      SweepRow& own = result_.rows[first + position];
      finished_ += is_solved(own) ? 0 : 1;
      row.values = std::move(own.values);
      own = std::move(row);
      if (!std::exchange(has_sound_member_, true)) read_units(plan_.first() + first + position);
    }
    for (const std::string& column : earlier.columns) add_column(column);
  }

  /// For the report, even if no member is left to read.
  void read_units(std::size_t member) {
    const fracflow::Case varied = plan_.case_of(member, input_);
    CaseInput read;
    Reading reading = read_up_to_fluid(CaseSource::of(varied), read, meshes_);
    read_shown_units(reading);
    units_ = read.output.units;
    conventions_ = read.conventions;
  }

  void before_meshing(const std::string& key) {
    if (const auto failed = unmeshable_.find(key); failed != unmeshable_.end())
      std::rethrow_exception(failed->second);
    if (!waiting_.empty() && unread_.is_first_pass()) throw NeedsMesh{key};
    mesh_in_hand_ = key;
    journal_.show_meshing();
  }

  /// The signal that ends a job ends Gmsh too, and a host may pass it on only when it is called.
  bool was_stopped_in_meshing() {
    if (mesh_in_hand_.empty()) return false;
    show_members();
    return journal_.stop_requested();
  }

  /// Throws InputError.
  CaseInput read_member(std::size_t member) {
    const fracflow::Case varied = plan_.case_of(member, input_);
    return read_case(CaseSource::of(varied), meshes_);
  }

  void add_column(const std::string& column) {
    if (std::ranges::count(result_.columns, column) == 0) result_.columns.push_back(column);
  }

  void add_columns(const CaseInput& member) {
    units_ = member.output.units;
    conventions_ = member.conventions;
    for (const Quantity& quantity : quantities_of(member)) add_column(quantity.label());
  }

  /// Nothing if the member is refused, or left for later.
  std::optional<CaseInput> read_row(std::size_t row) {
    mesh_in_hand_.clear();
    std::optional<CaseInput> member;
    try {
      member = read_member(plan_.first() + row);
    } catch (const NeedsMesh& mesh) {
      unread_.put_off(row, mesh.key);
    } catch (...) {
      if (was_stopped_in_meshing()) return std::nullopt;
      const Refusal refusal = current_refusal(source_.file.string());
      if (!mesh_in_hand_.empty() && refusal.status != MemberStatus::invalid)
        unmeshable_[mesh_in_hand_] = refusal.fault;
      refuse(row, refusal);
    }
    if (member && was_stopped_in_meshing()) member.reset();
    return member;
  }

  void read_members() {
    const Stopwatch watch;
    // The rest is for solving them.
    const double room = available_memory() / 16;
    DistinctNotes notes;
    while (waiting_.bytes() <= room && !journal_.stop_requested()) {
      const std::optional<std::size_t> row = unread_.take(waiting_.empty());
      if (!row) break;
      if (is_solved(result_.rows[*row])) continue;
      std::optional<CaseInput> member = read_row(*row);
      if (!member) continue;
      add_columns(*member);
      probes_[*row] = member->probes;
      notes.add(member->notes);
      waiting_.add(*row, std::move(*member));
    }
    // Each mesh now lasts only until its members are solved.
    meshes_.made.clear();
    journal_.add_all(notes.all(), settings_.out.empty() ? "the result" : "report.html");
    outcome_.seconds.mesh += watch.seconds();
  }

  void solve_members() {
    const Stopwatch watch;
    result_.notes = journal_.notes();
    if (recorder_) recorder_->depend_on(meshes_.named_files);
    add_work(outcome_.work, waiting_.solve(journal_.runtime(&trace_), listener()));
    outcome_.seconds.solve += watch.seconds();
  }

  /// Once the first mesh has shown how much memory the others will need.
  void solve_ensemble() {
    if (!plan_.has_meshes_alike() || !unread_.has_only_lots() || waiting_.peak_bytes() == 0 ||
        std::exchange(has_run_lanes_, true))
      return;
    const Stopwatch watch;
    std::map<std::size_t, Notes> notes_by_row;
    const LaneHost host{
        [this](std::size_t row) { return plan_.case_of(plan_.first() + row, input_); },
        [&](std::size_t row, const CaseInput& member, const MeshStore& meshes) {
          add_columns(member);
          probes_[row] = member.probes;
          notes_by_row[row] = member.notes;
          if (recorder_) recorder_->depend_on(meshes.named_files);
        },
        listener()};
    add_work(outcome_.work, solve_side_by_side(unread_, meshes_, waiting_.peak_bytes(), journal_,
                                               journal_.runtime(&trace_), host));
    DistinctNotes notes;
    for (const auto& [row, own] : notes_by_row) notes.add(own);
    journal_.add_all(notes.all(), settings_.out.empty() ? "the result" : "report.html");
    outcome_.seconds.solve += watch.seconds();
  }

  WaitingMembers::Listener listener() {
    return {[this](std::size_t row, const Problem& problem, const Result& result) {
              take(row, problem, result);
            },
            [this](std::size_t row, const Refusal& refusal) { refuse(row, refusal); }};
  }

  void take(std::size_t row, const Problem& problem, const Result& result) {
    CaseInput member;
    member.problem = problem;
    member.probes = std::exchange(probes_.at(row), {});
    fill_row(result_.rows[row], member, result);
    if (result.status == Status::cancelled) return;
    has_sound_member_ = has_solved_ = true;
    if (recorder_) recorder_->record(row);
    if (settings_.observer) settings_.observer(row, result);
    ++finished_;
    show_members();
  }

  void refuse(std::size_t position, const Refusal& refusal) {
    SweepRow& row = result_.rows[position];
    row.status = refusal.status;
    row.reason = refusal.reason;
    row.place = refusal.place;
    if (!first_fault_ || position < first_faulty_row_) {
      first_fault_ = refusal.fault;
      first_faulty_row_ = position;
    }
    ++finished_;
    show_members(fmt::format("; member {}: {}", position + 1, row.reason));
  }

  void show_members(std::string_view more = {}) {
    const std::string done = fmt::format("{} of {} members done", finished_, result_.rows.size());
    journal_.set_headway(done);
    journal_.show(
        {Progress::Stage::member, done + std::string(more), false, finished_, result_.rows.size()});
  }

  /// Throws if no member can be run. A shard may have only bad members, or none, and must still
  /// give its part of the table; so it asks some of the others, which also tell it the columns.
  void check_for_common_fault() {
    if (has_sound_member_ || journal_.stop_requested()) return;
    for (const std::size_t member : plan_.others(16)) {
      try {
        CaseInput other = read_member(member);
        const std::vector<Probe> probes = std::exchange(other.probes, {});
        Journal unheard({});
        static_cast<void>(checked_simulation(other, {.threads = 1}, unheard));
        other.probes = probes;
        add_columns(other);
        has_sound_member_ = true;
        return;
      } catch (...) {
        const Refusal refusal = current_refusal(source_.file.string());
        if (!first_fault_) first_fault_ = refusal.fault;
      }
    }
    std::rethrow_exception(first_fault_);
  }

  void judge() {
    std::vector<SweepRow>& rows = result_.rows;
    for (SweepRow& row : rows) {
      if (row.status == MemberStatus::pending) row.status = MemberStatus::cancelled;
    }
    const auto count = [&](MemberStatus status) {
      return std::ranges::count(rows, status, &SweepRow::status);
    };
    const auto failed = std::ssize(rows) - count(MemberStatus::converged);
    const auto refused = std::ranges::count_if(rows, is_refused);
    const bool interrupted = count(MemberStatus::cancelled) > 0;
    result_.status = interrupted  ? Status::cancelled
                     : failed > 0 ? Status::diverged
                                  : Status::converged;
    outcome_.status = interrupted   ? "interrupted"
                      : refused > 0 ? "failed"
                                    : to_string(result_.status);
    if (failed == 0) return;
    result_.message = outcome_.message =
        fmt::format("{} of {} members {}; their rows say so{}", failed, rows.size(),
                    interrupted         ? "did not finish"
                    : refused == 0      ? "did not converge"
                    : refused == failed ? "could not be run"
                                        : "could not be run or did not converge",
                    interrupted && recorder_ ? "; go on with --resume" : "");
  }

  void finish() {
    judge();
    result_.spreads = spreads_of(result_);
    result_.notes = journal_.notes();
    if (recorder_)
      recorder_->finish(sweep_report(source_.title(), result_, outcome_, units_, conventions_));
    if (!settings_.trace.empty()) trace_.write(settings_.trace);
    Seconds& seconds = outcome_.seconds;
    seconds.total = watch_.seconds();
    seconds.output = seconds.total - seconds.solve - seconds.mesh;
    if (recorder_) recorder_->write_table();
    result_.work = outcome_.work;
    result_.seconds = seconds;
    for (const Note& warning : warnings_of_members(result_)) journal_.tell(warning);
    const std::optional<Note> shortfall = shortfall_warning(result_.spreads);
    if (shortfall && settings_.shard.parts == 1) journal_.tell(*shortfall);
  }

  Stopwatch watch_;
  const fracflow::Case& input_;
  const CaseSource& source_;
  const SweepSettings& settings_;
  SweepPlan plan_;
  SweepResult result_;
  Outcome outcome_;
  ShownUnits units_;
  Conventions conventions_;
  Journal journal_;
  Trace trace_;
  UnreadRows unread_;
  MeshStore meshes_;
  /// The key of the mesh that the member being read has had made, or empty.
  std::string mesh_in_hand_;
  /// Why a mesher failed, by the mesh's key, so that it is not tried again for each member.
  std::map<std::string, std::exception_ptr> unmeshable_;
  WaitingMembers waiting_;
  /// By row, until the member is solved.
  std::map<std::size_t, std::vector<Probe>> probes_;
  std::optional<SweepRecorder> recorder_;
  std::size_t finished_ = 0;
  /// In this call; and in any call or shard.
  bool has_solved_ = false;
  bool has_sound_member_ = false;
  bool has_run_lanes_ = false;
  std::exception_ptr first_fault_;
  std::size_t first_faulty_row_ = 0;
};

}  // namespace
}  // namespace detail

SweepResult sweep(const Case& input, const SweepSettings& settings, const Context& context) {
  return detail::CaseSweep(input, settings, context).run();
}

}  // namespace fracflow
