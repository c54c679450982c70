/// A host program written against release 73b355a. It uses every public name of that release, and
/// initialises every aggregate by position too. Never adapt it to a later release: it stands for
/// users' programs. Its answers are worked out by hand, on a strip whose pressure is linear.

#include <algorithm>
#include <atomic>
#include <cmath>
#include <fracflow/eigen.hpp>
#include <fracflow/flow_nodes.hpp>
#include <fracflow/fracflow.hpp>
#include <iostream>
#include <numeric>
#include <type_traits>

namespace {

using namespace fracflow;
using On = Boundary::On;

template <class... Enumerators>
constexpr bool count_from_zero(Enumerators... enumerators) {
  int next = 0;
  return ((static_cast<int>(enumerators) == next++) && ...);
}
static_assert(count_from_zero(Shape::point, Shape::segment, Shape::triangle, Shape::rectangle,
                              Shape::tetrahedron, Shape::brick));
static_assert(count_from_zero(Law::Kind::darcy, Law::Kind::forchheimer, Law::Kind::cross,
                              Law::Kind::power, Law::Kind::carreau, Law::Kind::custom));
static_assert(count_from_zero(Scheme::moldd, Scheme::itldd, Scheme::newton));
static_assert(count_from_zero(Operator::basis, Operator::matrix_free));
static_assert(count_from_zero(Inner::direct, Inner::gmres, Inner::minres));
static_assert(count_from_zero(Medium::rock, Medium::fracture));
static_assert(count_from_zero(On::xmin, On::xmax, On::ymin, On::ymax, On::zmin, On::zmax, On::all,
                              On::listed));
static_assert(count_from_zero(Boundary::Kind::pressure, Boundary::Kind::flux,
                              Boundary::Kind::rate));
static_assert(count_from_zero(Well::Kind::rate, Well::Kind::pressure));
static_assert(count_from_zero(Status::converged, Status::diverged, Status::max_iterations,
                              Status::cancelled));
static_assert(steady == std::numeric_limits<double>::infinity());
static_assert(std::is_same_v<Point, std::array<double, 3>>);
static_assert(std::is_same_v<Field, Coefficient<double>>);
static_assert(std::is_same_v<TensorField, Coefficient<Tensor>>);
static_assert(std::is_base_of_v<std::runtime_error, InputError>);
static_assert(std::is_nothrow_move_constructible_v<Simulation> &&
              std::is_nothrow_move_assignable_v<Simulation>);

int failures = 0;

void expect(bool holds, const char* what, int line) {
  if (holds) return;
  std::cerr << "line " << line << ": " << what << '\n';
  ++failures;
}
#define EXPECT(...) expect(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)

bool near(double value, double right, double tolerance = 1e-9) {
  return std::abs(value - right) <= tolerance * std::abs(right);
}

template <class Action>
bool is_refused(const Action& action, std::string_view part) {
  try {
    action();
  } catch (const InputError& fault) {
    return std::string_view(fault.what()).find(part) != std::string_view::npos;
  }
  return false;
}

/// 2 long and 1 wide and deep, with a fracture along its middle. The pressure is 2 − x, so the rock
/// carries 3, and the fracture the U for which (m(U) + 1/4) U = 1.
struct Strip {
  explicit Strip(const Law& law = {}, Shape shape = Shape::rectangle)
      : mesh(box_mesh(shape, {0, 0, 0}, {2, 1, dimension_of(shape) - 2.0}, {4, 2, 2})) {
    std::vector<Point> corners{{0, 0.5, 0}, {2, 0.5, 0}};
    if (mesh.dimension() == 3) corners.insert(corners.end(), {{2, 0.5, 1}, {0, 0.5, 1}});
    problem.rock = {.conductivity = 3, .storage = 1};
    problem.fractures = {{.name = "middle",
                          .faces = faces_on(mesh, corners),
                          .coefficients = {.transmissivity = 4, .law = law}}};
    problem.boundaries = {{.name = "in", .on = On::xmin, .value = 2},
                          {.name = "out", .on = On::xmax, .value = 0}};
  }

  [[nodiscard]] double outflow(Options options = {}) const {
    options.tolerance = 1e-11;
    const Result result = solve(mesh, problem, {steady}, options);
    return result.converged() ? result.steps[0].boundary_outflow[1] : std::nan("");
  }

  Mesh mesh;
  Problem problem;
};

void meshes() {
  EXPECT(dimension_of(Shape::point) == 0 && dimension_of(Shape::segment) == 1);
  EXPECT(nodes_per_cell(Shape::brick) == 8 && faces_per_cell(Shape::tetrahedron) == 4);
  EXPECT(face_shape(Shape::brick) == Shape::rectangle);
  const Mesh mesh{Shape::triangle, {{0, 0, 0}, {3, 0, 0}, {0, 6, 0}}, {0, 1, 2}, {7}};
  EXPECT(mesh.shape == Shape::triangle && mesh.nodes.size() == 3 && mesh.cells.size() == 3);
  EXPECT(mesh.regions == std::vector{7} && mesh.dimension() == 2 && mesh.cell_count() == 1);
  EXPECT(near(mesh.centroid(0)[1], 2) && near(mesh.measure(0), 9));
  EXPECT(box_mesh(Shape::tetrahedron, {0, 0, 0}, {1, 1, 1}, {1, 2, 3}).cell_count() == 36);
  EXPECT(is_refused([&] { return faces_on(mesh, {{0, 0, 0}, {1, 1, 0}}); }, ""));
  for (const Shape shape : {Shape::triangle, Shape::rectangle, Shape::tetrahedron, Shape::brick})
    EXPECT(near(Strip({}, shape).outflow(), 7));
}

void coefficients() {
  const Site site{{1, 2, 3}, 4, 1};
  EXPECT(site.x[2] == 3 && site.t == 4 && site.cell == 1 && Site{}.cell == -1);
  const Tensor full({1, 2, 3}, {4, 5, 6});
  EXPECT(full.xx == 1 && full.yy == 2 && full.zz == 3);
  EXPECT(full.xy == 4 && full.xz == 5 && full.yz == 6);
  EXPECT(Tensor().yy == 1 && Tensor(2).zz == 2 && Tensor(Point{1, 2, 3}).xy == 0);

  const Field constant = 5;
  const Field per_cell = std::vector{6.0, 7.0};
  const Field of_place = [](const Point& x) { return x[1]; };
  const Field of_time = [](const Point& x, double t) { return x[2] * t; };
  Field general(Field::Function([](const Site& at) { return -at.t; }), true);
  EXPECT(Field()(site) == 0 && constant(site) == 5 && per_cell(site) == 7);
  EXPECT(of_place(site) == 2 && of_time(site) == 12 && general(site) == -4);
  EXPECT(constant.is_constant() && !of_place.is_constant() && !of_place.varies_in_time());
  EXPECT(of_time.varies_in_time() && per_cell.size() == 2 && constant.size() == -1);
  EXPECT(TensorField(full)(site).yz == 6);

  Strip strip;
  strip.problem.rock.conductivity = Tensor({5, 1, 1});
  EXPECT(near(strip.outflow(), 9));
  strip.problem.rock.storage = -1;
  strip.problem.rock.storage.origin = [](const Site&) { return std::string("mine:12"); };
  EXPECT(is_refused([&] { return strip.outflow(); }, "mine:12"));
  EXPECT(std::string(InputError("a").what()) + InputError(std::string("b")).what() == "ab");
}

/// Each has m(2) = 1/4, so U = 2.
void laws() {
  const Law::Function of_site = [](double speed, const Site&) { return speed / 8; };
  const std::array all{Law::forchheimer(0.125),
                       Law::cross(0.5, std::sqrt(0.5), 1.5),
                       Law::power(0.0625, 4),
                       Law::carreau(0.5, 3.75, 1.5),
                       Law::custom([](double speed) { return speed / 8; }),
                       Law::custom(of_site)};
  for (const Law& law : all) EXPECT(near(Strip(law).outflow(), 5));
  EXPECT(Law().kind() == Law::Kind::darcy && all[3].kind() == Law::Kind::carreau);
  const std::array<Field, 3>& parameters = all[3].parameters();
  EXPECT(parameters[1]({}) == 3.75 && all[5].function()(4, {}) == 0.5);
}

void options() {
  const Options given{Scheme::itldd, 0.5, 8.0, 1e-6, 5000, Operator::matrix_free, Inner::gmres, 2};
  EXPECT(given.scheme == Scheme::itldd && given.L_u == 0.5 && given.L_p == 8.0);
  EXPECT(given.tolerance == 1e-6 && given.max_iterations == 5000 && given.subdomains == 2);
  EXPECT(given.rock_operator == Operator::matrix_free && given.inner == Inner::gmres);
  const Strip strip(Law::forchheimer(0.125));
  for (const Options& each : {given, Options{Scheme::newton}, Options{.inner = Inner::minres}})
    EXPECT(near(strip.outflow(each), 5, 1e-8));

  const Result cut_short = solve(strip.mesh, strip.problem, {steady}, {.max_iterations = 1});
  EXPECT(cut_short.status == Status::max_iterations && !cut_short.steps[0].advice.empty());
  EXPECT(std::string(to_string(Status::converged)) == "converged");
  EXPECT(std::string(to_string(Status::diverged)) == "diverged");
}

void runtimes() {
  const std::array<std::int64_t, 1> before{3};
  const NodeRun run{"name", 4, before, 5, 6.0, 7.0, true};
  EXPECT(run.name == "name" && run.id == 4 && run.after[0] == 3 && run.thread == 5);
  EXPECT(run.start == 6 && run.end == 7 && run.idle);

  std::atomic<int> begun = 0;
  std::atomic<int> ended = 0;
  std::atomic<int> notes = 0;
  std::stop_source stop;
  const Runtime runtime{2,
                        true,
                        "",
                        stop.get_token(),
                        [&](std::string_view) { ++begun; },
                        [&](const NodeRun&) { ++ended; },
                        [&](std::string_view) { ++notes; }};
  EXPECT(runtime.threads == 2 && runtime.pin_blas && runtime.cache.empty());
  EXPECT(runtime.stop.stop_possible() && runtime.before_node && runtime.after_node && runtime.note);
  const Strip strip;
  Simulation simulation(strip.mesh, strip.problem, {.rock_operator = Operator::matrix_free},
                        runtime);
  EXPECT(simulation.step_to(1).converged() && begun > 0 && ended > 0 && notes > 0);
  stop.request_stop();
  EXPECT(simulation.step_to(2).status == Status::cancelled && simulation.solution().time() == 1);
  simulation.set_stop({});
  EXPECT(simulation.step_to(2).converged());
}

void problems_by_position() {
  const Strip strip;
  const auto value = [](const Field& field) { return field({}); };
  const Rock rock{3.0, 1.0, 0.0, 9.0};
  EXPECT(rock.conductivity({}).xx == 3 && value(rock.storage) == 1);
  EXPECT(value(rock.source) == 0 && value(rock.initial) == 9);
  const FractureCoefficients wall{4.0, 50.0, Field(0.01), 2.0, 0.0, Law::forchheimer(0.125)};
  EXPECT(value(wall.transmissivity) == 4 && value(wall.exchange) == 50);
  EXPECT(wall.aperture && value(*wall.aperture) == 0.01 && value(wall.storage) == 2);
  EXPECT(value(wall.source) == 0 && wall.law.kind() == Law::Kind::forchheimer);
  const Fracture fracture{
      "middle", strip.problem.fractures[0].faces, wall, Field(8.0), {4, 0}, {1, 0, 0}, "mine:1"};
  EXPECT(fracture.name == "middle" && fracture.faces.size() == 8 && fracture.origin == "mine:1");
  EXPECT(value(fracture.coefficients.exchange) == 50 && fracture.initial &&
         value(*fracture.initial) == 8);
  EXPECT(fracture.cells[0] == 4 && fracture.first_axis[0] == 1);

  const std::vector<int> side = faces_on(strip.mesh, {{0, 0, 0}, {0, 1, 0}});
  const int tip = *std::ranges::find_first_of(side, fracture.faces);
  const auto anywhere = [](const Point&) { return true; };
  const Boundary in_rock{
      "rock", On::listed, Boundary::Kind::flux, -3.0, anywhere, Medium::rock, side, {}, "mine:2"};
  const Boundary in_tip{"tip", On::listed, Boundary::Kind::rate, 2.0, {}, Medium::fracture, {},
                        {tip}, "mine:3"};
  EXPECT(in_rock.name == "rock" && in_rock.on == On::listed && in_rock.origin == "mine:2");
  EXPECT(in_rock.kind == Boundary::Kind::flux && value(in_rock.value) == -3 && in_rock.where({}));
  EXPECT(in_rock.applies_to == Medium::rock && in_rock.faces == side && in_tip.ends[0] == tip);

  // A weight along x drives the same flows as the pressure 2 − x did, at the pressure 5.
  const Problem problem{rock,
                        {fracture},
                        {in_rock, in_tip, {"out", On::xmax, Boundary::Kind::pressure, 5.0}},
                        {},
                        {1, 0, 0}};
  EXPECT(problem.fractures.size() == 1 && problem.boundaries.size() == 3);
  EXPECT(value(problem.rock.initial) == 9 && problem.wells.empty() && problem.weight[0] == 1);
  const Result result = solve(strip.mesh, problem);
  EXPECT(near(result.steps[0].boundary_outflow[2], 5, 1e-7));
  EXPECT(result.solution.fracture_pressure().size() == 4);
  for (const double p : result.solution.pressure()) EXPECT(near(p, 5, 1e-7));
}

void results_by_position() {
  const StepReport step{Status::diverged, 1.0, 2, 3.0, {4}, {5}, 6.0, {7}, {8}, {9}, {"a"}, "b"};
  EXPECT(step.status == Status::diverged && step.time == 1 && step.iterations == 2);
  EXPECT(step.error_estimate == 3 && step.flux_changes[0] == 4 && step.pressure_changes[0] == 5);
  EXPECT(step.mass_imbalance == 6 && step.boundary_outflow[0] == 7 && step.well_outflow[0] == 8);
  EXPECT(step.well_pressure[0] == 9 && step.warnings[0] == "a" && step.advice == "b");
  const Result result{Status::diverged, {step}, Solution(), Work{1, 2, 3}};
  EXPECT(!result.converged() && result.steps.size() == 1);
  EXPECT(result.work.subdomain_factorizations == 1 && result.work.subdomain_solves == 2 &&
         result.work.interface_factorizations == 3);
  const Sizes sizes{1, 2, 3, 4, 5, 6};
  EXPECT(sizes.rock_cells == 1 && sizes.fracture_cells == 2 && sizes.intersections == 3);
  EXPECT(sizes.subdomains == 4 && sizes.interface_unknowns == 5 && sizes.bytes == 6);
}

void solutions() {
  const Strip strip(Law::forchheimer(0.125));
  const Solution solution =
      solve(strip.mesh, strip.problem, {steady}, {.tolerance = 1e-12, .subdomains = 2}, {})
          .solution;
  EXPECT(solution.step() == 1 && solution.time() == 0 && solution.report().iterations > 1);
  for (int cell = 0; cell < solution.mesh().cell_count(); ++cell) {
    EXPECT(near(solution.pressure()[cell], 2 - solution.mesh().centroid(cell)[0]));
    EXPECT(near(solution.velocity()[cell][0], 3) && near(solution.face_flux()[4 * cell + 1], 1.5));
    EXPECT(solution.subdomain()[cell] == 0 || solution.subdomain()[cell] == 1);
  }
  const Mesh& fractures = solution.fracture_mesh();
  EXPECT(fractures.shape == Shape::segment && fractures.regions == std::vector(4, 0));
  for (int cell = 0; cell < fractures.cell_count(); ++cell) {
    EXPECT(near(solution.fracture_pressure()[cell], 2 - fractures.centroid(cell)[0]));
    EXPECT(near(solution.fracture_flow()[cell][0], 2) &&
           near(solution.fracture_inertia()[cell], 1));
    EXPECT(near(std::abs(solution.fracture_face_flux()[2 * cell]), 2));
    EXPECT(solution.fracture_subdomain()[cell] >= 0);
  }
  const std::vector<Point> points{{0.3, 0.5, 0}, {9, 9, 0}};
  EXPECT(near(solution.sample(points)[0], 1.7) && std::isnan(solution.sample(points)[1]));
  EXPECT(near(solution.sample(points, Medium::fracture)[0], 1.7));
  EXPECT(near(as_eigen(solution.pressure()).mean(), 1));
  EXPECT(near(as_eigen(solution.velocity()).row(0).mean(), 3));
}

/// The strip is closed, and stores 1 for each unit of pressure and area.
void stepping() {
  Strip strip;
  const Well well{"pump", {0.3, 0.2, 0}, Medium::rock, Well::Kind::rate, 4.0, 0.001, "mine:4"};
  EXPECT(well.name == "pump" && well.at[1] == 0.2 && well.in == Medium::rock);
  EXPECT(well.kind == Well::Kind::rate && well.value({}) == 4 && well.radius == 0.001);
  EXPECT(well.origin == "mine:4");
  strip.problem.boundaries = {{.name = "top", .on = On::ymax, .kind = Boundary::Kind::rate}};
  strip.problem.wells = {well};
  Simulation first(std::make_shared<const Mesh>(strip.mesh), strip.problem, {.subdomains = 2}, {});
  Simulation simulation(std::move(first));
  const auto mean = [&] { return as_eigen(simulation.solution().pressure()).mean(); };
  const Sizes sizes = simulation.sizes();
  EXPECT(sizes.rock_cells == 8 && sizes.fracture_cells == 4 && sizes.intersections == 0);
  EXPECT(sizes.subdomains == 2 && sizes.interface_unknowns >= 4 && sizes.bytes > 0);
  EXPECT(simulation.graph().find("digraph") != std::string::npos);

  std::vector<double> seen;
  const Result result = simulation.run(uniform_times(1, 2),
                                       [&](const Solution& step) { seen.push_back(step.time()); });
  EXPECT(seen == std::vector{0.5, 1.0} && near(mean(), 2));
  EXPECT(near(result.steps[1].well_outflow[0], -4) && result.steps[1].well_pressure[0] > mean());
  EXPECT(result.steps[1].mass_imbalance < 1e-10 && simulation.work().subdomain_factorizations == 2);
  const std::vector<std::byte> saved = simulation.solution().save();

  simulation.set_well("pump", 2.0);
  simulation.set_boundary("top", 4.0);
  simulation.set_rock_source(5.0);
  simulation.set_fracture("middle", {.transmissivity = 9, .source = 3});
  simulation.set_options({.scheme = Scheme::newton, .subdomains = 2});
  EXPECT(simulation.problem().wells[0].value({}) == 2);
  EXPECT(simulation.step_to(1.5).converged() && near(mean(), 2 + (2 + 4 + 10 + 6) / 4.0));
  EXPECT(simulation.work().subdomain_factorizations == 2);
  simulation.reject_step();
  EXPECT(near(mean(), 2));
  simulation.restart();
  EXPECT(simulation.solution().step() == 0 && mean() == 0);

  strip.problem.wells[0].kind = Well::Kind::pressure;
  simulation = Simulation(strip.mesh, strip.problem);
  EXPECT(simulation.run({steady}).converged() && near(mean(), 4));
  strip.problem.wells = {well};
  simulation = Simulation(strip.mesh, strip.problem);
  simulation.restore(saved);
  EXPECT(simulation.solution().time() == 1 && near(mean(), 2));
  EXPECT(is_refused([&] { simulation.restore(std::span(saved).first(40)); }, ""));
}

/// From λ = 1, the rock passes 3 / 0.5 through each of 2 walls of length 2.
void operators() {
  Strip strip;
  strip.problem.boundaries = {{.on = On::ymin}, {.on = On::ymax}};
  Simulation simulation(strip.mesh, strip.problem);
  const RobinToNeumann rock(simulation, steady);
  const std::vector<double> leak = rock.apply(std::vector(rock.size(), 1.0));
  EXPECT(rock.size() == 4 && near(std::accumulate(leak.begin(), leak.end(), 0.0), 24));
}

void flow_nodes() {
  namespace flow = tbb::flow;
  const Strip strip;
  Simulation simulation(strip.mesh, strip.problem);
  flow::graph graph;
  OfflineNode offline(graph, simulation);
  StepNode step(graph, simulation);
  double outflow = 0;
  flow::function_node<Result> read(graph, flow::serial, [&](const Result& result) {
    outflow = result.steps[0].boundary_outflow[1];
  });
  flow::make_edge(flow::output_port<0>(offline), flow::input_port<0>(step));
  flow::make_edge(step, read);
  flow::input_port<0>(offline).try_put(steady);
  graph.wait_for_all();
  EXPECT(near(outflow, 7));
}

}  // namespace

int main() {
  for (const auto part : {meshes, coefficients, laws, options, runtimes, problems_by_position,
                          results_by_position, solutions, stepping, operators, flow_nodes}) {
    try {
      part();
    } catch (const std::exception& fault) {
      expect(false, fault.what(), 0);
    }
  }
  return failures == 0 ? 0 : 1;
}
