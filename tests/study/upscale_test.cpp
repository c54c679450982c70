#include <fracflow/cases.hpp>

#include "formats/json.hpp"
#include "mesh/point.hpp"
#include "support/program.hpp"

namespace test {
namespace {

using Rows = std::vector<std::vector<double>>;

/// Snow's formula: a plane adds its transmissivity times its size, over the volume, along itself.
void add_plane(Rows& tensor, double weight, const Point& normal) {
  const double squares = detail::dot(normal, normal);
  for (std::size_t i = 0; i < tensor.size(); ++i) {
    for (std::size_t j = 0; j < tensor.size(); ++j)
      tensor[i][j] += weight * ((i == j ? 1 : 0) - normal[i] * normal[j] / squares);
  }
}

void check_tensor(const UpscaleResult& found, const Rows& exact, double tolerance) {
  REQUIRE(found.converged());
  double worst = 0;
  for (std::size_t i = 0; i < exact.size(); ++i)
    worst = std::max(worst, relative_difference(found.conductivity[i], exact[i]));
  CHECK(worst < tolerance);
}

}  // namespace

TEST_CASE("fractures that cross a block give Snow's tensor, on coarse and fine meshes") {
  Case flat = Case::from_text(R"(
mesh = { box = [[0, 0], [4, 3]], method = "cut" }
fracture = [{ points = [[0, 0.5], [4, 2.5]], transmissivity = 5, exchange = inf },
            { points = [[1, 3], [3.5, 0]], transmissivity = 2, exchange = inf }]
rock = [{ source = 7 }]
well = [{ at = [1, 1], rate = 3 }]
)");
  for (const double rock : {0.0, 0.01}) {
    Rows exact{{rock, 0}, {0, rock}};
    add_plane(exact, 5 * std::hypot(4, 2) / 12, {-2, 4, 0});
    add_plane(exact, 2 * std::hypot(2.5, 3) / 12, {3, 2.5, 0});
    for (const double size : {1.0, 0.1})
      check_tensor(upscale(flat.set("rock.conductivity", rock).set("mesh.size", size)), exact,
                   1e-9);
  }

  Rows exact{{0.3, 0.1, 0}, {0.1, 0.2, 0}, {0, 0, 0.1}};
  // Across an oblique plane, the rock's own flux passes as it is.
  add_plane(exact, 5 * std::hypot(2, 0.6) / 2, {-0.6, 0, 2});
  add_plane(exact, 2 * std::hypot(1, 0.8) / 2, {1, -0.8, 0});
  const UpscaleResult solid = upscale(Case::from_text(R"(
mesh = { box = [[0, 0, 0], [2, 1, 1]], size = 0.3, method = "cut" }
rock = [{ conductivity = [[0.3, 0.1, 0], [0.1, 0.2, 0], [0, 0, 0.1]] }]
[[fracture]]
points = [[0, 0, 0.2], [2, 0, 0.8], [2, 1, 0.8], [0, 1, 0.2]]
transmissivity = 5
exchange = inf
[[fracture]]
points = [[0.5, 0, 0], [1.3, 1, 0], [1.3, 1, 1], [0.5, 0, 1]]
transmissivity = 2
exchange = inf
)"));
  check_tensor(solid, exact, 1e-9);
  CHECK(std::ranges::is_sorted(solid.principal_values, std::greater()));
  for (int k = 0; k < 3; ++k) {
    const Point& axis = solid.principal_axes[k];
    std::vector<double> image(3);
    std::vector<double> scaled(3);
    for (int i = 0; i < 3; ++i) {
      image[i] = exact[i][0] * axis[0] + exact[i][1] * axis[1] + exact[i][2] * axis[2];
      scaled[i] = solid.principal_values[k] * axis[i];
    }
    CHECK(relative_difference(image, scaled) < 1e-8);
  }
}

TEST_CASE("a fracture that ends in the block adds what an inclusion does") {
  // A slit of half-length a and uniform pressure adds π a² K / V along itself, while it is dilute.
  const UpscaleResult found = upscale(Case::from_text(R"(
mesh = { box = [[-10, -10], [10, 10]], size = 1, size_at_fractures = 0.01, method = "cut" }
rock = [{ conductivity = 1 }]
fracture = [{ points = [[-0.8, -0.6], [0.8, 0.6]], transmissivity = 1e6, exchange = inf }]
)"));
  CHECK(found.principal_values[0] - 1 == near(3.14159 / 400, 0.03));
  CHECK(found.principal_values[1] == near(1, 1e-8));
  CHECK(found.principal_axes[0][0] == near(0.8, 1e-2));
}

TEST_CASE("a non-linear law gives the flux against the gradient, on the same basis") {
  const Scratch folder;
  const Case input = Case::from_file(folder.write("block.toml", R"(
mesh = { box = [[0, 0], [10, 5]], cells = [20, 10] }
fluid = { viscosity = 1e-3, density = 1000, gravity = 9.81 }
rock = [{ permeability = 1e-15 }]
solver = { subdomains = 4 }
[[fracture]]
points = [[0, 2], [10, 2]]
aperture = 1e-3
law = { type = "forchheimer", inertial_coefficient = 100 }
)"));
  const UpscaleResult found = upscale(input, {}, {.runtime = {.threads = 1}});
  REQUIRE(found.fluxes.size() == 18);
  CHECK(found.work.subdomain_factorizations == 4);
  CHECK(found.permeability[0][0] == near(1e-15 + 1e-9 / 12 / 5, 1e-9));
  const double resistivity = 12e-3 / 1e-9;
  const double beta = 1000 * 100 / 1e-6;
  for (const auto& [axis, gradient, flux] : std::span(found.fluxes).first(9)) {
    const double flow =
        (std::sqrt(resistivity * resistivity + 4 * beta * gradient) - resistivity) / (2 * beta);
    CHECK(flux[0] == near(flow / 5 + 1e-12 * gradient, 1e-7));
  }
  const auto share = [&](int k) {
    return found.fluxes[k].flux[0] / found.fluxes[k].gradient / found.conductivity[0][0];
  };
  CHECK(share(0) > 0.95);
  CHECK(share(8) < 0.2);
  const UpscaleResult again = upscale(input, {}, {.runtime = {.threads = 3}});
  CHECK(again.conductivity == found.conductivity);
  CHECK(again.fluxes[8].flux == found.fluxes[8].flux);

  check_run(folder, {"upscale", "block.toml", "--gradients", "10,1e4"}, 0, {"principal"});
  const auto json = detail::Json::parse(read_file(folder / "results/block-upscale/upscale.json"));
  CHECK(json["permeability"].get<Rows>() == found.permeability);
  CHECK(json["fluxes"].size() == 4);
  CHECK(contains(read_file(folder / "results/block-upscale/report.html"), "\"upscale\":{"));
  check_run(folder, {"upscale", "block.toml", "--gradients", "0"}, 2, {"above 0"});
  check_run(folder, {"upscale", "block.toml", "--set", "solver.max_iterations=2"}, 3,
            {"along x did not converge"});

  CHECK(found.notes.empty());
  const UpscaleResult thinning =
      upscale(Case(input).set("fracture.law", "{ type = 'power', beta = 1e5, r = 1.5 }"));
  REQUIRE(thinning.notes.size() == 1);
  CHECK(contains(thinning.notes[0].text, "overstates the flux at low gradients"));

  const UpscaleResult in_heads =
      upscale(Case(input).set("fluid.potential", "head"), {.gradients = {1}});
  CHECK(in_heads.permeability[0][0] == near(found.permeability[0][0], 1e-9));
  CHECK(in_heads.conductivity[0][0] == near(9810 * found.conductivity[0][0], 1e-9));
}

}  // namespace test
