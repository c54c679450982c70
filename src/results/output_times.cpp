#include "results/output_times.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "model/schedule.hpp"

namespace fracflow::detail {

OutputTimes::OutputTimes(const CaseInput& input, const History& history)
    : input_(input), history_(history), changes_(changes_of(input.problem)) {}

int OutputTimes::number_of(double time) const {
  const std::vector<double>& times = input_.options.time.output_times;
  const auto found = std::ranges::lower_bound(times, time * (1 - time_rounding));
  if (found == times.end() || *found > time * (1 + time_rounding)) return 0;
  return static_cast<int>(found - times.begin()) + 1;
}

bool OutputTimes::is_end(const Solution& solution) const {
  if (solution.report().interpolated) return false;
  return input_.options.time.automatic && input_.is_transient()
             ? solution.time() >= input_.times.back()
             : solution.step() == std::ssize(input_.times);
}

bool OutputTimes::is_output(const Solution& solution) const {
  if (number_of(solution.time()) > 0) return true;
  if (solution.report().interpolated) return false;
  return is_end(solution) || (input_.output.every > 0 ? solution.step() % input_.output.every == 0
                                                      : is_milestone(solution.time()));
}

bool OutputTimes::is_milestone(double time) const {
  const double before = history_.steps.empty() ? 0 : history_.steps.back().time;
  const auto next = std::ranges::upper_bound(changes_, before * (1 + time_rounding));
  if (next != changes_.end() && *next <= time * (1 + time_rounding)) return true;
  const double last = next == changes_.begin() ? 0 : *(next - 1);
  const double first = input_.options.time.first_time;
  const auto doublings = [&](double t) {
    return std::ilogb(std::max((t - last) / first * (1 + 1e-6), 0.5));
  };
  return doublings(time) > doublings(before);
}

bool OutputTimes::is_pictured(const Solution& solution) const {
  const auto is_among = [](std::size_t number, std::size_t count) {
    return (count - number) % ((count + most_pictures - 1) / most_pictures) == 0;
  };
  if (is_end(solution)) return true;
  const TimeOptions& time = input_.options.time;
  if (!time.output_times.empty()) {
    const int number = number_of(solution.time());
    return number > 0 && is_among(number, time.output_times.size());
  }
  if (time.automatic && input_.has_transport()) {
    // A front moves with the time, and not with the steps.
    const std::vector<Picture>& taken = history_.pictures;
    const double last = taken.empty() ? 0 : taken.back().time;
    const double end = input_.times.back();
    return solution.time() >= std::clamp(3 * last, last + end / 1000, last + end / 13);
  }
  const auto step = static_cast<std::size_t>(solution.step());
  // The number of automatic steps is not known, so the pictures thin out as they go on.
  return time.automatic ? step % (8 * std::bit_ceil(step / 160 + 1)) == 0
                        : is_among(step, input_.times.size());
}

}  // namespace fracflow::detail
