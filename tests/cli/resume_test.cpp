#include <csignal>
#include <nlohmann/json.hpp>
#include <random>
#include <thread>

#include "support/program.hpp"

namespace test {
namespace {

namespace fs = std::filesystem;

Words long_run(const std::string& out, const Words& more = {}) {
  Words arguments{"run", example("paper"), "--out", out, "--quiet"};
  for (const char* setting :
       {"mesh.cells=[32,16]", "solver={}", "fracture.main.law.beta=50", "time.steps=60",
        "output.checkpoint_every=7", "output.report=false"}) {
    arguments.insert(arguments.end(), {"--set", setting});
  }
  arguments.insert(arguments.end(), more.begin(), more.end());
  return arguments;
}

/// Every result that a folder has must be whole, and the one that the undisturbed run has.
void check_sound(const fs::path& folder, const fs::path& reference, bool complete) {
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(reference)) {
    const fs::path own = folder / fs::relative(entry, reference);
    const std::string kind = own.extension().string();
    if (!complete && !fs::exists(own)) continue;
    INFO(own.string());
    if (kind == ".vtu" || (complete && (kind == ".pvd" || kind == ".csv")))
      CHECK((read_file(own) == read_file(entry)));
    if (kind == ".csv") CHECK(read_file(entry).starts_with(read_file(own)));
    if (kind != ".json") continue;
    const nlohmann::json summary = nlohmann::json::parse(read_file(own));
    CHECK((summary["status"] != "converged" ||
           summary["steps"] == nlohmann::json::parse(read_file(entry))["steps"]));
    if (complete) CHECK(summary["status"] == "converged");
  }
}

/// Signals the run a moment after it has written the fields of `step`.
int signal_after(const Scratch& folder, const Words& arguments, const fs::path& out, int step,
                 int signal, int microseconds = 0) {
  const pid_t run = detail::start_program(program(arguments), folder.path(), "killed.txt");
  for (int waited = 0; waited < 200'000 && !fs::exists(out / fmt::format("rock_{:06}.vtu", step));
       ++waited)
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  std::this_thread::sleep_for(std::chrono::microseconds(microseconds));
  kill(run, signal);
  return detail::wait_for_program(run);
}

}  // namespace

TEST_CASE("a run that is killed at random moments resumes to the same bits and the whole history") {
  const Scratch folder;
  check_run(folder, long_run("reference"), 0);
  std::mt19937 random(1);
  int killed = 0;
  for (int trial = 0; trial < 6; ++trial) {
    const std::string out = std::to_string(trial);
    for (const int step : {1 + trial, 14, 20 + 4 * trial}) {
      killed += signal_after(folder, long_run(out, {"--resume"}), folder / out, step, SIGKILL,
                             static_cast<int>(random() % 2000)) != 0
                    ? 1
                    : 0;
      check_sound(folder / out, folder / "reference", false);
    }
    check_run(folder, long_run(out, {"--resume", "--threads", "1"}), 0);
    check_sound(folder / out, folder / "reference", true);
  }
  CHECK(killed > 0);
}

TEST_CASE("Ctrl-C ends cleanly with a checkpoint, which a forgotten --resume does not destroy") {
  const Scratch folder;
  const Words endless{"--set", "time.steps=1000000", "--set", "output.checkpoint_every=1000000"};
  CHECK(signal_after(folder, long_run("out", endless), folder / "out", 3, SIGINT) == 1);
  const nlohmann::json summary = nlohmann::json::parse(read_file(folder / "out/summary.json"));
  CHECK(summary["status"] == "interrupted");
  check_run(folder, long_run("out", endless), 2,
            {fmt::format("with {} of 1000000 steps", summary["steps"].size()), "--resume"});
}

TEST_CASE("only later times may be added on resuming") {
  const Scratch folder;
  check_run(folder, long_run("reference"), 0);
  check_run(folder, long_run("out", {"--set", "time={end=0.5,steps=30}"}), 0);
  check_run(folder, long_run("out", {"--resume", "--set", "rock.storage=2"}), 2,
            {"cannot resume", "settings"});
  check_run(folder, long_run("out", {"--resume", "--set", "time.steps=61"}), 2,
            {"cannot resume", "step 1 ended"});
  check_run(folder, long_run("out", {"--resume"}), 0, {"resuming after step 30 of 60"});
  check_sound(folder / "out", folder / "reference", true);
}

TEST_CASE("a cut or corrupt checkpoint is never loaded") {
  const Scratch folder;
  check_run(folder, long_run("reference"), 0);
  fs::copy(folder / "reference", folder / "out", fs::copy_options::recursive);
  const std::string sound = read_file(folder / "out/checkpoint.bin");
  std::mt19937 random(2);
  for (int trial = 0; trial < 8; ++trial) {
    std::string damaged = sound;
    const std::size_t at = trial < 2 ? 0 : random() % sound.size();
    trial % 2 == 0 ? damaged.resize(at) : static_cast<void>(damaged[at] ^= 0x10);
    folder.write("out/checkpoint.bin", damaged);
    check_run(folder, long_run("out", {"--resume"}), 0,
              {"using the one before it", "after step 56"});
    check_sound(folder / "out", folder / "reference", true);
  }
  for (const char* name : {"out/checkpoint.bin", "out/checkpoint.previous.bin"})
    folder.write(name, sound.substr(0, 100));
  check_run(folder, long_run("out", {"--resume"}), 2,
            {"cut short or damaged", "no sound earlier one"});
  check_sound(folder / "out", folder / "reference", true);
}

TEST_CASE("when writes fail, what was written stays sound, and the run can be resumed") {
  const Scratch folder;
  check_run(folder, long_run("reference"), 0);
  // These limits stop the first field file, a checkpoint, and the growing probe file.
  for (const int kilobytes : {40, 100, 300}) {
    const std::string out = std::to_string(kilobytes);
    Words limited = program(long_run(out));
    limited.insert(limited.begin(), {"prlimit", fmt::format("--fsize={}", 1024 * kilobytes)});
    const Finished failed = run_in(folder, limited);
    CHECK(failed.status == 1);
    CHECK(contains(failed.said, "cannot write"));
    check_sound(folder / out, folder / "reference", false);
    check_run(folder, long_run(out, {"--resume"}), 0);
    check_sound(folder / out, folder / "reference", true);
  }
}

TEST_CASE("a checkpoint of format 1 resumes") {
  const Scratch folder;
  fs::copy(source_path("tests/cli/format-1"), folder.path(), fs::copy_options::recursive);
  check_run(folder, {"run", "case.toml", "--out", "out", "--resume", "--set", "rock.storage=2"}, 2,
            {"cannot resume", "may read the case's files differently", "columns"});
  check_run(folder,
            {"run", "case.toml", "--out", "out", "--resume", "--set", "time={end=1,steps=4}"}, 0,
            {"resuming after step 2 of 4", "fractures.csv lacks the first 1 output time"});
  CHECK(std::ranges::count(read_file(folder / "out/fractures.csv"), '\n') == 1 + 3);
  const nlohmann::json steps =
      nlohmann::json::parse(read_file(folder / "out/summary.json"))["steps"];
  const Result expected =
      solve_case(detail::load_case(folder / "case.toml", {"time={end=1,steps=4}"}));
  REQUIRE(steps.size() == 4);
  for (int n = 0; n < 4; ++n)
    CHECK(steps[n]["outflow"]["xmin"].get<double>() ==
          near(expected.steps[n].boundary_outflow[0], 1e-8));
}

TEST_CASE("a checkpoint of 73b355a with wells keeps its history, and goes on with mass balanced") {
  const Scratch folder;
  fs::copy(source_path("tests/promises/wells.toml"), folder.path());
  fs::copy(source_path("tests/promises/73b355a/wells"), folder / "out",
           fs::copy_options::recursive);
  const auto steps = [&] {
    return nlohmann::json::parse(read_file(folder / "out/summary.json"))["steps"];
  };
  const nlohmann::json before = steps();
  check_run(folder,
            {"run", "wells.toml", "--out", "out", "--resume", "--set", "time={end=1,steps=4}"}, 0,
            {"resuming after step 2 of 4"});
  const nlohmann::json after = steps();
  REQUIRE(after.size() == 4);
  for (int n = 0; n < 2; ++n) {
    const nlohmann::json kept = after[n].flatten();
    const nlohmann::json released = before[n].flatten();
    for (const auto& entry : released.items()) CHECK(kept.at(entry.key()) == entry.value());
    CHECK(after[n + 2]["mass_imbalance"].get<double>() < 1e-10);
  }
}

TEST_CASE("a checkpoint of format 1 resumes on the mesh that Gmsh made then, and hands it on") {
  const Scratch folder;
  if (!contains(run_in(folder, {"gmsh", "--version"}).said, "4.8.4")) {
    MESSAGE("skipped: the checkpoint's mesh is that of Gmsh 4.8.4");
    return;
  }
  fs::copy(source_path("tests/cli/format-1-gmsh"), folder.path(), fs::copy_options::recursive);
  const auto resumed_to = [](const char* time) {
    return Words{"run", "case.toml", "--out", "out", "--resume", "--set", time};
  };
  check_run(folder, resumed_to("time={end=0.75,steps=3}"), 0, {"resuming after step 2 of 3"});
  const Finished later =
      run_in(folder, program(resumed_to("time={end=1,steps=4}")), {"FRACFLOW_GMSH=none"});
  CHECK_MESSAGE(later.status == 0, later.said);
  // What the release that wrote the checkpoint gives in one run.
  CHECK(nlohmann::json::parse(read_file(folder / "out/summary.json"))["steps"][3]["outflow"]["xmin"]
            .get<double>() == near(-0.6709742156704623, 1e-10));
}

TEST_CASE("a run resumes on its own mesh, where another would be made now") {
  for (const auto& [first, second] : {std::pair("gmsh", "none"), std::pair("none", "gmsh")}) {
    const Scratch folder;
    fs::copy(source_path("tests/cli/format-1-gmsh/case.toml"), folder.path());
    const auto run = [&](const char* gmsh, const char* out, const char* time) {
      const Finished done =
          run_in(folder, program({"run", "case.toml", "--out", out, "--resume", "--set", time}),
                 {fmt::format("FRACFLOW_GMSH={}", gmsh)});
      CHECK_MESSAGE(done.status == 0, done.said);
      return nlohmann::json::parse(read_file(folder / out / "summary.json"));
    };
    const nlohmann::json whole = run(first, "whole", "time={end=1,steps=4}");
    run(first, "out", "time={end=0.5,steps=2}");
    const nlohmann::json resumed = run(second, "out", "time={end=1,steps=4}");
    for (const char* key : {"cells", "steps", "network", "notes"})
      CHECK(resumed[key] == whole[key]);
  }
}

}  // namespace test
