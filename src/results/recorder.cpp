#include "results/recorder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fracflow/error.hpp>

#include "formats/escape.hpp"
#include "formats/place.hpp"
#include "model/schedule.hpp"
#include "results/steps_text.hpp"
#include "results/transport_results.hpp"
#include "store/file.hpp"

namespace fracflow::detail {
namespace {

constexpr const char* history_name = "history.csv";
constexpr double seconds_between_checkpoints = 180;
/// `columns` is itself a setting, so it cannot make the checkpoint fit.
constexpr const char* older_reading_advice =
    ". If you changed nothing: an earlier fracflow wrote the checkpoint, and this one may read the "
    "case's files differently (a map's attribute SOURCE, say, no longer counts). Finish the run "
    "with that release, or start afresh, where columns = { source = \"SOURCE\" } and the like "
    "restore the old reading";

Hash mesh_fingerprint_of(const CaseInput& input) {
  Hash hash = Hash().add(input.mesh->nodes).add(input.mesh->cells).add(input.mesh->regions);
  for (const Fracture& fracture : input.problem.fractures) hash.add(fracture.faces);
  for (const Boundary& boundary : input.problem.boundaries)
    hash.add(boundary.faces).add(boundary.ends);
  return hash;
}

std::string probe_name(const Probe& probe) {
  return "probes/" + file_name_for(probe.name) + ".csv";
}

}  // namespace

Recorder::Recorder(const CaseInput& input, Simulation& simulation, OutputFolder& folder,
                   Start start, EarlierRun found, Outcome& outcome, Notes& notes)
    : input_(input),
      folder_(folder),
      outcome_(outcome),
      network_(survey_network(input, simulation.solution())),
      gauge_(input.problem, simulation.solution()),
      fracture_table_(input, simulation.solution()),
      due_(input, saved_.history) {
  saved_ = {input.fingerprint, mesh_fingerprint_of(input), input.times, {}, {}};
  saved_.generated = input.generated;
  saved_.output_times = input.options.time.output_times;
  saved_.history.probes.resize(input.probes.size());
  const Sizes sizes = simulation.sizes();
  // Impermeable rock takes up heat, and a tracer that diffuses.
  const Problem& problem = input.problem;
  const bool enters_rock = !input.mesh->cells.empty() &&
                           (problem.heat || (problem.tracer && problem.tracer->diffusion > 0));
  if (input.output.fields && (sizes.rock_cells > 0 || enters_rock)) media_.push_back(Medium::rock);
  if (input.output.fields && sizes.fracture_cells > 0) media_.push_back(Medium::fracture);
  check_folder();
  if (!input.problem.fractures.empty())
    leave_alone_if_taken(FractureTable::file_name, "the fractures' results", notes);
  leave_alone_if_taken(history_name, "the quantities over time", notes);
  for (const Well& well : input.problem.wells)
    leave_alone_if_taken(flow_log_name(well), "the well's inflows", notes);
  saved_.history.series.begin(input, simulation.solution());
  if (start == Start::resume) found.tell_of_damage(notes);
  newest_is_sound_ = found.is_newest;
  std::optional<Checkpoint>& earlier = found.checkpoint;
  if (start == Start::resume && earlier) {
    if (const std::string difference = difference_from(*earlier); !difference.empty()) {
      const bool may_read_differently =
          earlier->version == 1 && earlier->case_fingerprint != saved_.case_fingerprint;
      fail_at(folder.path().string(), 0,
              fmt::format("cannot resume: {}. Only a later end and later output times may be "
                          "added; undo the change, or "
                          "start afresh with another --out{}",
                          difference, may_read_differently ? older_reading_advice : ""));
    }
    if (!earlier->state.empty()) simulation.restore(earlier->state);
    if (earlier->version == 1) {
      earlier->history.series = saved_.history.series;
      std::ranges::move(make_up_series(input, simulation.solution(), earlier->history),
                        std::back_inserter(notes));
    }
    saved_.history = std::move(earlier->history);
    checkpointed_step_ = steps_done();
    notes.push_back(fmt::format("resuming after step {}", step_of_all(input, steps_done())));
    make_up_fracture_rows(simulation.solution(), notes);
    if (earlier->version == 1 && input.output.report && steps_done() > 0) {
      convert_pictures(earlier->format_1_pictures, simulation.solution(), notes);
      saved_.history.raise_peaks(simulation.solution(), problem.fractures.size());
      if (steps_done() > 1) saved_.history.peaks_since = simulation.solution().time();
    }
    return;
  }
  if (start == Start::resume)
    notes.push_back(
        fmt::format("{} has no checkpoint; starting from the beginning", folder.path().string()));
  // It could be resumed on its own mesh, whichever has been made now.
  if (earlier && input.generated) earlier->mesh_fingerprint = saved_.mesh_fingerprint;
  if (start == Start::fresh && earlier && earlier->is_unfinished && !earlier->state.empty() &&
      difference_from(*earlier).empty()) {
    fail_at(folder.path().string(), 0,
            fmt::format("this folder holds an unfinished run of the case, with {} steps; add "
                        "--resume to go on, or --overwrite to start again",
                        input.options.time.automatic
                            ? fmt::format("{}", earlier->history.steps.size())
                            : fmt::format("{} of {}", earlier->history.steps.size(),
                                          earlier->times.size())));
  }
  folder.clear();
  if (input.is_transient()) write_checkpoint(nullptr);
}

/// These are also natural names for a case's own input.
void Recorder::leave_alone_if_taken(const std::string& name, std::string_view contents,
                                    Notes& notes) {
  if (folder_.is_free(name)) return;
  left_alone_.insert(name);
  notes.push_back(
      note_at(Note::Kind::warning, (folder_.path() / name).string(), 0,
              fmt::format("fracflow did not write this file, so it is left alone and the table "
                          "of {} is skipped; give another --out to get it",
                          contents)));
}

/// A checkpoint of version 1 has none, and only its own step's can be had again.
void Recorder::make_up_fracture_rows(const Solution& restored, Notes& notes) {
  History& found = saved_.history;
  if (input_.problem.fractures.empty() || found.fractures.size() == found.outputs.size()) return;
  if (found.fractures.empty() && found.outputs.back().step == restored.step())
    found.fractures.push_back(gauge_.read(restored));
  if (const std::size_t missing = found.outputs.size() - found.fractures.size();
      missing > 0 && !left_alone_.contains(FractureTable::file_name)) {
    notes.push_back(
        fmt::format("{} lacks the first {} output time{}, which an earlier fracflow ran; run "
                    "without --resume to get all",
                    FractureTable::file_name, missing, missing == 1 ? "" : "s"));
  }
}

void Recorder::convert_pictures(const std::vector<Format1Picture>& old, const Solution& restored,
                                Notes& notes) {
  if (old.empty()) return;
  const Format1Camera old_camera(restored, input_.problem.wells);
  saved_.history.slice_levels = old_camera.levels();
  std::size_t converted = 0;
  bool has_flow = true;
  for (const Format1Picture& picture : old) {
    // That of the checkpoint's own step can be taken again, whole.
    if (picture.scales.time == restored.time()) {
      take_picture(restored);
      continue;
    }
    const Picture& made =
        saved_.history.pictures.emplace_back(old_camera.convert(picture, camera(restored)));
    has_flow = has_flow && !made.network[Picture::flow].levels.empty();
    ++converted;
  }
  if (converted == 0 || input_.problem.fractures.empty()) return;
  const char* more = input_.frame.dimension == 3 ? ", and their flow away from the slices" : "";
  notes.push_back(
      fmt::format("at its first {} time{}, which an earlier fracflow ran, the report's map lacks "
                  "the fractures' pressure{}; run without --resume to get all",
                  converted, converted == 1 ? "" : "s", has_flow ? more : " and flow"));
}

void Recorder::check_folder() const {
  for (const char* name : {"summary.json", checkpoint_names[0], checkpoint_names[1]})
    folder_.check_free(name);
  for (const Probe& probe : input_.probes) folder_.check_free(probe_name(probe));
  if (input_.output.report) folder_.check_free("report.html");
  if (!input_.output.fields) return;
  folder_.check_free("solution.pvd");
  for (const std::filesystem::directory_entry& entry :
       std::filesystem::directory_iterator(folder_.path())) {
    const std::string name = entry.path().filename().string();
    const int number = std::atoi(name.substr(name.rfind('_') + 1, 9).c_str());
    const bool is_within = name.find("_at_") != std::string::npos;
    const int step = is_within ? -number : number;
    const TimeOptions& time = input_.options.time;
    const bool is_due =
        number >= 1 && (is_within ? number <= std::ssize(time.output_times)
                                  : time.automatic || number <= std::ssize(input_.times));
    if (is_due &&
        (name == vtu_name(Medium::rock, step) || name == vtu_name(Medium::fracture, step)))
      folder_.check_free(name);
  }
}

std::string Recorder::difference_from(const Checkpoint& earlier) const {
  if (earlier.case_fingerprint != saved_.case_fingerprint)
    return "the case's settings or fractures have changed since the checkpoint";
  if (earlier.mesh_fingerprint != saved_.mesh_fingerprint)
    return earlier.version == 1 && input_.generated
               ? "the checkpoint does not hold its mesh, and this Gmsh makes another; set "
                 "FRACFLOW_GMSH to the version that began the run"
               : "the mesh has changed since the checkpoint";
  const double reached = earlier.history.steps.empty() ? 0 : earlier.history.steps.back().time;
  const auto passed = [&](const std::vector<double>& times) {
    return std::span(times.begin(), std::ranges::upper_bound(times, reached * (1 + time_rounding)));
  };
  if (!std::ranges::equal(passed(earlier.output_times), passed(saved_.output_times),
                          [](double a, double b) { return std::abs(a - b) <= time_rounding * a; }))
    return fmt::format("output.times has changed up to the time {}, which the run has reached",
                       reached);
  if (input_.options.time.automatic) {
    if (input_.times.back() >= earlier.times.back() * (1 - time_rounding)) return {};
    return fmt::format("the run ended at the time {}, and now ends at {}", earlier.times.back(),
                       input_.times.back());
  }
  if (earlier.times.size() > input_.times.size())
    return fmt::format("the case had {} steps, and now has {}", earlier.times.size(),
                       input_.times.size());
  for (std::size_t n = 0; n < earlier.times.size(); ++n) {
    if (std::abs(earlier.times[n] - input_.times[n]) <= 1e-12 * earlier.times[n]) continue;
    return fmt::format("step {} ended at the time {}, and now at {}", n + 1, earlier.times[n],
                       input_.times[n]);
  }
  return {};
}

void Recorder::write_output(const Solution& solution) {
  const int number =
      solution.report().interpolated ? -due_.number_of(solution.time()) : solution.step();
  for (std::size_t k = 0; k < media_.size(); ++k) {
    const Medium medium = media_[k];
    if (writers_.size() == k) writers_.emplace_back(solution, medium, input_.frame);
    writers_[k].write(folder_.claim(vtu_name(medium, number)), solution);
  }
  for (std::size_t p = 0; p < input_.probes.size(); ++p) {
    std::ranges::copy(solution.sample(input_.probes[p].points, input_.probes[p].in),
                      std::back_inserter(saved_.history.probes[p]));
  }
  for (const Carried& carried : carried_in(input_.problem)) {
    saved_.history.carried_at_probes.resize(input_.probes.size());
    for (std::size_t p = 0; p < input_.probes.size(); ++p) {
      std::ranges::copy((solution.*carried.sample)(input_.probes[p].points, input_.probes[p].in),
                        std::back_inserter(saved_.history.carried_at_probes[p]));
    }
  }
  if (!input_.problem.fractures.empty()) saved_.history.fractures.push_back(gauge_.read(solution));
  if (!input_.problem.wells.empty())
    saved_.history.flow_logs.push_back({solution.time(), solution.well_inflows()});
  saved_.history.outputs.push_back({number, solution.time()});
}

const Camera& Recorder::camera(const Solution& any) {
  if (camera_) return *camera_;
  std::vector<double>& levels = saved_.history.slice_levels;
  const Camera& made = camera_.emplace(any, input_.problem.wells, levels);
  levels.clear();
  for (const Camera::Slice& slice : made.slices()) levels.push_back(slice.level);
  return made;
}

void Recorder::take_picture(const Solution& solution) {
  std::vector<Picture>& pictures = saved_.history.pictures;
  if (!input_.output.report) return;
  // Only a run that has been given later times overflows.
  if (pictures.size() > OutputTimes::most_pictures + OutputTimes::most_period_ends) {
    std::erase_if(pictures, [k = 0](const Picture& picture) mutable {
      return !picture.ends_period && k++ % 2 == 1;
    });
  }
  pictures.push_back(camera(solution).take(solution));
  pictures.back().ends_period = due_.ends_period(solution);
}

void Recorder::record(const Solution& solution) {
  const Stopwatch watch;
  Series& series = saved_.history.series;
  const bool is_step = !solution.report().interpolated;
  if (solution.step() == 0) return series.begin(input_, solution);
  // A run that failed in the middle of writing a step has recorded the times within it.
  if (!is_step && !series.times.empty() && solution.time() <= series.times.back()) return;
  if (due_.is_output(solution)) write_output(solution);
  if (due_.is_pictured(solution)) take_picture(solution);
  series.add(input_, solution);
  if (is_step) record_step(solution);
  outcome_.seconds.output += watch.seconds();
}

void Recorder::record_step(const Solution& solution) {
  const int step = solution.step();
  StepReport& report = saved_.history.steps.emplace_back(solution.report());
  report.flux_changes = report.pressure_changes = std::vector<double>();
  if (input_.output.report) saved_.history.raise_peaks(solution, input_.problem.fractures.size());

  const int every = input_.output.checkpoint_every;
  const bool checkpoint =
      every > 0 ? step % every == 0 : since_checkpoint_.seconds() > seconds_between_checkpoints;
  // The tables grow with the run, so they are rewritten only as often as is cheap.
  const bool is_cheap = since_tables_.seconds() > 30 * tables_cost_;
  const Stopwatch cost;
  if (checkpoint || is_cheap) {
    write_tables();
    write_summary();
  }
  if (is_cheap) {
    // This may be by far the largest, and a checkpoint holds its numbers anyway.
    write_fracture_table();
    tables_cost_ = cost.seconds();
    since_tables_ = {};
  }
  if (checkpoint && input_.is_transient()) write_checkpoint(&solution);
}

void Recorder::write_table(const std::string& name, const std::function<std::string()>& text) {
  if (!left_alone_.contains(name)) write_file(folder_.claim(name), text());
}

void Recorder::write_tables() {
  write_table(history_name, [&] { return history_text(input_, history().series); });
  for (int w = 0; w < std::ssize(input_.problem.wells); ++w) {
    write_table(flow_log_name(input_.problem.wells[w]),
                [&] { return flow_log_text(input_.problem, history().flow_logs, w); });
  }
  if (input_.output.fields)
    write_file(folder_.claim("solution.pvd"), pvd_text(history().outputs, media_));
  for (std::size_t p = 0; p < input_.probes.size(); ++p) {
    write_file(folder_.claim(probe_name(input_.probes[p])), probe_text(input_, history(), p));
  }
}

void Recorder::write_fracture_table() {
  if (input_.problem.fractures.empty() || left_alone_.contains(FractureTable::file_name) ||
      fracture_outputs_written_ == std::ssize(history().fractures))
    return;
  fracture_table_.write(folder_.claim(FractureTable::file_name), history().fractures);
  fracture_outputs_written_ = std::ssize(history().fractures);
}

void Recorder::write_summary() {
  write_file(folder_.claim("summary.json"), summary_text(input_, network_, history(), outcome_));
}

void Recorder::write_checkpoint(const Solution* solution) {
  saved_.state = solution != nullptr ? solution->save() : std::vector<std::byte>();
  saved_.is_unfinished = saved_.is_unfinished && (solution == nullptr || !due_.is_end(*solution));
  const std::filesystem::path path = folder_.claim(checkpoint_names[0]);
  AtomicFile file(path);
  file.write(checkpoint_bytes(saved_));
  saved_.state = std::vector<std::byte>();
  if (solution != nullptr) file.sync();
  if (newest_is_sound_ && std::filesystem::exists(path))
    std::filesystem::rename(path, folder_.claim(checkpoint_names[1]));
  file.commit();
  newest_is_sound_ = true;
  checkpointed_step_ = steps_done();
  since_checkpoint_ = {};
}

void Recorder::finish(const Solution& last, bool is_dead_end) {
  const Stopwatch watch;
  const History& found = history();
  if (is_dead_end && last.step() > 0) {
    if (found.outputs.empty() || found.outputs.back().step != last.step()) write_output(last);
    if (found.pictures.empty() || found.pictures.back().time != last.time()) take_picture(last);
    saved_.is_unfinished = false;
  }
  write_tables();
  if (input_.is_transient() && last.step() > 0 &&
      (is_dead_end || checkpointed_step_ != last.step()))
    write_checkpoint(&last);
  write_fracture_table();
  outcome_.seconds.output += watch.seconds();
}

}  // namespace fracflow::detail
