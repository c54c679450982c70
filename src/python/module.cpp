/// fracflow._core: the public headers, as they are. The package beside this file makes them Python.

#include <fracflow/cases.hpp>
#include <set>
#include <system_error>

#include "python/buffers.hpp"
#include "python/records.hpp"

namespace fracflow::python {
namespace {

using Name = const std::string&;

/// A Context whose notes wait to be taken, and which can be stopped more than once.
class StoppableContext {
 public:
  StoppableContext(int threads, std::string cache, const py::object& progress)
      : context_{.runtime = {.threads = threads, .cache = std::move(cache)}} {
    context_.note = [told = told_](const Note& note) {
      const std::scoped_lock lock(told->mutex);
      told->notes.push_back(note);
    };
    if (progress.is_none()) return;
    context_.progress = [show = Callback(progress)](const Progress& now) {
      show([&](const py::object& call) {
        call(text_of(now.text), now.is_milestone, now.stage == Progress::Stage::solving);
      });
    };
  }

  void renew() { context_.runtime.stop = (stop_ = {}).get_token(); }
  void stop() { stop_.request_stop(); }
  [[nodiscard]] const Context& context() const { return context_; }
  [[nodiscard]] Case stoppable(Case input) const {
    return std::move(input.stop_meshing_on(context_.runtime.stop));
  }

  py::list take_notes() {
    std::vector<Note> notes;
    {
      const std::scoped_lock lock(told_->mutex);
      notes.swap(told_->notes);
    }
    return records_of(notes);
  }

 private:
  struct Told {
    std::mutex mutex;
    std::vector<Note> notes;
  };

  Context context_;
  std::stop_source stop_;
  std::shared_ptr<Told> told_ = std::make_shared<Told>();
};

/// A simulation, with the quantities of its steps until they are taken.
struct Stepper {
  using Row = std::tuple<int, double, std::map<std::string, double>>;

  MeshedCase input;
  Simulation simulation;
  std::vector<Row> rows{};
};

/// A mesh of a solution or of a case.
struct SharedMesh {
  std::shared_ptr<const Mesh> mesh;
};

void raise_in_python(std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param)
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const InputError& fault) {
    constexpr std::array kinds{"invalid", "cannot_be_meshed", "too_large"};
    const py::object type = py::module_::import("fracflow._errors").attr("InputError");
    PyErr_SetObject(type.ptr(), type(text_of(fault.what()), text_of(fault.place().file),
                                     fault.place().line, kinds[static_cast<int>(fault.kind())])
                                    .ptr());
  } catch (const std::system_error& fault) {
    PyErr_SetObject(PyExc_OSError,
                    py::make_tuple(fault.code().value(), text_of(fault.what())).ptr());
  }
}

Medium medium_of(bool in_fractures) { return in_fractures ? Medium::fracture : Medium::rock; }

/// Enumerators cross by their names.
template <class Enum, std::size_t count>
using Names = std::array<std::pair<std::string_view, Enum>, count>;

constexpr Names<Shape, 6> shapes{{{"point", Shape::point},
                                  {"segment", Shape::segment},
                                  {"triangle", Shape::triangle},
                                  {"rectangle", Shape::rectangle},
                                  {"tetrahedron", Shape::tetrahedron},
                                  {"brick", Shape::brick}}};
constexpr Names<Start, 3> starts{
    {{"fresh", Start::fresh}, {"overwrite", Start::overwrite}, {"resume", Start::resume}}};

template <class Enum, std::size_t count>
Enum named(const Names<Enum, count>& names, Name wanted) {
  for (const auto& [name, value] : names) {
    if (name == wanted) return value;
  }
  throw std::invalid_argument("nothing is named " + wanted);
}

std::string_view name_of(Shape shape) {
  return std::ranges::find(shapes, shape, &decltype(shapes)::value_type::second)->first;
}

template <class Entry>
py::list names_of(const std::vector<Entry>& entries) {
  py::list names;
  for (const Entry& entry : entries) names.append(text_of(entry.name));
  return names;
}

void give_function(Case& input, Name name, const py::object& function, bool varies_in_time) {
  const auto values_at = [f = Callback(function)](std::span<const Point> x, double t,
                                                  std::span<double> values) {
    f([&](const py::object& call) {
      copy_into(values, call(SharedBuffer::of<Point>({x.begin(), x.end()}), t));
    });
  };
  input.give(name, ArrayField{values_at, varies_in_time});
}

void give_law(Case& input, Name name, const py::object& function) {
  const auto law = [f = Callback(function)](std::span<const double> speeds,
                                            std::span<const Site> sites, std::span<double> m) {
    std::vector<Point> x(sites.size());
    std::ranges::transform(sites, x.begin(), &Site::x);
    f([&](const py::object& call) {
      copy_into(m, call(SharedBuffer::of(std::move(x)),
                        SharedBuffer::of<double>({speeds.begin(), speeds.end()})));
    });
  };
  input.give(name, Law::on_arrays(law));
}

void give_mesh(Case& input, Name name, Name shape, const py::buffer& nodes, const py::buffer& cells,
               const py::buffer& regions,
               const std::vector<std::tuple<std::string, std::string, py::buffer>>& groups) {
  GroupedMesh given{
      {named(shapes, shape), copy_of<Point>(nodes), copy_of<int>(cells), copy_of<int>(regions)}};
  for (const auto& [group, of_shape, members] : groups)
    given.groups.push_back({group, named(shapes, of_shape), copy_of<int>(members)});
  input.give(name, std::move(given));
}

void bind_case(py::module_& module) {
  py::class_<StoppableContext>(module, "Context")
      .def(py::init<int, std::string, const py::object&>())
      .def("renew", &StoppableContext::renew)
      .def("stop", &StoppableContext::stop)
      .def("take_notes", &StoppableContext::take_notes);

  py::class_<Case>(module, "Case")
      .def_static("from_file", [](Name file) { return Case::from_file(file); })
      .def_static("from_text", [](Name text, Name file) { return Case::from_text(text, file); })
      .def("copy", [](const Case& input) { return input; })
      .def("set", [](Case& input, Name key, Name value) { input.set(key, value); })
      .def("add", [](Case& input, Name list, Name keys) { input.add(list, keys); })
      .def("toml", [](const Case& input) { return text_of(to_string(input)); })
      .def("give_values",
           [](Case& input, Name name, const py::buffer& values) {
             input.give(name, copy_of<double>(values));
           })
      .def("give_function", give_function)
      .def("give_law", give_law)
      .def("give_mesh", give_mesh)
      .def("fractures", [](const Case& input, const StoppableContext& job) {
        return records_of(solving([&] { return input.fractures(job.context()); }));
      });

  py::class_<MeshedCase>(module, "MeshedCase")
      .def(py::init([](const Case& input, const StoppableContext& job) {
        return solving([&] { return MeshedCase(job.stoppable(input), job.context()); });
      }))
      .def("with_values_of",
           [](const MeshedCase& earlier, const Case& input, const StoppableContext& job) {
             return solving(
                 [&] { return MeshedCase(job.stoppable(input), earlier, job.context()); });
           })
      .def("mesh", [](const MeshedCase& input) { return SharedMesh{input.mesh()}; })
      .def("times", [](const MeshedCase& input) { return input.times(); })
      .def("has_automatic_steps",
           [](const MeshedCase& input) { return input.options().time.automatic; })
      .def("output_times",
           [](const MeshedCase& input) { return input.options().time.output_times; })
      .def("fractures", [](const MeshedCase& input) { return names_of(input.problem().fractures); })
      .def("boundaries",
           [](const MeshedCase& input) { return names_of(input.problem().boundaries); })
      .def("wells", [](const MeshedCase& input) { return names_of(input.problem().wells); })
      .def("has_rate", [](const MeshedCase& input,
                          int w) { return input.problem().wells.at(w).kind == Well::Kind::rate; })
      .def("has_transport",
           [](const MeshedCase& input) { return input.problem().tracer || input.problem().heat; })
      .def("faces", [](const MeshedCase& input,
                       int f) { return SharedBuffer::of(input.problem().fractures.at(f).faces); })
      .def("probes",
           [](const MeshedCase& input) {
             py::dict probes;
             for (const PointProbe& probe : input.probes())
               probes[text_of(probe.name)] = py::make_tuple(probe.at, probe.in == Medium::fracture);
             return probes;
           })
      .def("check", [](const MeshedCase& input, const StoppableContext& job) {
        return text_of(solving([&] { return to_string(inspect(input, job.context())); }));
      });
}

/// The arrays are worked out when they are first asked for.
template <class Get>
auto view_by(Get get) {
  return [get](const Solution& solution, bool in_fractures) {
    const Unlocked unlocked;
    return SharedBuffer(std::make_shared<const Solution>(solution),
                        get(solution, medium_of(in_fractures)));
  };
}

template <class Item>
auto view_by(std::span<const Item> (Solution::*of_rock)() const,
             std::span<const Item> (Solution::*of_fractures)() const) {
  return view_by([=](const Solution& solution, Medium in) {
    return (solution.*(in == Medium::rock ? of_rock : of_fractures))();
  });
}

auto samples_by(std::vector<double> (Solution::*sample)(std::span<const Point>, Medium) const) {
  return [sample](const Solution& solution, const py::buffer& at, bool in_fractures) {
    const std::vector<Point> points = copy_of<Point>(at);
    const Unlocked unlocked;
    return SharedBuffer::of((solution.*sample)(points, medium_of(in_fractures)));
  };
}

void bind_solution(py::module_& module) {
  py::class_<SharedBuffer>(module, "Buffer", py::buffer_protocol()).def_buffer(&SharedBuffer::info);

  py::class_<SharedMesh>(module, "Mesh")
      .def("shape", [](const SharedMesh& of) { return name_of(of.mesh->shape); })
      .def("nodes",
           [](const SharedMesh& of) { return SharedBuffer(of.mesh, std::span(of.mesh->nodes)); })
      .def("cells",
           [](const SharedMesh& of) { return SharedBuffer(of.mesh, std::span(of.mesh->cells)); })
      .def("regions",
           [](const SharedMesh& of) { return SharedBuffer(of.mesh, std::span(of.mesh->regions)); });

  py::class_<Solution>(module, "Solution")
      .def("step", &Solution::step)
      .def("report", [](const Solution& solution) { return record_of(solution.report()); })
      .def("mesh",
           [](const Solution& solution, bool in_fractures) {
             return SharedMesh{{std::make_shared<const Solution>(solution),
                                in_fractures ? &solution.fracture_mesh() : &solution.mesh()}};
           })
      .def("pressure", view_by(&Solution::pressure, &Solution::fracture_pressure))
      .def("velocity", view_by(&Solution::velocity, &Solution::fracture_flow))
      .def("face_flux", view_by(&Solution::face_flux, &Solution::fracture_face_flux))
      .def("inertia",
           view_by([](const Solution& solution, Medium) { return solution.fracture_inertia(); }))
      .def("concentration", view_by(std::mem_fn(&Solution::concentration)))
      .def("temperature", view_by(std::mem_fn(&Solution::temperature)))
      .def("sample_pressure", samples_by(&Solution::sample))
      .def("sample_concentration", samples_by(&Solution::sample_concentration))
      .def("sample_temperature", samples_by(&Solution::sample_temperature))
      .def("well_inflows",
           [](const Solution& solution) { return records_of(solution.well_inflows()); })
      .def("save",
           [](const Solution& solution) {
             const std::vector<std::byte> saved = solution.save();
             return py::bytes(reinterpret_cast<const char*>(saved.data()), saved.size());
           })
      .def("write_vtu", [](const Solution& solution, Name file, bool in_fractures) {
        const Unlocked unlocked;
        write_vtu(file, solution, medium_of(in_fractures));
      });
}

py::dict run_steps(Stepper& stepper, const std::vector<double>& times,
                   const StoppableContext& job) {
  return record_of(solving([&] {
    stepper.simulation.set_stop(job.context().runtime.stop);
    return stepper.simulation.run(times, [&](const Solution& step) {
      if (step.step() > 0)
        stepper.rows.emplace_back(step.step(), step.time(), stepper.input.quantities(step));
    });
  }));
}

/// Those of `from`, which has been read on the same mesh.
void take_fractures(Stepper& stepper, const MeshedCase& from) {
  std::vector<FractureCoefficients> coefficients;
  for (const Fracture& fracture : from.problem().fractures)
    coefficients.push_back(fracture.coefficients);
  solving([&] { stepper.simulation.set_fractures(std::move(coefficients)); });
}

/// A simulation picks a boundary by its name, so each gets its own there.
Stepper stepper_of(const MeshedCase& input, const StoppableContext& job) {
  MeshedCase renamed = input;
  std::set<std::string> names;
  for (Boundary& boundary : renamed.problem().boundaries) {
    while (!names.insert(boundary.name).second)
      boundary.name += " (entry " + std::to_string(names.size() + 1) + ")";
  }
  return solving([&] { return Stepper{input, renamed.simulation(job.context())}; });
}

/// At time 0, with the data of `earlier` and the whole fractures of `from`.
Stepper with_fractures_of(const Stepper& earlier, const MeshedCase& from,
                          const StoppableContext& job) {
  MeshedCase input = earlier.input;
  input.problem() = earlier.simulation.problem();
  input.problem().fractures = from.problem().fractures;
  return solving([&] { return Stepper{earlier.input, input.simulation(job.context())}; });
}

void bind_stepper(py::module_& module) {
  py::class_<Stepper>(module, "Stepper")
      .def(py::init(&stepper_of))
      .def("with_fractures_of", with_fractures_of)
      .def("run", run_steps)
      .def("take_rows", [](Stepper& of) { return std::exchange(of.rows, {}); })
      .def("solution", [](const Stepper& of) { return of.simulation.solution(); })
      .def("reject_step", [](Stepper& of) { solving([&] { of.simulation.reject_step(); }); })
      .def("restart", [](Stepper& of) { solving([&] { of.simulation.restart(); }); })
      .def("restore",
           [](Stepper& of, Name saved) {
             solving([&] { of.simulation.restore(std::as_bytes(std::span(saved))); });
           })
      .def("set_well",
           [](Stepper& of, Name name, double value) { of.simulation.set_well(name, value); })
      .def("take_well",
           [](Stepper& of, const MeshedCase& from, int w) {
             const Well& well = from.problem().wells.at(w);
             of.simulation.set_well(well.name, well.value);
           })
      .def("take_boundary",
           [](Stepper& of, const MeshedCase& from, int b) {
             of.simulation.set_boundary(of.simulation.problem().boundaries.at(b).name,
                                        from.problem().boundaries.at(b).value);
           })
      .def("take_rock_source",
           [](Stepper& of, const MeshedCase& from) {
             of.simulation.set_rock_source(from.problem().rock.source);
           })
      .def("take_fractures", take_fractures);
}

py::dict run_case(const Case& input, Name out, Name start, const py::object& observer,
                  const StoppableContext& job) {
  RunSettings settings{.out = out, .start = named(starts, start)};
  if (!observer.is_none()) {
    settings.observer = [f = Callback(observer)](const Solution& step) {
      f([&](const py::object& call) { call(Solution(step)); });
    };
  }
  return record_of(solving([&] { return run(job.stoppable(input), settings, job.context()); }));
}

py::dict sweep_case(const Case& input,
                    const std::vector<std::pair<std::string, std::vector<std::string>>>& vary,
                    Name out, bool resume, Name shard, const std::vector<std::string>& join,
                    const StoppableContext& job) {
  SweepSettings settings{.out = out,
                         .resume = resume,
                         .shard = Shard::parse(shard),
                         .join = {join.begin(), join.end()}};
  for (const auto& [key, values] : vary) settings.vary.push_back({key, values});
  return record_of(solving([&] { return sweep(job.stoppable(input), settings, job.context()); }));
}

/// `unbound` is `input` without its functions, and gets the fitted values.
py::dict fit_case(const Case& input, Case& unbound,
                  const std::vector<std::array<std::string, 3>>& free, Name out, int max_iterations,
                  const StoppableContext& job) {
  FitSettings settings{.out = out, .max_iterations = max_iterations};
  for (const auto& [key, low, high] : free) settings.free.push_back({key, low, high});
  const FitResult result =
      solving([&] { return fit(job.stoppable(input), settings, job.context()); });
  unbound = result.applied_to(unbound);
  return record_of(result);
}

ObjectiveSlopes slopes_of(const py::dict& given) {
  const auto list = [&](const char* key) { return copy_of<double>(py::object(given[key])); };
  ObjectiveSlopes slopes{list("boundary_outflow"), list("well_outflow"), list("well_pressure"),
                         list("pressure"), list("fracture_pressure")};
  for (const auto& [at, in_fractures, slope] :
       given["samples"].cast<std::vector<std::tuple<Point, bool, double>>>())
    slopes.samples.push_back({at, medium_of(in_fractures), slope});
  return slopes;
}

py::dict gradient_of(MeshedCase input, const py::object& function, const StoppableContext& job) {
  // The gradient is of the flow alone, and so are the quantities.
  input.problem().tracer.reset();
  input.problem().heat.reset();
  const Objective objective = [&input, f = Callback(function)](const Solution& step) {
    const std::map<std::string, double> quantities = input.quantities(step);
    return f([&](const py::object& call) { return slopes_of(call(Solution(step), quantities)); });
  };
  Runtime runtime = job.context().runtime;
  runtime.note = [&](std::string_view text) { job.context().note(std::string(text)); };
  return record_of(solving([&] {
    return transmissivity_gradient(input.mesh(), input.problem(), input.times(), objective,
                                   input.options(), runtime);
  }));
}

void bind_studies(py::module_& module) {
  module.def("run", run_case)
      .def("sweep", sweep_case)
      .def("fit", fit_case)
      .def("gradient", gradient_of);
  module.def("upscale", [](const Case& input, Name out, const std::vector<double>& gradients,
                           const StoppableContext& job) {
    return record_of(solving([&] {
      return upscale(job.stoppable(input), {out, gradients}, job.context());
    }));
  });
  module.def("sensitivity", [](const Case& input, Name of, Name out, const StoppableContext& job) {
    return record_of(solving([&] {
      return sensitivity(job.stoppable(input), {of, out}, job.context());
    }));
  });
}

}  // namespace
}  // namespace fracflow::python

PYBIND11_MODULE(_core, module) {
  using namespace fracflow::python;
  module.attr("version") = FRACFLOW_VERSION;
  py::register_local_exception_translator(raise_in_python);
  module.def("seconds_in", fracflow::seconds_in);
  bind_solution(module);
  bind_case(module);
  bind_stepper(module);
  bind_studies(module);
}
