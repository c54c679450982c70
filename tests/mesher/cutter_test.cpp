#include <Eigen/Dense>
#include <map>
#include <numbers>
#include <numeric>
#include <set>

#include "formats/words.hpp"
#include "mesh/face_table.hpp"
#include "support/geometries.hpp"

namespace test {
namespace {

using namespace fracflow::detail;

detail::MeshedGeometry cut(const detail::Geometry& geometry) {
  detail::Notes notes;
  return detail::mesh_geometry(geometry, detail::MeshMethod::cut, notes);
}

using Pairs = std::map<std::pair<int, int>, double>;

/// The length of the edges that two fractures share, or in 2D the number of nodes.
Pairs meshed_contacts(const detail::MeshedGeometry& meshed) {
  const int corners = meshed.mesh.dimension();
  std::map<std::pair<int, int>, std::set<int>> fractures_at;
  for (int f = 0; f < std::ssize(meshed.faces); ++f) {
    const std::vector<int>& nodes = meshed.faces[f];
    for (int k = 0; k < std::ssize(nodes); ++k) {
      const int next = corners == 2 ? k : k - k % 3 + (k + 1) % 3;
      fractures_at[std::minmax(nodes[k], nodes[next])].insert(f);
    }
  }
  Pairs contacts;
  for (const auto& [edge, fractures] : fractures_at) {
    const Point side = meshed.mesh.nodes[edge.first] - meshed.mesh.nodes[edge.second];
    for (const int a : fractures) {
      for (auto b = fractures.upper_bound(a); b != fractures.end(); ++b)
        contacts[{a, *b}] += corners == 2 ? 1 : norm(side);
    }
  }
  return contacts;
}

/// Of two convex polygons: the line of their planes, clipped by every edge of both.
double exact_intersection(const Polygon& a, const Polygon& b) {
  const Point along = cross(area_vector(a), area_vector(b));
  const Point across = cross(along, area_vector(a));
  const Point start =
      a[0] + dot(b[0] - a[0], area_vector(b)) / dot(across, area_vector(b)) * across;
  double from = -Box::far;
  double to = Box::far;
  for (const Polygon* polygon : {&a, &b}) {
    for (std::size_t k = 0; k < polygon->size(); ++k) {
      const Point& corner = (*polygon)[k];
      const Point inward =
          cross(area_vector(*polygon), (*polygon)[(k + 1) % polygon->size()] - corner);
      const double s = dot(corner - start, inward) / dot(along, inward);
      (dot(along, inward) > 0 ? from = std::max(from, s) : to = std::min(to, s));
    }
  }
  return std::max(0.0, to - from) * norm(along);
}

/// Where along a and along b the lines of two segments cross.
std::pair<double, double> crossing_of(const Polygon& a, const Polygon& b) {
  const double area = cross(a[1] - a[0], b[1] - b[0])[2];
  return {cross(b[0] - a[0], b[1] - b[0])[2] / area, cross(b[0] - a[0], a[1] - a[0])[2] / area};
}

bool segments_cross(const Polygon& a, const Polygon& b) {
  const auto [s, t] = crossing_of(a, b);
  return s >= 0 && s <= 1 && t >= 0 && t <= 1;
}

/// Of pieces that do not meet, from points `step` apart on their rims.
double distance_between(const Polygon& a, const Polygon& b, int dimension, double step) {
  double least = Box::far;
  for (const auto& [from, to] : {std::pair(&a, &b), std::pair(&b, &a)}) {
    for (std::size_t k = 0; k < from->size(); ++k) {
      const Point edge = (*from)[(k + 1) % from->size()] - (*from)[k];
      for (int n = 0; n * step < norm(edge); ++n)
        least = std::min(least, detail::distance_to_piece((*from)[k] + n * step / norm(edge) * edge,
                                                          *to, dimension));
    }
  }
  return least;
}

/// In a domain so wide that none is clipped.
detail::Geometry wide_domain(int dimension, const std::vector<Polygon>& pieces, double size,
                             double snap) {
  detail::Geometry geometry = unit_domain(dimension, pieces);
  geometry.box = {{-0.4, -0.4, dimension == 2 ? 0 : -0.4}, {1.4, 1.4, dimension == 2 ? 0 : 1.4}};
  for (Point& x : geometry.outline) x = 1.8 * x + geometry.box.low;
  geometry.size = geometry.size_at_fractures = size;
  geometry.snap = snap;
  return geometry;
}

void check_contacts(int dimension, const std::vector<Polygon>& pieces) {
  constexpr double snap = 0.004;
  detail::Notes notes;
  const Pairs contacts = meshed_contacts(detail::mesh_geometry(
      wide_domain(dimension, pieces, 0.3, snap), detail::MeshMethod::cut, notes));
  // Along a stretch that is merged, the earlier fracture stands for the later.
  std::vector<std::vector<int>> stand_ins(pieces.size());
  std::vector<int> all(pieces.size());
  std::iota(all.begin(), all.end(), 0);
  for (const int a : all) stand_ins[a] = {a};
  for (const detail::Note& note : notes) {
    if (note.kind != detail::Note::Kind::merged) continue;
    const std::vector<std::string_view> parts = detail::split(note.text, '\'');
    stand_ins[std::stoi(std::string(parts[1])) - 1].push_back(std::stoi(std::string(parts[3])) - 1);
  }
  const auto joined = [&](int a, int b) { return a == b || contacts.contains(std::minmax(a, b)); };
  const auto meet = [&](int a, int b) {
    return dimension == 2 ? segments_cross(pieces[a], pieces[b])
                          : exact_intersection(pieces[a], pieces[b]) > 0;
  };
  const auto close = [&](int a, int b) {
    return a == b || meet(a, b) ||
           distance_between(pieces[a], pieces[b], dimension, snap / 100) <= 1.01 * snap;
  };
  for (const int a : all) {
    for (int b = 0; b < a; ++b) {
      INFO("fractures ", b, " and ", a, " share ",
           dimension == 3 ? exact_intersection(pieces[a], pieces[b]) : 0);
      int joins = 0;
      for (const int c : stand_ins[a])
        joins += std::ranges::count_if(stand_ins[b], [&](int d) { return joined(c, d); });
      // A corner that enters by less than the cutter's tolerance only touches.
      if (meet(a, b) && (dimension == 2 || exact_intersection(pieces[a], pieces[b]) > snap / 10))
        CHECK(joins > 0);
      // Two traces may both be joined to the tip of a third.
      const auto leads_between = [&](int c) {
        return (dimension == 2 || c == a) && joined(a, c) && joined(b, c) && close(a, c) &&
               close(b, c);
      };
      if (joined(a, b)) CHECK(std::ranges::any_of(all, leads_between));
    }
  }
}

/// The cells fill the domain, and only its outside has faces with one cell.
void check_conforming(const Mesh& mesh, double measure, double surface) {
  CHECK(total_measure(mesh) == near(measure, 1e-10));
  const FaceTable table(mesh.shape, mesh.cells, static_cast<int>(mesh.nodes.size()));
  const std::vector<int> rings = table.rings();
  double outside = 0;
  for (int h = 0; h < std::ssize(rings); ++h) {
    if (rings[h] == h)
      outside += measure_of(mesh.nodes, table.nodes_of_face(h), face_shape(mesh.shape));
  }
  CHECK(outside == near(surface, 1e-10));
}

/// Of the edges that have one face of the first fracture: those at chosen places, and the others.
std::pair<double, double> rim_lengths(const detail::MeshedGeometry& meshed,
                                      const std::function<bool(const Point&)>& is_chosen) {
  const FaceTable table(Shape::triangle, meshed.faces[0],
                        static_cast<int>(meshed.mesh.nodes.size()));
  const std::vector<int> rings = table.rings();
  std::pair<double, double> lengths;
  for (int h = 0; h < std::ssize(rings); ++h) {
    const FaceNodes edge = table.nodes_of_face(h);
    if (rings[h] == h)
      (is_chosen(centroid_of(meshed.mesh.nodes, edge)) ? lengths.first : lengths.second) +=
          measure_of(meshed.mesh.nodes, edge, Shape::segment);
  }
  return lengths;
}

/// Kirchhoff's laws for pipes of unit conductance per length, with the pressure 1 at x = 0 and 0 at
/// x = 1. Returns the flow.
double flow_through_pipes(const std::vector<Polygon>& pipes) {
  std::vector<std::map<double, int>> stops(pipes.size());
  int nodes = 2;
  for (std::size_t a = 0; a < pipes.size(); ++a) {
    for (const int side : {0, 1}) {
      const Polygon wall{{1.0 * side, 0, 0}, {1.0 * side, 1, 0}};
      if (segments_cross(pipes[a], wall)) stops[a][crossing_of(pipes[a], wall).first] = side;
    }
    for (std::size_t b = 0; b < a; ++b) {
      const auto [s, t] = crossing_of(pipes[a], pipes[b]);
      if (segments_cross(pipes[a], pipes[b]) &&
          unit_domain(2, {}).box.holds(pipes[a][0] + s * (pipes[a][1] - pipes[a][0])))
        stops[a][s] = stops[b][t] = nodes++;
    }
  }
  // A slight leak fixes the pressure of clusters that reach no wall.
  Eigen::MatrixXd matrix = 1e-10 * Eigen::MatrixXd::Identity(nodes, nodes);
  for (std::size_t p = 0; p < pipes.size(); ++p) {
    for (auto from = stops[p].begin(); from != stops[p].end() && std::next(from) != stops[p].end();
         ++from) {
      const auto [end, to] = *std::next(from);
      const double conductance = 1 / ((end - from->first) * norm(pipes[p][1] - pipes[p][0]));
      matrix(from->second, from->second) += conductance;
      matrix(to, to) += conductance;
      matrix(from->second, to) -= conductance;
      matrix(to, from->second) -= conductance;
    }
  }
  const int free = nodes - 2;
  const Eigen::VectorXd pressure =
      matrix.bottomRightCorner(free, free).llt().solve(-matrix.col(0).tail(free));
  return -matrix(1, 0) - matrix.col(1).tail(free).dot(pressure);
}

}  // namespace

TEST_CASE("polygons are cut to their exact areas, and share their exact intersections") {
  const std::vector<Polygon> pieces =
      random_pieces(3, {.count = 80, .seed = 4, .shortest = 0.03, .longest = 0.7});
  for (const double size : {2.0, 0.4, 0.1}) {
    INFO("size ", size);
    const detail::MeshedGeometry meshed = cut(wide_domain(3, pieces, size, 0));
    check_conforming(meshed.mesh, 1.8 * 1.8 * 1.8, 6 * 1.8 * 1.8);
    Pairs contacts = meshed_contacts(meshed);
    CHECK(contacts.size() > 30);
    for (int a = 0; a < std::ssize(pieces); ++a) {
      CHECK(meshed_extent(meshed, a) == near(area_of(pieces[a]), 1e-4));
      for (int b = 0; b < a; ++b) {
        const double exact = exact_intersection(pieces[a], pieces[b]);
        CHECK(std::abs(contacts[{b, a}] - exact) <= 1e-3 * exact);
      }
    }
  }
}

TEST_CASE("fractures that meet are joined, and those further apart than snap are not") {
  for (const int dimension : {2, 3}) {
    for (std::uint64_t seed = 1; seed <= (runs_all_tests() ? 20 : 5); ++seed) {
      INFO(dimension, "D, seed ", seed);
      check_contacts(
          dimension,
          random_pieces(dimension, {.count = 200, .seed = seed, .shortest = 0.1, .longest = 0.5}));
    }
  }
}

TEST_CASE("a cut map conducts as its network of pipes") {
  for (const std::uint64_t seed : {1, 2, 3}) {
    std::vector<Polygon> pipes =
        random_pieces(2, {.count = 120, .seed = seed, .shortest = 0.1, .longest = 0.7});
    const double flow = flow_through_pipes(pipes);
    REQUIRE(flow > 0.1);
    for (const char* size : {"2", "0.1", "0.01"}) {
      std::ranges::reverse(pipes);
      const Result result = solve_case(case_from(
          "mesh = { box = [[0, 0], [1, 1]], method = 'cut', snap = 0 }\nrock.conductivity = 0\n"
          "boundary = [{ on = 'xmin', pressure = 1 }, { on = 'xmax', pressure = 0 }]\n" +
              fracture_entries(pipes, "transmissivity = 1\nexchange = inf"),
          {fmt::format("mesh.size={}", size)}));
      CHECK(result.steps[0].boundary_outflow[1] == near(flow, 1e-6));
    }
  }
}

TEST_CASE(
    "any flat polygon is cut: concave, clipped in two, on the boundary, or in a folded surface") {
  const auto tilted = [](Polygon corners) {
    for (Point& x : corners) x[2] = 0.2 + 0.3 * x[0] + 0.1 * x[1];
    return corners;
  };
  Polygon star;
  for (int k = 0; k < 14; ++k) {
    const double angle = k * std::numbers::pi / 7;
    star.push_back(Point{0.5, 0.5, 0} +
                   (k % 2 == 0 ? 0.45 : 0.15) * Point{std::cos(angle), std::sin(angle), 0});
  }
  const Polygon arch{{0.1, 0.4}, {0.1, -1},   {0.9, -1},   {0.9, 0.4},
                     {0.6, 0.4}, {0.6, -0.5}, {0.3, -0.5}, {0.3, 0.4}};
  const double stretch = std::hypot(1, 0.3, 0.1);
  CHECK(meshed_extent(cut(unit_domain(3, {tilted(star)})), 0) ==
        near(stretch * area_of(star), 1e-4));
  CHECK(meshed_extent(cut(unit_domain(3, {tilted(arch)})), 0) == near(stretch * 0.5 * 0.4, 1e-4));
  CHECK(meshed_extent(cut(unit_domain(3, {star})), 0) == near(area_of(star), 1e-4));

  // A roof, whose eaves stop short of two walls by less than snap.
  const Point peak{0.43, 0.52, 0.8};
  const Polygon eaves{{0.001, 0.1, 0.3}, {0.999, 0.1, 0.35}, {0.999, 0.9, 0.3}, {0.001, 0.9, 0.2}};
  detail::Geometry roof = unit_domain(3, {{}});
  roof.features[0].pieces.clear();
  for (int k = 0; k < 4; ++k)
    roof.features[0].pieces.push_back({eaves[k], eaves[(k + 1) % 4], peak});
  const auto [on_walls, rim] =
      rim_lengths(cut(roof), [](const Point& x) { return x[0] == 0 || x[0] == 1; });
  CHECK(on_walls == near(std::hypot(0.8, 0.05) + std::hypot(0.8, 0.1), 5e-3));
  CHECK(rim == near(std::hypot(1, 0.05) + std::hypot(1, 0.1), 5e-3));
}

TEST_CASE("a concave domain is cut out, far from the origin") {
  detail::Geometry geometry = unit_domain(2, {{{-1, 0.7, 0}, {2, 0.7, 0}}});
  geometry.outline = {{0, 0}, {1, 0}, {1, 1}, {0.5, 0.4}, {0, 1}};
  const Point origin{466000, 6692000, 0};
  for (Polygon* points : {&geometry.outline, &geometry.features[0].pieces[0]}) {
    for (Point& x : *points) x = origin + 100 * x;
  }
  geometry.box = bounding_box(geometry.outline);
  geometry.size = geometry.size_at_fractures = 7;
  const detail::MeshedGeometry meshed = cut(geometry);
  check_conforming(meshed.mesh, 7000, 300 + 2 * std::hypot(50, 60));
  CHECK(meshed_extent(meshed, 0) == near(50, 1e-9));
}

TEST_CASE("a finely sampled trace stays in one piece, and a finely sampled outline closed") {
  for (const int segments : {1000, 6000}) {
    for (const double size : {0.2, 0.02}) {
      INFO(segments, " segments, size ", size);
      Polygon trace;
      Polygon circle;
      for (int k = 0; k <= segments; ++k) {
        const double s = 1.0 * k / segments;
        trace.push_back({s, std::round(5e5 + 2e5 * std::sin(9 * s)) / 1e6, 0});
        if (k < segments)
          circle.push_back(0.5 * Point{1 + std::cos(2 * std::numbers::pi * s),
                                       1 + std::sin(2 * std::numbers::pi * s), 0});
      }
      detail::Geometry geometry = unit_domain(2, {trace});
      geometry.size = geometry.size_at_fractures = size;
      geometry.snap = size / 1000;
      const std::vector<int> nodes = cut(geometry).faces[0];
      // A path has one node more than it has segments.
      CHECK(std::set(nodes.begin(), nodes.end()).size() == nodes.size() / 2 + 1);
      geometry.outline = circle;
      CHECK(total_measure(cut(geometry).mesh) == near(area_of(circle), 1e-5));
    }
  }
}

TEST_CASE("a finely tessellated surface has no cracks") {
  constexpr int n = 30;
  const auto corner = [](int i, int j) {
    return Point{1.0 * i / n, 1.0 * j / n,
                 0.5 + 0.1 * std::sin(4.0 * i / n) * std::cos(3.0 * j / n)};
  };
  detail::Geometry geometry = unit_domain(3, {});
  detail::Feature& surface =
      geometry.features.emplace_back(detail::Feature{"fracture 'surface'", {}});
  for (int k = 0; k < n * n; ++k) {
    const auto [i, j] = std::div(k, n);
    surface.pieces.push_back({corner(i, j), corner(i + 1, j), corner(i + 1, j + 1)});
    surface.pieces.push_back({corner(i, j), corner(i + 1, j + 1), corner(i, j + 1)});
  }
  const detail::MeshedGeometry meshed = cut(geometry);
  CHECK(meshed_extent(meshed, 0) == near(detail::extent_of(surface, 3), 1e-5));
  CHECK(rim_lengths(meshed, [](const Point& x) {
          return x[0] * (1 - x[0]) * x[1] * (1 - x[1]) == 0;
        }).second == 0);
}

TEST_CASE("a polygon whose corners are out of order is refused") {
  for (const Polygon& corners : {Polygon{{0, 0, 0.5}, {1, 0, 0.5}, {0, 1, 0.5}, {1, 1, 0.5}},
                                 Polygon{{0, 0, 0.5}, {1, 0, 0.5}, {0, 1, 0.5}, {0.8, 1, 0.5}}})
    check_refused([&] { cut(unit_domain(3, {corners})); },
                  {"fracture '1' crosses itself", "in order"});
}

TEST_CASE("a thin layer outlasts the default snap, and a merge into a tighter fracture warns") {
  const detail::CaseInput input =
      case_from(R"(mesh = { box = [[0, 0], [100, 100]], size = 10, method = "cut" }
rock = [{ conductivity = 1 }, { within = [[50, -inf], [50.005, inf]], conductivity = 5e-5 }]
boundary = [{ on = "xmin", pressure = 1 }, { on = "xmax", pressure = 0 }]
fracture = [{ points = [[20, 10], [20, 60]], transmissivity = 1, exchange = inf },
            { points = [[20, 40], [20, 90]], transmissivity = 50, exchange = inf }]
)");
  CHECK(solve_case(input).steps[0].boundary_outflow[1] == near(100 / (99.995 + 100), 1e-8));
  REQUIRE(input.notes.size() == 1);
  CHECK(input.notes[0].warns());
  CHECK(contains(input.notes[0].text, "50 times as well"));
}

TEST_CASE("cut cells have the sizes asked for, at a well too") {
  for (const int dimension : {2, 3}) {
    detail::Geometry geometry = unit_domain(
        dimension, random_pieces(dimension, {.count = 5, .shortest = 0.4, .longest = 0.6}));
    const Point well{0.31, 0.47, dimension == 2 ? 0 : 0.58};
    geometry.wells = {{well, well, 1e-4}};
    const Mesh mesh = cut(geometry).mesh;
    for (int cell = 0; cell < mesh.cell_count(); ++cell) {
      const double wanted = std::min(0.2, 1e-4 + 0.3 * norm(mesh.centroid(cell) - well));
      Box box;
      for (const int node : nodes_of(mesh.cells, mesh.shape, cell)) box.include(mesh.nodes[node]);
      CHECK(std::ranges::max(box.high - box.low) < 2 * wanted);
    }
  }
}

TEST_CASE("either mesher gives the same mesh in every run, on any number of threads") {
  const Scratch folder;
  folder.write("case.toml",
               R"(mesh = { box = [[0, 0, 0], [1, 1, 1]], size = 0.3, size_at_fractures = 0.15 }
rock.conductivity = 1
boundary = [{ on = "xmin", pressure = 1 }, { on = "xmax", pressure = 0 }]
fracture = [{ random = { count = 6 }, transmissivity = 1, exchange = 1 }]
)");
  for (const char* method : {"mesh.method=cut", "mesh.method=gmsh"}) {
    for (const char* threads : {"1", "4"})
      check_run(folder,
                {"run", "case.toml", "--set", method, "--threads", threads, "--out", threads}, 0);
    CHECK((read_file(folder / "1/rock_000001.vtu") == read_file(folder / "4/rock_000001.vtu")));
  }
}

}  // namespace test
