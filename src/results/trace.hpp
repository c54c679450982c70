#pragma once

#include <array>
#include <filesystem>
#include <fracflow/options.hpp>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <vector>

namespace fracflow::detail {

enum class Activity { preparation, offline, sweeps, interface, output, transport };
inline constexpr std::array activity_names{"preparation", "offline phase", "subdomain sweeps",
                                           "interface",   "output",        "transport"};

[[nodiscard]] Activity activity_of(std::string_view node_name);

/// How much of a slice of time each activity has.
using Shares = std::array<double, activity_names.size()>;

/// What each thread did. Its slices widen as the run goes on, so its memory does not grow.
class Timeline {
 public:
  void add(int thread, Activity activity, double start, double end);
  [[nodiscard]] double end() const { return end_; }
  /// For each thread, so many even samples from 0 to `end`.
  [[nodiscard]] std::map<int, std::vector<Shares>> sampled(int count) const;

 private:
  static constexpr int slices = 2000;

  /// The time that the slices cover.
  double span_ = 1e-3;
  double end_ = 1e-9;
  std::map<int, std::vector<Shares>> threads_;
};

/// The node runs of a simulation, up to a number, and the timeline of them all.
class Trace {
 public:
  struct Event {
    const std::string* name;
    std::int64_t id;
    std::vector<std::int64_t> after;
    int thread;
    double start;
    double end;
    bool idle;
  };

  /// How many events are worth keeping.
  [[nodiscard]] static std::size_t room(bool for_file) { return for_file ? 10'000'000 : 0; }

  explicit Trace(std::size_t most_events) : most_events_(most_events) {}

  /// Safe from several threads.
  void record(const NodeRun& run);
  /// Once the graph is idle.
  [[nodiscard]] const std::vector<Event>& events() const { return events_; }
  [[nodiscard]] const Timeline& timeline() const { return timeline_; }

  /// In Chrome's trace format. Throws InputError rather than replace a file that is no trace.
  void write(const std::filesystem::path& path) const;
  static void check_free(const std::filesystem::path& path);

 private:
  std::size_t most_events_;
  std::mutex mutex_;
  std::set<std::string, std::less<>> names_;
  std::vector<Event> events_;
  Timeline timeline_;
};

/// `slices` divide the time from 0 to `end` evenly.
void add_shares(const Trace::Event& event, double end, std::vector<Shares>& slices);

}  // namespace fracflow::detail
