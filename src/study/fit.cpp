/// Least squares within bounds. The columns of each Jacobian are one sweep.

#include <fmt/format.h>

#include <algorithm>
#include <fracflow/cases/fit.hpp>
#include <numeric>

#include "case/reading.hpp"
#include "case/source.hpp"
#include "formats/place.hpp"
#include "report/studies.hpp"
#include "results/fit_files.hpp"
#include "results/stopwatch.hpp"
#include "results/study_folder.hpp"
#include "study/fit_errors.hpp"
#include "study/fit_readings.hpp"
#include "study/free_keys.hpp"
#include "study/least_squares.hpp"
#include "study/trials.hpp"

namespace fracflow {
namespace detail {
namespace {

/// Ends a fit that has not converged, from wherever it is.
struct FitEnded {
  Status status;
  std::string message;
};

/// A bare number may take the place of the case's only unit.
void set_in_si(fracflow::Case& input, const std::string& key, double value) {
  const bool is_in_si = states_a_unit(CaseSource::of(input).root);
  input.set(key, value);
  if (is_in_si && !states_a_unit(CaseSource::of(input).root)) input.set("units", "SI");
}

/// One call of `fit`.
class CaseFit {
 public:
  CaseFit(const fracflow::Case& input, const FitSettings& settings, const Context& context)
      : input_(input),
        source_(CaseSource::of(input)),
        settings_(settings),
        parameters_(free_parameters(input, settings.free)),
        journal_(context),
        trials_(journal_) {
    if (source_.root.find("observed") == nullptr)
      fail_at(source_.file.string(), 0, "there is nothing to fit; add an [[observed]] entry");
    for (const FreeParameter& parameter : parameters_) {
      best_.values.push_back(parameter.start);
      result_.parameters.push_back({parameter.key, parameter.start, parameter.start, NAN});
    }
    result_.rmse = NAN;
  }

  FitResult run() && {
    try {
      start();
      minimise();
    } catch (const FitEnded& end) {
      result_.status = end.status;
      result_.message = end.message;
    }
    if (readings_) finish();
    result_.notes = journal_.notes();
    return std::move(result_);
  }

 private:
  struct Tried {
    Vector values;
    TrialRun trial;
    /// Empty if it failed.
    Vector residuals;

    [[nodiscard]] double squares() const { return dot(residuals, residuals); }
  };

  [[nodiscard]] int size() const { return count_of(parameters_); }

  /// A trail's factors serve only differences that keep the rock.
  [[nodiscard]] bool wants_trails() const {
    return !std::ranges::all_of(parameters_, &FreeParameter::changes_rock);
  }

  fracflow::Case case_at(const Vector& values) {
    journal_.set_headway(fmt::format("trial {}", ++result_.trials));
    if (settings_.observer) settings_.observer(values);
    fracflow::Case varied = input_;
    for (int j = 0; j < size(); ++j) set_in_si(varied, parameters_[j].key, values[j]);
    return varied;
  }

  void end_if_stopped() {
    // The signal that ends a job ends Gmsh too, and a host may pass it on only when it is called.
    journal_.show({Progress::Stage::trial, fmt::format("{} trials", result_.trials)});
    if (!journal_.stop_requested()) return;
    throw FitEnded{Status::cancelled, readings_ ? "interrupted; the values are the best so far"
                                                : "interrupted in the first trial"};
  }

  Tried judged(Vector values, TrialRun trial) {
    if (!trial.converged()) end_if_stopped();
    Tried tried{std::move(values), std::move(trial), {}};
    if (tried.trial.converged()) {
      tried.residuals =
          readings_->residuals(tried.trial.input, tried.trial.series).value_or(Vector());
      if (tried.residuals.empty()) tried.trial.reason = "the run has no value at some readings";
    }
    if (tried.residuals.empty()) {
      ++result_.failed_trials;
      last_failure_ = tried.trial.reason;
    }
    return tried;
  }

  std::vector<Tried> try_held(const std::vector<Vector>& points, const Trials::Trails& trails) {
    end_if_stopped();
    std::vector<fracflow::Case> cases;
    cases.reserve(points.size());
    for (const Vector& values : points) cases.push_back(case_at(values));
    std::vector<Tried> all;
    for (TrialRun& trial : trials_.run_held(cases, trails))
      all.push_back(judged(points[all.size()], std::move(trial)));
    return all;
  }

  void start() {
    trials_.before_solving = [this](const CaseInput& first) {
      journal_.add_all(first.notes, "a run's summary.json");
      if (!settings_.out.empty()) check_study_folder(settings_.out, fit_files);
      journal_.show({Progress::Stage::prepared, "solving"});
    };
    best_.trial = trials_.run_freely(case_at(best_.values), wants_trails());
    trials_.before_solving = {};
    if (best_.trial.fault) std::rethrow_exception(best_.trial.fault);
    if (!best_.trial.converged()) {
      end_if_stopped();
      throw FitEnded{best_.trial.status,
                     "the case does not converge at its starting values: " + best_.trial.reason};
    }
    Notes notes;
    readings_.emplace(best_.trial.input, best_.trial.series, size(), notes);
    journal_.add_all(notes, "the report");
    if (!settings_.out.empty()) folder_.emplace(settings_.out, fit_files);
    anchor_ = best_.values;
    take(judged(best_.values, std::move(best_.trial)));
  }

  /// Makes it the point that the fit stands at, and saves that against a kill.
  void take(Tried tried) {
    best_ = std::move(tried);
    rmse_history_.resize(result_.iterations);
    rmse_history_.push_back(readings_->rmse(best_.residuals));
    journal_.show({Progress::Stage::trial,
                   fmt::format("iteration {}: RMSE {:.6g} after {} trials", result_.iterations,
                               rmse_history_.back(), result_.trials),
                   true, static_cast<std::size_t>(result_.iterations)});
    describe_best();
    save("running");
  }

  /// The square root of the noise in a trial.
  [[nodiscard]] double noise_step(const FreeParameter& parameter) const {
    if (parameter.moves_mesh) return 3e-2;
    if (readings_->have_transport()) return 1e-2;
    return std::clamp(std::sqrt(best_.trial.input.options.tolerance), 1e-4, 1e-2);
  }

  /// A negative skin is given by a ring of cells, which changes by jumps; a difference must span
  /// them.
  [[nodiscard]] double difference_step(int j) const {
    const bool has_ring = parameters_[j].is_skin && best_.values[j] < 0;
    return has_ring ? 0.1 : noise_step(parameters_[j]);
  }

  void differentiate() {
    columns_.assign(size(), {});
    differentiated_at_.clear();
    if (best_.trial.trail) take_differences(1, best_.trial.trail);
    take_differences(1, nullptr);
    take_differences(-1, nullptr);
    if (std::ranges::count(columns_, Vector()) > 0) throw no_derivative();
    differentiated_at_ = best_.values;
  }

  /// Tries for the columns that are missing. The `sense` 1 goes away from the nearer bound.
  void take_differences(double sense, const std::shared_ptr<const Trail>& trail) {
    std::vector<int> wanted;
    std::vector<Vector> points;
    for (int j = 0; j < size(); ++j) {
      const FreeParameter& parameter = parameters_[j];
      const double value = best_.values[j];
      const bool goes_up = parameter.high - value >= value - parameter.low ||
                           parameter.moved(value, difference_step(j)) < parameter.high;
      const double moved = parameter.moved(value, (goes_up ? sense : -sense) * difference_step(j));
      if (!columns_[j].empty() || moved == value) continue;
      wanted.push_back(j);
      points.emplace_back(best_.values)[j] = moved;
    }
    if (wanted.empty()) return;
    // A trial on a trail has another error than the best run, while one alone has nearly the same.
    const CaseInput& best = best_.trial.input;
    const double noise =
        trail ? 10 * best.options.tolerance * readings_->response(best, best_.trial.series) : 0;
    const std::vector<Tried> all = try_held(points, {.to_follow = trail});
    for (int k = 0; k < count_of(wanted); ++k) take_difference(wanted[k], all[k], noise, sense < 0);
  }

  void take_difference(int j, const Tried& tried, double noise, bool is_last_resort) {
    if (tried.residuals.empty()) {
      // Such as a key that takes whole numbers only.
      if (is_last_resort && tried.trial.fault && result_.iterations == 0)
        std::rethrow_exception(tried.trial.fault);
      return;
    }
    Vector column = tried.residuals;
    add(column, -1, best_.residuals);
    if (norm(column) < noise) return;
    scale(column, 1 / parameters_[j].distance(best_.values[j], tried.values[j]));
    columns_[j] = std::move(column);
  }

  [[nodiscard]] FitEnded no_derivative() const {
    const auto j = std::ranges::find(columns_, Vector()) - columns_.begin();
    return {Status::diverged, fmt::format("the trials beside {} = {:.6g} fail: {}",
                                          parameters_[j].key, best_.values[j], last_failure_)};
  }

  /// Those that do not press against a bound.
  [[nodiscard]] std::vector<int> movable() const {
    std::vector<int> positions;
    for (int j = 0; j < size(); ++j) {
      const double slope = dot(columns_[j], best_.residuals);
      if (best_.values[j] != (slope > 0 ? parameters_[j].low : parameters_[j].high))
        positions.push_back(j);
    }
    return positions;
  }

  [[nodiscard]] LinearModel model_of(const std::vector<int>& positions) const {
    LinearModel model{best_.residuals, {}};
    for (const int j : positions) model.columns.push_back(columns_[j]);
    return model;
  }

  [[nodiscard]] double variance(int free) const {
    return best_.squares() / std::max(readings_->count() - free, 1);
  }

  /// Whether what is left to gain is below a share of the variance, or below what a move of that
  /// length makes of the misfit. The second is for readings without noise.
  [[nodiscard]] bool is_settled(const LinearModel& model, double share, double move) const {
    double steepest = 0;
    for (const Vector& column : model.columns) steepest = std::max(steepest, dot(column, column));
    const bool has_scatter = readings_->count() > count_of(model.columns);
    return expected_gain(model) <=
           (has_scatter ? share * variance(count_of(model.columns)) : 0) + move * move * steepest;
  }

  /// Returns false at a minimum.
  bool take_step() {
    differentiate();
    std::vector<int> positions = movable();
    const LinearModel model = model_of(positions);
    double step = 0;
    for (const FreeParameter& parameter : parameters_) step = std::max(step, noise_step(parameter));
    if (is_settled(model, 1e-3, step * step)) return false;
    if (result_.iterations >= settings_.max_iterations) {
      throw FitEnded{
          Status::max_iterations,
          fmt::format("the misfit still falls after {} iterations; go on from the fitted "
                      "values, or free fewer keys",
                      result_.iterations)};
    }
    const int failed_before = result_.failed_trials;
    const double squares_before = best_.squares();
    const bool has_moved = search(positions);
    const bool has_gained = squares_before - best_.squares() > 1e-3 * variance(size());
    idle_steps_ = has_gained ? 0 : idle_steps_ + 1;
    if (has_moved && idle_steps_ < 3) return true;
    // The trials' own errors may hide a gain of less than a standard error's worth. Where keys
    // cannot be told apart, the slope is all error.
    if (result_.failed_trials == failed_before &&
        (is_settled(model, 1, step) ||
         (readings_->count() > size() && separable_gain(model) <= variance(size()))))
      return false;
    if (has_moved) return true;
    throw FitEnded{Status::diverged,
                   result_.failed_trials > failed_before
                       ? "the trials that would lower the misfit fail: " + last_failure_
                       : "no step lowers the misfit, although its slope says that one should; the "
                         "run may be too rough in these keys, so try finer cells or steps"};
  }

  /// A move ends on the bounds that it would cross.
  Tried try_move(Vector values, const std::vector<int>& positions, const Vector& distances) {
    for (int k = 0; k < count_of(positions); ++k)
      values[positions[k]] = parameters_[positions[k]].moved(values[positions[k]], distances[k]);
    return std::move(try_held({values}, {.leaves_one = wants_trails()})[0]);
  }

  /// A move along a curved valley, or over a jump, ends on its side. A short second one, by the
  /// same Jacobian, leads back to the floor; it is tried if it promises to double the gain.
  Tried corrected(Tried tried, const std::vector<int>& positions, double length) {
    if (tried.residuals.empty()) return tried;
    LinearModel model = model_of(positions);
    model.residuals = tried.residuals;
    const Forecast back = forecast_of(model, length / 4);
    if (best_.squares() - back.squares <= std::max(2 * (best_.squares() - tried.squares()), 0.0))
      return tried;
    tried.trial.trail.reset();
    Tried second = try_move(tried.values, positions, back.move);
    return std::move(!second.residuals.empty() && second.squares() < tried.squares() ? second
                                                                                     : tried);
  }

  bool search(const std::vector<int>& positions) {
    Tried last;
    const std::optional<Vector> move = descend(
        model_of(positions), radius_, [&](const Vector& distances) -> std::optional<Vector> {
          last = {};
          last =
              corrected(try_move(best_.values, positions, distances), positions, norm(distances));
          return last.residuals.empty() ? std::nullopt : std::optional(last.residuals);
        });
    if (!move) return false;
    constexpr double widest_radius = 3;
    radius_ = std::clamp(2 * norm(*move), radius_ / 4, widest_radius);
    for (int j = 0; j < size(); ++j) {
      FreeParameter& parameter = parameters_[j];
      // One that starts far too small must be able to grow by factors too.
      parameter.scale = std::max(parameter.scale, std::abs(last.values[j] - parameter.start) / 4);
    }
    ++result_.iterations;
    take(std::move(last));
    return true;
  }

  [[nodiscard]] bool has_strayed() const {
    for (int j = 0; j < size(); ++j) {
      if (std::abs(parameters_[j].distance(anchor_[j], best_.values[j])) > 3) return true;
    }
    return false;
  }

  /// Lets the case choose its mesh and steps for the present values. Returns whether that has
  /// changed the misfit.
  bool anchor() {
    if (!trials_.holds_choices() || anchor_ == best_.values) return false;
    anchor_ = best_.values;
    Tried tried = judged(anchor_, trials_.run_freely(case_at(anchor_), wants_trails()));
    if (tried.residuals.empty())
      throw FitEnded{Status::diverged, "a run with the best values so far fails: " + last_failure_};
    const bool has_changed = tried.residuals != best_.residuals;
    take(std::move(tried));
    return has_changed;
  }

  /// It ends on a run that fitted.toml repeats.
  void minimise() {
    // The minimum may lie where the choices change, and then goes back and forth.
    constexpr int most_passes = 3;
    for (int pass = 0; pass < most_passes; ++pass) {
      while (take_step()) {
        if (has_strayed()) anchor();
      }
      if (!anchor()) break;
    }
    if (std::ranges::all_of(columns_,
                            [](const Vector& column) { return dot(column, column) == 0; }))
      throw FitEnded{Status::diverged,
                     "no reading depends on the free keys here; start from other values"};
  }

  void describe_best() {
    const CaseInput& input = best_.trial.input;
    for (int j = 0; j < size(); ++j) {
      using Bound = FittedParameter::Bound;
      const double value = result_.parameters[j].value = best_.values[j];
      if (!input.output.units.assumed)
        result_.parameters[j].unit =
            si_unit_of(measure_of_key(parameters_[j].key, input.conventions));
      result_.parameters[j].bound = value == parameters_[j].low    ? Bound::low
                                    : value == parameters_[j].high ? Bound::high
                                                                   : Bound::none;
    }
    result_.correlation.assign(size(), Vector(size(), NAN));
    result_.rmse = readings_->rmse(best_.residuals);
    result_.misfits.clear();
    result_.residuals.clear();
    result_.units.clear();
    for (const Observation& observation : input.observed) {
      result_.misfits.push_back(misfit_of(input, best_.trial.series, observation));
      result_.units.push_back(si_unit_of(input, observation.of));
      result_.residuals.push_back(residuals_of(input, best_.trial.series, observation));
    }
    result_.work = trials_.work;
    result_.seconds = trials_.seconds;
    result_.seconds.total = watch_.seconds();
  }

  /// Errors that are given are trusted only as far as the residuals bear them out.
  [[nodiscard]] double scatter(int free) const {
    const bool has_scatter = readings_->count() > free;
    if (!readings_->have_errors()) return has_scatter ? std::sqrt(variance(free)) : NAN;
    return has_scatter ? std::sqrt(std::max(variance(free), 1.0)) : 1;
  }

  void estimate_errors() {
    std::vector<int> all(size());
    std::iota(all.begin(), all.end(), 0);
    const std::vector<int> unfixed = unfixed_of(result_, uncertainty_of(model_of(all)));
    const Uncertainty found = uncertainty_of(model_of(unfixed));
    for (const Note& warning :
         state_errors(parameters_, unfixed, found, scatter(count_of(unfixed)), result_))
      journal_.add(warning);
  }

  void finish() {
    describe_best();
    if (result_.converged() || differentiated_at_ == best_.values) estimate_errors();
    for (int s = 0; s < count_of(result_.misfits) && result_.converged(); ++s) {
      if (const auto warning = poor_fit_warning(best_.trial.input.observed[s], result_.misfits[s]))
        journal_.add(*warning);
    }
    for (const Note& warning : best_.trial.warnings) journal_.add(warning);
    if (result_.failed_trials > 0) {
      journal_.add(fmt::format("{} of {} trials failed, and were rejected; the last: {}",
                               result_.failed_trials, result_.trials, last_failure_));
    }
    save(status_text(result_.status));
    if (!folder_) return;
    folder_->write("report.html",
                   fit_report(best_.trial.input, best_.trial.series, result_, rmse_history_));
  }

  void save(std::string_view status) {
    result_.notes = journal_.notes();
    if (!folder_) return;
    folder_->write("fitted.toml",
                   moved_case_text(CaseSource::of(result_.applied_to(input_)), settings_.out));
    folder_->write("residuals.csv", residuals_text(best_.trial.input, result_));
    folder_->write("fit.json", fit_text(result_, status));
  }

  Stopwatch watch_;
  const fracflow::Case& input_;
  const CaseSource& source_;
  const FitSettings& settings_;
  std::vector<FreeParameter> parameters_;
  Journal journal_;
  Trials trials_;
  std::optional<FitReadings> readings_;
  std::optional<StudyFolder> folder_;
  Tried best_;
  /// The values that the mesh and the steps were chosen for, and those of the Jacobian's columns.
  Vector anchor_;
  Vector differentiated_at_;
  std::vector<Vector> columns_;
  double radius_ = 1.5;
  /// How many in a row have gained next to nothing.
  int idle_steps_ = 0;
  Vector rmse_history_;
  std::string last_failure_;
  FitResult result_;
};

}  // namespace
}  // namespace detail

Case FitResult::applied_to(Case input) const {
  for (const FittedParameter& parameter : parameters)
    detail::set_in_si(input, parameter.key, parameter.value);
  return input;
}

FitResult fit(const Case& input, const FitSettings& settings, const Context& context) {
  return detail::CaseFit(input, settings, context).run();
}

}  // namespace fracflow
