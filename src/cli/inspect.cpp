/// The commands that write no files: check, graph and tune.

#include <fmt/format.h>

#include <set>

#include "api/tune.hpp"
#include "cli/supervisor.hpp"
#include "discretisation/boundary_choice.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"
#include "graphs/solver.hpp"
#include "results/network_survey.hpp"

namespace fracflow::cli {
namespace {

/// "2", or "1 to 5"
template <class Read>
std::string range_of(int count, const Read& read) {
  double low = read(0);
  double high = low;
  for (int k = 1; k < count; ++k) {
    low = std::min(low, read(k));
    high = std::max(high, read(k));
  }
  const std::string from = fmt::format("{:.4g}", low);
  const std::string to = fmt::format("{:.4g}", high);
  return from == to ? from : from + " to " + to;
}

void line(std::string_view name, std::string_view text) { fmt::print("{:<12}{}\n", name, text); }

void describe_rock(const Mesh& mesh, const detail::State& state) {
  constexpr std::array shapes{"", "", "triangles", "rectangles", "tetrahedra", "bricks"};
  const detail::Domain& domain = state.layout->domain;
  const detail::Box box = without_round_off(domain.box);
  line("mesh", fmt::format("{}, from {} to {}",
                           mesh.cells.empty() ? "fractures only"
                                              : fmt::format("{} {}", mesh.cell_count(),
                                                            shapes[static_cast<int>(mesh.shape)]),
                           detail::to_text(box.low, mesh.dimension()),
                           detail::to_text(box.high, mesh.dimension())));
  std::vector<int> cells;
  for (const detail::Subdomain& sub : state.layout->parts.subdomains)
    cells.insert(cells.end(), sub.cells.begin(), sub.cells.end());
  if (cells.empty()) return line("rock", "none that conducts: the fractures are solved alone");
  const int count = detail::count_of(cells);
  const detail::RockModel& rock = *state.rock_model;
  line("rock",
       fmt::format("conductivity {} along x, storage {}{}",
                   range_of(count, [&](int k) { return 1 / rock.resistivity[cells[k]].xx; }),
                   range_of(count, [&](int k) { return rock.storage[cells[k]]; }),
                   domain.conducting.all()
                       ? ""
                       : fmt::format("; {} cells are impermeable", mesh.cell_count() - count)));
}

/// The coefficients of the fracture cells from `first` on.
std::string coefficients_of(const Problem& problem, const detail::State& state, int first,
                            int cells) {
  constexpr std::array law_names{"Darcy", "Forchheimer", "Cross", "power", "Carreau", "formula"};
  const int* fracture_of = &state.layout->domain.network.grid.mesh.regions[first];
  const detail::CellLaw* laws = &state.fracture_model->laws[first];
  const auto given = [&](int c) -> const FractureCoefficients& {
    return problem.fractures[fracture_of[c]].coefficients;
  };
  const Law::Kind kind = given(0).law.kind();
  bool one_law = true;
  for (int c = 0; c < cells; ++c) one_law = one_law && given(c).law.kind() == kind;
  const bool has_beta = one_law && (kind == Law::Kind::forchheimer || kind == Law::Kind::power);
  return fmt::format(
      "{} cells, transmissivity {}, exchange {}, {}{}", cells,
      range_of(cells, [&](int c) { return 1 / laws[c].resistivity; }),
      range_of(cells, [&](int c) { return given(c).exchange(laws[c].site); }),
      one_law ? fmt::format("{} law", law_names[static_cast<int>(kind)]) : "several laws",
      has_beta ? " with beta " + range_of(cells, [&](int c) { return laws[c].parameters[0]; })
               : "");
}

/// A long list is cut short, and one line gives the ranges of the rest.
void describe_fractures(const Problem& problem, const Sizes& sizes, const detail::State& state) {
  const int count = detail::count_of(problem.fractures);
  line("fractures", fmt::format("{}, with {} cells and {} intersection cells", count,
                                sizes.fracture_cells, sizes.intersections));
  const std::vector<int>& fracture_of = state.layout->domain.network.grid.mesh.regions;
  const auto describe = [&](const std::string& name, int from, int to) {
    const auto first = std::ranges::lower_bound(fracture_of, from);
    const auto cells = static_cast<int>(std::ranges::lower_bound(fracture_of, to) - first);
    line("", fmt::format("{}: {}", name,
                         cells == 0 ? "isolated, and left out"
                                    : coefficients_of(problem, state,
                                                      static_cast<int>(first - fracture_of.begin()),
                                                      cells)));
  };
  const int listed = count <= 100 ? count : 10;
  for (int f = 0; f < listed; ++f) describe(detail::in_quotes(problem.fractures[f].name), f, f + 1);
  if (listed < count) describe(fmt::format("the other {}", count - listed), listed, count);
}

void describe_network(const detail::NetworkSurvey& network, const detail::Case& input) {
  if (network.clusters == 0) return;
  const int dimension = input.frame.dimension;
  const char* measure = dimension == 2 ? "length" : "area";
  line("network", fmt::format("{} {:.6g}, of which {:.6g} is meshed; intensity {} {:.4g}", measure,
                              network.size, network.meshed_size, dimension == 2 ? "P21" : "P32",
                              network.intensity));
  line("clusters",
       fmt::format("{}, the largest with {:.3g} % of the {}{}", network.clusters,
                   100 * network.largest_share, measure,
                   network.clusters_left_out > 0
                       ? fmt::format("; {} left out as isolated", network.clusters_left_out)
                       : ""));
  line("connects", detail::connections_text(network, input.problem));
  line("", "sides of the box: " + detail::joins_text(network.joined_sides, false));
}

void describe_conditions(const detail::Case& input, const detail::Domain& domain) {
  constexpr std::array kinds{"pressure", "flux", "rate"};
  for (int b = 0; b < detail::count_of(input.problem.boundaries); ++b) {
    const Boundary& boundary = input.problem.boundaries[b];
    line("boundary",
         fmt::format("{}: a {} on {} faces and {} fracture ends", detail::in_quotes(boundary.name),
                     kinds[static_cast<int>(boundary.kind)],
                     std::ranges::count(domain.faces.walls, b, &detail::Wall::boundary),
                     std::ranges::count(domain.network.ends, b, &detail::FractureEnd::boundary)));
  }
  for (std::size_t w = 0; w < input.problem.wells.size(); ++w) {
    const Well& well = input.problem.wells[w];
    line("well",
         fmt::format(
             "{}: a {} at {}, in {}", detail::in_quotes(well.name),
             well.kind == Well::Kind::rate ? "rate" : "pressure",
             detail::to_text(well.at, domain.dimension()),
             well.in == Medium::rock
                 ? "the rock"
                 : "fracture " +
                       detail::in_quotes(
                           input.problem
                               .fractures[domain.network.grid.mesh.regions[domain.well_cells[w]]]
                               .name)));
  }
  for (const detail::Probe& probe : input.probes)
    line("probe", fmt::format("{}: {} points", detail::in_quotes(probe.name), probe.points.size()));
}

/// Those that the steps of a run will give, whatever the solver does.
void warn_of_blockages(const detail::Case& input, const detail::Layout& layout) {
  std::set<std::string> said;
  for (const double time : input.times) {
    for (const Note& warning :
         layout.blockages.warnings(layout.domain, input.problem, time == steady ? 0 : time)) {
      if (said.insert(warning.topic).second) Console::say("warning", warning.text);
    }
  }
}

std::string iterations_of(const detail::Trial& trial) {
  return trial.converged ? fmt::format("{} iterations", trial.iterations) : "did not converge";
}

}  // namespace

ExitStatus check_command(const Arguments& arguments) {
  constexpr std::array schemes{"MoLDD", "ItLDD", "Newton"};
  Console console(arguments.quiet);
  Supervisor supervisor(arguments, console);
  detail::Case input = console.load_case(arguments);
  Simulation simulation = checked_simulation(input, arguments, supervisor.runtime());
  const detail::State& state = *detail::Solver::of(simulation).discrete().state();
  const Sizes sizes = simulation.sizes();
  Console::list_notes(input.notes, "a run's summary.json");
  warn_of_blockages(input, *state.layout);
  describe_rock(*input.mesh, state);
  describe_fractures(input.problem, sizes, state);
  describe_network(detail::survey_network(input, simulation.solution()), input);
  describe_conditions(input, state.layout->domain);
  line("time", input.is_transient()
                   ? fmt::format("{} steps to {:.6g}", input.times.size(), input.times.back())
                   : "steady");
  const Options& options = input.options;
  const auto shown = [](const std::optional<double>& L) {
    return L ? fmt::format("{}", *L) : "auto";
  };
  line("solver",
       fmt::format("{}, L_u {}, L_p {}, tolerance {}", schemes[static_cast<int>(options.scheme)],
                   shown(options.L_u), shown(options.L_p), options.tolerance));
  line("sizes", fmt::format("{} subdomains, {} interface unknowns", sizes.subdomains,
                            sizes.interface_unknowns));
  line("memory", fmt::format("about {:.0f} MB", static_cast<double>(sizes.bytes) / 1e6));
  return done;
}

ExitStatus graph_command(const Arguments& arguments) {
  Console console(arguments.quiet);
  detail::Case input = console.load_case(arguments);
  fmt::print("{}", checked_simulation(input, arguments, {.threads = arguments.threads}).graph());
  return done;
}

ExitStatus tune_command(const Arguments& arguments) {
  Console console(arguments.quiet);
  Supervisor supervisor(arguments, console);
  detail::Case input = console.load_case(arguments);
  Console::list_notes(input.notes, "a run's summary.json");
  if (input.problem.fractures.empty())
    detail::fail_at(arguments.case_file, 0,
                    "the case has no fracture, so there is nothing to tune; just run it");
  Simulation simulation = checked_simulation(input, arguments, supervisor.runtime());
  if (const Sizes sizes = simulation.sizes(); sizes.rock_cells == 0 || sizes.fracture_cells == 0)
    detail::fail_at(
        arguments.case_file, 0,
        "no fracture of the case touches rock that conducts, so there is nothing to tune; "
        "just run it");
  const detail::Tuning found =
      detail::tune(simulation, input.options, input.times, [&](const detail::Trial& trial) {
        console.progress(fmt::format("tried L_u {:.3g}, L_p {:.3g}: {}", trial.L_u, trial.L_p,
                                     iterations_of(trial)));
      });
  if (found.status != Status::converged) {
    Console::say("error",
                 "the run with automatic L, which finds the speeds, did not converge; `fracflow "
                 "run` says why");
    return not_converged;
  }
  const detail::Theory& theory = found.theory;
  fmt::print("slope of the law     {:.4g} to {:.4g}, over the speeds met\n", theory.least_slope,
             theory.greatest_slope);
  fmt::print("eigenvalues of S     {:.4g} to {:.4g}\n", found.spectrum.smallest,
             found.spectrum.largest);
  fmt::print("condition number     {:.4g}, of the interface system\n",
             found.spectrum.condition_number);
  fmt::print("theory's optimal L   L_u = {:.4g}, predicted rate {:.3g}\n\n", theory.L_u,
             std::sqrt(theory.rate));
  fmt::print("Over the first {} step(s), at the tolerance {}:\n", found.steps,
             input.options.tolerance);
  fmt::print("MoLDD, automatic     {} iterations\n", found.automatic_iterations);
  fmt::print("MoLDD, theory        L_u = {:.4g}: {}\n", theory.L_u,
             iterations_of(found.theory_moldd));
  fmt::print("MoLDD, best found    L_u = {:.4g}: {}\n", found.best_moldd.L_u,
             iterations_of(found.best_moldd));
  fmt::print("ItLDD, best found    L_u = {:.4g}, L_p = {:.4g}: {}\n", found.best_itldd.L_u,
             found.best_itldd.L_p, iterations_of(found.best_itldd));
  return done;
}

}  // namespace fracflow::cli
