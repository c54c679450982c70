#include "results/history.hpp"

#include "stepping/state.hpp"
#include "store/record.hpp"

namespace fracflow::io {
namespace {

constexpr std::string_view checkpoint_kind = "ffresume";
constexpr std::uint32_t checkpoint_version = 2;

}  // namespace

std::vector<std::byte> checkpoint_bytes(const Checkpoint& checkpoint) {
  const History& history = checkpoint.history;
  detail::RecordWriter record(checkpoint_kind, checkpoint_version);
  record.put(checkpoint.case_fingerprint);
  record.put(checkpoint.mesh_fingerprint);
  record.put(checkpoint.times);
  record.put<std::uint64_t>(history.steps.size());
  for (const StepReport& step : history.steps) write_report(record, step);
  record.put(history.outputs);
  record.put(history.probes);
  record.put<std::uint64_t>(history.pictures.size());
  for (const Picture& picture : history.pictures) {
    record.put(picture.scales);
    for (const std::string* levels : {&picture.pressure, &picture.flow, &picture.inertia})
      record.put(*levels);
  }
  record.put(checkpoint.state);
  record.put(checkpoint.is_unfinished);
  record.put<std::uint64_t>(history.fractures.size());
  for (const FractureReadings& readings : history.fractures) {
    record.put(readings.time);
    record.put(readings.pressure);
    record.put(readings.flow);
  }
  return std::move(record).seal();
}

Checkpoint parse_checkpoint(std::span<const std::byte> bytes) {
  Checkpoint checkpoint;
  History& history = checkpoint.history;
  detail::RecordReader record(bytes, checkpoint_kind, checkpoint_version);
  record.get(checkpoint.case_fingerprint);
  record.get(checkpoint.mesh_fingerprint);
  record.get(checkpoint.times);
  for (std::size_t left = record.count(sizeof(double)); left > 0; --left)
    history.steps.push_back(detail::read_report(record));
  record.get(history.outputs);
  record.get(history.probes);
  history.pictures.resize(record.count(sizeof(Picture::Scales)));
  for (Picture& picture : history.pictures) {
    record.get(picture.scales);
    for (std::string* levels : {&picture.pressure, &picture.flow, &picture.inertia})
      record.get(*levels);
  }
  record.get(checkpoint.state);
  record.get(checkpoint.is_unfinished);
  if (record.version() == 1) return checkpoint;
  history.fractures.resize(record.count(3 * sizeof(double)));
  for (FractureReadings& readings : history.fractures) {
    record.get(readings.time);
    record.get(readings.pressure);
    record.get(readings.flow);
  }
  return checkpoint;
}

}  // namespace fracflow::io
