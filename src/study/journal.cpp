#include "study/journal.hpp"

#include <fmt/format.h>

#include <utility>

namespace fracflow::detail {

Journal::Journal(Context context, const Notes& earlier)
    : context_(std::move(context)), notes_(earlier) {
  for (const Note& note : earlier) texts_.insert(note.text);
}

void Journal::add(const Note& note) { add_all({note}, {}); }

void Journal::add_all(const Notes& notes, std::string_view whole_list) {
  Notes fresh;
  {
    const std::scoped_lock lock(mutex_);
    // Two snaps of one fracture may read the same, so only earlier calls count.
    for (const Note& note : notes) {
      if (!texts_.contains(note.text)) fresh.push_back(note);
    }
    for (const Note& note : fresh) texts_.insert(notes_.emplace_back(note).text);
  }
  for (const Note& line : condensed(fresh, whole_list)) tell(line);
}

void Journal::tell(const Note& note) {
  const std::scoped_lock lock(mutex_);
  if (context_.note) {
    context_.note(note);
  } else if (context_.runtime.note) {
    context_.runtime.note(note.text);
  }
}

void Journal::show(const Progress& progress) {
  if (!context_.progress) return;
  const std::scoped_lock lock(mutex_);
  if (headway_.empty() || progress.is_milestone || progress.stage > Progress::Stage::solving)
    return context_.progress(progress);
  Progress within = progress;
  within.text = fmt::format("{}; {}", headway_, progress.text);
  context_.progress(within);
}

void Journal::set_headway(std::string text) {
  const std::scoped_lock lock(mutex_);
  headway_ = std::move(text);
}

Notes Journal::notes() const {
  const std::scoped_lock lock(mutex_);
  return notes_;
}

Runtime Journal::runtime(Trace* trace) {
  Runtime runtime = context_.runtime;
  runtime.note = [this](std::string_view text) { add(std::string(text)); };
  if (trace == nullptr && !context_.progress) return runtime;
  runtime.after_node = [this, trace](const NodeRun& run) {
    if (trace != nullptr) trace->record(run);
    if (context_.runtime.after_node) context_.runtime.after_node(run);
    if (context_.progress && !run.idle) show_node(run);
  };
  return runtime;
}

void Journal::show_node(const NodeRun& run) {
  if (run.name.starts_with("basis "))
    show({.text = fmt::format("offline phase: {} bases built", ++bases_)});
  if (run.name.starts_with("merge ")) show({.text = "offline phase: merging bases"});
  if (run.name.starts_with("iterate"))
    show({.text = fmt::format("iterating, after {:.0f} s", run.end)});
}

void Journal::show_meshing() { show({Progress::Stage::meshing, "meshing", true}); }

}  // namespace fracflow::detail
