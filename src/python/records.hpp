#pragma once

/// The library's results as dicts, of which the package makes its classes.

#include <pybind11/stl.h>

#include <fracflow/cases.hpp>

#include "python/interpreter.hpp"

namespace fracflow::python {

/// A message may quote bytes of a file that are not UTF-8.
inline py::str text_of(const std::string& bytes) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace"));
}

/// `add` is compiled once for each type, which py::dict's constructor is not.
struct Entries {
  template <class Value>
  Entries& add(const char* key, const Value& value) {
    dict[key] = value;
    return *this;
  }
  Entries& add(const char* key, const std::string& text) { return add(key, text_of(text)); }

  py::dict dict;
};

inline py::dict record_of(const Note& note) {
  return Entries().add("text", note.text).add("warns", note.warns()).add("topic", note.topic).dict;
}

template <class Item>
py::list records_of(const std::vector<Item>& items);

inline py::dict record_of(const StepReport& step) {
  return Entries()
      .add("time", step.time)
      .add("interpolated", step.interpolated)
      .add("iterations", step.iterations)
      .add("error_estimate", step.error_estimate)
      .add("mass_imbalance", step.mass_imbalance)
      .add("converged", step.status == Status::converged)
      .add("advice", step.advice)
      .add("notes", records_of(step.notes))
      .dict;
}

inline py::dict record_of(const Misfit& misfit) {
  return Entries()
      .add("of", misfit.of)
      .add("readings", misfit.readings)
      .add("rmse", misfit.rmse)
      .add("bias", misfit.bias)
      .dict;
}

inline py::dict record_of(const WellInflow& entry) {
  return Entries()
      .add("well", entry.well)
      .add("fracture", entry.fracture)
      .add("depth", entry.depth)
      .add("inflow", entry.inflow)
      .dict;
}

inline py::dict record_of(const FractureShape& shape) {
  return Entries()
      .add("name", shape.name)
      .add("pieces", shape.pieces)
      .add("values", shape.values)
      .dict;
}

inline py::dict record_of(const SweepRow& row) {
  return Entries()
      .add("values", row.values)
      .add("status", to_string(row.status))
      .add("reason", row.reason)
      .add("iterations", row.iterations)
      .add("quantities", row.quantities)
      .dict;
}

inline py::dict record_of(const Spread& spread) {
  Entries entries;
  entries.add("values", spread.values)
      .add("quantity", spread.quantity)
      .add("members", spread.members)
      .add("mean", spread.mean)
      .add("standard_deviation", spread.standard_deviation);
  for (std::size_t k = 0; k < Spread::levels.size(); ++k)
    entries.add(("p" + std::to_string(Spread::levels[k])).c_str(), spread.percentiles[k]);
  return entries.add("members_needed", spread.members_needed).dict;
}

inline py::dict record_of(const FittedParameter& parameter) {
  constexpr std::array bounds{"none", "low", "high"};
  return Entries()
      .add("key", parameter.key)
      .add("start", parameter.start)
      .add("value", parameter.value)
      .add("standard_error", parameter.standard_error)
      .add("bound", bounds[static_cast<int>(parameter.bound)])
      .add("unit", parameter.unit)
      .dict;
}

inline py::dict record_of(const BlockFlux& flux) {
  return Entries()
      .add("axis", flux.axis)
      .add("gradient", flux.gradient)
      .add("flux_x", flux.flux[0])
      .add("flux_y", flux.flux[1])
      .add("flux_z", flux.flux[2])
      .dict;
}

inline py::dict record_of(const SensitivityResult::OfFracture& fracture) {
  return Entries().add("name", fracture.name).add("transmissivity", fracture.transmissivity).dict;
}

template <class Item>
py::list records_of(const std::vector<Item>& items) {
  py::list records;
  for (const Item& item : items) records.append(record_of(item));
  return records;
}

inline py::dict record_of(const Result& result) {
  return Entries()
      .add("status", to_string(result.status))
      .add("steps", records_of(result.steps))
      .dict;
}

inline py::dict record_of(const GradientResult& result) {
  return Entries{record_of(static_cast<const Result&>(result))}
      .add("solution", result.solution)
      .add("by_fracture", result.by_fracture)
      .add("by_cell", result.by_cell)
      .dict;
}

template <class Study>
Entries entries_of_study(const Study& study) {
  return Entries()
      .add("status", to_string(study.status))
      .add("message", study.message)
      .add("notes", records_of(study.notes))
      .add("seconds", study.seconds.total);
}

inline py::dict record_of(const RunResult& run) {
  return entries_of_study(run)
      .add("times", run.times)
      .add("quantities", run.quantities)
      .add("steps", records_of(run.steps))
      .add("misfits", records_of(run.misfits))
      .add("solution", run.solution)
      .dict;
}

inline py::dict record_of(const SweepResult& sweep) {
  return entries_of_study(sweep)
      .add("keys", sweep.keys)
      .add("columns", sweep.columns)
      .add("rows", records_of(sweep.rows))
      .add("spreads", records_of(sweep.spreads))
      .dict;
}

inline py::dict record_of(const FitResult& fit) {
  return entries_of_study(fit)
      .add("parameters", records_of(fit.parameters))
      .add("correlation", fit.correlation)
      .add("rmse", fit.rmse)
      .add("misfits", records_of(fit.misfits))
      .add("units", fit.units)
      .add("iterations", fit.iterations)
      .add("trials", fit.trials)
      .add("text", to_string(fit))
      .dict;
}

inline py::dict record_of(const UpscaleResult& block) {
  return entries_of_study(block)
      .add("conductivity", block.conductivity)
      .add("permeability", block.permeability)
      .add("principal_values", block.principal_values)
      .add("principal_axes", block.principal_axes)
      .add("fluxes", records_of(block.fluxes))
      .add("volume", block.volume)
      .add("unit", block.unit)
      .add("text", block.conductivity.empty() ? std::string() : to_string(block))
      .dict;
}

inline py::dict record_of(const SensitivityResult& found) {
  return entries_of_study(found)
      .add("of", found.of)
      .add("value", found.value)
      .add("fractures", records_of(found.fractures))
      .add("text", found.converged() ? to_string(found) : std::string())
      .dict;
}

}  // namespace fracflow::python
