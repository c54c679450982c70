#include <algorithm>
#include <cmath>
#include <filesystem>

#include "support/block.hpp"

namespace test {
namespace {

using detail::read_file;

double outflow_of(const RunResult& result) {
  REQUIRE(result.converged());
  return result.quantities.at("outflow.xmax").back();
}

}  // namespace

TEST_CASE("a case comes from a text or a file, and its copies change on their own") {
  const Case input = block();
  Case changed = input;
  changed.set("fracture.main.transmissivity", 0.1 + 0.2).set("rock.conductivity", "2 * 3.5");
  CHECK(outflow_of(run(changed)) == near(block_outflow(0.3, 7), 1e-12));
  CHECK(outflow_of(run(input)) == near(block_outflow(5), 1e-12));
  CHECK(MeshedCase(changed).problem().fractures[0].coefficients.transmissivity({}) == 0.1 + 0.2);

  const Scratch folder;
  Case from_file = Case::from_file(folder.write("block.toml", block_text));
  from_file.set("boundary.xmin.pressure=4").set("output.report", false);
  from_file.add("well", "name = 'tap', at = [1.1, 0.3], rate = -1");
  const RunResult result = run(from_file, {.out = folder / "out"});
  CHECK(outflow_of(result) + result.quantities.at("outflow.xmin")[0] == near(-1, 1e-10));
  CHECK(result.quantities.contains("well_pressure.tap"));
  CHECK(MeshedCase(block().add("well", "at = [1, 0.3]\nrate = -1\n")).problem().wells.size() == 1);
  CHECK(result.report.empty());
  CHECK(!std::filesystem::exists(folder / "out/report.html"));
}

TEST_CASE("an error has its kind and place as data") {
  const auto fault_of = [](const Case& input) {
    try {
      static_cast<void>(run(input));
    } catch (const InputError& fault) {
      return fault;
    }
    return InputError("it ran");
  };
  const InputError misspelt = fault_of(Case::from_text("title = 'a'\nrok = 1", "in/a.toml"));
  CHECK(misspelt.place() == Place{"in/a.toml", 2});
  CHECK(misspelt.kind() == InputError::Kind::invalid);
  CHECK(fault_of(block().set("boundary", "[]")).place() == Place{"block.toml"});
  CHECK(fault_of(block().set("mesh.cells", "[30000, 30000]")).kind() ==
        InputError::Kind::too_large);
  CHECK(contains(fault_of(block().add("well", "at = [1, 1], rat = 1")).what(), "the added well"));
  check_refused([] { block().set("fracture.man.law.beta", 1); }, {"no entry is named 'man'"});
  check_refused([] { block().add("well", "at = [1, 1"); }, {"the added well", "not valid TOML"});
  check_refused([] { block().add("well", "rate = 1\nat = [1, 1"); }, {"':2: 'at = [1, 1'"});
  check_refused([] { block().add(FractureShape{"void"}); }, {"'void'", "no pieces"});
  check_refused([] { static_cast<void>(run(block(), {.start = Start::resume})); }, {"out"});
  MeshedCase timeless(block());
  timeless.times().clear();
  check_refused([&] { static_cast<void>(run(timeless)); }, {"no times"});
}

TEST_CASE("a host reads a network, picks from it, and hands it back") {
  const Scratch folder;
  folder.write("map.csv",
               "id,x1,y1,x2,y2,transmissivity,beta\na,0,0.5,4,0.5,2,0\nb,0,1.5,4,1.5,7,0.25\n");
  const std::string keys = "exchange = inf, law = { type = 'forchheimer' }";
  const Case mapped = Case::from_text(block_text, folder / "block.toml")
                          .set("fracture", "[{ file = 'map.csv', " + keys + " }]");
  const std::vector<FractureShape> shapes = mapped.fractures();
  REQUIRE(shapes.size() == 2);
  CHECK(shapes[1].name == "b");
  CHECK(shapes[1].pieces == std::vector<std::vector<Point>>{{{0, 1.5, 0}, {4, 1.5, 0}}});
  CHECK(shapes[1].values ==
        std::map<std::string, double>{{"law.beta", 0.25}, {"transmissivity", 7}});

  // β U² + U / K = 2, the gradient.
  const double flow = (std::sqrt(1.0 / 49 + 8 * 0.25) - 1.0 / 7) / (2 * 0.25);
  CHECK(outflow_of(run(block().add(shapes[1], keys))) == near(block_outflow(5) + flow, 1e-7));
  const FractureShape halves{"cut", {{{0, 0.5, 0}, {2, 0.5, 0}}, {{2, 0.5, 0}, {4, 0.5, 0}}}};
  const MeshedCase joined(block().add(halves, "transmissivity = 1, exchange = inf"));
  CHECK(joined.problem().fractures.at(2).name == "cut#2");
  CHECK(outflow_of(run(joined)) == near(block_outflow(6), 1e-12));
}

TEST_CASE("a generated network is meshed as it was listed") {
  const Case bare = block()
                        .set("mesh", "{ box = [[0, 0], [4, 2]], size = 0.4, method = 'cut' }")
                        .set("fracture=[]");
  const char* keys = "transmissivity = 9, exchange = inf";
  const Case random =
      Case(bare).add("fracture", std::string("random = { count = 7, seed = 4 }, ") + keys);
  Case listed = bare;
  for (const FractureShape& shape : random.fractures()) listed.add(shape, keys);
  Listener host;
  const MeshedCase meshed(listed, host.context());
  CHECK(meshed.problem().fractures.size() == 7);
  CHECK(host.progress.at(0).stage == Progress::Stage::meshing);
  CHECK(outflow_of(run(meshed)) == outflow_of(run(random)));
  CHECK(outflow_of(run(meshed)) > 1.05 * block_outflow(0));
}

TEST_CASE("a host steps a case itself, and writes the files that a run does") {
  const Scratch folder;
  const RunResult recorded = run(transient_block(), {.out = folder / "out"});
  const MeshedCase input(transient_block());
  Simulation simulation = input.simulation();
  for (const double time : input.times()) REQUIRE(simulation.step_to(time).converged());
  CHECK(simulation.solution().save() == recorded.solution.save());
  CHECK(solve(*input.mesh(), input.problem(), input.times(), input.options()).solution.save() ==
        recorded.solution.save());
  CHECK(recorded.times == input.times());

  write_vtu(folder / "rock.vtu", simulation.solution());
  write_vtu(folder / "fractures.vtu", simulation.solution(), Medium::fracture, input);
  CHECK((read_file(folder / "rock.vtu") == read_file(folder / "out/rock_000006.vtu")));
  CHECK((read_file(folder / "fractures.vtu") == read_file(folder / "out/fractures_000006.vtu")));
  CHECK(contains(read_file(recorded.report), R"("status":"converged")"));
}

TEST_CASE("a host's own law goes into a case's report") {
  const MeshedCase original(block());
  MeshedCase input = original;
  input.problem().fractures[0].coefficients.law = Law::custom([](double) { return 0.3; });
  const Scratch folder;
  const RunResult result = run(input, {.out = folder.path()});
  CHECK(outflow_of(result) == near(block_outflow(1 / (0.3 + 0.2)), 1e-7));
  CHECK(std::filesystem::exists(result.report));
  CHECK(outflow_of(run(original)) == near(block_outflow(5), 1e-12));
}

TEST_CASE("what a host has not named is recorded as a case file's would be") {
  MeshedCase input(
      box_mesh(Shape::triangle, {0, 0, 0}, {4, 2, 0}, {8, 4, 1}),
      {.rock = {.conductivity = 3},
       .boundaries = {{.on = Boundary::On::xmin, .value = 8}, {.on = Boundary::On::xmax}}});
  CHECK(outflow_of(run(input)) == near(block_outflow(0), 1e-12));
  input.problem().wells = {{.at = {1.1, 0.3, 0}, .value = -1}, {.at = {2.1, 0.3, 0}, .value = -2}};
  const Scratch folder;
  const RunResult result = run(input, {.out = folder.path()});
  CHECK(result.quantities.at("outflow.well 1").at(0) == near(1, 1e-10));
  CHECK(result.quantities.at("outflow.well 2").at(0) == near(2, 1e-10));
}

TEST_CASE("the mesher's notes have the place of their fracture") {
  const Case input = Case::from_text(R"(mesh = { box = [[0, 0], [4, 2]], size = 1, method = "cut" }
rock = [{ conductivity = 1 }]
fracture = [{ points = [[-1, 1], [3, 1]], transmissivity = 1, exchange = 1 },
            { points = [[5, 1], [6, 1]], transmissivity = 1, exchange = 1 },
            { points = [[1, 1], [2, 1]], transmissivity = 9, exchange = 1 },
            { points = [[3.5, 0.001], [3.5, 0.5]], transmissivity = 1, exchange = 1 }])");
  const MeshedCase meshed(input);
  std::map<Note::Kind, long> lines;
  for (const Note& note : meshed.notes()) lines[note.kind] = note.place.line;
  using enum Note::Kind;
  CHECK(lines ==
        std::map<Note::Kind, long>{{clipped, 3}, {dropped, 4}, {throttled, 5}, {snapped, 6}});
}

TEST_CASE("an inspection has what check shows, as data") {
  Listener host;
  Case input = block().set("rock.conductivity", "x < 2 ? 3 : 4");
  input.add("fracture",
            "points = [[1, 0], [1, 2]], transmissivity = 'y < 1 ? 2 : 6', exchange = 7, law = { "
            "type = 'forchheimer', beta = 9 }");
  input.add("well", "at = [1, 0.3], in = 'fracture', rate = 1");
  input.add("probe", "name = 'p', points = [[1.2, 0.3], [9, 9]]");
  const Inspection found = inspect(MeshedCase(input), host.context());
  CHECK(found.high == Point{4, 2, 0});
  CHECK(found.sizes.rock_cells == 64);
  CHECK(found.conductivity.low == near(3, 1e-14));
  CHECK(found.conductivity.high == near(4, 1e-14));
  CHECK(found.fractures.at(0).cells == 8);
  CHECK(found.fractures.at(1).transmissivity.high == near(6, 1e-14));
  CHECK(found.fractures[1].exchange.low == 7);
  CHECK(found.fractures[1].beta.high == 9);
  CHECK(found.network.intensity == near(6.0 / 8, 1e-14));
  CHECK(found.network.joined_sides.at(0).size() == 4);
  CHECK(found.boundaries.at(1).faces == 4);
  CHECK(found.boundaries[1].fracture_ends == 1);
  CHECK(found.wells.at(0).fractures == std::vector{1});
  CHECK(host.heard("their pressure is nan") == 1);
  CHECK(found.notes == host.notes);
  CHECK(contains(to_string(found), "4 cells, transmissivity 2 to 6, exchange 7, Forchheimer law"));
}

TEST_CASE("a run that is stopped resumes, and gives the whole history") {
  const Scratch folder;
  std::stop_source stop;
  Listener first;
  const RunResult stopped = run(transient_block(),
                                {.out = folder.path(),
                                 .observer =
                                     [&](const Solution& step) {
                                       if (step.step() == 2) stop.request_stop();
                                     }},
                                first.context(stop.get_token()));
  CHECK(stopped.status == Status::cancelled);
  CHECK(contains(stopped.message, "interrupted"));
  REQUIRE(stopped.times.size() < 6);
  check_refused([&] { static_cast<void>(run(transient_block(), {.out = folder.path()})); },
                {"unfinished run"});

  Listener second;
  const RunResult resumed =
      run(transient_block(), {.out = folder.path(), .start = Start::resume}, second.context());
  const RunResult whole = run(transient_block());
  CHECK(resumed.quantities == whole.quantities);
  CHECK(resumed.solution.save() == whole.solution.save());
  CHECK(resumed.notes == whole.notes);
  CHECK(second.heard("resuming after step") == 1);
  CHECK(second.progress.front().stage == Progress::Stage::prepared);
  CHECK(std::ranges::count(second.progress, Progress::Stage::step, &Progress::stage) ==
        6 - std::ssize(stopped.times));
}

TEST_CASE("every kind of note takes one route, once") {
  Case input =
      transient_block().set("mesh", "{ box = [[0, 0], [4, 2]], size = 1, method = 'cut' }");
  for (int k = 1; k <= 6; ++k)
    input.add({"", {{{0.5 * k, -1, 0}, {0.5 * k, 0.5, 0}}}}, "transmissivity = 1, exchange = 1");
  // Its warning has other numbers in each step.
  input.set("solver", "{ L_u = 100, tolerance = 1e-3, operator = 'matrix-free' }");
  Listener host;
  const RunResult result = run(input, {}, host.context());
  CHECK(host.heard("6 clips") == 1);
  CHECK(std::ranges::count(result.notes, Note::Kind::clipped, &Note::kind) == 6);
  CHECK(host.heard("the inner solver is GMRES") == 1);
  CHECK(host.heard("contracts slowly") == 1);
  CHECK(host.notes.back().warns());
  CHECK(result.steps.at(0).warnings.at(0) != result.steps.at(5).warnings.at(0));
  CHECK(result.steps[0].notes.at(0).topic == result.steps[5].notes.at(0).topic);

  std::size_t texts = 0;
  static_cast<void>(run(input, {}, {.runtime = {.note = [&](std::string_view) { ++texts; }}}));
  CHECK(texts == host.notes.size());
}

TEST_CASE("a host tunes a case") {
  Listener host;
  const MeshedCase input(block().set("fracture.law", "{ type = 'forchheimer', beta = 1 }"));
  const Tuning found = tune(input, host.context());
  // The slope of β U² is 2 β U, where β U² + U / K = 2.
  CHECK(found.theory.greatest_slope == near(std::sqrt(0.04 + 8) - 0.2, 1e-4));
  CHECK(found.best_moldd.iterations <= found.theory_moldd.iterations);
  CHECK(std::ranges::count(host.progress, Progress::Stage::trial, &Progress::stage) > 5);
  CHECK(contains(to_string(found), "at the tolerance 1e-08"));
  check_refused([] { static_cast<void>(tune(MeshedCase(block().set("fracture=[]")))); },
                {"block.toml: ", "nothing to tune"});

  std::stop_source stop;
  const Context impatient{.runtime = {.stop = stop.get_token()},
                          .progress = [&](const Progress& event) {
                            if (event.stage == Progress::Stage::trial) stop.request_stop();
                          }};
  CHECK(tune(input, impatient).status == Status::cancelled);
}

}  // namespace test
