#include <fmt/format.h>

#include <algorithm>
#include <fracflow/cases/sensitivity.hpp>
#include <fracflow/gradient.hpp>

#include "formats/place.hpp"
#include "formats/words.hpp"
#include "linalg/vector.hpp"
#include "model/schedule.hpp"
#include "report/studies.hpp"
#include "results/sensitivity_files.hpp"
#include "results/stopwatch.hpp"
#include "results/study_folder.hpp"
#include "study/prepare.hpp"
#include "study/sweep_members.hpp"

namespace fracflow {
namespace detail {
namespace {

/// One call of `sensitivity`.
class CaseSensitivity {
 public:
  CaseSensitivity(const SensitivitySettings& settings, const Context& context,
                  const Notes& told = {})
      : settings_(settings), journal_(context, told) {}

  SensitivityResult of(const CaseSource& source) {
    return of(mesh_case(source, {}, journal_, "a run's summary.json"));
  }

  SensitivityResult of(CaseInput input) {
    input_ = std::move(input);
    result_.seconds.mesh = watch_.seconds();
    prepare();
    journal_.show({Progress::Stage::prepared, "solving"});
    const GradientResult found = solve();
    for (const Note& warning : warnings_of(found)) journal_.add(warning);
    result_.status = found.status;
    result_.work = found.work;
    result_.seconds.total = watch_.seconds();
    result_.seconds.solve = result_.seconds.total - result_.seconds.mesh;
    if (found.converged()) {
      take(found);
    } else {
      result_.value = NAN;
      result_.message = found.status == Status::cancelled
                            ? "interrupted"
                            : fmt::format("the step to the time {:.6g} did not converge: {}",
                                          found.steps.back().time, found.steps.back().advice);
    }
    result_.notes = journal_.notes();
    if (!settings_.out.empty()) write(found.solution);
    return std::move(result_);
  }

 private:
  [[noreturn]] void refuse(std::string_view remedy) const {
    fail_at("--of " + in_quotes(settings_.of), 0, remedy);
  }

  void prepare() {
    name_the_unnamed(input_.problem);
    input_.problem.tracer.reset();
    input_.problem.heat.reset();
    input_.options.time.output_times.clear();
    if (input_.problem.fractures.empty())
      fail_at(input_.file, 0, "the case has no fracture, so there is nothing to rank");
    if (input_.options.time.steady_flow) {
      if (time_dependence_of(input_.problem) != TimeDependence::none)
        refuse("the steady flow's data change in time; give them as they are at the end");
      input_.options.time = {};
      input_.times = {steady};
    }
    std::vector<std::string> labels;
    for (const Quantity& quantity : quantities_of(input_)) {
      labels.push_back(quantity.label());
      if (labels.back() == settings_.of) quantity_ = quantity;
    }
    if (settings_.of.starts_with("concentration.") || settings_.of.starts_with("temperature."))
      refuse("the adjoint is of the flow alone; for transport, sweep the keys that you suspect");
    if (std::ranges::count(labels, settings_.of) == 0) refuse(suggestion(settings_.of, labels));
    result_.of = settings_.of;
    if (!settings_.out.empty()) check_study_folder(settings_.out, sensitivity_files);
  }

  [[nodiscard]] ObjectiveSlopes slopes() const {
    const auto picked = [&](const auto& entries, Quantity::Kind kind) {
      Vector flags;
      for (const auto& entry : entries)
        flags.push_back(quantity_ == Quantity{kind, entry.name} ? 1 : 0);
      return flags;
    };
    ObjectiveSlopes ones{picked(input_.problem.boundaries, Quantity::Kind::outflow),
                         picked(input_.problem.wells, Quantity::Kind::outflow),
                         picked(input_.problem.wells, Quantity::Kind::well_pressure)};
    for (const Probe& probe : input_.probes) {
      if (quantity_ == Quantity{Quantity::Kind::probe, probe.name})
        ones.samples.push_back({probe.points[0], probe.in, 1});
    }
    return ones;
  }

  GradientResult solve() {
    const bool is_automatic = input_.options.time.automatic;
    const Objective last_value = [&](const Solution& step) {
      const bool is_last = is_automatic && input_.is_transient()
                               ? step.time() >= input_.times.back()
                               : step.step() == count_of(input_.times);
      journal_.show({Progress::Stage::step,
                     is_last ? "solving the adjoint"
                             : fmt::format("step {}, time {:.6g}", step.step(), step.time()),
                     is_last, static_cast<std::size_t>(step.step()),
                     is_automatic ? 0 : input_.times.size()});
      return is_last ? slopes() : ObjectiveSlopes();
    };
    try {
      return transmissivity_gradient(input_.mesh, input_.problem, input_.times, last_value,
                                     input_.options, journal_.runtime());
    } catch (const InputError& fault) {
      throw placed_in(input_.file, fault);
    }
  }

  void take(const GradientResult& found) {
    Series series;
    series.begin(input_, found.solution);
    result_.value = series.curve(input_, quantity_).initial;
    for (std::size_t f = 0; f < found.by_fracture.size(); ++f)
      result_.fractures.push_back({input_.problem.fractures[f].name, found.by_fracture[f]});
    if (std::ranges::all_of(found.by_fracture, [](double slope) { return slope == 0; })) {
      journal_.add(
          {Note::Kind::warning,
           fmt::format(
               "{} depends on no fracture: either the case gives it, or no water passes through "
               "them; ask for what is solved for, and see what `fracflow check` says they connect",
               result_.of)});
    }
  }

  void write(const Solution& last) const {
    StudyFolder folder(settings_.out, sensitivity_files);
    folder.write("sensitivity.csv", sensitivity_table(result_));
    folder.write("sensitivity.json", sensitivity_text(result_));
    if (!result_.converged()) return;
    folder.write("report.html",
                 sensitivity_report(input_, quantity_, result_, last.fracture_mesh()));
  }

  Stopwatch watch_;
  const SensitivitySettings& settings_;
  Journal journal_;
  CaseInput input_;
  Quantity quantity_;
  SensitivityResult result_;
};

}  // namespace
}  // namespace detail

SensitivityResult sensitivity(const Case& input, const SensitivitySettings& settings,
                              const Context& context) {
  return detail::CaseSensitivity(settings, context).of(detail::CaseSource::of(input));
}

SensitivityResult sensitivity(const MeshedCase& input, const SensitivitySettings& settings,
                              const Context& context) {
  return detail::CaseSensitivity(settings, context, input.notes()).of(detail::CaseInput::of(input));
}

}  // namespace fracflow
