#pragma once

#include <atomic>
#include <fracflow/cases/context.hpp>
#include <mutex>
#include <set>
#include <string>
#include <string_view>

#include "formats/notes.hpp"
#include "results/trace.hpp"

namespace fracflow::detail {

/// The one route by which notes and progress reach the host, and the list of the notes that go into
/// the results. Safe from several threads.
class Journal {
 public:
  /// `earlier` are notes that the host has been told already.
  explicit Journal(Context context, const Notes& earlier = {});

  /// Keeps a note and tells the host, unless it has been added before.
  void add(const Note& note);
  /// The same, telling one line in place of each kind that has many. `whole_list` says where they
  /// will all be.
  void add_all(const Notes& notes, std::string_view whole_list);
  /// For what concerns this call and not the case, or is kept elsewhere.
  void tell(const Note& note);
  void show(const Progress& progress);
  void show_meshing();
  /// How far a study has come. It goes before the lines of its meshers and solvers, which are so
  /// many that a console would show little else.
  void set_headway(std::string text);
  [[nodiscard]] Notes notes() const;

  [[nodiscard]] bool stop_requested() const { return context_.runtime.stop.stop_requested(); }
  /// The host's, with its notes and the solver's progress coming here, and its nodes going to
  /// `trace`. Both must outlive its use.
  [[nodiscard]] Runtime runtime(Trace* trace = nullptr);

 private:
  void show_node(const NodeRun& run);

  Context context_;
  mutable std::mutex mutex_;
  Notes notes_;
  std::set<std::string> texts_;
  std::string headway_;
  std::atomic<int> bases_ = 0;
};

}  // namespace fracflow::detail
