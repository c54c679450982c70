#include "results/ensemble.hpp"

#include <algorithm>
#include <condition_variable>
#include <fracflow/cases.hpp>
#include <mutex>
#include <random>
#include <set>
#include <thread>

#include "support/program.hpp"

namespace test {
namespace {

constexpr const char* random_block = R"(
mesh = { box = [[0, 0], [10, 10]], size = 2, method = "cut" }
rock = [{ conductivity = 0.01 }]
boundary = [{ on = "xmin", pressure = 1 }, { on = "xmax", pressure = 0 }]
fracture = [{ random = { count = 8, length = [3, 9] }, transmissivity = 1, exchange = inf }]
)";

}  // namespace

TEST_CASE("a range stands for its whole numbers") {
  CHECK(Variation::parse("k=-1..2,7, 9..9").values == Words{"-1", "0", "1", "2", "7", "9"});
  CHECK(Variation::parse("k=../a.csv,b..c").values == Words{"../a.csv", "b..c"});
  for (const char* bad : {"k=3..1", "k=0.5..2", "k=1..", "k=1...3"})
    check_refused([&] { static_cast<void>(Variation::parse(bad)); }, {"whole numbers"});
  check_refused([] { static_cast<void>(Variation::parse("k=1..1e12")); }, {"split it"});
}

TEST_CASE("percentiles, and the members that they need, are those of a known distribution") {
  std::vector<double> steps(101);
  for (int k = 0; k <= 100; ++k) steps[k * 37 % 101] = k - 20;
  const Spread even = detail::spread_of(steps);
  for (std::size_t k = 0; k < Spread::levels.size(); ++k)
    CHECK(even.percentiles[k] == near(Spread::levels[k] - 20, 1e-12));
  CHECK(even.mean == 30);
  CHECK(even.standard_deviation == near(std::sqrt(101 * 102 / 12.0), 1e-12));

  // A normal law's 10th percentile has the standard error 1.709 σ / √n, and lies 2.563 σ from the
  // 90th.
  std::mt19937 random(1);
  std::lognormal_distribution<double> law(-20, 2);
  std::vector<double> flows(200'000);
  for (double& flow : flows) flow = -law(random);
  CHECK(detail::spread_of(flows).members_needed ==
        near(std::pow(1.96 * 1.709 / 2.563 / 0.15, 2), 0.3));
  CHECK(detail::spread_of({flows.begin(), flows.begin() + 20}).members_needed > 20);
  CHECK(detail::spread_of({3, 3, 3}).members_needed <= 3);
  CHECK(detail::spread_of({1e-33, 2e-34, 1e-6, 2e-6}).percentiles[0] == 0);
}

TEST_CASE("the case's seed draws every set again, and keeps them apart") {
  Case input = Case::from_text(random_block);
  input.add("fracture",
            "random = { count = 8, length = [3, 9] }, transmissivity = 2, exchange = inf");
  const std::vector<Note> notes = MeshedCase(input).notes();
  CHECK(std::ranges::any_of(notes, [](const Note& note) {
    return note.warns() && contains(note.text, "repeats its centres");
  }));
  std::set<Point> ends;
  for (const int seed : {0, 1, 2}) {
    for (const FractureShape& shape : input.set("seed", seed).fractures())
      ends.insert(shape.pieces[0][0]);
  }
  CHECK(ends.size() == 3 * 16);

  input.set("fracture",
            "[{ points = [[0, 5], [10, 5]], transmissivity = 'exp(gauss)', exchange = inf }]");
  const SweepResult drawn = sweep(input, {.vary = {Variation::parse("seed=1..3")}});
  REQUIRE(drawn.spreads.size() == 2);
  CHECK(drawn.spreads[1].standard_deviation > 0.01 * drawn.spreads[1].mean);
}

TEST_CASE("an ensemble's members are those of separate runs, on any number of threads") {
  const Case input = Case::from_text(random_block);
  const SweepSettings settings{.vary = {Variation::parse("fracture.random.seed=1..9"),
                                        Variation::parse("rock.conductivity=0.01,0.1")}};
  std::string said;
  const SweepResult one =
      sweep(input, settings,
            {.runtime = {.threads = 1},
             .note = [&](const Note& note) { said += note.text; },
             .progress = [&](const Progress& progress) { said += progress.text; }});
  CHECK(contains(said, "16 of 18 members done; meshing"));
  CHECK(contains(said, "more members are needed: 9 do not settle"));
  std::vector<double> outflows;
  for (int seed = 1; seed <= 9; ++seed) {
    outflows.push_back(
        run(Case(input).set("fracture.random.seed", seed).set("rock.conductivity", 0.1))
            .quantities.at("outflow.xmax")[0]);
    CHECK(one.rows[2 * seed - 1].quantities.at("outflow.xmax") == near(outflows.back(), 1e-12));
  }
  std::ranges::sort(outflows);
  REQUIRE(one.spreads.size() == 4);
  CHECK(one.spreads[3].values == Words{"", "0.1"});
  CHECK(one.spreads[3].quantity == "outflow.xmax");
  CHECK(one.spreads[3].percentiles[2] == near(outflows[2], 1e-12));
  CHECK(one.spreads[3].percentiles[3] == near(outflows[4], 1e-12));

  // The first lane waits for a second.
  std::mutex mutex;
  std::condition_variable begun;
  int lanes = 0;
  const auto meet = [&](std::string_view node) {
    if (!node.starts_with("lane") || std::thread::hardware_concurrency() < 2) return;
    std::unique_lock lock(mutex);
    ++lanes;
    begun.notify_all();
    CHECK(begun.wait_for(lock, std::chrono::minutes(15), [&] { return lanes > 1; }));
  };
  const SweepResult two = sweep(input, settings, {.runtime = {.threads = 2, .before_node = meet}});
  for (std::size_t row = 0; row < one.rows.size(); ++row)
    CHECK(two.rows[row].quantities == one.rows[row].quantities);
  CHECK(two.notes == one.notes);
}

TEST_CASE("a probe of one point has its percentiles") {
  Case input = Case::from_text(random_block);
  input.add("probe", "name = 'p', points = [[3.3, 4.1]]");
  input.add("probe", "name = 'line', from = [1, 1], to = [2, 2]");
  const SweepResult found = sweep(input, {.vary = {Variation::parse("seed=1..3")}});
  CHECK(found.columns == Words{"outflow.xmin", "outflow.xmax", "probe.p"});
  std::vector<double> heads;
  for (int seed = 1; seed <= 3; ++seed)
    heads.push_back(run(Case(input).set("seed", seed)).quantities.at("probe.p")[0]);
  std::ranges::sort(heads);
  CHECK(found.spreads.at(2).percentiles[3] == near(heads[1], 1e-12));
}

TEST_CASE("shards join into the whole ensemble") {
  const Scratch folder;
  folder.write("block.toml", random_block);
  const auto check = [&](const Words& more, int status, std::string_view said) {
    Words arguments{"sweep", "block.toml", "--vary", "fracture.random.seed=1..10"};
    arguments.insert(arguments.end(), more.begin(), more.end());
    check_run(folder, arguments, status, {said});
  };
  check({"--out", "whole"}, 0, "more members are needed");
  for (const std::string k : {"1", "2", "3"})
    check({"--out", k, "--shard", k + "/3"}, 0, "members");
  check({"--out", "all", "--join", "3", "1", "2"}, 0, "10 members");
  CHECK(contains(read_file(folder / "all/summary.json"), "\"subdomain_solves\": 0"));
  check({"--out", "most", "--join", "1", "3"}, 0, "the shards have 7 of 10 members");
  for (const std::string file : {"/sweep.csv", "/ensemble.csv"}) {
    CHECK(read_file(folder / ("all" + file)) == read_file(folder / ("whole" + file)));
    CHECK(read_file(folder / ("most" + file)) == read_file(folder / ("whole" + file)));
  }
  CHECK(contains(read_file(folder / "all/report.html"), "\"members\":10,\"mean\""));
  CHECK(contains(read_file(folder / "all/summary.json"), "more members are needed"));
  check_run(folder, {"sweep", "block.toml", "--vary", "fracture.random.seed=1..4", "--out", "few"},
            0, {"--join"});
  check({"--out", "more", "--join", "few"}, 0, "have 4 of 10 members");
  CHECK(read_file(folder / "more/sweep.csv") == read_file(folder / "whole/sweep.csv"));
  check({"--join", "1", "--set", "rock.conductivity=1"}, 2, "settings have changed");
  check({"--join", "1", "--vary", "rock.conductivity=1"}, 2, "another --vary");
  check({"--join", "nowhere"}, 2, "not the folder of a shard");
}

}  // namespace test
