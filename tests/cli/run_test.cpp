#include <nlohmann/json.hpp>

#include "formats/words.hpp"
#include "support/program.hpp"
#include "support/samples.hpp"

namespace test {
namespace {

nlohmann::json json_in(const std::filesystem::path& path) {
  return nlohmann::json::parse(read_file(path));
}

}  // namespace

TEST_CASE("a run writes its summary, probes, fields and trace") {
  const Scratch folder;
  check_run(
      folder,
      {"run", example("paper"), "--out", "out", "--trace", "trace.json", "--set", "output.every=5"},
      0, {"step 16 of 16", "report.html"});
  const nlohmann::json summary = json_in(folder / "out/summary.json");
  CHECK(summary["format"] == 1);
  CHECK(summary["status"] == "converged");
  CHECK(summary["cells"] == nlohmann::json{{"rock", 4096}, {"fracture", 32}});
  CHECK(summary["work"] == nlohmann::json{{"subdomain_factorizations", 2},
                                          {"subdomain_solves", 32},
                                          {"interface_factorizations", 1},
                                          {"cut_iterations", 0}});
  REQUIRE(summary["steps"].size() == 16);
  const Result expected = solve_case(detail::load_case(example("paper")));
  CHECK(summary["steps"][15]["outflow"]["xmax"] == expected.steps[15].boundary_outflow[1]);

  const std::string probe = read_file(folder / "out/probes/across.csv");
  CHECK(probe.starts_with("time,arc_length,x,y,z,pressure\n0.3125,0,0,0.25,0,"));
  CHECK(std::ranges::count(probe, '\n') == 1 + 4 * 200);
  CHECK(probe.ends_with(fmt::format("1,2,2,0.25,0,{}\n",
                                    expected.solution.sample(std::vector{Point{2, 0.25, 0}})[0])));
  CHECK(contains(read_file(folder / "out/solution.pvd"), "fractures_000016.vtu"));

  const nlohmann::json events = json_in(folder / "trace.json")["traceEvents"];
  CHECK(std::count_if(events.begin(), events.end(), [](const nlohmann::json& e) {
          return e["name"] == "backward 1" && e["dur"] > 0 && e.contains("tid");
        }) == 16);
}

TEST_CASE("a case without fractures runs") {
  const Scratch folder;
  folder.write("plain.toml",
               "mesh = { box = [[0, 0, 0], [2, 1, 1]], cells = [4, 2, 2] }\nrock.conductivity = "
               "3\nboundary = [{ on = 'xmin', pressure = 4 }, { on = 'xmax', pressure = 0 }]");
  for (const char* scheme : {"moldd", "itldd", "newton"}) {
    check_run(folder, {"run", "plain.toml", "--set", fmt::format("solver.scheme={}", scheme)}, 0);
    CHECK(json_in(folder / "results/plain/summary.json")["steps"][0]["outflow"]["xmax"]
              .get<double>() == near(6, 1e-12));
  }
}

TEST_CASE("bad input exits with 2 and writes nothing") {
  const Scratch folder;
  folder.write("bad.toml",
               replaced(samples::full_case, "pressure = 0", "pressure = \"log(-1 - y)\""));
  for (const char* command : {"run", "check"})
    check_run(folder, {command, "bad.toml"}, 2, {"bad.toml:22", "boundary.pressure is NaN"});
  check_run(folder, {"run", "absent.toml"}, 2, {"absent.toml", "cannot read"});
  check_run(folder, {"run", "bad.toml", "--threads", "0"}, 2, {"--threads"});
  check_run(folder,
            {"run", example("paper"), "--set", "probe.across.from=[5,5]", "--set",
             "probe.across.to=[6,6]"},
            2, {"paper.toml:", "outside the mesh"});
  folder.write("loose.toml",
               "mesh = { box = [[0, 0], [1, 1]], cells = [2, 2] }\nrock.conductivity = 1");
  check_run(folder, {"check", "loose.toml"}, 2, {"loose.toml", "nothing fixes the pressure"});
  CHECK(!std::filesystem::exists(folder / "results"));
}

TEST_CASE("divergence exits with 3 and advice, and keeps the finished steps") {
  const Scratch folder;
  check_run(folder,
            {"run", example("paper"), "--out", "out", "--set",
             "boundary.ends.pressure=(1-y)*(t>0.2?1e5:1)", "--set", "output.every=100"},
            3, {"step 4 of 16", "diverged", "L_u"});
  const nlohmann::json summary = json_in(folder / "out/summary.json");
  CHECK(summary["status"] == "diverged");
  CHECK(summary["steps"].size() == 3);
  CHECK(std::filesystem::exists(folder / "out/rock_000003.vtu"));
}

TEST_CASE("a missing or failing Gmsh is named, with the setting that helps") {
  const Scratch folder;
  const Finished missing =
      run_in(folder, program({"run", example("hydrocoin"), "--set", "mesh.method=gmsh"}),
             {"FRACFLOW_GMSH=no-such-gmsh"});
  CHECK(missing.status == 1);
  CHECK(contains(missing.said, "apt install gmsh"));
  // This stand-in keeps what it is given.
  std::filesystem::permissions(
      folder.write("gmsh",
                   fmt::format("#!/bin/sh\ncp \"$1\" '{}'\necho 'Error: no mesh today'\nexit 1\n",
                               folder.path().string())),
      std::filesystem::perms::owner_all);
  const Finished failing =
      run_in(folder,
             program({"run", example("hydrocoin"), "--set", "fracture.1.name=telltale", "--set",
                      "mesh.method=gmsh"}),
             {"FRACFLOW_GMSH=./gmsh"});
  CHECK(failing.status == 2);
  for (const char* part : {"no mesh today", "fracture 'telltale'", "mesh.snap"})
    CHECK(contains(failing.said, part));
  CHECK(!contains(read_file(folder / "domain.geo"), "telltale"));
}

TEST_CASE("check, graph and tune say what they found") {
  const Scratch folder;
  check_run(folder, {"check", example("paper")}, 0,
            {"4096 triangles", "'main': 32 cells", "2 fracture ends", "16 steps", "MB"});
  check_run(folder, {"check", example("paper"), "--set", "fracture.main.points=[[1,0.25],[1,0.5]]"},
            0, {"boundary 'ends' has no effect"});
  check_run(folder, {"tune", example("paper")}, 0,
            {"eigenvalues of S", "condition number", "predicted rate", "ItLDD, best found"});
  folder.write("graph.dot", run_in(folder, program({"graph", example("paper")})).said);
  CHECK(contains(run_in(folder, {"dot", "-Tsvg", "graph.dot"}).said, ">basis 1<"));
}

TEST_CASE("a run touches no file but its own, and no name leads out of its folder") {
  const Scratch folder;
  const Words run{"run",   example("paper"), "--out", "out",
                  "--set", "time.steps=2",   "--set", "probe.across.name=../../escape"};
  for (const char* name : {"out/summary.json", "out/rock_000002.vtu", "out/probes"}) {
    folder.write(name, "mine");
    check_run(folder, run, 2, {name, "did not write"});
    CHECK(read_file(folder / name) == "mine");
    std::filesystem::remove(folder / name);
  }
  folder.write("out/notes.txt", "mine");
  check_run(folder, run, 0);
  CHECK(std::filesystem::exists(folder / "out/probes/%2E.%2F..%2Fescape.csv"));
  check_run(folder, {"run", example("paper"), "--out", "out", "--set", "time.steps=1"}, 0);
  CHECK(!std::filesystem::exists(folder / "out/rock_000002.vtu"));
  check_run(folder, {"run", example("paper"), "--trace", "out/notes.txt"}, 2, {"notes.txt"});
  CHECK(read_file(folder / "out/notes.txt") == "mine");
}

TEST_CASE("a sweep's rows are the separate runs', its shards join, and divergence is a row") {
  const Scratch folder;
  const auto sweep = [&](const std::string& out, const Words& more, int status) {
    Words arguments{
        "sweep",  example("paper"),          "--out",  out,
        "--set",  "boundary.ends.name==1+1", "--vary", "fracture.main.law.beta=0.1,1e4,1",
        "--vary", "mesh.cells=[8,4],[16,8]"};
    arguments.insert(arguments.end(), more.begin(), more.end());
    check_run(folder, arguments, status);
    return read_file(folder / out / "sweep.csv");
  };
  const std::string whole = sweep("whole", {}, 3);
  const std::vector<std::string_view> rows = detail::split(whole, '\n');
  REQUIRE(rows.size() == 8);
  CHECK(
      rows[0] ==
      "fracture.main.law.beta,mesh.cells,status,iterations,outflow.xmin,outflow.xmax,outflow.=1+1");
  CHECK(contains(rows[3], "diverged"));
  CHECK(json_in(folder / "whole/summary.json")["work"]["subdomain_factorizations"] == 4);
  const Result alone = solve_case(
      detail::load_case(example("paper"), {"fracture.main.law.beta=1", "mesh.cells=[16,8]"}));
  CHECK(*detail::parse_number(detail::split(rows[6], ',')[5]) ==
        near(alone.steps.back().boundary_outflow[0], 1e-12));

  std::string joined;
  for (const int k : {1, 2, 3}) {
    const std::string shard =
        sweep(std::to_string(k), {"--shard", fmt::format("{}/3", k)}, k == 2 ? 3 : 0);
    joined += k == 1 ? shard : shard.substr(shard.find('\n') + 1);
  }
  const std::vector<std::string_view> joined_rows = detail::split(joined, '\n');
  REQUIRE(joined_rows.size() == rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k)
    CHECK(joined_rows[k].substr(0, 36) == rows[k].substr(0, 36));
  check_run(folder, {"sweep", example("paper"), "--vary", "solver.L_u=1", "--shard", "0/2"}, 2,
            {"from 1"});
}

TEST_CASE("two processes share a cache") {
  const Scratch folder;
  const auto run = [](const char* out) {
    return Words{"run",   example("paper"),      "--cache", "cache", "--out", out,
                 "--set", "solver.subdomains=32"};
  };
  const pid_t other = detail::start_program(program(run("a")), folder.path(), "a.txt");
  check_run(folder, run("b"), 0);
  CHECK(detail::wait_for_program(other) == 0);
  check_run(folder, run("c"), 0);
  CHECK(json_in(folder / "c/summary.json")["work"]["subdomain_factorizations"] == 0);
  for (const char* out : {"a", "b"})
    CHECK(read_file(folder / out / "rock_000016.vtu") == read_file(folder / "c/rock_000016.vtu"));
}

}  // namespace test
