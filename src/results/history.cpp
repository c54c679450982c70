#include "results/history.hpp"

#include <algorithm>

#include "results/packing.hpp"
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
  for (const Picture::Shadings* shadings : {&picture.rock, &picture.network}) {
    for (const Shading& shading : *shadings) {
      record.put(shading.low);
      record.put(shading.high);
      record.put(shading.top);
      record.put(shading.levels);
    }
  }
}

void read_picture(RecordReader& record, Picture& picture) {
  record.get(picture.time);
  for (Picture::Shadings* shadings : {&picture.rock, &picture.network}) {
    for (Shading& shading : *shadings) {
      record.get(shading.low);
      record.get(shading.high);
      record.get(shading.top);
      record.get(shading.levels);
    }
  }
}

/// Before version 5 a level was a byte, and the fractures' levels were not those of a sketch.
void read_older_picture(RecordReader& record, Picture& picture) {
  std::array<double, 4> scales{};
  std::array<std::vector<unsigned char>, 3> levels;
  record.get(scales);
  for (std::vector<unsigned char>& bytes : levels) record.get(bytes);
  picture.time = scales[0];
  picture.rock[Picture::pressure] = {scales[1], scales[2], 255,
                                     packed(std::vector<int>(levels[0].begin(), levels[0].end()))};
}

/// Of the probes of one point, which were read at the outputs alone.
std::vector<double> probes_at_step(const Case& input, const History& history, int step) {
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

Notes make_up_series(const Case& input, const Solution& restored, History& history) {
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
  return std::move(record).seal();
}

Checkpoint parse_checkpoint(std::span<const std::byte> bytes) {
  Checkpoint checkpoint;
  History& history = checkpoint.history;
  RecordReader record(bytes, checkpoint_kind, checkpoint_version);
  record.get(checkpoint.case_fingerprint);
  record.get(checkpoint.mesh_fingerprint);
  record.get(checkpoint.times);
  for (std::size_t left = record.count(sizeof(double)); left > 0; --left)
    history.steps.push_back(read_report(record));
  record.get(history.outputs);
  record.get(history.probes);
  history.pictures.resize(record.count(4 * sizeof(double)));
  for (Picture& picture : history.pictures)
    (record.version() < 5 ? read_older_picture : read_picture)(record, picture);
  record.get(checkpoint.state);
  record.get(checkpoint.is_unfinished);
  checkpoint.version = record.version();
  if (checkpoint.version == 1) return checkpoint;
  history.fractures.resize(record.count(3 * sizeof(double)));
  for (FractureReadings& readings : history.fractures) {
    record.get(readings.time);
    record.get(readings.pressure);
    record.get(readings.flow);
  }
  if (record.count(1) > 0) checkpoint.generated = read_mesh(record);
  if (checkpoint.version == 2) return checkpoint;
  for (auto* values : {&history.series.initial, &history.series.times, &history.series.values})
    record.get(*values);
  history.flow_logs.resize(record.count(2 * sizeof(double)));
  for (FlowLog& log : history.flow_logs) {
    record.get(log.time);
    record.get(log.inflows);
  }
  for (StepReport& step : history.steps) {
    record.get(step.boundary_volume);
    record.get(step.well_volume);
  }
  if (checkpoint.version >= 4) read_carried(record, history);
  return checkpoint;
}

}  // namespace fracflow::detail
