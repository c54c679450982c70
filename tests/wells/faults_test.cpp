/// The cases in tests/wells/cases, each of which states its right answer.

#include <algorithm>
#include <numbers>

#include "wells/well_tests.hpp"

namespace test {
namespace {

Case fault(std::string_view name) {
  return Case::from_file(source_path(fmt::format("tests/wells/cases/{}.toml", name)));
}

double bore_in(const Case& input) {
  return run_quietly(input).quantities.at("well_pressure.w").back();
}

}  // namespace

TEST_CASE("a bore's pressure stays as its cells are refined, in any rock") {
  for (const double size : {0.01, 0.1, 0.3, 5.0}) {
    CAPTURE(size);
    CHECK(bore_in(fault("well-refined").set("mesh.size_at_wells", size)) == near(1.0994, 0.01));
    CHECK(bore_in(fault("well-anisotropic").set("mesh.size_at_wells", size)) ==
          near(0.10113, 0.01));
  }
}

TEST_CASE("so does the loss to inertia around it") {
  for (const double size : {0.01, 0.05, 0.1, 0.2, 0.4, 2.0, 10.0}) {
    CAPTURE(size);
    CHECK(bore_in(fault("well-inertia").set("mesh.size_at_wells", size)) - 1.201e4 ==
          near(2.528e4, 0.05));
  }
}

TEST_CASE("a well at a crossing enters both fractures") {
  Case input = fault("well-at-crossing");
  CHECK(bore_in(input) == near(29'970, 1e-3));
  CHECK(bore_in(input.set("fracture.1.aperture", 1e-3).set("fracture.2.aperture", 1e-4)) ==
        near(29'970, 1e-3));
  CHECK(bore_in(input.set("well.w.in", "both")) == near(29'970, 1e-3));
}

TEST_CASE("a well that is too near something for its cells is warned of, and finer ones mend it") {
  struct Neighbour {
    const char* table;
    const char* entry;
    const char* name;
  };
  // Each holds the line x = 0 at the pressure 0, as an image of the well would.
  for (const auto& [table, entry, name] :
       {Neighbour{"fracture",
                  "points = [[0, -100], [0, 100]], transmissivity = 1e9, exchange = inf",
                  "a fracture"},
        Neighbour{"well", "at = [-2, 0], radius = 0.1, rate = -1", "another well"},
        Neighbour{nullptr, nullptr, "the rock's boundary"}}) {
    const std::string neighbour = name;
    INFO(neighbour);
    Case input = Case::from_text(R"toml(
mesh = { box = [[-100, -100], [100, 100]], size = 20 }
rock = [{ conductivity = 1 }]
boundary = [{ on = "all", pressure = "log(((x + 2)^2 + y^2) / ((x - 2)^2 + y^2)) / (4 * pi)" }]
well = [{ name = "w", at = [2, 0], radius = 0.1, rate = 1 }]
)toml");
    if (table != nullptr) {
      input.add(table, entry);
    } else {
      input.set("mesh.box", "[[0, -100], [100, 100]]");
    }
    const std::vector<std::string> warnings = run(input).steps.at(0).warnings;
    REQUIRE(!warnings.empty());
    CHECK(contains(warnings[0], fmt::format("from {}", name)));
    CHECK(bore_in(input.set("mesh.size_at_wells", 0.3)) ==
          near(std::log(40) / (2 * std::numbers::pi), 0.02));
  }
}

TEST_CASE("so is a bore that crosses a fracture beside an intersection") {
  Case input = fault("well-inertia").set("rock.permeability", 0.0).set("mesh.size_at_wells", 10.0);
  CHECK(run(input).steps.at(0).warnings.empty());
  input.add("fracture",
            "points = [[1, -50, -10], [1, 50, -10], [1, 50, 10], [1, -50, 10]], aperture = 5e-3");
  CHECK(contains(run(input).steps.at(0).warnings.at(0), "about 1 from an intersection"));
  CHECK(run(input.set("mesh.size_at_wells", 0.5)).steps.at(0).warnings.empty());
}

TEST_CASE("a limit that the rate's sign leaves idle is warned of") {
  const auto is_warned = [](const char* rate, const char* limit) {
    Case input = fault("schedule-between-steps");
    input.set("well.radius", 0.01).set("well.rate", rate).set(fmt::format("well.{}", limit), 1.0);
    return std::ranges::any_of(MeshedCase(input).notes(),
                               [](const Note& note) { return contains(note.text, "never acts"); });
  };
  CHECK(is_warned("1", "min_pressure"));
  CHECK(is_warned("[[0, 0], [5, -1], [9, 0]]", "max_pressure"));
  CHECK(!is_warned("1", "max_pressure"));
  CHECK(!is_warned("0", "min_pressure"));
  CHECK(!is_warned("[[0, 1], [5, -1]]", "min_pressure"));
}

TEST_CASE("a pump that stops within a step has pumped until then") {
  CHECK(run(fault("schedule-between-steps")).quantities.at("probe.corner").back() ==
        near(-350, 1e-5));
}

TEST_CASE("a probe stays between a drawn-down side and the rock at rest") {
  std::vector<Point> line;
  for (int k = 0; k <= 400; ++k) line.push_back({k / 10.0, 9, 0});
  for (const double size : {0.7, 2.0, 5.0, 10.0}) {
    CAPTURE(size);
    const auto check = [&](const Solution& at) {
      const auto [low, high] = std::ranges::minmax(at.sample(line));
      CHECK(low >= -1e6);
      CHECK(low < -100);
      CHECK(high <= 0);
    };
    CHECK(run(fault("probe-overshoot").set("mesh.size", size), {.observer = check}).converged());
  }
}

TEST_CASE("so it does with automatic steps, at any tolerance") {
  for (const double tolerance : {1e-3, 1e-5}) {
    const auto check = [&](const Solution& at) { CHECK(std::ranges::max(at.pressure()) <= 0); };
    Case input =
        fault("probe-overshoot").set("time", "{ end = 3e6 }").set("time.tolerance", tolerance);
    const RunResult result = run(input, {.observer = check});
    CHECK(result.converged());
    CHECK(result.steps.size() < 40 / std::sqrt(tolerance));
  }
}

TEST_CASE("a side with a shared pressure lets the fracture take the rate") {
  CHECK(contains(run(fault("rate-by-area")).steps[0].warnings.at(0), "shared_pressure"));
  const RunResult shared =
      run_quietly(fault("rate-by-area").set("boundary.xmin.shared_pressure", true));
  CHECK(shared.quantities.at("probe.side").back() == near(1.2e5, 1e-5));
}

}  // namespace test
