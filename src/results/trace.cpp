#include "results/trace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "formats/place.hpp"
#include "store/file.hpp"

namespace fracflow::detail {
namespace {

constexpr std::string_view trace_start = R"({"otherData":{"program":"fracflow")";

/// `from` and `to` are shares of the time that the slices cover.
void add_between(Activity activity, double from, double to, std::vector<Shares>& slices) {
  from *= static_cast<double>(slices.size());
  to *= static_cast<double>(slices.size());
  for (int k = static_cast<int>(from); k < std::ssize(slices) && k < to; ++k)
    slices[k][static_cast<int>(activity)] += std::min(to, k + 1.0) - std::max(from, 1.0 * k);
}

std::vector<Shares> twice_as_wide(const std::vector<Shares>& slices) {
  std::vector<Shares> wide(slices.size());
  for (std::size_t k = 0; k < slices.size(); ++k) {
    for (std::size_t a = 0; a < activity_names.size(); ++a) wide[k / 2][a] += slices[k][a] / 2;
  }
  return wide;
}

}  // namespace

void Timeline::add(int thread, Activity activity, double start, double end) {
  end_ = std::max(end_, end);
  while (span_ < end_) {
    span_ *= 2;
    for (auto& [index, shares] : threads_) shares = twice_as_wide(shares);
  }
  add_between(activity, start / span_, end / span_,
              threads_.try_emplace(thread, slices).first->second);
}

std::map<int, std::vector<Shares>> Timeline::sampled(int count) const {
  std::map<int, std::vector<Shares>> samples;
  for (const auto& [thread, shares] : threads_) {
    for (int k = 0; k < count; ++k)
      samples[thread].push_back(
          shares[static_cast<int>((k + 0.5) / count * end_ / span_ * slices)]);
  }
  return samples;
}

void Trace::record(const NodeRun& run) {
  const Activity activity = activity_of(run.name);
  const std::scoped_lock lock(mutex_);
  timeline_.add(run.thread, activity, run.start, run.end);
  if (events_.size() == most_events_) return;
  auto name = names_.find(run.name);
  if (name == names_.end()) name = names_.emplace(run.name).first;
  events_.push_back({&*name,
                     run.id,
                     {run.after.begin(), run.after.end()},
                     run.thread,
                     run.start,
                     run.end,
                     run.idle});
}

void Trace::check_free(const std::filesystem::path& path) {
  if (std::filesystem::exists(path) &&
      (!std::filesystem::is_regular_file(path) || std::filesystem::file_size(path) > 0)) {
    std::string start(trace_start.size(), '\0');
    if (std::filesystem::is_regular_file(path))
      std::ifstream(path).read(start.data(), std::ssize(start));
    if (start != trace_start)
      fail_at(path.string(), 0,
              "the trace would replace something that fracflow did not write; give --trace another "
              "name");
  }
}

void Trace::write(const std::filesystem::path& path) const {
  check_free(path);
  std::string text = fmt::format(R"({},"format":1,"complete":{}}},"traceEvents":[)", trace_start,
                                 events_.size() < most_events_);
  for (const Event& event : events_) {
    std::string after;
    for (const std::int64_t id : event.after)
      after += fmt::format("{}{}", after.empty() ? "" : ",", id);
    text += fmt::format(
        R"({}{{"name":"{}","cat":"{}","ph":"X","pid":1,"tid":{},"ts":{:.3f},"dur":{:.3f},"args":{{"id":{},"after":[{}],"idle":{}}}}})",
        &event == events_.data() ? "\n" : ",\n", *event.name,
        activity_names[static_cast<int>(activity_of(*event.name))], event.thread, 1e6 * event.start,
        1e6 * (event.end - event.start), event.id, after, event.idle);
  }
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path());
  write_file(path, text + "\n]}\n");
}

void add_shares(const Trace::Event& event, double end, std::vector<Shares>& slices) {
  add_between(activity_of(*event.name), event.start / end, event.end / end, slices);
}

Activity activity_of(std::string_view node_name) {
  const auto is_one_of = [&](std::initializer_list<std::string_view> starts) {
    return std::ranges::any_of(
        starts, [&](std::string_view start) { return node_name.starts_with(start); });
  };
  if (is_one_of({"allocate", "check", "sort", "pair", "find", "build", "locate", "connected",
                 "list", "bisect", "dissect", "plan interface"}))
    return Activity::preparation;
  if (is_one_of({"assemble fractures"})) return Activity::interface;
  if (is_one_of({"plan", "offline", "assemble", "order", "factor", "basis", "bases", "merge"}))
    return Activity::offline;
  if (is_one_of({"forward", "reduce", "loads", "scatter", "expand", "backward", "collect"}))
    return Activity::sweeps;
  if (is_one_of(
          {"transport", "currents", "along the flow", "next leg", "tracer", "heat", "carried"}))
    return Activity::transport;
  return is_one_of({"output", "close leg"}) ? Activity::output : Activity::interface;
}

}  // namespace fracflow::detail
