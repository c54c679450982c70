#include "results/output_times.hpp"

#include <algorithm>
#include <cmath>

#include "model/schedule.hpp"

namespace fracflow::detail {
namespace {

/// Whether it is among at most `most` of the numbers from 1 to `count`, which end with the last.
bool is_in_even_choice(std::size_t number, std::size_t count, std::size_t most) {
  return (count - number) % ((count + most - 1) / most) == 0;
}

}  // namespace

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

bool OutputTimes::ends_period(const Solution& solution) const {
  if (solution.report().interpolated || !input_.is_transient() || is_end(solution)) return false;
  const auto first_from = [&](double time) {
    return static_cast<std::size_t>(std::ranges::lower_bound(changes_, time) - changes_.begin());
  };
  // Automatic steps end on each change, and a given one may hold it.
  const double until = input_.options.time.automatic
                           ? solution.time() * (1 + time_rounding)
                           : input_.times[solution.step()] * (1 - time_rounding);
  const std::size_t count = first_from(input_.times.back() * (1 - time_rounding));
  const std::size_t last = std::min(first_from(until), count);
  for (std::size_t k = first_from(solution.time() * (1 - time_rounding)); k < last; ++k) {
    if (is_in_even_choice(k + 1, count, most_period_ends)) return true;
  }
  return false;
}

bool OutputTimes::is_pictured(const Solution& solution) const {
  if (is_end(solution) || ends_period(solution)) return true;
  const TimeOptions& time = input_.options.time;
  if (!time.output_times.empty()) {
    const int number = number_of(solution.time());
    return number > 0 && is_in_even_choice(number, time.output_times.size(), most_pictures);
  }
  const auto every = static_cast<std::size_t>(input_.output.every);
  if (time.automatic) {
    // A front moves with the time, so outputs whose times double would miss most of its way.
    if (every == 0 && !input_.has_transport() && !is_output(solution)) return false;
    const std::vector<Picture>& taken = history_.pictures;
    const double last = taken.empty() ? 0 : taken.back().time;
    const double end = input_.times.back();
    return solution.time() >= std::clamp(3 * last, last + end / 1000, last + end / 13);
  }
  // They are taken at outputs, unless those are too few to show the run's course.
  constexpr std::size_t fewest_outputs = 4;
  const auto step = static_cast<std::size_t>(solution.step());
  const std::size_t stride = every > 0 && input_.times.size() / every >= fewest_outputs ? every : 1;
  return step % stride == 0 &&
         is_in_even_choice(step / stride, input_.times.size() / stride, most_pictures);
}

}  // namespace fracflow::detail
