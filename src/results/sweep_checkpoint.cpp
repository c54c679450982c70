#include "results/sweep_checkpoint.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "results/sweep_table.hpp"
#include "store/record.hpp"

namespace fracflow::detail {
namespace {

constexpr std::string_view sweep_head_kind = "ffsweep ";
constexpr std::string_view sweep_row_kind = "ffmember";
constexpr std::uint32_t sweep_version = 1;

/// The record, after its length.
std::string framed(RecordWriter record) {
  const std::vector<std::byte> sealed = std::move(record).seal();
  const std::uint64_t length = sealed.size();
  std::string bytes(sizeof length + length, '\0');
  std::memcpy(bytes.data(), &length, sizeof length);
  std::memcpy(bytes.data() + sizeof length, sealed.data(), length);
  return bytes;
}

/// Takes it off the front of `rest`. Its checksum tells if the length is wrong.
RecordReader next_record(std::string_view& rest, std::string_view kind) {
  std::uint64_t length = 0;
  if (rest.size() >= sizeof length) std::memcpy(&length, rest.data(), sizeof length);
  rest.remove_prefix(std::min(sizeof length, rest.size()));
  const std::string_view record = rest.substr(0, length);
  rest.remove_prefix(record.size());
  return {std::as_bytes(std::span(record)), kind, sweep_version};
}

template <class Value>
void put_named(RecordWriter& record, const std::map<std::string, Value>& values) {
  record.put<std::uint64_t>(values.size());
  for (const auto& [name, value] : values) {
    record.put(name);
    record.put(value);
  }
}

template <class Value>
void get_named(RecordReader& record, std::map<std::string, Value>& values) {
  for (std::size_t left = record.count(sizeof(Value)); left > 0; --left) {
    std::string name;
    record.get(name);
    record.get(values[name]);
  }
}

void put_notes(RecordWriter& record, const Notes& notes) {
  record.put<std::uint64_t>(notes.size());
  for (const Note& note : notes) {
    record.put(note.kind);
    for (const std::string* text : {&note.text, &note.topic, &note.place.file}) record.put(*text);
    record.put<std::int64_t>(note.place.line);
  }
}

void get_notes(RecordReader& record, Notes& notes) {
  for (std::size_t left = record.count(sizeof(std::uint64_t)); left > 0; --left) {
    Note& note = notes.emplace_back("");
    record.get(note.kind);
    if (note.kind < Note::Kind::remark || note.kind > Note::Kind::throttled)
      throw BadRecord("has a note of an unknown kind");
    for (std::string* text : {&note.text, &note.topic, &note.place.file}) record.get(*text);
    std::int64_t line = 0;
    record.get(line);
    note.place.line = line;
  }
}

void read_sweep_row(RecordReader record, std::map<std::size_t, SweepRow>& rows) {
  std::uint64_t position = 0;
  SweepRow row;
  record.get(position);
  record.get(row.status);
  if (row.status < MemberStatus::converged || !is_solved(row))
    throw BadRecord("has a row of an unknown status");
  record.get(row.reason);
  record.get(row.iterations);
  get_named(record, row.quantities);
  get_notes(record, row.warnings);
  rows[position] = std::move(row);
}

}  // namespace

std::string sweep_row_bytes(std::size_t position, const SweepRow& row) {
  RecordWriter record(sweep_row_kind, sweep_version);
  record.put<std::uint64_t>(position);
  record.put(row.status);
  record.put(row.reason);
  record.put(row.iterations);
  put_named(record, row.quantities);
  put_notes(record, row.warnings);
  return framed(std::move(record));
}

std::string sweep_checkpoint_bytes(const SweepIdentity& identity, const SweepResult& sweep) {
  RecordWriter head(sweep_head_kind, sweep_version);
  head.put(identity.settings);
  head.put(identity.members);
  put_named(head, identity.files);
  head.put(sweep.columns);
  put_notes(head, sweep.notes);
  std::string bytes = framed(std::move(head));
  for (std::size_t k = 0; k < sweep.rows.size(); ++k) {
    if (is_solved(sweep.rows[k])) bytes += sweep_row_bytes(k, sweep.rows[k]);
  }
  return bytes;
}

SweepCheckpoint parse_sweep_checkpoint(std::string_view bytes) {
  SweepCheckpoint checkpoint;
  RecordReader head = next_record(bytes, sweep_head_kind);
  head.get(checkpoint.identity.settings);
  head.get(checkpoint.identity.members);
  get_named(head, checkpoint.identity.files);
  head.get(checkpoint.columns);
  get_notes(head, checkpoint.notes);
  try {
    while (!bytes.empty()) read_sweep_row(next_record(bytes, sweep_row_kind), checkpoint.rows);
  } catch (const BadRecord&) {
    checkpoint.is_cut_short = true;
  }
  return checkpoint;
}

}  // namespace fracflow::detail
