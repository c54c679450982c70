#include "results/history.hpp"

#include <algorithm>

#include "stepping/state.hpp"
#include "store/record.hpp"
#include "transport/cargo.hpp"

namespace fracflow::detail {
namespace {

constexpr std::string_view checkpoint_kind = "ffresume";
constexpr std::uint32_t checkpoint_version = 5;

void write_mesh(RecordWriter& record, const MadeMesh& made) {
  record.put(made.key);
  record.put(made.mesh->dimension());
  record.put(made.mesh->nodes);
  record.put(made.mesh->cells);
  record.put(made.mesh->regions);
  record.put(made.faces);
  record.put(made.network_size);
  record.put<std::uint64_t>(made.notes.size());
  for (const Note& note : made.notes) {
    record.put(note.kind);
    record.put(note.text);
  }
}

std::shared_ptr<const MadeMesh> read_mesh(RecordReader& record) {
  MadeMesh made;
  Mesh mesh;
  int dimension = 0;
  record.get(made.key);
  record.get(dimension);
  mesh.shape = dimension == 2 ? Shape::triangle : Shape::tetrahedron;
  record.get(mesh.nodes);
  record.get(mesh.cells);
  record.get(mesh.regions);
  made.mesh = std::make_shared<const Mesh>(std::move(mesh));
  record.get(made.faces);
  record.get(made.network_size);
  for (std::size_t left = record.count(sizeof(std::uint64_t)); left > 0; --left) {
    Note::Kind kind{};
    std::string text;
    record.get(kind);
    record.get(text);
    made.notes.emplace_back(kind, std::move(text));
  }
  return std::make_shared<const MadeMesh>(std::move(made));
}

void write_carried(RecordWriter& record, const History& history) {
  for (const StepReport& step : history.steps) {
    write_transport_report(record, step.tracer);
    write_transport_report(record, step.heat);
  }
  record.put(history.series.yields);
  record.put(history.carried_at_probes);
  for (const FractureReadings& readings : history.fractures) record.put(readings.carried);
}

void read_carried(RecordReader& record, History& history) {
  for (StepReport& step : history.steps) {
    step.tracer = read_transport_report(record);
    step.heat = read_transport_report(record);
  }
  record.get(history.series.yields);
  record.get(history.carried_at_probes);
  for (FractureReadings& readings : history.fractures) record.get(readings.carried);
}

void write_picture(RecordWriter& record, const Picture& picture) {
  record.put(picture.time);
  record.put(picture.ends_period);
  for (const Picture::Shadings* shadings : {&picture.rock, &picture.network}) {
    for (const Shading& shading : *shadings) {
      record.put(shading.low);
      record.put(shading.high);
      record.put(shading.top);
      record.put(shading.levels);
      record.put(shading.is_cut_off);
    }
  }
}

void read_picture(RecordReader& record, Picture& picture) {
  record.get(picture.time);
  record.get(picture.ends_period);
  for (Picture::Shadings* shadings : {&picture.rock, &picture.network}) {
    for (Shading& shading : *shadings) {
      record.get(shading.low);
      record.get(shading.high);
      record.get(shading.top);
      record.get(shading.levels);
      record.get(shading.is_cut_off);
    }
  }
}

void read_picture(RecordReader& record, Format1Picture& picture) {
  record.get(picture.scales);
  for (auto* levels : {&picture.pressure, &picture.flow, &picture.inertia}) record.get(*levels);
}

/// Each is added as it is read, so a false count runs into the record's end before it fills memory.
template <class T, class Read>
void read_each(RecordReader& record, std::vector<T>& items, const Read& read) {
  for (std::size_t left = record.count(1); left > 0; --left) read(items.emplace_back());
}

/// Of the probes of one point, which were read at the outputs alone.
std::vector<double> probes_at_step(const CaseInput& input, const History& history, int step) {
  const auto output = std::ranges::lower_bound(history.outputs, step, {}, &WrittenStep::step);
  const bool was_read = output != history.outputs.end() && output->step == step;
  std::vector<double> values;
  for (std::size_t p = 0; p < input.probes.size(); ++p) {
    if (input.probes[p].points.size() == 1)
      values.push_back(was_read ? history.probes[p][output - history.outputs.begin()] : NAN);
  }
  return values;
}

}  // namespace

void History::raise_peaks(const Solution& step, std::size_t fracture_count) {
  const std::span<const double> inertia = step.fracture_inertia();
  if (std::ranges::all_of(inertia, [](double ratio) { return ratio == 0; })) return;
  peaks.resize(fracture_count);
  const std::span<const Point> flow = step.fracture_flow();
  const std::vector<int>& fracture_of = step.fracture_mesh().regions;
  for (std::size_t cell = 0; cell < inertia.size(); ++cell) {
    InertiaPeak& peak = peaks[fracture_of[cell]];
    if (std::abs(inertia[cell]) > peak.inertia)
      peak = {std::abs(inertia[cell]), step.time(), peak.flow};
    peak.flow = std::max(peak.flow, norm(flow[cell]));
  }
}

Notes make_up_series(const CaseInput& input, const Solution& restored, History& history) {
  Notes notes;
  if (history.steps.empty()) return notes;
  for (int n = 0; n < std::ssize(history.steps); ++n)
    history.series.add(input, history.steps[n], probes_at_step(input, history, n + 1));
  // A well was a point without storage, so one that has a single source took all from there.
  const std::vector<WellInflow> all = restored.well_inflows();
  std::vector<WellInflow> single;
  for (int w = 0; w < std::ssize(input.problem.wells); ++w) {
    if (std::ranges::count(all, w, &WellInflow::well) == 1) {
      single.push_back(*std::ranges::find(all, w, &WellInflow::well));
    } else if (!history.outputs.empty()) {
      notes.emplace_back(
          flow_log_name(input.problem.wells[w]) +
          " lacks the steps that an earlier fracflow ran; run without --resume to get all");
    }
  }
  for (const WrittenStep& output : history.outputs) {
    for (WellInflow& entry : single)
      entry.inflow = history.steps[output.step - 1].well_outflow[entry.well];
    if (!single.empty()) history.flow_logs.push_back({output.time, single});
  }
  return notes;
}

std::vector<std::byte> checkpoint_bytes(const Checkpoint& checkpoint) {
  const History& history = checkpoint.history;
  RecordWriter record(checkpoint_kind, checkpoint_version);
  record.put(checkpoint.case_fingerprint);
  record.put(checkpoint.mesh_fingerprint);
  record.put(checkpoint.times);
  record.put<std::uint64_t>(history.steps.size());
  for (const StepReport& step : history.steps) write_report(record, step);
  record.put(history.outputs);
  record.put(history.probes);
  record.put<std::uint64_t>(history.pictures.size());
  for (const Picture& picture : history.pictures) write_picture(record, picture);
  record.put(checkpoint.state);
  record.put(checkpoint.is_unfinished);
  record.put<std::uint64_t>(history.fractures.size());
  for (const FractureReadings& readings : history.fractures) {
    record.put(readings.time);
    record.put(readings.pressure);
    record.put(readings.flow);
  }
  record.put<std::uint64_t>(checkpoint.generated ? 1 : 0);
  if (checkpoint.generated) write_mesh(record, *checkpoint.generated);
  for (const auto* values :
       {&history.series.initial, &history.series.times, &history.series.values})
    record.put(*values);
  record.put<std::uint64_t>(history.flow_logs.size());
  for (const FlowLog& log : history.flow_logs) {
    record.put(log.time);
    record.put(log.inflows);
  }
  for (const StepReport& step : history.steps) {
    record.put(step.boundary_volume);
    record.put(step.well_volume);
  }
  write_carried(record, history);
  record.put(history.slice_levels);
  record.put(history.peaks);
  record.put(history.peaks_since);
  record.put(checkpoint.output_times);
  return std::move(record).seal();
}

Checkpoint parse_checkpoint(std::span<const std::byte> bytes) {
  Checkpoint checkpoint;
  History& history = checkpoint.history;
  RecordReader record(bytes, checkpoint_kind, checkpoint_version);
  checkpoint.version = record.version();
  if (checkpoint.version != 1 && checkpoint.version < checkpoint_version)
    throw BadRecord("has a format that no release of fracflow wrote");
  record.get(checkpoint.case_fingerprint);
  record.get(checkpoint.mesh_fingerprint);
  record.get(checkpoint.times);
  read_each(record, history.steps, [&](StepReport& step) { step = read_report(record); });
  record.get(history.outputs);
  record.get(history.probes);
  const auto read_any_picture = [&](auto& picture) { read_picture(record, picture); };
  if (checkpoint.version == 1) {
    read_each(record, checkpoint.format_1_pictures, read_any_picture);
  } else {
    read_each(record, history.pictures, read_any_picture);
  }
  record.get(checkpoint.state);
  record.get(checkpoint.is_unfinished);
  if (checkpoint.version == 1) return checkpoint;
  read_each(record, history.fractures, [&](FractureReadings& readings) {
    record.get(readings.time);
    record.get(readings.pressure);
    record.get(readings.flow);
  });
  if (record.count(1) > 0) checkpoint.generated = read_mesh(record);
  for (auto* values : {&history.series.initial, &history.series.times, &history.series.values})
    record.get(*values);
  read_each(record, history.flow_logs, [&](FlowLog& log) {
    record.get(log.time);
    record.get(log.inflows);
  });
  for (StepReport& step : history.steps) {
    record.get(step.boundary_volume);
    record.get(step.well_volume);
  }
  read_carried(record, history);
  record.get(history.slice_levels);
  record.get(history.peaks);
  record.get(history.peaks_since);
  record.get(checkpoint.output_times);
  return checkpoint;
}

}  // namespace fracflow::detail
