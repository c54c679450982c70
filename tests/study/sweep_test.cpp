#include <algorithm>
#include <csignal>
#include <filesystem>
#include <new>
#include <nlohmann/json.hpp>
#include <thread>

#include "formats/words.hpp"
#include "store/record.hpp"
#include "support/block.hpp"
#include "support/program.hpp"

namespace test {
namespace {

using Statuses = std::vector<std::string>;

Statuses statuses_of(const SweepResult& result) {
  Statuses statuses;
  for (const SweepRow& row : result.rows) statuses.emplace_back(to_string(row.status));
  return statuses;
}

double member_outflow(const SweepResult& result, int row) {
  return result.rows.at(row).quantities.at("outflow.xmax");
}

/// Each member has a mesh of its own, so they are solved one by one.
SweepSettings four_meshes(const std::filesystem::path& out) {
  return {.vary = {Variation::parse("mesh.cells=[4,2],[8,4],[4,4],[8,2]")}, .out = out};
}

SweepResult stopped_after_two(const Case& input, SweepSettings settings) {
  std::stop_source stop;
  settings.observer = [&](std::size_t row, const Result&) {
    if (row == 1) stop.request_stop();
  };
  return sweep(input, settings, {.runtime = {.stop = stop.get_token()}});
}

void write_script(const Scratch& folder, std::string_view name, std::string_view text) {
  std::filesystem::permissions(folder.write(name, fmt::format("#!/bin/sh\n{}\n", text)),
                               std::filesystem::perms::owner_all);
}

}  // namespace

TEST_CASE("a member that is invalid is a row, whenever that shows, and the others go on") {
  // Refused as it is read, as its family is set up, and in the third step.
  const SweepSettings settings{
      .vary = {{"fracture.transmissivity", {"1", "-1", "x - 2", "7"}},
               {"boundary.xmin.pressure", {"8", "t < 0.4 ? 8 : sqrt(-t)"}}}};
  Listener host;
  const SweepResult result =
      sweep(block().set("rock.storage", 0).set("time", "{ end = 1, steps = 6 }"), settings,
            host.context());
  CHECK(statuses_of(result) == Statuses{"converged", "invalid", "invalid", "invalid", "invalid",
                                        "invalid", "converged", "invalid"});
  CHECK(member_outflow(result, 0) == near(block_outflow(1), 1e-12));
  CHECK(member_outflow(result, 6) == near(block_outflow(7), 1e-12));
  CHECK(contains(result.rows[1].reason, "boundary.pressure is NaN"));
  CHECK(contains(result.rows[2].reason, "transmissivity is -1"));
  CHECK(contains(result.rows[2].place.file, "fracture.transmissivity=-1"));
  CHECK(contains(result.rows[4].reason, "transmissivity is -1.75"));
  CHECK(!result.converged());
  CHECK(contains(result.message, "6 of 8 members could not be run"));
  CHECK(host.heard("member 2 and 5 more") == 1);
}

TEST_CASE("a member that is too large, or runs out of memory, is a row") {
  const SweepResult large =
      sweep(block(), {.vary = {Variation::parse("mesh.cells=[30000,30000],[4,2]")}});
  CHECK(statuses_of(large) == Statuses{"out_of_memory", "converged"});
  CHECK(contains(large.rows[0].reason, "GB"));

  // Only the second member has such a node.
  const auto fail = [](std::string_view node) {
    if (node == "factor 3") throw std::bad_alloc();
  };
  const SweepResult failed = sweep(block(), {.vary = {{"solver.subdomains", {"1", "4", "2"}}}},
                                   {.runtime = {.before_node = fail}});
  CHECK(statuses_of(failed) == Statuses{"converged", "out_of_memory", "converged"});
  CHECK(member_outflow(failed, 2) == near(block_outflow(5), 1e-12));
}

TEST_CASE("members that run out of memory together are solved apart") {
  int thrown = 0;
  // Only a graph of three or more members has such a node.
  const auto fail = [&](std::string_view node) {
    if (!node.starts_with("iterate") || !node.ends_with('2')) return;
    ++thrown;
    throw std::bad_alloc();
  };
  std::vector<int> heard(5);
  const SweepResult result =
      sweep(block(),
            {.vary = {Variation::parse("fracture.transmissivity=1,2,3,4,5")},
             .observer = [&](std::size_t row, const Result&) { ++heard[row]; }},
            {.runtime = {.threads = 1, .before_node = fail}});
  CHECK(thrown > 0);
  CHECK(heard == std::vector(5, 1));
  for (int k = 0; k < 5; ++k) CHECK(member_outflow(result, k) == near(block_outflow(k + 1), 1e-12));
}

TEST_CASE("what the host's observer throws is no fault of a member's") {
  const SweepSettings settings{
      .vary = {Variation::parse("rock.conductivity=1,2")},
      .observer = [](std::size_t, const Result&) { throw InputError("the host's own"); }};
  check_refused([&] { static_cast<void>(sweep(block(), settings)); }, {"the host's own"});
}

TEST_CASE("a member that cannot be meshed is a row of the table, with its reason") {
  const Scratch folder;
  folder.write("block.toml", replaced(block_text, "cells = [8, 4]", "size = 1"));
  write_script(folder, "gmsh", "echo 'Error: no mesh, today'; exit 1");
  const Finished run = run_in(
      folder, program({"sweep", "block.toml", "--out", "out", "--vary", "mesh.method=gmsh,cut"}),
      {"FRACFLOW_GMSH=./gmsh"});
  CHECK(run.status == 3);
  CHECK(contains(run.said, "warning: member 1: block.toml:1: Gmsh could not mesh"));
  const std::string table = read_file(folder / "out/sweep.csv");
  const std::vector<std::string_view> rows = detail::split(table, '\n');
  CHECK(rows.at(1).starts_with("gmsh,\"cannot_be_meshed: block.toml:1: "));
  CHECK(rows[1].ends_with("\",0,,"));
  CHECK(contains(rows[1], "no mesh, today"));
  CHECK(*detail::parse_number(detail::split(rows.at(2), ',').back()) ==
        near(block_outflow(5), 1e-10));
  const auto summary = nlohmann::json::parse(read_file(folder / "out/summary.json"));
  CHECK(summary["status"] == "failed");
  CHECK(summary["failed_members"][0]["status"] == "cannot_be_meshed");
  CHECK(contains(read_file(folder / "out/report.html"), "no mesh, today"));
}

TEST_CASE("a member whose Gmsh is killed for memory is a row, and its mesh is tried once") {
  const Scratch folder;
  folder.write("block.toml", replaced(block_text, "cells = [8, 4]", "size = 1"));
  write_script(folder, "gmsh",
               fmt::format("echo >> '{}'; kill -9 $$", (folder / "calls").string()));
  const Finished run =
      run_in(folder,
             program({"sweep", "block.toml", "--out", "out", "--vary", "rock.conductivity=1,2,3",
                      "--vary", "mesh.method=gmsh,cut"}),
             {"FRACFLOW_GMSH=./gmsh"});
  CHECK(run.status == 3);
  CHECK(contains(run.said, "3 of 6 members could not be run"));
  CHECK(contains(read_file(folder / "out/sweep.csv"), "\n3,gmsh,\"out_of_memory: Gmsh ended"));
  CHECK(read_file(folder / "calls").size() == 1);
}

TEST_CASE("each mesh is made once, and its members are solved before the next is made") {
  const Case input = block().set("mesh", "{ box = [[0, 0], [4, 2]], method = 'cut' }");
  std::string order;
  const SweepResult result = sweep(
      input,
      {.vary = {{"fracture.transmissivity", {"1", "-1", "2"}}, {"mesh.size", {"1", "0.7", "0.5"}}},
       .observer = [&](std::size_t row, const Result&) { order += std::to_string(row); }},
      {.progress = [&](const Progress& event) {
        if (event.stage == Progress::Stage::meshing) order += 'm';
      }});
  CHECK(order == "m06m17m28");
  for (const int row : {0, 1, 2, 6, 7, 8})
    CHECK(member_outflow(result, row) == near(block_outflow(row < 3 ? 1 : 2), 1e-10));
}

TEST_CASE("a signal that ends Gmsh too interrupts a sweep, and leaves no trace in its results") {
  const Scratch folder;
  folder.write("block.toml", replaced(block_text, "cells = [8, 4]", "size = 1"));
  write_script(folder, "gmsh", "kill $PPID; sleep 0.2; kill $$");
  for (const std::string method : {"auto", "gmsh"}) {
    const Words command = program({"sweep", "block.toml", "--resume", "--out", "by-" + method,
                                   "--vary", "mesh.method=cut," + method});
    const Finished stopped = run_in(folder, command, {"FRACFLOW_GMSH=./gmsh"});
    CHECK(stopped.status == 1);
    CHECK(contains(stopped.said, "1 of 2 members did not finish"));
    const Finished resumed = run_in(folder, command);
    CHECK(resumed.status == 0);
    CHECK(contains(resumed.said, "resuming with 1 of 2"));
    CHECK(!contains(resumed.said, "Gmsh"));
  }
}

TEST_CASE("a finished sweep that is resumed keeps the units of its report") {
  const Scratch folder;
  SweepSettings settings = four_meshes(folder.path());
  settings.resume = true;
  for (int call = 0; call < 2; ++call) {
    CHECK(sweep(block().set("output.units.pressure", "psi"), settings).converged());
    CHECK(contains(read_file(folder / "report.html"), R"("pressure":{"name":"psi")"));
  }
}

TEST_CASE("a mistake common to all members exits with 2, but a shard of bad members has its rows") {
  const Scratch folder;
  folder.write("block.toml", block_text);
  const auto check = [&](const Words& more, int status, std::string_view said) {
    Words arguments{"sweep", "block.toml", "--out", "out"};
    arguments.insert(arguments.end(), more.begin(), more.end());
    check_run(folder, arguments, status, {said});
  };
  check({"--vary", "rock.conductivty=1,2"}, 2, "unknown key 'conductivty'");
  check({"--vary", "rock.conductivty=1,2", "--shard", "2/2"}, 2, "conductivty=2");
  check({"--vary", "rock.conductivty=1,2", "--shard", "1/3"}, 2, "unknown key");
  CHECK(!std::filesystem::exists(folder / "out"));
  check({"--vary", "rock.conductivity=1,2", "--set", "boundary=[]"}, 2,
        "nothing fixes the pressure");
  CHECK(!std::filesystem::exists(folder / "out/sweep.csv"));

  const std::string header = "rock.conductivity,status,iterations,outflow.xmin,outflow.xmax\n";
  check({"--vary", "rock.conductivity=-1,2", "--shard", "1/2"}, 3,
        "1 of 1 members could not be run");
  CHECK(read_file(folder / "out/sweep.csv").starts_with(header + "-1,"));
  check({"--vary", "rock.conductivity=-1,2", "--shard", "1/3"}, 0, "0 members");
  CHECK(read_file(folder / "out/sweep.csv") == header);
}

TEST_CASE("a sweep that is stopped resumes, and solves only what is left") {
  const Scratch folder;
  const Case input = transient_block().set("solver", "{ L_u = 100, tolerance = 1e-3 }");
  const SweepResult whole = sweep(input, four_meshes(folder / "whole"));
  SweepSettings settings = four_meshes(folder / "out");
  const SweepResult stopped = stopped_after_two(input, settings);
  CHECK(stopped.status == Status::cancelled);
  CHECK(statuses_of(stopped) == Statuses{"converged", "converged", "cancelled", "cancelled"});

  std::vector<std::size_t> solved;
  settings.resume = true;
  settings.observer = [&](std::size_t row, const Result&) { solved.push_back(row); };
  Listener host;
  const SweepResult resumed = sweep(input, settings, host.context());
  CHECK(solved == std::vector<std::size_t>{2, 3});
  CHECK(host.heard("resuming with 2 of 4") == 1);
  CHECK(!resumed.rows[0].warnings.empty());
  CHECK(resumed.rows[0].warnings == whole.rows[0].warnings);
  CHECK(read_file(folder / "out/sweep.csv") == read_file(folder / "whole/sweep.csv"));

  CHECK(sweep(input, settings).work.subdomain_solves == 0);
  CHECK(read_file(folder / "out/sweep.csv") == read_file(folder / "whole/sweep.csv"));
}

TEST_CASE("a sweep does not resume with another case, other files or other members") {
  const Scratch folder;
  const std::string map = "x1,y1,x2,y2\n0,1,4,1\n";
  folder.write("in/map.csv", map);
  folder.write("in/k.csv", "x,y,value\n0,0,3\n");
  const auto case_in = [&](const char* name) {
    return Case::from_text(block_text, folder / name / "block.toml")
        .set("fracture", "[{ file = 'map.csv', transmissivity = 5, exchange = inf }]")
        .set("rock.conductivity.file", "k.csv");
  };
  SweepSettings settings = four_meshes(folder / "out");
  static_cast<void>(stopped_after_two(case_in("in"), settings));
  settings.resume = true;
  const auto check = [](const Case& input, const SweepSettings& asked, std::string_view reason) {
    check_refused([&] { static_cast<void>(sweep(input, asked)); }, {"cannot resume", reason});
  };
  check(case_in("in").set("boundary.xmin.pressure", 9), settings, "settings have changed");
  SweepSettings other = settings;
  other.vary[0].values[3] = "[2,2]";
  check(case_in("in"), other, "--vary or --shard");
  other = settings;
  other.shard = {1, 2};
  check(case_in("in"), other, "--vary or --shard");
  folder.write("in/map.csv", map + "0,0.5,4,0.5\n");
  check(case_in("in"), settings, "map.csv has changed");
  folder.write("in/map.csv", map);
  folder.write("in/k.csv", "x,y,value\n0,0,4\n");
  check(case_in("in"), settings, "k.csv has changed");

  folder.write("in/k.csv", "x,y,value\n0,0,3\n");
  std::filesystem::rename(folder / "in", folder / "moved");
  Listener host;
  CHECK(member_outflow(sweep(case_in("moved"), settings, host.context()), 3) ==
        near(block_outflow(5), 1e-12));
  CHECK(host.heard("resuming with 2 of 4") == 1);
}

TEST_CASE("a sweep's checkpoint may be cut anywhere, and one of a later version is refused") {
  const Scratch folder;
  SweepSettings settings = four_meshes(folder.path());
  settings.resume = true;
  Listener host;
  static_cast<void>(sweep(block(), settings, host.context()));
  CHECK(host.heard("has no checkpoint") == 1);
  const std::string table = read_file(folder / "sweep.csv");
  const std::string bytes = read_file(folder / "sweep-checkpoint.bin");
  int resumed = 0;
  for (std::size_t length = 0; length < bytes.size(); length += 37) {
    folder.write("sweep-checkpoint.bin", bytes.substr(0, length));
    try {
      CHECK(sweep(block(), settings).converged());
      CHECK(read_file(folder / "sweep.csv") == table);
      ++resumed;
    } catch (const InputError& fault) {
      CHECK(resumed == 0);
      CHECK(contains(fault.what(), "cut short or damaged"));
    }
  }
  CHECK(resumed > 8);

  const std::vector<std::byte> later = detail::RecordWriter("ffsweep ", 2).seal();
  const std::uint64_t length = later.size();
  folder.write("sweep-checkpoint.bin",
               std::string(reinterpret_cast<const char*>(&length), sizeof length) +
                   std::string(reinterpret_cast<const char*>(later.data()), length));
  check_refused([&] { static_cast<void>(sweep(block(), settings)); }, {"format version 2"});
  settings.resume = false;
  CHECK(sweep(block(), settings).converged());
}

TEST_CASE("a sweep that is killed or interrupted keeps its finished rows") {
  const Scratch folder;
  folder.write("block.toml", block_text);
  const auto arguments = [](const std::string& out) {
    return Words{"sweep",
                 "block.toml",
                 "--out",
                 out,
                 "--threads",
                 "1",
                 "--resume",
                 "--set",
                 "rock.storage=1",
                 "--vary",
                 "time={end=1,steps=1},{end=1,steps=300}",
                 "--vary",
                 "mesh.cells=[8,4],[12,4],[16,4],[20,4],[24,4],[28,4],[32,4],[36,4]"};
  };
  check_run(folder, arguments("whole"), 0);
  for (const int signal : {SIGKILL, SIGTERM}) {
    const std::string out = std::to_string(signal);
    const pid_t run = detail::start_program(program(arguments(out)), folder.path(), "killed.txt");
    for (int waited = 0;
         waited < 200'000 && !std::filesystem::exists(folder / out / "sweep-checkpoint.bin");
         ++waited)
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    kill(run, signal);
    // On a busy machine it may finish first.
    const int status = detail::wait_for_program(run);
    CHECK((status == 0 || status == (signal == SIGKILL ? 128 + SIGKILL : 1)));
    const Finished resumed = run_in(folder, program(arguments(out)));
    CHECK(resumed.status == 0);
    CHECK(contains(resumed.said, "resuming with"));
    CHECK(!contains(resumed.said, "resuming with 0"));
    CHECK(read_file(folder / out / "sweep.csv") == read_file(folder / "whole/sweep.csv"));
  }
}

TEST_CASE("members that share a mesh are each warned of their own merges") {
  Case input = block().set("mesh", "{ box = [[0, 0], [4, 2]], size = 1, method = 'cut' }");
  input.add("fracture", "name = 'late', points = [[1, 1], [2, 1]], exchange = inf");
  for (const char* values : {"1,50", "50,1"}) {
    Listener host;
    const SweepResult result = sweep(
        input, {.vary = {Variation::parse(std::string("fracture.late.transmissivity=") + values)}},
        host.context());
    CHECK(std::ranges::count(host.progress, Progress::Stage::meshing, &Progress::stage) == 1);
    CHECK(host.heard("10 times as well") == 1);
    CHECK(std::ranges::count(result.notes, Note::Kind::merged, &Note::kind) == 1);
  }
}

TEST_CASE("a sweep runs GDAL no more often than one run does") {
  const Scratch folder;
  write_script(folder, "counted",
               fmt::format("echo >> '{}'\nexec ogr2ogr \"$@\"", (folder / "calls").string()));
  folder.write("map.csv", "x1,y1,x2,y2\n26.99,60.005,27.01,60.005\n");
  folder.write("map.toml", R"(
mesh = { box = [[499900, 6651000], [500100, 6653000]], size = 200, method = "cut", crs = "EPSG:3067" }
rock = [{ conductivity = 1 }]
boundary = [{ on = "xmin", pressure = 200 }, { on = "xmax", pressure = 0 }]
fracture = [{ file = "map.csv", crs = "EPSG:4326", transmissivity = 1, exchange = inf }])");
  const auto calls = [&](const Words& arguments) {
    folder.write("calls", "");
    const Finished run = run_in(folder, program(arguments), {"FRACFLOW_OGR2OGR=./counted"});
    CHECK_MESSAGE(run.status == 0, run.said);
    CHECK(contains(run.said, "projected from"));
    return read_file(folder / "calls").size();
  };
  const std::size_t once = calls({"check", "map.toml"});
  CHECK(once > 0);
  CHECK(calls({"sweep", "map.toml", "--vary", "fracture.transmissivity=10,20,30"}) == once);
  const std::string table = read_file(folder / "results/map-sweep/sweep.csv");
  CHECK(*detail::parse_number(detail::split(detail::split(table, '\n').at(3), ',').back()) ==
        near(2030, 1e-8));
}

}  // namespace test
