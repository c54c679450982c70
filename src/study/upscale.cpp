/// The equivalent conductivity of a block. Each direction and gradient is a member of one sweep, so
/// all share one basis.

#include <fmt/format.h>

#include <algorithm>
#include <fracflow/cases/upscale.hpp>

#include "case/reading.hpp"
#include "formats/place.hpp"
#include "interface/momentum.hpp"
#include "model/law_batch.hpp"
#include "report/studies.hpp"
#include "results/stopwatch.hpp"
#include "results/study_folder.hpp"
#include "results/upscale_files.hpp"
#include "stepping/fields.hpp"
#include "study/least_squares.hpp"
#include "study/prepare.hpp"
#include "study/sweep_members.hpp"

namespace fracflow {
namespace detail {
namespace {

CaseSource block_of(CaseSource source) {
  // Its only unit may be in what is dropped.
  if (states_a_unit(source.root)) apply_override(source.root, "units=SI");
  for (const char* key :
       {"boundary", "well", "time", "probe", "observed", "output", "tracer", "heat"})
    source.root.erase(key);
  return source;
}

/// In the case's own units, so that a permeability is a conductivity times it; 0 without one.
double viscosity_of(const CaseSource& source) {
  CaseInput read;
  MeshStore meshes;
  Reading reading = read_up_to_fluid(source, read, meshes);
  return reading.fluid_has("viscosity") ? reading.fluid_property(reading.root["fluid"], "viscosity")
                                        : 0;
}

/// For a mesh of fractures only, that of their box.
double volume_of_block(const Mesh& mesh, int dimension) {
  double volume = 0;
  for (int cell = 0; cell < mesh.cell_count(); ++cell) volume += mesh.measure(cell);
  if (!mesh.cells.empty()) return volume;
  const Box box = bounding_box(mesh.nodes);
  volume = 1;
  for (int a = 0; a < dimension; ++a) volume *= box.high[a] - box.low[a];
  return volume;
}

Point flow_in_element(const State& state, int e) {
  const Network& network = state.layout->domain.network;
  return combine(network.elements[e].basis, &state.interface.iterate.q[e * network.stride],
                 network.elements[e].faces);
}

/// ∫u over the rock, the fractures and their lines of intersection. It equals ∮x u·n over the
/// sides, and so gives a symmetric tensor.
Point flux_integral(const Solution& solution) {
  const State& state = Fields::of(solution).state();
  const Network& network = state.layout->domain.network;
  const std::span<const Point> velocity = solution.velocity();
  Point sum{};
  for (int cell = 0; cell < count_of(velocity); ++cell)
    sum = sum + solution.mesh().measure(cell) * velocity[cell];
  const auto add_element = [&](int e) {
    if (e >= 0) sum = sum + network.elements[e].measure * flow_in_element(state, e);
  };
  for (int cell = 0; cell < network.cells; ++cell) add_element(cell);
  for (const Junction& junction : network.junctions) add_element(junction.line);
  return sum;
}

/// The power of ten near which the laws change the flux most, as the linear flow of a unit gradient
/// foretells it.
double gradient_of_change(const Problem& problem, const Solution& linear) {
  const State& state = Fields::of(linear).state();
  const Network& network = state.layout->domain.network;
  const FractureModel model(state.layout->domain, problem);
  const auto share_of_flux = [&](double gradient) {
    Vector secants(network.cells);
    LawBatch::for_each(0, network.cells, [&](int cell) {
      secants[cell] = model.laws[cell].secant(gradient * norm(flow_in_element(state, cell)));
    });
    double loss = 0;
    double linear_loss = 0;
    for (int cell = 0; cell < network.cells; ++cell) {
      const double speed = norm(flow_in_element(state, cell));
      const CellLaw& law = model.laws[cell];
      const double weight = law.is_linear() ? 0 : network.elements[cell].measure * speed * speed;
      loss += weight * secants[cell];
      linear_loss += weight * law.resistivity;
    }
    return linear_loss / loss;
  };
  int best = 0;
  double greatest = 0;
  for (int power = -15; power <= 15; ++power) {
    const double gradient = std::pow(10.0, power);
    const double change = std::abs(share_of_flux(gradient * 3) - share_of_flux(gradient / 3));
    if (!(change > greatest)) continue;
    best = power;
    greatest = change;
  }
  return std::pow(10.0, best);
}

/// One call of `upscale`.
class CaseUpscaling {
 public:
  CaseUpscaling(const fracflow::Case& input, const UpscaleSettings& settings,
                const Context& context)
      : source_(block_of(CaseSource::of(input))), settings_(settings), journal_(context) {
    for (const double gradient : settings.gradients) {
      if (!(gradient > 0 && std::isfinite(gradient)))
        throw InputError(fmt::format("a gradient is {}; give sizes above 0", gradient));
    }
  }

  UpscaleResult run() && {
    read();
    journal_.show({Progress::Stage::prepared, "solving"});
    find_tensor();
    if (result_.converged()) find_fluxes();
    result_.notes = journal_.notes();
    result_.seconds.total = watch_.seconds();
    result_.seconds.solve = result_.seconds.total - result_.seconds.mesh;
    if (!settings_.out.empty()) {
      StudyFolder folder(settings_.out, upscale_files);
      folder.write("upscale.json", upscale_text(result_));
      if (!result_.conductivity.empty())
        folder.write("report.html", upscale_report(input_, result_));
    }
    return std::move(result_);
  }

 private:
  [[nodiscard]] int dimension() const { return input_.frame.dimension; }

  void read() {
    input_ = mesh_case(source_, {}, journal_, "a run's summary.json");
    Problem& problem = input_.problem;
    problem.weight = {};
    problem.boundaries = {{.name = "all"}};
    problem.rock.source = problem.rock.initial = 0.0;
    for (Fracture& fracture : problem.fractures) {
      fracture.coefficients.source = 0.0;
      fracture.initial.reset();
    }
    result_.volume = volume_of_block(*input_.mesh, dimension());
    if (!(result_.volume > 0))
      fail_at(input_.file, 0,
              "the fractures' box is flat, so there is no block; mesh the rock too");
    if (!settings_.out.empty()) check_study_folder(settings_.out, upscale_files);
    if (!input_.output.units.assumed)
      result_.unit = si_unit_of(measure_of_key("rock.conductivity", input_.conventions));
    result_.seconds.mesh = watch_.seconds();
  }

  /// Fills in their fluxes. Returns the solution of greatest flux.
  Solution solve(std::vector<BlockFlux>& members, bool is_linear) {
    const Box box = bounding_box(input_.mesh->nodes);
    for (std::size_t row = 0; row < members.size(); ++row) {
      BlockFlux& member = members[row];
      member.flux = {NAN, NAN, NAN};
      CaseInput own = input_;
      const Field pressure(
          [member, middle = 0.5 * (box.low + box.high)](const Site& site) {
            return member.gradient * (middle[member.axis] - site.x[member.axis]);
          },
          false);
      own.problem.boundaries[0].value = pressure;
      for (Fracture& fracture : own.problem.fractures) {
        if (is_linear) fracture.coefficients.law = {};
      }
      waiting_.add(row, std::move(own));
    }
    Solution strongest;
    double greatest = -1;
    std::size_t done = 0;
    const WaitingMembers::Listener listener{
        [&](std::size_t row, const Problem&, const Result& result) {
          take(members[row], result);
          if (norm(members[row].flux) > greatest) {
            greatest = norm(members[row].flux);
            strongest = result.solution;
          }
          ++done;
          journal_.show({Progress::Stage::member,
                         fmt::format("{} of {} gradients done", done, members.size()), false, done,
                         members.size()});
        },
        [](std::size_t, const Refusal& refusal) { std::rethrow_exception(refusal.fault); }};
    add_work(result_.work, waiting_.solve(journal_.runtime(), listener));
    if (std::ranges::any_of(members,
                            [](const BlockFlux& one) { return std::isnan(one.flux[0]); }) &&
        journal_.stop_requested()) {
      result_.status = Status::cancelled;
      result_.message = "interrupted";
    }
    return strongest;
  }

  void take(BlockFlux& member, const Result& result) {
    for (const Note& warning : warnings_of(result)) journal_.add(warning);
    if (result.converged()) {
      member.flux = 1 / result_.volume * flux_integral(result.solution);
    } else if (result_.converged()) {
      result_.status = result.status;
      result_.message =
          fmt::format("the gradient {:.3g} along {} did not converge: {}", member.gradient,
                      "xyz"[member.axis], result.steps.back().advice);
    }
  }

  void find_tensor() {
    std::vector<BlockFlux> units(dimension());
    for (int a = 0; a < dimension(); ++a) units[a] = {a, 1};
    linear_ = solve(units, true);
    if (!result_.converged()) return;
    std::vector<Vector>& tensor = result_.conductivity;
    tensor.assign(dimension(), Vector(dimension()));
    for (int i = 0; i < dimension(); ++i) {
      for (int j = 0; j < dimension(); ++j)
        tensor[i][j] = (units[j].flux[i] + units[i].flux[j]) / 2;
    }
    for (const auto& [value, axis] : principal_axes_of(tensor)) {
      result_.principal_values.push_back(value);
      std::ranges::copy(axis, result_.principal_axes.emplace_back().begin());
    }
    if (const double viscosity = viscosity_of(source_); viscosity > 0) {
      result_.permeability = tensor;
      for (Vector& row : result_.permeability) scale(row, viscosity);
    }
  }

  void find_fluxes() {
    Vector gradients = settings_.gradients;
    const auto is_darcys = [](const Fracture& fracture) {
      return fracture.coefficients.law.kind() == Law::Kind::darcy;
    };
    if (gradients.empty() && !std::ranges::all_of(input_.problem.fractures, is_darcys)) {
      const double middle = gradient_of_change(input_.problem, linear_);
      for (const double factor : {0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0})
        gradients.push_back(factor * middle);
    }
    linear_ = {};
    for (int a = 0; a < dimension(); ++a) {
      for (const double gradient : gradients) result_.fluxes.push_back({a, gradient});
    }
    solve(result_.fluxes, false);
    if (resists_slow_flow()) {
      journal_.add({Note::Kind::warning,
                    "the tensor leaves out the laws, which here resist slow flow more than fast; "
                    "it overstates the flux at low gradients, so use the fluxes"});
    }
  }

  /// As a fluid does that thins with shear.
  [[nodiscard]] bool resists_slow_flow() const {
    for (const BlockFlux& slow : result_.fluxes) {
      const auto conducts_more = [&](const BlockFlux& fast) {
        const int a = slow.axis;
        return fast.axis == a && fast.gradient > slow.gradient &&
               fast.flux[a] / fast.gradient - slow.flux[a] / slow.gradient >
                   0.05 * result_.principal_values[0];
      };
      if (std::ranges::any_of(result_.fluxes, conducts_more)) return true;
    }
    return false;
  }

  Stopwatch watch_;
  CaseSource source_;
  const UpscaleSettings& settings_;
  Journal journal_;
  WaitingMembers waiting_{true};
  CaseInput input_;
  Solution linear_;
  UpscaleResult result_;
};

}  // namespace
}  // namespace detail

UpscaleResult upscale(const Case& input, const UpscaleSettings& settings, const Context& context) {
  return detail::CaseUpscaling(input, settings, context).run();
}

}  // namespace fracflow
