#include <fracflow/error.hpp>

#include "model/warning.hpp"
#include "stepping/state.hpp"
#include "stepping/well_flows.hpp"
#include "store/hash.hpp"
#include "store/record.hpp"
#include "transport/cargo.hpp"

namespace fracflow::detail {
namespace {

constexpr std::string_view state_kind = "ffstate ";
constexpr std::uint32_t state_version = 3;

Hash fingerprint(const Domain& domain) {
  const Mesh& fractures = domain.network.grid.mesh;
  Hash hash = Hash().add(domain.mesh->nodes).add(domain.mesh->cells).add(fractures.cells);
  if (!domain.conducting.all()) hash.add(domain.conducting.flags()).add(fractures.nodes);
  return hash;
}

/// A network alone stores nothing for the rock.
std::size_t stored_cells(const Domain& domain) {
  return domain.conducting.count() > 0 ? domain.mesh->cell_count() : 0;
}

std::size_t stored_traces(const Domain& domain, bool is_solved) {
  return is_solved ? stored_cells(domain) * info(domain.mesh->shape).faces : 0;
}

/// Calls `visit(stored, held)` on each value that is stored by cell, by half-face, or by element.
template <class Held, class Visit>
void pair_values(Held& state, Vector& pressures, Vector& traces, Vector& network_pressures,
                 const Visit& visit) {
  const Layout& layout = *state.layout;
  const int sides = info(layout.domain.mesh->shape).faces;
  for (int i = 0; i < count_of(state.rock); ++i) {
    const Subdomain& sub = layout.parts.subdomains[i];
    for (int c = 0; c < count_of(sub.cells); ++c) {
      visit(pressures[sub.cells[c]], state.rock[i].pressure[c]);
      for (int j = 0; j < sides && !traces.empty(); ++j) {
        visit(traces[sub.cells[c] * sides + j], state.rock[i].traces[sub.faces[c * sides + j]]);
      }
    }
  }
  const Network& network = layout.domain.network;
  for (int e = 0; e < count_of(network_pressures) / (network.stride + 1); ++e) {
    double* stored = &network_pressures[e * (network.stride + 1)];
    visit(stored[0], state.interface.iterate.x[e]);
    for (int j = 0; j < network.elements[e].faces; ++j) {
      visit(stored[j + 1], state.interface.iterate.x[network.elements[e].behind[j]]);
    }
  }
}

/// Of `stored` ones. Version 1 has neither leaks nor wells, which come last; nor need a state's
/// wells be the problem's.
std::size_t elements_to_take(const Network& network, std::size_t stored) {
  if (stored == network.elements.size()) return stored;
  const std::size_t ground = network.ground_elements;
  const auto is_leaky = [](const FractureEnd& end) { return end.leak >= 0; };
  return stored >= ground ? ground : ground - std::ranges::count_if(network.ends, is_leaky);
}

/// Calls `visit(stored, held)` on each of the rock's values, which are stored by cell.
template <class Held, class Visit>
void pair_cells(const Layout& layout, Vector& stored, Held& held, const Visit& visit) {
  for (int i = 0; i < count_of(held); ++i) {
    const std::vector<int>& cells = layout.parts.subdomains[i].cells;
    for (int c = 0; c < count_of(cells); ++c) visit(stored[cells[c]], held[i][c]);
  }
}

void write_leads(RecordWriter& record, const State& state) {
  Vector rock;
  for (int i = 0; i < count_of(state.rock); ++i) {
    const Vector& lead = state.rock[i].lead;
    if (!lead.empty()) rock.resize(stored_cells(state.layout->domain));
    for (int c = 0; c < count_of(lead); ++c)
      rock[state.layout->parts.subdomains[i].cells[c]] = lead[c];
  }
  record.put(state.solved_size);
  record.put(rock);
  record.put(state.interface.lead);
}

/// Returns false if they do not fit the layout.
bool read_leads(RecordReader& record, State& state) {
  const Layout& layout = *state.layout;
  Vector rock;
  record.get(state.solved_size);
  record.get(rock);
  record.get(state.interface.lead);
  if (!rock.empty() && rock.size() != stored_cells(layout.domain)) return false;
  for (int i = 0; i < count_of(state.rock) && !rock.empty(); ++i) {
    for (const int cell : layout.parts.subdomains[i].cells)
      state.rock[i].lead.push_back(rock[cell]);
  }
  return state.interface.lead.empty() ||
         count_of(state.interface.lead) == layout.domain.network.cells;
}

/// What version 2 adds for stepping in time.
void write_stepping(RecordWriter& record, const State& state) {
  record.put(state.is_solved);
  record.put(state.report.boundary_volume);
  record.put(state.report.well_volume);
  record.put(state.pace);
  record.put(state.interface.eliminates_cuts);
  record.put(state.at_change != nullptr);
  if (!state.at_change) return;
  Vector rock(stored_cells(state.layout->domain));
  pair_cells(*state.layout, rock, state.at_change->rock,
             [](double& stored, double held) { stored = held; });
  record.put(rock);
  record.put(state.at_change->network);
}

/// Returns false if it does not fit the layout.
bool read_stepping(RecordReader& record, State& state) {
  const Layout& layout = *state.layout;
  record.get(state.is_solved);
  record.get(state.report.boundary_volume);
  record.get(state.report.well_volume);
  record.get(state.pace);
  record.get(state.interface.eliminates_cuts);
  bool has_pressures = false;
  record.get(has_pressures);
  if (!has_pressures) return true;
  auto pressures = std::make_shared<Pressures>();
  Vector rock;
  record.get(rock);
  record.get(pressures->network);
  if (rock.size() != stored_cells(layout.domain) ||
      count_of(pressures->network) != layout.domain.network.free_unknowns)
    return false;
  for (const Subdomain& sub : layout.parts.subdomains)
    pressures->rock.emplace_back(sub.cells.size());
  pair_cells(layout, rock, pressures->rock, [](double stored, double& held) { held = stored; });
  state.at_change = std::move(pressures);
  return true;
}

}  // namespace

void write_report(RecordWriter& record, const StepReport& report) {
  record.put(report.status);
  record.put(report.iterations);
  for (const double value : {report.time, report.error_estimate, report.mass_imbalance})
    record.put(value);
  for (const Vector* values :
       {&report.flux_changes, &report.pressure_changes, &report.boundary_outflow,
        &report.well_outflow, &report.well_pressure}) {
    record.put(*values);
  }
  record.put(report.warnings);
}

StepReport read_report(RecordReader& record) {
  StepReport report;
  record.get(report.status);
  record.get(report.iterations);
  for (double* value : {&report.time, &report.error_estimate, &report.mass_imbalance})
    record.get(*value);
  for (Vector* values : {&report.flux_changes, &report.pressure_changes, &report.boundary_outflow,
                         &report.well_outflow, &report.well_pressure}) {
    record.get(*values);
  }
  record.get(report.warnings);
  for (const std::string& text : report.warnings) report.notes.push_back(warning_of(text));
  return report;
}

std::vector<std::byte> save_state(const State& state) {
  if (state.report.interpolated)
    throw InputError("a run cannot go on from an interpolated solution; save that of a step");
  const Domain& domain = state.layout->domain;
  Vector pressures(stored_cells(domain));
  Vector traces(stored_traces(domain, state.is_solved));
  Vector network_pressures(domain.network.elements.size() * (domain.network.stride + 1));
  pair_values(state, pressures, traces, network_pressures,
              [](double& stored, double held) { stored = held; });

  RecordWriter record(state_kind, state_version);
  record.put(fingerprint(domain));
  record.put(state.step);
  record.put(state.datum);
  write_report(record, state.report);
  const InterfaceState& interface = state.interface;
  for (const Vector* values : std::initializer_list<const Vector*>{
           &state.step_sizes, &pressures, &traces, &network_pressures, &interface.iterate.q,
           &interface.inertia}) {
    record.put(*values);
  }
  record.put(interface.slopes);
  write_leads(record, state);
  write_stepping(record, state);
  write_cargo(record, state.cargo.get());
  return std::move(record).seal();
}

void load_state(State& state, std::span<const std::byte> saved) {
  const Layout& layout = *state.layout;
  const Domain& domain = layout.domain;
  const Network& network = domain.network;
  RecordReader record(saved, state_kind, state_version);
  Hash mesh;
  record.get(mesh);
  record.get(state.step);
  record.get(state.datum);
  state.report = read_report(record);
  Vector pressures;
  Vector traces;
  Vector network_pressures;
  InterfaceState& interface = state.interface;
  for (Vector* values : {&state.step_sizes, &pressures, &traces, &network_pressures,
                         &interface.iterate.q, &interface.inertia}) {
    record.get(*values);
  }
  record.get(interface.slopes);
  state.is_solved = state.step > 0;
  state.rock.resize(layout.parts.subdomains.size());
  const bool stepping_fits =
      record.version() < 2 || (read_leads(record, state) && read_stepping(record, state));
  const std::size_t elements = interface.iterate.q.size() / network.stride;
  const std::size_t taken = elements_to_take(network, elements);
  if (mesh != fingerprint(domain) || taken > elements || !stepping_fits ||
      pressures.size() != stored_cells(domain) ||
      traces.size() != stored_traces(domain, state.is_solved) ||
      network_pressures.size() != elements * (network.stride + 1) ||
      interface.iterate.q.size() != elements * network.stride ||
      (!interface.slopes.empty() && interface.slopes.size() != elements) ||
      count_of(interface.inertia) != network.cells) {
    throw BadRecord("was made for another mesh, or other fractures");
  }
  if (state.cargo) {
    if (record.version() >= 3) state.cargo = read_cargo(record, *state.cargo);
    state.cargo->add_to(state.report);
  }

  for (int i = 0; i < count_of(state.rock); ++i) {
    const Subdomain& sub = layout.parts.subdomains[i];
    state.rock[i].pressure.resize(sub.cells.size());
    state.rock[i].traces.resize(traces.empty() ? 0 : sub.size);
  }
  interface.iterate.x.resize(layout.plan->size());
  interface.iterate.q.resize(taken * network.stride);
  interface.iterate.q.resize(network.elements.size() * network.stride);
  network_pressures.resize(taken * (network.stride + 1));
  if (elements != network.elements.size()) interface.slopes.clear();
  pair_values(state, pressures, traces, network_pressures,
              [](double stored, double& held) { held = stored; });
  for (int k = 0; k < count_of(layout.parts.live_cuts) && !traces.empty(); ++k) {
    interface.iterate.x[network.unknowns + k] = traces[layout.parts.live_cuts[k]];
  }
  const bool has_pressures =
      state.is_solved && state.report.well_pressure.size() == domain.bores.size();
  for (int w = 0; w < count_of(domain.bores) && taken < network.elements.size(); ++w)
    fill_bore(state, w,
              has_pressures ? std::optional(state.report.well_pressure[w]) : std::nullopt);
}

}  // namespace fracflow::detail
